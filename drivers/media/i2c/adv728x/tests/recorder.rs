// SPDX-License-Identifier: GPL-2.0

//! A bus that keeps a transcript, with just enough of a chip behind it.
//!
//! In a transcript `52=cd,4e` is a write to the main address, `csi:00=80` one to a side address,
//! `0f?` a read and `10ms` a wait.

use crate::{
    power::{Switch, Switches},
    registers::Bus,
    regs::{self, Address, Map},
};
use core::fmt::Write;
use kernel::{prelude::*, time::Delta};

const USER: usize = 0;
const INTERRUPT: usize = 1;

/// Which transfer fails, counted from 1, and whether the chip takes its bytes first.
#[derive(Clone, Copy)]
pub(super) struct Fault {
    pub(super) transfer: u32,
    pub(super) taken: bool,
}

pub(super) struct Recorder {
    transcript: KVec<u8>,
    /// The pages of the main address, then VPP and CSI.
    pub(super) maps: KVec<[u8; 256]>,
    page: usize,
    now: Delta,
    /// What user register 0x10 reads as.
    pub(super) status: u8,
    pub(super) transfers: u32,
    pub(super) bits: u32,
    pub(super) write_bits: u32,
    pub(super) fault: Option<Fault>,
    pub(super) broken_switch: Option<Switch>,
}

impl Recorder {
    pub(super) fn new() -> Result<Self> {
        Ok(Self {
            transcript: KVec::new(),
            maps: KVec::from_elem([0; 256], 7, GFP_KERNEL)?,
            page: INTERRUPT,
            now: Delta::ZERO,
            status: 0x05,
            transfers: 0,
            bits: 0,
            write_bits: 0,
            fault: None,
            broken_switch: None,
        })
    }

    pub(super) fn reset_chip(&mut self) {
        self.maps.fill([0; 256]);
        self.page = USER;
        // In the order of `maps`. That these values are right is for the chip model to show.
        let names = [
            Map::User,
            Map::Interrupt,
            Map::User2,
            Map::Hidden,
            Map::Hidden,
            Map::Vpp,
            Map::Csi,
        ];
        for (map, name) in self.maps.iter_mut().zip(names) {
            for &(register, value) in regs::reset_values(name) {
                map[usize::from(register)] = value;
            }
        }
        self.maps[USER][0x37] = 0x09;
    }

    pub(super) fn clear(&mut self) {
        self.transcript.clear();
        (self.transfers, self.bits, self.write_bits) = (0, 0, 0);
    }

    fn text(&self) -> &str {
        core::str::from_utf8(&self.transcript).unwrap_or("").trim()
    }

    fn report(&self, passed: bool) -> bool {
        if !passed {
            pr_err!("transcript: {}\n", self.text());
        }
        passed
    }

    /// Whether the transcript is `expected`, however that is spaced.
    pub(super) fn is(&self, expected: &str) -> bool {
        let words = self.text().split_ascii_whitespace();
        self.report(words.eq(expected.split_ascii_whitespace()))
    }

    pub(super) fn has(&self, part: &str) -> bool {
        self.report(self.text().contains(part))
    }

    pub(super) fn ends_with(&self, part: &str) -> bool {
        self.report(self.text().ends_with(part))
    }

    /// Starts a transfer. Returns its map, unless the bytes are lost, and its result.
    fn begin(&mut self, address: Address, register: u8) -> (Option<usize>, Result) {
        let (prefix, map) = match address {
            Address::Main => ("", self.page),
            Address::Vpp => ("vpp:", 5),
            Address::Csi => ("csi:", 6),
        };
        let _ = write!(self, " {prefix}{register:02x}");
        self.transfers += 1;
        match self.fault.filter(|fault| fault.transfer == self.transfers) {
            Some(fault) => (fault.taken.then_some(map), Err(EIO)),
            None => (Some(map), Ok(())),
        }
    }
}

impl Write for Recorder {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        self.transcript
            .extend_from_slice(text.as_bytes(), GFP_KERNEL)
            .map_err(|_| core::fmt::Error)
    }
}

impl Bus for Recorder {
    fn write(&mut self, address: Address, register: u8, values: &[u8]) -> Result {
        let (map, result) = self.begin(address, register);
        for (index, value) in values.iter().enumerate() {
            let _ = write!(self, "{}{value:02x}", if index == 0 { '=' } else { ',' });
        }
        let bits = 20 + 9 * values.len() as u32;
        self.bits += bits;
        self.write_bits += bits;
        match (map, register, values) {
            (None, ..) => {}
            (Some(USER), 0x0f, [0x80]) => {
                self.reset_chip();
                return Err(ENXIO);
            }
            (Some(0..5), 0x0e, [page]) => self.page = usize::from(page >> 5),
            (Some(map), ..) => {
                self.maps[map][register.into()..][..values.len()].copy_from_slice(values);
            }
        }
        result
    }

    fn read(&mut self, address: Address, register: u8, values: &mut [u8]) -> Result {
        let (map, result) = self.begin(address, register);
        let _ = self.write_str("?");
        self.bits += 30 + 9 * values.len() as u32;
        // A 50 Hz source whose first field begins at time 0.
        let even = self.now.rem_nanos(40_000_000) >= Delta::from_millis(20);
        for (value, register) in values.iter_mut().zip(usize::from(register)..) {
            *value = match (map, register) {
                (Some(page @ 0..5), 0x0e) => (page as u8) << 5,
                (Some(USER), 0x10) => self.status,
                (Some(INTERRUPT), 0x45) => u8::from(even) << 4,
                (Some(INTERRUPT), 0x49) => 0x06 * (self.status & 1),
                (Some(map), _) => self.maps[map][register],
                (None, _) => 0xff,
            };
        }
        result
    }

    fn sleep(&mut self, time: Delta) {
        if time >= Delta::from_millis(1) {
            let _ = write!(self, " {}ms", time.as_millis() as i32);
        }
        self.now += time.max(Delta::ZERO);
    }

    fn sleep_until(&mut self, time: Delta) {
        self.sleep(time - self.now);
    }

    fn now(&self) -> Delta {
        self.now
    }
}

impl Switches for Recorder {
    fn set(&mut self, switch: Switch, on: bool) -> Result {
        let _ = write!(self, " {}{switch:?}", if on { '+' } else { '-' });
        if on && self.broken_switch == Some(switch) {
            return Err(EIO);
        }
        Ok(())
    }

    fn wait(&mut self, time: Delta) {
        self.sleep(time);
    }
}
