// SPDX-License-Identifier: GPL-2.0

//! The chip's HSYNCOUT and VSYNCOUT pins, as the measuring code sees them.

use kernel::sync::atomic::{Acquire, Atomic, Relaxed, Release};

use super::time::{MS, US};

/// How many VSYNC pulses are remembered.
pub(super) const LOG_LEN: usize = 16;

/// Anything shorter on VSYNCOUT is a stray pulse: two lines at 150 kHz are 13 us.
const MIN_PULSE: u64 = 6 * US;
/// The longest VSYNC pulse: 46 lines of television.
pub(super) const MAX_PULSE: u64 = 3 * MS;

/// The interrupt is masked once edges come closer than this on average...
const EDGE_ALLOWANCE: u64 = 500 * US;
/// ...and have got this far ahead of that rate.
const EDGE_CREDIT: u64 = 48 * EDGE_ALLOWANCE;

/// A clock, the two levels, and what the VSYNCOUT interrupt has seen.
pub(super) trait Pins {
    /// Keeps all interrupts off this CPU while it lives.
    type Shield;

    fn shield(&self) -> Self::Shield;
    fn now(&self) -> u64;
    fn hsync(&self) -> bool;
    fn vsync(&self) -> bool;
    /// Unmasks or masks the interrupt that feeds [`Pins::log`].
    fn listen(&mut self, on: bool);
    fn log(&self) -> &EdgeLog;
}

/// A VSYNC pulse. The interrupt sees both of its edges late, by an unknown time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pulse {
    /// 0 in a log entry that was never written.
    pub(super) start: u64,
    pub(super) width: u64,
    pub(super) high: bool,
    /// There was no other edge since the pulse before.
    pub(super) clean: bool,
}

/// An instant or a length, and a level, in one word.
struct Stamp(Atomic<u64>);

impl Stamp {
    const fn new() -> Self {
        Self(Atomic::new(0))
    }

    fn set(&self, time: u64, level: bool) {
        self.0.store((time << 1) | u64::from(level), Relaxed);
    }

    fn get(&self) -> (u64, bool) {
        let word = self.0.load(Relaxed);
        (word >> 1, word & 1 != 0)
    }
}

/// Pairs VSYNCOUT edges into pulses. The interrupt handler is the only writer.
///
/// A reader can meet an entry that is being replaced. That is one wild reading, which every user
/// of the log must stand anyway.
pub(super) struct EdgeLog {
    last_edge: Stamp,
    pulses: [(Stamp, Stamp); LOG_LEN],
    next: Atomic<usize>,
    edges_since_pulse: Atomic<u32>,
    /// The instant by which the edges so far would have been within their allowance.
    paid_off_at: Atomic<u64>,
    chattered: Atomic<u32>,
}

impl EdgeLog {
    pub(super) const fn new() -> Self {
        Self {
            last_edge: Stamp::new(),
            pulses: [const { (Stamp::new(), Stamp::new()) }; LOG_LEN],
            next: Atomic::new(0),
            edges_since_pulse: Atomic::new(0),
            paid_off_at: Atomic::new(0),
            chattered: Atomic::new(0),
        }
    }

    /// Records an edge that left the pin at `level`. Returns false if the pin chatters; the caller
    /// must then mask its interrupt.
    pub(super) fn record(&self, now: u64, level: bool) -> bool {
        let (start, high) = self.last_edge.get();
        let width = now.wrapping_sub(start);
        // A stray pulse is over before the handler runs, and does not split the pulse around it.
        if high != level || width > MAX_PULSE {
            self.last_edge.set(now, level);
        }

        let mut edges = self.edges_since_pulse.load(Relaxed).saturating_add(1);
        if high != level && (MIN_PULSE..=MAX_PULSE).contains(&width) {
            let next = self.next.load(Relaxed);
            let slot = &self.pulses[next % LOG_LEN];
            slot.0.set(start, high);
            slot.1.set(width, core::mem::take(&mut edges) == 2);
            self.next.store(next.wrapping_add(1), Release);
        }
        self.edges_since_pulse.store(edges, Relaxed);

        let paid_off_at = self.paid_off_at.load(Relaxed).max(now) + EDGE_ALLOWANCE;
        if paid_off_at - now > EDGE_CREDIT {
            self.chattered.store(1, Relaxed);
            return false;
        }
        self.paid_off_at.store(paid_off_at, Relaxed);
        true
    }

    /// Whether the interrupt has masked itself since the last call.
    pub(super) fn take_chatter(&self) -> bool {
        self.chattered.xchg(0, Relaxed) != 0
    }

    /// The latest pulses that go to the level `wanted`, newest first.
    pub(super) fn pulses(&self, wanted: bool) -> impl Iterator<Item = Pulse> + '_ {
        let next = self.next.load(Acquire);
        (1..=LOG_LEN).filter_map(move |age| {
            let slot = &self.pulses[next.wrapping_sub(age) % LOG_LEN];
            let (start, high) = slot.0.get();
            let (width, clean) = slot.1.get();
            (width != 0 && high == wanted).then_some(Pulse {
                start,
                width,
                high,
                clean,
            })
        })
    }
}
