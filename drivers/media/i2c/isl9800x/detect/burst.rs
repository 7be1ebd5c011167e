// SPDX-License-Identifier: GPL-2.0

//! One short run of polling HSYNCOUT, with interrupts on, and the line period that it shows.
//!
//! A pulse can be shorter than one read of the pin, so a burst may catch only some of the pulses.
//! The gaps between those are still whole numbers of lines.

use super::{
    pins::Pins,
    time::{div, narrow, Period, MS, US},
};

const MAX_HITS: usize = 24;
/// Lines shorter than this (250 kHz) or longer than this (5 kHz) are not video.
const LINE: core::ops::RangeInclusive<u64> = 4 * US..=200 * US;
/// A sample that takes this much longer than four times the one before was interrupted.
const INTERRUPTION: u64 = 4 * US;
/// What the first sample may take, when there is none to compare it with.
const SLOWEST_READ: u64 = 16 * US;

/// When a burst ends.
#[derive(Clone, Copy)]
pub(super) enum Extent {
    /// When it has enough pulses to find the line period.
    Survey,
    /// After two pulses, or after this long.
    Glance(u64),
}

/// A pulse that the polling caught.
#[derive(Clone, Copy, Default)]
struct Hit {
    /// When it was first seen, from the start of the burst.
    at: u32,
    /// How many samples the burst had taken by then.
    sample: u32,
    /// How many samples fell into it.
    samples: u32,
}

/// The share of samples that fell into pulses, over a number of whole lines.
#[derive(Clone, Copy, Default)]
pub(super) struct Duty {
    pub(super) active: u64,
    pub(super) samples: u64,
    pub(super) lines: u64,
}

/// How a burst lies on a grid of lines.
pub(super) struct Placement {
    /// The start of a line near the middle of the burst, averaged over all of its pulses.
    pub(super) anchor: u64,
    /// How far the worst of those pulses is from the start of its line.
    pub(super) scatter: u64,
    pub(super) duty: Duty,
}

/// The result of polling.
pub(super) struct Burst {
    start: u64,
    hits: [Hit; MAX_HITS],
    len: usize,
    samples: u32,
    active: u32,
    /// The time spent sampling, without interruptions.
    busy: u64,
}

impl Burst {
    /// Polls for pulses that go to the level `high`.
    pub(super) fn take(pins: &impl Pins, high: bool, extent: Extent) -> Self {
        let mut burst = Self {
            start: pins.now(),
            hits: [Hit::default(); MAX_HITS],
            len: 0,
            samples: 0,
            active: 0,
            busy: 0,
        };
        let (mut before, mut last_step) = (burst.start, SLOWEST_READ / 4);
        let mut dither = burst.start as u32 | 1;
        // A pulse under way has no known start.
        let (mut in_pulse, mut counting) = (true, false);

        loop {
            let active = pins.hsync() == high;
            let mut now = pins.now();
            let step = now.wrapping_sub(before);
            let elapsed = now.wrapping_sub(burst.start);
            let interrupted = step > 4 * last_step + INTERRUPTION;

            counting &= active;
            if active && !in_pulse && !interrupted {
                if let Some(hit) = burst.hits.get_mut(burst.len) {
                    (hit.at, hit.sample) = (narrow(elapsed), burst.samples);
                    burst.len += 1;
                    counting = true;
                }
            }
            if counting {
                burst.hits[burst.len - 1].samples += 1;
            }
            in_pulse = active;
            burst.samples += 1;
            burst.active += u32::from(active);
            if burst.is_complete(extent, elapsed) {
                return burst;
            }

            if !interrupted {
                // A steady loop can beat with the line rate and miss a narrow pulse for good, so
                // one sample in four waits for a random part of a step.
                dither = dither.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                if matches!(extent, Extent::Survey) && dither >> 30 == 0 {
                    let until = now + ((step * u64::from((dither >> 20) & 0xff)) >> 8);
                    for _ in 0..64 {
                        now = pins.now();
                        if now >= until {
                            break;
                        }
                    }
                }
                burst.busy += now.wrapping_sub(before).min(2 * step + US);
                last_step = step;
            }
            before = now;
        }
    }

    fn is_complete(&self, extent: Extent, elapsed: u64) -> bool {
        match extent {
            Extent::Glance(limit) => self.len >= 2 || elapsed >= limit,
            Extent::Survey => {
                self.len == MAX_HITS
                    || (self.len >= 8 && elapsed >= 200 * US && self.catches_every_pulse())
                    || (self.len < 2 && elapsed >= 1200 * US)
                    || elapsed >= 6 * MS
            }
        }
    }

    fn catches_every_pulse(&self) -> bool {
        self.active as usize * 2 >= self.len * 3
    }

    fn hits(&self) -> &[Hit] {
        self.hits.get(..self.len).unwrap_or(&[])
    }

