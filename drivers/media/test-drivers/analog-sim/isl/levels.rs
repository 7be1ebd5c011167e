// SPDX-License-Identifier: GPL-2.0

//! From a wire's level to an output code: clamp, PGA, offset DAC, ABLC, ADC and digital offset.
//!
//! The servos are shown as they are once they have settled.

use super::pen::{Ink, Pen, Step};
use super::registers::{self as reg, Registers};
use super::scene::Canvas;
use super::source::{Source, SyncKind};
use core::ops::Range;

/// One code in the fixed point of a [`Transfer`].
pub(super) const CODE: i32 = 1 << CODE_SHIFT;
pub(super) const CODE_SHIFT: u32 = 16;
/// The sum of the weights of the inks in a sample.
pub(super) const FULL_WEIGHT: i32 = 128;
/// The amplifiers' own offsets in codes, which show only without ABLC. The figures are the model's.
const AMPLIFIER_OFFSETS: [i32; 3] = [3, -2, 5];

/// One channel's output: `(weighted level * slope + intercept) / CODE`, cut to `min..=max`.
#[derive(Clone, Copy, Default)]
pub(super) struct Transfer {
    pub(super) slope: i32,
    pub(super) intercept: i32,
    pub(super) min: i32,
    pub(super) max: i32,
}

/// The transfers of the red, green and blue channels.
pub(super) fn transfers(registers: &Registers, source: &Source, canvas: &Canvas) -> [Transfer; 3] {
    let mean = |samples| mean_level(samples, registers.htotal(), source, canvas);
    let start = (registers.get(reg::CLAMP_START_MSB) << 8) | registers.get(reg::CLAMP_START_LSB);
    let clamp_width = registers.get(reg::CLAMP_WIDTH);
    // A start beyond the line's end is never reached.
    let pulsed = start < registers.htotal();

    let clamped = if registers.is_set(reg::DC_COUPLED) {
        [0; 3]
    } else if pulsed && clamp_width >= 2 && registers.is_set(reg::CLAMP_IMPEDANCE) {
        mean(start..start + clamp_width)
    } else {
        // The coupling capacitor alone removes the mean.
        mean(0..registers.htotal())
    };
    let measured = pulsed.then(|| mean(start..start + (16 << registers.get(reg::ABLC_WIDTH))));
    let blank = Ink::blank(source).levels();

    core::array::from_fn(|wire| {
        let off = registers.is_set(reg::ADC_DOWN[wire])
            || registers.is_set(reg::PRIMARY_OFF[wire])
            || registers.is_set(reg::WIDE_BUS) && registers.is_set(reg::SECONDARY_OFF[wire]);
        if off {
            return Transfer::default();
        }

        // "PGA": 0.5 + code / 170.
        let gain = (85 + registers.get(reg::GAIN[wire]) as i32) * CODE / 170;
        let slope = (gain + FULL_WEIGHT / 2) / FULL_WEIGHT;
        let amplified = |level: i32| level * slope * FULL_WEIGHT;
        let error = |level: i32| amplified(level - clamped[wire]) + AMPLIFIER_OFFSETS[wire] * CODE;

        // "Offset DAC": ten bits of a quarter or an eighth of a code each.
        let dac_step = CODE / (4 << registers.get(reg::HALF_OFFSET_RANGE));
        let offset = registers.get(reg::OFFSET[wire]) as i32 - 0x80;
        let (dac, digital) = if registers.is_set(reg::ABLC_OFF) {
            let fine = registers.get(reg::OFFSET_LSBS[wire]) as i32;
            ((4 * offset + fine) * dac_step, 0)
        } else {
            let target = registers.signed(reg::ABLC_TARGET[wire]) * CODE;
            let wanted = measured.map_or(0, |levels| target - error(levels[wire]));
            (wanted.max(-512 * dac_step).min(511 * dac_step), offset)
        };

        let bipolar = registers.is_set(reg::YPBPR) && wire != 1;
        let base = if bipolar { 0x80 } else { 0 };
        Transfer {
            slope,
            intercept: error(-blank[wire]) + dac + (base + digital) * CODE + CODE / 2,
            // The digital offset is added to what the ADC has already clipped.
            min: digital.max(0),
            max: (255 + digital).min(255),
        }
    })
}

/// Each wire's mean above blanking during `samples`, counted from the end of the line sync.
fn mean_level(samples: Range<u32>, htotal: u32, source: &Source, canvas: &Canvas) -> [i32; 3] {
    let h = &source.h;
    let pixel = |sample: u32| sample * h.total / htotal.max(1);
    let (start, end) = (pixel(samples.start), pixel(samples.end));
    let overlap = |from: u32, width: u32| end.min(from + width).saturating_sub(start.max(from));

    let mut sums = [0; 3];
    let in_picture = overlap(h.back_porch(), h.active) as i32;
    if in_picture > 0 {
        sums = mean_picture(source, canvas).map(|level| level * in_picture);
    }
    if source.sync_on_green() {
        let depth = i32::from(source.sync_mv) * 255 / 700;
        sums[1] -= depth * overlap(h.total - h.sync(), h.sync()) as i32;
        if source.sync == SyncKind::Trilevel {
            sums[1] += depth * overlap(0, h.sync()) as i32;
        }
    }
    sums.map(|sum| sum / (end - start).max(1) as i32)
}

/// Each wire's mean above blanking in the visible picture, from a few of its rows.
fn mean_picture(source: &Source, canvas: &Canvas) -> [i32; 3] {
    const ROWS: u32 = 12;

    let blank = Ink::blank(source).levels();
    let mut sums = [0; 3];
    for index in 0..ROWS {
        let row = canvas.row((2 * index + 1) * canvas.height / (2 * ROWS));
        let (mut x, mut levels) = (0, blank);
        let mut add = |steps: &[Step]| {
            for step in steps {
                for wire in 0..3 {
                    sums[wire] += (levels[wire] - blank[wire]) * (step.x() - x) as i32;
                }
                (x, levels) = (step.x(), step.ink().levels());
            }
        };
        Pen::line(source, &mut add, |pen| canvas.draw(row, pen));
    }
    sums.map(|sum| sum / ((ROWS * canvas.width) as i32).max(1))
}
