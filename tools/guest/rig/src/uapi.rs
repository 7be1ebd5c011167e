// SPDX-License-Identifier: GPL-2.0

//! The part of the V4L2 userspace ABI that the tests use, for 64-bit targets.
//!
//! Names are those of `videodev2.h` and `v4l2-subdev.h` without their prefix.
//! A structure's size is part of its ioctl number, so the kernel refuses a
//! wrong one.

use std::{fmt, marker::PhantomData, time::Duration};

/// An ioctl number, tied to the type of its argument.
pub struct Request<T>(pub(crate) u32, PhantomData<T>);

const WRITE: u32 = 1;
const READ: u32 = 2;
pub(crate) const BOTH: u32 = 3;

const fn request<T>(direction: u32, number: u32) -> Request<T> {
    request_of(b'V', direction, number)
}

pub(crate) const fn request_of<T>(subsystem: u8, direction: u32, number: u32) -> Request<T> {
    let size = size_of::<T>() as u32;
    Request(
        (direction << 30) | (size << 16) | ((subsystem as u32) << 8) | number,
        PhantomData,
    )
}

pub const G_FMT: Request<Format> = request(BOTH, 4);
pub const S_FMT: Request<Format> = request(BOTH, 5);
pub const STREAMON: Request<u32> = request(WRITE, 18);
pub const STREAMOFF: Request<u32> = request(WRITE, 19);
pub const G_PARM: Request<CaptureParameters> = request(BOTH, 21);
pub const G_STD: Request<u64> = request(READ, 23);
pub const S_STD: Request<u64> = request(WRITE, 24);
pub const ENUMINPUT: Request<Input> = request(BOTH, 26);
pub const QUERYMENU: Request<QueryMenu> = request(BOTH, 37);
pub const G_INPUT: Request<u32> = request(READ, 38);
pub const S_INPUT: Request<u32> = request(BOTH, 39);
pub const QUERYSTD: Request<u64> = request(READ, 63);
pub const LOG_STATUS: Request<()> = request(0, 70);
pub const DBG_S_REGISTER: Request<DebugRegister> = request(WRITE, 79);
pub const DBG_G_REGISTER: Request<DebugRegister> = request(BOTH, 80);
pub const S_DV_TIMINGS: Request<DvTimings> = request(BOTH, 87);
pub const G_DV_TIMINGS: Request<DvTimings> = request(BOTH, 88);
pub const DQEVENT: Request<Event> = request(READ, 89);
pub const SUBSCRIBE_EVENT: Request<Subscription> = request(WRITE, 90);
pub const UNSUBSCRIBE_EVENT: Request<Subscription> = request(WRITE, 91);
pub const ENUM_DV_TIMINGS: Request<EnumDvTimings> = request(BOTH, 98);
pub const QUERY_DV_TIMINGS: Request<DvTimings> = request(READ, 99);
pub const DV_TIMINGS_CAP: Request<TimingsCap> = request(BOTH, 100);
pub const QUERY_EXT_CTRL: Request<QueryControl> = request(BOTH, 103);
pub const SUBDEV_ENUM_MBUS_CODE: Request<MbusCodeEnum> = request(BOTH, 2);
pub const SUBDEV_G_FMT: Request<SubdevFormat> = request(BOTH, 4);
pub const SUBDEV_S_FMT: Request<SubdevFormat> = request(BOTH, 5);
pub const SUBDEV_G_SELECTION: Request<Selection> = request(BOTH, 61);
pub const SUBDEV_S_SELECTION: Request<Selection> = request(BOTH, 62);

// These carry pointers or map memory, so only this crate makes them.
pub(crate) const REQBUFS: Request<RequestBuffers> = request(BOTH, 8);
pub(crate) const QUERYBUF: Request<Buffer> = request(BOTH, 9);
pub(crate) const QBUF: Request<Buffer> = request(BOTH, 15);
pub(crate) const DQBUF: Request<Buffer> = request(BOTH, 17);
pub(crate) const G_EXT_CTRLS: Request<ExtControls> = request(BOTH, 71);
pub(crate) const S_EXT_CTRLS: Request<ExtControls> = request(BOTH, 72);

pub const BUF_TYPE_VIDEO_CAPTURE: u32 = 1;
pub const MEMORY_MMAP: u32 = 1;
pub const BUF_FLAG_ERROR: u32 = 0x40;
pub const FORMAT_TRY: u32 = 0;
pub const FORMAT_ACTIVE: u32 = 1;

