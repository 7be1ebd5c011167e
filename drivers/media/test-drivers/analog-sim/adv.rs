// SPDX-License-Identifier: GPL-2.0

//! A strict model of the ADV7282A, the ADV7282A-M and their siblings, and of their sources.
//!
//! It follows the ADV7282A datasheet, revision A, and the family's manual UG-637, revision A.
//! `Documentation/simulator-adv728x.rst` lists what it assumes where those are silent.

#![forbid(unsafe_code)]

mod decoder;
mod files;
mod interrupts;
mod levels;
mod maps;
mod mux;
mod output;
mod part;
mod picture;
mod power;
mod registers;
mod rules;
mod schedule;
mod source;

use crate::chip::{Chip, Context, Edge, Frame, Input, Model, Nak, Nanos, Output, Supply, MS};
use crate::text::Invalid;
use core::fmt;
use decoder::{Decoder, View};
use interrupts::Interrupts;
use maps::Map;
use mux::Route;
use output::{Lanes, Link, Raster};
use part::Part;
use picture::Snapshot;
use power::{Effect, Power};
use registers::{self as reg, Registers};
use rules::{Referee, Write};
use schedule::Schedule;
use source::Cables;

const STATUS_1: u8 = 0x10;
const VDP_STATUS: u8 = 0x78;
/// Longer than the decoder takes to lock at its default counts.
const MEMORY: Nanos = 300 * MS;

pub(crate) struct Adv {
    part: Part,
    address: u8,
    ident: u8,
    always_detect: bool,
    cables: Cables,
    power: Power,
    registers: Registers,
    /// The subaddress of the main, the VPP and the CSI address.
    pointers: [u8; 3],
    /// Neither a pin nor the PWRDWN bit stops the digital core.
    running: bool,
    decoder: Decoder,
    interrupts: Interrupts,
    link: Link,
    /// What is being sent, and since when without a break.
    sending: Option<(View, Raster)>,
    sending_since: Nanos,
    referee: Referee,
    /// What the audit found, until there is a context to record it in.
    finding: Option<(Write, &'static str)>,
    resets: u32,
    clamp_resets: u32,
    now: Nanos,
    next_change: Option<Nanos>,
}

impl Adv {
    /// The map that answers at `address`, and the index of its pointer.
    fn map_at(&self, address: u8) -> Option<(Map, usize)> {
        let is_at = |field| address != 0 && self.registers.get(field) == address;
        if address == self.address {
            Some((self.registers.page(), 0))
        } else if self.part.deinterlacer && is_at(reg::VPP_ADDRESS) {
            Some((Map::Vpp, 1))
        } else {
            (self.part.mipi && is_at(reg::CSI_ADDRESS)).then_some((Map::Csi, 2))
        }
    }

    /// The same for one register. The page register is on every page, and kept in the first.
    fn locate(&self, address: u8, register: u8) -> Result<Map, Nak> {
        let (map, port) = self.map_at(address).ok_or(Nak)?;
        let is_page = port == 0 && register == reg::PAGE;
        Ok(if is_page { Map::User } else { map })
    }

    fn acknowledge(&self, cx: &mut Context, address: u8) -> Result<usize, Nak> {
        let (_, port) = self.map_at(address).ok_or(Nak)?;
        self.power.admits(cx).then_some(port).ok_or(Nak)
    }

    fn raster(&self) -> Raster {
        Raster::of(&self.registers, self.decoder.status.rate)
    }

    fn is_sending(&self) -> bool {
        let registers = &self.registers;
        let driven = match self.part.mipi {
            true => self.link.lanes == Lanes::HighSpeed,
            false => !registers.is_set(reg::TOD) && !registers.is_set(reg::TRI_LLC),
        };
        let stalled = registers.is_set(reg::DEINT_ENABLE) && registers.is_set(reg::DEINT_RESET);
        self.running && driven && !stalled
    }

