// SPDX-License-Identifier: GPL-2.0

//! From a measured sync to the timings that it most likely belongs to.

use v4l2::{
    timings::{presets, Timings},
    uapi::{V4L2_DV_HSYNC_POS_POL, V4L2_DV_VSYNC_POS_POL},
};

use super::{
    measure::Measured,
    raster,
    time::{div_round, within_ppm},
};
use crate::variant::{Variant, LINE_RATE_HZ};

pub(super) const PS_PER_SECOND: u64 = 1_000_000_000_000;
/// VESA allows clocks 0.5 % off, and television rates come 0.1 % slower as well.
const RATE_TOLERANCE_PPM: u64 = 7000;
/// A mode keeps its own clock while the source is this near, as 59.94 Hz is to 60 Hz.
const NOMINAL_PPM: u64 = 1300;
/// Timings stand until the source has drifted this far from them.
const DRIFT_PPM: u64 = 1800;

/// The two 70 Hz modes of the VGA, which V4L2 has no presets for.
fn vga_modes() -> [Timings; 2] {
    [
        vga(
            28_322_000,
            [720, 18, 108, 54],
            [400, 12, 35],
            V4L2_DV_VSYNC_POS_POL,
        ),
        vga(
            25_175_000,
            [640, 16, 96, 48],
            [350, 37, 60],
            V4L2_DV_HSYNC_POS_POL,
        ),
    ]
}

fn vga(pixelclock: u64, h: [u32; 4], v: [u32; 3], polarities: u32) -> Timings {
    Timings {
        pixelclock,
        polarities,
        width: h[0],
        hfrontporch: h[1],
        hsync: h[2],
        hbackporch: h[3],
        height: v[0],
        vfrontporch: v[1],
        vsync: 2,
        vbackporch: v[2],
        ..Timings::default()
    }
}

/// How timings were arrived at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    /// A known mode has this very sync.
    Table,
    /// The sync is that of a CVT or GTF mode.
    Formula,
    /// Only the line count and the rate are real.
    Guess,
}

/// A measured sync and its timings.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub(super) sync: Measured,
    timings: Timings,
    origin: Origin,
}

/// The length of `pixels` of `timings`, in picoseconds.
fn duration_ps(timings: &Timings, pixels: u32) -> u64 {
    let length = u64::from(pixels).saturating_mul(PS_PER_SECOND);
    div_round(length, timings.pixelclock)
}

/// The pixel clock that fits `htotal` pixels into a measured line. The error of measuring does not
/// push a source that is right at a limit of the line rate beyond it.
pub(super) fn pixelclock(sync: &Measured, htotal: u32) -> u64 {
    let htotal = u64::from(htotal);
    let clock = div_round(htotal.saturating_mul(PS_PER_SECOND), sync.line_ps.into());
    let at = |rate: &u32| htotal * u64::from(*rate);
    let allowed = clock
        .max(at(LINE_RATE_HZ.start()))
        .min(at(LINE_RATE_HZ.end()));
    if within_ppm(clock, allowed, 200) {
        allowed
    } else {
        clock
    }
}

/// `timings` at the measured line rate, unless their own is as good.
fn retimed(mut timings: Timings, sync: &Measured) -> Timings {
    let measured = pixelclock(sync, timings.htotal());
    if !within_ppm(measured, timings.pixelclock, NOMINAL_PPM) {
        timings.pixelclock = measured;
    }
    timings
}

pub(super) fn hsync_ns(timings: &Timings) -> u64 {
    div_round(duration_ps(timings, timings.hsync), 1000)
}

fn hsync_error(timings: &Timings, sync: &Measured) -> u64 {
    hsync_ns(timings).abs_diff(sync.hsync_ns.into())
}

/// Whether there are enough lines in a field for a picture.
pub(super) fn is_video(sync: &Measured) -> bool {
    let field = sync.lines >> u32::from(sync.interlaced);
    (100..=4096).contains(&field) && sync.vsync_lines() < field / 4
}

