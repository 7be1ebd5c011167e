// SPDX-License-Identifier: GPL-2.0

//! A socket's debugfs files: the board's own, then those of its chip.

use crate::{
    bus::{Faults, Traffic},
    chip::{Marks, Nanos},
    pins::{Noise, FAULTS, OUTPUTS},
    socket::Socket,
    text::{flag, hex, keyword, name_of, number, Decimal, Invalid},
};
use core::fmt::{self, Write};

/// The files that every socket has.
const BOARD_FILES: [&str; 25] = [
    "brown_out",
    "bus_bits",
    "chatter_hz",
    "dead",
    "fail_at",
    "fail_mode",
    "hsync_pin",
    "inputs",
    "interrupts",
    "intrq_pin",
    "irq_latency_ns",
    "lost_edges_permille",
    "marks",
    "registers",
    "reset",
    "seed",
    "suspend_loses_power",
    "switches",
    "timer",
    "trace",
    "transfers",
    "violations",
    "vsync_pin",
    "write_bits",
    "write_transfers",
];

const FAIL_MODES: [(&str, bool); 2] = [("before", false), ("after", true)];

/// The output whose fault the file `name` holds.
fn pin_of(name: &str) -> Option<usize> {
    let pin = name.strip_suffix("_pin")?;
    OUTPUTS.iter().position(|output| output.0 == pin)
}

