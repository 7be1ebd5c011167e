// SPDX-License-Identifier: GPL-2.0

//! What the registers hold, and the names of the fields that the model acts on.

use super::maps::Map::{self, Csi, Hidden, Irq, User, User2, Vpp};

/// A map, an address in it, and a mask of adjacent bits.
#[derive(Clone, Copy)]
pub(super) struct Field(pub(super) Map, pub(super) u8, pub(super) u8);

/// The address of the page register, on every page.
pub(super) const PAGE: u8 = 0x0e;

// Arrays of two are for Cb and Cr, or for DIAG1 and DIAG2.
pub(super) const INSEL: Field = Field(User, 0x00, 0x1f);
pub(super) const VID_SEL: Field = Field(User, 0x02, 0xf0);
pub(super) const TOD: Field = Field(User, 0x03, 0x40);
pub(super) const RANGE: Field = Field(User, 0x04, 0x01);
/// Reserved in the manual. It is the bit that all scripts clear "to power the INTRQ pad".
pub(super) const INTRQ_PAD_OFF: Field = Field(User, 0x04, 0x20);
pub(super) const BT656_4: Field = Field(User, 0x04, 0x80);
pub(super) const AD_ENABLES: Field = Field(User, 0x07, 0xff);
pub(super) const CON: Field = Field(User, 0x08, 0xff);
pub(super) const BRI: Field = Field(User, 0x0a, 0xff);
pub(super) const HUE: Field = Field(User, 0x0b, 0xff);
pub(super) const DEF_VAL_EN: Field = Field(User, 0x0c, 0x01);
pub(super) const DEF_VAL_AUTO_EN: Field = Field(User, 0x0c, 0x02);
pub(super) const DEF_Y: Field = Field(User, 0x0c, 0xfc);
pub(super) const DEF_C: [Field; 2] = [Field(User, 0x0d, 0x0f), Field(User, 0x0d, 0xf0)];
pub(super) const PWRDWN: Field = Field(User, 0x0f, 0x20);
pub(super) const RESET: Field = Field(User, 0x0f, 0x80);
pub(super) const FREE_RUN_PAT_SEL: Field = Field(User, 0x14, 0x07);
pub(super) const TRI_LLC: Field = Field(User, 0x1d, 0x80);
pub(super) const SWPC: Field = Field(User, 0x27, 0x80);
pub(super) const CKE: Field = Field(User, 0x2b, 0x40);
pub(super) const CAGC: Field = Field(User, 0x2c, 0x03);
pub(super) const LAGC: Field = Field(User, 0x2c, 0x70);
pub(super) const CMG: [Field; 2] = [Field(User, 0x2d, 0x0f), Field(User, 0x2e, 0xff)];
pub(super) const LMG: [Field; 2] = [Field(User, 0x2f, 0x0f), Field(User, 0x30, 0xff)];
pub(super) const MUX_PDN_OVERRIDE: Field = Field(User, 0x3a, 0x01);
pub(super) const PWRDWN_MUX: [Field; 3] = [
    Field(User, 0x3a, 0x08),
    Field(User, 0x3a, 0x04),
    Field(User, 0x3a, 0x02),
];
pub(super) const CTI_EN: Field = Field(User, 0x4d, 0x01);
pub(super) const CIL: Field = Field(User, 0x51, 0x07);
pub(super) const COL: Field = Field(User, 0x51, 0x38);
pub(super) const SRLS: Field = Field(User, 0x51, 0x40);
pub(super) const FSCLE: Field = Field(User, 0x51, 0x80);
pub(super) const GPO: Field = Field(User, 0x59, 0x07);
pub(super) const GPO_ENABLE: Field = Field(User, 0x59, 0x10);
pub(super) const SLICE_LEVEL: [Field; 2] = [Field(User, 0x5d, 0x1c), Field(User, 0x5e, 0x1c)];
pub(super) const SLICER_PWRDN: [Field; 2] = [Field(User, 0x5d, 0x40), Field(User, 0x5e, 0x40)];
pub(super) const MUX0N: Field = Field(User, 0x60, 0x0f);
pub(super) const COMMON_MODE_CLAMPS: Field = Field(User, 0x60, 0xf0);
pub(super) const MUX: [Field; 3] = [
    Field(User, 0xc3, 0x0f),
    Field(User, 0xc3, 0xf0),
    Field(User, 0xc4, 0x0f),
];
pub(super) const MAN_MUX_EN: Field = Field(User, 0xc4, 0x80);
pub(super) const SD_OFF: [Field; 2] = [Field(User, 0xe1, 0xff), Field(User, 0xe2, 0xff)];
pub(super) const SD_SAT: [Field; 2] = [Field(User, 0xe3, 0xff), Field(User, 0xe4, 0xff)];
pub(super) const VS_COAST_MODE: Field = Field(User, 0xf9, 0x0c);
pub(super) const PEAKING_GAIN: Field = Field(User, 0xfb, 0xff);
pub(super) const VPP_ADDRESS: Field = Field(User, 0xfd, 0xfe);
pub(super) const CSI_ADDRESS: Field = Field(User, 0xfe, 0xfe);

