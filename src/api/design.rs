//! A design, and the jobs on it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use super::{Diagnostic, Equivalence, Error, Figures, Optimized, Options, Rules};
use crate::engine::{Disk, Engine, Files, Loaded, Memo, Reading, Request};
use crate::technology::Settings;

/// A flattened circuit without errors, under its rules. Clones are cheap.
#[derive(Clone)]
pub struct Design {
    loaded: Arc<Loaded>,
    settings: Settings,
}

/// What [`Design::check`] found.
#[derive(Clone, Debug)]
pub struct Verdict {
    figures: Option<Figures>,
    diagnostics: Vec<Diagnostic>,
}

impl Design {
    /// Reads a file as `aqfp` does: by its extension, under its comments and its `aqfp.toml`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_all([path], None)
    }

    /// Reads several files as one design. Without `top`, that is the module that no other uses.
    pub fn read_all(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        top: Option<&str>,
    ) -> Result<Self, Error> {
        let paths = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        Self::load(&Request { paths, top: top.map(Into::into), ..Request::default() }, &Disk)
    }

    /// Reads text and no file. The extension of `name` gives the format, by default Verilog.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        let request = Request { paths: vec![name.into()], ..Request::default() };
        Self::load(&request, &OneFile { name, text })
    }

    /// The same circuit, with `rules` laid over those that it had.
    pub fn with_rules(&self, rules: &Rules) -> Self {
        let settings = rules.0.apply_to(self.settings);
        if settings.technology.registers == self.settings.technology.registers {
            return Self { settings, ..self.clone() };
        }
        let mut reading = Reading { settings, ..Reading::clone(&self.loaded) };
        reading.design.apply_register_rule(&settings.technology);
        Self::new(reading).expect("cutting registers causes no error")
    }

    /// That of the top module.
    pub fn name(&self) -> &str {
        &self.loaded.netlist().name
    }

    /// Judges the netlist as it is written, like `aqfp check`.
    pub fn check(&self) -> Verdict {
        let verdict = self.engine().check();
        let diagnostics = [&self.loaded.design.diagnostics[..], &verdict.diagnostics].concat();
        Verdict {
            figures: verdict.figures.filter(|_| verdict.legal).map(Figures),
            diagnostics: Diagnostic::list(&self.loaded.sources, &diagnostics),
        }
    }

    /// Replaces the buffers and splitters with the fewest found, like `aqfp optimize`.
    ///
    /// Fails if no netlist can meet the rules, as with too small a `max_depth`.
    pub fn optimize(&self, options: &Options) -> Result<Optimized, Error> {
        let (engine, control) = (self.engine(), &options.start());
        let result = if options.resynthesizes {
            engine
                .resynthesize(options.style, None, control)
                .map(|it| (it.after, it.before, it.setback))
        } else {
            engine.optimize(options.style, &mut Memo::default(), control).map(|it| (it, None, None))
        };
        let (result, before, setback) =
            result.map_err(|it| Error::refused(&self.loaded.sources, &it))?;
        let note = setback.map(|setback| setback.to_string());
        Ok(Optimized { source: self.loaded.clone(), result, before, note })
    }

    /// Proves that both designs compute the same, or finds where they do not, like `aqfp equiv`.
    /// Of `options`, the time limit and the cancellation count.
    ///
    /// Fails if their ports or registers do not pair.
    ///
    /// ```
    /// use aqfp_lsp::{Design, Equivalence, Options};
    ///
    /// let design = |logic| Design::parse("m.v", &format!("module m(input a, b, output y); assign y = {logic}; endmodule"));
    /// let (nand, options) = (design("~(a & b)")?, &Options::new());
    /// assert_eq!(nand.compare(&design("~a | ~b")?, options)?, Equivalence::Equal);
    /// let Equivalence::Different(at) = nand.compare(&design("a ^ b")?, options)? else { panic!() };
    /// assert_eq!(at.output(), "y");
    /// assert_eq!(at.values(), [("a".to_owned(), false), ("b".to_owned(), false)]);
    /// # Ok::<(), aqfp_lsp::Error>(())
    /// ```
    pub fn compare(&self, other: &Self, options: &Options) -> Result<Equivalence, Error> {
        let comparison = self.engine().compare(other.engine(), &options.start());
        Ok(Equivalence::new(comparison.map_err(Error::new)?.finding))
    }

    pub(super) fn new(reading: Reading) -> Result<Self, Error> {
        let Some(Engine { settings, .. }) = reading.engine() else {
            return Err(Error::located(&reading.sources, &reading.design.diagnostics));
        };
        let loaded = reading.loaded().expect("a reading with an engine is loaded");
        Ok(Self { loaded: loaded.into(), settings })
    }

    fn load(request: &Request, files: &dyn Files) -> Result<Self, Error> {
        Self::new(request.read(files).map_err(Error::unreadable)?)
    }

    fn engine(&self) -> Engine<'_> {
        Engine { settings: self.settings, ..self.loaded.engine() }
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Design");
        fields.field("name", &self.name()).field("settings", &self.settings).finish_non_exhaustive()
    }
}

impl Verdict {
    /// Whether the netlist meets every rule with the cells that it has.
    pub fn is_legal(&self) -> bool {
        self.figures.is_some()
    }

    /// None unless it is legal.
    pub fn figures(&self) -> Option<Figures> {
        self.figures
    }

    /// The first rule that it breaks, the cells that it lacks, and any warnings from reading it.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

struct OneFile<'a> {
    name: &'a str,
    text: &'a str,
}

impl Files for OneFile<'_> {
    fn read(&self, path: &Path, _: usize) -> io::Result<Vec<u8>> {
        if path == Path::new(self.name) {
            Ok(self.text.into())
        } else {
            Err(io::ErrorKind::NotFound.into())
        }
    }

    fn project_of(&self, _: &Path) -> Option<PathBuf> {
        None
    }
}
