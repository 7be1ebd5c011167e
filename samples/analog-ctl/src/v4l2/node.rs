// SPDX-License-Identifier: GPL-2.0

//! An open device node.

use super::abi::Request;
use anyhow::{Context, Result};
use std::fs::{self, File, OpenOptions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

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

    /// Runs an ioctl and returns its argument as the kernel left it.
    ///
    /// The two arguments that hold addresses, `Buffer` and `Topology`, must point at memory that
    /// the kernel may write; `stream.rs` and `graph.rs` see to that.
    pub fn call<T>(&self, request: Request<T>, mut argument: T) -> io::Result<T> {
        self.call_in_place(request, &mut argument)?;
        Ok(argument)
    }

    /// As [`Node::call`], for an ioctl that fills its argument even when it fails.
    pub fn call_in_place<T>(&self, request: Request<T>, argument: &mut T) -> io::Result<()> {
        loop {
            // SAFETY: The request's number holds the size of `T`, so the kernel stays inside
            // `argument`, and any bytes that it writes there are a valid `T`.
            if unsafe { libc::ioctl(self.file.as_raw_fd(), request.0, &raw mut *argument) } >= 0 {
                return Ok(());
            }
            let error = io::Error::last_os_error();
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
    }

    /// Takes the advisory lock, which lasts until the node is closed, if it is free.
    pub fn try_lock(&self) -> io::Result<bool> {
        // SAFETY: The call takes no pointer.
        if unsafe { libc::flock(self.file.as_raw_fd(), libc::LOCK_EX | libc::LOCK_NB) } == 0 {
            return Ok(true);
        }
        match io::Error::last_os_error() {
            error if error.kind() == io::ErrorKind::WouldBlock => Ok(false),
            error => Err(error),
        }
    }

    /// Waits for `events` on any of the nodes, a signal or the timeout. Returns what each reported.
    pub fn poll(nodes: &[&Node], events: i16, timeout: Option<Duration>) -> io::Result<Vec<i16>> {
        let mut set: Vec<_> = nodes
            .iter()
            .map(|node| libc::pollfd {
                fd: node.file.as_raw_fd(),
                events,
                revents: 0,
            })
            .collect();
        let timeout = timeout.map_or(-1, |timeout| timeout.as_millis() as i32);
        // SAFETY: The pointer and the length describe `set`.
        if unsafe { libc::poll(set.as_mut_ptr(), set.len() as libc::nfds_t, timeout) } < 0 {
            let error = io::Error::last_os_error();
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        Ok(set.iter().map(|entry| entry.revents).collect())
    }
}

/// Whether a system call's `errno` is the cause of `error`.
pub fn has_errno(error: &anyhow::Error, errno: i32) -> bool {
    let cause = error.root_cause().downcast_ref::<io::Error>();
    cause.and_then(io::Error::raw_os_error) == Some(errno)
}
