// SPDX-License-Identifier: GPL-2.0

//! The line period, refined over bursts that lie ever further apart.
//!
//! Each burst gives the period well enough to count the lines up to a later one. Dividing by that
//! count gives a better period, which reaches further still.

use super::{
    burst::{Burst, Duty},
    time::{div, within_ppm, Period, MS, US},
};

/// What clock granularity and the varying time of a read add to the error of a sample.
const READ_JITTER: u64 = US / 10;

/// The starts of lines, as far as they have been followed.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub(super) period: Period,
    /// The time from one sample to the next.
    pub(super) step: u64,
    pub(super) bursts: u32,
    /// The line start found by the latest burst.
    pub(super) last: u64,
    first: u64,
    /// The lines from `first` to `last`.
    lines: u64,
    /// The length that `period` was measured over.
    pub(super) span: u64,
    /// Of the first burst: a stray pulse close to a real one makes its period less exact.
    scatter: u64,
    duty: Duty,
}

impl Grid {
    /// Starts a grid from one burst.
    pub(super) fn new(burst: &Burst) -> Option<Self> {
        let period = burst.period()?;
        let placement = burst.place(period)?;
        Some(Self {
            period,
            step: burst.step(),
            bursts: 1,
            last: placement.anchor,
            first: placement.anchor,
            lines: 0,
            span: burst.span()?,
            scatter: placement.scatter,
            duty: placement.duty,
        })
    }

    /// Adds the grid of a `later` burst, if its lines continue these.
    pub(super) fn extend(&mut self, later: &Self) -> bool {
        let distance = later.last.saturating_sub(self.last);
        let (lines, excess) = self.period.count(distance);
        let tolerance = self.drift(distance) + self.blur() + self.period.ns() / 8;
        // The drift over a million nanoseconds is the error in ppm.
        let agreement = self.drift(MS) + later.drift(MS);
        if !within_ppm(later.period.ps, self.period.ps, agreement)
            || distance > self.reach()
            || excess.unsigned_abs() > tolerance
        {
            return false;
        }
        self.lines += lines;
        self.last = later.last;
        self.span = self.last - self.first;
        self.period = Period::of(self.span, self.lines);
        self.bursts += 1;
        self.duty.active += later.duty.active;
        self.duty.samples += later.duty.samples;
        self.duty.lines += later.duty.lines;
        true
    }

    /// How late after its start a pulse can first be seen.
    fn blur(&self) -> u64 {
        let scatter = if self.bursts > 1 { 0 } else { self.scatter };
        self.step.min(self.pulse_width()).max(2 * scatter) + READ_JITTER
    }

    /// How far off a count of lines can be after `length`.
    pub(super) fn drift(&self, length: u64) -> u64 {
        // Averaging a burst's pulses at least halves the error of one.
        let ends = if self.bursts > 1 { 2 } else { 1 };
        div(length.saturating_mul(self.blur()), self.span.max(1) * ends)
    }

    /// How far past the latest burst lines can be counted without slipping by one.
    pub(super) fn reach(&self) -> u64 {
        let factor = div(self.period.ns(), 4 * self.blur());
        self.span.saturating_mul(factor.clamp(3, 32))
    }

    pub(super) fn pulse_width(&self) -> u64 {
        div(
            self.period.ns() * self.duty.active,
            self.duty.samples.max(1),
        )
    }

    /// Whether [`Grid::pulse_width`] is right to `margin`, taken as five standard errors.
    pub(super) fn knows_pulse_width(&self, margin: u64) -> bool {
        let variance_per_line = self.pulse_width().min(self.step / 2) * self.step;
        variance_per_line.saturating_mul(25) <= (margin * margin).saturating_mul(self.duty.lines)
    }
}
