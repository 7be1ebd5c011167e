// SPDX-License-Identifier: GPL-2.0

//! Error numbers that compare by value and print by name.

use std::{fmt, io};

/// The error of a system call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Errno(pub i32);

/// The outcome of a system call.
pub type Result<T = (), E = Errno> = std::result::Result<T, E>;

macro_rules! errors {
    ($($name:ident)*) => {
        $(pub const $name: Errno = Errno(libc::$name);)*

        impl fmt::Debug for Errno {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match *self {
                    $($name => f.write_str(stringify!($name)),)*
                    Errno(other) => io::Error::from_raw_os_error(other).fmt(f),
                }
            }
        }
    };
}

errors! {
    EACCES EAGAIN EBUSY EINTR EINVAL EIO ENODATA ENODEV ENOENT ENOLCK ENOLINK
    ENOMEM ENOTTY ENXIO EPERM EPIPE ERANGE EREMOTEIO ETIMEDOUT
}

impl From<io::Error> for Errno {
    fn from(error: io::Error) -> Self {
        Errno(error.raw_os_error().unwrap_or(libc::EIO))
    }
}
