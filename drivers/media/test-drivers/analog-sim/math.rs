// SPDX-License-Identifier: GPL-2.0

//! Arithmetic that the models share.

#![forbid(unsafe_code)]

/// Quotient and remainder, also where the CPU cannot divide 64-bit numbers.
///
/// A divisor of 0 gives `(0, dividend)`.
pub(crate) fn div_rem(dividend: u64, divisor: u64) -> (u64, u64) {
    if divisor == 0 || dividend < divisor {
        return (0, dividend);
    }

    #[cfg(target_pointer_width = "64")]
    {
        (dividend / divisor, dividend % divisor)
    }

    #[cfg(not(target_pointer_width = "64"))]
    {
        let (mut quotient, mut rest) = (0, dividend);
        for shift in (0..=divisor.leading_zeros() - dividend.leading_zeros()).rev() {
            if rest >= divisor << shift {
                rest -= divisor << shift;
                quotient |= 1 << shift;
            }
        }
        (quotient, rest)
    }
}

/// The quotient of [`div_rem`].
pub(crate) fn div(dividend: u64, divisor: u64) -> u64 {
    div_rem(dividend, divisor).0
}

/// Scrambles `value`, so that noise can be a function of a seed and a position.
///
/// This is SplitMix64's output function.
pub(crate) fn hash(value: u64) -> u64 {
    let mut z = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// Maps a [`hash`] evenly to `0..bound`.
pub(crate) fn below(hash: u64, bound: u32) -> u32 {
    (((hash >> 32) * u64::from(bound)) >> 32) as u32
}
