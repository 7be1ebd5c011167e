// SPDX-License-Identifier: GPL-2.0

//! Pictures for the synthetic source.

use crate::picture::Pixel;
use font8x8::legacy::BASIC_LEGACY;

/// The colour at a place, given the picture's size and the number of the frame.
pub type Scene = fn([usize; 2], [usize; 2], usize) -> Pixel;

const BLACK: Pixel = [0; 3];
const WHITE: Pixel = [255; 3];

fn hash(a: usize, b: usize) -> usize {
    let mixed = (a as u64 * 0x9e37_79b9 + b as u64 + 1).wrapping_mul(0xd6e8_feb8_6659_fd93);
    ((mixed ^ (mixed >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 40) as usize
}

/// Random letters in cells of `width` by 12 pixels.
fn is_ink(x: usize, y: usize, width: usize) -> bool {
    let glyph = BASIC_LEGACY[32 + hash(x / width, y / 12) % 95];
    y % 12 < 8 && x % width < 8 && (glyph[y % 12] >> (x % width)) & 1 != 0
}

/// Light on dark, between a menu bar and a status bar.
pub fn text([x, y]: [usize; 2], [width, height]: [usize; 2], _: usize) -> Pixel {
    if y < 12 || y >= height - 12 {
        WHITE
    } else if is_ink(x, y, (width / 80).clamp(8, 9)) {
        [170; 3]
    } else {
        BLACK
    }
}

/// A window on a gradient. Some of its text has grey fringes, as smoothed fonts do.
pub fn desktop([x, y]: [usize; 2], [width, height]: [usize; 2], _: usize) -> Pixel {
    if !(width / 5..width * 4 / 5).contains(&x) || !(height / 6..height * 5 / 6).contains(&y) {
        [
            30,
            (60 + 100 * x / width) as u8,
            (100 + 140 * y / height) as u8,
        ]
    } else if is_ink(x, y, 8) {
        BLACK
    } else if y > height / 2 && is_ink(x - 1, y, 8) {
        [128; 3]
    } else {
        WHITE
    }
}

/// Doubled pixels, with a blue and a yellow that come close to white in one channel.
pub fn pixel_art([x, y]: [usize; 2], _: [usize; 2], _: usize) -> Pixel {
    const PALETTE: [Pixel; 5] = [BLACK, WHITE, [248, 216, 32], [200, 40, 40], [40, 140, 60]];
    match hash(x / 32, y / 32) % 3 {
        0 if y > 16 && x > 16 => PALETTE[hash(x / 2, y / 2) % PALETTE.len()],
        _ => [88, 160, 248],
    }
}

/// Grey text that reaches neither the right side nor the bottom, and a blinking cursor.
pub fn console([x, y]: [usize; 2], [width, height]: [usize; 2], frame: usize) -> Pixel {
    let is_text = x < width * 2 / 3 && y < height / 2 && is_ink(x, y, 9);
    let is_cursor = x < 9 && (0..12).contains(&y.wrapping_sub(height / 2)) && frame / 5 % 2 == 0;
    [if is_text || is_cursor { 170 } else { 0 }; 3]
}

pub fn prompt([x, y]: [usize; 2], _: [usize; 2], _: usize) -> Pixel {
    [if x < 72 && y < 48 && is_ink(x, y, 9) {
        255
    } else {
        0
    }; 3]
}

pub fn scrolling([x, y]: [usize; 2], size: [usize; 2], frame: usize) -> Pixel {
    text([x, 12 + (y + frame) % (size[1] - 24)], size, 0)
}

pub fn bars([x, _]: [usize; 2], [width, _]: [usize; 2], _: usize) -> Pixel {
    [1, 2, 0].map(|bit| 255 * ((!(x * 8 / width) >> bit) & 1) as u8)
}

pub fn grey(_: [usize; 2], _: [usize; 2], _: usize) -> Pixel {
    [128; 3]
}

pub fn black(_: [usize; 2], _: [usize; 2], _: usize) -> Pixel {
    BLACK
}
