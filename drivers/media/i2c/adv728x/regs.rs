// SPDX-License-Identifier: GPL-2.0

//! Register maps, addresses and fields.
//!
//! Names follow ADI's hardware manual UG-637. A `RESET` or `BASE` value carries the reserved
//! bits that every write has to keep.

use kernel::bitfield;

/// A set of 256 registers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Map {
    User,
    Interrupt,
    User2,
    /// Not in the manual, but ADI's scripts write to it.
    Hidden,
    Vpp,
    Csi,
}

/// One of the chip's three I2C addresses.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Address {
    Main,
    Vpp,
    Csi,
}

impl Map {
    pub(crate) const ALL: [Self; 6] = [
        Self::User,
        Self::Interrupt,
        Self::User2,
        Self::Hidden,
        Self::Vpp,
        Self::Csi,
    ];

    /// Where the map answers and, on the main address, the value of [`PAGE`] that selects it.
    pub(crate) const fn location(self) -> (Address, Option<u8>) {
        match self {
            Self::User => (Address::Main, Some(0x00)),
            Self::Interrupt => (Address::Main, Some(0x20)),
            Self::User2 => (Address::Main, Some(0x40)),
            Self::Hidden => (Address::Main, Some(0x80)),
            Self::Vpp => (Address::Vpp, None),
            Self::Csi => (Address::Csi, None),
        }
    }
}

/// Selects a map of the main address. It is present in all of them.
pub(crate) const PAGE: u8 = 0x0e;
/// The bits of [`PAGE`] that can be set.
pub(crate) const PAGE_BITS: u8 = 0xe0;

/// Addresses in [`Map::User`].
pub(crate) mod user {
    pub(crate) const INSEL: u8 = 0x00;
    pub(crate) const VIDEO_SELECT: u8 = 0x02;
    pub(crate) const OUTPUT: u8 = 0x03;
    pub(crate) const EXTENDED_OUTPUT: u8 = 0x04;
    pub(crate) const CONTRAST: u8 = 0x08;
    pub(crate) const BRIGHTNESS: u8 = 0x0a;
    pub(crate) const HUE: u8 = 0x0b;
    pub(crate) const FREE_RUN: u8 = 0x0c;
    pub(crate) const FREE_RUN_CHROMA: u8 = 0x0d;
    pub(crate) const POWER: u8 = 0x0f;
    pub(crate) const STATUS1: u8 = 0x10;
    /// Write only: a read of this address gives [`super::Status3`].
    pub(crate) const CRYSTAL: u8 = 0x13;
    pub(crate) const CLAMP: u8 = 0x14;
    pub(crate) const SHAPING: u8 = 0x17;
    pub(crate) const CLOCK_OUTPUT: u8 = 0x1d;
    pub(crate) const MISC_GAIN: u8 = 0x2b;
    pub(crate) const GAIN_MODE: u8 = 0x2c;
    /// Two registers. A write sets the manual gain, a read gives the gain in use.
    pub(crate) const CHROMA_GAIN: u8 = 0x2d;
    /// As [`CHROMA_GAIN`].
    pub(crate) const LUMA_GAIN: u8 = 0x2f;
    pub(crate) const POLARITY: u8 = 0x37;
    pub(crate) const COMB_NTSC: u8 = 0x38;
    pub(crate) const COMB_PAL: u8 = 0x39;
    pub(crate) const COLOR_KILL: u8 = 0x3d;
    pub(crate) const ENHANCE: u8 = 0x4d;
    pub(crate) const CTI_THRESHOLD: u8 = 0x4e;
    pub(crate) const NOISE_THRESHOLD: u8 = 0x50;
    pub(crate) const GPO: u8 = 0x59;
    pub(crate) const DIAG1: u8 = 0x5d;
    pub(crate) const DIAG2: u8 = 0x5e;
    pub(crate) const MUX1: u8 = 0xc3;
    pub(crate) const MUX2: u8 = 0xc4;
    pub(crate) const OFFSET_CB: u8 = 0xe1;
    pub(crate) const OFFSET_CR: u8 = 0xe2;
    pub(crate) const SATURATION_CB: u8 = 0xe3;
    pub(crate) const SATURATION_CR: u8 = 0xe4;
    pub(crate) const DRIVE: u8 = 0xf4;
    pub(crate) const PEAKING: u8 = 0xfb;
    pub(crate) const VPP_ADDRESS: u8 = 0xfd;
    pub(crate) const CSI_ADDRESS: u8 = 0xfe;
}

