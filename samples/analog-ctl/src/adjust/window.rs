// SPDX-License-Identifier: GPL-2.0

//! Finds the picture within the blanking.

use super::refusal;
use crate::picture::{Picture, Pixel};
use crate::timings::{Span, Timings};
use anyhow::{bail, Result};

/// The least difference from blanking that counts as picture, in codes, without noise.
const DARKEST: u8 = 14;
/// Receivers like their lines to be a multiple of this.
const ALIGNMENT: u32 = 8;

/// Timings whose window takes in the porches, and half of HSYNC in case its width is misstated.
///
/// A chip that locks to the leading edge counts from there, and needs `keep_hsync`.
pub fn widest(timings: &Timings, keep_hsync: bool) -> Result<Timings> {
    let hsync = if keep_hsync {
        timings.hsync
    } else {
        timings.hsync.div_ceil(2)
    };
    let columns = (timings.samples_per_line() - hsync) / ALIGNMENT * ALIGNMENT;
    let below = match timings.is_interlaced() {
        true => timings.vfrontporch.min(timings.il_vfrontporch),
        false => timings.vfrontporch,
    };
    let from_sync = |length| Span { start: 0, length };
    timings.with_window(from_sync(columns), from_sync(timings.rows().end() + below))
}

/// The part of a frame that is not blanking.
pub struct Extent {
    columns: Span,
    rows: Span,
    /// A row is lit from side to side, so these are the picture's sides and not just its text's.
    has_sides: bool,
    has_top_and_bottom: bool,
}

fn difference(a: &Pixel, b: &Pixel) -> u8 {
    a[0].abs_diff(b[0])
        .max(a[1].abs_diff(b[1]))
        .max(a[2].abs_diff(b[2]))
}

/// From the first to the last count that is more than a stray sample.
fn lit_span(counts: &[u32]) -> Option<Span> {
    let is_lit = |&count: &u32| count > 1;
    let (first, last) = counts
        .iter()
        .position(is_lit)
        .zip(counts.iter().rposition(is_lit))?;
    Some(Span {
        start: first as u32,
        length: (last + 1 - first) as u32,
    })
}

impl Extent {
    /// `picture` is taken through the [`widest`] window.
    pub fn of(picture: &Picture) -> Result<Self> {
        // The darkest row is blanking. As the reference for each column it also cancels what
        // every line has, such as the upper half of tri-level sync.
        let brightness = |&y: &usize| -> u32 {
            let row = picture.row(y);
            match picture.encoding {
                Some(_) => row.iter().map(|pixel| u32::from(pixel[1])).sum(),
                None => row.as_flattened().iter().copied().map(u32::from).sum(),
            }
        };
        let blank = picture.row((0..picture.height).min_by_key(brightness).unwrap_or(0));
        let mut noise: Vec<_> = blank
            .windows(2)
            .map(|pair| difference(&pair[0], &pair[1]))
            .collect();
        noise.sort_unstable();
        let noise = noise.get(noise.len() * 9 / 10).copied().unwrap_or(0);
        let threshold = DARKEST.saturating_add(noise.saturating_mul(2));

        let mut in_column = vec![0; picture.width];
        let mut in_row = vec![0; picture.height];
        for (y, in_row) in in_row.iter_mut().enumerate() {
            for ((pixel, blank), in_column) in picture.row(y).iter().zip(blank).zip(&mut in_column)
            {
                let lit = u32::from(difference(pixel, blank) > threshold);
                *in_column += lit;
                *in_row += lit;
            }
        }
        let Some((mut columns, rows)) = lit_span(&in_column).zip(lit_span(&in_row)) else {
            bail!(refusal(
                "the picture is black; show text or other fine detail"
            ));
        };

        // A slow or ringing signal leaves a faint copy of the outer columns beside them.
        let peak = |x: u32| {
            let excess = |y| difference(&picture.row(y)[x as usize], &blank[x as usize]);
            (0..picture.height).map(excess).max().unwrap_or(0)
        };
        if columns.length > 2 && peak(columns.end() - 1) < peak(columns.end() - 2) / 4 {
            columns.length -= 1;
        }
        if columns.length > 2 && peak(columns.start) < peak(columns.start + 1) / 4 {
            (columns.start, columns.length) = (columns.start + 1, columns.length - 1);
        }

        let covers = |count: u32, tenths: u32| count * 10 >= columns.length * tenths;
        let outer_rows = [rows.start, rows.end() - 1];
        Ok(Self {
            columns,
            rows,
            has_sides: in_row.iter().any(|&count| covers(count, 9)),
            has_top_and_bottom: outer_rows.iter().all(|&y| covers(in_row[y as usize], 5)),
        })
    }

    /// `timings` with their window on the picture. `standard` holds the presets of the same sync
    /// and clock, which give the size where the picture's edges are black.
    pub fn frame(
        &self,
        timings: &Timings,
        standard: &[&Timings],
        notes: &mut Vec<String>,
    ) -> Result<Timings> {
        let fields = timings.fields();
        let start = self.rows.start / fields;
        let lit_rows = Span {
            start,
            length: self.rows.end().div_ceil(fields) - start,
        };
        let holds_it = |mode: &&&Timings| {
            mode.width >= self.columns.length && mode.rows().length >= lit_rows.length
        };
        let nearest = |mode: &&&Timings| mode.width.abs_diff(timings.width);
        let expected = standard
            .iter()
            .filter(holds_it)
            .min_by_key(nearest)
            .unwrap_or(&timings);

        let mut choose = |lit: Span, is_whole: bool, usual: Span, edges: &str| {
            if lit.length >= usual.length || is_whole && lit.length * 4 >= usual.length * 3 {
                return lit;
            }
            notes.push(format!(
                "The picture is black at its {edges}: the usual size is kept, and moved only as \
                 far as needed."
            ));
            Span {
                start: usual
                    .start
                    .clamp(lit.end().saturating_sub(usual.length), lit.start),
                length: usual.length,
            }
        };
        let columns = choose(self.columns, self.has_sides, expected.columns(), "sides");
        let rows = choose(
            lit_rows,
            self.has_top_and_bottom,
            expected.rows(),
            "top or bottom",
        );
        // A standard's own timings keep its exact clock, flags and aspect ratio.
        let base = if (columns.length, rows.length) == (expected.width, expected.rows().length) {
            expected
        } else {
            timings
        };
        base.with_window(columns, rows)
    }
}
