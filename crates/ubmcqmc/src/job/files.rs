//! Writing that other processes never see half done.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

const TEMPORARY_PREFIX: &str = ".partial-";
/// No write takes this long, even with the clocks of two machines at odds.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

/// Process numbers repeat across machines, so the name is random.
pub fn temporary_in(folder: &Path) -> PathBuf {
    folder.join(format!("{TEMPORARY_PREFIX}{:016x}", rand::random::<u64>()))
}

fn is_temporary(entry: &fs::DirEntry) -> bool {
    entry.file_name().to_string_lossy().starts_with(TEMPORARY_PREFIX)
}

/// Returns once the contents are on the disk.
pub fn create(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(File::create_new(path)?);
    write(&mut out)?;
    let file = out.into_inner()?;
    file.sync_all().and_then(|()| close(file))
}

/// NFS reports a full disk only when a file is closed, and dropping a file ignores that.
#[cfg(unix)]
fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

#[cfg(not(unix))]
fn close(file: File) -> io::Result<()> {
    file.sync_all()
}

pub fn replace(folder: &Path, name: &str, contents: &[u8], must_sync: bool) -> io::Result<()> {
    let temporary = temporary_in(folder);
    let written = if must_sync {
        create(&temporary, |out| out.write_all(contents))
    } else {
        File::create_new(&temporary)
            .and_then(|mut file| file.write_all(contents).and_then(|()| close(file)))
    };
    written
        .and_then(|()| fs::rename(&temporary, folder.join(name)))
        .inspect_err(|_| drop(fs::remove_file(&temporary)))
}

/// What killed writers left. It is never read, so a failure here does no harm.
pub fn remove_abandoned(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten().filter(is_temporary) {
        let age =
            entry.metadata().and_then(|it| it.modified()).ok().and_then(|it| it.elapsed().ok());
        if age.is_some_and(|age| age > ABANDONED_AFTER) {
            drop(fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path())));
        }
    }
}
