// SPDX-License-Identifier: GPL-2.0

//! Chooses the chips that a command works on.

use crate::v4l2::{Pipeline, Signal, Subdev};
use anyhow::{bail, Result};
use std::path::Path;

/// The chip that the user named, or every chip.
pub fn all(subdev: Option<&Path>) -> Result<Vec<Subdev>> {
    subdev.map_or_else(Subdev::all, |path| Ok(vec![Subdev::open(path)?]))
}

/// The chip that the user named. Failing that, the only one that feeds `video`, or that `suits`
/// the command, or that has a signal.
pub fn one(
    subdev: Option<&Path>,
    video: Option<&Path>,
    suits: impl Fn(&Subdev) -> bool,
) -> Result<Subdev> {
    let mut chips = all(subdev)?;
    if let Some(video) = video {
        narrow(&mut chips, |chip| Pipeline::is_linked(chip, video))?;
    }
    narrow(&mut chips, |chip| Ok(suits(chip)))?;
    narrow(&mut chips, |chip| {
        Ok(!matches!(chip.signal()?, Signal::Absent))
    })?;
    match <[Subdev; 1]>::try_from(chips) {
        Ok([chip]) => Ok(chip),
        Err(chips) => {
            let describe = |chip: &Subdev| format!("{} ({})", chip.path().display(), chip.name);
            let choices: Vec<_> = chips.iter().map(describe).collect();
            bail!("choose one of {} with --subdev", choices.join(", "))
        }
    }
}

/// Drops the chips that fail `test`, unless all do.
fn narrow(chips: &mut Vec<Subdev>, test: impl Fn(&Subdev) -> Result<bool>) -> Result<()> {
    if chips.len() > 1 {
        let passed = chips.iter().map(test).collect::<Result<Vec<_>>>()?;
        if passed.contains(&true) {
            let mut passed = passed.into_iter();
            chips.retain(|_| passed.next() == Some(true));
        }
    }
    Ok(())
}