pub const FIELD_ANY: u32 = 0;
pub const FIELD_NONE: u32 = 1;
pub const FIELD_TOP: u32 = 2;
pub const FIELD_BOTTOM: u32 = 3;
pub const FIELD_INTERLACED: u32 = 4;
pub const FIELD_ALTERNATE: u32 = 7;

pub const COLORSPACE_SMPTE170M: u32 = 1;
pub const COLORSPACE_REC709: u32 = 3;
pub const COLORSPACE_SRGB: u32 = 8;

pub const MBUS_RGB888_1X24: u32 = 0x100a;
pub const MBUS_UYVY8_2X8: u32 = 0x2006;
pub const MBUS_UYVY8_1X16: u32 = 0x200f;
pub const MBUS_VYUY8_1X16: u32 = 0x2010;
pub const MBUS_YUYV8_1X16: u32 = 0x2011;
pub const MBUS_YVYU8_1X16: u32 = 0x2012;
pub const MBUS_YUV8_1X24: u32 = 0x2025;

pub const PIX_RGB24: u32 = u32::from_le_bytes(*b"RGB3");
pub const PIX_YUV24: u32 = u32::from_le_bytes(*b"YUV3");
pub const PIX_UYVY: u32 = u32::from_le_bytes(*b"UYVY");

pub const SEL_TGT_CROP: u32 = 0;
pub const SEL_TGT_CROP_DEFAULT: u32 = 1;
pub const SEL_TGT_CROP_BOUNDS: u32 = 2;
pub const SEL_TGT_NATIVE_SIZE: u32 = 3;

pub const STD_UNKNOWN: u64 = 0;
pub const STD_PAL: u64 = 0xff;
pub const STD_PAL_M: u64 = 0x100;
pub const STD_PAL_N: u64 = 0x200;
pub const STD_PAL_NC: u64 = 0x400;
pub const STD_PAL_60: u64 = 0x800;
pub const STD_NTSC_M: u64 = 0x1000;
pub const STD_NTSC_M_JP: u64 = 0x2000;
pub const STD_NTSC_443: u64 = 0x4000;
pub const STD_NTSC: u64 = 0xb000;
pub const STD_SECAM: u64 = 0xff_0000;
pub const STD_ALL: u64 = 0xff_ffff;

pub const IN_ST_NO_POWER: u32 = 0x1;
pub const IN_ST_NO_SIGNAL: u32 = 0x2;
pub const IN_ST_NO_COLOR: u32 = 0x4;
pub const IN_ST_NO_H_LOCK: u32 = 0x100;
pub const IN_ST_NO_SYNC: u32 = 0x1_0000;

pub const DV_VSYNC_POS_POL: u32 = 1;
pub const DV_HSYNC_POS_POL: u32 = 2;
pub const DV_FL_HALF_LINE: u32 = 8;

pub const EVENT_ALL: u32 = 0;
pub const EVENT_CTRL: u32 = 3;
pub const EVENT_SOURCE_CHANGE: u32 = 5;
pub const EVENT_CTRL_CH_VALUE: u32 = 1;
pub const EVENT_CTRL_CH_FLAGS: u32 = 2;
pub const EVENT_SRC_CH_RESOLUTION: u32 = 1;

pub const CTRL_TYPE_INTEGER: u32 = 1;
pub const CTRL_TYPE_BOOLEAN: u32 = 2;
pub const CTRL_TYPE_MENU: u32 = 3;
pub const CTRL_TYPE_BUTTON: u32 = 4;
pub const CTRL_TYPE_INTEGER64: u32 = 5;
pub const CTRL_TYPE_CLASS: u32 = 6;
pub const CTRL_TYPE_BITMASK: u32 = 8;
pub const CTRL_TYPE_INTEGER_MENU: u32 = 9;
pub const CTRL_FLAG_GRABBED: u32 = 0x2;
pub const CTRL_FLAG_READ_ONLY: u32 = 0x4;
pub const CTRL_FLAG_INACTIVE: u32 = 0x10;
pub const CTRL_FLAG_VOLATILE: u32 = 0x80;
pub const CTRL_FLAG_NEXT_CTRL: u32 = 0x8000_0000;

/// A fixed-size character array, or reserved space.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Bytes<const N: usize>(pub [u8; N]);

impl<const N: usize> Bytes<N> {
    /// The characters before the first NUL.
    pub fn text(&self) -> String {
        let end = self.0.iter().position(|&byte| byte == 0).unwrap_or(N);
        String::from_utf8_lossy(&self.0[..end]).into_owned()
    }
}

impl<const N: usize> Default for Bytes<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize> fmt::Debug for Bytes<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text().fmt(f)
    }
}

