// SPDX-License-Identifier: GPL-2.0

//! Ordered writes and waits: power, reset, and keeping the registers equal to an [`Image`].

use kernel::{prelude::*, time::Delta};
use v4l2::shadow::Shadow;

use crate::{
    detect::Status,
    regs::{self, DeviceId, SyncPolarity, SyncStatus},
    settings::Image,
    variant::Channel,
};

/// The supplies, in the order of switching on. The low voltages must not rise before the 3.3 V
/// ones ("Reducing Power Dissipation").
pub(crate) const SUPPLIES: [&CStr; 7] =
    [c"va", c"vd", c"vx", c"vadc", c"vcore", c"vcoreadc", c"vpll"];

/// For the crystal to start. The datasheets give no figure.
const STARTUP: Delta = Delta::from_millis(10);
/// Ten times the shortest pulse that RESET takes.
const RESET_PULSE: Delta = Delta::from_micros(10);
/// From the end of RESET to the first transfer. The datasheets give no figure.
const RESET_RECOVERY: Delta = Delta::from_millis(1);

/// The driver never writes this register's reset value, so it shows whether the chip was reset.
const CANARY: u8 = regs::PLL_MISC;

/// Something on the board that the driver may be able to switch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Switch {
    /// An index into [`SUPPLIES`].
    Supply(usize),
    Clock,
    /// On holds the chip in reset.
    Reset,
}

/// All that the driver does to the chip.
pub(crate) trait Bus {
    fn read(&mut self, first: u8, values: &mut [u8]) -> Result;
    fn write(&mut self, first: u8, values: &[u8]) -> Result;
    /// Whether the board has this switch.
    fn has(&self, switch: Switch) -> bool;
    /// Does nothing to a switch that the board lacks, or that is set so already.
    fn set(&mut self, switch: Switch, on: bool) -> Result;
    fn wait(&mut self, time: Delta);
}

fn supplies() -> impl DoubleEndedIterator<Item = Switch> {
    (0..SUPPLIES.len()).map(Switch::Supply)
}

fn supplies_and_clock() -> impl DoubleEndedIterator<Item = Switch> {
    Iterator::chain(supplies(), [Switch::Clock])
}

/// The chip, and what is known of its registers. Dropping it switches it off.
pub(crate) struct Chip<B: Bus> {
    pub(crate) bus: B,
    shadow: Shadow<{ regs::COUNT }>,
    powered: bool,
    /// [`CANARY`] was written since the last check, which hides a reset before that write.
    canary_written: bool,
}

impl<B: Bus> Chip<B> {
    /// Takes a chip whose switches are off, and whose reset is on.
    pub(crate) fn new(bus: B) -> Self {
        Self {
            bus,
            shadow: Shadow::new(),
            powered: false,
            canary_written: false,
        }
    }

    pub(crate) fn is_powered(&self) -> bool {
        self.powered
    }

    pub(crate) fn has_supplies(&self) -> bool {
        supplies().any(|supply| self.bus.has(supply))
    }

    /// Makes the chip answer on the bus. After an error all is switched off.
    pub(crate) fn power_on(&mut self) -> Result {
        if !self.powered {
            self.switch_on().inspect_err(|_| _ = self.power_off())?;
            self.powered = true;
        }
        Ok(())
    }

    fn switch_on(&mut self) -> Result {
        for switch in supplies_and_clock() {
            self.bus.set(switch, true)?;
        }
        if self.has_supplies() || self.bus.has(Switch::Clock) {
            self.bus.wait(STARTUP);
        }
        if self.bus.has(Switch::Reset) {
            self.bus.wait(RESET_PULSE);
            self.bus.set(Switch::Reset, false)?;
            self.bus.wait(RESET_RECOVERY);
        }
        Ok(())
    }

    /// Switches off all that it can, and returns the first error.
    pub(crate) fn power_off(&mut self) -> Result {
        self.powered = false;
        self.forget();

        // A reset would take a chip that keeps its power out of standby.
        let mut result = match self.has_supplies() {
            true => self.bus.set(Switch::Reset, true),
            false => Ok(()),
        };
        for switch in supplies_and_clock().rev() {
            result = result.and(self.bus.set(switch, false));
        }
        result
    }

    /// Has the next [`Chip::apply`] write every register.
    pub(crate) fn forget(&mut self) {
        self.shadow.forget();
    }

    /// Writes what differs from `image`.
    pub(crate) fn apply(&mut self, image: &Image) -> Result {
        // The PLL takes a new MSB only when the LSB is written after it.
        if self.shadow.get(regs::HTOTAL_MSB) != image.get(regs::HTOTAL_MSB) {
            self.shadow.set(regs::HTOTAL_LSB, None);
        }

        self.shadow.sync(image.entries(), |first, values| {
            self.canary_written |= (first..).take(values.len()).any(|r| r == CANARY);
            self.bus.write(first, values)
        })
    }

    /// Whether the chip has lost what was written to it. If so, [`Chip::apply`] restores it.
    pub(crate) fn was_reset(&mut self) -> Result<bool> {
        const BLOCK: usize = (regs::BLUE_ABLC_TARGET - regs::HSYNC_SLICER) as usize + 1;

        if self.shadow.get(CANARY).is_none() {
            return Ok(false);
        }
        let mut buffer = [0; BLOCK];
        let (first, values) = match self.canary_written {
            true => (regs::HSYNC_SLICER, &mut buffer[..]),
            false => (CANARY, &mut buffer[..1]),
        };
        self.bus.read(first, values)?;
        self.canary_written = false;

        let mut registers = values.iter().zip(first..);
        let lost = registers.any(|(&value, register)| self.shadow.get(register) != Some(value));
        if lost {
            self.forget();
        }
        Ok(lost)
    }

    pub(crate) fn read(&mut self, register: u8) -> Result<u8> {
        let mut value = [0];
        self.bus.read(register, &mut value)?;
        Ok(value[0])
    }

    pub(crate) fn id(&mut self) -> Result<DeviceId> {
        self.read(regs::DEVICE_ID).map(DeviceId::from)
    }

    /// Reads the sync status and polarity of `channel`.
    pub(crate) fn status(&mut self, channel: Channel) -> Result<Status> {
        let mut values = [0; 2];
        self.bus.read(regs::SYNC_STATUS, &mut values)?;
        let (status, polarity) = (SyncStatus::from(values[0]), SyncPolarity::from(values[1]));

        let pick = |one, two| if channel == Channel::One { one } else { two };
        Ok(Status {
            hsync: pick(status.hsync1_active(), status.hsync2_active()),
            vsync: pick(status.vsync1_active(), status.vsync2_active()),
            green: pick(status.sog1_active(), status.sog2_active()),
            csync: status.csync_detected(),
            hsync_low: pick(polarity.hsync1_low(), polarity.hsync2_low()),
            vsync_low: pick(polarity.vsync1_low(), polarity.vsync2_low()),
            trilevel: pick(polarity.trilevel1(), polarity.trilevel2()),
            pll_locked: Some(status.pll_locked()),
        })
    }
}

impl<B: Bus> Drop for Chip<B> {
    fn drop(&mut self) {
        // Nobody is left to tell, and the regulator core logs its own failures.
        let _ = self.power_off();
    }
}
