// SPDX-License-Identifier: GPL-2.0

//! How a board has wired the chip. `board.rs` fills this in from the device tree.

use crate::variant::Variant;

/// The data lines that reach the receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataBus {
    /// Green and red only, which carry 4:2:2.
    Bits16,
    /// The three primary buses.
    Bits24,
    /// Primary and secondary buses, two pixels a clock.
    Bits48 { swapped: bool, interleaved: bool },
}

/// What drives the CLOCKINV pin; the values are those of register 0x13.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClockInv {
    Invert = 0,
    Clamp = 1,
    Coast = 2,
    PixelClock = 3,
}

/// The ISL98001's buffered crystal output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum XclkOut {
    Off,
    Full,
    Half,
}

/// Everything that stays the same from probe to unbind.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wiring {
    pub(crate) variant: Variant,
    pub(crate) dc_coupled: bool,
    /// `None` ignores the pin.
    pub(crate) clockinv: Option<ClockInv>,
    /// Of the coast signal on the CLOCKINV pin.
    pub(crate) coast_active_low: bool,
    pub(crate) bus: DataBus,
    pub(crate) x980xx_uv_order: bool,
    /// The receiver samples on the falling edge of DATACLK.
    pub(crate) sample_on_falling_edge: bool,
    pub(crate) hsout_active_low: bool,
    /// In pixels.
    pub(crate) hsout_width: u8,
    pub(crate) vsout_active_low: bool,
    pub(crate) coast_on_vsout: bool,
    pub(crate) xclkout: XclkOut,
    /// For register 0x2B; `None` leaves it alone.
    pub(crate) reference_multiplier: Option<u8>,
}

impl Wiring {
    /// A board whose device tree has none of the optional properties.
    pub(crate) const fn new(variant: Variant) -> Self {
        Self {
            variant,
            dc_coupled: false,
            clockinv: None,
            coast_active_low: false,
            bus: DataBus::Bits24,
            x980xx_uv_order: false,
            sample_on_falling_edge: false,
            hsout_active_low: false,
            hsout_width: 16,
            vsout_active_low: false,
            coast_on_vsout: false,
            xclkout: XclkOut::Off,
            reference_multiplier: None,
        }
    }

    /// The narrowest HSOUT, in pixels: one period of DATACLK.
    pub(crate) fn min_hsout_width(&self) -> u8 {
        match self.bus {
            DataBus::Bits48 { .. } => 2,
            _ => 1,
        }
    }
}

/// The multiplier that takes the crystal to the 400 MHz at which the chip draws least.
///
/// Without a rate it is 16, which is within the 10 % allowed for every crystal from 23 to 27 MHz.
pub(crate) fn low_power_multiplier(xtal_hz: Option<u32>) -> u8 {
    const REFERENCE_HZ: u32 = 400_000_000;

    xtal_hz
        .and_then(|hz| (REFERENCE_HZ + hz / 2).checked_div(hz))
        .and_then(|multiplier| u8::try_from(multiplier).ok())
        .unwrap_or(16)
}
