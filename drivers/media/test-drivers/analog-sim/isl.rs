// SPDX-License-Identifier: GPL-2.0

//! A strict model of the ISL98001 and ISL98002, and the sources on their inputs.
//!
//! Section names in comments are those of the datasheets, FN6148.0 and FN6535 revision 1.0.

#![forbid(unsafe_code)]

mod files;
mod font;
mod levels;
mod modeline;
mod pen;
mod picture;
mod registers;
mod sampler;
mod scene;
mod source;
mod spikes;
mod sync;
mod waveform;

use crate::chip::{Chip, Context, Edge, Frame, Input, Model, Nak, Nanos, Output, Supply, US};
use crate::text::Invalid;
use core::fmt;
use files::Conditions;
use picture::Snapshot;
use registers::{self as reg, Part, Registers};
use sync::SyncProcessor;

const MIN_RESET_PULSE: Nanos = US;

/// The inputs that must all be high for the chip to run, and what it is when each is low.
const NEEDS: [(Input, &str); 9] = [
    (Input::Supply(Supply::Va), "VA is off"),
    (Input::Supply(Supply::Vd), "VD is off"),
    (Input::Supply(Supply::Vx), "VX is off"),
    (Input::Supply(Supply::Vadc), "VADC is off"),
    (Input::Supply(Supply::Vcore), "VCORE is off"),
    (Input::Supply(Supply::Vcoreadc), "VCOREADC is off"),
    (Input::Supply(Supply::Vpll), "VPLL is off"),
    (Input::Clock, "the clock is stopped"),
    (Input::Reset, "RESET is low"),
];

/// The ISL98001's external low-voltage rails, and the rail that each must not come up before
/// ("Reducing Power Dissipation"). The ISL98002's datasheets ask for no order.
const RAIL_ORDER: [(Supply, Supply); 4] = [
    (Supply::Vadc, Supply::Va),
    (Supply::Vcore, Supply::Vd),
    (Supply::Vcoreadc, Supply::Vd),
    (Supply::Vpll, Supply::Vd),
];

/// The check of the registers at each captured frame.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Audit {
    Clean,
    /// A register and its fault, yet to be recorded.
    Failed(u8, &'static str),
    /// The fault is recorded, or is a brown-out's. Nothing more is said until it is mended.
    Known,
}

pub(crate) struct Isl {
    part: Part,
    address: u8,
    /// The level of each of [`NEEDS`].
    inputs: [bool; NEEDS.len()],
    /// When RESET stopped a running chip.
    reset_since: Option<Nanos>,
    registers: Registers,
    pointer: u8,
    audit: Audit,
    sync: SyncProcessor,
    conditions: Conditions,
    now: Nanos,
}

impl Isl {
    /// Why the chip does not run.
    fn stopped(&self) -> Option<&'static str> {
        let low = NEEDS.iter().zip(self.inputs).find(|(_, high)| !high);
        low.map(|(need, _)| need.1)
    }

    fn acknowledge(&self, cx: &mut Context) -> Result<(), Nak> {
        self.stopped().map_or(Ok(()), |why| {
            cx.violation(format_args!("bus access while {why}"));
            Err(Nak)
        })
    }

    fn check_rail_order(&self, cx: &mut Context, risen: Supply) {
        let Some(&(_, first)) = RAIL_ORDER.iter().find(|rule| rule.0 == risen) else {
            return;
        };
        for ((need, why), high) in NEEDS.iter().zip(self.inputs) {
            if *need == Input::Supply(first) && !high {
                cx.violation(format_args!("a low-voltage rail came up while {why}"));
            }
        }
    }

    fn reset(&mut self, cx: &mut Context) {
        self.registers = Registers::after_reset();
        self.pointer = 0;
        self.sync.halt(cx);
    }

    /// Lets the sync processing follow a change of the registers or the sources.
    fn update(&mut self, cx: &mut Context) {
        if self.stopped().is_none() {
            self.sync.update(cx, &self.registers, &self.part);
        }
    }

    fn register(&self, address: u8) -> u8 {
        match address {
            reg::DEVICE_ID => reg::IDENTITY,
            reg::SYNC_STATUS => self.sync.status(self.now),
            reg::SYNC_POLARITY => self.sync.polarity(self.now),
            _ => self.registers.read(address),
        }
    }
}

impl Chip for Isl {
    fn advance(&mut self, cx: &mut Context) {
        self.now = cx.now;
        self.sync.advance(cx);
        if let Audit::Failed(address, why) = self.audit {
            cx.violation(format_args!("capture with register {address:#04x}: {why}"));
            self.audit = Audit::Known;
        }
    }

    fn next_event(&self) -> Option<Nanos> {
        self.sync.lock_time().filter(|&at| at > self.now)
    }

