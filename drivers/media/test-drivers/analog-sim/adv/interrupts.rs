// SPDX-License-Identifier: GPL-2.0

//! The interrupt map and the INTRQ pin (UG-637 Table 106).

use super::decoder::{pack, Status};
use super::maps::Map;
use super::registers::{self as reg, Registers};
use super::schedule::Schedule;
use super::source::Rate;
use crate::chip::{Edge, Nanos};
use crate::math::{div, div_rem};

/// The status register of each group. Its clear register follows, and then its mask.
const GROUPS: [u8; 5] = [0x42, 0x46, 0x4a, 0x4e, 0x53];
const RAW_STATUS_2: u8 = 0x45;
const RAW_STATUS_3: u8 = 0x49;

/// A group's index, and a bit in it.
type Cause = (usize, u8);

const FIELD_CHANGED: Cause = (1, 0x10);
const MANUAL: Cause = (1, 0x80);
const DIAG: [Cause; 2] = [(4, 0x02), (4, 0x08)];

/// 3, 15 and 63 periods of the crystal.
const PULSES: [Nanos; 3] = [105, 524, 2200];
const ACTIVE_HIGH: u8 = 2;

#[derive(Default)]
pub(super) struct Interrupts {
    latched: [u8; GROUPS.len()],
    /// Status 1 has been read since the reset. Lock interrupts are reported to need that.
    pub(super) armed: bool,
    /// A bit has been set since the pin was last updated.
    fresh: bool,
    /// The earliest time at which each DIAG bit can be set again.
    diag_due: [Nanos; 2],
    field_due: Option<Nanos>,
    /// The last time that the pin was active, from and until.
    active: Option<(Nanos, Nanos)>,
}

fn mask(registers: &Registers, group: usize) -> u8 {
    registers.read(Map::Irq, GROUPS[group] + 2)
}

/// Whether anything can raise an interrupt.
pub(super) fn any_unmasked(registers: &Registers) -> bool {
    (0..GROUPS.len()).any(|group| mask(registers, group) != 0)
}

/// The bits that raw status 3 and interrupt status 3 have in common.
fn raw_status_3(status: &Status) -> u8 {
    let hz50 = status.rate == Rate::Hz50;
    let secam = status.secam_lock();
    pack(&[hz50, status.v_lock, status.h_lock, false, secam])
}

impl Interrupts {
    /// The value of `address`, if it is a status register.
    pub(super) fn read(
        &self,
        address: u8,
        registers: &Registers,
        status: &Status,
        now: Nanos,
    ) -> Option<u8> {
        Some(match address {
            RAW_STATUS_2 => {
                let even = div(now, status.rate.field()) as u8 & 1;
                (even << 4) | (registers.get(reg::MPU_STIM_INTRQ) << 7)
            }
            RAW_STATUS_3 => raw_status_3(status),
            _ => self.latched[GROUPS.iter().position(|&at| at == address)?],
        })
    }

    /// Takes a write. Returns false if `address` is no clear register.
    pub(super) fn clear(&mut self, address: u8, bits: u8, now: Nanos, rate: Rate) -> bool {
        let Some(group) = GROUPS.iter().position(|&at| at + 1 == address) else {
            return false;
        };
        for (cause, due) in DIAG.iter().zip(&mut self.diag_due) {
            if cause.0 == group && cause.1 & bits & self.latched[group] != 0 {
                *due = now + rate.field();
            }
        }
        self.latched[group] &= !bits;
        true
    }

    fn can_raise(&self, registers: &Registers, (group, bits): Cause) -> bool {
        bits & mask(registers, group) & !self.latched[group] != 0
    }

    fn raise(&mut self, registers: &Registers, cause: Cause) {
        self.fresh |= self.can_raise(registers, cause);
        self.latched[cause.0] |= cause.1 & mask(registers, cause.0);
    }

