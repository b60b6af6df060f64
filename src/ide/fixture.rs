//! The one helper of the feature tests: a source with cursor marks, fully planned.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use text_size::TextSize;

use super::{Catalog, Contents, Environment, Module, Preferences, Snapshot, Workspace};
use crate::diagnostic::Span;
use crate::engine::Files;
use crate::optimize::Control;
use crate::syntax::Format;

const MARK: &str = "$0";

pub struct Fixture {
    pub snapshot: Snapshot,
    /// The first `$0`, or the start of the text.
    pub offset: TextSize,
    /// From the first `$0` to the last.
    pub selection: Span,
}

impl Fixture {
    /// Verilog. An `// aqfp:` comment in it gives the settings.
    pub fn new(source: &str) -> Self {
        Self::with_format(Format::Verilog, source)
    }

    pub fn with_format(format: Format, source: &str) -> Self {
        Self::read(format, source, None).settled()
    }

    /// With the search for small rewrites switched on, also after edits.
    pub fn suggesting(source: &str) -> Self {
        let editor = Preferences { suggests_rewrites: true, ..Preferences::default() };
        let environment = Environment { editor, ..Environment::default() };
        let empty =
            Snapshot::new(String::new(), Format::Verilog, environment, &Folder::default(), None);
        Self::read(Format::Verilog, source, Some(&empty)).settled()
    }

    /// The state right after an edit, before any background work.
    pub fn just_edited(&self, source: &str) -> Self {
        Self::read(self.snapshot.format(), source, Some(&self.snapshot))
    }

    pub fn edited(&self, source: &str) -> Self {
        self.just_edited(source).settled()
    }

    pub fn settled(mut self) -> Self {
        while let Some(job) = self.snapshot.next_job() {
            let finding = job.run(&Control::default());
            self.snapshot = self.snapshot.with_finding(job.key(), finding).unwrap();
        }
        self
    }

    pub fn top(&self) -> Module<'_> {
        self.snapshot.top_module().expect("the source has a module")
    }

    pub fn read(format: Format, source: &str, previous: Option<&Snapshot>) -> Self {
        Self::read_in(&Folder::default(), "", format, source, previous)
    }

    fn read_in(
        folder: &Folder,
        path: &str,
        format: Format,
        source: &str,
        previous: Option<&Snapshot>,
    ) -> Self {
        let start = source.find(MARK).unwrap_or(0);
        let end = source.replacen(MARK, "", 1).find(MARK).unwrap_or(start);
        let selection = Span::new(TextSize::new(start as u32), TextSize::new(end as u32));
        let kept = previous.map(|previous| previous.analysis.environment.clone());
        let environment = kept.unwrap_or(Environment { path: path.into(), ..Default::default() });
        let snapshot =
            Snapshot::new(source.replace(MARK, ""), format, environment, folder, previous);
        Self { snapshot, offset: selection.start(), selection }
    }
}

/// A workspace in memory.
#[derive(Default)]
pub struct Folder(pub BTreeMap<&'static str, String>);

impl Folder {
    pub fn open(&self, path: &str) -> Fixture {
        Fixture::read_in(self, path, Format::Verilog, &self.0[path], None).settled()
    }
}

impl Files for Folder {
    fn read(&self, path: &Path, _: usize) -> io::Result<Vec<u8>> {
        let text = self.0.get(path.to_str().unwrap()).ok_or(io::ErrorKind::NotFound)?;
        Ok(text.replace(MARK, "").into_bytes())
    }

    fn project_of(&self, _: &Path) -> Option<PathBuf> {
        None
    }
}

impl Workspace for Folder {
    fn catalog(&self) -> Arc<Catalog> {
        let paths = self.0.keys().map(Path::new);
        let skim = |path: &Path| (path.into(), Contents::of(&self.text(path).unwrap()).into());
        Arc::new(Catalog::of(paths.map(skim)))
    }
}
