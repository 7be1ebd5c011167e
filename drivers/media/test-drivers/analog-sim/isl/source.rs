// SPDX-License-Identifier: GPL-2.0

//! What is plugged into an input: a raster, a kind of sync, and analog levels.

use crate::math::hash;

/// The wires that carry the sync.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SyncKind {
    Separate,
    /// Both syncs on the HSYNC wire.
    Composite,
    Green,
    /// On green, each pulse followed by a positive one of the same width.
    Trilevel,
}

/// How composite sync marks the lines within its vertical pulse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Serration {
    /// Broad pulses, whose leading edges keep the line's rhythm.
    Normal,
    /// One long pulse.
    None,
    /// The line pulses, inverted.
    Xor,
}

/// One direction of a raster, counted from the first visible pixel or line.
///
/// `0 < active <= sync_start < sync_end <= total`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Axis {
    pub(super) active: u32,
    pub(super) sync_start: u32,
    pub(super) sync_end: u32,
    pub(super) total: u32,
    /// The sync pulse is high.
    pub(super) positive: bool,
}

impl Axis {
    pub(super) fn front_porch(&self) -> u32 {
        self.sync_start - self.active
    }

    pub(super) fn sync(&self) -> u32 {
        self.sync_end - self.sync_start
    }

    pub(super) fn back_porch(&self) -> u32 {
        self.total - self.sync_end
    }
}

/// A video source. Levels are ADC codes at unity gain, so 255 is 0.7 V.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Source {
    pub(super) clock_hz: u32,
    pub(super) h: Axis,
    /// Lines of a frame, which are half lines of a field where the source is interlaced.
    pub(super) v: Axis,
    pub(super) interlaced: bool,
    pub(super) sync: SyncKind,
    pub(super) serration: Serration,
    /// Half-line pulses on each side of the vertical sync, where not the usual number.
    pub(super) equalising: Option<u8>,
    /// The depth of sync on green.
    pub(super) sync_mv: u16,
    pub(super) ypbpr: bool,
    pub(super) macrovision: bool,
    /// The picture on green passes for sync.
    pub(super) false_sog: bool,
    pub(super) unstable: bool,
    pub(super) phase: Option<u8>,
    pub(super) black: [u16; 3],
    pub(super) white: [u16; 3],
}

impl Source {
    pub(super) const STANDARD_SYNC_MV: u16 = 300;
    pub(super) const STANDARD_BLACK: [u16; 3] = [0; 3];
    pub(super) const STANDARD_WHITE: [u16; 3] = [255; 3];

    /// A clean RGB source with separate sync.
    pub(super) fn new(clock_hz: u32, h: Axis, v: Axis) -> Self {
        Self {
            clock_hz,
            h,
            v,
            interlaced: false,
            sync: SyncKind::Separate,
            serration: Serration::Normal,
            equalising: None,
            sync_mv: Self::STANDARD_SYNC_MV,
            ypbpr: false,
            macrovision: false,
            false_sog: false,
            unstable: false,
            phase: None,
            black: Self::STANDARD_BLACK,
            white: Self::STANDARD_WHITE,
        }
    }

    pub(super) fn sync_on_green(&self) -> bool {
        matches!(self.sync, SyncKind::Green | SyncKind::Trilevel)
    }

    /// The sampling phase that hits the middle of each pixel.
    ///
    /// A real source's skew between sync and video is its own, so it follows from the timings.
    pub(super) fn best_phase(&self) -> u8 {
        let raster = (u64::from(self.h.total) << 48) | (u64::from(self.v.total) << 32);
        let skew = hash(raster | u64::from(self.clock_hz)) as u8 % 64;
        self.phase.unwrap_or(skew)
    }

    /// Whole lines from the start of a field's vertical sync to its first visible one.
    pub(super) fn top_lines(&self) -> u32 {
        (self.v.total - self.v.sync_start) >> u32::from(self.interlaced)
    }
}
