// SPDX-License-Identifier: GPL-2.0

//! The register file, and what the datasheets' "Register Listing" allows in it.

use crate::chip::Context;
use core::ops::RangeInclusive;

pub(super) const DEVICE_ID: u8 = 0x00;
pub(super) const SYNC_STATUS: u8 = 0x01;
pub(super) const SYNC_POLARITY: u8 = 0x02;
const HTOTAL_MSB: u8 = 0x0e;
const HTOTAL_LSB: u8 = 0x0f;
const LAST: u8 = 0x2b;

/// Device 1, first silicon, on both parts.
pub(super) const IDENTITY: u8 = 0x11;
const MIN_HTOTAL: u32 = 0x200;
/// The crystal times register 0x2b: 400 MHz +-10 % ("Reducing Power Dissipation").
const REFERENCE_HZ: RangeInclusive<u64> = 360_000_000..=440_000_000;

/// Some adjacent bits of a register.
#[derive(Clone, Copy)]
pub(super) struct Bits {
    address: u8,
    shift: u8,
    width: u8,
}

const fn bits(address: u8, high: u8, low: u8) -> Bits {
    Bits {
        address,
        shift: low,
        width: high - low + 1,
    }
}

const fn bit(address: u8, number: u8) -> Bits {
    bits(address, number, number)
}

const fn byte(address: u8) -> Bits {
    bits(address, 7, 0)
}

// Arrays are by input, or by colour in the order red, green, blue.
pub(super) const HSYNC_THRESHOLD: [Bits; 2] = [bits(0x03, 2, 0), bits(0x03, 6, 4)];
pub(super) const SOG_THRESHOLD: Bits = bits(0x04, 3, 0);
pub(super) const SECOND_INPUT: Bits = bit(0x05, 0);
pub(super) const DC_COUPLED: Bits = bit(0x05, 1);
pub(super) const YPBPR: Bits = bit(0x05, 2);
pub(super) const COMPOSITE: Bits = bit(0x05, 3);
pub(super) const COMPOSITE_ON_HSYNC: Bits = bit(0x05, 4);
pub(super) const PLL_UNMASKED: Bits = bit(0x05, 6);
pub(super) const HSYNCOUT_UNMASKED: Bits = bit(0x05, 7);
pub(super) const GAIN: [Bits; 3] = [byte(0x06), byte(0x07), byte(0x08)];
pub(super) const OFFSET: [Bits; 3] = [byte(0x09), byte(0x0a), byte(0x0b)];
pub(super) const HALF_OFFSET_RANGE: Bits = bit(0x0c, 0);
pub(super) const OFFSET_LSBS: [Bits; 3] = [bits(0x0c, 3, 2), bits(0x0c, 5, 4), bits(0x0c, 7, 6)];
pub(super) const BANDWIDTH: Bits = bits(0x0d, 3, 1);
pub(super) const PEAKING: Bits = bits(0x0d, 7, 4);
pub(super) const PHASE: Bits = bits(0x10, 5, 0);
pub(super) const PRE_COAST: Bits = byte(0x11);
pub(super) const POST_COAST: Bits = byte(0x12);
pub(super) const LOCK_ON_LEADING: [Bits; 2] = [bit(0x13, 0), bit(0x13, 1)];
pub(super) const CLAMP_START_MSB: Bits = bits(0x14, 4, 0);
pub(super) const CLAMP_START_LSB: Bits = byte(0x15);
pub(super) const CLAMP_WIDTH: Bits = byte(0x16);
pub(super) const ABLC_OFF: Bits = bit(0x17, 0);
pub(super) const ABLC_WIDTH: Bits = bits(0x17, 3, 2);
pub(super) const WIDE_BUS: Bits = bit(0x18, 0);
pub(super) const X980XX_UV_ORDER: Bits = bit(0x18, 3);
pub(super) const DECIMATE: Bits = bit(0x18, 4);
pub(super) const HSOUT_WIDTH: Bits = byte(0x19);
pub(super) const PRIMARY_OFF: [Bits; 3] = [bit(0x1a, 0), bit(0x1a, 2), bit(0x1a, 4)];
pub(super) const SECONDARY_OFF: [Bits; 3] = [bit(0x1a, 1), bit(0x1a, 3), bit(0x1a, 5)];
pub(super) const DATA_CLOCKS_OFF: Bits = bits(0x1a, 7, 6);
pub(super) const ADC_DOWN: [Bits; 3] = [bit(0x1b, 0), bit(0x1b, 1), bit(0x1b, 2)];
pub(super) const PLL_DOWN: Bits = bit(0x1b, 3);
const PLL_TUNING: Bits = byte(0x1c);
pub(super) const ABLC_TARGET: [Bits; 3] = [byte(0x1d), byte(0x1e), byte(0x1f)];
pub(super) const CLAMP_IMPEDANCE: Bits = bits(0x23, 6, 4);
pub(super) const SYNC_OUTPUTS_OFF: Bits = bit(0x25, 0);
pub(super) const COAST_ACTIVE_LOW: Bits = bit(0x25, 1);
pub(super) const HSOUT_LOCKS_LEADING: Bits = bit(0x25, 2);
pub(super) const RAW_VSYNC: Bits = bit(0x25, 4);
const REFERENCE: Bits = byte(0x2b);

