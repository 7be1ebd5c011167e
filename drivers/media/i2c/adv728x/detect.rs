// SPDX-License-Identifier: GPL-2.0

//! From status readings and their times to the source's standard and to events.

use crate::{
    regs::{Shorts, Status1, Status2, Status3},
    standard::{self, Standard, SUPPORTED},
};
use kernel::time::Delta;
use v4l2::StdId;

/// How long the status may still describe the past after the driver has changed something.
///
/// Losing lock and detecting a standard each take 100 lines, 6.4 ms.
pub(crate) const BLIND_TIME: Delta = Delta::from_millis(7);
/// How long the decoder gets to lock. The data sheet's slowest figure is 100 ms.
pub(crate) const LOCK_TIMEOUT: Delta = Delta::from_millis(400);
/// How often to look while waiting for that.
pub(crate) const LOCK_POLL: Delta = Delta::from_millis(4);

/// Changes that follow each other faster than this are flicker.
const CALM: Delta = Delta::from_millis(500);
/// How many of them raise an event each. A change of source is two: loss, then lock.
const BURST: u8 = 4;
/// The time between events while the flicker lasts.
const FLICKER_PERIOD: Delta = Delta::from_secs(2);

/// A short counts as over once the chip has not latched it again for this long.
pub(crate) const SHORT_TIME: Delta = Delta::from_millis(100);

/// The three status registers, read together.
#[derive(Clone, Copy)]
pub(crate) struct Status {
    pub(crate) first: Status1,
    pub(crate) second: Status2,
    pub(crate) third: Status3,
}

impl Status {
    /// The standards that the source may have; none if there is no source.
    fn candidates(self, forced: Option<Standard>) -> StdId {
        if !self.first.in_lock() {
            return 0;
        }
        let detected = standard::detected(self.first.detected().get());
        let Some(forced) = forced else {
            return detected;
        };

        // It is not documented whether `AD_RESULT` follows the source while a standard is
        // forced, so it is believed only where the other bits bear it out.
        let same_rate = forced.rate().standards();
        let by_rate = if self.third.standard_field_length() {
            same_rate
        } else if self.third.interlaced() {
            SUPPORTED & !same_rate
        } else {
            // Game consoles send fields of non-standard length at either rate.
            return SUPPORTED;
        };
        let confirmed = self.first.color_lock() || detected & forced.id() == 0;
        if confirmed && detected & by_rate != 0 {
            detected
        } else {
            by_rate
        }
    }

    pub(crate) fn macrovision(self) -> bool {
        self.second.color_stripes() || self.second.pseudo_syncs() || self.second.agc_pulses()
    }
}

/// Follows the source.
pub(crate) struct Detector {
    candidates: StdId,
    /// When the driver disturbed the decoder, until it has locked again or had its time.
    disturbed_at: Option<Delta>,
    /// The standards that will not count as a change when the decoder has settled.
    expected: Option<StdId>,
    /// A change has not been announced yet.
    pending: bool,
    /// Changes since the last calm spell.
    unrest: u8,
    changed_at: Delta,
    announced_at: Delta,
}

impl Detector {
    pub(crate) const fn new() -> Self {
        Self {
            candidates: 0,
            disturbed_at: None,
            expected: None,
            pending: false,
            unrest: 0,
            changed_at: Delta::ZERO,
            announced_at: Delta::ZERO,
        }
    }

    /// The standards that the source may have; none if there is no source.
    pub(crate) fn candidates(&self) -> StdId {
        self.candidates
    }

    /// Whether [`Self::candidates`] describes the present.
    pub(crate) fn is_settled(&self) -> bool {
        self.disturbed_at.is_none()
    }

    /// The driver did something at `time` that may cost the lock, which is not the source's doing.
    pub(crate) fn disturb(&mut self, time: Delta) {
        self.disturbed_at = Some(time);
    }

    /// The time until which a reading may describe the past.
    pub(crate) fn blind_until(&self) -> Delta {
        self.disturbed_at
            .map_or(Delta::ZERO, |time| time + BLIND_TIME)
    }

    /// Nobody was watching, so finding one of `standards` next, or no source, is no news.
    /// `None` withdraws that.
    pub(crate) fn expect(&mut self, standards: Option<StdId>) {
        self.expected = standards;
        self.pending &= standards.is_none();
    }

    /// Takes in a reading. Each one has to come here, because reading clears `LOST_LOCK`.
    pub(crate) fn observe(&mut self, now: Delta, status: Status, forced: Option<Standard>) {
        let seen = status.candidates(forced);
        let mut dropout = status.first.lost_lock();
        if let Some(disturbed_at) = self.disturbed_at {
            let patience = if seen == 0 { LOCK_TIMEOUT } else { BLIND_TIME };
            if now - disturbed_at < patience {
                return;
            }
            self.disturbed_at = None;
            dropout = false;
        }

        if self
            .expected
            .take()
            .is_some_and(|ids| seen == 0 || seen & ids != 0)
        {
            self.candidates = seen;
            return;
        }

        let common = seen & self.candidates;
        if common != 0 && !dropout {
            self.candidates = common;
        } else if seen != self.candidates || dropout {
            self.candidates = seen;
            self.change(now);
        }
    }

    /// Records a change, whatever the status says.
    pub(crate) fn change(&mut self, now: Delta) {
        if now - self.changed_at >= CALM {
            self.unrest = 0;
        }
        self.unrest = self.unrest.saturating_add(1);
        self.changed_at = now;
        self.pending = true;
    }

    /// Whether a change is waiting to be announced.
    pub(crate) fn has_news(&self) -> bool {
        self.pending
    }

    /// Whether events are being held back.
    pub(crate) fn is_flickering(&self, now: Delta) -> bool {
        self.unrest > BURST && now - self.changed_at < CALM
    }

    /// Whether to raise an event now. The last change is always announced in the end.
    pub(crate) fn take_event(&mut self, now: Delta) -> bool {
        let held = self.is_flickering(now) && now - self.announced_at < FLICKER_PERIOD;
        if !self.pending || held {
            return false;
        }
        self.pending = false;
        self.announced_at = now;
        true
    }
}

/// Turns the latched DIAG bits into levels, for which the chip has no register.
#[derive(Default)]
pub(crate) struct ShortWatch {
    latched_at: [Option<Delta>; 2],
}

impl ShortWatch {
    pub(crate) fn observe(&mut self, now: Delta, latched: Shorts) {
        let pins = [latched.diag1(), latched.diag2()];
        for (time, latched) in self.latched_at.iter_mut().zip(pins) {
            *time = if latched {
                Some(now)
            } else {
                time.filter(|&time| now - time < SHORT_TIME)
            };
        }
    }

    /// Whether DIAG1 and DIAG2 are shorted.
    pub(crate) fn shorted(&self) -> [bool; 2] {
        self.latched_at.map(|time| time.is_some())
    }
}