/// Whether `timings` have the measured lines and interlace, and the line rate within `ppm`.
fn same_scan(timings: &Timings, sync: &Measured, ppm: u64) -> bool {
    timings.vtotal() == sync.lines
        && timings.interlaced == sync.interlaced
        && within_ppm(
            sync.line_ps.into(),
            duration_ps(timings, timings.htotal()),
            ppm,
        )
}

/// How far the VSYNC width and the polarities of `timings` are from the measured ones.
fn mismatch(timings: &Timings, sync: &Measured) -> u32 {
    let polarities = sync.polarities.unwrap_or(timings.polarities);
    timings.vsync.abs_diff(sync.vsync_lines()) + (timings.polarities ^ polarities).count_ones()
}

fn known_modes(sync: &Measured) -> impl Iterator<Item = Timings> + '_ {
    presets()
        .chain(vga_modes())
        .filter(|mode| same_scan(mode, sync, RATE_TOLERANCE_PPM))
}

/// If only the HSYNC width tells two known modes apart: how wrong the measured one may be.
pub(super) fn hsync_margin(sync: &Measured) -> Option<u64> {
    let widths = known_modes(sync).filter(|mode| mismatch(mode, sync) == 0);
    let mut widths = widths.map(|mode| hsync_ns(&mode));
    let first = widths.next()?;
    let second = widths.find(|&width| !within_ppm(width, first, 200_000))?;
    // A width that is halfway must not keep the measurement going for ever.
    let margin = ((first + second) / 2).abs_diff(sync.hsync_ns.into());
    let gap = first.abs_diff(second);
    Some(margin.max(gap / 4).min(gap / 2))
}

impl Mode {
    /// Tries the known modes, then CVT and GTF, then known modes with other sync pulses, and last
    /// makes up a raster.
    pub(super) fn identify(sync: &Measured, variant: Variant) -> Self {
        let mode = |timings, origin| Self {
            sync: *sync,
            timings,
            origin,
        };
        // Of two modes with one sync the taller shows the whole picture of either.
        let nearest = known_modes(sync).min_by_key(|known| {
            let width = hsync_error(known, sync);
            (mismatch(known, sync), width, u32::MAX - known.height)
        });

        if let Some(known) = nearest.filter(|known| mismatch(known, sync) == 0) {
            return mode(retimed(known, sync), Origin::Table);
        }
        if let Some(timings) = raster::from_formula(sync) {
            return mode(timings, Origin::Formula);
        }
        let Some(mut known) = nearest else {
            return mode(raster::generic(sync, variant), Origin::Guess);
        };
        known.polarities = sync.polarities.unwrap_or(known.polarities);
        mode(retimed(known, sync), Origin::Guess)
    }

    /// Whether `later` comes from the same source, so that its differences are only noise.
    pub(super) fn repeats(&self, later: &Self) -> bool {
        let raster = |mode: &Self| Timings {
            pixelclock: 0,
            ..mode.timings
        };
        same_scan(&self.timings, &later.sync, DRIFT_PPM)
            && if self.origin == Origin::Table && later.origin == Origin::Table {
                raster(self) == raster(later)
            } else {
                self.sync.has_pulses_of(&later.sync)
            }
    }

    /// The `preferred` timings if nothing in the sync speaks for this mode and against them, and
    /// otherwise this mode's.
    pub(super) fn or_twin(&self, preferred: Option<&Timings>) -> Timings {
        let (own, sync) = (&self.timings, &self.sync);
        let same_pulses = |other: &Timings| {
            mismatch(other, sync) == 0
                && (within_ppm(hsync_ns(other), hsync_ns(own), 250_000)
                    || hsync_error(other, sync) <= hsync_error(own, sync))
        };
        preferred
            .filter(|other| same_scan(other, sync, RATE_TOLERANCE_PPM))
            .filter(|other| self.origin == Origin::Guess || same_pulses(other))
            .map_or(*own, |twin| retimed(*twin, sync))
    }
}
