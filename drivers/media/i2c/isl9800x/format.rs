// SPDX-License-Identifier: GPL-2.0

//! The output as V4L2 describes it: bus codes, colorimetry and the bus's signals.

use v4l2::{
    format::{Format, Size},
    fwnode::{BusConfig, BusType},
    uapi::*,
};

use crate::{
    mode::Mode,
    settings::Encoding,
    wiring::{DataBus, Wiring},
};

/// What the board's data lines can carry.
pub(crate) fn encodings(wiring: &Wiring) -> &'static [Encoding] {
    match wiring.bus {
        DataBus::Bits16 => &[Encoding::Yuv422],
        _ => &[Encoding::Rgb, Encoding::Yuv444, Encoding::Yuv422],
    }
}

pub(crate) fn code(encoding: Encoding) -> u32 {
    match encoding {
        Encoding::Rgb => MEDIA_BUS_FMT_RGB888_1X24,
        Encoding::Yuv444 => MEDIA_BUS_FMT_YUV8_1X24,
        Encoding::Yuv422 => MEDIA_BUS_FMT_UYVY8_1X16,
    }
}

/// The encoding with the bus code `wanted`, if the board can carry it.
pub(crate) fn encoding(wiring: &Wiring, wanted: u32) -> Option<Encoding> {
    let mut offered = encodings(wiring).iter().copied();
    offered.find(|&encoding| code(encoding) == wanted)
}

pub(crate) fn default_encoding(wiring: &Wiring) -> Encoding {
    encoding(wiring, code(Encoding::Rgb)).unwrap_or(Encoding::Yuv422)
}

/// The active part of a frame, or of a field if the mode is interlaced.
pub(crate) fn size(mode: &Mode) -> Size {
    let timings = mode.timings();
    Size {
        width: timings.width,
        height: timings.height >> u32::from(timings.interlaced),
    }
}

pub(crate) fn format(mode: &Mode, encoding: Encoding) -> Format {
    let timings = mode.timings();
    let is_video = encoding != Encoding::Rgb || timings.flags & V4L2_DV_FL_IS_CE_VIDEO != 0;
    let (colorspace, ycbcr_enc, xfer_func) = if !is_video {
        (
            V4L2_COLORSPACE_SRGB,
            V4L2_YCBCR_ENC_601,
            V4L2_XFER_FUNC_SRGB,
        )
    } else if mode.is_sdtv() {
        (
            V4L2_COLORSPACE_SMPTE170M,
            V4L2_YCBCR_ENC_601,
            V4L2_XFER_FUNC_709,
        )
    } else {
        (
            V4L2_COLORSPACE_REC709,
            V4L2_YCBCR_ENC_709,
            V4L2_XFER_FUNC_709,
        )
    };

    Format {
        size: size(mode),
        code: code(encoding),
        field: match timings.interlaced {
            true => V4L2_FIELD_ALTERNATE,
            false => V4L2_FIELD_NONE,
        },
        colorspace,
        ycbcr_enc,
        // Black is code 0 and 0.7 V is code 255, whatever the source.
        quantization: V4L2_QUANTIZATION_FULL_RANGE,
        xfer_func,
    }
}

pub(crate) fn bus_config(wiring: &Wiring) -> BusConfig {
    let hsync = match wiring.hsout_active_low {
        true => V4L2_MBUS_HSYNC_ACTIVE_LOW,
        false => V4L2_MBUS_HSYNC_ACTIVE_HIGH,
    };
    let vsync = match wiring.vsout_active_low {
        true => V4L2_MBUS_VSYNC_ACTIVE_LOW,
        false => V4L2_MBUS_VSYNC_ACTIVE_HIGH,
    };
    let clock = match wiring.sample_on_falling_edge {
        true => V4L2_MBUS_PCLK_SAMPLE_FALLING,
        false => V4L2_MBUS_PCLK_SAMPLE_RISING,
    };

    BusConfig {
        bus_type: BusType::Parallel,
        flags: V4L2_MBUS_MASTER | V4L2_MBUS_DATA_ACTIVE_HIGH | hsync | vsync | clock,
        width: match wiring.bus {
            DataBus::Bits16 => 16,
            DataBus::Bits24 => 24,
            DataBus::Bits48 { .. } => 48,
        },
        link_frequency_hz: 0,
    }
}
