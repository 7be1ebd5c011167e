// SPDX-License-Identifier: GPL-2.0

//! KUnit tests of the board and the digitizer's model, on a clock of their own.

mod adv;
mod board;
mod isl_picture;
mod isl_rules;
mod isl_sync;

use crate::{
    bus::{self, Transfer},
    chip::{Nanos, MS},
    socket::Socket,
    text::{Cursor, Text},
};
use core::fmt::{self, Write};
use kernel::prelude::*;

/// VESA DMT 640x480 at 60 Hz: lines of 31.778 us, with a sync pulse of 3.813 us.
const VGA: &str = "25.175 640 656 752 800 480 490 492 525 -hsync -vsync";
/// CTA-861 720x480i: lines of 63.556 us.
const SD_480I: &str = "13.5 720 739 801 858 480 488 494 525 -hsync -vsync interlace";

const ADDRESS: u8 = 0x4c;
const HSYNC: usize = 0;
const VSYNC: usize = 1;

/// One socket, used as the C side uses it.
struct Bench {
    socket: KBox<Socket>,
    now: Nanos,
}

impl Bench {
    fn new(part: &str) -> Result<Self> {
        Ok(Self {
            socket: Socket::new(part, ADDRESS)?,
            now: 1000 * MS,
        })
    }

    /// An ISL98001 that has had the time to lock to `source`.
    fn with_source(source: fmt::Arguments<'_>) -> Result<Self> {
        let mut bench = Self::new("isl98001-170")?;
        bench.plug(source)?;
        Ok(bench)
    }

    fn plug(&mut self, source: fmt::Arguments<'_>) -> Result {
        let mut text = Text::<256>::default();
        text.write_fmt(source)?;
        self.store("source1", text.as_str())?;
        self.now += 100 * MS;
        Ok(())
    }

    fn store(&mut self, file: &str, text: &str) -> Result {
        Ok(self.socket.store(self.now, file, text)?)
    }

    fn drive(&mut self, input: &str, high: bool) -> Result {
        Ok(self.socket.drive(self.now, input, high)?)
    }

    /// Whether the text of `file` passes `check`.
    fn shows(&mut self, file: &str, check: impl FnOnce(&str) -> bool) -> bool {
        let mut out = Cursor {
            buffer: &mut [0; 512],
            len: 0,
        };
        self.socket.show(self.now, file, &mut out).is_ok()
            && core::str::from_utf8(&out.buffer[..out.len]).is_ok_and(check)
    }

    /// Whether there is exactly one violation, and it mentions `what`. It is then forgotten.
    fn violated(&mut self, what: &str) -> bool {
        let one = |text: &str| text.lines().count() == 1 && text.contains(what);
        self.shows("violations", one) && self.store("violations", "").is_ok()
    }

    fn is_clean(&mut self) -> bool {
        self.shows("violations", str::is_empty)
    }

    fn transfer(&mut self, written: &[u8], read: &mut [u8]) -> Result {
        let mut sockets = [&mut *self.socket];
        let mut transfer = Transfer::begin(&mut sockets, self.now, ADDRESS);
        transfer.write(ADDRESS, written);
        if !read.is_empty() {
            transfer.read(ADDRESS, read);
        }
        let lengths = [written.len(), read.len()].map(|length| length as u16);
        let bits = bus::bits(lengths.into_iter().filter(|&length| length > 0));
        transfer.end(bits, !read.is_empty())
    }

    /// Writes a register's address and the values from there on.
    fn write(&mut self, bytes: &[u8]) -> Result {
        self.transfer(bytes, &mut [])
    }

    fn read(&mut self, register: u8) -> Result<u8> {
        let mut value = [0];
        self.transfer(&[register], &mut value)?;
        Ok(value[0])
    }

    /// Goes on to the next edge of an output, and says whether it rises.
    fn next_edge(&mut self, pin: usize) -> Result<bool> {
        self.socket.advance(self.now);
        let chip = self.socket.part.chip().ok_or(ENODEV)?;
        let edge = chip.next_edge(crate::pins::OUTPUTS[pin].1, self.now);
        let edge = edge.ok_or(ENOENT)?;
        self.now = edge.at;
        Ok(edge.rising)
    }
}
