// SPDX-License-Identifier: GPL-2.0

//! A frame as the receiver sees it, from the source and the registers alone.
//!
//! A picture has at most four different rows. Each is computed once and then copied.

use super::decoder::{Decoder, View};
use super::levels::{Levels, BLACK, WHITE};
use super::output::Raster;
use super::registers::{self as reg, Registers};
use crate::chip::{Damaged, Field, Packing, Picture, Window};

const WIDTH: usize = 720;
const BAR_WIDTH: usize = WIDTH / 8;
const RAMP_STEP_WIDTH: usize = 8;
/// The part of a bar's width that a block of the input's number fills.
const BLOCK: core::ops::Range<usize> = 15..75;
/// The PEAKING_GAIN that leaves the luma as it is.
const FLAT: i32 = 0x40;

/// Y, Cb and Cr of 75 % colour bars (ITU-R BT.801).
const BARS_75: [[u8; 3]; 8] = [
    [180, 128, 128],
    [162, 44, 142],
    [131, 156, 44],
    [112, 72, 58],
    [84, 184, 198],
    [65, 100, 212],
    [35, 212, 114],
    BLACK,
];
/// The same at 100 %.
const BARS_100: [[u8; 3]; 8] = [
    WHITE,
    [210, 16, 146],
    [170, 166, 16],
    [145, 54, 34],
    [106, 202, 222],
    [81, 90, 240],
    [41, 240, 110],
    BLACK,
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Row {
    Flat([u8; 3]),
    Bars(&'static [[u8; 3]; 8]),
    /// From black to white, with this Cb and Cr.
    Ramp([u8; 2]),
    /// So many white blocks.
    Blocks(u8),
    /// Black, but for the first and the last pixel.
    Sides,
}

impl Row {
    /// The colour at `x`, and where it ends.
    fn span(self, x: usize) -> ([u8; 3], usize) {
        let (bar, within) = (x / BAR_WIDTH, x % BAR_WIDTH);
        match self {
            Self::Flat(colour) => (colour, WIDTH),
            Self::Bars(bars) => (bars[bar], (bar + 1) * BAR_WIDTH),
            Self::Ramp([cb, cr]) => {
                let luma = 16 + 219 * (x / RAMP_STEP_WIDTH) / (WIDTH / RAMP_STEP_WIDTH - 1);
                ([luma as u8, cb, cr], x + RAMP_STEP_WIDTH)
            }
            Self::Blocks(count) if bar >= count.into() => (BLACK, WIDTH),
            Self::Blocks(_) if within < BLOCK.start => (BLACK, x - within + BLOCK.start),
            Self::Blocks(_) if within < BLOCK.end => (WHITE, x - within + BLOCK.end),
            Self::Blocks(_) => (BLACK, x - within + BAR_WIDTH),
            Self::Sides if x == 0 || x == WIDTH - 1 => (WHITE, x + 1),
            Self::Sides => (BLACK, WIDTH - 1),
        }
    }
}

#[derive(Clone, Copy)]
enum Scene {
    /// A source's test card, which shows the number of its pin.
    Card(u8, Levels),
    Uniform(Row),
    Box,
}

/// The chip at the end of a frame.
pub(crate) struct Snapshot {
    scene: Scene,
    raster: Raster,
    field: Field,
    whole: bool,
    peaking: i32,
    sharp_chroma: bool,
    swap_chroma: bool,
}

impl Snapshot {
    pub(super) fn new(
        registers: &Registers,
        decoder: &Decoder,
        raster: Raster,
        field: Field,
        whole: bool,
    ) -> Self {
        let [cb, cr] = reg::DEF_C.map(|field| registers.get(field) << 4);
        let scene = match (decoder.view, registers.get(reg::FREE_RUN_PAT_SEL)) {
            (View::Live(signal), _) => {
                Scene::Card(signal.pin, Levels::new(registers, decoder, &signal))
            }
            (_, 1) => Scene::Uniform(Row::Bars(&BARS_100)),
            (_, 2) => Scene::Uniform(Row::Ramp([cb, cr])),
            (_, 5) => Scene::Box,
            _ => Scene::Uniform(Row::Flat([registers.get(reg::DEF_Y) << 2, cb, cr])),
        };
        Self {
            scene,
            raster,
            field,
            whole: whole && decoder.view != View::Unsteady,
            peaking: registers.get(reg::PEAKING_GAIN).into(),
            sharp_chroma: registers.is_set(reg::CTI_EN),
            swap_chroma: registers.is_set(reg::SWPC),
        }
    }

    /// Row `y` of a picture of `height` rows, and the row at which it ends.
    fn band(&self, y: usize, height: usize) -> (Row, usize) {
        match self.scene {
            Scene::Card(..) if y < height / 2 => (Row::Bars(&BARS_75), height / 2),
            Scene::Card(..) if y < height * 3 / 4 => (Row::Ramp([128; 2]), height * 3 / 4),
            Scene::Card(pin, _) => (Row::Blocks(pin), height),
            Scene::Uniform(row) => (row, height),
            Scene::Box if y == 0 || y == height - 1 => (Row::Flat(WHITE), y + 1),
            Scene::Box => (Row::Sides, height - 1),
        }
    }

    /// Draws a line of the picture, as far as `line` reaches.
    fn draw(&self, row: Row, line: &mut [u8]) {
        let mut x = 0;
        let width = WIDTH.min(line.len() / 2);
        while x < width {
            let (mut colour, end) = row.span(x);
            if let Scene::Card(_, levels) = &self.scene {
                colour = levels.apply(colour);
            }
            if self.swap_chroma {
                colour.swap(1, 2);
            }
            let end = end.min(width);
            paint(line, x..end, colour);
            x = end;
        }

        if let Scene::Card(_, levels) = &self.scene {
            let line = &mut line[..2 * width];
            if self.peaking != FLAT {
                emphasise(line, 1, 2, self.peaking - FLAT, levels.limits(false));
            }
            if !self.sharp_chroma {
                emphasise(line, 0, 4, -FLAT, levels.limits(true));
                emphasise(line, 2, 4, -FLAT, levels.limits(true));
            }
        }
    }
}

fn paint(line: &mut [u8], pixels: core::ops::Range<usize>, colour: [u8; 3]) {
    for x in pixels {
        line[2 * x..2 * x + 2].copy_from_slice(&[colour[1 + x % 2], colour[0]]);
    }
}

/// Adds `gain` / 256 of the second difference to every `step`th byte. A negative gain softens.
fn emphasise(line: &mut [u8], first: usize, step: usize, gain: i32, limits: (i32, i32)) {
    let mut left = None;
    for at in (first..line.len()).step_by(step) {
        let here = i32::from(line[at]);
        let right = line.get(at + step).map_or(here, |&byte| byte.into());
        let curvature = 2 * here - left.replace(here).unwrap_or(here) - right;
        line[at] = (here + curvature * gain / 256).max(limits.0).min(limits.1) as u8;
    }
}

/// Fills `rows` with copies of its first `stride` bytes, twice as many each time.
fn repeat(rows: &mut [u8], stride: usize) {
    let mut done = stride;
    while done < rows.len() {
        let count = done.min(rows.len() - done);
        rows.copy_within(..count, done);
        done += count;
    }
}

impl Picture for Snapshot {
    fn render(&self, window: &Window, out: &mut [u8]) -> Result<(), Damaged> {
        if window.packing != Packing::Uyvy {
            out.fill(0);
            return Err(Damaged);
        }
        let (sent, height) = self.raster.lines(self.field);
        let (top, stride) = (sent - height, window.stride());

        let mut y = 0;
        while y < window.height {
            let (row, end) = match y.checked_sub(top) {
                None => (None, top),
                Some(y) if y < height => {
                    let (row, end) = self.band(y, height);
                    (Some(row), top + end)
                }
                Some(_) => (None, window.height),
            };
            let end = end.min(window.height);
            let rows = &mut out[y * stride..end * stride];
            paint(rows, row.map_or(0, |_| WIDTH)..window.width, BLACK);
            if let Some(row) = row {
                self.draw(row, &mut rows[..stride]);
            }
            repeat(rows, stride);
            y = end;
        }

        // A buffer for fields has to hold the longer of the two.
        let longest = match self.field {
            Field::Progressive => sent,
            _ => self.raster.lines(Field::Top).0,
        };
        let fits = (window.width, window.height) == (WIDTH, longest);
        (self.whole && fits).then_some(()).ok_or(Damaged)
    }
}
