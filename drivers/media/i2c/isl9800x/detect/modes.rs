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
use crate::variant::LINE_RATE_HZ;

const PS_PER_SECOND: u64 = 1_000_000_000_000;
/// VESA allows clocks 0.5 % off, and television rates come 0.1 % slower as well.
const RATE_TOLERANCE_PPM: u64 = 7000;

/// What a part can sample.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// In Hz.
    pub(crate) max_pixelclock: u32,
}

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
pub(super) enum Origin {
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
    pub(super) timings: Timings,
    pub(super) origin: Origin,
}

/// The length of `pixels` of `timings`, in picoseconds.
pub(super) fn duration_ps(timings: &Timings, pixels: u32) -> u64 {
    let length = u64::from(pixels).saturating_mul(PS_PER_SECOND);
    div_round(length, timings.pixelclock)
}

/// The pixel clock that fits `htotal` pixels into a measured line.
pub(super) fn pixelclock(sync: &Measured, htotal: u32) -> u64 {
    let pixels = u64::from(htotal).saturating_mul(PS_PER_SECOND);
    div_round(pixels, sync.line_ps.into())
}

fn hsync_ps(timings: &Timings) -> u64 {
    duration_ps(timings, timings.hsync)
}

/// Whether there are enough lines in a field for a picture.
pub(super) fn is_video(sync: &Measured) -> bool {
    let field = sync.lines >> u32::from(sync.interlaced);
    (100..=4096).contains(&field) && sync.vsync_lines() < field / 4
}

/// Whether `timings` have the measured lines, interlace and line rate.
fn same_scan(timings: &Timings, sync: &Measured) -> bool {
    timings.vtotal() == sync.lines
        && timings.interlaced == sync.interlaced
        && within_ppm(
            sync.line_ps.into(),
            duration_ps(timings, timings.htotal()),
            RATE_TOLERANCE_PPM,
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
        .filter(|mode| same_scan(mode, sync))
}

/// If only the HSYNC width tells two known modes apart: how wrong the measured one may be.
pub(super) fn hsync_margin(sync: &Measured) -> Option<u64> {
    let widths = known_modes(sync).filter(|mode| mismatch(mode, sync) == 0);
    let mut widths = widths.map(|mode| div_round(hsync_ps(&mode), 1000));
    let first = widths.next()?;
    let second = widths.find(|&width| !within_ppm(width, first, 200_000))?;
    // A width that is halfway must not keep the measurement going for ever.
    let margin = ((first + second) / 2).abs_diff(sync.hsync_ns.into());
    Some(margin.clamp(first.abs_diff(second) / 4, first.abs_diff(second) / 2))
}

impl Mode {
    /// Tries the known modes, then CVT and GTF, then known modes with other sync pulses, and last
    /// makes up a raster.
    pub(super) fn identify(sync: &Measured, limits: Limits) -> Self {
        let mode = |timings, origin| Self {
            sync: *sync,
            timings,
            origin,
        };
        // Of two modes with one sync the taller shows the whole picture of either.
        let nearest = known_modes(sync).min_by_key(|known| {
            let width = div_round(hsync_ps(known), 1000).abs_diff(sync.hsync_ns.into());
            (mismatch(known, sync), width, u32::MAX - known.height)
        });

        if let Some(known) = nearest.filter(|known| mismatch(known, sync) == 0) {
            return mode(known, Origin::Table);
        }
        if let Some(timings) = raster::from_formula(sync) {
            return mode(timings, Origin::Formula);
        }
        let Some(mut known) = nearest else {
            return mode(raster::generic(sync, limits), Origin::Guess);
        };
        known.polarities = sync.polarities.unwrap_or(known.polarities);
        let measured_clock = pixelclock(sync, known.htotal());
        if !within_ppm(measured_clock, known.pixelclock, 1200) {
            known.pixelclock = measured_clock;
        }
        mode(known, Origin::Guess)
    }

    /// Whether `other` comes from the same source, so that its differences are only noise.
    pub(super) fn repeats(&self, other: &Self) -> bool {
        if self.origin == Origin::Table && other.origin == Origin::Table {
            self.timings == other.timings
        } else {
            self.sync.repeats(&other.sync)
        }
    }

    /// Whether nothing in the sync speaks for this mode and against `other`.
    pub(super) fn is_twin(&self, other: &Timings) -> bool {
        same_scan(other, &self.sync)
            && (self.origin == Origin::Guess
                || (mismatch(other, &self.sync) == 0
                    && within_ppm(hsync_ps(other), hsync_ps(&self.timings), 250_000)))
    }

    pub(super) fn is_within(&self, limits: Limits) -> bool {
        let rate = div_round(PS_PER_SECOND, self.sync.line_ps.into());
        self.timings.pixelclock <= limits.max_pixelclock.into()
            && u32::try_from(rate).is_ok_and(|rate| LINE_RATE_HZ.contains(&rate))
    }

    /// Whether this is one of the HDTV modes, which come with tri-level sync on green.
    pub(super) fn is_hdtv(&self) -> bool {
        self.origin == Origin::Table && matches!(self.sync.lines, 750 | 1125)
    }
}
