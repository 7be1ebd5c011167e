// SPDX-License-Identifier: GPL-2.0

//! Access to the six register maps: the page, and a shadow of what each holds.

use crate::regs::{self, Address, Map};
use kernel::{prelude::*, time::Delta};
use v4l2::shadow::Shadow;

/// The chip's I2C addresses, and the time that passes between transfers.
pub(crate) trait Bus {
    fn write(&mut self, address: Address, register: u8, values: &[u8]) -> Result;
    fn read(&mut self, address: Address, register: u8, values: &mut [u8]) -> Result;
    /// Waits for at least `time`.
    fn sleep(&mut self, time: Delta);
    /// Waits until [`Self::now`] is `time`, and as little longer as possible.
    fn sleep_until(&mut self, time: Delta);
    /// The time since some fixed moment.
    fn now(&self) -> Delta;
}

/// Selects pages, and remembers which one is selected.
struct Pager {
    /// `None` once a transfer has failed.
    page: Option<u8>,
}

impl Pager {
    fn transfer<B: Bus>(
        &mut self,
        bus: &mut B,
        map: Map,
        transfer: impl FnOnce(&mut B, Address) -> Result,
    ) -> Result {
        let (address, wanted) = map.location();
        let page = self.page.take();
        if let Some(wanted) = wanted.filter(|_| wanted != page) {
            bus.write(address, regs::PAGE, &[wanted])?;
        }
        transfer(bus, address)?;
        self.page = wanted.or(page);
        Ok(())
    }
}

/// The chip's registers, behind a [`Bus`].
pub(crate) struct Registers<B> {
    pub(crate) bus: B,
    pager: Pager,
    shadows: KBox<[Shadow<256>; Map::ALL.len()]>,
}

impl<B: Bus> Registers<B> {
    pub(crate) fn new(bus: B) -> Result<Self> {
        let shadows = pin_init::init_array_from_fn(|_| Shadow::new());
        Ok(Self {
            bus,
            pager: Pager { page: None },
            shadows: KBox::init(shadows, GFP_KERNEL)?,
        })
    }

    /// Writes those of `values` that the chip does not hold already, in order.
    pub(crate) fn sync(&mut self, map: Map, values: &[(u8, u8)]) -> Result {
        let Self { bus, pager, .. } = self;
        self.shadows[map as usize].sync(values, |register, bytes| {
            pager.transfer(bus, map, |bus, address| bus.write(address, register, bytes))
        })
    }

    /// Writes a register whose write is an action, and which has no shadow.
    pub(crate) fn strobe(&mut self, map: Map, register: u8, value: u8) -> Result {
        self.pager.transfer(&mut self.bus, map, |bus, address| {
            bus.write(address, register, &[value])
        })
    }

    pub(crate) fn read<const N: usize>(&mut self, map: Map, register: u8) -> Result<[u8; N]> {
        let mut values = [0; N];
        self.pager.transfer(&mut self.bus, map, |bus, address| {
            bus.read(address, register, &mut values)
        })?;
        Ok(values)
    }

    pub(crate) fn read_one<T: From<u8>>(&mut self, map: Map, register: u8) -> Result<T> {
        self.read(map, register).map(|[value]| value.into())
    }

    /// Selects the user map, where every operation has to end.
    ///
    /// A chip that loses power returns there too, so the page stays right through a brown-out.
    pub(crate) fn rest(&mut self) -> Result {
        self.pager.transfer(&mut self.bus, Map::User, |_, _| Ok(()))
    }

    /// Asks the chip which page is selected.
    pub(crate) fn read_page(&mut self) -> Result<u8> {
        let mut page = [0];
        self.pager.page = None;
        self.bus.read(Address::Main, regs::PAGE, &mut page)?;
        self.pager.page = Some(page[0]);
        Ok(page[0])
    }

    /// Records that the chip has just been reset.
    pub(crate) fn assume_reset(&mut self) {
        self.pager.page = Map::User.location().1;
        for (map, shadow) in Map::ALL.into_iter().zip(self.shadows.iter_mut()) {
            shadow.forget();
            for &(register, value) in regs::reset_values(map) {
                shadow.set(register, Some(value));
            }
        }
    }
}