/// Addresses in [`Map::Interrupt`].
pub(crate) mod interrupt {
    pub(crate) const CONFIG: u8 = 0x40;
    /// INTRQ is active low, and held until every cause is cleared.
    pub(crate) const CONFIG_HELD_LOW: u8 = 0xd1;
    pub(crate) const RAW_FIELD: u8 = 0x45;
    pub(crate) const RAW_LOCK: u8 = 0x49;

    /// Three registers that share a layout, and the bits that the driver uses in them.
    #[derive(Clone, Copy)]
    pub(crate) struct Group {
        pub(crate) status: u8,
        pub(crate) clear: u8,
        pub(crate) mask: u8,
        pub(crate) bits: u8,
    }

    impl Group {
        const fn at(status: u8, bits: u8) -> Self {
            Self {
                status,
                clear: status + 1,
                mask: status + 2,
                bits,
            }
        }
    }

    /// Lock gained, lock lost.
    pub(crate) const LOCK: Group = Group::at(0x42, 0x03);
    /// `AD_RESULT` changed.
    pub(crate) const STANDARD: Group = Group::at(0x4a, 0x08);
    /// See [`super::Shorts`].
    pub(crate) const DIAG: Group = Group::at(0x53, 0x0a);
}

/// Addresses in [`Map::User2`].
pub(crate) mod user2 {
    pub(crate) const ACE: u8 = 0x80;
    pub(crate) const ACE_LUMA: u8 = 0x83;
    pub(crate) const ACE_CHROMA: u8 = 0x84;
    pub(crate) const ACE_GAMMA: u8 = 0x85;
    pub(crate) const DITHER: u8 = 0x92;
    pub(crate) const FAST_LOCK: u8 = 0xe0;
}

/// Addresses in [`Map::Csi`].
pub(crate) mod csi {
    pub(crate) const TRANSMITTER: u8 = 0x00;
    pub(crate) const TRANSMITTER_OFF: u8 = 0x80;
    pub(crate) const TRANSMITTER_ON: u8 = 0x00;
    /// Manual control of the lanes' ultra-low power state.
    pub(crate) const ESCAPE: u8 = 0x26;
    pub(crate) const ESCAPE_RESET: u8 = 0x50;
    /// Both lanes into that state and half way out again, which is LP-11 (UG-637, tables 89 to 92).
    /// The reset value is the rest of the way.
    pub(crate) const ESCAPE_HOLD: [u8; 3] = [0x00, 0xa0, 0xf0];
}

bitfield! {
    /// [`user::VIDEO_SELECT`].
    pub(crate) struct VideoSelect(u8) {
        /// The standard to decode; 0 detects it.
        7:4 standard;
    }
}

bitfield! {
    /// [`user::OUTPUT`].
    pub(crate) struct Output(u8) {
        /// The pixel bus is high impedance.
        6:6 tristate => bool;
    }
}

bitfield! {
    /// [`user::EXTENDED_OUTPUT`].
    pub(crate) struct ExtendedOutput(u8) {
        /// Blank as BT.656-4 does rather than -3. It changes the 60 Hz line count on CSI-2 too.
        7:7 bt656_4 => bool;
    }
}

bitfield! {
    /// [`user::FREE_RUN`].
    pub(crate) struct FreeRun(u8) {
        /// The upper six bits of the free-run luma.
        7:2 luma;
        /// Free run whether or not there is a signal.
        0:0 forced => bool;
    }
}

