//! Where the text of a design comes from.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;
use crate::sources::Sources;
use crate::syntax::decode;
use crate::syntax::limits::{FILE_BYTES, Limit};
use crate::technology::Project;

pub trait Files {
    /// May fail with [`io::ErrorKind::FileTooLarge`] rather than give more than `most` bytes.
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>>;

    /// The `aqfp.toml` that holds for a netlist.
    fn project_of(&self, netlist: &Path) -> Option<PathBuf>;

    /// The text of a file that another includes.
    fn included(&self, path: &Path, most: usize) -> io::Result<String> {
        Ok(decode(&self.read(path, most)?).text)
    }
}

/// The file system, where `-` is standard input.
pub struct Disk;

/// Why there is not even a design with errors.
pub enum Unreadable {
    Message(String),
    /// Mistakes in the settings or in a library.
    Settings(Sources, Vec<Diagnostic>),
}

impl Files for Disk {
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        let input: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else if path.metadata()?.len() > most as u64 {
            return Err(io::ErrorKind::FileTooLarge.into());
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

    /// A text cannot make us wait for a pipe or a device.
    fn included(&self, path: &Path, most: usize) -> io::Result<String> {
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a file"));
        }
        Ok(decode(&self.read(&Path::new(".").join(path), most)?).text)
    }
}

/// `used` bytes of `limit` are taken already.
pub(super) fn read_bytes(
    files: &dyn Files,
    path: &Path,
    limit: Limit,
    used: usize,
) -> Result<Vec<u8>, String> {
    let most = limit.most.saturating_sub(used);
    match files.read(path, most) {
        Ok(bytes) if bytes.len() <= most => Ok(bytes),
        Ok(_) => Err(cannot_read(path, &io::ErrorKind::FileTooLarge.into(), limit)),
        Err(error) => Err(cannot_read(path, &error, limit)),
    }
}

/// None if there is no such file.
pub(super) fn read_included(
    files: &dyn Files,
    path: &Path,
    used: usize,
) -> Option<Result<String, String>> {
    match files.included(path, FILE_BYTES.most.saturating_sub(used)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        text => Some(text.map_err(|error| cannot_read(path, &error, FILE_BYTES))),
    }
}

fn cannot_read(path: &Path, error: &io::Error, limit: Limit) -> String {
    match error.kind() {
        io::ErrorKind::FileTooLarge => {
            format!("cannot read {}: it is {}", path.display(), limit.message())
        }
        _ => format!("cannot read {}: {error}", path.display()),
    }
}

impl From<String> for Unreadable {
    fn from(message: String) -> Self {
        Self::Message(message)
    }
}