    /// Lets everything follow the registers, the pins and the sources as they are at `self.now`.
    fn update(&mut self, cx: &mut Context) {
        let (now, registers) = (self.now, &self.registers);
        let mut schedule = Schedule { now, next: None };
        let was_running = self.running;
        self.running = self.power.is_on() && !registers.is_set(reg::PWRDWN);

        // Power-down freezes the core, its status included.
        if self.running {
            let (decoder, interrupts) = (&mut self.decoder, &mut self.interrupts);
            let old = decoder.status;
            if !was_running {
                decoder.wake();
            }
            let (route, cables) = (Route::of(&self.part, registers), &self.cables);
            decoder.update(&mut schedule, registers, route, cables, self.always_detect);

            let new = &decoder.status;
            match (old.in_lock, new.in_lock) {
                (false, true) => cx.marks.lock = now,
                (true, false) => cx.marks.unlock = now,
                _ => {}
            }
            interrupts.note_changes(registers, &old, new);
            interrupts.note_conditions(&mut schedule, registers, new.rate, cables.diag_mv);
        }
        if self.interrupts.drive(registers, now) {
            cx.marks.interrupt = now;
        }
        self.next_change = schedule.next;

        let lanes = self.running.then(|| Lanes::of(registers));
        self.link.set(lanes.unwrap_or_default());
        let sending = Some((self.decoder.view, self.raster())).filter(|_| self.is_sending());
        if core::mem::replace(&mut self.sending, sending) != sending {
            self.sending_since = now;
        }
    }

    /// Puts all but the registers into the state after a reset.
    fn restart(&mut self, cx: &mut Context) {
        if self.decoder.status.in_lock {
            cx.marks.unlock = cx.now;
        }
        self.pointers.fill(0);
        self.decoder = Decoder::default();
        self.interrupts = Interrupts::default();
        self.referee = Referee::default();
    }

    fn reset(&mut self, cx: &mut Context) {
        self.resets = self.resets.wrapping_add(1);
        self.registers.reset();
        self.restart(cx);
    }

    fn lose_power(&mut self, cx: &mut Context) {
        self.registers.lose_all();
        self.restart(cx);
    }

    /// A register, with the status in place of what was written where the two share an address.
    fn peek(&self, map: Map, address: u8) -> u8 {
        let status = &self.decoder.status;
        let live = match (map, address) {
            (Map::User, STATUS_1) => Some(status.status1(self.decoder.lost_lock)),
            (Map::User, 0x11) => Some(self.ident),
            (Map::User, 0x12) => Some(status.protection),
            (Map::User, 0x13) => Some(status.status3()),
            (Map::Irq, _) => self
                .interrupts
                .read(address, &self.registers, status, self.now),
            _ => None,
        };
        live.unwrap_or_else(|| self.registers.read(map, address))
    }

    fn read_register(&mut self, map: Map, address: u8) -> u8 {
        let value = self.peek(map, address);
        let gains = [self.decoder.chroma_gain, self.decoder.luma_gain].map(u16::to_be_bytes);
        match (map, address) {
            (Map::User, STATUS_1) => {
                (self.decoder.lost_lock, self.interrupts.armed) = (false, true);
                value
            }
            (Map::User, 0x2d..=0x30) => gains.as_flattened()[usize::from(address - 0x2d)],
            _ => value,
        }
    }

    fn write_register(&mut self, cx: &mut Context, write: Write) -> Result<(), Nak> {
        let Write(map, address, value) = write;
        self.referee.check(cx, &self.part, &self.registers, write);
        if write.to(reg::RESET) == Some(1) {
            self.reset(cx);
            self.power.soft_reset(cx.now);
            return Err(Nak);
        }
        if write.to(reg::CLAMPS_RUN) == Some(0xff) && !self.registers.is_set(reg::CLAMPS_RUN) {
            self.clamp_resets = self.clamp_resets.wrapping_add(1);
        }

        let rate = self.decoder.status.rate;
        let clears = map == Map::Irq
            && (address == VDP_STATUS || self.interrupts.clear(address, value, cx.now, rate));
        if !clears && map.find(address).is_some() {
            self.registers.write(map, address, value);
        }
        Ok(())
    }

    /// Takes the bytes after the subaddress.
    fn write_burst(
        &mut self,
        cx: &mut Context,
        address: u8,
        port: usize,
        values: &[u8],
    ) -> Result<(), Nak> {
        for &value in values {
            let register = self.pointers[port];
            let map = self.locate(address, register)?;
            self.write_register(cx, Write(map, register, value))?;
            self.pointers[port] = register.checked_add(1).ok_or(Nak)?;
        }
        Ok(())
    }
}

impl Chip for Adv {
    fn advance(&mut self, cx: &mut Context) {
        // Flicker repeats itself, so only its last rounds need to be played.
        let rounds = self.cables.flicker.map(|flicker| 2 * flicker.period);
        let horizon = rounds.map_or(0, |rounds| cx.now.saturating_sub(rounds + MEMORY));
        while let Some(at) = self.next_change.filter(|&at| at <= cx.now) {
            self.now = at.max(horizon);
            self.update(cx);
        }
        self.now = cx.now;
        if let Some((write, why)) = self.finding.take() {
            cx.violation(format_args!("capture with {write}: {why}"));
        }
    }

