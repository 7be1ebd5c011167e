// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers for a V4L2 subdevice with one source pad on an I2C bus.
//!
//! A driver implements [`Driver`] and declares itself with [`module_subdev_driver!`]. The wrappers
//! call it under one lock, and never after the device is unbound, so it needs neither `unsafe` nor
//! locking of its own.
//!
//! The crate also holds what such a driver needs and the `kernel` crate lacks: [`regmap`],
//! [`gpio`], [`irq`], [`power`] and a worker ([`Driver::work`], [`Waker`]).

mod bindings;
mod context;
pub mod controls;
mod driver;
mod event;
pub mod format;
pub mod fwnode;
pub mod gpio;
pub mod irq;
pub mod log;
pub mod math;
mod node;
mod ops;
mod pm;
pub mod power;
mod probe;
mod registration;
pub mod regmap;
pub mod shadow;
mod subdev;
pub mod time;
pub mod timings;
mod worker;

/// The constants of the V4L2 and media controller headers, under their C names.
pub mod uapi {
    pub use crate::bindings::media::*;
}

pub use context::Context;
pub use driver::{Driver, StdId};
pub use format::State;
pub use pm::Awake;
pub use probe::Probe;
pub use registration::Adapter;
pub use worker::Waker;

use kernel::prelude::*;

struct Library;

impl kernel::Module for Library {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        Ok(Self)
    }
}

module! {
    type: Library,
    name: "v4l2_rust",
    description: "Rust wrappers for V4L2 subdevices",
    license: "GPL",
}
