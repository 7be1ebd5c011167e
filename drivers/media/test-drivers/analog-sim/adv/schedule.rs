// SPDX-License-Identifier: GPL-2.0

//! Waiting without timers: whatever asks whether a time has come leaves that time behind.

use crate::chip::Nanos;

pub(super) struct Schedule {
    pub(super) now: Nanos,
    /// The earliest time that was asked for and has not come yet.
    pub(super) next: Option<Nanos>,
}

impl Schedule {
    pub(super) fn reached(&mut self, at: Nanos) -> bool {
        if at > self.now {
            self.next = Some(self.next.map_or(at, |next| next.min(at)));
        }
        at <= self.now
    }
}

/// A flag that follows a condition once that has lasted.
#[derive(Clone, Copy, Default)]
pub(super) struct Counter {
    value: bool,
    differs_since: Option<Nanos>,
}

impl Counter {
    pub(super) fn follow(&mut self, schedule: &mut Schedule, raw: bool, delay: Nanos) -> bool {
        if raw == self.value
            || schedule.reached(*self.differs_since.get_or_insert(schedule.now) + delay)
        {
            (self.value, self.differs_since) = (raw, None);
        }
        self.value
    }
}
