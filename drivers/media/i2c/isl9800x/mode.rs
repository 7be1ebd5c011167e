// SPDX-License-Identifier: GPL-2.0

//! Timings that the chip can sample, and the clamp, coast and bandwidth that suit them.

use core::ops::RangeInclusive;

use v4l2::timings::{presets, Timings};

use crate::variant::{self, Variant};

/// The active widths offered. The chip itself knows only the whole line.
pub(crate) const WIDTH: RangeInclusive<u32> = 16..=*variant::HTOTAL.end();
/// The active heights offered. The chip itself counts no lines.
pub(crate) const HEIGHT: RangeInclusive<u32> = 16..=8192;
/// Keeps a receiver's arithmetic on the vertical figures within 16 bits.
const MAX_LINES: u32 = u16::MAX as u32;

/// The latest start that registers 0x14 and 0x15 hold.
pub(crate) const MAX_CLAMP_POSITION: u16 = 0x1fff;
/// Anything narrower gives no clamp pulse.
pub(crate) const MIN_CLAMP_WIDTH: u8 = 2;
/// The widest setting of the input filter.
pub(crate) const MAX_BANDWIDTH: u8 = 7;

/// The limit that some timings break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unsupported {
    Size,
    PixelClock,
    SamplesPerLine,
    LineRate,
    Lines,
}

impl Unsupported {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Size => "the active size is out of range",
            Self::PixelClock => "the pixel clock is under 10 MHz or over the speed grade",
            Self::SamplesPerLine => "a line must have 512 to 16383 samples",
            Self::LineRate => "the line rate must be 10 to 150 kHz",
            Self::Lines => "a frame must have at most 65535 lines",
        }
    }
}

/// Where the black level is taken, in pixels from the trailing edge of HSYNC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Clamp {
    pub(crate) position: u16,
    pub(crate) width: u8,
}

/// The lines before and after VSYNC in which the PLL ignores its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Coast {
    pub(crate) before: u8,
    pub(crate) after: u8,
}

/// Timings that are within a part's limits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Mode {
    timings: Timings,
    pixel_clock_hz: u32,
    htotal: u16,
    lines: u32,
}

fn at_most_u8(value: u32) -> u8 {
    u8::try_from(value).unwrap_or(u8::MAX)
}

impl Mode {
    /// Checks `timings`, which may hold anything.
    pub(crate) fn new(timings: &Timings, variant: &Variant) -> Result<Self, Unsupported> {
        let mut t = *timings;
        if !t.interlaced {
            (t.il_vfrontporch, t.il_vsync, t.il_vbackporch) = (0, 0, 0);
        }
        if !WIDTH.contains(&t.width) || !HEIGHT.contains(&t.height) {
            return Err(Unsupported::Size);
        }

        let pixel_clock_hz = u32::try_from(t.pixelclock)
            .ok()
            .filter(|hz| (variant::MIN_PIXEL_CLOCK_HZ..=variant.max_pixel_clock_hz).contains(hz))
            .ok_or(Unsupported::PixelClock)?;

        let htotal = t.htotal();
        if !variant::HTOTAL.contains(&htotal) {
            return Err(Unsupported::SamplesPerLine);
        }
        if !variant::LINE_RATE_HZ.contains(&(pixel_clock_hz / htotal)) {
            return Err(Unsupported::LineRate);
        }

        let lines = t.vtotal();
        if lines > MAX_LINES {
            return Err(Unsupported::Lines);
        }

        Ok(Self {
            timings: t,
            pixel_clock_hz,
            htotal: htotal as u16,
            lines,
        })
    }

    /// 640x480 at 60 Hz, which the chip samples out of reset.
    pub(crate) fn vga(variant: &Variant) -> Option<Self> {
        let timings = presets().find(|preset| preset.cea861_vic == 1)?;
        Self::new(&timings, variant).ok()
    }

    pub(crate) fn timings(&self) -> &Timings {
        &self.timings
    }

    pub(crate) fn pixel_clock_hz(&self) -> u32 {
        self.pixel_clock_hz
    }

    /// Samples per line.
    pub(crate) fn htotal(&self) -> u16 {
        self.htotal
    }

    /// Whether the line count is that of 720p, 1080i or 1080p, whose sync on green is tri-level.
    pub(crate) fn is_hdtv(&self) -> bool {
        matches!(self.lines, 750 | 1125)
    }

    /// Whether the line count is at most that of 576-line television.
    pub(crate) fn is_sdtv(&self) -> bool {
        self.lines <= 625
    }

    /// A clamp early in the back porch, so that it stays on black when the timings overstate the
    /// porch. ABLC averages `ablc_pixels` from the same position.
    pub(crate) fn clamp(&self, trilevel: bool, ablc_pixels: u32) -> Clamp {
        /// What the chip leaves for the sync's edge to settle, by default.
        const MIN_MARGIN: u32 = 3;

        // The positive half of a tri-level pulse is as wide as the negative one.
        let first_black = if trilevel { self.timings.hsync } else { 0 };
        let black = self.timings.hbackporch.saturating_sub(first_black);
        let margin = (black / 8)
            .min(black.saturating_sub(ablc_pixels))
            .max(MIN_MARGIN);

        Clamp {
            position: (first_black + margin).min(MAX_CLAMP_POSITION.into()) as u16,
            width: at_most_u8(black / 3).max(MIN_CLAMP_WIDTH),
        }
    }

    /// Separate sync has a regular HSYNC throughout. Composite sync may have equalising pulses in
    /// both porches: three lines of them in television, beginning up to half a line early.
    pub(crate) fn coast(&self, composite: bool) -> Coast {
        const MAX_LINES: u8 = 4;

        let lines = |porch| match composite {
            true => at_most_u8(porch).saturating_add(1).min(MAX_LINES),
            false => 0,
        };
        Coast {
            before: lines(self.timings.vfrontporch),
            after: lines(self.timings.vbackporch),
        }
    }

    /// One step for each 20 MHz of pixel clock. The two documented steps, 100 MHz below a 30 MHz
    /// clock and 780 MHz from 150 MHz, each leave a pixel's edge time to settle.
    pub(crate) fn bandwidth(&self) -> u8 {
        let above_minimum = self.pixel_clock_hz - variant::MIN_PIXEL_CLOCK_HZ;
        at_most_u8(above_minimum / 20_000_000).min(MAX_BANDWIDTH)
    }
}
