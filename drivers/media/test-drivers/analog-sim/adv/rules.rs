// SPDX-License-Identifier: GPL-2.0

//! What the manual and ADI's scripts demand of a driver's writes.

use super::maps::Map::{self, Csi, Hidden, Irq, User, Vpp};
use super::mux::{self, Format, Route};
use super::output::DPHY_ON;
use super::part::Part;
use super::registers::{self as reg, Field, Registers};
use crate::chip::{Context, Nanos, MS};
use core::fmt;

/// How long ADI's scripts force the common-mode clamps on.
const CLAMP_STEP: Nanos = 25 * MS;
const CLAMPS_FORCED: u8 = 0xa;
const CLAMPS_RELEASED: u8 = 0xb;
/// ADI gives no figure. This is the D-PHY specification's time to wake from ULPS.
const DPHY_PAUSE: Nanos = MS;

/// Fields, each with a bit for every code that is reserved in it.
const RESERVED_CODES: &[(Field, u32)] = &[
    (Field(User, reg::PAGE, 0xe0), 0b1110_1000),
    (reg::FREE_RUN_PAT_SEL, 0b1101_1000),
    (Field(User, 0x17, 0x1f), 1 << 31),
    (Field(User, 0x18, 0x1f), 0xfff0_0003),
    (Field(User, 0x27, 0x38), 0b1000_0001),
    (reg::LAGC, 0b0111_1000),
    (Field(User, 0x2d, 0xc0), 0b0100),
    (Field(User, 0x38, 0x07), 0b1110),
    (Field(User, 0x38, 0x38), 0b1110),
    (Field(User, 0x38, 0xc0), 0b0001),
    (Field(User, 0x39, 0x07), 0b1110),
    (Field(User, 0x39, 0x38), 0b1110),
    (Field(User, 0x39, 0xc0), 0b0001),
    (Field(User, 0x3d, 0x70), 0b1000_0000),
    (Field(User, 0x6a, 0x07), 0b1110_0000),
    (Field(User, 0x6b, 0x07), 0b1110_0000),
    (Field(User, 0x8f, 0x70), 0b1101_1110),
    (Field(User, 0xf8, 0x07), 0b0001_0000),
    (reg::VS_COAST_MODE, 0b1000),
    (reg::INTRQ_OP_SEL, 0b1000),
    (reg::MV_INTRQ_SEL, 0b0001),
    (Field(Irq, 0x62, 0x60), 0b1000),
];

/// Registers, and the values that scripts leave in them.
type Script = &'static [(Map, u8, &'static [u8])];

const ALWAYS: Script = &[
    (User, 0x80, &[0x51]),
    (User, 0x81, &[0x51]),
    (User, 0x82, &[0x68]),
    (Hidden, 0x9c, &[0xff]),
];
const SINGLE_ENDED: Script = &[
    (User, 0x5a, &[0xd0]),
    (User, 0x5f, &[0xf0]),
    (Hidden, 0xb6, &[0x9c]),
    (Hidden, 0xc0, &[0x00]),
];
const DIFFERENTIAL: Script = &[
    (User, 0x52, &[0xc0]),
    (User, 0x5a, &[0x90]),
    (User, 0x5f, &[0xa8]),
    (Hidden, 0xb6, &[0x08]),
    (Hidden, 0xc0, &[0xa0]),
];
const CVBS: Script = &[(User, 0x52, &[0xcb, 0xcd])];
const YC: Script = &[(User, 0x53, &[0xce])];
const YPBPR: Script = &[(User, 0x54, &[0xc0])];
const MIPI: Script = &[
    (Csi, 0x2c, &[0x00]),
    (Csi, 0xd2, &[0xf7]),
    (Csi, 0xd8, &[0x65]),
    (Csi, 0xe0, &[0x09]),
];
const PROGRESSIVE: Script = &[(Vpp, 0x5b, &[0x00]), (Vpp, 0xa3, &[0x00])];
const PROGRESSIVE_MIPI: Script = &[(Csi, 0x1d, &[0x80])];

