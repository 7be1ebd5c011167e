// SPDX-License-Identifier: GPL-2.0

//! The kinds of device message that the `kernel` crate lacks. Each adds the newline.

use core::ptr;

use kernel::{device::Device, fmt::Arguments, prelude::*};

use crate::{bindings, probe::raw_device};

/// Says why probing fails, as `dev_err_probe()` does, and returns `error`.
///
/// A deferral is not printed but kept for debugfs, and the allocator has reported `ENOMEM` already.
pub fn probe_error(device: &Device, error: Error, cause: Arguments<'_>) -> Error {
    let cause = ptr::from_ref(&cause).cast();
    // SAFETY: The device is valid, and `%pA` takes a pointer to `Arguments`.
    unsafe { bindings::v4l2_rust_err_probe(raw_device(device), error.to_errno(), cause) };
    error
}

/// Logs an error that may recur, such as a bus fault: at most ten in five seconds.
pub fn error_ratelimited(device: &Device, message: Arguments<'_>) {
    let message = ptr::from_ref(&message).cast();
    // SAFETY: The device is valid, and `%pA` takes a pointer to `Arguments`.
    unsafe { bindings::v4l2_rust_err_ratelimited(raw_device(device), message) };
}
