// SPDX-License-Identifier: GPL-2.0

//! Optional supplies and clocks that can be switched any number of times and stay balanced.

use kernel::{
    clk::Clk,
    device::Device,
    prelude::*,
    regulator::{Disabled, Enabled, Regulator},
    str::CString,
};

use crate::log::probe_error;

fn has_property(device: &Device, name: &CStr) -> bool {
    let node = device.fwnode();
    node.is_some_and(|node| node.property_present(name))
}

enum Rail {
    Off(Regulator<Disabled>),
    On(Regulator<Enabled>),
}

/// A supply that the board describes. Dropping it switches it off.
pub struct Supply(Option<Rail>);

impl Supply {
    /// Takes `<name>-supply`, switched off, if the board has it. Logs an error.
    pub fn get(device: &Device, name: &CStr) -> Result<Option<Self>> {
        // The regulator core would make up a dummy, and warn about it.
        if !has_property(device, &CString::try_from_fmt(fmt!("{}-supply", name))?) {
            return Ok(None);
        }

        let regulator = Regulator::<Disabled>::get(device, name)
            .map_err(|error| probe_error(device, error, fmt!("cannot get {}-supply", name)))?;
        Ok(Some(Self(Some(Rail::Off(regulator)))))
    }

    /// Switches the supply. After an error it is as it was.
    pub fn set(&mut self, on: bool) -> Result {
        let (rail, result) = match (self.0.take().ok_or(ENODEV)?, on) {
            (Rail::Off(regulator), true) => match regulator.try_into_enabled() {
                Ok(regulator) => (Rail::On(regulator), Ok(())),
                Err(failure) => (Rail::Off(failure.regulator), Err(failure.error)),
            },
            (Rail::On(regulator), false) => match regulator.try_into_disabled() {
                Ok(regulator) => (Rail::Off(regulator), Ok(())),
                Err(failure) => (Rail::On(failure.regulator), Err(failure.error)),
            },
            (rail, _) => (rail, Ok(())),
        };
        self.0 = Some(rail);
        result
    }
}

/// The clock that the board describes. Dropping it switches it off.
pub struct Clock {
    clock: Clk,
    is_on: bool,
}

impl Clock {
    /// Takes the first of `clocks`, switched off, if the board has any. Logs an error.
    pub fn get(device: &Device) -> Result<Option<Self>> {
        if !has_property(device, c"clocks") {
            return Ok(None);
        }

        let clock = Clk::get(device, None)
            .map_err(|error| probe_error(device, error, fmt!("cannot get the clock")))?;
        Ok(Some(Self {
            clock,
            is_on: false,
        }))
    }

    /// Its frequency in Hz.
    pub fn rate_hz(&self) -> usize {
        self.clock.rate().as_hz()
    }

    /// Switches the clock. After an error it is as it was.
    pub fn set(&mut self, on: bool) -> Result {
        match (self.is_on, on) {
            (false, true) => self.clock.prepare_enable()?,
            (true, false) => self.clock.disable_unprepare(),
            _ => {}
        }
        self.is_on = on;
        Ok(())
    }
}

impl Drop for Clock {
    fn drop(&mut self) {
        // Switching off cannot fail.
        let _ = self.set(false);
    }
}
