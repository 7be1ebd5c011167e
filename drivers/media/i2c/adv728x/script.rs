// SPDX-License-Identifier: GPL-2.0

//! Writes that ADI's scripts require and, for the most part, its manual does not explain.
//!
//! The scripts start from a reset and undo nothing. The values here that undo a step are those
//! that the `adv7180` driver has long written.

use crate::variant::Signalling;

/// Registers of one map with their values, in the order of writing.
pub(crate) type Writes = [(u8, u8)];

/// User map: the bias currents of the analog front end.
pub(crate) const fn bias(signalling: Signalling) -> &'static Writes {
    match signalling {
        Signalling::Composite => &[(0x52, 0xcd), (0x53, 0x4e), (0x54, 0x80)],
        Signalling::Differential => &[(0x52, 0xc0), (0x53, 0x4e), (0x54, 0x80)],
        Signalling::SVideo => &[(0x52, 0x0b), (0x53, 0xce), (0x54, 0x80)],
        Signalling::Component => &[(0x52, 0x0b), (0x53, 0x4e), (0x54, 0xc0)],
    }
}

/// An INSEL code with no pins behind it, selected on the way to a differential input.
pub(crate) const PARKING_INPUT: u8 = 0x10;

/// Hidden map: lets the input clamps work.
pub(crate) const CLAMPS_RELEASED: (u8, u8) = (0x9c, 0xff);
/// Hidden map: a pulse that resets them.
pub(crate) const CLAMP_RESET: &Writes = &[(0x9c, 0x00), CLAMPS_RELEASED];

/// User map: force the common-mode clamps of a differential input on.
pub(crate) const COMMON_MODE_CLAMP: &Writes = &[(0x5a, 0x90), (0x60, 0xa0)];
/// User map: release them.
pub(crate) const DIFFERENTIAL: &Writes = &[(0x60, 0xb0), (0x5f, 0xa8)];
/// Hidden map: the last step of a differential set-up.
pub(crate) const DIFFERENTIAL_AGC: &Writes = &[(0xb6, 0x08), (0xc0, 0xa0)];
/// User map: undoes [`COMMON_MODE_CLAMP`] and [`DIFFERENTIAL`].
pub(crate) const SINGLE_ENDED: &Writes = &[(0x5a, 0xd0), (0x5f, 0xf0), (0x60, 0x10)];
/// Hidden map: undoes [`DIFFERENTIAL_AGC`].
pub(crate) const SINGLE_ENDED_AGC: &Writes = &[(0xb6, 0x9c), (0xc0, 0x00)];

/// Hidden map: goes with fast lock.
pub(crate) const fn fast_switch(on: bool) -> (u8, u8) {
    (0xd9, if on { 0x44 } else { 0xc4 })
}

/// User map: part of every script.
pub(crate) const COMMON: &Writes = &[(0x80, 0x51), (0x81, 0x51), (0x82, 0x68)];

/// VPP map: the deinterlacer.
pub(crate) const fn deinterlacer(on: bool) -> &'static Writes {
    if on {
        &[(0xa3, 0x00), (0x5b, 0x00), (0x55, 0x80)]
    } else {
        &[(0xa3, 0x70), (0x5b, 0x80), (0x55, 0x00)]
    }
}

/// CSI map: the D-PHY's timing, whose unit the deinterlacer halves.
pub(crate) fn lane_timing(deinterlaced: bool) -> [(u8, u8); 8] {
    let values = if deinterlaced {
        [0x20, 0x28, 0x38, 0x30, 0x30, 0x80, 0x70, 0x50]
    } else {
        [0x18, 0x18, 0x30, 0x20, 0x28, 0x40, 0x58, 0x30]
    };
    let mut register = 0;
    values.map(|value| {
        register += 1;
        (register, value)
    })
}

/// CSI map: powers the D-PHY up and prepares the transmitter.
pub(crate) const DPHY_UP: &Writes = &[
    (0xde, 0x02),
    (0xd2, 0xf7),
    (0xd8, 0x65),
    (0xe0, 0x09),
    (0x2c, 0x00),
];

/// CSI map: needed with the deinterlacer. Its reset value is not published.
pub(crate) const DOUBLE_RATE: (u8, u8) = (0x1d, 0x80);
