// SPDX-License-Identifier: GPL-2.0

//! Brings each channel's black to code 0 and its white to 255.
//!
//! A clipped level cannot be measured. So the effect of gain and offset is measured well inside the
//! converter's range, then checked just inside its ends, and only the last few codes are computed.

use super::search::Digitizer;
use crate::picture::{Picture, Pixel};
use crate::v4l2::Range;
use anyhow::Result;
use std::array::from_fn;

const CHANNELS: [&str; 3] = ["red", "green", "blue"];
const GAINS: [&str; 3] = ["red_gain", "green_gain", "blue_gain"];
const OFFSETS: [&str; 3] = ["red_offset", "green_offset", "blue_offset"];
/// These act on all channels at once, and are left neutral.
const COMMON: [&str; 2] = ["contrast", "brightness"];
/// Automatic black level compensation. While it is on, the offsets act behind the converter.
const ABLC: &str = "ablc";

const ROWS: usize = 128;
/// Offset steps that keep black and its noise above code 0.
const LIFT: i32 = 20;
/// Codes left free at each end in the last measurement.
const MARGIN: f64 = 12.0;
/// Frames in the last measurement, whose noise goes straight into the result.
const LAST_FRAMES: usize = 4;
/// At the default gain, anything dimmer is a colour of the picture and not a weak white.
const DIMMEST_WHITE: f64 = 178.0;
/// At the default gain and offset, anything brighter is not a raised black.
const BRIGHTEST_BLACK: f64 = 40.0;
/// Fewer pixels than this may be a glitch.
const FEWEST_PIXELS: usize = 24;
/// How far the sum of a pixel's channels may lie from the extreme and still belong to it.
const BAND: u16 = 24;

pub fn controls<'a>() -> impl Iterator<Item = &'a str> {
    GAINS.into_iter().chain(OFFSETS).chain(COMMON).chain([ABLC])
}

/// Each channel's gain and offset.
type Settings = [(i32, i32); 3];

/// The ranges of the gains and of the offsets.
pub struct Plan {
    gain: Range,
    offset: Range,
}

/// One channel's settings, and the codes that they gave.
#[derive(Clone, Copy)]
struct Reading {
    gain: i32,
    offset: i32,
    black: f64,
    white: f64,
}

/// One channel's change in codes for one step of a control.
#[derive(Clone, Copy)]
struct Response {
    black_per_gain: f64,
    span_per_gain: f64,
    per_offset: f64,
}

/// The pixels that stand for black and white in every frame.
struct Probes {
    rows: Vec<usize>,
    black: Vec<usize>,
    white: Vec<usize>,
}

impl Plan {
    /// Sets levels at which no source clips. `None` if the chip lacks the controls.
    pub fn prepare(chip: &mut impl Digitizer) -> Result<Option<Self>> {
        let ranges: Option<Vec<_>> = GAINS
            .iter()
            .chain(&OFFSETS)
            .map(|n| chip.range(n))
            .collect();
        let Some(&[gain, _, _, offset, _, _]) = ranges.as_deref() else {
            return Ok(None);
        };
        for name in COMMON {
            if let Some(range) = chip.range(name) {
                chip.set(name, range.default)?;
            }
        }
        let plan = Self { gain, offset };
        set(chip, [plan.safe(); 3])?;
        Ok(Some(plan))
    }

    fn safe(&self) -> (i32, i32) {
        (
            (self.gain.min + self.gain.default) / 2,
            self.offset.default + LIFT,
        )
    }

    /// The window must be on the picture, which has `height` rows.
    pub fn run(
        &self,
        chip: &mut impl Digitizer,
        height: usize,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let rows: Vec<_> = (0..height).step_by((height / ROWS) | 1).collect();
        let probes = Probes::find(&chip.capture(Some(&rows))?, rows);
        let (mut settings, mut remarks) = self.solve(chip, &probes)?;
        // An offset behind the converter lowers the highest code along with black.
        let lowers_white = settings
            .iter()
            .any(|setting| setting.1 < self.offset.default - 1);
        if lowers_white && chip.is_on(ABLC)? {
            chip.set(ABLC, 0)?;
            (settings, remarks) = self.solve(chip, &probes)?;
            remarks
                .push("Black lies above blanking, which only ablc=0 can correct in full.".into());
        }
        notes.append(&mut remarks);
        set(chip, settings)
    }

    /// Also returns what could not be found.
    fn solve(&self, chip: &mut impl Digitizer, probes: &Probes) -> Result<(Settings, Vec<String>)> {
        let (gain, offset) = self.safe();
        let base = probes.read(chip, [(gain, offset); 3], 1)?;
        let dim = probes.read(chip, [(self.gain.min, offset); 3], 1)?;
        let lifted = probes.read(chip, [(self.gain.min, offset + 2 * LIFT); 3], 1)?;
        let responses: [_; 3] = from_fn(|c| Response::between(base[c], dim[c], lifted[c]));

        let nominal: [_; 3] =
            from_fn(|c| responses[c].predict(base[c], self.gain.default, self.offset.default));
        let has_black = nominal.map(|reading| reading.black <= BRIGHTEST_BLACK);
        let has_white = nominal.map(|reading| reading.white >= DIMMEST_WHITE);
        let aim = |c: usize, from: Reading, margin: f64| {
            let (response, span) = (responses[c], from.white - from.black);
            let mut gain = self.gain.default;
            if has_black[c] && has_white[c] {
                let wanted = 255.0 - 2.0 * margin - span;
                gain = self.gain.step(from.gain, wanted, response.span_per_gain);
            }
            let Reading {
                mut black, white, ..
            } = response.predict(from, gain, from.offset);
            if has_white[c] {
                // Black and white share what is left over by the gain's coarser steps.
                black += ((white - black - 255.0 + 2.0 * margin) / 2.0).clamp(-0.5, 0.5);
            }
            match has_black[c] {
                true => (
                    gain,
                    self.offset
                        .step(from.offset, margin - black, response.per_offset),
                ),
                false => (gain, self.offset.default),
            }
        };
        let near = probes.read(chip, from_fn(|c| aim(c, base[c], MARGIN)), LAST_FRAMES)?;

        let mut notes = Vec::new();
        for (found, level, kept) in [
            (has_black, "black", "gain and offset"),
            (has_white, "white", "gain"),
        ] {
            let lacking: Vec<_> = (0..3).filter(|&c| !found[c]).map(|c| CHANNELS[c]).collect();
            if !lacking.is_empty() {
                let lacking = lacking.join(", ");
                notes.push(format!(
                    "The picture has no {level}: default {kept} for {lacking}."
                ));
            }
        }
        Ok((from_fn(|c| aim(c, near[c], 0.0)), notes))
    }
}

