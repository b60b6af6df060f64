//! From files to a netlist and its settings.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Engine, Optimized};
use crate::circuit::Library;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::BAD_SETTING;
use crate::elaborate::{self, Design, Netlist, Scope};
use crate::emit::{Dialect, Extras, Original, WholeNetlist, WriteError};
use crate::sources::Sources;
use crate::syntax::limits::FILE_BYTES;
use crate::syntax::{Format, LineEnding, decode};
use crate::technology::{Layer, Project, Settings};

/// Where the bytes of a design come from.
pub trait Files {
    /// May fail rather than give more than `most` bytes.
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>>;

    /// The `aqfp.toml` that holds for a netlist.
    fn project_of(&self, netlist: &Path) -> Option<PathBuf>;
}

/// The file system, where `-` is standard input.
pub struct Disk;

#[derive(Clone, Default)]
pub struct Request {
    /// One or more, which make one design.
    pub paths: Vec<PathBuf>,
    pub top: Option<String>,
    /// Overrules the project and the text.
    pub flags: Layer,
}

/// A design as it was read, errors and all.
#[derive(Default)]
pub struct Reading {
    pub sources: Sources,
    pub design: Design,
    pub library: Arc<Library>,
    pub settings: Settings,
    pub line_ending: LineEnding,
}

/// A design without errors.
pub struct Loaded(Reading);

/// Why there is not even a design with errors.
pub enum Unreadable {
    Message(String),
    Settings(Sources, Vec<Diagnostic>),
}

impl Request {
    pub fn read(&self, files: &dyn Files) -> Result<Reading, Unreadable> {
        let first = self.paths.first().ok_or(Unreadable::Message("no file is named".into()))?;
        let (project, library) = match files.project_of(first) {
            Some(path) => read_project(&path, &read_bytes(files, &path, FILE_BYTES.most)?)?,
            None => Default::default(),
        };
        let (sources, design, line_ending) = self.read_design(files, &library)?;
        // The top module's file comes last, so that its settings win.
        let top_file = design.top_netlist().map(|top| sources.file_at(top.map.span.start()).1);
        let mut comments = design.comments.clone();
        comments.sort_by_key(|&comment| top_file.is_some_and(|file| file.contains_range(comment)));
        let (own, errors) = Layer::from_comments(sources.text(), &comments);
        if !errors.is_empty() {
            return Err(Unreadable::Settings(sources, errors));
        }
        let settings = Settings::resolve([&project, &own, &self.flags]);
        tracing::debug!(?settings, bytes = sources.text().len(), "read the design");
        Ok(Reading { sources, design, library: library.into(), settings, line_ending })
    }

    fn read_design(
        &self,
        files: &dyn Files,
        library: &Library,
    ) -> Result<(Sources, Design, LineEnding), Unreadable> {
        let mut sources = Sources::default();
        let (mut format, mut line_ending) = (Format::Verilog, None);
        for path in &self.paths {
            let bytes =
                read_bytes(files, path, FILE_BYTES.most.saturating_sub(sources.text().len()))?;
            format = format_of(path, &bytes);
            if format != Format::Verilog && self.paths.len() > 1 {
                let message =
                    format!("{} is not Verilog, so it must be the only file", path.display());
                return Err(Unreadable::Message(message));
            }
            let decoded = decode(&bytes);
            line_ending.get_or_insert(decoded.line_ending);
            sources.add(path, decoded.text);
            if format == Format::Aiger {
                return Ok((sources, elaborate::read_aiger(&bytes), decoded.line_ending));
            }
        }
        let design =
            elaborate::read(sources.text(), format, library, Scope::Top(self.top.as_deref()));
        Ok((sources, design, line_ending.unwrap_or_default()))
    }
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
            (self.netlist(), self.sources.text(), &self.design.comments);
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

impl Files for Disk {
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        let input: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else if path.metadata()?.len() > most as u64 {
            return Err(too_large());
        } else {
            Box::new(File::open(path)?)
        };
        let mut bytes = Vec::new();
        input.take(most as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn project_of(&self, netlist: &Path) -> Option<PathBuf> {
        Project::find(netlist)
    }
}

fn read_project(path: &Path, bytes: &[u8]) -> Result<(Layer, Library), Unreadable> {
    tracing::debug!(path = %path.display(), "found the project file");
    let mut sources = Sources::default();
    sources.add(path, decode(bytes).text);
    let (project, mut errors) = Project::from_toml(sources.text());
    match Library::new(&project.cells) {
        Ok(library) if errors.is_empty() => return Ok((project.layer, library)),
        Ok(_) => {}
        Err(error) => {
            let span = project.cell_spans[&error.cell];
            errors.push(Diagnostic::error(BAD_SETTING, span, error.to_string()));
        }
    }
    Err(Unreadable::Settings(sources, errors))
}

/// By extension. A file with an unknown one, such as a pipe, is AIGER if it says so.
fn format_of(path: &Path, bytes: &[u8]) -> Format {
    let is_aiger = bytes.starts_with(b"aig ") || bytes.starts_with(b"aag ");
    Format::of_path(path).unwrap_or(if is_aiger { Format::Aiger } else { Format::Verilog })
}

fn read_bytes(files: &dyn Files, path: &Path, most: usize) -> Result<Vec<u8>, Unreadable> {
    let bytes = files.read(path, most);
    let bytes =
        bytes.and_then(|bytes| if bytes.len() > most { Err(too_large()) } else { Ok(bytes) });
    bytes.map_err(|error| Unreadable::Message(format!("cannot read {}: {error}", path.display())))
}

fn too_large() -> io::Error {
    io::Error::other(format!("it is {}", FILE_BYTES.message()))
}
