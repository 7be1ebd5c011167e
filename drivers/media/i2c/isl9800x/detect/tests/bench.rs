// SPDX-License-Identifier: GPL-2.0

//! A detector wired to a make-believe chip and SoC, on a clock of their own.

use core::cell::Cell;

use v4l2::uapi::{V4L2_DV_HSYNC_POS_POL, V4L2_DV_VSYNC_POS_POL};

use super::{
    super::{
        machine::{Machine, Signal},
        pins::{EdgeLog, Pins},
        status::{Status, SyncSource},
        time::{div, MS, US},
    },
    wave::Wave,
};
use crate::variant::{Part, Variant};

pub(super) const FASTEST: Variant = Variant::new(Part::Isl98001, 275);
/// A status reading: 48 bits at 400 kHz.
const STATUS_READ: u64 = 120 * US;
/// With noise, each pin has one stray pulse in every slot of `1 << STRAY_SLOT` ns: 240 a second.
const STRAY_SLOT: u32 = 22;
const STRAY_WIDTH: u64 = 2 * US;

/// A well-mixed function of `seed`.
pub(super) fn hash(seed: u64) -> u64 {
    let mixed = (seed ^ (seed >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ (mixed >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    mixed >> 32
}

/// A number below `bound` that depends on `seed`.
pub(super) fn below(seed: u64, bound: u64) -> u64 {
    (hash(seed) * bound) >> 32
}

/// How well the SoC sees the pins.
#[derive(Clone, Copy)]
pub(super) struct Soc {
    /// The shortest and the longest time that reading a pin takes.
    pub(super) read_ns: (u64, u64),
    /// Up to 20 us of latency, 5 % of edges and HSYNC pulses lost, stray pulses on both pins, and
    /// other interrupts that take the CPU away.
    pub(super) noisy: bool,
    /// The instant of one timer interrupt, and its length. They come 250 times a second.
    pub(super) tick: Option<(u64, u64)>,
}

impl Soc {
    pub(super) const QUIET: Self = Self {
        read_ns: (500, 500),
        noisy: false,
        tick: None,
    };
    pub(super) const NOISY: Self = Self {
        read_ns: (300, 500),
        noisy: true,
        tick: None,
    };
}

/// The pins and the clock.
pub(super) struct Board {
    pub(super) soc: Soc,
    pub(super) wave: Option<Wave>,
    selected: SyncSource,
    now: Cell<u64>,
    read_until: Cell<u64>,
    /// The time spent reading pins.
    pub(super) polling: Cell<u64>,
    /// Each pin's level, and the instant before which it stays. This only makes the tests faster.
    levels: [Cell<(bool, u64)>; 2],
    listening: Cell<bool>,
    /// An edge came while the interrupt was masked. It is delivered on unmasking.
    latched: Cell<bool>,
    /// The latest edge that the interrupt has dealt with, and when its handler ran.
    handled: Cell<(u64, u64)>,
    log: EdgeLog,
    /// Since when interrupts have been off, and the time that they will take when let in.
    shielded: Cell<Option<(u64, u64)>>,
    pub(super) longest_shield: Cell<u64>,
}

impl Board {
    /// The source, if the selected input has it.
    fn visible(&self) -> Option<&Wave> {
        let on_green = |source| source == SyncSource::Green;
        (self.wave.as_ref()).filter(|wave| on_green(wave.carrier) == on_green(self.selected))
    }

    fn vertical(&self) -> Option<&Wave> {
        self.wave.as_ref().filter(|w| w.carrier == self.selected)
    }

    fn stray_start(time: u64, pin: u64) -> u64 {
        let slot = time >> STRAY_SLOT;
        (slot << STRAY_SLOT) + below(slot * 2 + pin, (1 << STRAY_SLOT) - STRAY_WIDTH)
    }

    fn in_stray(&self, time: u64, pin: u64) -> bool {
        self.soc.noisy && time.wrapping_sub(Self::stray_start(time, pin)) < STRAY_WIDTH
    }

    fn vsync_at(&self, time: u64) -> bool {
        let level = self.vertical().is_some_and(|wave| {
            let high = wave.carrier != SyncSource::Separate
                || wave.polarities & V4L2_DV_VSYNC_POS_POL != 0;
            wave.in_vsync(time) == high
        });
        level != self.in_stray(time, 1)
    }

    fn hsync_at(&self, time: u64) -> bool {
        let level = self.visible().is_some_and(|wave| {
            let high =
                wave.carrier != SyncSource::Green && wave.polarities & V4L2_DV_HSYNC_POS_POL != 0;
            let lost =
                || self.soc.noisy && !wave.in_vsync(time) && below(wave.line_number(time), 20) == 0;
            (wave.in_hsync(time) && !lost()) == high
        });
        level != self.in_stray(time, 0)
    }

    /// The earlier of the `real` edge and the first stray edge of `pin` after `after`.
    fn or_stray(&self, real: Option<u64>, pin: u64, after: u64) -> u64 {
        let stray = [after, after + (1 << STRAY_SLOT)]
            .map(|time| Self::stray_start(time, pin))
            .into_iter()
            .flat_map(|start| [start, start + STRAY_WIDTH])
            .find(|&edge| self.soc.noisy && edge > after);
        real.into_iter().chain(stray).min().unwrap_or(u64::MAX / 2)
    }

    fn next_edge(&self, after: u64) -> u64 {
        let real = self.vertical().map(|wave| wave.next_vsync_edge(after));
        self.or_stray(real, 1, after)
    }

    fn interrupt(&self, time: u64) {
        if !self.listening.get() {
            self.latched.set(true);
        } else if !self.log.record(time, self.vsync_at(time)) {
            self.listening.set(false);
        }
    }

    /// Runs the interrupt handler for the edges up to now.
    fn deliver(&self) {
        loop {
            let (last_edge, last_run) = self.handled.get();
            let edge = self.next_edge(last_edge);
            let noise = u64::from(self.soc.noisy);
            let run = (edge + US + noise * below(edge, 20 * US)).max(last_run + US);
            if run > self.now.get() {
                return;
            }
            self.handled.set((edge, run));
            let lost = self.soc.noisy && below(edge + 1, 20) == 0;
            if !lost {
                self.interrupt(run);
            }
        }
    }

    /// Call before changing what the pins show.
    fn cut(&self) {
        self.deliver();
        self.handled.set((self.now.get(), self.now.get()));
        self.levels.iter().for_each(|level| level.set((false, 0)));
    }

    /// Lets one read pass, and returns the instant at which it sampled.
    fn read(&self) -> u64 {
        let (start, (least, most)) = (self.now.get(), self.soc.read_ns);
        let length = least + below(start, most - least + 1);
        let other = self.soc.noisy && start >> 21 != (start + length) >> 21;
        let mut away = u64::from(other) * 20 * US;
        if let Some((at, takes)) = self.soc.tick {
            // The clock's own reads pass between those of the pins.
            let ticks = |time: u64| div(time.saturating_sub(at), 4 * MS);
            let from = self.read_until.replace(start + length).max(start - 10 * US);
            away += u64::from(ticks(from) != ticks(start + length)) * takes;
        }
        if let Some((since, pending)) = self.shielded.get() {
            self.shielded.set(Some((since, pending + away)));
            away = 0;
        }
        self.now.set(start + length + away);
        self.polling.set(self.polling.get() + length);
        start + length / 2
    }

    fn lower_shield(&self) {
        if let Some((since, pending)) = self.shielded.take() {
            let length = self.now.get() - since;
            self.longest_shield
                .set(self.longest_shield.get().max(length));
            self.now.set(self.now.get() + pending);
        }
    }
}

impl Pins for Board {
    /// It lasts until the next one, or until the probe ends by listening again.
    type Shield = ();

    fn shield(&self) {
        self.lower_shield();
        self.shielded.set(Some((self.now.get(), 0)));
    }

    fn now(&self) -> u64 {
        self.now.set(self.now.get() + 40);
        // An arm64 system counter typically ticks at 19.2 MHz to 62.5 MHz.
        self.now.get() & !31
    }

    fn hsync(&self) -> bool {
        let time = self.read();
        if time >= self.levels[0].get().1 {
            let real = self.visible().map(|wave| wave.hsync_steady_until(time));
            self.levels[0].set((self.hsync_at(time), self.or_stray(real, 0, time)));
        }
        self.levels[0].get().0
    }

    fn vsync(&self) -> bool {
        let time = self.read();
        if time >= self.levels[1].get().1 {
            self.levels[1].set((self.vsync_at(time), self.next_edge(time)));
        }
        self.levels[1].get().0
    }

    fn listen(&mut self, on: bool) {
        self.lower_shield();
        self.deliver();
        self.listening.set(on);
        if on && self.latched.take() {
            self.interrupt(self.now.get());
        }
    }

    fn log(&self) -> &EdgeLog {
        self.deliver();
        &self.log
    }
}

/// Plays the driver's worker.
pub(super) struct Bench {
    pub(super) machine: Machine,
    pub(super) board: Board,
    has_pins: bool,
    /// Changes each status reading before the detector gets it.
    pub(super) tamper: fn(&mut Status),
    /// Since when the source and the selection have been as they are.
    plugged_at: u64,
    selected_at: u64,
    wake_at: u64,
    pub(super) status_reads: u64,
    pub(super) selections: u64,
}

impl Bench {
    pub(super) fn new(soc: Soc) -> Self {
        Self::build(soc, FASTEST, true)
    }

    pub(super) fn build(soc: Soc, variant: Variant, has_pins: bool) -> Self {
        let now = 1000 * MS;
        let mut machine = Machine::new(variant, has_pins);
        machine.start(now, None);
        Self {
            machine,
            board: Board {
                soc,
                wave: None,
                selected: SyncSource::Separate,
                now: Cell::new(now),
                read_until: Cell::new(now),
                polling: Cell::new(0),
                levels: Default::default(),
                listening: Cell::new(true),
                latched: Cell::new(false),
                handled: Cell::new((now, now)),
                log: EdgeLog::new(),
                shielded: Cell::new(None),
                longest_shield: Cell::new(0),
            },
            has_pins,
            tamper: |_| {},
            plugged_at: now,
            selected_at: now,
            wake_at: now,
            status_reads: 0,
            selections: 0,
        }
    }

    pub(super) fn now(&self) -> u64 {
        self.board.now.get()
    }

    pub(super) fn restart(&mut self, forced: Option<SyncSource>) {
        self.machine.start(self.now(), forced);
        self.wake_at = self.now();
    }

    /// Connects `wave` at some point of its frame.
    pub(super) fn plug(&mut self, wave: Wave) {
        let phase_ns = below(self.now(), 2 * wave.field_ns());
        self.switch(Some(Wave { phase_ns, ..wave }));
    }

    /// Disconnects the source, and runs until there are no more events.
    pub(super) fn unplug(&mut self) {
        self.switch(None);
        while self.event_within(100 * MS).is_some() {}
    }

    /// Connects `wave` with the phase that it has.
    pub(super) fn switch(&mut self, wave: Option<Wave>) {
        self.board.cut();
        if wave.map(|w| w.carrier) != self.board.wave.map(|w| w.carrier) {
            self.plugged_at = self.now();
        }
        self.board.wave = wave;
    }

    /// The activity bits take 8 lines for HSYNC, 64 for green, a field for VSYNC and two for CSYNC.
    fn status(&self) -> Status {
        let Some(wave) = self.board.wave else {
            return Status::default();
        };
        let age = self.now() - self.plugged_at;
        let lines = |count: u64| age * 1000 >= count * wave.line_ps;
        let separate = wave.carrier == SyncSource::Separate;
        let on_green = wave.carrier == SyncSource::Green;
        let vertical_since = |since: u64| wave.next_vsync_edge(wave.next_vsync_edge(since));
        let second_vertical =
            vertical_since(self.selected_at.max(self.plugged_at)) + wave.field_ns();
        Status {
            hsync: !on_green && lines(8),
            vsync: separate && self.now() >= vertical_since(self.plugged_at),
            green: on_green && lines(64),
            csync: !separate && self.board.vertical().is_some() && self.now() >= second_vertical,
            hsync_low: wave.polarities & V4L2_DV_HSYNC_POS_POL == 0,
            vsync_low: wave.polarities & V4L2_DV_VSYNC_POS_POL == 0,
            trilevel: wave.trilevel,
            pll_locked: None,
        }
    }

    /// One pass of the worker. Returns whether it raised an event.
    fn pass(&mut self) -> bool {
        let late = below(
            self.wake_at,
            if self.board.soc.noisy { 60 * US } else { US },
        );
        self.board.now.set(self.now().max(self.wake_at + late));
        if self.machine.wants_status(self.now()) {
            self.board.now.set(self.now() + STATUS_READ);
            self.status_reads += 1;
            let mut status = self.status();
            (self.tamper)(&mut status);
            self.machine.set_status(self.now(), status);
        }
        if self.machine.source() != self.board.selected {
            self.board.cut();
            self.board.selected = self.machine.source();
            self.selected_at = self.now();
            self.selections += 1;
        }
        let now = self.now();
        let pins = self.has_pins.then_some(&mut self.board);
        self.wake_at = self.machine.run(now, pins);
        self.machine.take_change()
    }

    /// Runs until the next event, for at most `length`, and returns the signal that it announces.
    pub(super) fn event_within(&mut self, length: u64) -> Option<Signal> {
        let end = self.now() + length;
        while self.wake_at < end && self.now() < end {
            if self.pass() {
                return Some(self.machine.signal(None));
            }
        }
        self.board.now.set(self.now().max(end));
        None
    }

    /// Does what the driver does for `VIDIOC_QUERY_DV_TIMINGS`.
    pub(super) fn query(&mut self) -> Signal {
        self.machine.recheck(self.now());
        self.wake_at = self.now();
        while !self.machine.is_settled() {
            self.pass();
        }
        self.machine.signal(None)
    }

    /// Connects `wave`, and returns what the next event announces.
    pub(super) fn detect(&mut self, wave: Wave) -> Option<Signal> {
        self.plug(wave);
        self.event_within(2000 * MS)
    }

    /// The same after a time with nothing connected.
    pub(super) fn detect_afresh(&mut self, wave: Wave) -> Option<Signal> {
        self.unplug();
        self.detect(wave)
    }
}
