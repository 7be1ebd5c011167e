// SPDX-License-Identifier: GPL-2.0

//! The rhythm of the vertical sync, from the interrupt's log: when the next pulse is due.

use super::{
    pins::{Pulse, MAX_PULSE},
    time::{div, Period, MS, US},
};

/// How much the latencies of two interrupts are expected to differ at most.
pub(super) const LATENCY_SPREAD: u64 = 30 * US;
/// Field rates from 20 Hz to 250 Hz.
const FIELD: core::ops::RangeInclusive<u64> = 4 * MS..=50 * MS;
/// How far from its beat a pulse may be seen: latency, and fields that differ by a line.
const BEAT_TOLERANCE: u64 = 70 * US;
/// Pulses further apart than this many fields would be on the beat by chance.
const MAX_FIELDS: u64 = 12;

impl Pulse {
    /// Whether both are as wide as each other, but for latency.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        self.width.abs_diff(other.width) <= LATENCY_SPREAD * 3 / 2
    }

    /// Whether it is wider than latency can make a stray pulse.
    fn is_wide(&self) -> bool {
        self.width > LATENCY_SPREAD
    }

    /// Whether it is the second pulse that Macrovision can cause, just after the VSYNC `earlier`.
    pub(super) fn echoes(&self, earlier: &Self) -> bool {
        earlier.is_wide() && self.start < earlier.start + MAX_PULSE
    }
}

/// The rhythm of the latest pulses.
#[derive(Clone, Copy)]
pub(super) struct Beat {
    pub(super) last: Pulse,
    pub(super) period: Period,
    /// How many fields back the rhythm holds.
    pub(super) fields: u64,
}

impl Beat {
    /// Finds the rhythm in `pulses`, newest first, of which some may be stray or missing.
    /// `sifted` says that those too narrow for this source have been left out.
    pub(super) fn find(pulses: &[Pulse], sifted: bool) -> Option<Self> {
        // One of the newest three is taken to be real, but not a narrow one after a wide one.
        (0..pulses.len().min(3)).find_map(|skip| {
            let (last, earlier) = pulses[skip..].split_first()?;
            if !sifted
                && !last.is_wide()
                && skip < 2
                && earlier.first().is_some_and(|p| !p.resembles(last))
            {
                return None;
            }
            let alike = || {
                earlier
                    .iter()
                    .filter(|p| sifted || p.is_wide() || p.resembles(last))
            };

            // The newest gap is the period, unless an earlier one shows that it lacks a pulse.
            let mut period: Option<u64> = None;
            let mut later = last.start;
            for pulse in alike().take(8) {
                let gap = later.saturating_sub(pulse.start);
                if gap < *FIELD.start() {
                    continue;
                }
                later = pulse.start;
                if period
                    .is_none_or(|long| matches!(multiple(long, Period::of(gap, 1), 1), Some(2..=4)))
                {
                    period = Some(gap);
                }
            }

            let mut beat = Self {
                last: *last,
                period: Period::of(period.filter(|period| FIELD.contains(period))?, 1),
                fields: 0,
            };
            for pulse in alike() {
                let length = last.start.saturating_sub(pulse.start);
                // After a long silence a pulse is on the beat by chance.
                if let Some(fields) =
                    multiple(length, beat.period, beat.fields).filter(|&n| n < beat.fields + 5)
                {
                    (beat.fields, beat.period) = (fields, Period::of(length, fields));
                }
            }
            Some(beat)
        })
    }

    /// The number of fields between two instants, if it is whole.
    pub(super) fn fields_between(&self, a: u64, b: u64) -> Option<u64> {
        multiple(a.abs_diff(b), self.period, self.fields)
    }

    /// The first beat from `earliest` on, unless the rhythm has been silent for long.
    pub(super) fn next(&self, earliest: u64) -> Option<u64> {
        (1..=3)
            .map(|fields| self.last.start + self.period.times(fields))
            .find(|&due| due >= earliest)
    }
}

/// The number of fields of `period` in `length`, if it is whole. `period` is the mean of `basis`.
fn multiple(length: u64, period: Period, basis: u64) -> Option<u64> {
    let (fields, excess) = period.count(length);
    let tolerance = BEAT_TOLERANCE + div(BEAT_TOLERANCE / 2 * fields, basis.max(1));
    ((1..=MAX_FIELDS).contains(&fields) && excess.unsigned_abs() <= tolerance).then_some(fields)
}