bitfield! {
    /// [`user::FREE_RUN_CHROMA`].
    pub(crate) struct FreeRunChroma(u8) {
        /// The upper four bits of Cr.
        7:4 cr;
        /// The upper four bits of Cb.
        3:0 cb;
    }
}

bitfield! {
    /// [`user::POWER`].
    pub(crate) struct Power(u8) {
        /// Resets every register. The chip does not acknowledge this write.
        7:7 reset => bool;
        /// Stops the decoder. Registers are kept and can be written.
        5:5 down => bool;
    }
}

bitfield! {
    /// [`user::STATUS1`]. Reading it clears `lost_lock`.
    pub(crate) struct Status1(u8) {
        /// The colour killer is acting.
        7:7 color_killed => bool;
        /// `AD_RESULT`.
        6:4 detected;
        /// The colour subcarrier is locked.
        2:2 color_lock => bool;
        /// Lock was lost since the previous read.
        1:1 lost_lock => bool;
        /// The decoder is locked.
        0:0 in_lock => bool;
    }
}

bitfield! {
    /// User register 0x12.
    pub(crate) struct Status2(u8) {
        /// The subcarrier frequency is off standard.
        5:5 odd_subcarrier => bool;
        /// The line length is off standard.
        4:4 odd_line_length => bool;
        /// Macrovision AGC pulses.
        3:3 agc_pulses => bool;
        /// Macrovision pseudo syncs.
        2:2 pseudo_syncs => bool;
        /// Macrovision colour stripes.
        0:0 color_stripes => bool;
    }
}

bitfield! {
    /// User register 0x13, when read.
    pub(crate) struct Status3(u8) {
        /// A sequence of odd and even fields was found.
        6:6 interlaced => bool;
        /// The field length fits the standard being decoded.
        5:5 standard_field_length => bool;
        /// The output is the free-run picture.
        4:4 free_running => bool;
        /// Horizontal lock, unfiltered.
        0:0 line_lock => bool;
    }
}

bitfield! {
    /// [`user::CRYSTAL`].
    pub(crate) struct Crystal(u8) {
        /// An oscillator drives XTALP, so the crystal amplifier is off.
        2:2 oscillator => bool;
    }
}

bitfield! {
    /// [`user::CLAMP`]. Bit 4, set at reset, keeps the input clamps on.
    pub(crate) struct Clamp(u8) {
        /// The picture shown in free run.
        2:0 pattern;
    }
}

bitfield! {
    /// [`user::CLOCK_OUTPUT`].
    pub(crate) struct ClockOutput(u8) {
        /// The LLC pin is high impedance.
        7:7 tristate => bool;
    }
}

bitfield! {
    /// [`user::MISC_GAIN`].
    pub(crate) struct MiscGain(u8) {
        /// Remove the colour when the burst is weak.
        6:6 color_killer => bool;
    }
}

bitfield! {
    /// [`user::GAIN_MODE`]. Of the modes, 0 (manual) and 2 (automatic) are used.
    pub(crate) struct GainMode(u8) {
        /// The luma gain follows the sync depth and the peak white.
        5:5 luma_automatic => bool;
        /// The chroma gain follows the burst.
        1:1 chroma_automatic => bool;
    }
}

bitfield! {
    /// [`user::CHROMA_GAIN`] or [`user::LUMA_GAIN`], first register in the upper byte.
    pub(crate) struct Gain(u16) {
        /// The gain.
        11:0 value;
    }
}

bitfield! {
    /// [`user::POLARITY`].
    pub(crate) struct Polarity(u8) {
        /// LLC is not inverted.
        0:0 normal_clock => bool;
    }
}

bitfield! {
    /// [`user::COMB_NTSC`] or [`user::COMB_PAL`]. Modes 0 (adaptive) and 4 (off) are used.
    pub(crate) struct Comb(u8) {
        /// No chroma comb.
        5:5 chroma_off => bool;
        /// No luma comb.
        2:2 luma_off => bool;
    }
}

