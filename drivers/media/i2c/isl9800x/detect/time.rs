// SPDX-License-Identifier: GPL-2.0

//! Time arithmetic. Instants and lengths are `u64` nanoseconds of the monotonic clock.

pub(super) use v4l2::math::{div_round_u64 as div_round, div_u64 as div};

/// One microsecond.
pub(super) const US: u64 = 1_000;
/// One millisecond.
pub(super) const MS: u64 = 1_000_000;

/// Narrows `value`, saturating.
pub(super) fn narrow(value: u64) -> u32 {
    u32::try_from(value).unwrap_or(u32::MAX)
}

/// Whether `a` and `b` differ by at most `ppm` millionths of `b`.
pub(super) fn within_ppm(a: u64, b: u64, ppm: u64) -> bool {
    a.abs_diff(b).saturating_mul(1_000_000) <= b.saturating_mul(ppm)
}

/// The period of something that repeats, fine enough to count thousands of lines with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Period {
    pub(super) ps: u64,
}

impl Period {
    /// The period that fits `count` times into `length`.
    pub(super) fn of(length: u64, count: u64) -> Self {
        Self {
            ps: div_round(length.saturating_mul(1000), count.max(1)),
        }
    }

    /// The length of `count` periods.
    pub(super) fn times(self, count: u64) -> u64 {
        div_round(self.ps.saturating_mul(count), 1000)
    }

    pub(super) fn ns(self) -> u64 {
        self.times(1)
    }

    /// The whole number of periods nearest to `length`, and how much longer `length` is than those.
    pub(super) fn count(self, length: u64) -> (u64, i64) {
        let count = div_round(length.saturating_mul(1000), self.ps.max(1));
        (count, length.wrapping_sub(self.times(count)) as i64)
    }
}
