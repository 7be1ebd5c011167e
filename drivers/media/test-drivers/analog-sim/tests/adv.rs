// SPDX-License-Identifier: GPL-2.0

//! The TV decoder's model, against its datasheet, UG-637 and ADI's scripts.

mod picture;
mod rules;
mod status;

use crate::{
    adv::Adv,
    chip::{Chip, Context, Model, Nanos, MS},
    text::Text,
};
use kernel::prelude::*;

const MAIN: u8 = 0x21;
const VPP: u8 = 0x42;
const CSI: u8 = 0x44;

/// Pairs of a register and its value.
type Script = &'static [[u8; 2]];

const CLAMP_RESET: Script = &[[0x0e, 0x80], [0x9c, 0x00], [0x9c, 0xff], [0x0e, 0x00]];
const FAST_SWITCH: Script = &[
    [0x0e, 0x80],
    [0xd9, 0x44],
    [0x0e, 0x40],
    [0xe0, 0x01],
    [0x0e, 0x00],
];
const COMMON: Script = &[[0x80, 0x51], [0x81, 0x51], [0x82, 0x68], [0x17, 0x41]];
const PARALLEL: Script = &[[0x03, 0x0c], [0x04, 0x07], [0x13, 0x00], [0x1d, 0x40]];
const MIPI: Script = &[[0x03, 0x4e], [0x04, 0x57], [0x1d, 0xc0], [0xfe, 0x88]];
const DPHY: Script = &[
    [0xde, 0x02],
    [0xd2, 0xf7],
    [0xd8, 0x65],
    [0xe0, 0x09],
    [0x2c, 0x00],
];
const I2P: Script = &[[0xa3, 0x00], [0x5b, 0x00], [0x55, 0x80]];

/// A model on a clock of its own.
struct Decoder {
    chip: KBox<Adv>,
    cx: KBox<Context>,
}

impl Decoder {
    fn new(part: &str) -> Result<Self> {
        let mut decoder = Self {
            chip: KBox::new(Adv::new(part, MAIN).ok_or(ENODEV)?, GFP_KERNEL)?,
            cx: KBox::new(Context::default(), GFP_KERNEL)?,
        };
        decoder.wait(1000 * MS);
        Ok(decoder)
    }

    /// `part` after ADI's script for CVBS on AIN1, with the time to lock to `source`.
    fn scripted(part: &str, source: &str) -> Result<Self> {
        let mut decoder = Self::new(part)?;
        decoder.run(&[[0x0f, 0x00], [0x52, 0xcd], [0x00, 0x00]])?;
        decoder.run(CLAMP_RESET)?;
        decoder.run(COMMON)?;
        if part.contains('-') {
            decoder.run(MIPI)?;
            decoder.run_at(CSI, DPHY)?;
        } else {
            decoder.run(PARALLEL)?;
        }
        decoder.plug("ain1", source)?;
        Ok(decoder)
    }

    /// The part with a pixel bus, locked to `source`.
    fn parallel(source: &str) -> Result<Self> {
        Self::scripted("adv7282a", source)
    }

    fn wait(&mut self, time: Nanos) {
        self.cx.now += time;
        self.chip.advance(&mut self.cx);
    }

    fn store(&mut self, file: &str, text: &str) -> Result {
        Ok(self.chip.store(&mut self.cx, file, text)?)
    }

    fn plug(&mut self, pin: &str, source: &str) -> Result {
        self.store(pin, source)?;
        self.wait(300 * MS);
        Ok(())
    }

    /// Whether `file` has this line.
    fn has(&self, file: &str, line: &str) -> bool {
        let mut text = Text::<256>::default();
        self.chip.show(file, &mut text).is_ok() && text.as_str().lines().any(|own| own == line)
    }

    fn send(&mut self, address: u8, bytes: &[u8]) -> Result {
        let outcome = self.chip.write(&mut self.cx, address, bytes);
        outcome.map_err(|_| ENXIO)
    }

    fn run_at(&mut self, address: u8, script: &[[u8; 2]]) -> Result {
        script.iter().try_for_each(|pair| self.send(address, pair))
    }

    fn run(&mut self, script: &[[u8; 2]]) -> Result {
        self.run_at(MAIN, script)
    }

    fn read(&mut self, register: u8) -> Result<u8> {
        let mut value = [0];
        self.send(MAIN, &[register])?;
        let outcome = self.chip.read(&mut self.cx, MAIN, &mut value);
        outcome.map_or(Err(ENXIO), |()| Ok(value[0]))
    }

    /// Whether the violations so far are one, which mentions `what`. They are then forgotten.
    fn broke(&mut self, what: &str) -> bool {
        self.wait(0);
        let mut lines = self.cx.violations.as_str().lines();
        let found = lines.next().is_some_and(|line| line.contains(what)) && lines.next().is_none();
        self.cx.violations.truncate(0);
        found
    }

    fn is_clean(&mut self) -> bool {
        self.wait(0);
        self.cx.violations.len() == 0
    }

    /// Has a receiver listen, and take the first frame without looking at it.
    fn capture_one(&mut self) -> Result {
        self.chip.listen(None);
        if self.chip.owns(CSI) {
            self.run_at(CSI, &[[0x00, 0x80], [0x00, 0x00]])?;
        }
        let frame = self.chip.next_frame(self.cx.now).ok_or(ENODATA)?;
        self.chip.picture(&frame);
        Ok(())
    }
}
