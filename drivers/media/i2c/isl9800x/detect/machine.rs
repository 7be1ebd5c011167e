// SPDX-License-Identifier: GPL-2.0

//! The state machine: from status readings, measurements and time to one debounced answer.
//!
//! The answer stands while a doubt about it is looked into, so a wild reading costs a measurement
//! and raises no event, and a change from one mode to another raises one.

use v4l2::timings::Timings;

use super::{
    measure::{Lock, Measured, Measurement, Progress},
    modes::Mode,
    pins::Pins,
    status::{Activity, Status, SyncSource},
    time::MS,
};
use crate::{mode, variant::Variant};

/// Between checks of a measured source.
const WATCH_POLL: u64 = 50 * MS;
/// Between status readings where they are all there is to watch: 0.46 % of a 400 kHz bus.
const IDLE_POLL: u64 = 26 * MS;
/// Between status readings while the activity bits settle.
const SETTLING_POLL: u64 = 3 * MS;
/// Between a surprising status reading and the one that has to bear it out.
const SECOND_OPINION: u64 = MS;
/// Sync on green is reported after 64 lines, which take 6.4 ms at the slowest line rate.
const ABSENT_AFTER: u64 = 12 * MS;
/// Time for 14 fields at 24 Hz.
const UNSTABLE_AFTER: u64 = 600 * MS;
/// Without the pins, a status that has stood for two fields counts as a source.
const PRESENT_AFTER: u64 = 45 * MS;
/// A full measurement this often finds what the cheap checks cannot see.
const AUDIT_EVERY: u64 = 4000 * MS;
/// The time that an application may take from an event to its query.
const FRESH_FOR: u64 = 20 * MS;
/// How long a chattering VSYNCOUT stays masked.
const CHATTER_PAUSE: u64 = 100 * MS;

/// Why there is sync but no lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Why {
    NoVerticalSync,
    IrregularLines,
    IrregularFields,
    Chatter,
    PllUnlocked,
}

impl Why {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::NoVerticalSync => "the chip finds horizontal sync but no vertical sync",
            Self::IrregularLines => "no steady line rate on HSYNCOUT",
            Self::IrregularFields => "no steady number of lines between VSYNCOUT pulses",
            Self::Chatter => "VSYNCOUT chatters",
            Self::PllUnlocked => "the PLL does not lock with the timings that are set",
        }
    }
}

/// What is at the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    Absent,
    Unstable(Why),
    /// There is sync, and the board has no GPIOs to measure it on.
    Present,
    Locked(Timings),
    /// Steady, but beyond the part's pixel clock or line rates.
    OutOfRange(Timings),
}

#[derive(Clone, Copy)]
enum Answer {
    Absent,
    Unstable(Why),
    Present(Activity),
    Mode(SyncSource, Mode),
}

/// Why a source is being looked at closely.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    /// The answer may be out of date.
    Doubt,
    /// The answer stands: this is an audit, or another try at an unstable source.
    Routine,
}

/// Turns readings into a [`Signal`], and says when it wants the next.
pub(super) struct Machine {
    variant: Variant,
    has_pins: bool,
    answer: Answer,
    changed: bool,
    /// Until when the first query after an event gets the answer as it is.
    fresh_until: u64,
    /// A query is waiting.
    asked: bool,

    forced: Option<SyncSource>,
    source: SyncSource,
    /// The latest status reading, and since when it has been like that.
    activity: Option<Activity>,
    activity_since: u64,
    /// A reading that differed from the one before, and has not been borne out yet.
    surprised: bool,
    pll_locked: bool,
    /// Without the pins: something happened that the answer may not show.
    disturbed: bool,
    /// The tri-level bit in any reading of this source, and in the latest.
    trilevel: bool,
    trilevel_now: bool,
    status_at: u64,
    just_read: bool,

    /// Why the source is being looked at, and when that is given up.
    inquiry: Option<(Reason, u64)>,
    measurement: Measurement,
    /// When the measurement continues; 0 before its first step.
    measure_at: u64,
    lock: Option<Lock>,
    audit_at: u64,
    chatter_at: Option<u64>,
    chattered: bool,
}

impl Machine {
    pub(super) fn new(variant: Variant, has_pins: bool) -> Self {
        Self {
            variant,
            has_pins,
            answer: Answer::Absent,
            changed: false,
            fresh_until: 0,
            asked: false,
            forced: None,
            source: SyncSource::Separate,
            activity: None,
            activity_since: 0,
            surprised: false,
            pll_locked: true,
            disturbed: false,
            trilevel: false,
            trilevel_now: false,
            status_at: 0,
            just_read: false,
            inquiry: Some((Reason::Doubt, 0)),
            measurement: Measurement::new(false, false),
            measure_at: 0,
            lock: None,
            audit_at: 0,
            chatter_at: None,
            chattered: false,
        }
    }

    /// Starts afresh, except that the next answer is compared with the last.
    pub(super) fn start(&mut self, now: u64, forced: Option<SyncSource>) {
        *self = Self {
            answer: self.answer,
            changed: self.changed,
            trilevel: self.trilevel,
            forced,
            source: forced.unwrap_or(self.source),
            activity_since: now,
            ..Self::new(self.variant, self.has_pins)
        };
        self.inquire(now, Reason::Doubt);
    }

