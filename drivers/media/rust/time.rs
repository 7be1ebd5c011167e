// SPDX-License-Identifier: GPL-2.0

//! A clock for timing the edges on a pin.

use crate::bindings::base;

/// `CLOCK_MONOTONIC` in nanoseconds, read without a lock or a retry.
///
/// It is cheaper than `Instant::now()`, but can step back by a few nanoseconds when the kernel
/// adjusts the clock.
#[inline]
pub fn fast_now_ns() -> u64 {
    // SAFETY: It can be called in any context.
    unsafe { base::ktime_get_mono_fast_ns() }
}