bitfield! {
    /// [`user::COLOR_KILL`].
    pub(crate) struct ColorKill(u8) {
        /// The burst level below which the colour goes. 7 is forbidden.
        6:4 threshold;
    }
}

bitfield! {
    /// [`user::ENHANCE`].
    pub(crate) struct Enhance(u8) {
        /// Luma noise reduction.
        5:5 noise_reduction => bool;
        /// Chroma transient improvement.
        0:0 cti => bool;
    }
}

bitfield! {
    /// [`user::GPO`].
    pub(crate) struct Gpo(u8) {
        /// Drive all three pins.
        4:4 enabled => bool;
        /// A bit for each pin.
        2:0 levels;
    }
}

bitfield! {
    /// [`user::DIAG1`] or [`user::DIAG2`].
    pub(crate) struct Slicer(u8) {
        /// The comparator is off.
        6:6 down => bool;
        /// It trips at 75 mV plus 150 mV a step.
        4:2 level;
    }
}

bitfield! {
    /// [`user::MUX2`].
    pub(crate) struct Mux2(u8) {
        /// [`user::MUX1`] and this register choose the pins, not INSEL.
        7:7 manual => bool;
    }
}

bitfield! {
    /// [`user::DRIVE`]. Strengths 0 to 3 are 1x to 4x.
    pub(crate) struct Drive(u8) {
        /// The pixel bus.
        5:4 data;
        /// The LLC pin.
        3:2 clock;
    }
}

bitfield! {
    /// [`interrupt::RAW_FIELD`].
    pub(crate) struct RawField(u8) {
        /// The second field of a frame is being decoded.
        4:4 even => bool;
    }
}

bitfield! {
    /// [`interrupt::RAW_LOCK`].
    pub(crate) struct RawLock(u8) {
        /// Horizontal lock.
        2:2 line => bool;
        /// Vertical lock.
        1:1 field => bool;
    }
}

bitfield! {
    /// The registers of [`interrupt::DIAG`].
    pub(crate) struct Shorts(u8) {
        /// DIAG2 was above its slice level.
        3:3 diag2 => bool;
        /// DIAG1 was above its slice level.
        1:1 diag1 => bool;
    }
}

bitfield! {
    /// [`user2::ACE`].
    pub(crate) struct Ace(u8) {
        /// Adaptive contrast enhancement.
        7:7 enabled => bool;
    }
}

bitfield! {
    /// [`user2::ACE_LUMA`].
    pub(crate) struct AceLuma(u8) {
        /// How far the contrast is stretched.
        4:0 gain;
    }
}

bitfield! {
    /// [`user2::ACE_CHROMA`].
    pub(crate) struct AceChroma(u8) {
        /// The limit of the saturation boost.
        7:4 max;
        /// How far the saturation is raised.
        3:0 gain;
    }
}

bitfield! {
    /// [`user2::ACE_GAMMA`].
    pub(crate) struct AceGamma(u8) {
        /// How fast ACE follows the picture.
        7:4 speed;
        /// The share of gamma correction.
        3:0 gain;
    }
}

bitfield! {
    /// [`user2::DITHER`].
    pub(crate) struct Dither(u8) {
        /// Dither the output down to six bits.
        0:0 enabled => bool;
    }
}

bitfield! {
    /// [`user2::FAST_LOCK`].
    pub(crate) struct FastLock(u8) {
        /// Without this, fast lock ignores a manual luma gain.
        2:2 manual_gain => bool;
        /// Fast lock.
        0:0 enabled => bool;
    }
}

macro_rules! base_values {
    ($($register:ident::$name:ident = $value:literal,)*) => {
        $(impl $register {
            pub(crate) const $name: Self = Self::from_raw($value);
        })*
    };
}

