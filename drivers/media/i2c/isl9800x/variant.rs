// SPDX-License-Identifier: GPL-2.0

//! What differs from part to part, and the limits that all share.

use core::ops::RangeInclusive;

/// The slowest conversion rate.
pub(crate) const MIN_PIXEL_CLOCK_HZ: u32 = 10_000_000;
/// The samples per line that the PLL takes.
pub(crate) const HTOTAL: RangeInclusive<u32> = 0x200..=0x3fff;
/// The line rates that the PLL locks to.
pub(crate) const LINE_RATE_HZ: RangeInclusive<u32> = 10_000..=150_000;
/// The rates of a crystal or of a clock on XTALIN.
pub(crate) const XTAL_HZ: RangeInclusive<u32> = 23_000_000..=33_500_000;

/// The two chips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// Two full inputs, a secondary data bus, XCLKOUT and VSOUT.
    Isl98001,
    /// None of those, and channel 2 takes sync on green only.
    Isl98002,
}

/// One of the two analog inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channel {
    One,
    Two,
}

/// A part in one speed grade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Variant {
    pub(crate) part: Part,
    pub(crate) max_pixel_clock_hz: u32,
}

impl Variant {
    /// The `part` whose name ends in `-<grade_mhz>`.
    pub(crate) const fn new(part: Part, grade_mhz: u32) -> Self {
        Self {
            part,
            max_pixel_clock_hz: grade_mhz * 1_000_000,
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        match self.part {
            Part::Isl98001 => "ISL98001",
            Part::Isl98002 => "ISL98002",
        }
    }

    /// Whether `channel` has HSYNC and VSYNC pins besides its sync-on-green pin.
    pub(crate) fn has_sync_pins(&self, channel: Channel) -> bool {
        self.part == Part::Isl98001 || channel == Channel::One
    }
}
