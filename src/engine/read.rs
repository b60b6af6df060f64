//! From files to a netlist and its settings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::{Files, Unreadable, read_bytes};
use super::{Engine, Optimized, Setup};
use crate::circuit::{Cell, Library, Source};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::NO_DRIVER;
use crate::elaborate::{self, Design, Netlist, Scope};
use crate::emit::{Dialect, Extras, Original, WholeNetlist, WriteError};
use crate::sources::Sources;
use crate::syntax::library::LibraryFormat;
use crate::syntax::limits::FILE_BYTES;
use crate::syntax::{Format, LineEnding, decode, other_formats};
use crate::technology::{Define, Layer, Settings};

#[derive(Clone, Default)]
pub struct Request {
    /// One or more, which make one design. Liberty and genlib files among them are libraries.
    pub paths: Vec<PathBuf>,
    pub top: Option<String>,
    /// Overrules the project and the text.
    pub flags: Layer,
    /// A `skip` among the flags brings its usual `phases` even to a netlist that has clock ports.
    pub may_change_clocks: bool,
    /// These three come ahead of the project's.
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<Define>,
    pub libraries: Vec<PathBuf>,
}

/// A design as it was read, errors and all.
#[derive(Clone, Default)]
pub struct Reading {
    pub sources: Sources,
    pub design: Design,
    pub library: Arc<Library>,
    pub settings: Settings,
    /// How the lines of a result end.
    pub line_ending: LineEnding,
    pub library_paths: Vec<PathBuf>,
}

/// A design without errors.
pub struct Loaded(Reading);

impl Request {
    pub fn read(&self, files: &dyn Files) -> Result<Reading, Unreadable> {
        let (paths, mut setup) = self.set_up(files)?;
        let (sources, mut design, line_ending) = self.read_design(&paths, &mut setup, files)?;
        // The top module's file comes last, so that its settings win.
        let top_file = design.top_netlist().map(|top| sources.file_at(top.map.span.start()).1);
        let mut comments = design.comments.clone();
        comments.sort_by_key(|&comment| top_file.is_some_and(|file| file.contains_range(comment)));
        let (own, errors) = Layer::from_comments(sources.text(), &comments);
        if !errors.is_empty() {
            return Err(Unreadable::Settings(sources, errors));
        }
        let own = own.with_clocks(design.clocks(), &Settings::resolve([&setup.layer]));
        let mut flags = self.flags;
        if flags.skip.is_some() && !self.may_change_clocks {
            flags.phases = flags.phases.or(design.clocks());
        }
        let settings = Settings::resolve([&setup.layer, &own, &flags]);
        design.apply_register_rule(&settings.technology);
        tracing::debug!(?settings, bytes = sources.text().len(), "read the design");
        // Yosys cannot read lines that end in a bare carriage return.
        let line_ending = if line_ending == LineEnding::Cr { LineEnding::Lf } else { line_ending };
        if design.uses_hstp033 {
            Arc::make_mut(&mut setup.library).has_hstp033_pins = true;
        }
        let library_paths = setup.library_files.into_iter().map(|(path, _)| path).collect();
        Ok(Reading {
            sources,
            design,
            library: setup.library,
            settings,
            line_ending,
            library_paths,
        })
    }

    /// Also gives the paths that are no library, or else the first.
    fn set_up(&self, files: &dyn Files) -> Result<(Vec<&PathBuf>, Setup), Unreadable> {
        let (mut libraries, mut paths): (Vec<_>, Vec<_>) =
            self.paths.iter().partition(|path| LibraryFormat::of_path(path).is_some());
        if paths.is_empty() {
            paths.extend(libraries.drain(..).next());
        }
        let first = paths.first().ok_or(Unreadable::Message("no file is named".into()))?;
        let mut setup = Setup { include_dirs: self.include_dirs.clone(), ..Setup::default() };
        if let Some(project) = files.project_of(first) {
            setup.add_project(&project, files)?;
        }
        setup.defines.extend_from_slice(&self.defines);
        for library in self.libraries.iter().chain(libraries) {
            setup.add_library(library, files)?;
        }
        Ok((paths, setup))
    }

