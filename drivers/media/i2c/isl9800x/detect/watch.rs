// SPDX-License-Identifier: GPL-2.0

//! Cheap checks that a measured source is still the same. A failed one only prompts a measurement.

use super::{
    burst::{Burst, Extent},
    field::LATENCY_SPREAD,
    measure::Lock,
    pins::{Pins, Pulse},
    time::{Period, US},
};

/// A glance can meet a stray pulse or an interrupt, or miss a pulse. One good one is enough.
const GLANCES: usize = 6;

impl Lock {
    /// Whether both pins still show this signal. Costs about two lines of polling.
    pub(super) fn holds(&mut self, pins: &impl Pins) -> bool {
        // A vertical interval would outlast the glances, and is not worth waiting out.
        self.fields_hold(pins)
            && (self.in_vertical_interval(pins.now())
                || (0..GLANCES).any(|_| self.lines_hold(pins)))
    }

    fn field(&self) -> Period {
        let frame = self.sync.line().ps * u64::from(self.sync.lines);
        Period {
            ps: frame >> u32::from(self.sync.interlaced),
        }
    }

    fn in_vertical_interval(&self, now: u64) -> bool {
        let (_, since) = self.field().count(now.saturating_sub(self.pulse.start));
        let margin = self.sync.line().times(6);
        self.sync.polarities.is_none()
            && (-(margin as i64)..=(self.pulse.width + margin) as i64).contains(&since)
    }

    /// The start of the latest VSYNC pulse that is this source's.
    pub(super) fn last_own_pulse(&self, pins: &impl Pins) -> u64 {
        let on_time = |pulse: &Pulse| {
            let (fields, excess) = self.field().count(pulse.start - self.pulse.start);
            // Some interlaced sources alternate between a long field and a short one.
            let uneven = self.sync.interlaced && fields % 2 == 1;
            let tolerance = LATENCY_SPREAD + u64::from(uneven) * self.sync.line().ns() / 2;
            pulse.resembles(&self.pulse) && excess.unsigned_abs() <= tolerance
        };
        let pulses = pins.log().pulses(self.pulse.high);
        let mut later = pulses.take_while(|pulse| pulse.start > self.pulse.start);
        later.find(on_time).unwrap_or(self.pulse).start
    }

    /// A VSYNC pulse came on time not long ago, and none came nearly on time since.
    fn fields_hold(&mut self, pins: &impl Pins) -> bool {
        self.pulse.start = self.last_own_pulse(pins);
        let field = self.field();
        // A pulse far from the beat is noise, or the second one that Macrovision can cause.
        let near_miss = |pulse: Pulse| {
            let (fields, excess) = field.count(pulse.start.saturating_sub(self.pulse.start));
            fields != 0 && excess.unsigned_abs() < 10 * LATENCY_SPREAD
        };
        !pins.log().pulses(self.pulse.high).any(near_miss)
            && pins.now() < self.pulse.start + field.times(5) / 2
    }

    /// Two HSYNC pulses are a line apart, or whole lines if polling misses many.
    fn lines_hold(&self, pins: &impl Pins) -> bool {
        let line = self.sync.line();
        let width = u64::from(self.sync.hsync_ns);
        let limit = (line.times(5) / 2).max(80 * US);
        let burst = Burst::take(pins, self.hsync_high, Extent::Glance(limit));
        // At least every other glance then catches two pulses in a row.
        let catches_most = 4 * width >= 3 * self.step;

        if burst.is_inverted() || burst.first_width() > 2 * width + self.step {
            return false;
        }
        let Some(gap) = burst.span() else {
            return !catches_most;
        };
        let (lines, excess) = line.count(gap);
        excess.unsigned_abs() <= self.step.min(width) + line.ns() / 16
            && (lines == 1 || (lines > 1 && !catches_most))
    }
}
