//! One daemon to a folder. The system frees the lock however its holder ends.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{process, thread};

use rustix::fs::{Mode, OFlags};

use crate::app::limits::LOCK_WAIT;

pub(super) struct Lock {
    file: File,
    path: PathBuf,
}

impl Lock {
    pub fn take(path: &Path) -> io::Result<Self> {
        let flags = OFlags::RDWR | OFlags::CREATE | OFlags::NOFOLLOW | OFlags::CLOEXEC;
        let mut file = File::from(rustix::fs::open(path, flags, Mode::from_raw_mode(0o666))?);
        let deadline = Instant::now() + LOCK_WAIT;
        loop {
            match file.try_lock() {
                Ok(()) => {
                    file.set_len(0)?;
                    writeln!(file, "{}", process::id())?;
                    return Ok(Self { file, path: path.to_owned() });
                }
                Err(TryLockError::WouldBlock) if Instant::now() > deadline => break,
                Err(TryLockError::WouldBlock) => thread::sleep(LOCK_WAIT / 16),
                Err(TryLockError::Error(error)) => return Err(error),
            }
        }
        let holder = fs::read_to_string(path).ok().and_then(|text| text.trim().parse::<u32>().ok());
        let holder =
            holder.map_or("another daemon".into(), |id| format!("the daemon with pid {id}"));
        let message = format!("{holder} is already watching it; stop that one first");
        Err(io::Error::new(io::ErrorKind::WouldBlock, message))
    }

    /// False once the file was removed or replaced, for then it keeps nobody out.
    pub fn is_held(&self) -> bool {
        match (self.file.metadata(), self.path.symlink_metadata()) {
            (Ok(held), Ok(found)) => (held.dev(), held.ino()) == (found.dev(), found.ino()),
            _ => false,
        }
    }
}
