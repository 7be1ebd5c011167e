// SPDX-License-Identifier: GPL-2.0

//! An open device node.

use anyhow::{Context, Result};
use std::fs::{self, File, OpenOptions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;
use v4l2r::ioctl::IntoErrno;
use v4l2r::nix::errno::Errno;
use v4l2r::nix::fcntl::{Flock, FlockArg};
use v4l2r::nix::libc;
use v4l2r::nix::poll::{poll, PollFd, PollFlags, PollTimeout};

pub struct Node {
    pub file: File,
    pub path: PathBuf,
    /// Major and minor.
    pub number: (u32, u32),
}

impl Node {
    pub fn open(path: &Path) -> Result<Self> {
        let file = OpenOptions::new()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
            .open(path)
            .with_context(|| format!("cannot open {}", path.display()))?;
        let device = file.metadata()?.rdev();
        Ok(Self {
            file,
            path: path.to_owned(),
            number: (libc::major(device), libc::minor(device)),
        })
    }

    /// The paths in `/dev` whose names start with `prefix`.
    pub fn list(prefix: &str) -> Result<Vec<PathBuf>> {
        let mut paths: Vec<_> = fs::read_dir("/dev")
            .context("cannot list /dev")?
            .flatten()
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
            .map(|entry| entry.path())
            .collect();
        paths.sort();
        Ok(paths)
    }

    /// The name that the driver gave the node.
    pub fn name(&self) -> Option<String> {
        let (major, minor) = self.number;
        let name = fs::read_to_string(format!("/sys/dev/char/{major}:{minor}/name")).ok()?;
        Some(name.trim().to_owned())
    }

    /// Makes an ioctl, again if a signal interrupts it. Of an error, the `errno` is kept.
    pub fn call<T, E: IntoErrno>(
        &self,
        mut ioctl: impl FnMut(&File) -> Result<T, E>,
    ) -> io::Result<T> {
        loop {
            match ioctl(&self.file).map_err(E::into_errno) {
                Err(libc::EINTR) => {}
                outcome => return outcome.map_err(io::Error::from_raw_os_error),
            }
        }
    }

    /// Takes the advisory lock, if it is free.
    pub fn try_lock(self) -> io::Result<Option<Flock<File>>> {
        match Flock::lock(self.file, FlockArg::LockExclusiveNonblock) {
            Ok(lock) => Ok(Some(lock)),
            Err((_, Errno::EWOULDBLOCK)) => Ok(None),
            Err((_, errno)) => Err(errno.into()),
        }
    }

    /// Waits for `events` on any of the nodes, a signal or the timeout. Returns what each reported.
    pub fn poll(
        nodes: &[&Node],
        events: PollFlags,
        timeout: Option<Duration>,
    ) -> io::Result<Vec<PollFlags>> {
        let mut set: Vec<_> = nodes
            .iter()
            .map(|node| PollFd::new(node.file.as_fd(), events))
            .collect();
        let limit = |timeout: Duration| timeout.try_into().unwrap_or(PollTimeout::MAX);
        match poll(&mut set, timeout.map_or(PollTimeout::NONE, limit)) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno.into()),
        }
        let report = |entry: &PollFd| entry.revents().unwrap_or(PollFlags::POLLERR);
        Ok(set.iter().map(report).collect())
    }
}

/// Whether a system call's `errno` is the cause of `error`.
pub fn has_errno(error: &anyhow::Error, errno: Errno) -> bool {
    let cause = error.root_cause().downcast_ref::<io::Error>();
    cause.and_then(io::Error::raw_os_error) == Some(errno as i32)
}
