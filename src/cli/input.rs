//! From the files named on the command line to a netlist and its settings.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::flags::SettingFlags;
use super::sources::Sources;
use super::{Failure, report};
use crate::diagnostic::Diagnostic;
use crate::emit::Original;
use crate::netlist::{self, Design, Library, Netlist, Scope};
use crate::syntax::limits::FILE_BYTES;
use crate::syntax::{Format, LineEnding, decode};
use crate::technology::{BAD_SETTING, Layer, Project, Settings};

#[derive(Args, Clone)]
pub struct DesignArguments {
    /// Verilog, BLIF, BENCH or AIGER; - is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// The module to flatten [default: the one that no other instantiates]
    #[arg(long, value_name = "MODULE")]
    pub top: Option<String>,
    #[command(flatten)]
    pub settings: SettingFlags,
}

/// A design as it was read, errors and all.
pub struct Reading {
    pub sources: Sources,
    pub design: Design,
    pub library: Library,
    pub settings: Settings,
    line_ending: LineEnding,
}

/// A design without errors.
pub struct Loaded(Reading);

/// Why there is not even a design with errors.
pub enum Unreadable {
    Message(String),
    Settings(Sources, Vec<Diagnostic>),
}

impl Unreadable {
    pub fn print(&self) {
        match self {
            Self::Message(message) => report::error(message),
            Self::Settings(sources, errors) => report::diagnostics(sources, errors),
        }
    }
}

impl DesignArguments {
    /// Reads the files as one design, and prints its diagnostics.
    pub fn load(&self) -> Result<Loaded, Failure> {
        let reading = self.read().inspect_err(Unreadable::print).map_err(|_| Failure::Reported)?;
        report::diagnostics(&reading.sources, &reading.design.diagnostics);
        match reading.netlist() {
            Some(_) => Ok(Loaded(reading)),
            None => Err(Failure::Netlist),
        }
    }

    pub fn read(&self) -> Result<Reading, Unreadable> {
        let (project, library) = read_project(&self.files[0])?;
        let (sources, design, line_ending) = self.read_design(&library)?;
        // The top module's file comes last, so that its settings win.
        let top_file = design.top_netlist().map(|top| sources.file_at(top.span.start()).1);
        let mut comments = design.comments.clone();
        comments.sort_by_key(|&comment| top_file.is_some_and(|file| file.contains_range(comment)));
        let (own, errors) = Layer::from_comments(sources.text(), &comments);
        if !errors.is_empty() {
            return Err(Unreadable::Settings(sources, errors));
        }
        let settings = Settings::resolve([&project, &own, &self.settings.0]);
        tracing::debug!(?settings, bytes = sources.text().len(), "read the design");
        Ok(Reading { sources, design, library, settings, line_ending })
    }

    fn read_design(&self, library: &Library) -> Result<(Sources, Design, LineEnding), Unreadable> {
        let mut sources = Sources::default();
        let (mut format, mut line_ending) = (Format::Verilog, None);
        for path in &self.files {
            let bytes = read_bytes(path, FILE_BYTES.most.saturating_sub(sources.text().len()))?;
            format = format_of(path, &bytes);
            if format != Format::Verilog && self.files.len() > 1 {
                let message =
                    format!("{} is not Verilog, so it must be the only file", path.display());
                return Err(Unreadable::Message(message));
            }
            let decoded = decode(&bytes);
            line_ending.get_or_insert(decoded.line_ending);
            sources.add(path, decoded.text);
            if format == Format::Aiger {
                return Ok((sources, netlist::read_aiger(&bytes), decoded.line_ending));
            }
        }
        let design =
            netlist::read(sources.text(), format, library, Scope::Top(self.top.as_deref()));
        Ok((sources, design, line_ending.unwrap_or_default()))
    }
}

impl Reading {
    /// The top module, unless there are errors.
    pub fn netlist(&self) -> Option<&Netlist> {
        self.design.top_netlist().filter(|_| !self.design.has_errors())
    }

    /// The file of the top module, or else the first.
    pub fn path(&self) -> &Path {
        let top = self.design.top_netlist().map(|top| top.span.start());
        self.sources.file_at(top.unwrap_or_default()).0
    }
}

impl Loaded {
    pub fn netlist(&self) -> &Netlist {
        self.design.top_netlist().expect("only a design with a netlist is loaded")
    }

    pub fn original(&self) -> Original<'_> {
        let Reading { sources, design, line_ending, .. } = &self.0;
        let (text, comments) = (sources.text(), &design.comments);
        Original { netlist: self.netlist(), text, comments, line_ending: *line_ending }
    }
}

impl std::ops::Deref for Loaded {
    type Target = Reading;

    fn deref(&self) -> &Reading {
        &self.0
    }
}

fn read_project(netlist: &Path) -> Result<(Layer, Library), Unreadable> {
    let Some(path) = Project::find(netlist) else { return Ok(Default::default()) };
    tracing::debug!(path = %path.display(), "found the project file");
    let mut sources = Sources::default();
    sources.add(&path, decode(&read_bytes(&path, FILE_BYTES.most)?).text);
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

fn read_bytes(path: &Path, most: usize) -> Result<Vec<u8>, Unreadable> {
    let too_large = || io::Error::other(format!("it is {}", FILE_BYTES.message()));
    let read = || {
        let input: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else if path.metadata()?.len() > most as u64 {
            return Err(too_large());
        } else {
            Box::new(File::open(path)?)
        };
        let mut bytes = Vec::new();
        input.take(most as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > most { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|error| Unreadable::Message(format!("cannot read {}: {error}", path.display())))
}
