// SPDX-License-Identifier: GPL-2.0

//! The order of the search: clock, phase, position, levels. Each needs the ones before it.

use super::clock::{self, Edges};
use super::sweep::{self, Sweep};
use super::window::{self, Extent};
use super::{levels, refusal, PHASE};
use crate::picture::Picture;
use crate::timings::Timings;
use crate::v4l2::Range;
use anyhow::{bail, Context, Result};

/// For the progress bar.
pub const USUAL_CAPTURES: u64 = 38;
/// Phases that find the clock. With fewer, harmonics of the pixel clock alias on to it.
const COARSE_STEPS: usize = 8;
/// Phases that confirm the clock and find the phase.
const FINE_STEPS: usize = 16;
/// Switches by which the driver derives clamp and coast from the porches. They are off while the
/// window covers the porches.
const DERIVED: [&str; 2] = ["clamp_automatic", "coast_automatic"];

/// What the search needs of a chip and its receiver.
pub trait Digitizer {
    /// `None` if the chip lacks the control.
    fn range(&self, name: &str) -> Option<Range>;
    fn get(&self, name: &str) -> Result<i32>;
    fn set(&mut self, name: &str, value: i32) -> Result<()>;
    fn set_timings(&mut self, timings: &Timings) -> Result<()>;
    /// The given rows, or all, of a frame taken with the present settings.
    fn capture(&mut self, rows: Option<&[usize]>) -> Result<Picture>;
    fn begin(&mut self, stage: Stage);

    /// Whether the chip has the control, and it is not 0.
    fn is_on(&self, name: &str) -> Result<bool> {
        Ok(self.range(name).is_some() && self.get(name)? != 0)
    }
}

#[derive(Clone, Copy)]
pub enum Stage {
    Clock,
    Phase,
    Position,
    Levels,
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Clock => "Finding the clock",
            Self::Phase => "Finding the phase",
            Self::Position => "Finding the edges",
            Self::Levels => "Finding the levels",
        }
    }
}

pub struct Findings {
    pub timings: Timings,
    pub phase: i32,
    pub phases: Range,
    /// Phases, each with the sharpness of its picture at the final clock.
    pub sharpness: Vec<(i32, f64)>,
    /// What the picture did not reveal.
    pub notes: Vec<String>,
}

/// Every control that the search may change.
pub fn controls<'a>() -> impl Iterator<Item = &'a str> {
    [PHASE].into_iter().chain(DERIVED).chain(levels::controls())
}

/// Leaves the chip adjusted. After an error its settings are anything.
pub fn run(
    chip: &mut impl Digitizer,
    start: &Timings,
    presets: &[Timings],
    ycbcr: bool,
) -> Result<Findings> {
    let phases = chip
        .range(PHASE)
        .context("the chip has no sampling phase")?;
    let mut notes = Vec::new();

    chip.begin(Stage::Clock);
    chip.set_timings(start)?;
    let mut held = Vec::new();
    for name in DERIVED {
        if chip.is_on(name)? {
            chip.set(name, 0)?;
            held.push(name);
        }
    }
    let plan = if ycbcr {
        None
    } else {
        levels::Plan::prepare(chip)?
    };
    let keep_hsync = chip.is_on("lock_edge")?;
    let widened = |samples| window::widest(&start.resampled(samples), keep_hsync);

    let mut wide = widened(start.samples_per_line())?;
    chip.set_timings(&wide)?;
    let survey = chip.capture(None)?;
    Extent::of(&survey)?;
    let rows = sweep::detailed_rows(&survey);
    let standard: Vec<_> = presets
        .iter()
        .filter(|preset| preset.same_scan(start))
        .collect();
    let known: Vec<_> = standard
        .iter()
        .map(|preset| preset.samples_per_line())
        .collect();
    let coarse = Sweep::take(chip, phases, COARSE_STEPS, &rows)?;
    let mut samples = clock::find(&Edges::of(&coarse)?, wide.samples_per_line(), &known)?;

    chip.begin(Stage::Phase);
    let mut tries = 0;
    let (fine, edges) = loop {
        wide = widened(samples)?;
        chip.set_timings(&wide)?;
        let fine = Sweep::take(chip, phases, FINE_STEPS, &rows)?;
        let edges = Edges::of(&fine)?;
        samples = clock::find(&edges, samples, &known)?;
        if samples == wide.samples_per_line() {
            break (fine, edges);
        }
        tries += 1;
        if tries == 2 {
            bail!(refusal("the source's pixel clock is not steady"));
        }
    };
    // A pixel has settled best half way between its two edges.
    let phase = fine.phase_at(edges.offset() + 0.5);
    chip.set(PHASE, phase)?;

    chip.begin(Stage::Position);
    let extent = Extent::of(&chip.capture(None)?)?;
    let resampled = start.resampled(samples);
    let is_this = |preset: &&Timings| {
        preset.same_sync(start)
            && preset.samples_per_line() == samples
            && (!keep_hsync || preset.hsync == resampled.hsync)
    };
    let standard: Vec<_> = standard.into_iter().filter(is_this).collect();
    let timings = extent.frame(&resampled, &standard, &mut notes)?;
    chip.set_timings(&timings)?;
    for name in held {
        chip.set(name, 1)?;
    }

    chip.begin(Stage::Levels);
    match plan {
        Some(plan) => plan.run(chip, timings.height as usize, &mut notes)?,
        None if ycbcr => notes.push("The levels of YPbPr are left as they were.".into()),
        None => notes.push("The chip has no gain and offset for each channel.".into()),
    }
    Ok(Findings {
        timings,
        phase,
        phases,
        sharpness: fine.sharpness(),
        notes,
    })
}
