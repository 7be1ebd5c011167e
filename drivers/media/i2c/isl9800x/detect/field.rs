// SPDX-License-Identifier: GPL-2.0

//! Vertical sync: when the next pulse is due, and its exact timing.
//!
//! Interrupt latency can be longer than a line, so the interrupt's timestamps only say when to
//! look. The pulse is then timed by polling across it.

use super::{
    pins::{Pins, Pulse, MAX_PULSE},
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
/// How long after it was due a probe still waits for a pulse.
const PROBE_GRACE: u64 = 150 * US;
/// The most lines from the start of VSYNCOUT to the first broad pulse of composite sync.
const MAX_EQUALISING_LINES: u64 = 12;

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

/// An edge timed by polling.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub(super) at: u64,
    /// The most by which `at` can be wrong.
    pub(super) error: u64,
}

/// A VSYNC pulse timed by polling.
#[derive(Clone, Copy, Default)]
pub(super) struct Probe {
    pub(super) start: Edge,
    /// For composite sync, the length of the broad pulses, or 0 if there were none.
    pub(super) width: u64,
    /// False if the CPU was away at an edge. The probe then only shows that the pulse came.
    pub(super) exact: bool,
}

/// What [`Probe::take`] needs to know of the signal.
pub(super) struct Target {
    pub(super) due: u64,
    pub(super) high: bool,
    pub(super) line: u64,
    /// The usual time from one sample to the next.
    pub(super) step: u64,
    /// For composite sync, the level and the width of the HSYNC pulses.
    pub(super) composite: Option<(bool, u64)>,
}

impl Probe {
    /// Polls across the pulse that is due, with its interrupt masked so that the handler does not
    /// run at the very edge. Returns `None` if it did not come.
    pub(super) fn take(pins: &mut impl Pins, target: &Target) -> Option<Self> {
        pins.listen(false);
        let probe = Self::poll(pins, target);
        pins.listen(true);
        probe
    }

    fn poll<P: Pins>(pins: &P, target: &Target) -> Option<Self> {
        let Target {
            high, line, step, ..
        } = *target;
        // Longer than an HSYNC pulse, shorter than a broad pulse.
        let broad_hold = line / 4;
        // Long enough to pass over stray pulses.
        let hold = broad_hold.max((3 * US + 2 * step).min(line / 2));
        let exact = |edge: &Edge| edge.error <= line / 2;

        let mut poller = Poller::new(pins, step);
        let deadline = target.due + PROBE_GRACE;
        poller.wait(P::vsync, !high, 0, deadline)?;
        let start = poller.wait(P::vsync, high, hold, deadline)?;
        let limit = start.at + MAX_PULSE;

        let Some((hsync_high, hsync_width)) = target.composite else {
            let end = poller.wait(P::vsync, !high, hold, limit)?;
            let width = end.at.saturating_sub(start.at);
            let exact = exact(&start) && exact(&end);
            return (width >= line / 2).then_some(Self {
                start,
                width,
                exact,
            });
        };

        // VSYNCOUT includes the equalising pulses, so the width is taken from HSYNCOUT, which
        // passes the whole composite signal.
        poller.longest_step = poller.clock.1.saturating_sub(start.at + hold);
        // Broad pulses that are found this soon began with VSYNCOUT, while that pin was being read.
        let at_once = poller.clock.1 + line / 2 + hsync_width;
        let mut deadline = start.at + MAX_EQUALISING_LINES * line;
        let mut first = None;
        let mut width = 0;
        while let Some(broad) = poller.wait(P::hsync, hsync_high, broad_hold, deadline.min(limit)) {
            let end = poller.wait(P::hsync, !hsync_high, 0, limit);
            let end = end.filter(|end| end.at <= limit)?;
            let first = *first.get_or_insert(if broad.at < at_once { start } else { broad });
            // The last serration belongs to the vertical sync too.
            width = end.at.saturating_sub(first.at) + hsync_width / 2;
            deadline = end.at + line * 3 / 2;
        }
        let exact = exact(&start) && poller.longest_step <= line / 2;
        Some(Self {
            start,
            width,
            exact,
        })
    }
}

/// Polls one pin after another, and keeps the times of the latest samples.
struct Poller<'a, P> {
    pins: &'a P,
    step: u64,
    /// The clock before and after the latest read.
    clock: (u64, u64),
    longest_step: u64,
}

impl<'a, P: Pins> Poller<'a, P> {
    fn new(pins: &'a P, step: u64) -> Self {
        let now = pins.now();
        Self {
            pins,
            step,
            clock: (now, now),
            longest_step: 0,
        }
    }

    /// Waits for `pin` to go to `level` before `deadline`, and to stay there for `hold`.
    fn wait(&mut self, pin: fn(&P) -> bool, level: bool, hold: u64, deadline: u64) -> Option<Edge> {
        let (mut edge, mut held) = (None, 0);
        loop {
            let reached = pin(self.pins) == level;
            let (earlier, before) = self.clock;
            let now = self.pins.now();
            self.clock = (before, now);
            self.longest_step = self.longest_step.max(now.saturating_sub(before));

            if !reached {
                if now > deadline {
                    return None;
                }
                (edge, held) = (None, 0);
                continue;
            }
            // The edge fell between the two latest reads, and those between `earlier` and `now`.
            let error = now.saturating_sub(earlier) / 2;
            // Time that the CPU was away does not count towards the hold.
            let again = edge.is_some();
            held += now.saturating_sub(before).min(2 * self.step);
            let edge = *edge.get_or_insert(Edge {
                at: earlier + error,
                error,
            });
            if hold == 0 || (again && held >= hold) {
                return Some(edge);
            }
        }
    }
}