macro_rules! structures {
    ($(
        $(#[$attribute:meta])*
        $name:ident[$size:literal $(, $packed:ident)?] { $($field:ident: $type:ty),* }
    )*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[repr(C $(, $packed(4))?)]
        pub struct $name { $(pub $field: $type),* }
        const _: () = assert!(size_of::<$name>() == $size);
    )*};
}

structures! {
    Rect[16] { left: i32, top: i32, width: u32, height: u32 }
    MbusFormat[48] {
        width: u32, height: u32, code: u32, field: u32, colorspace: u32,
        ycbcr_enc: u16, quantization: u16, xfer_func: u16, flags: u16, reserved: Bytes<20>
    }
    SubdevFormat[88] { which: u32, pad: u32, format: MbusFormat, reserved: Bytes<32> }
    MbusCodeEnum[48] { pad: u32, index: u32, code: u32, which: u32, reserved: Bytes<32> }
    CaptureParameters[204] {
        kind: u32, capability: u32, mode: u32, numerator: u32, denominator: u32, rest: Bytes<184>
    }
    Selection[64] { which: u32, pad: u32, target: u32, flags: u32, rect: Rect, reserved: Bytes<32> }
    PixFormat[48] {
        width: u32, height: u32, pixelformat: u32, field: u32, bytesperline: u32, sizeimage: u32,
        colorspace: u32, private: u32, flags: u32, ycbcr_enc: u32, quantization: u32, xfer_func: u32
    }
    Format[208] { kind: u32, padding: u32, pix: PixFormat, reserved: Bytes<152> }
    Input[80] {
        index: u32, name: Bytes<32>, kind: u32, audioset: u32, tuner: u32, std: u64,
        status: u32, capabilities: u32, reserved: Bytes<16>
    }
    /// `v4l2_bt_timings`, padded to the size of the union that holds it.
    Timings[128] {
        width: u32, height: u32, interlaced: u32, polarities: u32, pixelclock: u64,
        hfrontporch: u32, hsync: u32, hbackporch: u32,
        vfrontporch: u32, vsync: u32, vbackporch: u32,
        il_vfrontporch: u32, il_vsync: u32, il_vbackporch: u32,
        standards: u32, flags: u32, picture_aspect: [u32; 2], cea861_vic: u8, hdmi_vic: u8,
        reserved: Bytes<50>
    }
    DvTimings[132, packed] { kind: u32, bt: Timings }
    EnumDvTimings[148] { index: u32, pad: u32, reserved: Bytes<8>, timings: DvTimings }
    TimingsCap[144] {
        kind: u32, pad: u32, reserved: Bytes<8>,
        min_width: u32, max_width: u32, min_height: u32, max_height: u32,
        min_pixelclock: u64, max_pixelclock: u64, standards: u32, capabilities: u32, rest: Bytes<88>
    }
    QueryControl[232] {
        id: u32, kind: u32, name: Bytes<32>, minimum: i64, maximum: i64, step: u64,
        default: i64, flags: u32, rest: Bytes<156>
    }
    QueryMenu[44] { id: u32, index: u32, name: Bytes<32>, reserved: u32 }
    ExtControl[20, packed] { id: u32, size: u32, reserved: u32, value: i64 }
    ExtControls[32] {
        which: u32, count: u32, error_index: u32, request_fd: i32, reserved: u64, controls: usize
    }
    Subscription[32] { kind: u32, id: u32, flags: u32, reserved: Bytes<20> }
    /// `v4l2_event`, with its union read as a control event. A source change
    /// has `changes` in the same place.
    Event[136] {
        kind: u32, padding: u32, changes: u32, control_kind: u32, value: i32, value_high: i32,
        flags: u32, rest: Bytes<44>, pending: u32, sequence: u32, seconds: u64, nanoseconds: u64,
        id: u32, reserved: Bytes<36>
    }
    DebugRegister[56] {
        match_kind: u32, match_name: Bytes<32>, size: u32, register: u64, value: u64
    }
    RequestBuffers[20] { count: u32, kind: u32, memory: u32, capabilities: u32, flags: u32 }
    Buffer[88] {
        index: u32, kind: u32, bytesused: u32, flags: u32, field: u32, padding: u32,
        seconds: u64, microseconds: u64, timecode: Bytes<16>, sequence: u32, memory: u32,
        offset: u64, length: u32, reserved: Bytes<12>
    }
}

impl Event {
    /// When the event was queued, on the clock of [`crate::time::now`].
    pub fn time(&self) -> Duration {
        Duration::new(self.seconds, self.nanoseconds as u32)
    }
}
