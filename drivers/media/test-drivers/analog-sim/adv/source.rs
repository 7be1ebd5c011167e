// SPDX-License-Identifier: GPL-2.0

//! The signals on the AIN pins.

use super::mux::{Format, Route};
use super::schedule::Schedule;
use crate::chip::{Nanos, MS, US};
use crate::math::div_rem;
use crate::text::{keyword, name_of, Invalid};
use core::fmt;

/// The field rate.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Rate {
    Hz50,
    #[default]
    Hz60,
}

impl Rate {
    pub(super) fn lines(self, count: u32) -> Nanos {
        Nanos::from(count)
            * match self {
                Self::Hz50 => 64 * US,
                Self::Hz60 => 63_556,
            }
    }

    pub(super) fn field(self) -> Nanos {
        match self {
            Self::Hz50 => 20 * MS,
            Self::Hz60 => 16_683_333,
        }
    }
}

/// What autodetection can tell apart, in the order of AD_RESULT.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum System {
    #[default]
    Ntsc,
    Ntsc443,
    PalM,
    Pal60,
    Pal,
    Secam,
    PalNc,
    Secam525,
}

impl System {
    pub(super) fn rate(self) -> Rate {
        match self {
            Self::Pal | Self::Secam | Self::PalNc => Rate::Hz50,
            _ => Rate::Hz60,
        }
    }

    pub(super) fn is_pal(self) -> bool {
        matches!(self, Self::Pal | Self::PalM | Self::PalNc | Self::Pal60)
    }

    pub(super) fn is_secam(self) -> bool {
        matches!(self, Self::Secam | Self::Secam525)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Standard {
    pub(super) system: System,
    /// Black is 7.5 IRE above blanking.
    pub(super) pedestal: bool,
}

pub(super) const fn standard(system: System, pedestal: bool) -> Standard {
    Standard { system, pedestal }
}

const STANDARDS: &[(&str, Standard)] = &[
    ("pal", standard(System::Pal, false)),
    ("pal-n", standard(System::Pal, true)),
    ("pal-m", standard(System::PalM, true)),
    ("pal-m-no-pedestal", standard(System::PalM, false)),
    ("pal-nc", standard(System::PalNc, false)),
    ("pal-nc-pedestal", standard(System::PalNc, true)),
    ("pal-60", standard(System::Pal60, false)),
    ("ntsc", standard(System::Ntsc, true)),
    ("ntsc-j", standard(System::Ntsc, false)),
    ("ntsc-443", standard(System::Ntsc443, false)),
    ("secam", standard(System::Secam, false)),
    ("secam-525", standard(System::Secam525, false)),
];

impl Standard {
    pub(super) fn name(self) -> &'static str {
        name_of(self, STANDARDS)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quirk {
    Mono,
    Weak,
    Macrovision,
    Stripes2,
    Stripes3,
}

const QUIRKS: &[(&str, Quirk)] = &[
    ("mono", Quirk::Mono),
    ("weak", Quirk::Weak),
    ("macrovision", Quirk::Macrovision),
    ("stripes2", Quirk::Stripes2),
    ("stripes3", Quirk::Stripes3),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Source {
    pub(super) standard: Standard,
    /// A bit for each [`Quirk`].
    quirks: u8,
}

impl Source {
    pub(super) fn parse(text: &str) -> Result<Option<Self>, Invalid> {
        if text.eq_ignore_ascii_case("none") {
            return Ok(None);
        }
        let mut words = text.split_ascii_whitespace();
        let mut source = Self {
            standard: keyword(words.next().ok_or(Invalid)?, STANDARDS)?,
            quirks: 0,
        };
        for word in words {
            let quirk = keyword(word, QUIRKS)?;
            if source.is(quirk) {
                return Err(Invalid);
            }
            source.quirks |= 1 << quirk as u8;
        }
        if source.is(Quirk::Stripes2) && source.is(Quirk::Stripes3) {
            return Err(Invalid);
        }
        Ok(Some(source))
    }

    pub(super) fn is(&self, quirk: Quirk) -> bool {
        self.quirks & (1 << quirk as u8) != 0
    }

    pub(super) fn rate(&self) -> Rate {
        self.standard.system.rate()
    }
}

impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.standard.name())?;
        let mut quirks = QUIRKS.iter().filter(|row| self.is(row.1));
        quirks.try_for_each(|row| write!(out, " {}", row.0))
    }
}

/// A source as it arrives at the ADC.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Signal {
    pub(super) source: Source,
    /// The AIN pin of its luma.
    pub(super) pin: u8,
    /// Its colour is not on a subcarrier.
    pub(super) component: bool,
    /// Whether it brings Cb, and Cr.
    pub(super) chroma: [bool; 2],
}

impl Signal {
    /// The colour system that its burst shows.
    pub(super) fn burst(&self) -> Option<System> {
        (self.chroma[0] && !self.component).then_some(self.source.standard.system)
    }
}

/// A dropout of `gap` at the start of every `period`.
#[derive(Clone, Copy)]
pub(super) struct Flicker {
    pub(super) since: Nanos,
    pub(super) period: Nanos,
    pub(super) gap: Nanos,
}

/// All that is connected to the chip's analog pins.
#[derive(Default)]
pub(super) struct Cables {
    pub(super) ain: [Option<Source>; 8],
    pub(super) dropout_until: Nanos,
    pub(super) flicker: Option<Flicker>,
    pub(super) diag_mv: [u16; 2],
}

impl Cables {
    fn is_interrupted(&self, schedule: &mut Schedule) -> bool {
        let flickers = self.flicker.is_some_and(|flicker| {
            let elapsed = div_rem(schedule.now - flicker.since, flicker.period).1;
            let start = schedule.now - elapsed;
            schedule.reached(start + flicker.period);
            !schedule.reached(start + flicker.gap)
        });
        !schedule.reached(self.dropout_until) || flickers
    }

    pub(super) fn signal(&self, route: &Route, schedule: &mut Schedule) -> Option<Signal> {
        let on = |pin: Option<u8>| self.ain[usize::from(pin?) - 1];
        let source = on(route.pins[0])?;
        let coloured = route
            .pins
            .map(|p| on(p).is_some_and(|s| !s.is(Quirk::Mono)));
        let chroma = match route.format {
            Format::Cvbs => [coloured[0]; 2],
            Format::Differential => route.pins[1].map(|_| [coloured[0]; 2])?,
            Format::Yc => [coloured[1]; 2],
            Format::Ypbpr => [coloured[1], coloured[2]],
        };
        (!self.is_interrupted(schedule)).then_some(Signal {
            source,
            pin: route.pins[0]?,
            component: route.format == Format::Ypbpr,
            chroma,
        })
    }
}
