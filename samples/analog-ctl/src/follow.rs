// SPDX-License-Identifier: GPL-2.0

//! `analog-ctl follow`, and `analog-ctl save`, which gives it something to restore.

use crate::settings::{Settings, Source, PICTURE_CONTROLS};
use crate::v4l2::{has_errno, Controls, Errno, Mode, Pipeline, Signal, Subdev};
use crate::{devices, say, warn};
use anyhow::{bail, Result};
use std::path::Path;
use std::time::Duration;

/// How soon a failure is tried again. The end of another program's stream raises no event.
const RETRY: Duration = Duration::from_millis(500);

/// Saves what the chip is set to, for the source that it receives.
pub fn save(subdev: Option<&Path>, file: &Path) -> Result<()> {
    let chip = devices::one(subdev, None, |_| true)?;
    let set = chip.mode()?;
    let mode = match chip.signal()? {
        Signal::Locked(found) if found.same_source(&set) => set,
        // The file knows a source by its sync, which timings from elsewhere may misstate.
        Signal::Locked(found) => bail!(
            "{} is set to {set} but receives {found}; run `analog-ctl follow --once` first",
            chip.name
        ),
        Signal::Unmeasured => set,
        signal => bail!("nothing to save: {} has {signal}", chip.name),
    };
    save_source(&chip, mode, file)?;
    say(format_args!(
        "{}: saved {mode} in {}",
        chip.name,
        file.display()
    ))
}

pub fn save_source(chip: &Subdev, mode: Mode, file: &Path) -> Result<()> {
    let mut controls = Controls::new();
    for (name, value) in chip.controls(PICTURE_CONTROLS)? {
        // What an automatic loop has chosen is not the user's setting.
        if chip.is_active(&name)? {
            controls.insert(name, value);
        }
    }
    Settings::read(file)?.save(&Source {
        chip: chip.name.clone(),
        input: chip.input()?,
        mode,
        controls,
    })
}

pub fn run(subdev: Option<&Path>, file: &Path, once: bool) -> Result<()> {
    let mut settings = Settings::read(file)?;
    let chips = devices::all(subdev)?;
    for chip in &chips {
        settings.check_controls(&chip.name, |name, value| chip.check_control(name, value))?;
        // Before the first query, so that no change falls between the two.
        chip.subscribe()?;
    }
    let mut followers: Vec<_> = chips.iter().map(Follower::new).collect();
    if once {
        let outcomes: Vec<_> = followers.iter_mut().map(|f| f.update(&settings)).collect();
        return outcomes.into_iter().collect();
    }
    loop {
        for follower in followers.iter_mut().filter(|follower| follower.due) {
            follower.try_update(&settings);
        }
        let timeout = followers
            .iter()
            .any(|follower| follower.due)
            .then_some(RETRY);
        let changes = Subdev::wait_for_change(&chips, timeout)?;
        if changes.contains(&true) {
            match Settings::read(file) {
                Ok(newer) => settings = newer,
                Err(error) => warn(format_args!("{error:#}; using the file as it was")),
            }
        }
        for (follower, changed) in followers.iter_mut().zip(changes) {
            follower.due |= changed;
        }
    }
}

struct Follower<'a> {
    chip: &'a Subdev,
    /// An event has come, or the last update failed.
    due: bool,
    /// The input and the signal that were last dealt with.
    handled: Option<(i32, Signal)>,
    last_error: String,
}

impl<'a> Follower<'a> {
    fn new(chip: &'a Subdev) -> Self {
        Self {
            chip,
            due: true,
            handled: None,
            last_error: String::new(),
        }
    }

    /// Reports an error once, however often it recurs.
    fn try_update(&mut self, settings: &Settings) {
        let error = match self.update(settings) {
            Ok(()) => String::new(),
            Err(error) if has_errno(&error, Errno::EBUSY) => {
                format!(
                    "{}: waiting for a stream to stop, to set the new mode",
                    self.chip.name
                )
            }
            Err(error) => format!("{error:#}"),
        };
        self.due = !error.is_empty();
        if self.due && error != self.last_error {
            warn(&error);
        }
        self.last_error = error;
    }

    fn update(&mut self, settings: &Settings) -> Result<()> {
        let chip = self.chip;
        let _claim = chip.claim()?;
        let (input, signal) = (chip.input()?, chip.signal()?);
        // An event that brings no new source must not undo what the user has set since.
        if self
            .handled
            .is_some_and(|last| last.0 == input && last.1.same_source(&signal))
        {
            return Ok(());
        }
        self.handled = None;
        let saved = settings.find(&chip.name, input, &signal);
        let outcome = match (saved, signal) {
            (Some(saved), _) => {
                self.apply(&saved.mode, &saved.controls, settings)?;
                format!("{}, as saved", saved.mode)
            }
            (None, Signal::Locked(mode)) => {
                self.apply(&mode, &Controls::new(), settings)?;
                mode.to_string()
            }
            (None, _) => signal.to_string(),
        };
        self.handled = Some((input, signal));
        say(format_args!("{}: input {input}: {outcome}", chip.name))
    }

    fn apply(&self, mode: &Mode, controls: &Controls, settings: &Settings) -> Result<()> {
        let chip = self.chip;
        settings.check_controls(&chip.name, |name, value| chip.check_control(name, value))?;
        if !chip.mode()?.is_set_as(mode) {
            chip.set_mode(mode)?;
            Pipeline::propagate_all(chip)?;
        }
        // What was restored for another source must not stay on for this one.
        let mut all = chip.defaults(settings.control_names(&chip.name));
        all.extend(controls.clone());
        chip.set_controls(&all)
    }
}
