// SPDX-License-Identifier: GPL-2.0

//! From a colour at the source to the codes on the output (UG-637, "Color Controls").

use super::decoder::{Decoder, UNITY_CHROMA_GAIN, UNITY_LUMA_GAIN};
use super::registers::{self as reg, Registers};
use super::source::{Quirk, Signal};

pub(super) const BLACK: [u8; 3] = [16, 128, 128];
pub(super) const WHITE: [u8; 3] = [235, 128, 128];

/// Levels and factors have this many fractional bits.
const SHIFT: u32 = 8;
const ONE: i32 = 1 << SHIFT;
/// From black to white, which is 100 IRE.
const LUMA_SPAN: i32 = 219 * ONE;
const PEDESTAL: i32 = LUMA_SPAN * 75 / 1000;
/// 312 mV, where 700 mV are 224 codes.
const CHROMA_OFFSET_SPAN: i32 = 224 * ONE * 312 / 700;
/// What the demodulator makes of a signal without its subcarrier, if the killer lets it.
const FALSE_COLOUR: [i32; 2] = [8 * ONE, -8 * ONE];

/// The sine of `steps` 128ths of a right angle, for -128 to 128, by Bhaskara's formula.
fn sine(steps: i32) -> i32 {
    let product = steps.abs() * (256 - steps.abs());
    steps.signum() * 4 * product * ONE / (5 * 128 * 128 - product)
}

#[derive(Clone, Copy)]
enum Chroma {
    /// Whether Cb and Cr get through.
    Decoded([bool; 2]),
    False,
}

#[derive(Clone, Copy)]
pub(super) struct Levels {
    /// Whether the source adds a pedestal, and whether the decoder removes one.
    pedestal: [bool; 2],
    luma_gain: i32,
    contrast: i32,
    brightness: i32,
    /// How far ACE lifts the middle greys.
    lift: i32,
    chroma: Chroma,
    chroma_gains: [i32; 2],
    chroma_offsets: [i32; 2],
    sine: i32,
    cosine: i32,
    dither: bool,
    extended_range: bool,
}

impl Levels {
    pub(super) fn new(registers: &Registers, decoder: &Decoder, signal: &Signal) -> Self {
        let get = |field| i32::from(registers.get(field));
        let signed = |field| i32::from(registers.get(field) as i8);
        let status = &decoder.status;

        let amplitude = ONE >> u8::from(signal.source.is(Quirk::Weak));
        let ace = get(reg::ACE_ENABLE);
        let chroma_gain = amplitude * i32::from(decoder.chroma_gain) / i32::from(UNITY_CHROMA_GAIN)
            * (64 + ace * get(reg::ACE_CHROMA_GAIN))
            / 64;
        let has_phase = !signal.component && !status.decoded.system.is_secam();
        let hue = if has_phase { -signed(reg::HUE) } else { 0 };

        Self {
            pedestal: [signal.source.standard.pedestal, status.decoded.pedestal],
            luma_gain: amplitude * i32::from(decoder.luma_gain) / i32::from(UNITY_LUMA_GAIN),
            contrast: get(reg::CON),
            brightness: LUMA_SPAN * 30 / 100 * signed(reg::BRI) / 128,
            lift: ace * 4 * (get(reg::ACE_LUMA_GAIN) + get(reg::ACE_GAMMA_GAIN)),
            chroma: if status.colour_kill {
                Chroma::Decoded([false; 2])
            } else if signal.component || status.colour_lock {
                Chroma::Decoded(signal.chroma)
            } else {
                Chroma::False
            },
            chroma_gains: reg::SD_SAT.map(|field| chroma_gain * get(field).max(1) / 128),
            chroma_offsets: reg::SD_OFF.map(|field| CHROMA_OFFSET_SPAN * (get(field) - 128) / 128),
            sine: sine(hue),
            cosine: sine(128 - hue.abs()),
            dither: registers.is_set(reg::BR_DITHER_MODE),
            extended_range: registers.is_set(reg::RANGE),
        }
    }

    /// The lowest and the highest code of the luma or of the chroma.
    pub(super) fn limits(&self, chroma: bool) -> (i32, i32) {
        match (self.extended_range, chroma) {
            (true, _) => (1, 254),
            (false, false) => (16, 235),
            (false, true) => (16, 240),
        }
    }

    fn luma(&self, code: u8) -> i32 {
        let mut level = (i32::from(code) - 16) * ONE;
        if self.pedestal[0] {
            level = PEDESTAL + level * 925 / 1000;
        }
        level = level * self.luma_gain / ONE;
        if self.pedestal[1] {
            level = (level - PEDESTAL) * 1000 / 925;
        }
        level = level * self.contrast / 128 + self.brightness;

        let grey = level.clamp(0, LUMA_SPAN) / ONE;
        level + self.lift * grey * (219 - grey) / 219
    }

    fn chroma(&self, codes: [u8; 2]) -> [i32; 2] {
        let [cb, cr] = match self.chroma {
            Chroma::Decoded(present) => {
                [0, 1].map(|i| (i32::from(codes[i]) - 128) * ONE * i32::from(present[i]))
            }
            Chroma::False => FALSE_COLOUR,
        };
        let turned = [
            (cb * self.cosine - cr * self.sine) / ONE,
            (cb * self.sine + cr * self.cosine) / ONE,
        ];
        [0, 1].map(|i| turned[i] * self.chroma_gains[i] / ONE + self.chroma_offsets[i])
    }

    /// Y, Cb and Cr in, and out.
    pub(super) fn apply(&self, [y, cb, cr]: [u8; 3]) -> [u8; 3] {
        let code = |zero: i32, level: i32, chroma| {
            let (low, high) = self.limits(chroma);
            let code = (zero + ((level + ONE / 2) >> SHIFT)).max(low).min(high) as u8;
            match self.dither {
                true => (code & !3).max(4),
                false => code,
            }
        };
        let [cb, cr] = self.chroma([cb, cr]).map(|level| code(128, level, true));
        [code(16, self.luma(y), false), cb, cr]
    }
}
