// SPDX-License-Identifier: GPL-2.0

//! The standard definition processor: lock, autodetection, gain control and status.

use super::mux::{Format, Route};
use super::registers::{self as reg, Registers};
use super::schedule::{Counter, Schedule};
use super::source::{standard, Cables, Quirk, Rate, Signal, Standard, System};
use crate::chip::{Nanos, MS};

// Datasheet Table 2.
const VERTICAL_LOCK_FIELDS: u64 = 2;
const DETECTION_LINES: u32 = 100;
const COLOUR_LOCK_LINES: u32 = 60;
const FAST_SWITCH: Nanos = 100 * MS;

// ADI gives no figure for these two.
const SLOW_SWITCH: Nanos = 200 * MS;
const HORIZONTAL_LOCK_LINES: u32 = 20;

const COLOUR_KILL_LINES: u32 = 128;
/// The codes of CIL and COL.
const LOCK_COUNTS: [u32; 8] = [1, 2, 5, 10, 100, 500, 1000, 100_000];
const DEFAULT_LOCK_COUNT: u32 = 100;

/// The calibration factors of the simulated board.
pub(super) const UNITY_LUMA_GAIN: u16 = 0x5e2;
pub(super) const UNITY_CHROMA_GAIN: u16 = 0x400;

/// The systems with their bits in the autodetect enable register, the commonest first.
const DETECTABLE: [(System, u8); 8] = [
    (System::Pal, 0),
    (System::Ntsc, 1),
    (System::PalM, 2),
    (System::PalNc, 3),
    (System::Pal60, 4),
    (System::Ntsc443, 5),
    (System::Secam, 6),
    (System::Secam525, 7),
];

/// The standard that VID_SEL forces.
fn forced(registers: &Registers) -> Option<Standard> {
    let code = registers.get(reg::VID_SEL);
    let odd = code & 1 == 1;
    Some(match code {
        0..=3 => return None,
        4 | 5 => standard(System::Ntsc, odd),
        6 => standard(System::Pal60, false),
        7 => standard(System::Ntsc443, false),
        8 | 9 => standard(System::Pal, odd),
        10 | 11 => standard(System::PalM, odd),
        12 | 13 => standard(System::PalNc, odd),
        _ => standard(System::Secam, false),
    })
}

/// The standard that is decoded for a detected `system`. A pedestal cannot be detected.
fn assumed(registers: &Registers, system: System) -> Standard {
    let code = registers.get(reg::VID_SEL);
    let pedestal = match system {
        System::Ntsc => code & 1 != 0,
        System::Pal => code & 2 != 0,
        _ => system == System::PalM,
    };
    standard(system, pedestal)
}

/// The enabled system that is closest to `signal`.
fn detect(signal: &Signal, enables: u8) -> Option<System> {
    let enabled = DETECTABLE.iter().filter(|row| enables & (1 << row.1) != 0);
    enabled.map(|row| row.0).min_by_key(|&system| {
        let other_rate = system.rate() != signal.source.rate();
        (other_rate, Some(system) != signal.burst())
    })
}

/// Packs flags into a register, the first into bit 0.
pub(super) fn pack(flags: &[bool]) -> u8 {
    flags.iter().rfold(0, |bits, &f| (bits << 1) | u8::from(f))
}

#[derive(Clone, Copy, Default)]
pub(super) struct Status {
    pub(super) h_lock: bool,
    pub(super) v_lock: bool,
    pub(super) in_lock: bool,
    /// The burst is that of the standard being decoded, and the chroma path follows it.
    pub(super) colour_lock: bool,
    pub(super) colour_kill: bool,
    pub(super) free_run: bool,
    /// The input has the field rate of the output.
    pub(super) right_rate: bool,
    pub(super) detected: System,
    pub(super) decoded: Standard,
    /// That of the output.
    pub(super) rate: Rate,
    /// Status 2.
    pub(super) protection: u8,
}

impl Status {
    /// SECAM's subcarriers are frequency modulated, so there is no phase to lock to.
    fn fsc_lock(&self) -> bool {
        self.colour_lock && !self.secam_lock()
    }

    pub(super) fn secam_lock(&self) -> bool {
        self.colour_lock && self.decoded.system.is_secam()
    }

    pub(super) fn swing_lock(&self) -> bool {
        self.colour_lock && self.decoded.system.is_pal()
    }

