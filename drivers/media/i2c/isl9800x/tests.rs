// SPDX-License-Identifier: GPL-2.0

//! KUnit tests. Expected bytes are worked out from the datasheets' register lists.

mod arithmetic;
mod recorder;
mod sequences;

use kernel::prelude::*;
use v4l2::timings::{presets, Timings};

use crate::{
    mode::Mode,
    settings::Settings,
    variant::{Part, Variant},
    wiring::Wiring,
};

const ISL98001: Wiring = Wiring::new(Variant::new(Part::Isl98001, 275));
const ISL98002: Wiring = Wiring::new(Variant::new(Part::Isl98002, 170));

/// The first preset of this size.
fn preset(width: u32, height: u32) -> Result<Timings> {
    let found = presets().find(|t| (t.width, t.height) == (width, height));
    found.ok_or(ENOENT)
}

/// The default settings for `timings`.
fn settings_for(timings: &Timings) -> Result<Settings> {
    let mode = Mode::new(timings, &ISL98001.variant).map_err(|_| EINVAL)?;
    Ok(Settings::new(mode))
}

/// The settings after probe.
fn vga() -> Result<Settings> {
    Mode::vga(&ISL98001.variant)
        .map(Settings::new)
        .ok_or(EINVAL)
}