    pub(super) fn source(&self) -> SyncSource {
        self.source
    }

    pub(super) fn is_settled(&self) -> bool {
        !self.asked && !self.doubts()
    }

    fn doubts(&self) -> bool {
        matches!(self.inquiry, Some((Reason::Doubt, _)))
    }

    /// Unsettles the answer until the source has been looked at again, unless it has only just been
    /// announced.
    pub(super) fn recheck(&mut self, now: u64) {
        let fresh = now < core::mem::take(&mut self.fresh_until);
        if self.is_settled() {
            match self.answer {
                _ if fresh => return,
                Answer::Unstable(_) => return,
                Answer::Absent => {
                    self.activity_since = now;
                    self.inquire(now, Reason::Doubt);
                }
                Answer::Present(_) | Answer::Mode(..) => self.inquiry = None,
            }
            (self.status_at, self.audit_at) = (now, now);
        }
        self.asked = true;
    }

    /// Whether the answer has changed since the last call.
    pub(super) fn take_change(&mut self) -> bool {
        core::mem::take(&mut self.changed)
    }

    /// The answer, with `preferred` timings in place of detected ones that have the same sync.
    pub(super) fn signal(&self, preferred: Option<&Timings>) -> Signal {
        match &self.answer {
            Answer::Absent => Signal::Absent,
            Answer::Unstable(why) => Signal::Unstable(*why),
            Answer::Present(_) => Signal::Present,
            Answer::Mode(_, mode) => match mode.or_twin(preferred) {
                timings if mode::Mode::new(&timings, &self.variant).is_ok() => {
                    Signal::Locked(timings)
                }
                timings => Signal::OutOfRange(timings),
            },
        }
    }

    pub(super) fn measured(&self) -> Option<Measured> {
        match &self.answer {
            Answer::Mode(_, mode) => Some(mode.sync),
            _ => None,
        }
    }

    pub(super) fn trilevel(&self) -> bool {
        self.source == SyncSource::Green && self.trilevel
    }

    /// Whether a status reading is due, and would not hold up a measurement's next step.
    pub(super) fn wants_status(&self, now: u64) -> bool {
        now >= self.status_time()
    }

    fn status_time(&self) -> u64 {
        let in_the_way = self.is_measuring() && self.status_at + MS > self.measure_at;
        self.status_at + if in_the_way { 2 * SETTLING_POLL } else { 0 }
    }

    fn is_measuring(&self) -> bool {
        self.has_pins
            && match (self.inquiry, self.activity) {
                (Some((reason, _)), Some(activity)) => activity.complete || reason == Reason::Doubt,
                _ => false,
            }
    }

    /// Takes a status reading, which may change [`Machine::source`].
    pub(super) fn set_status(&mut self, now: u64, status: Status) {
        self.just_read = true;
        let activity = status.activity(self.forced);
        let pll_locked = self.has_pins || status.pll_locked.unwrap_or(self.pll_locked);
        let differs = (activity, pll_locked) != (self.activity, self.pll_locked);

        // Selecting another source would disturb a capture, which one reading is not enough for.
        self.surprised = differs && !self.surprised && !self.doubts() && self.activity.is_some();
        if self.surprised {
            self.status_at = now + SECOND_OPINION;
            return;
        }

        if differs {
            self.disturbed |= self.inquiry.is_none();
            (self.activity, self.pll_locked) = (activity, pll_locked);
            self.activity_since = now;
            self.doubt(now);
        }
        if let Some(activity) = activity.filter(|activity| activity.source != self.source) {
            self.select(now, activity.source);
        }
        self.trilevel_now = status.trilevel && status.green && !status.hsync;
        self.trilevel |= self.trilevel_now;

        let complete = activity.is_some_and(|activity| activity.complete);
        self.status_at = now
            + match self.inquiry {
                Some((Reason::Doubt, _)) if complete => 4 * SETTLING_POLL,
                Some((Reason::Doubt, _)) => SETTLING_POLL,
                _ if self.lock.is_some() => WATCH_POLL,
                _ => IDLE_POLL,
            };
    }

    fn select(&mut self, now: u64, source: SyncSource) {
        self.source = source;
        self.trilevel = false;
        self.lock = None;
        self.restart_measurement();
        self.measurement.since = now;
    }

    fn restart_measurement(&mut self) {
        let hsync_high = self.lock.is_some_and(|lock| lock.hsync_high);
        self.measurement = Measurement::new(self.source != SyncSource::Separate, hsync_high);
        self.measure_at = 0;
    }

    fn inquire(&mut self, now: u64, reason: Reason) {
        self.inquiry = Some((reason, now + UNSTABLE_AFTER));
        self.chattered = false;
        self.restart_measurement();
    }

    /// A doubt that is being looked into keeps its deadline, or a flickering signal would never
    /// get an answer.
    fn doubt(&mut self, now: u64) {
        if !self.doubts() {
            self.inquire(now, Reason::Doubt);
        }
    }

