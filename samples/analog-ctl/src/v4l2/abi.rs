// SPDX-License-Identifier: GPL-2.0

//! Layouts and request numbers of `videodev2.h`, `v4l2-subdev.h` and `media.h`.

use crate::timings::Timings;
use libc::{_IOR, _IOW, _IOWR};
use std::marker::PhantomData;

/// An ioctl whose argument is a `T`, for which every bit pattern is valid.
pub struct Request<T>(pub libc::Ioctl, PhantomData<T>);

macro_rules! requests {
    ($($name:ident = $direction:ident($group:literal, $number:literal, $type:ty);)*) => {
        $(pub const $name: Request<$type> =
            Request($direction::<$type>($group as u32, $number), PhantomData);)*

        /// A request's number holds the size of its argument, so this checks the layouts too.
        #[test]
        fn requests_equal_those_of_the_kernel_headers() {
            $(assert_eq!($name.0 as u32, linux_raw_sys::ioctl::$name, stringify!($name));)*
        }
    };
}

requests! {
    VIDIOC_QUERYCAP = _IOR('V', 0, Capability);
    VIDIOC_ENUM_FMT = _IOWR('V', 2, FormatDescription);
    VIDIOC_G_FMT = _IOWR('V', 4, Format);
    VIDIOC_S_FMT = _IOWR('V', 5, Format);
    VIDIOC_REQBUFS = _IOWR('V', 8, RequestBuffers);
    VIDIOC_QUERYBUF = _IOWR('V', 9, Buffer);
    VIDIOC_QBUF = _IOWR('V', 15, Buffer);
    VIDIOC_DQBUF = _IOWR('V', 17, Buffer);
    VIDIOC_STREAMON = _IOW('V', 18, u32);
    VIDIOC_STREAMOFF = _IOW('V', 19, u32);
    VIDIOC_G_STD = _IOR('V', 23, u64);
    VIDIOC_S_STD = _IOW('V', 24, u64);
    VIDIOC_G_CTRL = _IOWR('V', 27, Control);
    VIDIOC_S_CTRL = _IOWR('V', 28, Control);
    VIDIOC_QUERYCTRL = _IOWR('V', 36, QueryControl);
    VIDIOC_QUERYSTD = _IOR('V', 63, u64);
    VIDIOC_S_DV_TIMINGS = _IOWR('V', 87, DvTimings);
    VIDIOC_G_DV_TIMINGS = _IOWR('V', 88, DvTimings);
    VIDIOC_DQEVENT = _IOR('V', 89, Event);
    VIDIOC_SUBSCRIBE_EVENT = _IOW('V', 90, Subscription);
    VIDIOC_ENUM_DV_TIMINGS = _IOWR('V', 98, EnumDvTimings);
    VIDIOC_QUERY_DV_TIMINGS = _IOR('V', 99, DvTimings);
    VIDIOC_SUBDEV_G_FMT = _IOWR('V', 4, SubdevFormat);
    VIDIOC_SUBDEV_S_FMT = _IOWR('V', 5, SubdevFormat);
    MEDIA_IOC_G_TOPOLOGY = _IOWR('|', 4, Topology);
}

