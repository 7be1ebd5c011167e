// SPDX-License-Identifier: GPL-2.0

//! The sync waveforms of a source, as the datasheet describes HSYNCOUT and VSYNCOUT.

use v4l2::{
    timings::Timings,
    uapi::{V4L2_DV_HSYNC_POS_POL, V4L2_DV_VSYNC_POS_POL},
};

use super::{
    super::{status::SyncSource, time::div},
    sources::{Machine, Modeline},
};

/// How composite sync marks the vertical interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Serration {
    /// Broad pulses that start where lines do.
    Normal,
    /// One long pulse.
    None,
    /// HSYNC, inverted.
    Xor,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Wave {
    pub(super) line_ps: u64,
    pub(super) lines: u32,
    pub(super) interlaced: bool,
    pub(super) hsync_ps: u64,
    pub(super) vsync_half_lines: u64,
    pub(super) polarities: u32,
    pub(super) carrier: SyncSource,
    pub(super) trilevel: bool,
    /// Half-line pulses on each side of composite vertical sync.
    pub(super) equalising: u64,
    pub(super) serration: Serration,
    /// How far into its frame the source is at time 0.
    pub(super) phase_ns: u64,
}

fn picoseconds(dots: u32, clock_hz: u64) -> u64 {
    div(u64::from(dots) * 1_000_000_000_000, clock_hz)
}

impl Wave {
    fn new(line_ps: u64, lines: u32, hsync_ps: u64, vsync: u32, polarities: u32) -> Self {
        Self {
            line_ps,
            lines,
            interlaced: false,
            hsync_ps,
            vsync_half_lines: u64::from(vsync) * 2,
            polarities,
            carrier: SyncSource::Separate,
            trilevel: false,
            equalising: 0,
            serration: Serration::Normal,
            phase_ns: 0,
        }
    }

    pub(super) fn of_timings(t: &Timings) -> Self {
        let length = |dots| picoseconds(dots, t.pixelclock);
        let (line, hsync) = (length(t.htotal()), length(t.hsync));
        Self {
            interlaced: t.interlaced,
            ..Self::new(line, t.vtotal(), hsync, t.vsync, t.polarities)
        }
    }

    pub(super) fn of_modeline(&(khz, h, v): &Modeline, polarities: u32) -> Self {
        let length = |dots| picoseconds(dots, u64::from(khz) * 1000);
        Self::new(
            length(h[3]),
            v[3],
            length(h[2] - h[1]),
            v[2] - v[1],
            polarities,
        )
    }

    /// The table has no pulse widths: these are television's, 1/14 of a line and three lines.
    pub(super) fn of_machine(&(_, clock, dots, lines, sync): &Machine) -> Self {
        let line = picoseconds(dots, u64::from(clock) * 4);
        let flag = |place, flag| u32::from(sync.as_bytes().get(place) == Some(&b'+')) * flag;
        let polarities = flag(0, V4L2_DV_HSYNC_POS_POL) | flag(1, V4L2_DV_VSYNC_POS_POL);
        let wave = Self {
            interlaced: sync.ends_with('i'),
            ..Self::new(line, lines, div(line, 14), 3, polarities)
        };
        wave.on(match sync.as_bytes()[0] {
            b'c' => SyncSource::Composite,
            b'g' => SyncSource::Green,
            _ => SyncSource::Separate,
        })
    }

    /// The same timings on `carrier`. Interlaced composite sync gets equalising pulses.
    pub(super) fn on(self, carrier: SyncSource) -> Self {
        let equalised = self.interlaced && carrier != SyncSource::Separate;
        Self {
            carrier,
            equalising: if equalised { 6 } else { 0 },
            ..self
        }
    }

    /// The same source with a clock that is `ppm` fast.
    pub(super) fn fast_by(self, ppm: i64) -> Self {
        let scale = |length| div(length * 1_000_000, (1_000_000 + ppm) as u64);
        Self {
            line_ps: scale(self.line_ps),
            hsync_ps: scale(self.hsync_ps),
            ..self
        }
    }

    fn field_half_lines(&self) -> u64 {
        u64::from(self.lines) << u32::from(!self.interlaced)
    }

    pub(super) fn field_ns(&self) -> u64 {
        div(self.field_half_lines() * self.line_ps, 2000)
    }

    /// The number of the half line at `time`, that number within its field, and the picoseconds
    /// into it.
    fn position(&self, time: u64) -> (u64, u64, u64) {
        let doubled = (time + self.phase_ns) * 2000;
        let half = div(doubled, self.line_ps);
        let field = self.field_half_lines();
        let in_field = half - div(half, field) * field;
        (half, in_field, (doubled - half * self.line_ps) / 2)
    }

    pub(super) fn line_number(&self, time: u64) -> u64 {
        self.position(time).0 / 2
    }

    /// VSYNCOUT's pulse includes the equalising pulses.
    fn vsyncout_half_lines(&self) -> u64 {
        self.vsync_half_lines + 2 * self.equalising
    }

    pub(super) fn in_vsync(&self, time: u64) -> bool {
        self.position(time).1 < self.vsyncout_half_lines()
    }

    /// The first edge of VSYNCOUT after `time`.
    pub(super) fn next_vsync_edge(&self, time: u64) -> u64 {
        let (half, in_field, _) = self.position(time);
        let edge = if in_field < self.vsyncout_half_lines() {
            self.vsyncout_half_lines()
        } else {
            self.field_half_lines()
        };
        div((half - in_field + edge) * self.line_ps, 2000) + 1 - self.phase_ns
    }

    /// An instant after `time`, before which HSYNCOUT does not change.
    pub(super) fn hsync_steady_until(&self, time: u64) -> u64 {
        let (half_line, in_half) = (self.line_ps / 2, self.position(time).2);
        let edges = [self.hsync_ps / 2, self.hsync_ps, half_line - self.hsync_ps];
        let ahead = edges.into_iter().filter(|&edge| edge > in_half);
        time + div(
            ahead.fold(half_line, u64::min).saturating_sub(in_half),
            1000,
        )
        .max(1)
    }

    pub(super) fn in_hsync(&self, time: u64) -> bool {
        let (half, in_field, in_half) = self.position(time);
        let in_line = in_half + (half & 1) * (self.line_ps / 2);
        let plain = in_line < self.hsync_ps;
        if self.carrier == SyncSource::Separate || in_field >= self.vsyncout_half_lines() {
            return plain;
        }
        if in_field < self.equalising || in_field >= self.equalising + self.vsync_half_lines {
            return in_half < self.hsync_ps / 2;
        }
        match self.serration {
            Serration::None => true,
            Serration::Xor => !plain,
            Serration::Normal if self.interlaced || self.equalising != 0 => {
                in_half + self.hsync_ps < self.line_ps / 2
            }
            Serration::Normal => in_line + self.hsync_ps < self.line_ps,
        }
    }
}
