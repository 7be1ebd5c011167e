// SPDX-License-Identifier: GPL-2.0

//! Draws one line of a source's picture, from left to right, as the edges between its colours.

use super::font;
use super::source::Source;

/// The width of a character with its spacing.
pub(super) const CELL_WIDTH: u32 = font::WIDTH + 2;
/// Edges that are handed on together.
const BATCH: usize = 48;

/// A colour as `0xRRGGBB`.
pub(super) type Colour = u32;

/// The levels on the red, green and blue wires: nine bits in each of three 16-bit lanes.
///
/// A lane has room for a seven-bit weight, so one multiplication scales all three.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Ink(pub(super) u64);

impl Ink {
    const MAX: i32 = 511;

    fn from_levels(levels: [i32; 3]) -> Self {
        let [r, g, b] = levels.map(|level| level.clamp(0, Self::MAX) as u64);
        Self(r | (g << 16) | (b << 32))
    }

    /// No signal, as in the porches. Pb and Pr swing both ways, so theirs is mid-range.
    pub(super) fn blank(source: &Source) -> Self {
        let middle = if source.ypbpr { 256 } else { 0 };
        Self::from_levels([middle, 0, middle])
    }

    pub(super) fn of(colour: Colour, source: &Source) -> Self {
        let [_, r, g, b] = colour.to_be_bytes().map(i32::from);
        let values = if source.ypbpr {
            // Thousandths of red and blue in luma: BT.601 up to 576 lines, and BT.709 above.
            let (kr, kb) = match source.v.active {
                ..=576 => (299, 114),
                _ => (213, 72),
            };
            let y = kr * r + (1000 - kr - kb) * g + kb * b;
            let difference = |value: i32, k: i32| (1000 * value - y) / (2 * (1000 - k));
            [difference(r, kr), (y + 500) / 1000, difference(b, kb)]
        } else {
            [r, g, b]
        };

        let blank = Self::blank(source).levels();
        Self::from_levels(core::array::from_fn(|wire| {
            let (black, white) = (i32::from(source.black[wire]), i32::from(source.white[wire]));
            let zero = if blank[wire] == 0 { black } else { blank[wire] };
            zero + values[wire] * (white - black) / 255
        }))
    }

    #[inline]
    pub(super) fn levels(self) -> [i32; 3] {
        [0, 16, 32].map(|shift| i32::from((self.0 >> shift) as u16))
    }
}

/// The pixel at which the line changes to an ink, above that ink's three lanes.
#[derive(Clone, Copy)]
pub(super) struct Step(u64);

impl Step {
    fn new(x: u32, ink: Ink) -> Self {
        Self((u64::from(x) << 48) | ink.0)
    }

    pub(super) fn x(self) -> u32 {
        (self.0 >> 48) as u32
    }

    pub(super) fn ink(self) -> Ink {
        Ink(self.0 & ((1 << 48) - 1))
    }
}

/// Text of one size and colour.
#[derive(Clone, Copy)]
pub(super) struct Type {
    pub(super) ink: Ink,
    pub(super) paper: Ink,
    /// Pixels for each of the font's.
    pub(super) scale: u32,
}

pub(super) struct Pen<'a> {
    source: &'a Source,
    sink: &'a mut dyn FnMut(&[Step]),
    steps: [Step; BATCH],
    count: usize,
    x: u32,
    ink: Ink,
    /// Nothing is drawn from this pixel on.
    margin: u32,
}

impl<'a> Pen<'a> {
    /// Passes the steps of what `draw` draws to `sink`, ending with the one back to blank.
    pub(super) fn line(
        source: &'a Source,
        sink: &'a mut dyn FnMut(&[Step]),
        draw: impl FnOnce(&mut Self),
    ) {
        let blank = Ink::blank(source);
        let mut pen = Self {
            source,
            sink,
            steps: [Step(0); BATCH],
            count: 0,
            x: 0,
            ink: blank,
            margin: source.h.active,
        };
        draw(&mut pen);
        pen.step(pen.x, blank);
        pen.flush();
    }

    fn flush(&mut self) {
        (self.sink)(&self.steps[..self.count]);
        self.count = 0;
    }

    #[inline]
    fn step(&mut self, x: u32, ink: Ink) {
        if self.count >= BATCH {
            self.flush();
        }
        self.steps[self.count] = Step::new(x, ink);
        self.count += 1;
    }

    pub(super) fn ink(&self, colour: Colour) -> Ink {
        Ink::of(colour, self.source)
    }

    pub(super) fn x(&self) -> u32 {
        self.x
    }

    /// Cuts off at `margin` whatever `draw` draws, and fills what it leaves with `paper`.
    pub(super) fn boxed(&mut self, paper: Ink, margin: u32, draw: impl FnOnce(&mut Self)) {
        let outer = self.margin;
        self.margin = margin.min(outer);
        draw(self);
        self.fill(paper, margin);
        self.margin = outer;
    }

    /// Draws up to the pixel before `end`, unless the pen is past it.
    #[inline]
    pub(super) fn fill(&mut self, ink: Ink, end: u32) {
        let end = end.min(self.margin);
        if end <= self.x {
            return;
        }
        if ink != self.ink {
            self.step(self.x, ink);
            self.ink = ink;
        }
        self.x = end;
    }

    /// As [`Pen::fill`], for a colour that is used once.
    pub(super) fn paint(&mut self, colour: Colour, end: u32) {
        self.fill(self.ink(colour), end);
    }

    /// Draws one of the font's rows of as many characters as fit whole.
    pub(super) fn text(&mut self, text: &str, row: u32, style: Type) {
        let Type { ink, paper, scale } = style;
        let (mut left, margin) = (self.x, self.margin);
        self.fill(paper, left + scale);
        for character in text.bytes() {
            if left + CELL_WIDTH * scale > margin {
                break;
            }
            // A cell begins and ends with paper, so its changes come in pairs.
            let pixels = font::row(character, row) << 1;
            let mut changes = pixels ^ (pixels << 1);
            while changes != 0 {
                for ink in [ink, paper] {
                    self.step(left + changes.trailing_zeros() * scale, ink);
                    changes &= changes - 1;
                }
            }
            left += CELL_WIDTH * scale;
        }
        self.x = self.x.max(left);
    }
}