pub(super) const INTRQ_OP_SEL: Field = Field(Irq, 0x40, 0x03);
pub(super) const MPU_STIM_INTRQ: Field = Field(Irq, 0x40, 0x04);
pub(super) const MV_INTRQ_SEL: Field = Field(Irq, 0x40, 0x30);
pub(super) const INTRQ_DUR_SEL: Field = Field(Irq, 0x40, 0xc0);

pub(super) const ACE_ENABLE: Field = Field(User2, 0x80, 0x80);
pub(super) const ACE_LUMA_GAIN: Field = Field(User2, 0x83, 0x1f);
pub(super) const ACE_CHROMA_GAIN: Field = Field(User2, 0x84, 0x0f);
pub(super) const ACE_GAMMA_GAIN: Field = Field(User2, 0x85, 0x0f);
pub(super) const BR_DITHER_MODE: Field = Field(User2, 0x92, 0x01);
pub(super) const FL_ENABLE: Field = Field(User2, 0xe0, 0x01);
/// Unnamed in the manual. Without it, fast lock overrides the manual luma gain.
pub(super) const FL_MANUAL_GAIN: Field = Field(User2, 0xe0, 0x04);

pub(super) const CLAMPS_RUN: Field = Field(Hidden, 0x9c, 0xff);
/// Scripts clear this bit together with setting [`FL_ENABLE`].
pub(super) const SLOW_SWITCH: Field = Field(Hidden, 0xd9, 0x80);

pub(super) const DEINT_RESET: Field = Field(Vpp, 0x41, 0x01);
pub(super) const DEINT_ENABLE: Field = Field(Vpp, 0x55, 0x80);

pub(super) const CSITX_PWRDN: Field = Field(Csi, 0x00, 0x80);
/// ESC_MODE_EN and ESC_XSHUTDOWN, of the data lane and of the clock lane.
pub(super) const ESCAPE: [Field; 2] = [Field(Csi, 0x26, 0xc0), Field(Csi, 0x26, 0x30)];
/// DPHY_PWDN_OVERRIDE and DPHY_PWDN.
pub(super) const DPHY_POWER: Field = Field(Csi, 0xde, 0x03);

/// The bits that have no reset value, and keep what was written last (UG-637, "Reset").
const SURVIVORS: [Field; 5] = [LMG[0], LMG[1], MUX[0], MUX[1], MUX[2]];

impl Field {
    pub(super) fn of(self, value: u8) -> u8 {
        (value & self.2) >> self.2.trailing_zeros()
    }
}

pub(super) struct Registers([[u8; 256]; Map::ALL.len()]);

impl Registers {
    pub(super) fn new() -> Self {
        let mut registers = Self([[0; 256]; Map::ALL.len()]);
        registers.lose_all();
        registers
    }

    pub(super) fn lose_all(&mut self) {
        for map in Map::ALL {
            for register in map.writable() {
                self.write(map, register.address, register.reset);
            }
        }
    }

    pub(super) fn reset(&mut self) {
        let kept = SURVIVORS.map(|Field(map, address, mask)| self.read(map, address) & mask);
        self.lose_all();
        for (Field(map, address, _), bits) in SURVIVORS.into_iter().zip(kept) {
            self.write(map, address, self.read(map, address) | bits);
        }
    }

    pub(super) fn read(&self, map: Map, address: u8) -> u8 {
        self.0[map as usize][usize::from(address)]
    }

    pub(super) fn write(&mut self, map: Map, address: u8, value: u8) {
        self.0[map as usize][usize::from(address)] = value;
    }

    pub(super) fn get(&self, field: Field) -> u8 {
        field.of(self.read(field.0, field.1))
    }

    pub(super) fn is_set(&self, field: Field) -> bool {
        self.get(field) != 0
    }

    /// A gain: its high nibble, then its low byte.
    pub(super) fn word(&self, fields: [Field; 2]) -> u16 {
        u16::from_be_bytes(fields.map(|field| self.get(field)))
    }

    /// The map behind the main address.
    pub(super) fn page(&self) -> Map {
        match self.read(User, PAGE) >> 5 {
            0 => User,
            1 => Irq,
            2 | 3 => User2,
            _ => Hidden,
        }
    }
}