    fn publish(&mut self, now: u64, answer: Answer) {
        let same = match (&self.answer, &answer) {
            (Answer::Absent, Answer::Absent) | (Answer::Unstable(_), Answer::Unstable(_)) => true,
            (Answer::Present(old), Answer::Present(new)) => old == new && !self.disturbed,
            _ => false,
        };
        self.changed |= !same;
        if !core::mem::take(&mut self.asked) && !same {
            self.fresh_until = now + FRESH_FOR;
        }
        self.answer = answer;
        self.disturbed = false;
        self.inquiry = None;
        self.lock = None;
    }

    /// Does what is due, and returns when to be called next.
    pub(super) fn run(&mut self, now: u64, mut pins: Option<&mut impl Pins>) -> u64 {
        let read = core::mem::take(&mut self.just_read);
        if let Some(pins) = pins.as_deref_mut() {
            self.mind_chatter(now, pins);
            if self.inquiry.is_none() && read && !self.surprised {
                self.watch(now, pins);
            }
            if self.is_measuring() && now >= self.measure_at {
                self.measure(pins);
            }
        }

        if let Some((_, deadline)) = self.inquiry {
            let steady_for = now.saturating_sub(self.activity_since);
            match self.activity {
                None if read && steady_for >= ABSENT_AFTER => {
                    self.publish(now, Answer::Absent);
                    self.select(now, self.forced.unwrap_or(SyncSource::Separate));
                }
                Some(activity)
                    if !self.has_pins
                        && read
                        && activity.complete
                        && self.pll_locked
                        && steady_for >= PRESENT_AFTER =>
                {
                    self.publish(now, Answer::Present(activity));
                }
                _ if now >= deadline => self.give_up(now, pins.as_deref()),
                _ => {}
            }
        }

        self.asked &= self.inquiry.is_some() || self.surprised || self.status_at <= now;

        if self.is_measuring() {
            self.status_time().min(self.measure_at)
        } else {
            self.status_time()
        }
    }

    fn mind_chatter(&mut self, now: u64, pins: &mut impl Pins) {
        if pins.log().take_chatter() {
            self.chatter_at = Some(now);
            self.chattered = true;
        } else if self.chatter_at.is_some_and(|at| now >= at + CHATTER_PAUSE) {
            self.chatter_at = None;
            pins.listen(true);
        }
    }

    fn watch(&mut self, now: u64, pins: &impl Pins) {
        let Some(lock) = &mut self.lock else { return };
        if !lock.holds(pins) {
            self.inquire(now, Reason::Doubt);
        } else if now >= self.audit_at {
            self.inquire(now, Reason::Routine);
        }
    }

    fn measure(&mut self, pins: &mut impl Pins) {
        if let (0, true, Some(lock)) = (self.measure_at, self.doubts(), &self.lock) {
            self.measurement.since = lock.last_own_pulse(pins);
        }
        let confirmed = self.activity.is_some_and(|activity| activity.complete);
        let lock = match self.measurement.step(pins, confirmed) {
            Progress::Done(lock) => lock,
            Progress::Until(at) => {
                self.measure_at = at;
                return;
            }
        };

        let now = pins.now();
        let mode = Mode::identify(&lock.sync, self.variant);
        match &self.answer {
            Answer::Mode(source, old) if *source == self.source && old.repeats(&mode) => {
                self.inquiry = None;
            }
            // Nothing else has spoken against the old answer, so this may be the wild reading.
            Answer::Mode(..) if !self.doubts() => return self.inquire(now, Reason::Doubt),
            _ => {
                // Earlier readings may have been of the previous source.
                self.trilevel = self.trilevel_now;
                self.publish(now, Answer::Mode(self.source, mode));
            }
        }
        self.lock = Some(lock);
        self.audit_at = now + AUDIT_EVERY;
    }

    fn give_up(&mut self, now: u64, pins: Option<&impl Pins>) {
        let complete = self.activity.is_some_and(|activity| activity.complete);
        // A busy CPU can keep a measurement from finishing. That is no fault of the source.
        if let (Some(lock), Some(pins)) = (&mut self.lock, pins) {
            if complete && lock.holds(pins) {
                self.inquiry = None;
                self.audit_at = now + AUDIT_EVERY;
                return;
            }
        }

        let why = if !self.has_pins && complete && !self.pll_locked {
            Why::PllUnlocked
        } else if self.chattered {
            Why::Chatter
        } else if self.has_pins && self.is_measuring() && !self.measurement.has_lines() {
            Why::IrregularLines
        } else if complete {
            Why::IrregularFields
        } else {
            Why::NoVerticalSync
        };
        let why = match self.answer {
            // Without vertical sync the pins are left alone, so nothing new is known.
            Answer::Unstable(old) if !complete && !self.doubts() => old,
            _ => why,
        };
        self.publish(now, Answer::Unstable(why));
        self.inquiry = Some((Reason::Routine, now + UNSTABLE_AFTER));
        self.chattered = false;
    }
}
