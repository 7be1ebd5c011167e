// SPDX-License-Identifier: GPL-2.0

//! What the guest tests use to reach the drivers and the simulated board.
//!
//! A test is a plain function that fails by panicking. Calls into a driver
//! return a [`Result`], since their errors are under test. Everything else
//! panics with the cause.

pub mod bench;
pub mod capture;
pub mod chip;
pub mod command;
pub mod controls;
pub mod errno;
pub mod events;
pub mod frame;
pub mod gpio;
pub mod kernel;
pub mod manual;
pub mod node;
pub mod random;
pub mod runner;
pub mod sim;
pub mod time;
pub mod timings;
pub mod uapi;

/// Everything that a test usually needs.
pub mod prelude {
    pub use crate::capture::Stream;
    pub use crate::chip::Chip;
    pub use crate::command::{compliance, run, sh, try_run};
    pub use crate::controls::Control;
    pub use crate::errno::*;
    pub use crate::frame::Frame;
    pub use crate::kernel::{self, Log};
    pub use crate::node::Node;
    pub use crate::random::{pick, rng, rounds, Rng};
    pub use crate::runner::Group;
    pub use crate::sim::{Registers, Sim};
    pub use crate::time::{ms, now, secs, sleep_ms, timed, wait_until};
    pub use crate::timings::{SVGA, VGA, XGA};
    pub use crate::uapi::{self, Event, MbusFormat, Rect, Timings};
    pub use crate::{note, tests};
}
