// SPDX-License-Identifier: GPL-2.0

//! A simulated analog video capture board.
//!
//! All of the board's behaviour is here, as plain data that is told the time. The C files in
//! `host/` register it with the subsystems for which the kernel crate has no provider side (I2C,
//! GPIO, interrupts, regulators and clocks), and call it through [`ffi`].
//!
//! See `Documentation/simulator.rst`.

#![deny(unsafe_code)]

mod adv;
mod bus;
mod chip;
#[allow(unsafe_code)]
mod ffi;
mod files;
mod isl;
mod math;
mod part;
mod pins;
mod socket;
#[cfg(CONFIG_VIDEO_RUST_KUNIT_TEST)]
#[allow(unsafe_code, reason = "the KUnit macros")]
mod tests;
mod text;
mod wiring;

#[cfg(CONFIG_VIDEO_RUST_KUNIT_TEST)]
#[allow(dead_code, reason = "only a failed assertion prints")]
const __LOG_PREFIX: &[u8] = b"analog_sim\0";
