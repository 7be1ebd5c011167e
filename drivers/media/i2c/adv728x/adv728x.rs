// SPDX-License-Identifier: GPL-2.0

//! Analog Devices ADV7282A and ADV7282A-M video decoders, and their ADV7280, ADV7281 and ADV7282
//! siblings.
//!
//! What the hardware imposes:
//!
//! - The output is always 720 samples wide, and at 60 Hz has more than 480 lines.
//! - The chip cannot be relied on to detect a standard while it is held to one. A stream holds it,
//!   so that the format does not change under the receiver.
//! - Four register maps share one I2C address behind a page register. Two more answer at addresses
//!   that the driver assigns, and that a reset takes away.
//! - The write that resets the chip is not acknowledged.
//! - Reading the status clears the record of a lost lock.
//!
//! [`subdev`] and [`controls`] turn requests into [`settings`], which [`decoder`] has [`sequence`]
//! write to the chip. [`watch`] reads the status back, and [`detect`] makes events of it.

#![forbid(unsafe_code)]

mod board;
mod controls;
mod decoder;
mod description;
mod detect;
mod picture;
mod power;
mod registers;
mod regs;
mod report;
mod script;
mod sequence;
mod settings;
mod standard;
mod subdev;
#[cfg(CONFIG_VIDEO_RUST_KUNIT_TEST)]
mod tests;
mod variant;
mod watch;

use kernel::of::DeviceId;

use variant::*;

kernel::of_device_table!(
    OF_TABLE,
    &'static Variant,
    [
        (DeviceId::new(c"adi,adv7280"), &ADV7280),
        (DeviceId::new(c"adi,adv7280-m"), &ADV7280_M),
        (DeviceId::new(c"adi,adv7281"), &ADV7281),
        (DeviceId::new(c"adi,adv7281-m"), &ADV7281_M),
        (DeviceId::new(c"adi,adv7281-ma"), &ADV7281_MA),
        (DeviceId::new(c"adi,adv7282"), &ADV7282),
        (DeviceId::new(c"adi,adv7282-m"), &ADV7282_M),
        (DeviceId::new(c"adi,adv7282a"), &ADV7282A),
        (DeviceId::new(c"adi,adv7282a-m"), &ADV7282A_M),
    ]
);

v4l2::module_subdev_driver! {
    type: decoder::Decoder,
    name: "adv728x",
    description: "Analog Devices ADV728x video decoder driver",
    license: "GPL",
}
