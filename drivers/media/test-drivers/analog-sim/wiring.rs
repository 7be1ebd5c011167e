// SPDX-License-Identifier: GPL-2.0

//! The inputs that the board drives, and how often each has switched.

use crate::chip::{Input, Supply};
use core::fmt::{self, Write};

const INPUTS: [(&str, Input); 15] = [
    ("reset", Input::Reset),
    ("powerdown", Input::PowerDown),
    ("clock", Input::Clock),
    ("va", Input::Supply(Supply::Va)),
    ("vd", Input::Supply(Supply::Vd)),
    ("vx", Input::Supply(Supply::Vx)),
    ("vadc", Input::Supply(Supply::Vadc)),
    ("vcore", Input::Supply(Supply::Vcore)),
    ("vcoreadc", Input::Supply(Supply::Vcoreadc)),
    ("vpll", Input::Supply(Supply::Vpll)),
    ("dvddio", Input::Supply(Supply::Dvddio)),
    ("dvdd", Input::Supply(Supply::Dvdd)),
    ("avdd", Input::Supply(Supply::Avdd)),
    ("pvdd", Input::Supply(Supply::Pvdd)),
    ("mvdd", Input::Supply(Supply::Mvdd)),
];

#[derive(Clone, Copy)]
struct Wire {
    high: bool,
    rises: u32,
    falls: u32,
}

/// An input counts as wired from the first time that it is driven.
#[derive(Default)]
pub(crate) struct Wiring([Option<Wire>; INPUTS.len()]);

impl Wiring {
    /// Notes the level of the input called `name`, and returns that input if there is one.
    pub(crate) fn drive(&mut self, name: &str, high: bool) -> Option<Input> {
        let mut rows = INPUTS.iter().zip(&mut self.0);
        let (&(_, input), wire) = rows.find(|(row, _)| row.0 == name)?;
        let wire = wire.get_or_insert(Wire {
            high,
            rises: 0,
            falls: 0,
        });
        wire.rises = wire.rises.wrapping_add(u32::from(high && !wire.high));
        wire.falls = wire.falls.wrapping_add(u32::from(!high && wire.high));
        wire.high = high;
        Some(input)
    }

    fn wired(&self) -> impl Iterator<Item = (&str, Wire)> {
        let rows = INPUTS.iter().zip(&self.0);
        rows.filter_map(|(row, wire)| Some((row.0, (*wire)?)))
    }

    pub(crate) fn show_levels(&self, out: &mut dyn Write) -> fmt::Result {
        self.wired()
            .try_for_each(|(name, wire)| writeln!(out, "{name}={}", u8::from(wire.high)))
    }

    pub(crate) fn show_switches(&self, out: &mut dyn Write) -> fmt::Result {
        self.wired()
            .try_for_each(|(name, wire)| writeln!(out, "{name}={}/{}", wire.rises, wire.falls))
    }
}
