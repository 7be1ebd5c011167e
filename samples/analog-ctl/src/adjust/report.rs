// SPDX-License-Identifier: GPL-2.0

//! What `adjust` shows of its work: a table, two pictures and a plot.

use super::search::{self, Findings};
use super::PHASE;
use crate::picture::{Picture, Pixel};
use crate::timings::Timings;
use crate::v4l2::Controls;
use anyhow::Result;
use font8x8::legacy::BASIC_LEGACY;
use std::path::Path;

const PAPER: Pixel = [255; 3];
const INK: Pixel = [32; 3];
const GRID: Pixel = [224; 3];
const CURVE: Pixel = [24, 96, 192];
const CHOICE: Pixel = [208, 64, 32];

// The plot's size, and the box of its axes.
const WIDTH: usize = 640;
const HEIGHT: usize = 360;
const LEFT: i32 = 72;
const RIGHT: i32 = 616;
const TOP: i32 = 56;
const BOTTOM: i32 = 304;
const GLYPH: i32 = 8;

/// The settings before and after, side by side. Switches show only if they have changed.
pub fn table(states: [(&Timings, &Controls); 2]) -> String {
    let of_timings = |text: fn(&Timings) -> String| states.map(|state| text(state.0));
    let mut rows = vec![
        ("", ["before", "after"].map(String::from)),
        (
            "samples per line",
            of_timings(|t| t.samples_per_line().to_string()),
        ),
        ("size", of_timings(|t| format!("{}x{}", t.width, t.height))),
        (
            "position",
            of_timings(|t| format!("{},{}", t.hbackporch, t.vbackporch)),
        ),
    ];
    for name in search::controls() {
        if let [Some(before), Some(after)] = states.map(|state| state.1.get(name)) {
            if before != after
                || name == PHASE
                || name.contains("_gain")
                || name.contains("_offset")
            {
                rows.push((name, [before, after].map(i32::to_string)));
            }
        }
    }
    let line = |(name, [before, after]): (&str, [String; 2])| {
        format!("  {name:18}{before:>10}{after:>11}")
    };
    rows.into_iter().map(line).collect::<Vec<_>>().join("\n")
}

pub fn write(folder: &Path, before: Picture, after: Picture, findings: &Findings) -> Result<()> {
    before.write_png(&folder.join("before.png"))?;
    after.write_png(&folder.join("after.png"))?;
    plot(findings).write_png(&folder.join("phase.png"))
}

/// Sharpness against phase, with the chosen phase marked.
fn plot(findings: &Findings) -> Picture {
    let (first, turn) = (
        findings.phases.min,
        findings.phases.max - findings.phases.min + 1,
    );
    let x = |phase: i32| LEFT + (phase - first) * (RIGHT - LEFT) / turn;
    let y = |sharpness: f64| BOTTOM - (sharpness * f64::from(BOTTOM - TOP)).round() as i32;
    let mut canvas = Canvas(Picture::new(WIDTH, HEIGHT, None));
    canvas.0.pixels.fill(PAPER);

    for percent in (0..=100).step_by(20) {
        let y = y(f64::from(percent) / 100.0);
        canvas.line([LEFT, y], [RIGHT, y], 0, GRID);
        canvas.text([LEFT - 28, y], &format!("{percent:3}%"), 1, INK);
    }
    for phase in (0..=8).map(|eighth| first + turn * eighth / 8) {
        canvas.line([x(phase), TOP], [x(phase), BOTTOM], 0, GRID);
        canvas.text([x(phase), BOTTOM + 14], &phase.to_string(), 1, INK);
    }
    canvas.text([(LEFT + RIGHT) / 2, 20], "Sharpness against phase", 2, INK);
    canvas.text([(LEFT + RIGHT) / 2, BOTTOM + 36], PHASE, 1, INK);

    let chosen = x(findings.phase);
    canvas.line([chosen, TOP - 4], [chosen, BOTTOM], 1, CHOICE);
    let label = [chosen.min(RIGHT - 2 * GLYPH), TOP - 12];
    canvas.text(label, &format!("chosen: {}", findings.phase), 1, CHOICE);

    // A whole turn ends where it began.
    let again = findings
        .sharpness
        .first()
        .map(|&(phase, value)| (phase + turn, value));
    let points = findings.sharpness.iter().copied().chain(again);
    let points: Vec<_> = points.map(|(phase, value)| [x(phase), y(value)]).collect();
    for pair in points.windows(2) {
        canvas.line(pair[0], pair[1], 1, CURVE);
        canvas.dot(pair[0], 3, CURVE);
    }
    canvas.0
}

struct Canvas(Picture);

impl Canvas {
    fn dot(&mut self, [x, y]: [i32; 2], radius: i32, colour: Pixel) {
        for y in (y - radius).max(0)..=(y + radius).min(HEIGHT as i32 - 1) {
            for x in (x - radius).max(0)..=(x + radius).min(WIDTH as i32 - 1) {
                self.0.row_mut(y as usize)[x as usize] = colour;
            }
        }
    }

    fn line(&mut self, from: [i32; 2], to: [i32; 2], radius: i32, colour: Pixel) {
        let steps = (to[0] - from[0]).abs().max((to[1] - from[1]).abs()).max(1);
        for step in 0..=steps {
            let along = |axis: usize| from[axis] + (to[axis] - from[axis]) * step / steps;
            self.dot([along(0), along(1)], radius, colour);
        }
    }

    fn text(&mut self, centre: [i32; 2], text: &str, scale: i32, colour: Pixel) {
        let size = GLYPH * scale;
        let (left, top) = (
            centre[0] - text.len() as i32 * size / 2,
            centre[1] - size / 2,
        );
        for (index, letter) in (0..).zip(text.bytes()) {
            let glyph = BASIC_LEGACY[usize::from(letter & 0x7f)];
            for (x, y) in (0..size).flat_map(|y| (0..size).map(move |x| (x, y))) {
                if (glyph[(y / scale) as usize] >> (x / scale)) & 1 != 0 {
                    self.dot([left + index * size + x, top + y], 0, colour);
                }
            }
        }
    }
}
