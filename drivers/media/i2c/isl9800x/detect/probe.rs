// SPDX-License-Identifier: GPL-2.0

//! The exact timing of one VSYNC pulse.
//!
//! Interrupt latency can be longer than a line, so the interrupt's timestamps only say when to
//! look. The pulse is then timed by polling across it.

use super::{
    pins::{Pins, MAX_PULSE},
    time::US,
};

/// How long after it was due a probe still waits for a pulse.
const PROBE_GRACE: u64 = 150 * US;
/// The most lines from the start of VSYNCOUT to the first broad pulse of composite sync.
const MAX_EQUALISING_LINES: u64 = 12;
/// The longest that a probe keeps interrupts off.
pub(super) const MAX_SHIELD: u64 = 90 * US;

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
    /// From this instant on, interrupts are let in only once in every [`MAX_SHIELD`].
    pub(super) shield_from: Option<u64>,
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

        let mut poller = Poller::new(pins, target);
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
        // passes the whole composite signal. The broad pulses lie between two pauses that are
        // longer than a serration. The CPU may be away, except from each pause to its edge.
        let serration = hsync_width + 2 * step;
        let mut sure = exact(&start);
        let punctual = poller.clock.1 <= start.at + hold + line / 2;
        // Broad pulses that are found this soon may have begun while VSYNCOUT was being read.
        let at_once = poller.clock.1 + line / 2 + hsync_width;
        let mut deadline = start.at + MAX_EQUALISING_LINES * line;
        let (mut first, mut width, mut saw_end) = (None, 0, true);
        while let Some(broad) = poller.wait(P::hsync, hsync_high, broad_hold, deadline.min(limit)) {
            let first = *first.get_or_insert_with(|| {
                let after_pause = poller.waited.longest > serration;
                sure &= after_pause || (punctual && poller.waited.is_unbroken());
                match after_pause || broad.at >= at_once {
                    true => broad,
                    false => start,
                }
            });
            let end = poller.wait(P::hsync, !hsync_high, 0, limit);
            let end = end.filter(|end| end.at <= limit)?;
            saw_end = poller.waited.is_unbroken() || poller.waited.longest >= broad_hold;
            // The last serration belongs to the vertical sync too.
            width = end.at.saturating_sub(first.at) + hsync_width / 2;
            deadline = end.at + line * 3 / 2;
        }
        let paused = |longest| first.is_some() && longest > serration;
        Some(Self {
            start,
            width,
            exact: sure && saw_end && poller.waited.before_break.is_none_or(paused),
        })
    }
}

/// How long a pin stayed away from the level that was waited for. Half a line without a sample is
/// a break, in which anything may have happened.
#[derive(Default)]
struct Waited {
    current: u64,
    /// The longest stretch since the last break.
    longest: u64,
    /// The longest stretch before the first break, if there was one.
    before_break: Option<u64>,
}

impl Waited {
    fn note(&mut self, reached: bool, took: u64, line: u64) {
        self.current = if reached { 0 } else { self.current + took };
        if took > line / 2 {
            self.before_break.get_or_insert(self.longest);
            (self.current, self.longest) = (0, 0);
        }
        self.longest = self.longest.max(self.current);
    }

    fn is_unbroken(&self) -> bool {
        self.before_break.is_none()
    }
}

/// Polls one pin after another, and keeps the times of the latest samples.
struct Poller<'a, P: Pins> {
    pins: &'a P,
    target: &'a Target,
    /// The clock before and after the latest read.
    clock: (u64, u64),
    /// Of the latest [`Poller::wait`].
    waited: Waited,
    shield: Option<P::Shield>,
    /// When the next shield goes up.
    shield_at: u64,
}

impl<'a, P: Pins> Poller<'a, P> {
    fn new(pins: &'a P, target: &'a Target) -> Self {
        let now = pins.now();
        Self {
            pins,
            target,
            clock: (now, now),
            waited: Waited::default(),
            shield: None,
            shield_at: target.shield_from.unwrap_or(u64::MAX),
        }
    }

    /// Reads `pin`, and says how long that took.
    fn sample(&mut self, pin: fn(&P) -> bool) -> (bool, u64) {
        let before = self.clock.1;
        if before >= self.shield_at {
            self.shield = None;
            self.shield = Some(self.pins.shield());
            self.shield_at = self.pins.now() + MAX_SHIELD.saturating_sub(2 * self.target.step);
        }
        let level = pin(self.pins);
        self.clock = (before, self.pins.now());
        (level, self.clock.1.saturating_sub(before))
    }

    /// Waits for `pin` to go to `level` before `deadline`, and to stay there for `hold`.
    fn wait(&mut self, pin: fn(&P) -> bool, level: bool, hold: u64, deadline: u64) -> Option<Edge> {
        let (mut edge, mut held) = (None, 0);
        self.waited = Waited::default();
        loop {
            let earlier = self.clock.0;
            let (seen, took) = self.sample(pin);
            let now = self.clock.1;
            self.waited.note(seen == level, took, self.target.line);

            if seen != level {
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
            held += took.min(2 * self.target.step);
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
