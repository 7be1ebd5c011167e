// SPDX-License-Identifier: GPL-2.0

//! A bus that writes down what is done to it.

use kernel::{fmt::Arguments, prelude::*, str::CString, time::Delta};

use crate::{
    regs,
    sequence::{Bus, Switch, SUPPLIES},
};

/// Its log has `w<register> <values>`, `r<register> <count>`, `+<switch>`, `-<switch>` and
/// `<wait>us`, each followed by a semicolon.
pub(super) struct Recorder {
    log: KVec<u8>,
    pub(super) registers: [u8; regs::COUNT],
    /// The board's switches, and whether each is on.
    switches: KVec<(Switch, bool)>,
    /// Transfers fail, after the chip has taken the bytes.
    pub(super) failing: bool,
    /// Cannot be switched.
    pub(super) stuck: Option<Switch>,
}

impl Recorder {
    pub(super) fn new(board: &[Switch]) -> Result<Self> {
        let mut switches = KVec::new();
        for &switch in board {
            switches.push((switch, switch == Switch::Reset), GFP_KERNEL)?;
        }
        Ok(Self {
            log: KVec::new(),
            registers: [0; regs::COUNT],
            switches,
            failing: false,
            stuck: None,
        })
    }

    fn note(&mut self, text: Arguments<'_>) -> Result {
        let text = CString::try_from_fmt(text)?;
        Ok(self.log.extend_from_slice(text.to_bytes(), GFP_KERNEL)?)
    }

    /// Whether the log since the last call is `expected`.
    pub(super) fn saw(&mut self, expected: &str) -> bool {
        let log = core::mem::take(&mut self.log);
        let log = core::str::from_utf8(&log).unwrap_or_default().trim_end();
        if log != expected {
            pr_info!("the bus saw: {}\n", log);
        }
        log == expected
    }

    pub(super) fn clear(&mut self) {
        self.log.clear();
    }

    /// The transfers since the last call.
    pub(super) fn take_transfers(&mut self) -> usize {
        let log = core::mem::take(&mut self.log);
        log.iter().filter(|&&letter| letter == b';').count()
    }

    fn outcome(&self) -> Result {
        match self.failing {
            true => Err(EIO),
            false => Ok(()),
        }
    }
}

impl Bus for Recorder {
    fn read(&mut self, first: u8, values: &mut [u8]) -> Result {
        self.note(fmt!("r{:02x} {}; ", first, values.len()))?;
        for (offset, value) in values.iter_mut().enumerate() {
            *value = self.registers[usize::from(first) + offset];
        }
        self.outcome()
    }

    fn write(&mut self, first: u8, values: &[u8]) -> Result {
        self.note(fmt!("w{:02x}", first))?;
        for (offset, value) in values.iter().enumerate() {
            self.note(fmt!(" {:02x}", value))?;
            self.registers[usize::from(first) + offset] = *value;
        }
        self.note(fmt!("; "))?;
        self.outcome()
    }

    fn has(&self, switch: Switch) -> bool {
        self.switches.iter().any(|entry| entry.0 == switch)
    }

    fn set(&mut self, switch: Switch, on: bool) -> Result {
        let mut switches = self.switches.iter_mut();
        let Some(entry) = switches.find(|entry| **entry == (switch, !on)) else {
            return Ok(());
        };
        if self.stuck == Some(switch) {
            return Err(EIO);
        }
        entry.1 = on;

        let name = match switch {
            Switch::Supply(index) => SUPPLIES[index],
            Switch::Clock => c"clock",
            Switch::Reset => c"reset",
        };
        self.note(fmt!("{}{}; ", if on { "+" } else { "-" }, name))
    }

    fn wait(&mut self, time: Delta) {
        // A missing entry fails the comparison.
        let _ = self.note(fmt!("{}us; ", time.as_micros_ceil() as i32));
    }
}