/// The lanes' timing fields and their least codes, without and with the deinterlacer.
const LANE_TIMING: [(Field, [u8; 2]); 8] = [
    (Field(Csi, 0x01, 0xf8), [2, 3]),
    (Field(Csi, 0x02, 0xf8), [2, 3]),
    (Field(Csi, 0x03, 0xf8), [4, 7]),
    (Field(Csi, 0x04, 0xf8), [3, 4]),
    (Field(Csi, 0x05, 0xf8), [3, 6]),
    (Field(Csi, 0x06, 0xe0), [2, 4]),
    (Field(Csi, 0x07, 0xf8), [7, 14]),
    (Field(Csi, 0x08, 0xf0), [3, 4]),
];

/// A register and its value, as the `registers` file has them.
#[derive(Clone, Copy)]
pub(super) struct Write(pub(super) Map, pub(super) u8, pub(super) u8);

impl fmt::Display for Write {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{:02x}={:02x}", self.0.name(), self.1, self.2)
    }
}

impl Write {
    /// The value that it gives to `field`, if it reaches it.
    pub(super) fn to(self, field: Field) -> Option<u8> {
        (self.0 == field.0 && self.1 == field.1).then(|| field.of(self.2))
    }

    /// What is wrong with it, whatever came before.
    fn fault(self, part: &Part) -> Option<&'static str> {
        let Some(register) = self.0.find(self.1) else {
            return Some("no such register can be written");
        };
        let is_reserved = |&(field, codes): &(Field, u32)| {
            self.to(field).is_some_and(|code| codes & (1 << code) != 0)
        };
        let sets = |field| self.to(field).is_some_and(|code| code != 0);
        let slices = reg::SLICER_PWRDN.iter().any(|&f| self.to(f) == Some(0));

        if !register.allows(self.2) {
            Some("reserved bits")
        } else if RESERVED_CODES.iter().any(is_reserved) {
            Some("a reserved code")
        } else if self
            .to(reg::INSEL)
            .is_some_and(|c| !mux::is_allowed(part, c))
        {
            Some("a reserved input")
        } else if self.to(Field(User, 0x14, 0x10)) == Some(0) {
            Some("the clamps are off on an AC-coupled input")
        } else if (sets(reg::VPP_ADDRESS) && !part.deinterlacer)
            || ((sets(reg::CSI_ADDRESS) || sets(reg::GPO_ENABLE)) && !part.mipi)
            || (slices && !part.diagnostics)
        {
            Some("this part has no such block")
        } else {
            None
        }
    }
}

/// Follows the writes, and records what breaks a rule.
#[derive(Default)]
pub(super) struct Referee {
    /// The chip has lost its registers and the driver cannot know, so nothing is its fault.
    pub(super) excused: bool,
    /// The set-up is to be checked at the next captured frame.
    pub(super) audit_due: bool,
    clamps_were_reset: bool,
    clamps_forced_at: Nanos,
    clamp_step_made: bool,
    dphy_on_at: Nanos,
}

impl Referee {
    /// Call it before `write` takes effect.
    pub(super) fn check(
        &mut self,
        cx: &mut Context,
        part: &Part,
        registers: &Registers,
        write: Write,
    ) {
        // Every script has this write, so the driver is setting the chip up again.
        self.excused &= !matches!(write, Write(User, 0x80, 0x51));
        let disorder = self.follow(cx.now, registers, write);
        if let Some(why) = write.fault(part).or(disorder).filter(|_| !self.excused) {
            cx.violation(format_args!("{write}: {why}"));
        }
    }

