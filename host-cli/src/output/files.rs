//! Files that are either whole or absent.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::Failure;

/// Who may read a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Whoever the umask allows.
    Public,
    /// The owner alone: mode 0600 from the first byte.
    Secret,
}

/// Writes `bytes` to `path` atomically, replacing what is there.
pub fn write(path: &Path, bytes: &[u8], access: Access) -> Result<(), Failure> {
    store(path, bytes, access, true).map_err(|error| Failure::file("write", path, error))
}

/// Writes `bytes` to `path` atomically, unless a file is there.
pub fn write_new(path: &Path, bytes: &[u8], access: Access) -> Result<(), Failure> {
    store(path, bytes, access, false).map_err(|error| Failure::file("write", path, error))
}

/// Fails now if writing `path` would fail later, so that no long work is lost.
pub fn check_writable(path: &Path) -> Result<(), Failure> {
    let outcome = if path == "-" {
        Err(io::Error::other("for standard output, write /dev/stdout"))
    } else if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        Err(io::ErrorKind::IsADirectory.into())
    } else if is_stream(path) {
        Ok(())
    } else {
        temporary_beside(&resolve(path), Access::Secret).map(drop)
    };
    outcome.map_err(|error| Failure::file("write", path, error))
}

/// Whether writing one of these would replace the other.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let place = |path: &Path| {
        let path = std::path::absolute(resolve(path)).ok()?;
        Some(resolve(path.parent()?).join(path.file_name()?))
    };
    !is_stream(a) && place(a) == place(b)
}

fn store(path: &Path, bytes: &[u8], access: Access, replace: bool) -> io::Result<()> {
    // Windows has no name of its own for it.
    if cfg!(windows) && path == "/dev/stdout" {
        return io::stdout()
            .write_all(bytes)
            .and_then(|()| io::stdout().flush());
    }
    if is_stream(path) {
        return OpenOptions::new().append(true).open(path)?.write_all(bytes);
    }
    let path = resolve(path);
    let mut file = temporary_beside(&path, access)?;
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_data()?;
    if replace {
        file.persist(path)?;
    } else {
        file.persist_noclobber(path)?;
    }
    Ok(())
}

/// Whether `path` is a device, a pipe or an open descriptor, which must not be replaced.
fn is_stream(path: &Path) -> bool {
    let descriptors = ["/dev/stdout", "/dev/stderr", "/dev/fd"];
    descriptors.iter().any(|name| path.starts_with(name))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The file behind any symbolic link, so that the link survives.
fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

#[cfg_attr(not(unix), allow(unused_variables))]
fn temporary_beside(path: &Path, access: Access) -> io::Result<NamedTempFile> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(
        &mut options,
        match access {
            Access::Public => 0o666,
            Access::Secret => 0o600,
        },
    );
    let directory = path.parent().unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    builder
        .prefix(".certiprime-")
        .make_in(directory, |path| options.open(path))
}
