// SPDX-License-Identifier: GPL-2.0

//! A clock and a sleep that are precise enough to follow a video signal.

use kernel::time::{delay::fsleep, Delta, Instant, Monotonic};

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

/// Sleeps for `time` and hardly longer, where `fsleep()` alone may add a quarter or a jiffy.
pub fn sleep_closely(time: Delta) {
    const CLOSE: Delta = Delta::from_micros(200);
    const LONGEST: Delta = Delta::from_millis(4);

    let start = Instant::<Monotonic>::now();
    let mut left = time;
    while left > CLOSE {
        fsleep(Delta::from_nanos((left.as_nanos() * 3) >> 2).min(LONGEST));
        left = time - start.elapsed();
    }
    if left > Delta::ZERO {
        fsleep(left);
    }
}