/// Which chip, and how it is wired.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) isl98002: bool,
    /// Input 2 may be selected, which the ISL98002's listing does not provide for.
    pub(super) second_input: bool,
    pub(super) max_clock_hz: u32,
    pub(super) crystal_hz: u32,
}

impl Part {
    /// The part called `isl98001-<grade>`, `isl98002-<grade>` or `isl98002-<grade>-dual`.
    pub(super) fn named(name: &str) -> Option<Self> {
        let (family, grade) = name.split_once('-')?;
        let dual = grade.strip_suffix("-dual");
        let megahertz: u32 = dual.unwrap_or(grade).parse().ok()?;
        let isl98002 = match (family, megahertz, dual) {
            ("isl98001", 140 | 170 | 210 | 240 | 275, None) => false,
            ("isl98002", 140 | 170, _) => true,
            _ => return None,
        };
        Some(Self {
            isl98002,
            second_input: !isl98002 || dual.is_some(),
            max_clock_hz: megahertz * 1_000_000,
            crystal_hz: 25_000_000,
        })
    }

    /// The reserved bits of a register, and the value that the listing asks for in them.
    fn reserved(&self, address: u8) -> (u8, u8) {
        match (address, self.isl98002) {
            (0x03, false) => (0x08, 0),
            (0x03, true) => (0x78, 0),
            (0x04 | 0x0e | 0x10, _) => (0xc0, 0),
            (0x05, _) if !self.second_input => (0x01, 0),
            (0x0c, _) => (0x02, 0),
            (0x13, false) => (0x04, 0),
            (0x13, true) => (0xc6, 0x80),
            (0x14, _) => (0xe0, 0),
            (0x17, _) => (0x82, 0),
            (0x18, true) => (0x47, 0),
            (0x1a, true) => (0x2a, 0x2a),
            (0x1b, _) => (0xf0, 0),
            (0x23, _) => (0x8f, 0x08),
            (0x25, false) => (0x68, 0),
            (0x25, true) => (0xe8, 0),
            _ => (0, 0),
        }
    }
}

/// The value after reset of a register that can be written.
fn reset_value(address: u8) -> Option<u8> {
    Some(match address {
        0x03 => 0x33,
        0x04 => 0x16,
        0x06..=0x08 => 0x55,
        0x09..=0x0b => 0x80,
        0x0d => 0x2e,
        0x0e | 0x15 => 0x03,
        0x0f => 0x20,
        0x11..=0x13 => 0x04,
        0x16 | 0x19 => 0x10,
        0x17 => 0x40,
        0x1c => 0x49,
        0x23 => 0x18,
        // No datasheet gives this one.
        0x2b => 0x14,
        0x05 | 0x0c | 0x10 | 0x14 | 0x18 | 0x1a | 0x1b | 0x1d..=0x1f | 0x25 => 0x00,
        _ => return None,
    })
}

/// Every address that a datasheet names.
pub(super) fn addresses() -> impl Iterator<Item = u8> {
    (0..=LAST).filter(|&address| address <= SYNC_POLARITY || reset_value(address).is_some())
}

/// The registers that can be written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Registers {
    values: [u8; LAST as usize + 1],
    /// The samples per line that the PLL uses.
    htotal: u32,
}

impl Registers {
    pub(super) fn after_reset() -> Self {
        let mut registers = Self {
            values: core::array::from_fn(|address| reset_value(address as u8).unwrap_or(0)),
            htotal: 0,
        };
        registers.htotal = registers.written_htotal();
        registers
    }

