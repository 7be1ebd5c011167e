// SPDX-License-Identifier: GPL-2.0

//! Samples one line of a source and stores it as the receiver would.
//!
//! The signal between two edges is flat, and is mostly copied. Only samples near an edge are
//! computed one by one.

use super::levels::{Transfer, CODE, CODE_SHIFT, FULL_WEIGHT};
use super::pen::{Ink, Step};
use crate::chip::Packing;
use crate::math::div;

/// One source pixel in the fixed point of positions, where pixel `n` spans `n..n + 1`.
pub(super) const PIXEL: i64 = 1 << PIXEL_SHIFT;
pub(super) const PIXEL_SHIFT: u32 = 24;
/// Samples of a flat stretch that get noise of their own before it repeats. Even, for 4:2:2.
const NOISE_PERIOD: usize = 14;

/// What the red pins carry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Chroma {
    /// 4:4:4.
    Full,
    /// U0 V0 U2 V2 (Table 2).
    Cosited,
    /// U0 V1 U2 V3 (Table 3).
    Alternating,
}

/// What is the same for all lines of a frame.
#[derive(Clone, Copy)]
pub(super) struct Converter {
    pub(super) transfers: [Transfer; 3],
    /// The distance between samples. Not 0.
    pub(super) pitch: i64,
    /// The distance over which an edge settles, from a half to two pixels.
    pub(super) edge: i64,
    /// The largest error of a sample, in codes.
    pub(super) noise: i32,
    pub(super) chroma: Chroma,
    pub(super) packing: Packing,
}

/// How far a line has come.
#[derive(Clone, Copy)]
struct Progress {
    /// The next sample, and its position.
    column: usize,
    position: i64,
    /// The last three inks, and where the two edges between them begin. The latest is last.
    inks: [Ink; 3],
    edges: [i64; 2],
    random: u64,
    /// The previous sample's red code.
    red: u8,
}

pub(super) struct Sampler<'a> {
    converter: &'a Converter,
    out: &'a mut [u8],
    progress: Progress,
}

impl<'a> Sampler<'a> {
    /// A line that is `blank` so far, and whose first sample is at `position`.
    pub(super) fn new(
        converter: &'a Converter,
        out: &'a mut [u8],
        position: i64,
        blank: Ink,
        seed: u64,
    ) -> Self {
        let progress = Progress {
            column: 0,
            position,
            inks: [blank; 3],
            edges: [position - converter.edge; 2],
            random: seed,
            red: 0,
        };
        Self {
            converter,
            out,
            progress,
        }
    }

    /// Takes the samples that come before each of `steps`.
    pub(super) fn feed(&mut self, steps: &[Step]) {
        let lead = self.converter.edge / 2;
        let edge = |step: &Step| (i64::from(step.x()) * PIXEL - lead, step.ink());
        self.run(steps.iter().map(edge));
    }

    /// Takes the remaining samples.
    pub(super) fn finish(&mut self) {
        self.run([(i64::MAX / 2, Ink(0))].into_iter());
    }

    fn run(&mut self, edges: impl Iterator<Item = (i64, Ink)>) {
        // Copies, so that the loop works in registers and a sanitizer has little to check.
        let (converter, mut at) = (*self.converter, self.progress);
        let out = &mut *self.out;
        let size = converter.packing.bytes_per_pixel();
        let columns = out.len() / size;
        let steepness = (1 << 30) / ((converter.edge >> 10) as i32).max(1);

        for (start, ink) in edges {
            let mut settled = 0;
            while at.position < start && at.column < columns {
                let since = at.position - at.edges[1];
                let levels = if since >= converter.edge {
                    settled += 1;
                    at.inks[2].0 * FULL_WEIGHT as u64
                } else {
                    let before = (at.position - at.edges[0]).min(converter.edge);
                    let [older, newer] = [before, since].map(|gone| settling(gone, steepness));
                    at.inks[0].0 * (FULL_WEIGHT as u64 - older)
                        + at.inks[1].0 * older.saturating_sub(newer)
                        + at.inks[2].0 * newer
                };
                converter.store(&mut at, Ink(levels), out);

                // The first settled sample may still carry its neighbour's chroma.
                if settled > NOISE_PERIOD {
                    let room = div((start - at.position).max(0) as u64, converter.pitch as u64);
                    let count = room.min((columns - at.column) as u64) as usize;
                    repeat(out, at.column * size, NOISE_PERIOD * size, count * size);
                    at.column += count;
                    at.position += count as i64 * converter.pitch;
                    settled = 0;
                }
            }
            at.inks = [at.inks[1], at.inks[2], ink];
            at.edges = [at.edges[1], start];
        }
        self.progress = at;
    }
}

impl Converter {
    /// Digitises weighted `levels` into the next column.
    #[inline(always)]
    fn store(&self, at: &mut Progress, levels: Ink, out: &mut [u8]) {
        // Knuth's 64-bit linear congruential generator, of which the upper 48 bits are used.
        at.random = at
            .random
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        let (levels, dice) = (levels.levels(), Ink(at.random >> 16).levels());
        let code = |wire: usize| {
            let transfer = &self.transfers[wire];
            let noise = (2 * dice[wire] - CODE) * self.noise;
            let code = (levels[wire] * transfer.slope + transfer.intercept + noise) >> CODE_SHIFT;
            code.max(transfer.min).min(transfer.max) as u8
        };
        let (red, g, blue) = (code(0), code(1), code(2));

        let (r, b) = match (self.chroma, at.column % 2) {
            (Chroma::Full, _) => (red, blue),
            (_, 0) => (blue, 0),
            (Chroma::Cosited, _) => (at.red, 0),
            (Chroma::Alternating, _) => (red, 0),
        };
        match self.packing {
            Packing::Rgb24 => put(out, at.column, [r, g, b]),
            Packing::Yuv24 => put(out, at.column, [g, b, r]),
            Packing::Uyvy => put(out, at.column, [r, g]),
        }
        at.red = red;
        at.column += 1;
        at.position += self.pitch;
    }
}

#[inline(always)]
fn put<const N: usize>(out: &mut [u8], column: usize, pixel: [u8; N]) {
    if let Some(bytes) = out.get_mut(column * N..column * N + N) {
        bytes.copy_from_slice(&pixel);
    }
}

/// The new ink's weight at `gone` into an edge: an S-curve, the same in both directions.
#[inline(always)]
fn settling(gone: i64, steepness: i32) -> u64 {
    // The part of the edge that has gone by, in 1024ths.
    let part = (((gone >> 10) as i32 * steepness) >> 20) as u64;
    (part * part * (3 * 1024 - 2 * part) + (1 << 22)) >> 23
}

/// Fills `length` bytes from `start` with repeats of the `period` bytes before it.
fn repeat(out: &mut [u8], start: usize, period: usize, length: usize) {
    let from = start - period;
    let mut done = 0;
    while done < length {
        let count = (period + done).min(length - done);
        out.copy_within(from..from + count, start + done);
        done += count;
    }
}
