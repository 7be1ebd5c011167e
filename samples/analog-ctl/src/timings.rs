// SPDX-License-Identifier: GPL-2.0

//! DV timings, and the two ways in which the tool changes them: the clock and the window.

use anyhow::{Context, Result};
use std::fmt;
use v4l2r::bindings::{
    v4l2_fract, V4L2_DV_FL_FIRST_FIELD_EXTRA_LINE, V4L2_DV_FL_HALF_LINE, V4L2_DV_FL_IS_CE_VIDEO,
};

/// The flags that describe the signal itself, and not the standard that it comes from.
const SIGNAL_FLAGS: u32 =
    V4L2_DV_FL_HALF_LINE | V4L2_DV_FL_IS_CE_VIDEO | V4L2_DV_FL_FIRST_FIELD_EXTRA_LINE;
/// By the value of `polarities`.
const POLARITIES: [&str; 4] = [
    "-hsync -vsync",
    "-hsync +vsync",
    "+hsync -vsync",
    "+hsync +vsync",
];
/// Two measurements of one source differ by the error of the board's clock and little more.
const LINE_RATE_TOLERANCE: f64 = 0.01;

/// `struct v4l2_bt_timings`, not packed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timings {
    pub width: u32,
    pub height: u32,
    pub interlaced: u32,
    pub polarities: u32,
    pub pixelclock: u64,
    pub hfrontporch: u32,
    pub hsync: u32,
    pub hbackporch: u32,
    pub vfrontporch: u32,
    pub vsync: u32,
    pub vbackporch: u32,
    pub il_vfrontporch: u32,
    pub il_vsync: u32,
    pub il_vbackporch: u32,
    pub standards: u32,
    pub flags: u32,
    pub picture_aspect: v4l2_fract,
    pub cea861_vic: u8,
    pub hdmi_vic: u8,
}

/// A stretch of samples after HSYNC, or of a field's lines after VSYNC.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub start: u32,
    pub length: u32,
}

impl Span {
    pub fn end(self) -> u32 {
        self.start + self.length
    }
}

impl Timings {
    /// The lengths in samples and lines, by the names that V4L2 gives them.
    pub fn lengths_mut(&mut self) -> [(&'static str, &mut u32); 11] {
        [
            ("width", &mut self.width),
            ("hfrontporch", &mut self.hfrontporch),
            ("hsync", &mut self.hsync),
            ("hbackporch", &mut self.hbackporch),
            ("height", &mut self.height),
            ("vfrontporch", &mut self.vfrontporch),
            ("vsync", &mut self.vsync),
            ("vbackporch", &mut self.vbackporch),
            ("il_vfrontporch", &mut self.il_vfrontporch),
            ("il_vsync", &mut self.il_vsync),
            ("il_vbackporch", &mut self.il_vbackporch),
        ]
    }

    pub fn polarity_names(&self) -> &'static str {
        POLARITIES[self.polarities as usize % POLARITIES.len()]
    }

    pub fn polarities_named(names: &str) -> Option<u32> {
        let names = names.to_lowercase();
        let fits = |known: &&str| known.split(' ').eq(names.split_whitespace());
        POLARITIES.iter().position(fits).map(|index| index as u32)
    }

    pub fn signal_flags(&self) -> u32 {
        self.flags & SIGNAL_FLAGS
    }

    pub fn samples_per_line(&self) -> u32 {
        self.width + self.hfrontporch + self.hsync + self.hbackporch
    }

    /// Lines in a frame, blanking included.
    pub fn lines(&self) -> u32 {
        let second = self.il_vfrontporch + self.il_vsync + self.il_vbackporch;
        let blanking = self.vfrontporch + self.vsync + self.vbackporch;
        self.height + blanking + if self.is_interlaced() { second } else { 0 }
    }

    pub fn is_interlaced(&self) -> bool {
        self.interlaced != 0
    }