    /// The mean time from one sample to the next.
    pub(super) fn step(&self) -> u64 {
        div(self.busy, self.samples.max(1).into())
    }

    /// The time from the first pulse to the last, if there were two.
    pub(super) fn span(&self) -> Option<u64> {
        match self.hits() {
            [first, .., last] => Some(last.at.saturating_sub(first.at).into()),
            _ => None,
        }
    }

    /// A lower bound of the width of the first pulse.
    pub(super) fn first_width(&self) -> u64 {
        let samples = self.hits().first().map_or(0, |hit| hit.samples);
        self.step() * u64::from(samples.saturating_sub(1))
    }

    /// Whether the pin was mostly at the level taken for its pulses.
    pub(super) fn is_inverted(&self) -> bool {
        self.active > self.samples / 2
    }

    /// The longest period of which nearly all gaps between pulses are multiples.
    pub(super) fn period(&self) -> Option<Period> {
        let mut gaps = [0; MAX_HITS];
        let mut len = 0;
        for pair in self.hits().windows(2) {
            let gap = pair[1].at.saturating_sub(pair[0].at);
            let place = gaps[..len].partition_point(|&other| other <= gap);
            gaps.copy_within(place..len, place + 1);
            gaps[place] = gap;
            len += 1;
        }
        let gaps = &gaps[..len];
        let (needed, divisors) = if self.catches_every_pulse() {
            (7, 1)
        } else {
            (11, 8)
        };
        if len < needed {
            return None;
        }

        // Stray pulses make the shortest gaps, so start from longer ones too. A fraction of the
        // true period explains the same gaps, and must do clearly better to be preferred.
        let mut best: Option<(Period, usize)> = None;
        for divisor in 1..=divisors {
            for seed in [len / 2, len / 4, 0] {
                let seed = gaps[seed] / divisor;
                if !LINE.contains(&seed.into()) {
                    continue;
                }
                let (period, fitted) = fit(gaps, seed);
                if best.is_none_or(|(other, other_fitted)| {
                    if 4 * period.ps > 5 * other.ps {
                        fitted + len / 6 >= other_fitted
                    } else if 5 * period.ps < 4 * other.ps {
                        fitted > other_fitted + len / 6
                    } else {
                        fitted > other_fitted
                    }
                }) {
                    best = Some((period, fitted));
                }
            }
            if best.is_some_and(|(_, fitted)| fitted + len / 6 >= len) {
                break;
            }
        }
        best.and_then(|(period, fitted)| (fitted * 10 >= len * 7).then_some(period))
    }

    /// Lays the burst on lines of `period`, if three pulses in four start one.
    pub(super) fn place(&self, period: Period) -> Option<Placement> {
        let hits = self.hits();
        // The pulse in the middle may be a stray one; then its neighbour serves.
        let mut middle = hits.iter().skip(hits.len() / 2).take(3);
        middle.find_map(|origin| self.place_around(origin, period))
    }

    fn place_around(&self, origin: &Hit, period: Period) -> Option<Placement> {
        let tolerance = div(period.ns(), 6);
        let (mut fitted, mut late, mut scatter) = (0, 0, 0);
        let mut duty = Duty::default();
        let mut previous: Option<&Hit> = None;
        for hit in self.hits() {
            let (_, excess) = period.count(hit.at.abs_diff(origin.at).into());
            if excess.unsigned_abs() > tolerance {
                continue;
            }
            fitted += 1;
            scatter = excess.unsigned_abs().max(scatter);
            late += if hit.at < origin.at { -excess } else { excess } as i32;
            // The broad pulses of composite sync say nothing of the HSYNC width.
            if let Some(previous) = previous.replace(hit) {
                if self.step() * u64::from(previous.samples.saturating_sub(1)) < period.ns() / 4 {
                    duty.active += u64::from(previous.samples);
                    duty.samples += u64::from(hit.sample - previous.sample);
                    duty.lines += period.count(hit.at.abs_diff(previous.at).into()).0;
                }
            }
        }
        if fitted * 4 < self.len as i32 * 3 {
            return None;
        }
        let late = late.checked_div(fitted)?;
        Some(Placement {
            anchor: (self.start + u64::from(origin.at)).saturating_add_signed(late.into()),
            scatter,
            duty,
        })
    }
}

/// Refines the period `seed` over the sorted `gaps`, and counts those that are multiples of it.
fn fit(gaps: &[u32], seed: u32) -> (Period, usize) {
    let mut line = seed.max(1);
    let (mut length, mut lines, mut fitted) = (0u32, 0u32, 0);
    for &gap in gaps {
        let count = gap.saturating_add(line / 2) / line;
        if count != 0 && gap.abs_diff(count.saturating_mul(line)) <= line / 7 {
            length = length.saturating_add(gap);
            lines = lines.saturating_add(count);
            line = (length / lines.max(1)).max(1);
            fitted += 1;
        }
    }
    (Period::of(length.into(), lines.into()), fitted)
}
