// SPDX-License-Identifier: GPL-2.0

//! KUnit tests. They drive the whole detector with synthetic waveforms on its pins.

mod behaviour;
mod bench;
mod sources;
mod sweeps;
mod wave;

use kernel::prelude::*;
use v4l2::timings::{presets, Timings};

use self::wave::Wave;
use super::{
    machine::Signal,
    time::{div, within_ppm},
};

/// The presets that the fastest part can sample.
fn presets_in_range() -> impl Iterator<Item = Timings> {
    presets().filter(|t| t.pixelclock <= (t.htotal() * 150_000).min(275_000_000).into())
}

/// The first preset of this size with about this many frames per second.
fn preset(width: u32, height: u32, rate: u64) -> Timings {
    let frame_rate = |t: &Timings| div(t.pixelclock * 2, (t.htotal() * t.vtotal()).into());
    let fits = |t: &Timings| {
        (t.width, t.height, t.interlaced) == (width, height, false)
            && frame_rate(t).div_ceil(2) == rate
    };
    presets().find(fits).unwrap_or_default()
}

/// The interlaced preset of this height that comes last, which has the higher rate.
fn interlaced_preset(height: u32) -> Timings {
    let fitting = presets().filter(|t| t.interlaced && t.height == height);
    fitting.last().unwrap_or_default()
}

/// Whether `signal` is locked to timings that are `right`. Logs the case if not.
fn locked(wave: &Wave, signal: Option<Signal>, right: impl FnOnce(&Timings) -> bool) -> bool {
    let passed = matches!(&signal, Some(Signal::Locked(timings)) if right(timings));
    if !passed {
        pr_err!("{:?}\n", wave);
        pr_err!("gave {:?}\n", signal);
    }
    passed
}

/// Whether `timings` have the lines and interlace of `wave`, and its line rate within 0.2 %.
fn keeps_scan(timings: &Timings, wave: &Wave) -> bool {
    let line_ps = div(
        u64::from(timings.htotal()) * 1_000_000_000_000,
        timings.pixelclock,
    );
    (timings.vtotal(), timings.interlaced) == (wave.lines, wave.interlaced)
        && within_ppm(line_ps, wave.line_ps, 2000)
}
