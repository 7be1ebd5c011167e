// SPDX-License-Identifier: GPL-2.0

//! `analog-ctl status`.

use crate::settings::PICTURE_CONTROLS;
use crate::v4l2::{Mode, Pipeline, Signal, Subdev};
use crate::{devices, say};
use anyhow::Result;
use serde_json::{json, Value};
use std::path::Path;

pub fn run(subdev: Option<&Path>, as_json: bool) -> Result<()> {
    let chips = devices::all(subdev)?;
    if as_json {
        let list = chips.iter().map(chip_json).collect::<Result<Value>>()?;
        say(format_args!("{list:#}"))
    } else {
        let texts = chips.iter().map(chip_text).collect::<Result<Vec<_>>>()?;
        say(texts.join("\n\n"))
    }
}

fn videos(chip: &Subdev) -> Result<Vec<String>> {
    let paths = Pipeline::videos(chip)?;
    Ok(paths
        .iter()
        .map(|path| path.display().to_string())
        .collect())
}

fn chip_text(chip: &Subdev) -> Result<String> {
    let (signal, mode) = (chip.signal()?, chip.mode()?);
    let differs = matches!(signal, Signal::Locked(found) if !found.same_scan(&mode));
    let nodes = [vec![chip.path().display().to_string()], videos(chip)?].concat();
    let mut lines = vec![
        chip.name.clone(),
        format!("  nodes     {}", nodes.join(" ")),
        format!("  input     {}", chip.input()?),
        format!("  signal    {signal}"),
        format!(
            "  set to    {mode}{}",
            if differs { ", which does not fit" } else { "" }
        ),
    ];
    let controls = chip.controls(PICTURE_CONTROLS)?;
    let pair = |name| Some(format!("{name}={}", controls.get(name)?));
    let pairs: Vec<_> = PICTURE_CONTROLS.into_iter().filter_map(pair).collect();
    for (index, some) in pairs.chunks(3).enumerate() {
        let label = if index == 0 { "controls" } else { "" };
        lines.push(format!("  {label:10}{}", some.join(" ")));
    }
    Ok(lines.join("\n"))
}

fn chip_json(chip: &Subdev) -> Result<Value> {
    let (signal, detected) = match chip.signal()? {
        Signal::Absent => ("absent", None),
        Signal::Unstable => ("unstable", None),
        Signal::Unmeasured => ("unmeasured", None),
        Signal::OutOfRange(timings) => ("out-of-range", Some(Mode::Timings(timings))),
        Signal::Locked(mode) => ("locked", Some(mode)),
    };
    Ok(json!({
        "name": chip.name,
        "subdev": chip.path().display().to_string(),
        "video": videos(chip)?,
        "input": chip.input()?,
        "signal": signal,
        "detected": detected.map(mode_json),
        "mode": mode_json(chip.mode()?),
        "controls": chip.controls(chip.control_names())?,
    }))
}

fn mode_json(mode: Mode) -> Value {
    match mode {
        Mode::Standard(standard) => json!({"standard": standard.to_string(), "id": standard.0}),
        Mode::Timings(mut timings) => {
            let mut object = json!({
                "pixelclock": timings.pixelclock,
                "interlaced": timings.is_interlaced(),
                "polarities": timings.polarity_names(),
                "samples_per_line": timings.samples_per_line(),
                "lines": timings.lines(),
                "line_rate_hz": timings.line_rate_hz(),
                "field_rate_hz": timings.field_rate_hz(),
            });
            for (name, length) in timings.lengths_mut() {
                object[name] = (*length).into();
            }
            object
        }
    }
}
