// SPDX-License-Identifier: GPL-2.0

//! `analog-ctl snap`.

use crate::v4l2::{Pipeline, Signal};
use crate::{devices, say, warn};
use anyhow::Result;
use std::path::Path;

pub fn run(subdev: Option<&Path>, video: Option<&Path>, file: &Path) -> Result<()> {
    let mut pipeline = Pipeline::open(devices::one(subdev, video, |_| true)?, video)?;
    let chip = &pipeline.subdev;
    // A decoder has a picture even without a signal, so these are no errors.
    match (chip.signal()?, chip.mode()?) {
        (Signal::Locked(found), set) if !found.same_scan(&set) => warn(format_args!(
            "{} is set to {set} but receives {found}; `analog-ctl follow --once` sets that",
            chip.name
        )),
        (Signal::Locked(_) | Signal::Unmeasured, _) => {}
        (signal, _) => warn(format_args!("{} has {signal}", chip.name)),
    }
    let picture = pipeline.capture(None)?;
    pipeline.stop();
    let (width, height) = (picture.width, picture.height);
    picture.write_png(file)?;
    say(format_args!(
        "{}: {width}x{height} from {}",
        file.display(),
        pipeline.subdev.name
    ))
}