pub const CAP_VIDEO_CAPTURE: u32 = 0x1;
pub const CAP_VIDEO_CAPTURE_MPLANE: u32 = 0x1000;
pub const CAP_IO_MC: u32 = 0x2000_0000;
pub const BUF_TYPE_CAPTURE: u32 = 1;
pub const BUF_TYPE_CAPTURE_MPLANE: u32 = 9;
pub const BUF_FLAG_ERROR: u32 = 0x40;
pub const MEMORY_MMAP: u32 = 1;
pub const FIELD_BOTTOM: u32 = 3;
pub const FIELD_ALTERNATE: u32 = 7;
pub const CTRL_FLAG_DISABLED: u32 = 0x1;
pub const CTRL_FLAG_READ_ONLY: u32 = 0x4;
pub const CTRL_FLAG_INACTIVE: u32 = 0x10;
pub const CTRL_FLAG_NEXT_CTRL: u32 = 0x8000_0000;
/// Integer, boolean, menu, bitmask and integer menu: what `VIDIOC_G_CTRL` can read.
pub const CTRL_TYPES_32_BIT: [u32; 5] = [1, 2, 3, 8, 9];
pub const EVENT_SOURCE_CHANGE: u32 = 5;
pub const SUBDEV_FORMAT_ACTIVE: u32 = 1;
pub const COLORSPACE_REC709: u32 = 3;
pub const COLORSPACE_JPEG: u32 = 7;
pub const YCBCR_ENC_709: u32 = 2;
pub const QUANTIZATION_FULL_RANGE: u32 = 1;
pub const INTERFACE_VIDEO: u32 = 0x200;
pub const INTERFACE_SUBDEV: u32 = 0x203;
pub const LINK_ENABLED: u32 = 1;

/// Declares C structures that start out as all zeros.
macro_rules! structures {
    ($($(#[$attribute:meta])* $name:ident { $($field:ident: $type:ty),* $(,)? })*) => {$(
        #[derive(Clone, Copy)]
        #[repr(C)]
        $(#[$attribute])*
        pub struct $name { $(pub $field: $type),* }

        impl Default for $name {
            fn default() -> Self {
                // SAFETY: Every field is an integer or is made of integers.
                unsafe { std::mem::zeroed() }
            }
        }
    )*};
}

structures! {
    Capability { names: [u8; 80], version: u32, all: u32, device_caps: u32, reserved: [u32; 3] }
    FormatDescription {
        index: u32, kind: u32, flags: u32, description: [u8; 32], pixelformat: u32,
        mbus_code: u32, reserved: [u32; 3],
    }
    /// The union is kept as words; `video.rs` knows both views of it.
    #[derive(PartialEq)]
    Format { kind: u32, align: [usize; 0], words: [u32; 50] }
    RequestBuffers { count: u32, kind: u32, memory: u32, rest: [u32; 2] }
    Plane { bytesused: u32, length: u32, location: Location, data_offset: u32, reserved: [u32; 11] }
    Buffer {
        index: u32, kind: u32, bytesused: u32, flags: u32, field: u32, timestamp: [i64; 2],
        timecode: [u32; 4], sequence: u32, memory: u32, location: Location, length: u32,
        reserved: [u32; 2],
    }
    Control { id: u32, value: i32 }
    QueryControl {
        id: u32, kind: u32, name: [u8; 32], minimum: i32, maximum: i32, step: i32, default: i32,
        flags: u32, reserved: [u32; 2],
    }
    #[repr(packed)]
    DvTimings { kind: u32, bt: Timings }
    EnumDvTimings { index: u32, pad: u32, reserved: [u32; 2], timings: DvTimings }
    Subscription { kind: u32, rest: [u32; 7] }
    Event { kind: u32, data: [u64; 8], counts: [u32; 2], timestamp: [i64; 2], rest: [u32; 9] }
    #[derive(PartialEq)]
    BusFormat {
        width: u32, height: u32, code: u32, field: u32, colorspace: u32, ycbcr_enc: u16,
        quantization: u16, rest: [u16; 12],
    }
    SubdevFormat { which: u32, pad: u32, format: BusFormat, rest: [u32; 8] }
    Table { count: u32, reserved: u32, address: u64 }
    Topology { version: u64, entities: Table, interfaces: Table, pads: Table, links: Table }
    Interface {
        id: u32, kind: u32, reserved: [u32; 10], major: u32, minor: u32, rest: [u32; 14],
    }
    Pad { id: u32, entity: u32, flags: u32, index: u32, reserved: [u32; 4] }
    Link { id: u32, source: u32, sink: u32, flags: u32, reserved: [u32; 6] }
}

/// Where a buffer's memory is, or the address of its planes.
#[derive(Clone, Copy)]
#[repr(C)]
pub union Location {
    pub offset: u32,
    pub address: usize,
}
