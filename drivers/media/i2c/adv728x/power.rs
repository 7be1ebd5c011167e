// SPDX-License-Identifier: GPL-2.0

//! The order of supplies and pins, from the data sheet's "Optimal Power-Up Sequence".

use kernel::{prelude::*, time::Delta};

/// The wait before RESET is released, which is also that pin's shortest pulse.
const POWERED_TO_RESET: Delta = Delta::from_millis(5);
/// The wait before the first transfer: 5 ms in the data sheet, 10 ms in ADI's scripts.
const RESET_TO_I2C: Delta = Delta::from_millis(10);

/// Something that a board may switch. "On" lets the chip run.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Switch {
    Dvddio,
    Dvdd,
    Avdd,
    Pvdd,
    Mvdd,
    Clock,
    PowerdownPin,
    ResetPin,
}

/// DVDDIO must never be below the 1.8 V supplies, so it is first on and last off.
const ORDER: [Switch; 8] = [
    Switch::Dvddio,
    Switch::Dvdd,
    Switch::Avdd,
    Switch::Pvdd,
    Switch::Mvdd,
    Switch::Clock,
    Switch::PowerdownPin,
    Switch::ResetPin,
];

/// The board's switches.
pub(crate) trait Switches {
    /// Does nothing if the board lacks the switch, or it is in that state already.
    fn set(&mut self, switch: Switch, on: bool) -> Result;
    /// Waits for at least `time`.
    fn wait(&mut self, time: Delta);
}

/// Powers the chip up, or leaves everything off.
pub(crate) fn up(switches: &mut impl Switches) -> Result {
    for switch in ORDER {
        if switch == Switch::ResetPin {
            switches.wait(POWERED_TO_RESET);
        }
        switches.set(switch, true).inspect_err(|_| down(switches))?;
    }
    switches.wait(RESET_TO_I2C);
    Ok(())
}

/// Switches off all that can be switched off.
pub(crate) fn down(switches: &mut impl Switches) {
    for switch in ORDER.into_iter().rev() {
        // One switch that sticks is no reason to leave the others on.
        let _ = switches.set(switch, false);
    }
}
