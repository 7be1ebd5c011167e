// SPDX-License-Identifier: GPL-2.0

//! Renesas (Intersil) ISL98001 and ISL98002 triple video digitizers.

#![forbid(unsafe_code)]
#![allow(dead_code)]

use kernel::prelude::*;

mod regs;
mod variant;

module! {
    type: Isl9800xModule,
    name: "isl9800x",
    description: "ISL98001 and ISL98002 video digitizer driver",
    license: "GPL",
}

struct Isl9800xModule;

impl kernel::Module for Isl9800xModule {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        Ok(Self)
    }
}