    pub(super) fn note_changes(&mut self, registers: &Registers, old: &Status, new: &Status) {
        // MV_INTRQ_SEL's bits pick the pseudo syncs and the colour stripes.
        let select = registers.get(reg::MV_INTRQ_SEL);
        let protected = |s: &Status| pack(&[s.protection & 4 != 0, s.protection & 1 != 0]) & select;
        let first = pack(&[
            self.armed && new.in_lock && !old.in_lock,
            self.armed && old.in_lock && !new.in_lock,
            false,
            false,
            false,
            old.free_run != new.free_run,
            protected(new) & !protected(old) != 0,
        ]);
        let third = (raw_status_3(old) ^ raw_status_3(new))
            | (u8::from(old.detected != new.detected) << 3)
            | (u8::from(old.swing_lock() != new.swing_lock()) << 5);
        self.raise(registers, (0, first));
        self.raise(registers, (2, third));
    }

    /// Raises the causes that last or recur.
    pub(super) fn note_conditions(
        &mut self,
        schedule: &mut Schedule,
        registers: &Registers,
        rate: Rate,
        diag_mv: [u16; 2],
    ) {
        for (pin, cause) in DIAG.into_iter().enumerate() {
            let slice_mv = 75 + 150 * u16::from(registers.get(reg::SLICE_LEVEL[pin]));
            let shorted = !registers.is_set(reg::SLICER_PWRDN[pin]) && diag_mv[pin] > slice_mv;
            if shorted && self.can_raise(registers, cause) && schedule.reached(self.diag_due[pin]) {
                self.raise(registers, cause);
            }
        }
        if registers.is_set(reg::MPU_STIM_INTRQ) {
            self.raise(registers, MANUAL);
        }

        let due = self.field_due.take();
        if self.can_raise(registers, FIELD_CHANGED) {
            let start = schedule.now - div_rem(schedule.now, rate.field()).1;
            match due.unwrap_or(start + rate.field()) {
                due if schedule.reached(due) => self.raise(registers, FIELD_CHANGED),
                due => self.field_due = Some(due),
            }
        }
    }

    /// Lets the pin follow the status bits. Returns whether it has become active.
    pub(super) fn drive(&mut self, registers: &Registers, now: Nanos) -> bool {
        let pulse = PULSES.get(usize::from(registers.get(reg::INTRQ_DUR_SEL)));
        let fresh = core::mem::take(&mut self.fresh);
        let pending = (0..GROUPS.len()).any(|g| self.latched[g] & mask(registers, g) != 0);
        let hold = pending && pulse.is_none();

        let held = self.active.as_mut().filter(|span| span.1 == Nanos::MAX);
        match (held, pulse) {
            (Some(_), _) if hold => return false,
            (Some(span), _) => span.1 = now,
            (None, Some(length)) if fresh => self.active = Some((now, now + length)),
            (None, _) if hold => self.active = Some((now, Nanos::MAX)),
            (None, _) => return false,
        }
        self.is_active(now) && !registers.is_set(reg::INTRQ_PAD_OFF)
    }

    fn is_active(&self, at: Nanos) -> bool {
        self.active
            .is_some_and(|span| (span.0..span.1).contains(&at))
    }

    /// The board pulls the pin up.
    pub(super) fn level(&self, registers: &Registers, at: Nanos) -> bool {
        let active_high = registers.get(reg::INTRQ_OP_SEL) == ACTIVE_HIGH;
        registers.is_set(reg::INTRQ_PAD_OFF) || self.is_active(at) == active_high
    }

    pub(super) fn next_edge(&self, registers: &Registers, after: Nanos) -> Option<Edge> {
        let (from, until) = self.active?;
        let at = [from, until].into_iter().find(|&at| at > after)?;
        let rising = self.level(registers, at);
        let moves = at != Nanos::MAX && from != until && !registers.is_set(reg::INTRQ_PAD_OFF);
        moves.then_some(Edge { at, rising })
    }
}
