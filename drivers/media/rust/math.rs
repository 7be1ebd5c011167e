// SPDX-License-Identifier: GPL-2.0

//! 64-bit division. On a 32-bit CPU the `/` operator needs a routine that the kernel leaves out.

use crate::bindings;

/// `dividend / divisor`, rounded down. A divisor of 0 gives `u64::MAX`.
#[inline]
pub fn div_u64(dividend: u64, divisor: u64) -> u64 {
    if divisor == 0 {
        return u64::MAX;
    }
    // SAFETY: The divisor is not 0.
    unsafe { bindings::v4l2_rust_div64_u64(dividend, divisor) }
}

/// `dividend / divisor`, rounded to the nearest. A divisor of 0 gives `u64::MAX`.
#[inline]
pub fn div_round_u64(dividend: u64, divisor: u64) -> u64 {
    div_u64(dividend.saturating_add(divisor >> 1), divisor)
}
