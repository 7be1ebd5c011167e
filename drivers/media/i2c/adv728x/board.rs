// SPDX-License-Identifier: GPL-2.0

//! What the driver takes from the board: supplies, clock, pins and I2C addresses.

use crate::{
    power::{self, Switch, Switches},
    registers::Bus,
    regs::Address,
    settings::Wiring,
};
use kernel::{
    device::Device,
    prelude::*,
    time::{delay::fsleep, Delta, Instant, Monotonic},
};
use v4l2::{
    gpio::Output,
    log::probe_error,
    power::{Clock, Supply},
    regmap::Regmap,
    time::sleep_closely,
    Probe,
};

const CLOCK_HZ: usize = 28_636_360;
/// 0.1 %: enough for a rate rounded in the device tree, and far from any other video crystal.
const CLOCK_TOLERANCE_HZ: usize = CLOCK_HZ / 1000;

/// The chip's power. Dropping it switches everything off, in order.
pub(crate) struct Board {
    /// DVDDIO, DVDD, AVDD, PVDD and MVDD.
    supplies: [Option<Supply>; 5],
    clock: Option<Clock>,
    powerdown: Option<Output>,
    reset: Option<Output>,
    is_on: bool,
}

impl Board {
    /// Takes whatever the device tree describes, and leaves it off.
    pub(crate) fn get(device: &Device) -> Result<Self> {
        let supply = |name| Supply::get(device, name);
        let board = Self {
            supplies: [
                supply(c"dvddio")?,
                supply(c"dvdd")?,
                supply(c"avdd")?,
                supply(c"pvdd")?,
                supply(c"mvdd")?,
            ],
            clock: Clock::get(device)?,
            reset: Output::get(device, c"reset", true)?,
            powerdown: Output::get(device, c"powerdown", true)?,
            is_on: false,
        };
        match board.clock.as_ref().map(Clock::rate_hz) {
            Some(hz) if hz.abs_diff(CLOCK_HZ) > CLOCK_TOLERANCE_HZ => Err(probe_error(
                device,
                EINVAL,
                fmt!("the clock runs at {} Hz, not {}", hz, CLOCK_HZ),
            )),
            _ => Ok(board),
        }
    }

    pub(crate) fn is_on(&self) -> bool {
        self.is_on
    }

    /// Whether [`Self::switch_off`] saves more than the chip's own standby does.
    pub(crate) fn can_cut_power(&self) -> bool {
        self.clock.is_some() || self.supplies.iter().any(Option::is_some)
    }

    pub(crate) fn switch_on(&mut self) -> Result {
        if !self.is_on {
            power::up(self)?;
            self.is_on = true;
        }
        Ok(())
    }

    pub(crate) fn switch_off(&mut self) {
        power::down(self);
        self.is_on = false;
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        self.switch_off();
    }
}

impl Switches for Board {
    fn set(&mut self, switch: Switch, on: bool) -> Result {
        let [dvddio, dvdd, avdd, pvdd, mvdd] = &mut self.supplies;
        let supply = |rail: &mut Option<Supply>| rail.as_mut().map(|rail| rail.set(on));
        let pin = |pin: &Option<Output>| pin.as_ref().map(|pin| pin.set(!on));
        let result = match switch {
            Switch::Dvddio => supply(dvddio),
            Switch::Dvdd => supply(dvdd),
            Switch::Avdd => supply(avdd),
            Switch::Pvdd => supply(pvdd),
            Switch::Mvdd => supply(mvdd),
            Switch::Clock => self.clock.as_mut().map(|clock| clock.set(on)),
            Switch::PowerdownPin => pin(&self.powerdown),
            Switch::ResetPin => pin(&self.reset),
        };
        result.unwrap_or(Ok(()))
    }

    fn wait(&mut self, time: Delta) {
        fsleep(time);
    }
}

/// The chip's addresses on a real bus.
pub(crate) struct I2c {
    main: Regmap,
    vpp: Option<Regmap>,
    csi: Option<Regmap>,
    epoch: Instant<Monotonic>,
}

impl I2c {
    /// Claims the side addresses: those of `reg-names`, which replace the ones in `wiring`.
    pub(crate) fn claim(probe: &Probe<'_>, wiring: &mut Wiring) -> Result<Self> {
        let side = |name: &CStr, address: &mut Option<u8>| -> Result<Option<Regmap>> {
            let Some(default) = *address else {
                return Ok(None);
            };
            let map = probe.ancillary_regmap(name, default).map_err(|error| {
                probe_error(
                    probe.device(),
                    error,
                    fmt!(
                        "the {} address is taken or invalid; set it with reg-names",
                        name
                    ),
                )
            })?;
            *address = Some(map.address());
            Ok(Some(map))
        };
        let main = probe.regmap();
        Ok(Self {
            main: main
                .map_err(|e| probe_error(probe.device(), e, fmt!("cannot use the adapter")))?,
            vpp: side(c"vpp", &mut wiring.vpp_address)?,
            csi: side(c"csi", &mut wiring.csi_address)?,
            epoch: Instant::now(),
        })
    }

    fn map(&self, address: Address) -> Result<&Regmap> {
        match address {
            Address::Main => Ok(&self.main),
            Address::Vpp => self.vpp.as_ref().ok_or(ENXIO),
            Address::Csi => self.csi.as_ref().ok_or(ENXIO),
        }
    }
}

impl Bus for I2c {
    fn write(&mut self, address: Address, register: u8, values: &[u8]) -> Result {
        self.map(address)?.write(register, values)
    }

    fn read(&mut self, address: Address, register: u8, values: &mut [u8]) -> Result {
        self.map(address)?.read(register, values)
    }

    fn sleep(&mut self, time: Delta) {
        fsleep(time);
    }

    fn sleep_until(&mut self, time: Delta) {
        sleep_closely(time - self.now());
    }

    fn now(&self) -> Delta {
        self.epoch.elapsed()
    }
}
