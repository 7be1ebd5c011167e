// SPDX-License-Identifier: GPL-2.0

//! A source and a digitizer in arithmetic.
//!
//! It differs from the simulated board on purpose, so that the search cannot come to depend on
//! either: edges can trail or ring, noise is bell-shaped, each line has its own jitter, and the
//! phase can run backwards and slip anywhere in its turn.

use super::scenes::Scene;
use crate::adjust::search::{Digitizer, Stage};
use crate::picture::Picture;
use crate::timings::Timings;
use crate::v4l2::{Controls, Range};
use anyhow::Result;

/// The part of a step that has arrived, by the pixels gone since it began.
pub type Settling = fn(f32) -> f32;

/// Half done after half a pixel, so that the best sample is a whole pixel after the start.
pub fn ramp(time: f32) -> f32 {
    ((time - 0.15) / 0.7).clamp(0.0, 1.0)
}

/// One pole.
pub fn trailing(time: f32) -> f32 {
    1.0 - (-time / 0.25).exp()
}

/// Overshoots by a sixth.
pub fn ringing(time: f32) -> f32 {
    1.0 - (-time * 4.0).exp() * (time * 6.0).cos()
}

pub struct Synthetic {
    pub source: Timings,
    pub scene: Scene,
    pub settling: Settling,
    /// How long after a sample of phase 0 an edge begins, in pixels.
    pub skew: f32,
    /// The codes of black and white at unity gain.
    pub black: [f32; 3],
    pub white: [f32; 3],
    /// The standard deviation, in codes.
    pub noise: f32,
    /// 1 if a higher phase samples later, or -1.
    pub direction: f32,
    /// From this phase on a sample goes to the neighbouring clock cycle.
    pub slip_at: i32,
    pub timings: Timings,
    pub controls: Controls,
    pub captures: usize,
    random: u64,
}

const RANGES: [(&str, [i32; 3]); 4] = [
    ("_phase", [0, 63, 0]),
    ("_gain", [0, 255, 85]),
    ("_offset", [-128, 127, 0]),
    ("ablc", [0, 1, 1]),
];

impl Synthetic {
    pub fn new(source: Timings, scene: Scene) -> Self {
        Self {
            source,
            scene,
            settling: ramp,
            skew: 0.3,
            black: [0.0; 3],
            white: [255.0; 3],
            noise: 2.0,
            direction: 1.0,
            slip_at: 64,
            timings: source,
            controls: Controls::new(),
            captures: 0,
            random: 1,
        }
    }

    /// Bell-shaped, with a standard deviation of 1.
    fn random(&mut self) -> f32 {
        self.random = self
            .random
            .wrapping_mul(0x5851_f42d_4c95_7f2d)
            .wrapping_add(1);
        let [.., a, b, c, d] = self.random.to_le_bytes().map(f32::from);
        (a + b + c + d - 510.0) / 148.0
    }

    fn value(&self, name: &str) -> f32 {
        self.get(name).unwrap() as f32
    }

    /// When column `x` is sampled, in pixels after the edge of the first pixel begins.
    pub fn time(&self, x: u32) -> f32 {
        let phase = self.get("sampling_phase").unwrap();
        let turn = phase as f32 / 64.0 - f32::from(phase >= self.slip_at);
        let samples = (self.timings.hbackporch + x) as f32 + self.direction * turn;
        let pitch = self.source.samples_per_line() as f32 / self.timings.samples_per_line() as f32;
        samples * pitch - self.source.hbackporch as f32 - self.skew
    }

    /// What a channel makes of its input, before it is cut to the codes that exist.
    pub fn transfer(&self, channel: usize) -> impl Fn(f32) -> f32 {
        let name = ["red", "green", "blue"][channel];
        let gain = 0.5 + self.value(&format!("{name}_gain")) / 170.0;
        let (offset, ablc) = (
            self.value(&format!("{name}_offset")),
            self.value("ablc") != 0.0,
        );
        move |input| match ablc {
            true => (input * gain).clamp(0.0, 255.0) + offset,
            false => input * gain + offset + [4.0, -3.0, 1.0][channel],
        }
    }

    /// The three inputs for each pixel of a line, with a blank one at each end.
    fn line(&self, row: usize) -> Vec<[f32; 3]> {
        let size = [self.source.width, self.source.height].map(|length| length as usize);
        let skipped = |timings: &Timings| (timings.vbackporch * timings.fields()) as usize;
        let y = (row + skipped(&self.timings)).wrapping_sub(skipped(&self.source));
        let mut line = vec![[0.0; 3]; size[0] + 2];
        for x in (0..size[0]).filter(|_| y < size[1]) {
            let colour = (self.scene)([x, y], size, self.captures);
            line[x + 1] = [0, 1, 2].map(|c| {
                self.black[c] + (self.white[c] - self.black[c]) * f32::from(colour[c]) / 255.0
            });
        }
        line
    }
}

impl Digitizer for Synthetic {
    fn range(&self, name: &str) -> Option<Range> {
        let (_, [min, max, default]) = RANGES.into_iter().find(|row| name.ends_with(row.0))?;
        Some(Range { min, max, default })
    }

    fn get(&self, name: &str) -> Result<i32> {
        Ok(*self
            .controls
            .get(name)
            .unwrap_or(&self.range(name).unwrap().default))
    }

    fn set(&mut self, name: &str, value: i32) -> Result<()> {
        let range = self.range(name).unwrap();
        assert!((range.min..=range.max).contains(&value), "{name}={value}");
        self.controls.insert(name.into(), value);
        Ok(())
    }

    fn set_timings(&mut self, timings: &Timings) -> Result<()> {
        assert_eq!(timings.lines(), self.source.lines());
        self.timings = *timings;
        Ok(())
    }

    fn capture(&mut self, rows: Option<&[usize]>) -> Result<Picture> {
        self.captures += 1;
        let all: Vec<_> = (0..self.timings.height as usize).collect();
        let rows = rows.unwrap_or(&all);
        let mut picture = Picture::new(self.timings.width as usize, rows.len(), None);
        let transfers = [0, 1, 2].map(|channel| self.transfer(channel));
        let times: Vec<_> = (0..self.timings.width).map(|x| self.time(x)).collect();
        let arrived: Vec<_> = (0..512)
            .map(|at| (self.settling)(at as f32 / 256.0))
            .collect();
        for (index, &row) in rows.iter().enumerate() {
            let (line, jitter) = (self.line(row), 0.02 * self.random());
            for (pixel, time) in picture.row_mut(index).iter_mut().zip(&times) {
                // In 256ths of a pixel, and far enough ahead to be positive.
                let place = ((time + jitter + 1024.0) * 256.0) as usize;
                let at = |back: usize| {
                    line[(place / 256)
                        .saturating_sub(1023 + back)
                        .min(line.len() - 1)]
                };
                let (new, old, older) = (at(0), at(1), at(2));
                for c in 0..3 {
                    let input = older[c]
                        + (old[c] - older[c]) * arrived[256 + place % 256]
                        + (new[c] - old[c]) * arrived[place % 256];
                    pixel[c] = (transfers[c](input + self.noise * self.random()) + 0.5) as u8;
                }
            }
        }
        Ok(picture)
    }

    fn begin(&mut self, _: Stage) {}
}