base_values! {
    VideoSelect::AUTODETECT = 0x04,
    Output::PARALLEL = 0x0c,
    Output::CSI2 = 0x4e,
    ExtendedOutput::RESET = 0x35,
    ExtendedOutput::PARALLEL = 0x07,
    ExtendedOutput::CSI2 = 0x57,
    FreeRun::RESET = 0x36,
    FreeRunChroma::RESET = 0x7c,
    FreeRunChroma::GREY = 0x88,
    Power::UP = 0x00,
    Crystal::BASE = 0x00,
    Clamp::RESET = 0x10,
    ClockOutput::RESET = 0xc0,
    MiscGain::RESET = 0xe1,
    GainMode::RESET = 0xae,
    Gain::NOMINAL_CHROMA = 0xf400,
    Gain::NOMINAL_LUMA = 0xf5e2,
    Comb::NTSC = 0x80,
    Comb::PAL = 0xc0,
    ColorKill::RESET = 0x22,
    Enhance::RESET = 0xef,
    Gpo::RESET = 0x00,
    Slicer::RESET = 0x6d,
    Drive::RESET = 0x15,
    Shorts::NONE = 0x00,
    Ace::RESET = 0x00,
    AceLuma::RESET = 0x0d,
    AceChroma::RESET = 0x88,
    AceGamma::RESET = 0xf8,
    Dither::OFF = 0x06,
    FastLock::RESET = 0x00,
}

/// The documented reset values of the registers that the driver sets in `map`.
///
/// They spare the writes that would change nothing after a reset. A register whose reset value
/// is not documented is left out, and so is always written.
pub(crate) fn reset_values(map: Map) -> &'static [(u8, u8)] {
    match map {
        Map::User => &[
            (user::INSEL, 0x0e),
            (user::VIDEO_SELECT, 0x04),
            (user::OUTPUT, 0x4c),
            (user::EXTENDED_OUTPUT, 0x35),
            (user::CONTRAST, 0x80),
            (user::BRIGHTNESS, 0x00),
            (user::HUE, 0x00),
            (user::FREE_RUN, 0x36),
            (user::FREE_RUN_CHROMA, 0x7c),
            (user::POWER, 0x20),
            (user::CLAMP, 0x10),
            (user::SHAPING, 0x01),
            (user::CLOCK_OUTPUT, 0xc0),
            (user::MISC_GAIN, 0xe1),
            (user::GAIN_MODE, 0xae),
            (user::CHROMA_GAIN, 0xf4),
            (user::CHROMA_GAIN + 1, 0x00),
            (user::COMB_NTSC, 0x80),
            (user::COMB_PAL, 0xc0),
            (user::COLOR_KILL, 0x22),
            (user::ENHANCE, 0xef),
            (user::CTI_THRESHOLD, 0x08),
            (user::NOISE_THRESHOLD, 0x08),
            (user::GPO, 0x00),
            (user::DIAG1, 0x6d),
            (user::DIAG2, 0x6d),
            (0x60, 0x10),
            (user::OFFSET_CB, 0x80),
            (user::OFFSET_CR, 0x80),
            (user::SATURATION_CB, 0x80),
            (user::SATURATION_CR, 0x80),
            (user::DRIVE, 0x15),
            (user::PEAKING, 0x40),
        ],
        Map::User2 => &[
            (user2::ACE, 0x00),
            (user2::ACE_LUMA, 0x0d),
            (user2::ACE_CHROMA, 0x88),
            (user2::ACE_GAMMA, 0xf8),
            (user2::FAST_LOCK, 0x00),
        ],
        Map::Vpp => &[(0x55, 0x00), (0x5b, 0x80)],
        Map::Csi => &[
            (csi::TRANSMITTER, csi::TRANSMITTER_OFF),
            (0x01, 0x18),
            (0x02, 0x18),
            (0x03, 0x30),
            (0x04, 0x20),
            (0x05, 0x28),
            (0x06, 0x40),
            (0x07, 0x58),
            (0x08, 0x30),
            (csi::ESCAPE, csi::ESCAPE_RESET),
        ],
        Map::Interrupt | Map::Hidden => &[],
    }
}
