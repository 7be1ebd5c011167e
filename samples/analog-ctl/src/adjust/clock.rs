// SPDX-License-Identifier: GPL-2.0

//! Recovers the source's pixel clock from the places of its edges.
//!
//! A source changes level only between two pixels, so all its edges lie on one grid. Wound round a
//! circle whose length is one pixel, they gather at one angle; at any other length they spread.
//! The length gives the samples per line, and the angle the phase.

use super::refusal;
use super::sweep::Sweep;
use anyhow::{bail, Result};
use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::sync::LazyLock;

/// One sample in the fixed point of an edge's place.
const SAMPLE: u64 = 256;
/// The least step that counts as an edge, in codes.
const FAINTEST: i16 = 20;
/// Edges in fewer columns fit too many grids.
const FEWEST_COLUMNS: usize = 16;
/// Bounds the work of trying every clock.
const MOST_EDGES: usize = 3000;
/// The factor by which the true samples per line may differ from the present ones.
const REACH: f64 = 1.25;
/// Edges that are on the grid gather to nearly 1; random ones stay far below this.
const LEAST_COHERENCE: f64 = 0.5;
/// A grid that scores this part of the best one fits as well.
const TIE: f64 = 0.985;
const MOST_TIES: usize = 3;

/// The cosine and sine of each 256th of a turn, times [`UNIT`].
static CIRCLE: LazyLock<[[i32; 2]; 256]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let (sine, cosine) = ((index as f64 + 0.5) * TAU / 256.0).sin_cos();
        [cosine, sine].map(|part| (part * UNIT).round() as i32)
    })
});
const UNIT: f64 = 1024.0;

/// The place of each edge along its line, and its height in codes.
pub struct Edges(Vec<(u64, i32)>);

impl Edges {
    pub fn of(sweep: &Sweep) -> Result<Self> {
        let mut edges = Vec::new();
        for waveform in sweep.waveforms() {
            find_edges(&waveform, sweep.steps(), &mut edges);
        }
        // Beside strong edges, faint ones are as likely to be noise or ringing.
        let highest = edges.iter().map(|edge| edge.1).max().unwrap_or(0);
        edges.retain(|edge| edge.1 > highest / 4);

        let columns: BTreeSet<_> = edges.iter().map(|edge| edge.0 / SAMPLE / 2).collect();
        if columns.len() < FEWEST_COLUMNS {
            bail!(refusal(
                "the picture is flat; show text or other fine detail"
            ));
        }
        // An odd stride keeps both rising and falling edges.
        let stride = (edges.len() / MOST_EDGES) | 1;
        Ok(Self(edges.into_iter().step_by(stride).collect()))
    }

    /// The mean of the edges on a circle that turns `pixels` times in `samples` samples.
    fn wound(&self, pixels: u32, samples: u32) -> [f64; 2] {
        let turns_per_place = (u64::from(pixels) << 48) / (u64::from(samples) * SAMPLE);
        let circle = &*CIRCLE;
        let (mut sums, mut weight) = ([0i64; 2], 0);
        for &(place, height) in &self.0 {
            let angle = (place.wrapping_mul(turns_per_place) >> 40) as u8;
            let [cosine, sine] = circle[usize::from(angle)];
            sums[0] += i64::from(cosine * height);
            sums[1] += i64::from(sine * height);
            weight += height;
        }
        sums.map(|sum| sum as f64 / (f64::from(weight) * UNIT))
    }

    /// How far the edges lie after the samples of the lowest phase, once the clock is right.
    pub fn offset(&self) -> f64 {
        let [cosine, sine] = self.wound(1, 1);
        sine.atan2(cosine) / TAU
    }
}

/// Appends the edges of a waveform that has `steps` points for each sample.
fn find_edges(waveform: &[i16], steps: usize, edges: &mut Vec<(u64, i32)>) {
    // The rise over half a sample, which is less noisy than that between two points.
    let half = steps / 2;
    let later = waveform.iter().skip(half);
    let slopes: Vec<_> = later
        .zip(waveform)
        .map(|(later, earlier)| later - earlier)
        .collect();
    let mut at = half;
    while at + half < slopes.len() {
        let (sign, height) = (slopes[at].signum(), slopes[at].abs());
        let around = || {
            slopes[at - half..=at + half]
                .iter()
                .map(move |slope| slope * sign)
        };
        if height < FAINTEST || around().any(|slope| slope > height) {
            at += 1;
            continue;
        }
        // The centre of the slope's peak. Its foot is left out, since it may be a neighbour's.
        let (mut moment, mut mass) = (0, 0);
        for (point, slope) in (at - half..).zip(around()) {
            let above = (slope - height / 4).max(0) as u64;
            moment += above * (2 * point + half) as u64;
            mass += above;
        }
        edges.push((moment * SAMPLE / (2 * mass * steps as u64), height.into()));
        at += half + 1;
    }
}

/// The source's pixels per line, from edges that were seen at `samples` samples per line.
///
/// Where all pixels come in blocks, several grids fit. One of the `known` is then taken, or else
/// the nearest.
pub fn find(edges: &Edges, samples: u32, known: &[u32]) -> Result<u32> {
    let candidates = (f64::from(samples) / REACH) as u32..=(f64::from(samples) * REACH) as u32;
    let score = |pixels| {
        let [cosine, sine] = edges.wound(pixels, samples);
        (pixels, cosine.hypot(sine))
    };
    let mut scores: Vec<_> = candidates.clone().map(score).collect();
    let best = scores.iter().map(|score| score.1).fold(0.0, f64::max);
    if best < LEAST_COHERENCE {
        bail!(refusal(format!(
            "the picture's edges fit no clock from {} to {} samples per line; \
             set timings nearer to the source's, and show sharp text",
            candidates.start(),
            candidates.end()
        )));
    }
    scores.retain(|score| score.1 >= best * TIE);
    let narrow = scores.windows(2).any(|pair| pair[0].0 + 1 == pair[1].0);
    let ties = scores.iter().map(|score| score.0);
    match ties.min_by_key(|pixels| (!known.contains(pixels), pixels.abs_diff(samples))) {
        Some(pixels) if !narrow && scores.len() <= MOST_TIES => Ok(pixels),
        _ => Err(refusal(
            "the picture has too little detail to tell the clock; show text across its width",
        )),
    }
}