    pub(super) fn status1(&self, lost_lock: bool) -> u8 {
        pack(&[self.in_lock, lost_lock, self.fsc_lock()])
            | ((self.detected as u8) << 4)
            | (u8::from(self.colour_kill) << 7)
    }

    pub(super) fn status3(&self) -> u8 {
        pack(&[
            self.h_lock,
            false,
            self.rate == Rate::Hz50,
            false,
            self.free_run,
            self.v_lock && self.right_rate,
            self.v_lock,
            self.swing_lock(),
        ])
    }
}

/// What the decoder puts out.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum View {
    Live(Signal),
    FreeRun,
    /// Lines and fields of any length, as around a change of lock.
    #[default]
    Unsteady,
}

#[derive(Default)]
pub(super) struct Decoder {
    pub(super) status: Status,
    pub(super) lost_lock: bool,
    pub(super) view: View,
    pub(super) luma_gain: u16,
    pub(super) chroma_gain: u16,
    route: Option<Route>,
    /// When the input was switched, until the clamps have settled on it.
    switched_at: Option<Nanos>,
    /// The signal that the loops follow, or have followed until a dropout began.
    tracked: Option<Signal>,
    tracked_since: Nanos,
    /// The systems that autodetection looks for, and since when.
    search: (u8, Nanos),
    decoded_since: Nanos,
    lock: Counter,
    kill: Counter,
}

impl Decoder {
    /// The clock is back after power-down, and the input has moved on meanwhile.
    pub(super) fn wake(&mut self) {
        (self.tracked, self.lock) = Default::default();
    }

    /// Brings the status up to date. With `always_detect`, VID_SEL does not stop autodetection.
    pub(super) fn update(
        &mut self,
        schedule: &mut Schedule,
        registers: &Registers,
        route: Option<Route>,
        cables: &Cables,
        always_detect: bool,
    ) {
        if core::mem::replace(&mut self.route, route) != route {
            (self.switched_at, self.tracked) = (Some(schedule.now), None);
        }
        let signal = route.and_then(|route| cables.signal(&route, schedule));
        let h_lock_at = self.track(schedule, registers, signal);
        let held = signal.zip(h_lock_at);
        self.choose_standard(schedule, registers, held, always_detect);
        self.judge_colour(schedule, registers, held);
        self.judge_lock(schedule, registers);
        self.control_gains(registers, held.map(|held| held.0));
        self.choose_view(registers, signal);
    }

    /// Sets the horizontal and the vertical lock, and returns when the first was gained.
    fn track(
        &mut self,
        schedule: &mut Schedule,
        registers: &Registers,
        signal: Option<Signal>,
    ) -> Option<Nanos> {
        (self.status.h_lock, self.status.v_lock) = (false, false);
        let signal = signal?;
        if self.tracked.replace(signal) != Some(signal) {
            self.tracked_since = schedule.now;
        }

        let rate = signal.source.rate();
        let vertical = VERTICAL_LOCK_FIELDS * rate.field();
        if let Some(switched_at) = self.switched_at {
            let fast = registers.is_set(reg::FL_ENABLE) && !registers.is_set(reg::SLOW_SWITCH);
            let locked = switched_at + if fast { FAST_SWITCH } else { SLOW_SWITCH };
            if !schedule.reached(locked - vertical - rate.lines(DEFAULT_LOCK_COUNT)) {
                return None;
            }
            (self.switched_at, self.tracked_since) = (None, schedule.now);
        }

        let h_lock_at = self.tracked_since + rate.lines(HORIZONTAL_LOCK_LINES);
        self.status.h_lock = schedule.reached(h_lock_at);
        self.status.v_lock = schedule.reached(self.tracked_since + vertical);
        self.status.h_lock.then_some(h_lock_at)
    }

    fn choose_standard(
        &mut self,
        schedule: &mut Schedule,
        registers: &Registers,
        held: Option<(Signal, Nanos)>,
        always_detect: bool,
    ) {
        let status = &mut self.status;
        let forced = forced(registers);
        let mut enables = registers.get(reg::AD_ENABLES);
        if let Some(forced) = forced.filter(|_| !always_detect) {
            (status.detected, enables) = (forced.system, 0);
        }
        if self.search.0 != enables {
            self.search = (enables, schedule.now);
        }
        if let Some((signal, since)) = held {
            let due = since.max(self.search.1) + signal.source.rate().lines(DETECTION_LINES);
            let found = detect(&signal, enables).filter(|_| schedule.reached(due));
            status.detected = found.unwrap_or(status.detected);
        }

        let decoded = forced.unwrap_or_else(|| assumed(registers, status.detected));
        if core::mem::replace(&mut status.decoded, decoded).system != decoded.system {
            self.decoded_since = schedule.now;
        }
    }

