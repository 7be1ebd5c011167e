// SPDX-License-Identifier: GPL-2.0

//! The pictures that a source can show, at any size.
//!
//! Each has a few dozen distinct rows, so that a frame costs little more than copying it.

use super::font;
use super::pen::{Colour, Pen, Type, CELL_WIDTH};

const BLACK: Colour = 0x000000;
const WHITE: Colour = 0xffffff;
const GREY: Colour = 0x808080;
const SILVER: Colour = 0xc0c0c0;
const NAVY: Colour = 0x102880;
const TEAL: Colour = 0x208088;
const SKY: Colour = 0x58a0f8;

/// Font rows in a line of text: one blank, the glyph, and one more blank.
const CELL_HEIGHT: u32 = font::HEIGHT + 2;

const PROSE: [&str; 5] = [
    "The quick brown fox jumps over the lazy dog",
    "A wrong clock lays soft bands across text.",
    "A wrong phase blurs it, and it shimmers.",
    "0123456789 |||| mill minimum illumination",
    "THIN STROKES ARE SHARP WHEN BOTH ARE RIGHT!",
];

const ROBOT: [&str; 12] = [
    ".....r......",
    ".....k......",
    "..kkkkkkkk..",
    "..kwwwwwwk..",
    "..kwkwwkwk..",
    "..kwwwwwwk..",
    "..kkkkkkkk..",
    "yk.krrrrk.ky",
    ".kkkryyrkkk.",
    "...krrrrk...",
    "...kk..kk...",
    "..kkk..kkk..",
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Scene {
    #[default]
    Card,
    Desktop,
    Text,
    PixelArt,
    Black,
    Flat,
    Moving,
}

pub(super) const SCENES: &[(&str, Scene)] = &[
    ("card", Scene::Card),
    ("desktop", Scene::Desktop),
    ("text", Scene::Text),
    ("pixel-art", Scene::PixelArt),
    ("black", Scene::Black),
    ("flat", Scene::Flat),
    ("moving", Scene::Moving),
];

/// A strip across a scene.
#[derive(Clone, Copy)]
enum Band {
    Plain,
    Rule,
    Title,
    Footer,
    /// A line of [`PROSE`].
    Prose(u32),
    Bars,
    Ramp,
    Steps,
    Gratings,
    Stars,
    Dither,
    Robots,
    Bricks,
    Squares,
}

/// One of a scene's distinct rows: a band, and which of that band's rows.
#[derive(Clone, Copy)]
pub(super) struct Row(Band, u32);

impl Row {
    /// Above every [`Row::key`].
    pub(super) const KEYS: usize = 16 * 10;

    /// Equal for two rows of a scene only if they look the same.
    pub(super) fn key(self) -> usize {
        // Bands that no scene has together share a number.
        let band = match self.0 {
            Band::Plain => 0,
            Band::Rule | Band::Squares => 1,
            Band::Title | Band::Stars => 2,
            Band::Footer | Band::Gratings | Band::Dither => 3,
            Band::Bars | Band::Robots => 4,
            Band::Prose(line) => 5 + line,
            Band::Ramp | Band::Bricks => 8,
            Band::Steps => 9,
        };
        (band * 16 + self.1) as usize
    }
}

/// A scene at one size and moment.
#[derive(Clone, Copy)]
pub(super) struct Canvas {
    pub(super) scene: Scene,
    pub(super) width: u32,
    pub(super) height: u32,
    /// Counts frames.
    pub(super) time: u16,
}

impl Canvas {
    /// The row at `y`, which is less than the height.
    pub(super) fn row(&self, y: u32) -> Row {
        match self.scene {
            Scene::Card => self.card_row(y),
            Scene::Desktop => self.desktop_row(y),
            Scene::Text => self.text_row(y),
            Scene::PixelArt => self.art_row(y),
            Scene::Black | Scene::Flat => Row(Band::Plain, 0),
            Scene::Moving => Row(Band::Squares, (y + 3 * u32::from(self.time)) / 37 % 2),
        }
    }

    pub(super) fn draw(&self, row: Row, pen: &mut Pen<'_>) {
        match self.scene {
            Scene::Card => self.draw_card(row, pen),
            Scene::Desktop => self.draw_desktop(row, pen),
            Scene::Text => self.draw_text(row, pen),
            Scene::PixelArt => self.draw_art(row, pen),
            Scene::Black => pen.paint(BLACK, self.width),
            Scene::Flat => pen.paint(GREY, self.width),
            Scene::Moving => {
                let shift = 5 * u32::from(self.time) % 74;
                self.stripes(pen, [WHITE, NAVY], 37, shift + 37 * row.1);
            }
        }
    }

    /// Lines for each row of the font.
    fn text_lines(&self) -> u32 {
        1 + u32::from(self.height >= 350) + u32::from(self.height >= 900)
    }

    /// The font's row at `y` lines into some text. Those between the glyphs are all the same one.
    fn font_row(&self, y: u32) -> u32 {
        let row = (y / self.text_lines() + CELL_HEIGHT - 1) % CELL_HEIGHT;
        row.min(font::HEIGHT)
    }

    fn style(&self, pen: &Pen<'_>, ink: Colour, paper: Colour) -> Type {
        Type {
            ink: pen.ink(ink),
            paper: pen.ink(paper),
            scale: 1 + u32::from(self.width >= 1280),
        }
    }

    /// Draws up to `end`: `left`, and `right` flush with the end if there is room for both.
    fn columns(pen: &mut Pen<'_>, [left, right]: [&str; 2], row: u32, style: Type, end: u32) {
        pen.boxed(style.paper, end, |pen| {
            pen.fill(style.paper, pen.x() + 3);
            pen.text(left, row, style);
            let start = end.saturating_sub(right.len() as u32 * CELL_WIDTH * style.scale + 4);
            if start >= pen.x() + CELL_WIDTH {
                pen.fill(style.paper, start);
                pen.text(right, row, style);
            }
        });
    }

    /// Alternates two colours up to the right edge, starting `shift` pixels into the first.
    fn stripes(&self, pen: &mut Pen<'_>, colours: [Colour; 2], width: u32, shift: u32) {
        let inks = colours.map(|colour| pen.ink(colour));
        for stripe in 0..=(self.width + shift) / width.max(1) {
            let end = ((stripe + 1) * width).saturating_sub(shift);
            pen.fill(inks[stripe as usize % 2], end);
        }
    }

    /// Divides the width into `count` patches.
    fn patches(&self, pen: &mut Pen<'_>, count: u32, colour: impl Fn(u32) -> Colour) {
        for patch in 0..count {
            pen.paint(colour(patch), (patch + 1) * self.width / count);
        }
    }

    fn card_row(&self, y: u32) -> Row {
        if y == 0 || y + 1 == self.height {
            return Row(Band::Rule, 0);
        }
        let prose_top = self.height * 22 / 24;
        match y * 24 / self.height.max(1) {
            0..=2 => {
                let row = (y * 8 * 14 / self.height.max(1)).wrapping_sub(3);
                Row(Band::Title, row.min(font::HEIGHT))
            }
            3..=9 => Row(Band::Bars, 0),
            10 => Row(Band::Bars, 1),
            band @ 11..=13 => Row(Band::Ramp, band - 11),
            14..=15 => Row(Band::Ramp, 3),
            16..=17 => Row(Band::Steps, 0),
            18..=20 => Row(Band::Gratings, 0),
            _ if (prose_top..prose_top + CELL_HEIGHT * self.text_lines()).contains(&y) => {
                Row(Band::Prose(0), self.font_row(y - prose_top))
            }
            _ => Row(Band::Prose(0), font::HEIGHT),
        }
    }

    fn draw_card(&self, Row(band, row): Row, pen: &mut Pen<'_>) {
        const TITLE: &str = "ANALOG-SIM";
        const BARS: [Colour; 8] = [
            0x010101, 0x010100, 0x000101, 0x000100, 0x010001, 0x010000, 0x000001, 0x000000,
        ];
        const RAMPS: [Colour; 4] = [0x010000, 0x000100, 0x000001, 0x010101];

        let (white, inside) = (pen.ink(WHITE), self.width - 1);
        pen.fill(white, 1);
        pen.boxed(white, inside, |pen| match band {
            Band::Title => {
                let mut style = self.style(pen, WHITE, 0x303030);
                style.scale = (self.width / 160).max(1);
                let length = TITLE.len() as u32 * CELL_WIDTH * style.scale;
                pen.fill(style.paper, self.width.saturating_sub(length) / 2);
                pen.text(TITLE, row, style);
                pen.fill(style.paper, inside);
            }
            Band::Bars => {
                let level = if row == 0 { 191 } else { 255 };
                self.patches(pen, 8, |bar| BARS[bar as usize] * level);
            }
            Band::Ramp => self.patches(pen, 128, |step| RAMPS[row as usize] * (step * 255 / 127)),
            Band::Steps => self.patches(pen, 16, |step| 0x111111 * (15 - step)),
            Band::Gratings => {
                for (fifth, stripe) in (1..).zip([1, 4, 1, 2, 1]) {
                    pen.boxed(white, fifth * self.width / 5, |pen| {
                        self.stripes(pen, [BLACK, WHITE], stripe, 0);
                    });
                }
            }
            Band::Prose(_) => {
                let style = self.style(pen, WHITE, BLACK);
                Self::columns(pen, [PROSE[0], PROSE[3]], row, style, inside);
            }
            _ => {}
        });
        pen.fill(white, self.width);
    }

    /// The footer's row, where `y` lies in the last line of text.
    fn footer_row(&self, y: u32) -> Option<Row> {
        let into = (y + CELL_HEIGHT * self.text_lines()).checked_sub(self.height)?;
        Some(Row(Band::Footer, self.font_row(into)))
    }

    /// A title and then `lines` of prose over and over, in `top..bottom`.
    fn page_row(&self, y: u32, top: u32, bottom: u32, lines: u32) -> Row {
        let cell = CELL_HEIGHT * self.text_lines();
        let (line, row) = ((y - top) / cell, self.font_row(y - top));
        if line == 0 {
            Row(Band::Title, row)
        } else if line == 1 || row == font::HEIGHT || top + (line + 1) * cell > bottom {
            Row(Band::Prose(0), font::HEIGHT)
        } else {
            Row(Band::Prose((line - 2) % lines), row)
        }
    }

    fn text_row(&self, y: u32) -> Row {
        let bottom = self.height.saturating_sub(CELL_HEIGHT * self.text_lines());
        self.footer_row(y)
            .unwrap_or_else(|| self.page_row(y, 0, bottom, PROSE.len() as u32))
    }

    fn draw_text(&self, Row(band, row): Row, pen: &mut Pen<'_>) {
        let (texts, ink, paper) = match band {
            Band::Prose(line) => {
                let texts = [0, 2].map(|ahead| PROSE[(line as usize + ahead) % PROSE.len()]);
                (texts, WHITE, BLACK)
            }
            Band::Title => (["File  Edit  View", "notes.txt"], BLACK, WHITE),
            _ => (["F1 Help", "Line 1"], BLACK, SILVER),
        };
        let style = self.style(pen, ink, paper);
        Self::columns(pen, texts, row, style, self.width);
    }

    fn desktop_row(&self, y: u32) -> Row {
        let (top, bottom) = (self.height / 8, self.height * 3 / 4);
        self.footer_row(y).unwrap_or_else(|| {
            if y == top || y == bottom {
                Row(Band::Rule, 0)
            } else if (top..bottom).contains(&y) {
                self.page_row(y, top + 1, bottom, 3)
            } else {
                Row(Band::Plain, 0)
            }
        })
    }

    fn draw_desktop(&self, Row(band, row): Row, pen: &mut Pen<'_>) {
        let (left, right) = (self.width / 6, self.width * 15 / 16);
        let (texts, ink, paper) = match band {
            Band::Plain => return pen.paint(TEAL, self.width),
            Band::Footer => {
                let style = self.style(pen, BLACK, SILVER);
                return Self::columns(pen, ["Menu | Notes", "12:45"], row, style, self.width);
            }
            Band::Title => (["Notes", "- o x"], WHITE, NAVY),
            Band::Prose(line) => ([PROSE[line as usize], "||| 42"], BLACK, WHITE),
            _ => (["", ""], BLACK, BLACK),
        };

        // Folders and their labels stand beside the window, on its lines of text.
        let label = self.style(pen, WHITE, TEAL);
        pen.boxed(label.paper, left, |pen| {
            pen.fill(label.paper, left / 5);
            match band {
                Band::Prose(0) if row < font::HEIGHT => {
                    let width = if row == 0 { 11 } else { 27 };
                    pen.paint(0xf0c840, pen.x() + width * label.scale);
                }
                Band::Prose(1) => pen.text("Disk", row, label),
                _ => {}
            }
        });
        pen.paint(BLACK, left + 1);
        let style = self.style(pen, ink, paper);
        Self::columns(pen, texts, row, style, right);
        pen.paint(BLACK, right + 1);
        pen.paint(TEAL, self.width);
    }

    fn art_row(&self, y: u32) -> Row {
        const ROWS: u32 = 96;
        match y * ROWS / self.height.max(1) {
            row @ 0..=23 if row % 4 == 2 => Row(Band::Stars, 1 + row / 4 % 3),
            0..=23 => Row(Band::Stars, 0),
            row @ 24..=27 => Row(Band::Dither, row % 2),
            row @ (40..=51 | 68..=79) => Row(Band::Robots, (row - 40) % 28),
            row @ (52..=55 | 80..) => Row(Band::Bricks, (row % 4).min(1) * (1 + row / 4 % 2)),
            _ => Row(Band::Plain, 0),
        }
    }

    fn draw_art(&self, Row(band, row): Row, pen: &mut Pen<'_>) {
        // One pixel of the art. The dither and the mortar stay one source pixel wide.
        let dot = (self.width / 200).clamp(1, 5);
        let mut dashes = |[dash, gap]: [Colour; 2], length: u32, period: u32, first: u32| {
            let (dash, gap) = (pen.ink(dash), pen.ink(gap));
            for start in (first..self.width).step_by(period as usize) {
                pen.fill(gap, start);
                pen.fill(dash, start + length);
            }
            pen.fill(gap, self.width);
        };
        match (band, row) {
            (Band::Stars, 0) => pen.paint(NAVY, self.width),
            (Band::Stars, _) => dashes([WHITE, NAVY], dot, (17 + 6 * row) * dot + 1, 11 * row),
            (Band::Dither, _) => self.stripes(pen, [NAVY, SKY], 1, row),
            (Band::Bricks, 0) => pen.paint(0x502010, self.width),
            (Band::Bricks, _) => dashes([BLACK, 0xc86030], 1, 12 * dot + 1, 6 * dot * row),
            (Band::Robots, _) => {
                let inks = [SKY, BLACK, WHITE, 0xe83030, 0xf8d820].map(|colour| pen.ink(colour));
                for start in (2 * dot..self.width).step_by(23 * dot as usize + 2) {
                    pen.fill(inks[0], start);
                    for (column, letter) in (1..).zip(ROBOT[row as usize].bytes()) {
                        let ink = b".kwry".iter().position(|&known| known == letter);
                        pen.fill(inks[ink.unwrap_or(0)], start + column * dot);
                    }
                }
                pen.fill(inks[0], self.width);
            }
            _ => pen.paint(SKY, self.width),
        }
    }
}
