// SPDX-License-Identifier: GPL-2.0

//! The raster on the output, and the CSI-2 lanes that may carry it.

use super::registers::{self as reg, Registers};
use super::source::Rate;
use crate::chip::{Field, Frame, Nanos};
use crate::math::div_rem;

/// DPHY_PWDN_OVERRIDE set and DPHY_PWDN clear.
pub(super) const DPHY_ON: u8 = 0b10;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Raster {
    pub(super) rate: Rate,
    pub(super) progressive: bool,
    bt656_4: bool,
}

impl Raster {
    pub(super) fn of(registers: &Registers, rate: Rate) -> Self {
        Self {
            rate,
            progressive: registers.is_set(reg::DEINT_ENABLE),
            bt656_4: registers.is_set(reg::BT656_4),
        }
    }

    /// The lines that are sent (UG-637 Table 83), and how many of them are picture.
    pub(super) fn lines(&self, field: Field) -> (usize, usize) {
        let (sent, picture): (usize, usize) = match (self.rate, self.bt656_4) {
            (Rate::Hz50, _) => (576, 576),
            (Rate::Hz60, false) => (507, 480),
            (Rate::Hz60, true) => (487, 480),
        };
        match field {
            Field::Progressive => (sent, picture),
            Field::Top => (sent.div_ceil(2), picture / 2),
            Field::Bottom => (sent / 2, picture / 2),
        }
    }

    /// Half the bit rate of the data lane.
    pub(super) fn link_hz(&self) -> u64 {
        108_000_000 << u8::from(self.progressive)
    }

    pub(super) fn next_frame(&self, after: Nanos) -> Frame {
        let period = self.rate.field();
        let (count, elapsed) = div_rem(after, period);
        Frame {
            start: after - elapsed + period,
            period,
            field: match count & 1 {
                _ if self.progressive => Field::Progressive,
                0 => Field::Bottom,
                _ => Field::Top,
            },
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Lanes {
    #[default]
    Off,
    Ulps,
    Stop,
    HighSpeed,
}

impl Lanes {
    /// The state on a chip that runs (UG-637, "Ultralow Power State").
    pub(super) fn of(registers: &Registers) -> Self {
        let escape = reg::ESCAPE.map(|field| registers.get(field));
        if registers.get(reg::DPHY_POWER) != DPHY_ON {
            Self::Off
        } else if registers.is_set(reg::CSITX_PWRDN) || escape.contains(&0b10) {
            Self::Ulps
        } else if escape.contains(&0b11) {
            Self::Stop
        } else {
            Self::HighSpeed
        }
    }
}

/// The CSI-2 transmitter, and what its receiver makes of it.
#[derive(Default)]
pub(super) struct Link {
    pub(super) lanes: Lanes,
    /// How often the clock lane has gone to high speed.
    pub(super) starts: u32,
    /// The receiver began to listen too late to see that.
    missed_start: bool,
    receiver_hz: Option<u64>,
}

impl Link {
    pub(super) fn set(&mut self, lanes: Lanes) {
        if core::mem::replace(&mut self.lanes, lanes) != lanes && lanes == Lanes::HighSpeed {
            (self.starts, self.missed_start) = (self.starts.wrapping_add(1), false);
        }
    }

    pub(super) fn listen(&mut self, link_hz: Option<u64>) {
        (self.missed_start, self.receiver_hz) = (true, link_hz);
    }

    pub(super) fn is_up(&self) -> bool {
        self.lanes == Lanes::HighSpeed && !self.missed_start
    }

    /// Whether the receiver is set up for the bit rate of `raster`.
    pub(super) fn suits(&self, raster: &Raster) -> bool {
        self.receiver_hz.is_none_or(|hz| hz == raster.link_hz())
    }
}
