// SPDX-License-Identifier: GPL-2.0

//! From the kernel's structures with unions to plain ones, and back.

use crate::timings::Timings;
use v4l2r::bindings::*;
use v4l2r::QueueType;

macro_rules! convert_timings {
    ($($field:ident)*) => {
        impl From<v4l2_dv_timings> for Timings {
            fn from(timings: v4l2_dv_timings) -> Self {
                // SAFETY: The union's members are integers, and each is as long as `bt` or longer.
                let bt = unsafe { timings.__bindgen_anon_1.bt };
                Self { $($field: bt.$field),* }
            }
        }

        impl From<Timings> for v4l2_dv_timings {
            fn from(timings: Timings) -> Self {
                let mut all = Self { type_: V4L2_DV_BT_656_1120, ..Default::default() };
                all.__bindgen_anon_1.bt = v4l2_bt_timings {
                    $($field: timings.$field,)*
                    ..Default::default()
                };
                all
            }
        }
    };
}

convert_timings! {
    width height interlaced polarities pixelclock hfrontporch hsync hbackporch vfrontporch vsync
    vbackporch il_vfrontporch il_vsync il_vbackporch standards flags picture_aspect cea861_vic
    hdmi_vic
}

/// The format of a capture node, single-planar or multi-planar with one plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Format {
    pub width: u32,
    pub height: u32,
    pub pixelformat: u32,
    pub field: u32,
    pub bytesperline: u32,
    pub sizeimage: u32,
    pub colorspace: u32,
    pub ycbcr_enc: u32,
    pub quantization: u32,
    pub xfer_func: u32,
}

impl From<v4l2_format> for Format {
    fn from(format: v4l2_format) -> Self {
        macro_rules! read {
            ($member:ident $($plane:tt)*) => {{
                // SAFETY: `type_` names the member that was filled in.
                let pix = unsafe { format.fmt.$member };
                Self {
                    width: pix.width,
                    height: pix.height,
                    pixelformat: pix.pixelformat,
                    field: pix.field,
                    bytesperline: pix $($plane)*.bytesperline,
                    sizeimage: pix $($plane)*.sizeimage,
                    colorspace: pix.colorspace,
                    // SAFETY: The union's two members are integers of one size.
                    ycbcr_enc: unsafe { pix.__bindgen_anon_1.ycbcr_enc }.into(),
                    quantization: pix.quantization.into(),
                    xfer_func: pix.xfer_func.into(),
                }
            }};
        }
        match format.type_ == QueueType::VideoCaptureMplane as u32 {
            true => read!(pix_mp.plane_fmt[0]),
            false => read!(pix),
        }
    }
}

/// Asks for a size, a pixel format and a field order, and leaves the rest to the driver.
pub fn request(queue: QueueType, wanted: &Format) -> v4l2_format {
    macro_rules! fill {
        ($structure:ident) => {
            $structure {
                width: wanted.width,
                height: wanted.height,
                pixelformat: wanted.pixelformat,
                field: wanted.field,
                ..Default::default()
            }
        };
    }
    let mut format = v4l2_format {
        type_: queue as u32,
        ..Default::default()
    };
    match queue.is_multiplanar() {
        true => format.fmt.pix_mp = fill!(v4l2_pix_format_mplane),
        false => format.fmt.pix = fill!(v4l2_pix_format),
    }
    format
}

/// The simulated board has no multi-planar receiver. The offsets are those of `videodev2.h`.
#[test]
fn both_kinds_of_node_give_the_same_format() {
    let wanted = Format {
        width: 720,
        height: 288,
        pixelformat: u32::from_le_bytes(*b"UYVY"),
        field: 7,
        ..Default::default()
    };
    let granted = Format {
        bytesperline: 96,
        colorspace: 3,
        ycbcr_enc: 2,
        quantization: 1,
        ..wanted
    };
    for (queue, offsets) in [
        (QueueType::VideoCapture, [16, 24, 36, 40]),
        (QueueType::VideoCaptureMplane, [24, 16, 182, 183]),
    ] {
        let mut format = request(queue, &wanted);
        for (offset, value) in offsets.into_iter().zip([96, 3, 2, 1]) {
            // SAFETY: Writing an integer into a union of integers.
            unsafe { format.fmt.raw_data[offset] = value };
        }
        assert_eq!(Format::from(format), granted);
    }
}
