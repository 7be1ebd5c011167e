// SPDX-License-Identifier: GPL-2.0

//! TV standards, and the raster that the chip sends for each.

use kernel::time::Delta;
use v4l2::{uapi, StdId};

/// Samples in a line, whatever the standard.
pub(crate) const WIDTH: u32 = 720;

/// Pixels in a second, without and with the deinterlacer.
pub(crate) const PIXEL_RATES: [i64; 2] = [13_500_000, 27_000_000];
/// The CSI-2 clock for each: 16 bits a pixel, on both edges of one lane.
pub(crate) static LINK_FREQUENCIES_HZ: [i64; 2] = [PIXEL_RATES[0] * 8, PIXEL_RATES[1] * 8];

/// Every standard that the chip decodes.
pub(crate) const SUPPORTED: StdId = uapi::V4L2_STD_525_60 | uapi::V4L2_STD_625_50;

/// The two line and field rates.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Rate {
    Hz50,
    Hz60,
}

impl Rate {
    pub(crate) const fn standards(self) -> StdId {
        match self {
            Self::Hz50 => uapi::V4L2_STD_625_50,
            Self::Hz60 => uapi::V4L2_STD_525_60,
        }
    }

    pub(crate) const fn field_period(self) -> Delta {
        match self {
            Self::Hz50 => Delta::from_micros(20_000),
            Self::Hz60 => Delta::from_micros(16_683),
        }
    }
}

/// Each `VID_SEL` code with the standards that it decodes, in order of preference.
const VID_SEL: [(u8, StdId); 9] = [
    (0x8, uapi::V4L2_STD_PAL),
    (0x5, uapi::V4L2_STD_NTSC_M | uapi::V4L2_STD_NTSC_M_KR),
    (0x4, uapi::V4L2_STD_NTSC_M_JP),
    (0xe, uapi::V4L2_STD_SECAM),
    (0xc, uapi::V4L2_STD_PAL_Nc),
    (0x9, uapi::V4L2_STD_PAL_N),
    (0xb, uapi::V4L2_STD_PAL_M),
    (0x6, uapi::V4L2_STD_PAL_60),
    (0x7, uapi::V4L2_STD_NTSC_443),
];

/// A standard that the decoder can be set to.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Standard {
    id: StdId,
    code: u8,
}

impl Standard {
    pub(crate) const NTSC: Self = Self {
        id: uapi::V4L2_STD_NTSC,
        code: 0x5,
    };

    /// The preferred standard of a set.
    pub(crate) fn choose(set: StdId) -> Option<Self> {
        let &(code, decoded) = VID_SEL.iter().find(|(_, decoded)| set & decoded != 0)?;
        // Applications expect to read `V4L2_STD_NTSC` back, although it includes NTSC-J.
        let family = if code == Self::NTSC.code {
            uapi::V4L2_STD_NTSC
        } else {
            decoded
        };
        let id = set & family;
        Some(Self { id, code })
    }

    pub(crate) const fn id(self) -> StdId {
        self.id
    }

    /// The value of `VID_SEL`.
    pub(crate) const fn code(self) -> u8 {
        self.code
    }

    pub(crate) const fn rate(self) -> Rate {
        if self.id & uapi::V4L2_STD_525_60 != 0 {
            Rate::Hz60
        } else {
            Rate::Hz50
        }
    }
}

/// The standards that a value of `AD_RESULT` stands for.
pub(crate) const fn detected(ad_result: u8) -> StdId {
    match ad_result {
        0 => uapi::V4L2_STD_NTSC,
        1 => uapi::V4L2_STD_NTSC_443,
        2 => uapi::V4L2_STD_PAL_M,
        3 => uapi::V4L2_STD_PAL_60,
        4 => uapi::V4L2_STD_PAL,
        5 => uapi::V4L2_STD_SECAM,
        6 => uapi::V4L2_STD_PAL_Nc,
        // SECAM at 525 lines, for which V4L2 has no name.
        _ => uapi::V4L2_STD_525_60,
    }
}

/// What the chip sends.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Raster {
    pub(crate) rate: Rate,
    /// One frame for each input field, rather than the fields themselves.
    pub(crate) deinterlaced: bool,
    pub(crate) bt656_4: bool,
}

impl Raster {
    fn per_buffer(self, frame_lines: u32) -> u32 {
        if self.deinterlaced {
            frame_lines
        } else {
            frame_lines.div_ceil(2)
        }
    }

    /// Lines in a frame, or in the longer field. No mode sends just 480 (UG-637, page 51).
    pub(crate) fn height(self) -> u32 {
        self.per_buffer(match (self.rate, self.bt656_4) {
            (Rate::Hz50, _) => 576,
            (Rate::Hz60, false) => 507,
            (Rate::Hz60, true) => 487,
        })
    }

    /// How many of those, the last ones, hold picture.
    pub(crate) fn picture_height(self) -> u32 {
        self.per_buffer(match self.rate {
            Rate::Hz50 => 576,
            Rate::Hz60 => 480,
        })
    }

    /// Seconds from one frame to the next, as a fraction.
    pub(crate) fn frame_interval(self) -> (u32, u32) {
        let (seconds, frames) = match self.rate {
            Rate::Hz50 => (1, 25),
            Rate::Hz60 => (1001, 30_000),
        };
        (seconds, frames << u32::from(self.deinterlaced))
    }

    pub(crate) fn pixel_rate(self) -> i64 {
        PIXEL_RATES[usize::from(self.deinterlaced)]
    }

    pub(crate) fn link_frequency_hz(self) -> i64 {
        LINK_FREQUENCIES_HZ[usize::from(self.deinterlaced)]
    }
}
