// SPDX-License-Identifier: GPL-2.0

//! Short false pulses on a sync signal, at random but repeatable times.

use super::waveform::Span;
use crate::chip::Nanos;
use crate::math::{below, div_rem, hash};

/// One spike somewhere in each of a run of equal periods.
#[derive(Clone, Copy, Default)]
pub(super) struct Spikes {
    per_second: u32,
}

impl Spikes {
    pub(super) fn new(per_second: u32) -> Self {
        Self { per_second }
    }

    pub(super) fn per_second(self) -> u32 {
        self.per_second
    }

    /// `span`, a signal's state at `at`, inverted during spikes of `width_ns`.
    #[inline]
    pub(super) fn disturb(self, span: Span, at: Nanos, width_ns: u32, seed: u64) -> Span {
        let Some(period) = 1_000_000_000u32.checked_div(self.per_second) else {
            return span;
        };
        let (number, gone) = div_rem(at, period.into());
        let start = below(hash(seed ^ number), period.saturating_sub(width_ns));
        let spike = Span::of_pulse(gone as u32, start, start + width_ns, period);
        Span {
            active: span.active ^ spike.active,
            left: span.left.min(spike.left),
        }
    }
}