    /// Fields in a frame.
    pub fn fields(&self) -> u32 {
        1 + u32::from(self.is_interlaced())
    }

    pub fn line_rate_hz(&self) -> f64 {
        self.pixelclock as f64 / f64::from(self.samples_per_line().max(1))
    }

    pub fn field_rate_hz(&self) -> f64 {
        self.line_rate_hz() * f64::from(self.fields()) / f64::from(self.lines().max(1))
    }

    /// Whether both describe the same lines at the same rate, however they are sampled.
    pub fn same_scan(&self, other: &Self) -> bool {
        self.lines() == other.lines()
            && self.is_interlaced() == other.is_interlaced()
            && (self.line_rate_hz() / other.line_rate_hz() - 1.0).abs() <= LINE_RATE_TOLERANCE
    }

    /// Whether the sync pulses give no way to tell the two apart.
    pub fn same_sync(&self, other: &Self) -> bool {
        self.same_scan(other) && (self.polarities, self.vsync) == (other.polarities, other.vsync)
    }

    pub fn columns(&self) -> Span {
        Span {
            start: self.hbackporch,
            length: self.width,
        }
    }

    pub fn rows(&self) -> Span {
        Span {
            start: self.vbackporch,
            length: self.height / self.fields(),
        }
    }

    /// The same figures with no claim to be a standard's.
    pub fn custom(&self) -> Self {
        Self {
            standards: 0,
            flags: self.signal_flags(),
            picture_aspect: v4l2_fract::default(),
            cea861_vic: 0,
            hdmi_vic: 0,
            ..*self
        }
    }

    /// The same part of the same signal, at `samples` samples per line.
    pub fn resampled(&self, samples: u32) -> Self {
        let (old, new) = (
            u64::from(self.samples_per_line().max(1)),
            u64::from(samples),
        );
        if old == new {
            return *self;
        }
        let scale = |value: u64| (value * new + old / 2) / old;
        // Scaling the boundaries, not the lengths, keeps the sum exact.
        let left = scale(self.hbackporch.into()) as u32;
        let right = scale(self.columns().end().into()) as u32;
        let sync = scale((self.columns().end() + self.hfrontporch).into()) as u32;
        Self {
            pixelclock: scale(self.pixelclock),
            hbackporch: left,
            width: right - left,
            hfrontporch: sync - right,
            hsync: samples - sync,
            ..self.custom()
        }
    }

    /// The same clock and totals with another active area. The front porches make up the
    /// difference, and then HSYNC.
    pub fn with_window(&self, columns: Span, rows: Span) -> Result<Self> {
        if (columns, rows) == (self.columns(), self.rows()) {
            return Ok(*self);
        }
        let moved = || {
            let behind = self.samples_per_line().checked_sub(columns.end())?;
            let hsync = self.hsync.min(behind);
            let below = |porch: u32| (porch + self.rows().end()).checked_sub(rows.end());
            let mut new = Self {
                hbackporch: columns.start,
                width: columns.length,
                hfrontporch: behind - hsync,
                hsync,
                vbackporch: rows.start,
                height: rows.length * self.fields() + self.height % self.fields(),
                vfrontporch: below(self.vfrontporch)?,
                ..self.custom()
            };
            if self.is_interlaced() {
                new.il_vbackporch =
                    (self.il_vbackporch + rows.start).checked_sub(self.vbackporch)?;
                new.il_vfrontporch = below(self.il_vfrontporch)?;
            }
            Some(new)
        };
        moved().context("the picture does not fit between the sync pulses")
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let scan = if self.is_interlaced() { 'i' } else { 'p' };
        write!(
            f,
            "{}x{}{scan}{:.2} ({} samples, {} lines, {:.3} MHz)",
            self.width,
            self.height,
            self.field_rate_hz(),
            self.samples_per_line(),
            self.lines(),
            self.pixelclock as f64 / 1e6
        )
    }
}
