//! The open files, whose text counts in place of what is saved.

use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use ropey::Rope;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::Url;

use crate::ide::Contents;
use crate::server::{lock, uri};
use crate::syntax::Format;

/// One version of an open file.
pub struct Buffer {
    pub uri: Url,
    pub version: i32,
    /// Unique in this process, unlike a version.
    pub serial: u64,
    pub text: Rope,
    format: Format,
    contents: OnceLock<Arc<Contents>>,
}

#[derive(Default)]
pub struct Buffers(Mutex<FxHashMap<Arc<Path>, Arc<Buffer>>>);

impl Buffer {
    pub fn contents(&self) -> Arc<Contents> {
        self.contents.get_or_init(|| Contents::of(&String::from(&self.text)).into()).clone()
    }
}

impl Buffers {
    pub fn set(&self, uri: &Url, version: i32, text: &Rope, format: Format) {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let Some(path) = uri::path(uri) else { return };
        let (uri, text, serial) =
            (uri.clone(), text.clone(), COUNT.fetch_add(1, Ordering::Relaxed));
        let buffer = Buffer { uri, version, serial, text, format, contents: OnceLock::new() };
        lock(&self.0).insert(path.into(), buffer.into());
    }

    pub fn remove(&self, uri: &Url) {
        lock(&self.0).retain(|_, buffer| buffer.uri != *uri);
    }

    pub fn get(&self, path: &Path) -> Option<Arc<Buffer>> {
        lock(&self.0).get(&*without_dots(path)).cloned()
    }

    pub fn of_verilog(&self) -> Vec<(Arc<Path>, Arc<Buffer>)> {
        let buffers = lock(&self.0);
        let verilog = buffers.iter().filter(|(_, buffer)| buffer.format == Format::Verilog);
        verilog.map(|(path, buffer)| (path.clone(), buffer.clone())).collect()
    }
}

/// As an editor names the file.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component != Component::ParentDir || !plain.pop() {
            plain.push(component);
        }
    }
    plain
}
