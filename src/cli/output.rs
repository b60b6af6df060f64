//! Writing that leaves either the old file or the whole new one.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::Failure;

const BUFFER_BYTES: usize = 1 << 16;
/// As on Linux.
const MOST_LINKS: usize = 40;

#[derive(PartialEq, Eq)]
pub enum Destination {
    StandardOutput,
    /// A device, a pipe or an open descriptor, which cannot be replaced.
    Stream(PathBuf),
    /// With symbolic links followed.
    File(PathBuf),
}

impl Destination {
    /// Fails now, ahead of any long work, if `path` cannot be written.
    pub fn new(path: &Path) -> Result<Self, Failure> {
        Self::probe(path).map_err(|error| Failure::writing(path, error))
    }

    fn probe(path: &Path) -> io::Result<Self> {
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            if ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"]
                .iter()
                .any(|it| path == Path::new(it))
            {
                return Ok(Self::StandardOutput);
            } else if path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd") {
                return Ok(Self::Stream(path));
            }
            let Ok(target) = fs::read_link(&path) else { break };
            path = folder_of(&path).join(target);
        }
        match fs::metadata(&path) {
            Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Ok(Self::Stream(path)),
            // Renaming would get round a file's being read-only.
            Ok(_) => drop(OpenOptions::new().write(true).open(&path)?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        // The error of `tempfile` names a file that the user never asked for.
        temporary_beside(&path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other("its folder does not exist"),
            kind => kind.into(),
        })?;
        Ok(Self::File(path))
    }

    /// Whether both would write to one place, which need not exist yet.
    pub fn meets(&self, other: &Self) -> bool {
        let (Self::File(one), Self::File(other)) = (self, other) else { return self == other };
        let place = |path: &Path| {
            (folder_of(path).canonicalize().ok(), path.file_name().map(ToOwned::to_owned))
        };
        place(one) == place(other)
    }

    /// Whether writing would replace the file at `path`.
    pub fn replaces(&self, path: &Path) -> bool {
        let Self::File(own) = self else { return false };
        own.canonicalize().is_ok_and(|own| path.canonicalize().is_ok_and(|path| path == own))
    }

    pub fn write(
        &self,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let (path, result) = match self {
            Self::StandardOutput => {
                (Path::new("standard output"), buffered(io::stdout().lock(), fill))
            }
            Self::Stream(path) => {
                let stream = OpenOptions::new().append(true).open(path);
                (path.as_path(), stream.and_then(|stream| buffered(stream, fill)))
            }
            Self::File(path) => (path.as_path(), replace(path, fill)),
        };
        result.map_err(|error| Failure::writing(path, error))
    }
}

/// Prints a line. `println!` would panic on a closed pipe or a full disk.
pub fn print(line: &str) -> Result<(), Failure> {
    Destination::StandardOutput.write(|out| writeln!(out, "{line}"))
}

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("reports hold only strings, numbers and lists")
}

fn buffered(
    out: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
    fill(&mut out)?;
    out.flush()
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let temporary = temporary_beside(path)?;
    let file = temporary.as_file();
    if let Ok(old) = fs::metadata(path) {
        keep_owner(file, &old);
        file.set_permissions(old.permissions())?;
    }
    buffered(file, fill)?;
    file.sync_all()?;
    temporary.persist(path)?;
    Ok(())
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    // Made as any new file is, so that the umask decides its permissions.
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(".aqfp-").suffix(".tmp").make_in(folder_of(path), create)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Only root may give a file away, and others only to their own groups, so this may well fail.
#[cfg(unix)]
fn keep_owner(file: &File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, None, Some(old.gid()));
    let _ = fchown(file, Some(old.uid()), None);
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &fs::Metadata) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_halfway_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.v");
        fs::write(&path, "old").unwrap();
        let result = Destination::new(&path).unwrap().write(|out| {
            out.write_all(&[b'x'; 2 * BUFFER_BYTES])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(matches!(result, Err(Failure::Message(message)) if message.contains("kept.v")));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