    fn judge_colour(
        &mut self,
        schedule: &mut Schedule,
        registers: &Registers,
        held: Option<(Signal, Nanos)>,
    ) {
        let system = self.status.decoded.system;
        let rate = system.rate();
        let burst = held.filter(|(signal, _)| signal.burst() == Some(system));
        self.status.colour_lock = burst.is_some_and(|(_, since)| {
            schedule.reached(since.max(self.decoded_since) + rate.lines(COLOUR_LOCK_LINES))
        });

        let delay = rate.lines(COLOUR_KILL_LINES);
        let component = self.route.is_some_and(|r| r.format == Format::Ypbpr);
        self.status.colour_kill = self.kill.follow(schedule, burst.is_none(), delay)
            && registers.is_set(reg::CKE)
            && !component;
    }

    fn judge_lock(&mut self, schedule: &mut Schedule, registers: &Registers) {
        let status = &mut self.status;
        let timing = match registers.is_set(reg::SRLS) {
            true => status.h_lock,
            false => status.v_lock,
        };
        let raw = timing && (status.fsc_lock() || !registers.is_set(reg::FSCLE));
        let count = registers.get(if raw { reg::CIL } else { reg::COL });
        let rate = self.tracked.map_or(status.rate, |s| s.source.rate());
        let delay = rate.lines(LOCK_COUNTS[usize::from(count)]);
        let in_lock = self.lock.follow(schedule, raw, delay);
        self.lost_lock |= status.in_lock && !in_lock;
        status.in_lock = in_lock;
    }

    /// The loops settle at once: the manual's time constants are not modelled.
    fn control_gains(&mut self, registers: &Registers, held: Option<Signal>) {
        let boost = 1 + u16::from(held.is_some_and(|signal| signal.source.is(Quirk::Weak)));
        let overridden = registers.is_set(reg::FL_ENABLE) && !registers.is_set(reg::FL_MANUAL_GAIN);
        match registers.get(reg::LAGC) {
            0 if !overridden => self.luma_gain = registers.word(reg::LMG),
            7 if self.luma_gain != 0 => {}
            _ => self.luma_gain = boost * UNITY_LUMA_GAIN,
        }
        match registers.get(reg::CAGC) {
            0 => self.chroma_gain = registers.word(reg::CMG),
            1 => {
                let scaled = u32::from(self.luma_gain) * u32::from(UNITY_CHROMA_GAIN);
                self.chroma_gain = (scaled / u32::from(UNITY_LUMA_GAIN)) as u16;
            }
            3 if self.chroma_gain != 0 => {}
            _ => self.chroma_gain = boost * UNITY_CHROMA_GAIN,
        }
    }

    fn choose_view(&mut self, registers: &Registers, signal: Option<Signal>) {
        let status = &mut self.status;
        // Only a dropout that is too short to cost the lock is bridged.
        if signal.is_none() && !status.in_lock {
            self.tracked = None;
        }

        let test_pattern = registers.is_set(reg::DEF_VAL_EN);
        status.free_run =
            test_pattern || (!status.in_lock && registers.is_set(reg::DEF_VAL_AUTO_EN));
        let coasts = status.free_run && forced(registers).is_none();
        status.rate = match registers.get(reg::VS_COAST_MODE) {
            1 if coasts => Rate::Hz50,
            2 if coasts => Rate::Hz60,
            _ => status.decoded.system.rate(),
        };
        status.right_rate = signal.is_some_and(|signal| signal.source.rate() == status.rate);

        let steady = signal.filter(|_| status.v_lock);
        status.protection = steady.map_or(0, |Signal { source, .. }| {
            let (type3, pulses) = (source.is(Quirk::Stripes3), source.is(Quirk::Macrovision));
            pack(&[type3 || source.is(Quirk::Stripes2), type3, pulses, pulses])
        });
        self.view = match steady {
            _ if test_pattern || (status.free_run && signal.is_none()) => View::FreeRun,
            Some(signal) if status.in_lock && status.right_rate => View::Live(signal),
            _ => View::Unsteady,
        };
    }
}
