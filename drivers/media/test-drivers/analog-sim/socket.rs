// SPDX-License-Identifier: GPL-2.0

//! One place on the board: a chip, and everything that is wired to it.

use crate::{
    bus::Port,
    chip::{Chip, Context, Frame, Nanos},
    part::{Part, Snapshot},
    pins::{Levels, Pins},
    text::{Invalid, Text},
    wiring::Wiring,
};
use kernel::prelude::*;

pub(crate) struct Socket {
    pub(crate) address: u8,
    pub(crate) part: Part,
    pub(crate) cx: Context,
    pub(crate) port: Port,
    pub(crate) pins: Pins,
    pub(crate) wiring: Wiring,
    pub(crate) suspend_loses_power: bool,
    /// The `file=text` lines that the device tree gives, which a reset applies again.
    pub(crate) settings: Text<256>,
    /// When [`Socket::take_interrupts`] is to be called.
    pub(crate) deadline: Option<Nanos>,
}

impl Socket {
    pub(crate) fn new(part: &str, address: u8) -> Result<KBox<Self>> {
        let (part, port) = (Part::new(part, address)?, Port::new()?);
        let socket = init!(Self {
            address,
            part,
            cx: Context::default(),
            port,
            pins: Pins::default(),
            wiring: Wiring::default(),
            suspend_loses_power: true,
            settings: Text::default(),
            deadline: None,
        });
        KBox::init::<core::convert::Infallible>(socket, GFP_KERNEL)
    }

    /// Calls `action` on the chip, if the socket has one.
    pub(crate) fn with_chip<T>(
        &mut self,
        action: impl FnOnce(&mut dyn Chip, &mut Context) -> T,
    ) -> Option<T> {
        Some(action(self.part.chip_mut()?, &mut self.cx))
    }

    /// Brings the chip up to `now`. That is all that a look at it needs.
    pub(crate) fn advance(&mut self, now: Nanos) {
        self.cx.now = self.cx.now.max(now);
        self.with_chip(|chip, cx| chip.advance(cx));
    }

    fn change_from<T>(&mut self, now: Nanos, action: impl FnOnce(&mut Self, Levels) -> T) -> T {
        self.advance(now);
        let levels = self.pins.catch_up(self.part.chip(), self.cx.now);
        let outcome = action(self, levels);
        self.pins.changed(self.part.chip(), levels, self.cx.now);
        self.deadline = self.pins.deadline(self.part.chip());
        outcome
    }

    /// Does something at `now` that may move a pin.
    pub(crate) fn change<T>(&mut self, now: Nanos, action: impl FnOnce(&mut Self) -> T) -> T {
        self.change_from(now, |socket, _| action(socket))
    }

    /// The outputs whose interrupt is due, a bit each.
    pub(crate) fn take_interrupts(&mut self, now: Nanos) -> u32 {
        self.change_from(now, |socket, levels| {
            socket.pins.take_due(levels, socket.cx.now)
        })
    }

    pub(crate) fn level(&mut self, now: Nanos, pin: usize) -> bool {
        self.advance(now);
        self.pins.noise.level(self.part.chip(), pin, self.cx.now)
    }

    /// Sets a pin, a supply or the clock.
    pub(crate) fn drive(&mut self, now: Nanos, name: &str, high: bool) -> Result<(), Invalid> {
        let input = self.wiring.drive(name, high).ok_or(Invalid)?;
        self.change(now, |socket| {
            socket.with_chip(|chip, cx| chip.set_input(cx, input, high))
        });
        Ok(())
    }

    /// The system has slept.
    pub(crate) fn resume(&mut self, now: Nanos) {
        if self.suspend_loses_power {
            self.change(now, |socket| {
                socket.with_chip(|chip, cx| chip.brown_out(cx))
            });
        }
    }

    pub(crate) fn next_frame(&mut self, now: Nanos, after: Nanos) -> Option<Frame> {
        self.advance(now);
        self.part.chip()?.next_frame(after)
    }

    pub(crate) fn snapshot(&mut self, now: Nanos, frame: &Frame) -> Snapshot {
        self.advance(now);
        self.part.snapshot(frame)
    }
}
