// SPDX-License-Identifier: GPL-2.0

//! A frame as the receiver sees it, from the source and the registers alone.

use super::files::Conditions;
use super::levels;
use super::pen::{Ink, Pen, Step};
use super::registers::{self as reg, Registers};
use super::sampler::{Chroma, Converter, Sampler, PIXEL, PIXEL_SHIFT};
use super::scene::{Canvas, Row};
use super::source::{Source, SyncKind};
use crate::chip::{Damaged, Field, Frame, Picture, Window};
use crate::math::{below, div, hash};

/// The -3 dB points of the AFE's filter. The datasheets give only the first and the last.
const BANDWIDTH_MHZ: [u32; 8] = [100, 130, 150, 180, 230, 320, 480, 780];
/// The part of a pixel over which a source's output slews.
const SOURCE_EDGE: i64 = PIXEL * 3 / 5;
/// The PLL's typical jitter, peak to peak.
const PLL_JITTER_PS: u32 = 250;
/// The source's own jitter, peak to peak.
const SOURCE_JITTER: i64 = PIXEL / 32;
/// How far lines stray while the PLL does not follow the sync.
const SHEAR_PIXELS: i64 = 24;

/// The chip and its source at the end of a frame.
pub(crate) struct Snapshot {
    pub(super) source: Option<Source>,
    pub(super) registers: Registers,
    pub(super) locked: bool,
    pub(super) frame: Frame,
    pub(super) conditions: Conditions,
}

/// The distance that `source` covers in `picoseconds`.
fn distance(source: &Source, picoseconds: u32) -> i64 {
    let micropixels = u64::from(picoseconds) * u64::from(source.clock_hz / 1_000_000);
    div(micropixels << PIXEL_SHIFT, 1_000_000) as i64
}

impl Snapshot {
    /// The distance over which an edge settles behind the AFE's filter.
    fn edge(&self, source: &Source) -> i64 {
        let megahertz = BANDWIDTH_MHZ[self.registers.get(reg::BANDWIDTH) as usize];
        // Half a period of the corner frequency; each step of peaking takes off about a tenth.
        let filter_ps = 500_000 * 8 / (megahertz * (8 + self.registers.get(reg::PEAKING))).max(1);
        let [own, filter] = [SOURCE_EDGE, distance(source, filter_ps)].map(|d| (d >> 12) as u32);
        (i64::from((own * own + filter * filter).isqrt()) << 12).min(2 * PIXEL)
    }

    fn converter(&self, source: &Source, canvas: &Canvas, window: &Window) -> Converter {
        let registers = &self.registers;
        let line = u64::from(source.h.total) << PIXEL_SHIFT;
        Converter {
            transfers: levels::transfers(registers, source, canvas),
            pitch: div(line, registers.htotal().max(1).into()) as i64,
            edge: self.edge(source),
            noise: self.conditions.noise.into(),
            chroma: if !registers.is_set(reg::DECIMATE) {
                Chroma::Full
            } else if registers.is_set(reg::X980XX_UV_ORDER) {
                Chroma::Alternating
            } else {
                Chroma::Cosited
            },
            packing: window.packing,
        }
    }

    /// Where in the source's line the window's first sample lies.
    fn first_sample(&self, source: &Source, window: &Window, pitch: i64) -> i64 {
        let registers = &self.registers;
        let mut samples = window.skip_pixels.min(u16::MAX.into()) as i64;
        if registers.is_set(reg::HSOUT_LOCKS_LEADING) {
            samples += i64::from(registers.get(reg::HSOUT_WIDTH));
        }
        let mut to_picture = source.h.back_porch();
        if registers.is_set(reg::LOCK_ON_LEADING[registers.input()]) {
            to_picture += source.h.sync();
        }

        let from_lock_edge = (64 * samples + i64::from(registers.get(reg::PHASE))) * pitch / 64;
        let skew = i64::from(source.best_phase()) * PIXEL / 64 - PIXEL / 2;
        from_lock_edge - i64::from(to_picture) * PIXEL - skew
    }

    /// How far the lines' samples stray, peak to peak.
    fn jitter(&self, source: &Source) -> i64 {
        // With the wrong polarity the PLL coasts through the picture, and not through VSYNC.
        let coasts = source.sync == SyncKind::Separate
            && source.v.positive == self.registers.is_set(reg::COAST_ACTIVE_LOW);
        if coasts || !self.locked {
            SHEAR_PIXELS * PIXEL
        } else {
            SOURCE_JITTER + distance(source, PLL_JITTER_PS)
        }
    }

    /// The line of the source's picture that the window's `row` holds, unless it is blanking.
    fn source_line(&self, source: &Source, window: &Window, row: usize) -> Option<u32> {
        let second = self.frame.field == Field::Bottom;
        let line = u16::try_from(window.skip_lines.checked_add(row)?).ok()?;
        let mut y = u32::from(line).checked_sub(source.top_lines())?;
        if source.interlaced {
            y = 2 * y + u32::from(second);
        }
        (y < source.v.active).then_some(y)
    }
}

impl Picture for Snapshot {
    fn render(&self, window: &Window, out: &mut [u8]) -> Result<(), Damaged> {
        let Some(source) = &self.source else {
            out.fill(0);
            return Err(Damaged);
        };
        let canvas = Canvas {
            scene: self.conditions.scene,
            width: source.h.active,
            height: source.v.active,
            time: div(self.frame.start, self.frame.period) as u16,
        };
        let converter = self.converter(source, &canvas, window);
        let jitter = self.jitter(source);
        let earliest = self.first_sample(source, window, converter.pitch) - jitter / 2;
        let seed = hash(self.frame.start) ^ (u64::from(self.conditions.timebase.seed) << 32);

        // Where each distinct row was last stored. Blanking comes after the scene's rows.
        let mut stored = [None::<u16>; Row::KEYS + 1];
        let stride = window.stride();
        for index in 0..window.height {
            let row = self.source_line(source, window, index);
            let row = row.map(|y| canvas.row(y));
            let key = row.map_or(Row::KEYS, Row::key);
            let (above, rest) = out.split_at_mut(index * stride);
            let line = &mut rest[..stride];

            if let Some(twin) = core::mem::replace(&mut stored[key], index.try_into().ok()) {
                line.copy_from_slice(&above[usize::from(twin) * stride..][..stride]);
                continue;
            }
            let random = hash(seed ^ key as u64);
            let position = earliest + i64::from(below(random, jitter as u32));
            let mut sampler = Sampler::new(&converter, line, position, Ink::blank(source), random);
            if let Some(row) = row {
                let mut feed = |steps: &[Step]| sampler.feed(steps);
                Pen::line(source, &mut feed, |pen| canvas.draw(row, pen));
            }
            sampler.finish();
        }
        self.locked.then_some(()).ok_or(Damaged)
    }
}
