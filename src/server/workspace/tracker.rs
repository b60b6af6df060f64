//! Reads files and remembers which, so that a change is noticed whether or not the client watches.

use std::hash::BuildHasher;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use rustc_hash::{FxBuildHasher, FxHashMap};
use tower_lsp::lsp_types::Url;

use super::buffers::{Buffers, without_dots};
use crate::engine::{Disk, Files};
use crate::server::lock;

/// Two saves this close together can have one timestamp.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// What the file system says of a file without reading it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    modified: Option<SystemTime>,
    pub bytes: u64,
}

impl Stamp {
    /// None for what is no regular file.
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(|it| it.is_file())?;
        Some(Self { modified: metadata.modified().ok(), bytes: metadata.len() })
    }

    /// Whether a further save is sure to change it.
    pub fn is_ripe(self) -> bool {
        let age = self.modified.map(|it| it.elapsed().unwrap_or_else(|ahead| ahead.duration()));
        age.is_some_and(|age| age > CLOCK_GRAIN)
    }
}

/// What the client calls a file, and its version if it is open.
pub type FileName = (Url, Option<i32>);

enum Seen {
    Buffer {
        serial: u64,
        uri: Url,
        version: i32,
    },
    /// With a hash of the bytes until the stamp is ripe.
    Saved(Option<Stamp>, Option<u64>),
}

pub struct Tracker {
    buffers: Arc<Buffers>,
    seen: Mutex<FxHashMap<PathBuf, Seen>>,
}

impl Tracker {
    pub fn new(buffers: Arc<Buffers>) -> Self {
        Self { buffers, seen: Mutex::default() }
    }

    /// Whether a file that was read, or looked for, would now give something else.
    pub fn has_changed(&self) -> bool {
        lock(&self.seen).iter_mut().any(|(path, seen)| match (self.buffers.get(path), seen) {
            (Some(buffer), Seen::Buffer { serial, .. }) => buffer.serial != *serial,
            (None, Seen::Saved(stamp, hash)) if *stamp == Stamp::of(path) => {
                let is_ripe = stamp.is_some_and(Stamp::is_ripe);
                let is_same = hash.is_none_or(|old| hash_of(&std::fs::read(path)) == Some(old));
                hash.take_if(|_| is_ripe && is_same);
                !is_same
            }
            _ => true,
        })
    }

    /// Of a file that was read, as it was then.
    pub fn identify(&self, path: &Path) -> Option<FileName> {
        match lock(&self.seen).get(path)? {
            Seen::Buffer { uri, version, .. } => Some((uri.clone(), Some(*version))),
            Seen::Saved(..) => Some((Url::from_file_path(without_dots(path)).ok()?, None)),
        }
    }

    fn buffer_text(&self, path: &Path, most: usize) -> Option<io::Result<String>> {
        let buffer = self.buffers.get(path)?;
        let (serial, uri, version) = (buffer.serial, buffer.uri.clone(), buffer.version);
        lock(&self.seen).insert(path.to_owned(), Seen::Buffer { serial, uri, version });
        let fits = buffer.text.len_bytes() <= most;
        Some(if fits { Ok((&buffer.text).into()) } else { Err(io::ErrorKind::FileTooLarge.into()) })
    }
}

impl Files for Tracker {
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        if let Some(text) = self.buffer_text(path, most) {
            return text.map(String::into_bytes);
        }
        let stamp = Stamp::of(path);
        let is_ripe = stamp.is_some_and(Stamp::is_ripe);
        // A relative path comes from a document that is no file, and leads nowhere.
        let bytes = match stamp {
            _ if path.is_relative() => Err(io::ErrorKind::NotFound.into()),
            Some(_) => Disk.read(path, most),
            None => path.metadata().and(Err(io::Error::other("it is not a file"))),
        };
        let hash = if is_ripe { None } else { hash_of(&bytes) };
        lock(&self.seen).insert(path.to_owned(), Seen::Saved(stamp, hash));
        bytes
    }

    fn project_of(&self, netlist: &Path) -> Option<PathBuf> {
        Disk.project_of(netlist)
    }

    /// A buffer is not decoded, which could move its columns.
    fn included(&self, path: &Path, most: usize) -> io::Result<String> {
        let saved = || Ok(crate::syntax::decode(&self.read(path, most)?).text);
        self.buffer_text(path, most).unwrap_or_else(saved)
    }
}

fn hash_of(bytes: &io::Result<Vec<u8>>) -> Option<u64> {
    bytes.as_ref().ok().map(|bytes| FxBuildHasher.hash_one(bytes))
}
