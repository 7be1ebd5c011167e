// SPDX-License-Identifier: GPL-2.0

//! Which pins reach the ADC (UG-637 Tables 20 to 26).

use super::part::Part;
use super::registers::{self as reg, Registers};

/// The channels that MUX0, MUX1 and MUX2 can reach.
const REACH: [&[u8]; 3] = [&[1, 2, 3, 4, 5, 6, 7, 8], &[2, 4, 5, 6, 8], &[2, 3, 6]];
const REACH_NEGATIVE: &[u8] = &[2, 4, 6, 8];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Cvbs,
    Differential,
    Yc,
    Ypbpr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Route {
    pub(super) format: Format,
    /// AIN numbers: luma, then C, Pb or the negative input, then Pr.
    pub(super) pins: [Option<u8>; 3],
}

impl Format {
    /// The number of pins that it takes.
    pub(super) fn pins(self) -> usize {
        match self {
            Self::Cvbs => 1,
            Self::Differential | Self::Yc => 2,
            Self::Ypbpr => 3,
        }
    }
}

/// The format of an INSEL code and its first channel. Further channels follow in order.
fn decode(insel: u8) -> Option<(Format, u8)> {
    Some(match insel {
        0x00..=0x07 => (Format::Cvbs, 1 + insel),
        0x08..=0x0b => (Format::Yc, 1 + 2 * (insel - 0x08)),
        0x0c..=0x0d => (Format::Ypbpr, 1 + 3 * (insel - 0x0c)),
        0x0e..=0x11 => (Format::Differential, 1 + 2 * (insel - 0x0e)),
        _ => return None,
    })
}

/// Whether `part` has a use for an INSEL code.
pub(super) fn is_allowed(part: &Part, insel: u8) -> bool {
    match (insel, decode(insel)) {
        // ADI's scripts park the ADC on the first three; the last serves for manual muxing.
        (0x04 | 0x05 | 0x10 | 0x0c, _) => true,
        (_, None) => false,
        (_, Some((format, first))) => {
            let bonded = (first..).take(format.pins()).all(|c| part.pin(c).is_some());
            bonded && (part.differential || format != Format::Differential)
        }
    }
}

impl Route {
    pub(super) fn of(part: &Part, registers: &Registers) -> Option<Self> {
        let (format, first) = decode(registers.get(reg::INSEL))?;
        let differential = format == Format::Differential;
        let pin = |index: usize| {
            let (mux, reach, powered_with) = match index {
                1 if differential => (reg::MUX0N, REACH_NEGATIVE, 0),
                _ => (reg::MUX[index], REACH[index], index),
            };
            let channel = match registers.is_set(reg::MAN_MUX_EN) {
                true => registers.get(mux),
                false => first + index as u8,
            };
            let off = registers.is_set(reg::MUX_PDN_OVERRIDE)
                && registers.is_set(reg::PWRDWN_MUX[powered_with]);
            let used = index < format.pins() && reach.contains(&channel) && !off;
            part.pin(channel).filter(|_| used)
        };
        (part.differential || !differential).then(|| Self {
            format,
            pins: core::array::from_fn(pin),
        })
    }
}