impl Socket {
    fn chip_files(&self) -> &'static [&'static str] {
        self.part.chip().map_or(&[], |chip| chip.attributes())
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &'static str> {
        let own = self.chip_files().iter();
        let own = own.filter(|name| !BOARD_FILES.contains(name));
        BOARD_FILES.iter().chain(own).copied()
    }

    fn show_registers(&self, out: &mut dyn Write) -> fmt::Result {
        let mut outcome = Ok(());
        if let Some(chip) = self.part.chip() {
            chip.registers(&mut |map, register, value| {
                let ([r0, r1], [v0, v1]) = (hex(register), hex(value));
                let line = [b':', r0, r1, b'=', v0, v1, b'\n'];
                let line = core::str::from_utf8(&line).unwrap_or_default();
                outcome = outcome.and(out.write_str(map)).and(out.write_str(line));
            });
        }
        outcome
    }

    fn show_marks(&self, out: &mut dyn Write) -> fmt::Result {
        let marks = &self.cx.marks;
        let rows = [
            ("source", marks.source),
            ("lock", marks.lock),
            ("unlock", marks.unlock),
            ("interrupt", marks.interrupt),
        ];
        rows.into_iter()
            .try_for_each(|(name, time)| writeln!(out, "{name}={}", Decimal(time)))
    }

    pub(crate) fn show(&mut self, now: Nanos, name: &str, out: &mut dyn Write) -> fmt::Result {
        self.advance(now);
        let (port, noise) = (&self.port, &self.pins.noise);
        if let Some(pin) = pin_of(name) {
            return writeln!(out, "{}", name_of(noise.faults[pin], &FAULTS));
        }
        let value: u64 = match name {
            "brown_out" | "reset" => 0,
            "bus_bits" => port.all.bits,
            "chatter_hz" => noise.chatter_hz.into(),
            "dead" => port.faults.dead.into(),
            "fail_at" => port.faults.countdown.into(),
            "irq_latency_ns" => noise.latency_ns.into(),
            "lost_edges_permille" => noise.lost_permille.into(),
            "seed" => noise.seed.into(),
            "suspend_loses_power" => self.suspend_loses_power.into(),
            "timer" => self.deadline.unwrap_or(0),
            "transfers" => port.all.transfers,
            "write_bits" => port.writes.bits,
            "write_transfers" => port.writes.transfers,
            "fail_mode" => return writeln!(out, "{}", name_of(port.faults.after, &FAIL_MODES)),
            "inputs" => return self.wiring.show_levels(out),
            "interrupts" => {
                let mut rows = OUTPUTS.iter().zip(self.pins.counts);
                return rows
                    .try_for_each(|((pin, _), count)| writeln!(out, "{pin}={}", Decimal(count)));
            }
            "marks" => return self.show_marks(out),
            "registers" => return self.show_registers(out),
            "switches" => return self.wiring.show_switches(out),
            "trace" => return port.show_trace(out),
            "violations" => return out.write_str(self.cx.violations.as_str()),
            _ => return self.part.chip().map_or(Ok(()), |chip| chip.show(name, out)),
        };
        writeln!(out, "{}", Decimal(value))
    }

    pub(crate) fn store(&mut self, now: Nanos, name: &str, text: &str) -> Result<(), Invalid> {
        self.change(now, |socket| socket.set(name, text.trim_ascii()))
    }

    /// Applies a `file=text` of the device tree, and keeps it for later resets.
    pub(crate) fn configure(&mut self, now: Nanos, setting: &str) -> Result<(), Invalid> {
        let (name, text) = setting.split_once('=').ok_or(Invalid)?;
        if name == "reset" || setting.contains('\n') {
            return Err(Invalid);
        }
        self.store(now, name, text)?;
        writeln!(self.settings, "{setting}").map_err(|_| Invalid)
    }

    fn set(&mut self, name: &str, text: &str) -> Result<(), Invalid> {
        let (port, noise) = (&mut self.port, &mut self.pins.noise);
        if let Some(pin) = pin_of(name) {
            noise.faults[pin] = keyword(text, &FAULTS)?;
            return Ok(());
        }
        match name {
            "bus_bits" => port.all.bits = number(text, 0..=0)?,
            "chatter_hz" => noise.chatter_hz = number(text, 1..=1_000_000)?,
            "dead" => port.faults.dead = flag(text)?,
            "fail_at" => port.faults.countdown = number(text, 0..=u32::MAX)?,
            "fail_mode" => port.faults.after = keyword(text, &FAIL_MODES)?,
            "interrupts" => self.pins.counts.fill(number(text, 0..=0)?),
            "irq_latency_ns" => noise.latency_ns = number(text, 0..=100_000_000)?,
            "lost_edges_permille" => noise.lost_permille = number(text, 0..=1000)?,
            "suspend_loses_power" => self.suspend_loses_power = flag(text)?,
            "trace" => port.clear_trace(),
            "transfers" => port.all.transfers = number(text, 0..=0)?,
            "violations" => self.cx.violations.truncate(0),
            "write_bits" => port.writes.bits = number(text, 0..=0)?,
            "write_transfers" => port.writes.transfers = number(text, 0..=0)?,
            "brown_out" => {
                number(text, 1..=1u8)?;
                self.with_chip(|chip, cx| chip.brown_out(cx));
            }
            "reset" => {
                number(text, 1..=1u8)?;
                return self.reset();
            }
            "seed" => {
                noise.seed = number(text, 0..=u32::MAX)?;
                if self.chip_files().contains(&name) {
                    return self.set_in_chip(name, text);
                }
            }
            _ => return self.set_in_chip(name, text),
        }
        Ok(())
    }

    fn set_in_chip(&mut self, name: &str, text: &str) -> Result<(), Invalid> {
        self.with_chip(|chip, cx| chip.store(cx, name, text))
            .unwrap_or(Err(Invalid))
    }

    /// Undoes all that has been written to the files.
    fn reset(&mut self) -> Result<(), Invalid> {
        self.with_chip(|chip, cx| chip.restore_defaults(cx));
        self.cx.violations.truncate(0);
        self.cx.marks = Marks::default();
        self.port.all = Traffic::default();
        self.port.writes = Traffic::default();
        self.port.faults = Faults::default();
        self.port.clear_trace();
        self.pins.noise = Noise::default();
        self.pins.counts.fill(0);
        self.suspend_loses_power = true;

        let settings = self.settings.clone();
        let lines = settings.as_str().lines();
        lines
            .filter_map(|line| line.split_once('='))
            .try_for_each(|(name, text)| self.set(name, text.trim_ascii()))
    }
}
