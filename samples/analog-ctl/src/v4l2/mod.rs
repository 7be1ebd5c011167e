// SPDX-License-Identifier: GPL-2.0

//! The parts of the public V4L2 and media controller interfaces that the tool uses, on `v4l2r`.
//!
//! `unsafe` is in two places: `extra` makes the calls that the crate lacks, and `convert` reads the
//! unions of its structures.

#[allow(unsafe_code)]
mod convert;
#[allow(unsafe_code)]
mod extra;
mod graph;
mod node;
mod pipeline;
mod standard;
mod stream;
mod subdev;
mod video;

pub use node::has_errno;
pub use pipeline::{Formats, Pipeline};
pub use standard::Standard;
pub use subdev::{Controls, Mode, Range, Signal, Subdev};
pub use v4l2r::nix::errno::Errno;
