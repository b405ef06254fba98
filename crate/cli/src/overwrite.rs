//! Gives a user's file new contents, so that at any moment it has either all the old or all the new.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

/// `old` is what the file must still hold. A symbolic link stays, and the file that it leads to changes.
pub fn overwrite(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is no regular file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut replacement = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    replacement.write_all(new)?;
    keep_identity(&metadata, replacement.as_file())?;
    replacement.as_file().set_permissions(metadata.permissions())?;
    replacement.as_file().sync_all()?;
    if fs::read(&path)? != old {
        return Err(io::Error::other("it has changed since it was read"));
    }
    replacement.persist(&path)?;
    Ok(())
}

#[cfg(unix)]
fn keep_identity(old: &Metadata, replacement: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    if old.nlink() > 1 {
        return Err(io::Error::other("it has other hard links, which would keep the old text"));
    }
    fchown(replacement, Some(old.uid()), Some(old.gid()))
        .map_err(|error| io::Error::other(format!("its owner and group cannot be kept: {error}")))
}

#[cfg(not(unix))]
fn keep_identity(_old: &Metadata, _replacement: &File) -> io::Result<()> {
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_has_changed_meanwhile_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lock.c");
        fs::write(&path, "edited").unwrap();
        let error = overwrite(&path, b"as read", b"fixed").unwrap_err();
        assert_eq!(error.to_string(), "it has changed since it was read");
        assert_eq!(fs::read(&path).unwrap(), b"edited");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