    /// Notes the steps of sequences, and says what is wrong with their order or their pauses.
    fn follow(&mut self, now: Nanos, registers: &Registers, write: Write) -> Option<&'static str> {
        let changes = |field| write.to(field).filter(|&new| new != registers.get(field));
        if changes(reg::INSEL).is_some() {
            (self.clamps_were_reset, self.clamp_step_made) = (false, false);
        }
        self.clamps_were_reset |= changes(reg::CLAMPS_RUN) == Some(0xff);

        let was_forced = registers.get(reg::COMMON_MODE_CLAMPS) == CLAMPS_FORCED;
        match changes(reg::COMMON_MODE_CLAMPS) {
            Some(CLAMPS_FORCED) => self.clamps_forced_at = now,
            Some(CLAMPS_RELEASED) if was_forced => {
                self.clamp_step_made = true;
                let early = now - self.clamps_forced_at < CLAMP_STEP;
                return early.then_some("the common-mode clamps were on for less than 25 ms");
            }
            _ => {}
        }

        if changes(reg::DPHY_POWER) == Some(DPHY_ON) {
            self.dphy_on_at = now;
        }
        if changes(reg::CSITX_PWRDN) != Some(0) {
            None
        } else if registers.get(reg::DPHY_POWER) != DPHY_ON {
            Some("the transmitter starts before the D-PHY")
        } else {
            let early = now - self.dphy_on_at < DPHY_PAUSE;
            early.then_some("the transmitter starts less than 1 ms after the D-PHY")
        }
    }

    /// The first register that is unfit for a capture, and why.
    pub(super) fn audit(
        &self,
        part: &Part,
        registers: &Registers,
    ) -> Option<(Write, &'static str)> {
        let progressive = registers.is_set(reg::DEINT_ENABLE);
        // A test pattern does not pass through the front end.
        let route = Route::of(part, registers).filter(|_| !registers.is_set(reg::DEF_VAL_EN));
        let is = |format| route.is_some_and(|route| route.format == format);
        let differential = is(Format::Differential);

        let scripts = [
            (true, ALWAYS),
            (route.is_some() && !differential, SINGLE_ENDED),
            (differential, DIFFERENTIAL),
            (is(Format::Cvbs), CVBS),
            (is(Format::Yc), YC),
            (is(Format::Ypbpr), YPBPR),
            (part.mipi, MIPI),
            (progressive, PROGRESSIVE),
            (progressive && part.mipi, PROGRESSIVE_MIPI),
        ];
        let mut wanted = scripts.iter().filter(|row| row.0).flat_map(|row| row.1);
        let unscripted = wanted
            .find(|row| !row.2.contains(&registers.read(row.0, row.1)))
            .map(|row| (Field(row.0, row.1, 0xff), "ADI's script has another value"));

        let too_short = LANE_TIMING
            .iter()
            .find(|row| part.mipi && registers.get(row.0) < row.1[usize::from(progressive)])
            .map(|row| (row.0, "too short for this bit rate"));

        let faults = [
            (
                route.is_some_and(|r| r.pins[..r.format.pins()].contains(&None)),
                (reg::INSEL, "the mux does not connect all of this input"),
            ),
            (
                route.is_some() && !self.clamps_were_reset,
                (reg::INSEL, "the clamps were not reset for this input"),
            ),
            (
                differential && !self.clamp_step_made,
                (reg::COMMON_MODE_CLAMPS, "the 25 ms clamp step was left out"),
            ),
            (
                is(Format::Ypbpr) && registers.is_set(reg::FSCLE),
                (reg::FSCLE, "YPbPr has no subcarrier to lock to"),
            ),
            (
                registers.get(reg::LAGC) == 0 && registers.word(reg::LMG) < 1024,
                (reg::LMG[0], "the manual luma gain is below 1024"),
            ),
        ];
        let other = faults.into_iter().find(|row| row.0).map(|row| row.1);

        let (Field(map, address, _), why) = unscripted.or(too_short).or(other)?;
        Some((Write(map, address, registers.read(map, address)), why))
    }
}