    fn next_event(&self) -> Option<Nanos> {
        let can_interrupt = interrupts::any_unmasked(&self.registers);
        self.next_change.filter(|_| can_interrupt)
    }

    fn owns(&self, address: u8) -> bool {
        self.map_at(address).is_some()
    }

    fn write(&mut self, cx: &mut Context, address: u8, bytes: &[u8]) -> Result<(), Nak> {
        let port = self.acknowledge(cx, address)?;
        let Some((&first, values)) = bytes.split_first() else {
            return Ok(());
        };
        self.pointers[port] = first;
        let outcome = self.write_burst(cx, address, port, values);
        if !values.is_empty() {
            self.update(cx);
        }
        outcome
    }

    fn read(&mut self, cx: &mut Context, address: u8, bytes: &mut [u8]) -> Result<(), Nak> {
        let port = self.acknowledge(cx, address)?;
        for byte in bytes {
            let register = self.pointers[port];
            *byte = self.read_register(self.locate(address, register)?, register);
            self.pointers[port] = register.saturating_add(1);
        }
        Ok(())
    }

    fn set_input(&mut self, cx: &mut Context, input: Input, high: bool) {
        if input == Input::Supply(Supply::Mvdd) && !self.part.mipi {
            return;
        }
        match self.power.set(cx, input, high) {
            Effect::Reset => self.reset(cx),
            Effect::Loss => self.lose_power(cx),
            Effect::None => {}
        }
        self.update(cx);
    }

    fn brown_out(&mut self, cx: &mut Context) {
        self.lose_power(cx);
        self.referee.excused = true;
        self.update(cx);
    }

    fn level(&self, pin: Output, at: Nanos) -> bool {
        pin == Output::Intrq && self.interrupts.level(&self.registers, at)
    }

    fn next_edge(&self, pin: Output, after: Nanos) -> Option<Edge> {
        let edge = self.interrupts.next_edge(&self.registers, after);
        edge.filter(|_| pin == Output::Intrq)
    }

    fn next_frame(&self, after: Nanos) -> Option<Frame> {
        let (_, raster) = self.sending?;
        (!self.part.mipi || self.link.is_up()).then(|| raster.next_frame(after))
    }

    fn listen(&mut self, link_hz: Option<u64>) {
        self.link.listen(link_hz.filter(|_| self.part.mipi));
        self.referee.audit_due = true;
    }

    fn registers(&self, visit: &mut dyn FnMut(&'static str, u8, u8)) {
        for map in Map::ALL {
            if (map == Map::Vpp && !self.part.deinterlacer) || (map == Map::Csi && !self.part.mipi)
            {
                continue;
            }
            let mut show = |address| visit(map.name(), address, self.peek(map, address));
            let mut status = map.status().iter().copied().peekable();
            for register in map.writable() {
                while let Some(address) = status.next_if(|&at| at < register.address) {
                    show(address);
                }
                show(register.address);
            }
        }
    }

    fn attributes(&self) -> &'static [&'static str] {
        self.file_names()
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
        (self.ident, self.always_detect) = (self.part.ident, false);
        self.cables = Cables::default();
        self.update(cx);
    }
}

impl Model for Adv {
    type Picture = Snapshot;

    fn new(part: &str, address: u8) -> Option<Self> {
        // The ALSB pin gives the lowest bit.
        let part = Part::named(part).filter(|_| address & !1 == 0x20)?;
        Some(Self {
            part,
            address,
            ident: part.ident,
            always_detect: false,
            cables: Cables::default(),
            power: Power::default(),
            registers: Registers::new(),
            pointers: [0; 3],
            running: false,
            decoder: Decoder::default(),
            interrupts: Interrupts::default(),
            link: Link::default(),
            sending: None,
            sending_since: 0,
            referee: Referee::default(),
            finding: None,
            resets: 0,
            clamp_resets: 0,
            now: 0,
            next_change: None,
        })
    }

    fn picture(&mut self, frame: &Frame) -> Snapshot {
        let sent = self.sending.is_some();
        if sent && core::mem::take(&mut self.referee.audit_due) && !self.referee.excused {
            self.finding = self.referee.audit(&self.part, &self.registers);
        }
        let raster = self.raster();
        let whole = sent && self.sending_since <= frame.start && self.link.suits(&raster);
        Snapshot::new(&self.registers, &self.decoder, raster, frame.field, whole)
    }
}
