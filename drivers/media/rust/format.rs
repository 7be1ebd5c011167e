// SPDX-License-Identifier: GPL-2.0

//! Media bus formats, and the state that holds one.

use core::marker::PhantomData;

use crate::bindings;

/// A width and a height, in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// Pixels in a line.
    pub width: u32,
    /// Lines in a frame, or in a field with `V4L2_FIELD_ALTERNATE`.
    pub height: u32,
}

/// A part of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    /// Pixels before it in a line.
    pub left: i32,
    /// Lines above it.
    pub top: i32,
    /// Its extent.
    pub size: Size,
}

/// A ratio, such as a frame interval in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fraction {
    /// The number above the line.
    pub numerator: u32,
    /// The number below it.
    pub denominator: u32,
}

impl From<Fraction> for bindings::v4l2_fract {
    fn from(fraction: Fraction) -> Self {
        Self {
            numerator: fraction.numerator,
            denominator: fraction.denominator,
        }
    }
}

/// The format of the source pad.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Format {
    /// The frame size.
    pub size: Size,
    /// `MEDIA_BUS_FMT_*`.
    pub code: u32,
    /// `V4L2_FIELD_*`.
    pub field: u32,
    /// `V4L2_COLORSPACE_*`.
    pub colorspace: u32,
    /// `V4L2_YCBCR_ENC_*`.
    pub ycbcr_enc: u32,
    /// `V4L2_QUANTIZATION_*`.
    pub quantization: u32,
    /// `V4L2_XFER_FUNC_*`.
    pub xfer_func: u32,
}

impl From<bindings::v4l2_mbus_framefmt> for Format {
    fn from(raw: bindings::v4l2_mbus_framefmt) -> Self {
        Self {
            size: Size {
                width: raw.width,
                height: raw.height,
            },
            code: raw.code,
            field: raw.field,
            colorspace: raw.colorspace,
            // SAFETY: Both members of the union are a `u16`.
            ycbcr_enc: unsafe { raw.__bindgen_anon_1.ycbcr_enc }.into(),
            quantization: raw.quantization.into(),
            xfer_func: raw.xfer_func.into(),
        }
    }
}

impl From<Format> for bindings::v4l2_mbus_framefmt {
    fn from(format: Format) -> Self {
        let mut raw = Self {
            width: format.size.width,
            height: format.size.height,
            code: format.code,
            field: format.field,
            colorspace: format.colorspace,
            quantization: format.quantization as u16,
            xfer_func: format.xfer_func as u16,
            ..Self::default()
        };
        raw.__bindgen_anon_1.ycbcr_enc = format.ycbcr_enc as u16;
        raw
    }
}

/// A locked subdevice state: the active one, or one that a file tries formats on.
///
/// # Invariants
///
/// `format` is NULL, or only this task accesses it for `'a`. No reference to it is ever made, so
/// several `State`s can stand for one state.
pub struct State<'a> {
    format: *mut bindings::v4l2_mbus_framefmt,
    is_active: bool,
    lock: PhantomData<&'a ()>,
}

impl State<'_> {
    /// # Safety
    ///
    /// `raw` must be NULL, or a state with NULL or at least one entry in `pads` that only this task
    /// accesses while the result lives.
    pub(crate) unsafe fn new(raw: *mut bindings::v4l2_subdev_state, is_active: bool) -> Self {
        // Not `v4l2_subdev_state_get_format()`: some receivers make up a state with only `pads`.
        // SAFETY: By the safety requirements.
        let format = unsafe {
            if raw.is_null() || (*raw).pads.is_null() {
                core::ptr::null_mut()
            } else {
                &raw mut (*(*raw).pads).format
            }
        };

        Self {
            format,
            is_active,
            lock: PhantomData,
        }
    }

    /// Whether the chip follows this state. Trying a format must not touch the chip.
    pub fn is_active(&self) -> bool {
        self.is_active
    }

    /// The source pad's format.
    pub fn format(&self) -> Format {
        if self.format.is_null() {
            return Format::default();
        }
        // SAFETY: By the invariants.
        unsafe { self.format.read() }.into()
    }

    /// Stores the source pad's format.
    pub fn set_format(&self, format: Format) {
        if !self.format.is_null() {
            // SAFETY: By the invariants.
            unsafe { self.format.write(format.into()) };
        }
    }
}
