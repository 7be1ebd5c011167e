// SPDX-License-Identifier: GPL-2.0

//! A simulated analog video capture board.

#![allow(dead_code)]

mod chip;
mod math;
mod text;

use kernel::prelude::*;

module! {
    type: AnalogSim,
    name: "analog_sim",
    description: "Simulated analog video capture board",
    license: "GPL",
}

struct AnalogSim;

impl kernel::Module for AnalogSim {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        Ok(Self)
    }
}