    pub(super) fn read(&self, address: u8) -> u8 {
        self.values.get(usize::from(address)).copied().unwrap_or(0)
    }

    pub(super) fn get(&self, bits: Bits) -> u32 {
        u32::from(self.read(bits.address) >> bits.shift) & ((1 << bits.width) - 1)
    }

    pub(super) fn is_set(&self, bits: Bits) -> bool {
        self.get(bits) != 0
    }

    /// A whole register in two's complement.
    pub(super) fn signed(&self, bits: Bits) -> i32 {
        (self.read(bits.address) as i8).into()
    }

    /// The index of the selected input.
    pub(super) fn input(&self) -> usize {
        self.is_set(SECOND_INPUT).into()
    }

    pub(super) fn htotal(&self) -> u32 {
        self.htotal
    }

    fn written_htotal(&self) -> u32 {
        (self.get(bits(HTOTAL_MSB, 5, 0)) << 8) | self.get(byte(HTOTAL_LSB))
    }

    /// Takes a byte from the bus. A forbidden value is stored all the same.
    pub(super) fn write(&mut self, cx: &mut Context, part: &Part, address: u8, value: u8) {
        let mut refuse = |why: &str| {
            cx.violation(format_args!(
                "write of {value:#04x} to {address:#04x}: {why}"
            ));
        };
        let slot = reset_value(address).and(self.values.get_mut(usize::from(address)));
        let Some(slot) = slot else {
            return refuse(match address {
                ..=SYNC_POLARITY => "the register is read-only",
                _ => "no such register",
            });
        };
        *slot = value;
        if address == HTOTAL_LSB {
            self.htotal = self.written_htotal();
        }

        if !self.reserved_bits_hold(part, address) {
            refuse("reserved bits are not as the datasheet asks");
        }
        if let Some(why) = self.out_of_range(part, address) {
            refuse(why);
        }
    }

    fn reserved_bits_hold(&self, part: &Part, address: u8) -> bool {
        let (mask, wanted) = part.reserved(address);
        self.read(address) & mask == wanted
    }

    fn out_of_range(&self, part: &Part, address: u8) -> Option<&'static str> {
        let value = self.read(address);
        let reference_hz = u64::from(part.crystal_hz) * u64::from(value);
        let is = |bits: Bits| bits.address == address;
        if address == HTOTAL_LSB && self.htotal < MIN_HTOTAL {
            Some("latches an HTOTAL below 512")
        } else if is(PEAKING) && self.get(PEAKING) > 2 {
            Some("peaking above 2")
        } else if is(CLAMP_WIDTH) && value < 2 {
            Some("a clamp of under 2 pixels")
        } else if is(HSOUT_WIDTH) && value == 0 {
            Some("HSOUT has no width")
        } else if is(PLL_TUNING) && value != 0x49 && value != 0x4c {
            Some("PLL tuning is neither 0x49 nor 0x4c")
        } else if is(REFERENCE) && !REFERENCE_HZ.contains(&reference_hz) {
            Some("the reference is not within 10 % of 400 MHz")
        } else {
            None
        }
    }

    /// A register that is unfit for capturing, and why.
    ///
    /// These rules cannot be checked write by write: they span registers, or concern a reset
    /// value that has to be changed.
    pub(super) fn unfit_for_capture(&self, part: &Part) -> Option<(u8, &'static str)> {
        if let Some(address) = addresses().find(|&a| !self.reserved_bits_hold(part, a)) {
            return Some((address, "reserved bits are not as the datasheet asks"));
        }
        if self.htotal != self.written_htotal() {
            return Some((HTOTAL_MSB, "not latched by a write of the LSB"));
        }
        if self.is_set(WIDE_BUS) && self.get(HSOUT_WIDTH) < 2 {
            return Some((HSOUT_WIDTH.address, "the 48-bit bus needs at least 2"));
        }
        let zero_based = if self.is_set(YPBPR) {
            &ABLC_TARGET[1..2]
        } else {
            &ABLC_TARGET[..]
        };
        let negative = zero_based.iter().find(|&&target| self.signed(target) < 0);
        negative
            .filter(|_| !self.is_set(ABLC_OFF))
            .map(|target| (target.address, "the ABLC target is below code 0"))
    }
}