fn set(chip: &mut impl Digitizer, settings: Settings) -> Result<()> {
    for (channel, (gain, offset)) in settings.into_iter().enumerate() {
        chip.set(GAINS[channel], gain)?;
        chip.set(OFFSETS[channel], offset)?;
    }
    Ok(())
}

impl Range {
    /// The value, from `value`, that comes nearest to changing a level by `codes`.
    fn step(&self, value: i32, codes: f64, codes_per_step: f64) -> i32 {
        let steps = (codes / codes_per_step).round() as i32;
        value.saturating_add(steps).clamp(self.min, self.max)
    }
}

impl Response {
    /// `dim` differs from `base` in its gain, and `lifted` from `dim` in its offset.
    fn between(base: Reading, dim: Reading, lifted: Reading) -> Self {
        let gains = f64::from(base.gain - dim.gain);
        Self {
            black_per_gain: (base.black - dim.black) / gains,
            span_per_gain: (base.white - base.black - dim.white + dim.black) / gains,
            per_offset: (lifted.black - dim.black) / f64::from(lifted.offset - dim.offset),
        }
    }

    fn predict(&self, from: Reading, gain: i32, offset: i32) -> Reading {
        let gains = f64::from(gain - from.gain);
        let shift = gains * self.black_per_gain + f64::from(offset - from.offset) * self.per_offset;
        Reading {
            gain,
            offset,
            black: from.black + shift,
            white: from.white + shift + gains * self.span_per_gain,
        }
    }
}

impl Probes {
    /// White is chosen by all channels together: a bright blue is no evidence of blue's white.
    fn find(picture: &Picture, rows: Vec<usize>) -> Self {
        let sum = |pixel: &Pixel| pixel.iter().copied().map(u16::from).sum();
        let light: Vec<u16> = picture.pixels.iter().map(sum).collect();
        let dark: Vec<_> = light.iter().map(|light| 3 * 255 - light).collect();
        Self {
            rows,
            black: highest(&dark),
            white: highest(&light),
        }
    }

    fn read(
        &self,
        chip: &mut impl Digitizer,
        settings: Settings,
        frames: usize,
    ) -> Result<[Reading; 3]> {
        set(chip, settings)?;
        let pictures = (0..frames).map(|_| chip.capture(Some(&self.rows)));
        let pictures = pictures.collect::<Result<Vec<_>>>()?;
        let level = |places: &[usize], c: usize| {
            let of = |picture: &Picture| middle(places.iter().map(|&at| picture.pixels[at][c]));
            pictures.iter().map(of).sum::<f64>() / frames as f64
        };
        Ok(from_fn(|c| Reading {
            gain: settings[c].0,
            offset: settings[c].1,
            black: level(&self.black, c),
            white: level(&self.white, c),
        }))
    }
}

/// The places of the highest values. Those inside a run are preferred, since the first pixel after
/// an edge may overshoot or fall short.
fn highest(values: &[u16]) -> Vec<usize> {
    let top = |values: &[u16]| {
        let mut counts = [0; 3 * 255 + 1];
        values
            .iter()
            .for_each(|&value| counts[usize::from(value)] += 1);
        let mut seen = 0;
        let enough = |&count: &usize| {
            seen += count;
            seen >= FEWEST_PIXELS
        };
        counts.iter().rposition(enough).unwrap_or(0) as u16
    };
    let in_runs: Vec<_> = values
        .windows(3)
        .map(|run| run[0].min(run[1]).min(run[2]))
        .collect();
    let (top_of_runs, top_of_all) = (top(&in_runs), top(values));
    let (values, top, first) = match top_of_runs >= top_of_all - top_of_all / 10 {
        true => (&in_runs[..], top_of_runs, 1),
        false => (values, top_of_all, 0),
    };
    let places = (first..)
        .zip(values)
        .filter(|(_, &value)| value + BAND >= top);
    places.map(|(place, _)| place).collect()
}

/// The mean of the middle fifth. As a median does, it ignores noise that is clipped on one side.
fn middle(codes: impl ExactSizeIterator<Item = u8>) -> f64 {
    let (from, to) = (codes.len() * 2 / 5, (codes.len() * 3).div_ceil(5));
    let mut counts = [0; 256];
    codes.for_each(|code| counts[usize::from(code)] += 1);
    let (mut below, mut sum) = (0, 0);
    for (code, count) in counts.into_iter().enumerate() {
        sum += code * (below + count).min(to).saturating_sub(below.max(from));
        below += count;
    }
    sum as f64 / (to - from) as f64
}