    fn read_design(
        &self,
        paths: &[&PathBuf],
        setup: &mut Setup,
        files: &dyn Files,
    ) -> Result<(Sources, Design, LineEnding), Unreadable> {
        let mut paths = paths.to_vec();
        paths.sort_by_key(|path| Format::of_path(path).is_none_or(|it| it == Format::Verilog));
        let mut sources = Sources::default();
        let mut first: Option<(Format, LineEnding)> = None;
        for path in &paths {
            let bytes = read_bytes(files, path, FILE_BYTES, sources.text().len())?;
            let (decoded, own) = (decode(&bytes), format_of(path, &bytes));
            let is_further = first.is_some();
            let (format, line_ending) = *first.get_or_insert((own, decoded.line_ending));
            if own != Format::Verilog && (is_further || own == Format::Aiger && paths.len() > 1) {
                let problem = "is not Verilog, so it must be the only design";
                return Err(format!("{} {problem}", path.display()).into());
            } else if is_further && LibraryFormat::of(path, &decoded.text).is_some() {
                setup.add_library_text(path, decoded.text)?;
            } else if let Some(refusal) = other_formats::refusal(path, &decoded.text) {
                sources = Sources::default();
                sources.add(path, decoded.text);
                return Ok((sources, elaborate::refusal(refusal), line_ending));
            } else if own == Format::Aiger {
                sources.add(path, decoded.text);
                return Ok((sources, elaborate::read_aiger(&bytes), line_ending));
            } else if own == format {
                sources.add(path, decoded.text);
            } else {
                setup.add_library_text(path, decoded.text)?;
            }
        }
        let (format, line_ending) = first.unwrap_or_default();
        setup.complete(&mut sources, format, files);
        let scope = Scope::Top(self.top.as_deref());
        let mut design =
            elaborate::read_files(sources.text(), sources.files(), format, &setup.library, scope);
        design.diagnostics.extend(unexplained_gap(&design));
        Ok((sources, design, line_ending))
    }
}

/// The readers hold some errors back for the sake of others. Should they lose them all, an unknown
/// signal must still not pass for a sound circuit.
fn unexplained_gap(design: &Design) -> Option<Diagnostic> {
    let netlist = design.top_netlist().filter(|_| !design.has_errors())?;
    let has_gap = |cell: &Cell| cell.operands.iter().any(|it| it.source == Source::Unknown);
    let span = netlist.map[netlist.cells.position(has_gap)?].span;
    Some(Diagnostic::error(NO_DRIVER, span, "what drives this could not be read"))
}

impl Reading {
    /// For the top module, unless there are errors.
    pub fn engine(&self) -> Option<Engine<'_>> {
        let netlist = self.design.top_netlist().filter(|_| !self.design.has_errors())?;
        Some(Engine { netlist, library: &self.library, settings: self.settings })
    }

    pub fn loaded(self) -> Option<Loaded> {
        self.engine().is_some().then_some(Loaded(self))
    }

    /// The file of the top module, or else the first.
    pub fn path(&self) -> &Path {
        let top = self.design.top_netlist().map(|top| top.map.span.start());
        self.sources.file_at(top.unwrap_or_default()).0
    }
}

impl Loaded {
    pub fn engine(&self) -> Engine<'_> {
        self.0.engine().expect("only a design with a netlist is loaded")
    }

    pub fn netlist(&self) -> &Netlist {
        self.engine().netlist
    }

    /// The text of a result, checked and ready to be written.
    pub fn text_of<'a>(
        &'a self,
        optimized: &'a Optimized,
        extras: Extras,
    ) -> Result<WholeNetlist<'a>, WriteError> {
        let (netlist, text, comments) =
            (&*optimized.source, self.sources.text(), &self.design.comments);
        let original = Original { netlist, text, comments, line_ending: self.line_ending };
        let dialect = Dialect::new(netlist, &self.library, optimized.style);
        WholeNetlist::new(original, &optimized.logic, &optimized.skeleton, dialect, extras)
    }
}

impl std::ops::Deref for Loaded {
    type Target = Reading;

    fn deref(&self) -> &Reading {
        &self.0
    }
}

/// By extension. A file with an unknown one, such as a pipe, is AIGER if it says so.
fn format_of(path: &Path, bytes: &[u8]) -> Format {
    let is_aiger = bytes.starts_with(b"aig ") || bytes.starts_with(b"aag ");
    Format::of_path(path).unwrap_or(if is_aiger { Format::Aiger } else { Format::Verilog })
}