    fn owns(&self, address: u8) -> bool {
        address == self.address
    }

    fn write(&mut self, cx: &mut Context, _address: u8, bytes: &[u8]) -> Result<(), Nak> {
        self.acknowledge(cx)?;
        let Some((&first, values)) = bytes.split_first() else {
            return Ok(());
        };
        self.pointer = first;
        for &value in values {
            self.registers.write(cx, &self.part, self.pointer, value);
            self.pointer = self.pointer.wrapping_add(1);
        }
        if !values.is_empty() {
            self.update(cx);
        }
        Ok(())
    }

    fn read(&mut self, cx: &mut Context, _address: u8, bytes: &mut [u8]) -> Result<(), Nak> {
        self.acknowledge(cx)?;
        for byte in bytes {
            *byte = self.register(self.pointer);
            self.pointer = self.pointer.wrapping_add(1);
        }
        Ok(())
    }

    fn set_input(&mut self, cx: &mut Context, input: Input, high: bool) {
        let was_running = self.stopped().is_none();
        let mut levels = NEEDS.iter().zip(&mut self.inputs);
        match levels.find(|(need, _)| need.0 == input) {
            Some((_, level)) if *level != high => *level = high,
            _ => return,
        }

        match (input, high) {
            (Input::Reset, true) => {
                let pulse = self.reset_since.take().map(|since| cx.now - since);
                if let Some(ns) = pulse.filter(|&ns| ns < MIN_RESET_PULSE) {
                    cx.violation(format_args!("RESET was low for {} ns, not 1 us", ns as u32));
                }
            }
            (Input::Reset, false) => {
                self.reset_since = was_running.then_some(cx.now);
                self.reset(cx);
            }
            (Input::Clock, false) => self.sync.halt(cx),
            (_, false) => self.reset(cx),
            (Input::Supply(rail), true) if !self.part.isl98002 => self.check_rail_order(cx, rail),
            (_, true) => {}
        }
        self.update(cx);
    }

    fn brown_out(&mut self, cx: &mut Context) {
        self.reset(cx);
        self.audit = Audit::Known;
        self.update(cx);
    }

    #[inline]
    fn level(&self, pin: Output, at: Nanos) -> bool {
        self.sync.output(pin, at).is_some_and(|span| span.active)
    }

    fn next_edge(&self, pin: Output, after: Nanos) -> Option<Edge> {
        self.sync.next_edge(pin, after)
    }

    fn next_frame(&self, after: Nanos) -> Option<Frame> {
        let clocked = !self.registers.is_set(reg::PLL_DOWN)
            && self.registers.get(reg::DATA_CLOCKS_OFF) != 0b11;
        self.sync.next_field(after).filter(|_| clocked)
    }

    fn registers(&self, visit: &mut dyn FnMut(&'static str, u8, u8)) {
        reg::addresses().for_each(|address| visit("main", address, self.register(address)));
    }

    fn attributes(&self) -> &'static [&'static str] {
        files::NAMES
    }

    fn show(&self, name: &str, out: &mut dyn fmt::Write) -> fmt::Result {
        self.show_file(name, out)
    }

    fn store(&mut self, cx: &mut Context, name: &str, text: &str) -> Result<(), Invalid> {
        self.store_file(cx, name, text)?;
        self.update(cx);
        Ok(())
    }

    fn restore_defaults(&mut self, cx: &mut Context) {
        self.restore_files(cx.now);
        self.update(cx);
    }
}

impl Model for Isl {
    type Picture = Snapshot;

    fn new(part: &str, address: u8) -> Option<Self> {
        // The SADDR pin gives the lowest bit.
        if address & !1 != 0x4c {
            return None;
        }
        Some(Self {
            part: Part::named(part)?,
            address,
            inputs: [true; NEEDS.len()],
            reset_since: None,
            registers: Registers::after_reset(),
            pointer: 0,
            audit: Audit::Clean,
            sync: SyncProcessor::default(),
            conditions: Conditions::default(),
            now: 0,
        })
    }

    fn picture(&mut self, frame: &Frame) -> Snapshot {
        if self.next_frame(frame.start).is_some() {
            self.audit = match (self.registers.unfit_for_capture(&self.part), self.audit) {
                (None, _) => Audit::Clean,
                (Some((address, why)), Audit::Clean) => Audit::Failed(address, why),
                (Some(_), audit) => audit,
            };
        }
        Snapshot {
            source: self.sync.selected().map(|plug| plug.source),
            registers: self.registers,
            locked: self.sync.lock_time().is_some_and(|at| at <= frame.start),
            frame: *frame,
            conditions: self.conditions,
        }
    }
}
