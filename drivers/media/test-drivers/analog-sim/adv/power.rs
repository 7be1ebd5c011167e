// SPDX-License-Identifier: GPL-2.0

//! Supplies, clock, RESET and PWRDWN (datasheet, "Power Supply Sequencing").

use crate::chip::{Context, Input, Nanos, Supply, MS, US};
use crate::math::div;

/// The datasheet asks for this before RESET rises, while it is low, and after it has risen.
const PAUSE: Nanos = 5 * MS;
/// How long a reset by the bus keeps the chip from answering.
const SOFT_RESET: Nanos = 2 * MS;

const IO: Input = Input::Supply(Supply::Dvddio);
const INPUTS: [(Input, &str); 8] = [
    (IO, "DVDDIO"),
    (Input::Supply(Supply::Dvdd), "DVDD"),
    (Input::Supply(Supply::Avdd), "AVDD"),
    (Input::Supply(Supply::Pvdd), "PVDD"),
    (Input::Supply(Supply::Mvdd), "MVDD"),
    (Input::Clock, "the clock"),
    (Input::Reset, "RESET"),
    (Input::PowerDown, "PWRDWN"),
];

/// What a change of an input does to the registers.
#[derive(PartialEq, Eq)]
pub(super) enum Effect {
    None,
    Reset,
    Loss,
}

#[derive(Default)]
pub(super) struct Power {
    /// The level of each of [`INPUTS`] that the board drives. The others are high.
    levels: [Option<bool>; INPUTS.len()],
    /// The last thing that the release of RESET has to wait for, and when that was.
    hold_from: Option<(&'static str, Nanos)>,
    /// When the last reset ended.
    started_at: Option<Nanos>,
}

fn is_supply(input: Input) -> bool {
    matches!(input, Input::Supply(_))
}

impl Power {
    /// The name of the first driven input that `which` accepts and that is at `level`.
    fn find(&self, level: bool, which: impl Fn(Input) -> bool) -> Option<&'static str> {
        let mut rows = INPUTS.iter().zip(self.levels);
        let found = rows.find(|(row, at)| *at == Some(level) && which(row.0));
        found.map(|(row, _)| row.1)
    }

    pub(super) fn is_low(&self, input: Input) -> bool {
        self.find(false, |other| other == input).is_some()
    }

    pub(super) fn is_supplied(&self) -> bool {
        self.find(false, is_supply).is_none()
    }

    /// Whether the pins let the chip run.
    pub(super) fn is_on(&self) -> bool {
        !self.levels.contains(&Some(false))
    }

    pub(super) fn soft_reset(&mut self, now: Nanos) {
        self.started_at = Some(now);
    }

    /// Whether the chip answers on the bus.
    pub(super) fn admits(&self, cx: &mut Context) -> bool {
        if let Some(name) = self.find(false, |input| input != Input::PowerDown) {
            let state = if name == "RESET" { "low" } else { "off" };
            cx.violation(format_args!("bus access while {name} is {state}"));
            return false;
        }
        let elapsed = self.started_at.map_or(PAUSE, |at| cx.now - at);
        if elapsed < PAUSE {
            let us = div(elapsed, US) as u32;
            cx.violation(format_args!("bus access {us} us after a reset, not 5 ms"));
        }
        elapsed >= SOFT_RESET
    }

    pub(super) fn set(&mut self, cx: &mut Context, input: Input, high: bool) -> Effect {
        let Some(index) = INPUTS.iter().position(|row| row.0 == input) else {
            return Effect::None;
        };
        if self.levels[index].replace(high).unwrap_or(true) == high {
            return Effect::None;
        }
        let name = INPUTS[index].1;
        self.check_order(cx, input, name, high);

        match (input, high) {
            (Input::Supply(_), false) => return Effect::Loss,
            (Input::Supply(_), true) => {
                (self.hold_from, self.started_at) = (Some((name, cx.now)), Some(cx.now));
            }
            (Input::PowerDown, true) => self.hold_from = Some((name, cx.now)),
            (Input::Reset, false) => {
                self.hold_from = Some(("its fall", cx.now));
                return Effect::Reset;
            }
            (Input::Reset, true) => {
                if let Some((what, at)) = self.hold_from.filter(|hold| cx.now - hold.1 < PAUSE) {
                    let us = div(cx.now - at, US) as u32;
                    cx.violation(format_args!("RESET rose {us} us after {what}, not 5 ms"));
                }
                self.started_at = Some(cx.now);
            }
            _ => {}
        }
        Effect::None
    }

    fn check_order(&self, cx: &mut Context, input: Input, name: &str, high: bool) {
        let is_core = |other| is_supply(other) && other != IO;
        let early = match input {
            _ if !high => None,
            Input::Reset => self.find(false, |o| is_supply(o) || o == Input::PowerDown),
            Input::PowerDown => self.find(false, is_supply),
            Input::Supply(_) => self.find(false, |other| other == IO),
            Input::Clock => None,
        };
        if let Some(other) = early {
            cx.violation(format_args!("{name} rose before {other}"));
        }
        if high && is_supply(input) && self.find(true, |o| o == Input::Reset).is_some() {
            cx.violation(format_args!("{name} rose while RESET was high"));
        }
        if let Some(other) = self.find(true, is_core).filter(|_| input == IO && !high) {
            cx.violation(format_args!("{name} fell before {other}"));
        }
    }
}
