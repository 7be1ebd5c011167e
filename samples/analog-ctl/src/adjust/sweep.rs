// SPDX-License-Identifier: GPL-2.0

//! The same rows at evenly spaced phases. Interleaved, they show the signal between the samples,
//! as a sampling oscilloscope would.

use super::search::Digitizer;
use super::{refusal, PHASE};
use crate::picture::Picture;
use crate::v4l2::Range;
use anyhow::{bail, Result};

/// Enough to average out jitter, and few enough for a slow processor.
const ROWS: usize = 40;
/// Rows compared for each that is taken.
const CANDIDATES: usize = 4;

type Row = Vec<i16>;

pub struct Sweep {
    range: Range,
    /// Each phase with its rows, in the order of the control.
    frames: Vec<(i32, Vec<Row>)>,
    /// Whether a higher phase samples later.
    delays: bool,
    /// For each frame, the columns by which its picture has slipped against the first's.
    slips: Vec<isize>,
}

/// The sum of the squared differences.
fn distance(a: &[i16], b: &[i16]) -> u64 {
    let squares = a
        .iter()
        .zip(b)
        .map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2));
    squares.sum::<u32>().into()
}

fn detail(row: &[i16]) -> u64 {
    distance(row, &row[1..])
}

/// The most detailed row from each of some bands across the picture.
pub fn detailed_rows(picture: &Picture) -> Vec<usize> {
    let all: Vec<_> = (0..picture.height).collect();
    let best = |band: &[usize]| {
        // An odd stride visits both fields, and both halves of doubled lines.
        let candidates = band.iter().copied().step_by((band.len() / CANDIDATES) | 1);
        candidates.max_by_key(|&y| detail(&picture.luma(y)))
    };
    all.chunks(picture.height.div_ceil(ROWS))
        .filter_map(best)
        .collect()
}

/// The columns by which `next` lies to the right of `previous`: -1, 0 or 1.
fn slip(previous: &[Row], next: &[Row]) -> isize {
    let mismatch = |&slip: &isize| -> u64 {
        let from = (1 + slip) as usize;
        let pairs = previous.iter().zip(next);
        pairs
            .map(|(a, b)| distance(&a[1..a.len() - 1], &b[from..]))
            .sum()
    };
    [0, -1, 1].into_iter().min_by_key(mismatch).unwrap_or(0)
}

impl Sweep {
    /// Rows that change meanwhile, as under a blinking cursor, are left out.
    pub fn take(
        chip: &mut impl Digitizer,
        range: Range,
        steps: usize,
        rows: &[usize],
    ) -> Result<Self> {
        let mut frames = Vec::new();
        for step in (0..steps).chain([0]) {
            let phase = range.min + (range.max - range.min + 1) * step as i32 / steps as i32;
            chip.set(PHASE, phase)?;
            let picture = chip.capture(Some(rows))?;
            frames.push((
                phase,
                (0..picture.height).map(|y| picture.luma(y)).collect(),
            ));
        }
        let (_, again): (_, Vec<Row>) = frames.remove(steps);
        let still = still_rows(&frames[0].1, &again)?;
        for (_, rows) in &mut frames {
            let mut still = still.iter();
            rows.retain(|_| still.next() == Some(&true));
        }

        // Somewhere in a turn of the phase a sample is handed to the next clock cycle, and the
        // picture slips by a column. Where that is, and which way, is up to the chip.
        let mut slips = vec![0];
        for step in 0..steps {
            slips.push(slips[step] + slip(&frames[step].1, &frames[(step + 1) % steps].1));
        }
        Ok(Self {
            range,
            frames,
            delays: slips.pop() >= Some(0),
            slips,
        })
    }

    /// Points of a [`Sweep::waveforms`] row for each sample.
    pub fn steps(&self) -> usize {
        self.frames.len()
    }

    /// The rows with their phases interleaved in order of time. The points whose index is a
    /// multiple of [`Sweep::steps`] are those of the lowest phase.
    pub fn waveforms(&self) -> impl Iterator<Item = Row> + '_ {
        let steps = self.steps();
        self.frames[0].1.iter().enumerate().map(move |(y, first)| {
            // The margins allow for the slips and for a phase that runs backwards.
            let columns = first.len().saturating_sub(4);
            let mut waveform = vec![0; columns * steps];
            for (step, ((_, rows), slip)) in self.frames.iter().zip(&self.slips).enumerate() {
                let (point, ahead) = match self.delays || step == 0 {
                    true => (step, 0),
                    false => (steps - step, 1),
                };
                let samples = rows[y]
                    .iter()
                    .skip((1 + ahead + slip.clamp(&-1, &1)) as usize);
                for (to, sample) in waveform.chunks_exact_mut(steps).zip(samples) {
                    to[point] = *sample;
                }
            }
            waveform
        })
    }

    /// The phase that samples `delay`, in samples, after the lowest phase does.
    pub fn phase_at(&self, delay: f64) -> i32 {
        let count = self.range.max - self.range.min + 1;
        let turn = if self.delays { delay } else { -delay };
        self.range.min + ((turn * f64::from(count)).round() as i32).rem_euclid(count)
    }

    /// The squared steps between neighbours at each phase, as a part of the greatest.
    pub fn sharpness(&self) -> Vec<(i32, f64)> {
        let total = |rows: &[Row]| rows.iter().map(|row| detail(row)).sum::<u64>() as f64;
        let totals: Vec<_> = self
            .frames
            .iter()
            .map(|(phase, rows)| (*phase, total(rows)))
            .collect();
        let greatest = totals.iter().map(|point| point.1).fold(1.0, f64::max);
        totals
            .into_iter()
            .map(|(phase, total)| (phase, total / greatest))
            .collect()
    }
}

/// Which rows are the same in two frames of one phase.
///
/// Noise and jitter change a sample by a small part of the picture's contrast. Motion changes it
/// by as much as an edge does.
fn still_rows(first: &[Row], again: &[Row]) -> Result<Vec<bool>> {
    let samples = || first.iter().chain(again).flatten();
    let contrast = samples().max().unwrap_or(&0) - samples().min().unwrap_or(&0);
    let large = |a: &[i16], b: &[i16]| {
        let is_large = |(a, b): &(&i16, &i16)| (*a - *b).abs() > contrast / 3;
        a.iter().zip(b).filter(is_large).count()
    };
    let (mut still, mut busy, mut moving) = (Vec::new(), 0, 0);
    for (a, b) in first.iter().zip(again) {
        let (edges, changes) = (large(a, &a[1..]), large(a, b));
        let moved = changes > 2 + edges / 4;
        still.push(!moved);
        busy += usize::from(moved || edges > 2);
        moving += usize::from(moved);
    }
    if moving * 2 > busy {
        bail!(refusal("the picture is moving; show a still one"));
    }
    Ok(still)
}
