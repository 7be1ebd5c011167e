// SPDX-License-Identifier: GPL-2.0

//! The parts of the public V4L2 and media controller interfaces that the tool uses.
//!
//! The published V4L2 crates either stop short of subdevices, DV timings and the media graph or
//! need libclang to build, so the few ioctls are declared here. All `unsafe` is in this module.

#![allow(unsafe_code)]

mod abi;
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
