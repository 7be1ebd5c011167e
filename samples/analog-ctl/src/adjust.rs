// SPDX-License-Identifier: GPL-2.0

//! `analog-ctl adjust`: runs the search on a real chip, and undoes it unless all goes well.

mod clock;
mod levels;
mod report;
mod search;
mod sweep;
#[cfg(test)]
mod tests;
mod window;

use crate::picture::Picture;
use crate::settings::Settings;
use crate::timings::Timings;
use crate::v4l2::{has_errno, Controls, Errno, Formats, Mode, Pipeline, Range, Signal, Subdev};
use crate::{devices, follow, interrupt, say, warn};
use anyhow::{anyhow, bail, Context, Error, Result};
use indicatif::{ProgressBar, ProgressStyle};
use search::{Digitizer, Findings, Stage};
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

const PHASE: &str = "sampling_phase";

pub struct Options<'a> {
    pub subdev: Option<&'a Path>,
    pub video: Option<&'a Path>,
    pub report: Option<&'a Path>,
    /// The settings file, if the result is to be saved.
    pub save: Option<&'a Path>,
}

fn refusal(reason: impl Display) -> Error {
    anyhow!("cannot adjust, because {reason}")
}

/// All that the search may change.
struct State {
    timings: Timings,
    controls: Controls,
    formats: Formats,
}

impl State {
    fn of(pipeline: &Pipeline) -> Result<Self> {
        let chip = &pipeline.subdev;
        match chip.mode()? {
            Mode::Timings(timings) if chip.has_control(PHASE) => Ok(Self {
                timings,
                controls: chip.controls(search::controls())?,
                formats: pipeline.formats()?,
            }),
            _ => Err(refusal(format!(
                "{} has no sampling clock and phase to set",
                chip.name
            ))),
        }
    }

    /// Puts back as much as it can.
    fn restore(&self, pipeline: &mut Pipeline) -> Result<()> {
        pipeline.stop();
        let (chip, mode) = (&pipeline.subdev, Mode::Timings(self.timings));
        let controls = chip.set_controls(&self.controls);
        if chip.mode()? != mode {
            chip.set_mode(&mode)?;
        }
        if pipeline.formats()? != self.formats {
            pipeline.set_formats(&self.formats)?;
        }
        controls
    }
}

pub fn run(options: &Options) -> Result<()> {
    // What can fail without a picture fails before anything is changed.
    options.save.map(Settings::read).transpose()?;
    let chip = devices::one(options.subdev, options.video, |chip| {
        chip.has_control(PHASE)
    })?;
    let _claim = chip.claim()?;
    let mut pipeline = Pipeline::open(chip, options.video)?;
    let before = State::of(&pipeline)?;
    if let Some(folder) = options.report {
        let created = std::fs::create_dir_all(folder);
        created.with_context(|| format!("cannot create {}", folder.display()))?;
    }

    interrupt::catch()?;
    match adjust(&mut pipeline, &before, options) {
        Ok(summary) => say(summary),
        Err(error) => {
            // A second try, since a failed transfer makes the driver write everything anew.
            let restored = before.restore(&mut pipeline);
            if let Err(cause) = restored.or_else(|_| before.restore(&mut pipeline)) {
                warn(cause.context("the settings could not be put back"));
            }
            match has_errno(&error, Errno::EBUSY) {
                true => Err(refusal("another program is using the video node")),
                false => Err(error),
            }
        }
    }
}

/// The timings to start from: those that are set, unless they are another source's.
fn starting_point(chip: &Subdev, set: &Timings) -> Result<Timings> {
    match chip.signal()? {
        Signal::Locked(Mode::Timings(found)) if !found.same_sync(set) => Ok(found),
        Signal::Locked(_) | Signal::Unmeasured => Ok(*set),
        signal => Err(refusal(format!("{} has {signal}", chip.name))),
    }
}

fn adjust(pipeline: &mut Pipeline, before: &State, options: &Options) -> Result<String> {
    if !pipeline.subdev.is_active(PHASE)? {
        bail!(refusal("the chip runs from an external pixel clock"));
    }
    let start = starting_point(&pipeline.subdev, &before.timings)?;
    let presets = pipeline.subdev.presets();
    let ycbcr = pipeline.sends_ycbcr()?;
    let mut live = Live::new(pipeline)?;
    let mut first = None;
    if options.report.is_some() {
        live.set_timings(&start)?;
        first = Some(live.capture(None)?);
    }

    let searched = search::run(&mut live, &start, &presets, ycbcr);
    interrupt::check()?;
    // A change of source explains whatever else has gone wrong, and spoils a result.
    if !starting_point(&live.pipeline.subdev, &start)?.same_sync(&start) {
        bail!(refusal("the source changed meanwhile"));
    }
    let findings = searched?;
    if let Some((folder, first)) = options.report.zip(first) {
        report::write(folder, first, live.capture(None)?, &findings)?;
    }
    drop(live);
    pipeline.stop();

    let mut summary = summary(pipeline, before, &findings)?;
    interrupt::check()?;
    if let Some(file) = options.save {
        follow::save_source(&pipeline.subdev, Mode::Timings(findings.timings), file)?;
        summary += &format!("\nSaved in {}.", file.display());
    }
    Ok(summary)
}

fn summary(pipeline: &Pipeline, before: &State, findings: &Findings) -> Result<String> {
    let after = State::of(pipeline)?;
    let table = report::table([before, &after].map(|state| (&state.timings, &state.controls)));
    let (name, frames) = (&pipeline.subdev.name, pipeline.frames());
    let heading = format!("{name}: adjusted to {} in {frames} frames", after.timings);
    Ok([vec![heading, table], findings.notes.clone()]
        .concat()
        .join("\n"))
}

/// The real chip, and the progress bar that its frames drive.
struct Live<'a> {
    pipeline: &'a mut Pipeline,
    progress: ProgressBar,
}

impl<'a> Live<'a> {
    fn new(pipeline: &'a mut Pipeline) -> Result<Self> {
        let style = ProgressStyle::with_template("{msg:18} [{bar:40}]")?.progress_chars("=> ");
        let progress = ProgressBar::new(search::USUAL_CAPTURES).with_style(style);
        Ok(Self { pipeline, progress })
    }
}

impl Digitizer for Live<'_> {
    fn range(&self, name: &str) -> Option<Range> {
        self.pipeline.subdev.range(name).ok()
    }

    fn get(&self, name: &str) -> Result<i32> {
        self.pipeline.subdev.control(name)
    }

    fn set(&mut self, name: &str, value: i32) -> Result<()> {
        self.pipeline.subdev.set_control(name, value)
    }

    fn set_timings(&mut self, timings: &Timings) -> Result<()> {
        let mode = Mode::Timings(*timings);
        if self.pipeline.subdev.mode()? != mode {
            self.pipeline.set_mode(&mode)?;
        }
        Ok(())
    }

    fn capture(&mut self, rows: Option<&[usize]>) -> Result<Picture> {
        self.progress.inc(1);
        self.pipeline.start(true)?;
        self.pipeline.capture(rows)
    }

    fn begin(&mut self, stage: Stage) {
        self.progress.set_message(stage.name());
        if self.progress.is_hidden() {
            // Progress that cannot be shown is no reason to stop.
            let _ = writeln!(io::stderr(), "{}", stage.name());
        }
    }
}

impl Drop for Live<'_> {
    fn drop(&mut self) {
        self.progress.finish_and_clear();
    }
}
