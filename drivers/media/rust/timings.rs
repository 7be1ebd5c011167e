// SPDX-License-Identifier: GPL-2.0

//! Digital video timings: BT.656/1120 rasters, and the kernel's presets and detectors.

use kernel::prelude::*;

use crate::{
    bindings::{self, v4l2_bt_timings, v4l2_dv_timings},
    format::Fraction,
};

/// A raster: the fields of `struct v4l2_bt_timings`.
///
/// Nothing bounds the values that a user passes, so the sums here saturate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timings {
    /// Active pixels in a line.
    pub width: u32,
    /// Active lines in a frame.
    pub height: u32,
    /// Whether a frame is two fields.
    pub interlaced: bool,
    /// `V4L2_DV_HSYNC_POS_POL` and `V4L2_DV_VSYNC_POS_POL`.
    pub polarities: u32,
    /// In Hz.
    pub pixelclock: u64,
    /// Pixels from the picture to HSYNC.
    pub hfrontporch: u32,
    /// Pixels of HSYNC.
    pub hsync: u32,
    /// Pixels from HSYNC to the picture.
    pub hbackporch: u32,
    /// Lines from the picture to VSYNC, in the first field.
    pub vfrontporch: u32,
    /// Lines of VSYNC, in the first field.
    pub vsync: u32,
    /// Lines from VSYNC to the picture, in the first field.
    pub vbackporch: u32,
    /// As `vfrontporch`, in the second field.
    pub il_vfrontporch: u32,
    /// As `vsync`, in the second field.
    pub il_vsync: u32,
    /// As `vbackporch`, in the second field.
    pub il_vbackporch: u32,
    /// `V4L2_DV_BT_STD_*`.
    pub standards: u32,
    /// `V4L2_DV_FL_*`.
    pub flags: u32,
    /// With `V4L2_DV_FL_HAS_PICTURE_ASPECT`.
    pub picture_aspect: Fraction,
    /// With `V4L2_DV_FL_HAS_CEA861_VIC`.
    pub cea861_vic: u8,
    /// With `V4L2_DV_FL_HAS_HDMI_VIC`.
    pub hdmi_vic: u8,
}

fn saturating_sum(parts: &[u32]) -> u32 {
    parts.iter().fold(0, |sum, &part| sum.saturating_add(part))
}

impl Timings {
    /// Pixels in a line, blanking included.
    pub fn htotal(&self) -> u32 {
        saturating_sum(&[self.width, self.hfrontporch, self.hsync, self.hbackporch])
    }

    /// Lines in a frame, blanking included: both fields, if it is interlaced.
    pub fn vtotal(&self) -> u32 {
        let first = saturating_sum(&[self.height, self.vfrontporch, self.vsync, self.vbackporch]);
        if !self.interlaced {
            return first;
        }
        saturating_sum(&[
            first,
            self.il_vfrontporch,
            self.il_vsync,
            self.il_vbackporch,
        ])
    }

    /// Restores a preset's aspect ratio and CTA codes, which the core clears in what a user passes.
    /// Timings that are no preset lose the flags that announce those fields.
    pub(crate) fn with_codes(self) -> Self {
        const HAS_CODES: u32 = bindings::V4L2_DV_FL_HAS_PICTURE_ASPECT
            | bindings::V4L2_DV_FL_HAS_CEA861_VIC
            | bindings::V4L2_DV_FL_HAS_HDMI_VIC;

        let with_codes_of = |other: &Self| Self {
            picture_aspect: other.picture_aspect,
            cea861_vic: other.cea861_vic,
            hdmi_vic: other.hdmi_vic,
            ..self
        };
        // A measured source may be off the preset's rate, and have other polarities.
        let is_this = |preset: &Self| {
            let measured = Self {
                pixelclock: self.pixelclock,
                polarities: self.polarities,
                ..*preset
            };
            measured == with_codes_of(preset)
                && preset.pixelclock.abs_diff(self.pixelclock) <= preset.pixelclock >> 6
        };
        match presets().find(is_this) {
            Some(preset) => with_codes_of(&preset),
            None => Self {
                flags: self.flags & !HAS_CODES,
                ..with_codes_of(&Self::default())
            },
        }
    }
}

/// Builds the structure `$to` from the fields of `$from` that both forms of timings share.
macro_rules! convert {
    ($from:ident => $to:ident { $($rest:tt)* }) => {
        convert!(@ $from, $to, { $($rest)* }, width height polarities pixelclock hfrontporch hsync
            hbackporch vfrontporch vsync vbackporch il_vfrontporch il_vsync il_vbackporch standards
            flags cea861_vic hdmi_vic)
    };
    (@ $from:ident, $to:ident, { $($rest:tt)* }, $($field:ident)*) => {
        $to { $($field: $from.$field,)* $($rest)* }
    };
}

impl TryFrom<&v4l2_dv_timings> for Timings {
    type Error = Error;

    fn try_from(raw: &v4l2_dv_timings) -> Result<Self> {
        // SAFETY: Both members of the union consist of integers.
        let bt = unsafe { raw.__bindgen_anon_1.bt };
        if raw.type_ != bindings::V4L2_DV_BT_656_1120 {
            return Err(EINVAL);
        }

        Ok(convert!(bt => Timings {
            interlaced: bt.interlaced != bindings::V4L2_DV_PROGRESSIVE,
            picture_aspect: Fraction {
                numerator: bt.picture_aspect.numerator,
                denominator: bt.picture_aspect.denominator,
            },
        }))
    }
}

impl From<Timings> for v4l2_dv_timings {
    fn from(timings: Timings) -> Self {
        // Through the larger member first, so that userspace gets no undefined bytes.
        let mut raw = Self {
            type_: bindings::V4L2_DV_BT_656_1120,
            ..Self::default()
        };
        raw.__bindgen_anon_1.reserved = [0; 32];
        raw.__bindgen_anon_1.bt = convert!(timings => v4l2_bt_timings {
            interlaced: timings.interlaced.into(),
            picture_aspect: timings.picture_aspect.into(),
            reserved: [0; 46],
        });
        raw
    }
}

/// A chip's limits: the fields of `struct v4l2_bt_timings_cap`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capabilities {
    /// The fewest active pixels in a line.
    pub min_width: u32,
    /// The most.
    pub max_width: u32,
    /// The fewest active lines in a frame.
    pub min_height: u32,
    /// The most.
    pub max_height: u32,
    /// The slowest clock, in Hz.
    pub min_pixelclock: u64,
    /// The fastest.
    pub max_pixelclock: u64,
    /// `V4L2_DV_BT_STD_*`.
    pub standards: u32,
    /// `V4L2_DV_BT_CAP_*`.
    pub capabilities: u32,
}

impl From<Capabilities> for bindings::v4l2_dv_timings_cap {
    fn from(limits: Capabilities) -> Self {
        let mut raw = Self {
            type_: bindings::V4L2_DV_BT_656_1120,
            ..Self::default()
        };
        raw.__bindgen_anon_1.raw_data = [0; 32];
        raw.__bindgen_anon_1.bt = bindings::v4l2_bt_timings_cap {
            min_width: limits.min_width,
            max_width: limits.max_width,
            min_height: limits.min_height,
            max_height: limits.max_height,
            min_pixelclock: limits.min_pixelclock,
            max_pixelclock: limits.max_pixelclock,
            standards: limits.standards,
            capabilities: limits.capabilities,
            reserved: [0; 16],
        };
        raw
    }
}

impl Capabilities {
    /// The CVT mode within these limits that has this sync, if there is one.
    pub fn detect_cvt(&self, sync: &SyncShape) -> Option<Timings> {
        // The width is for reduced blanking version 2, whose sync does not imply one.
        // SAFETY: `detect()` passes valid pointers.
        self.detect(sync, |limits, found| unsafe {
            bindings::v4l2_detect_cvt(
                sync.lines,
                sync.line_rate_hz,
                sync.vsync_lines,
                0,
                sync.polarities,
                sync.interlaced,
                limits,
                found,
            )
        })
    }

    /// The GTF mode of shape `aspect` within these limits that has this sync, if there is one.
    pub fn detect_gtf(&self, sync: &SyncShape, aspect: Fraction) -> Option<Timings> {
        // SAFETY: `detect()` passes valid pointers.
        self.detect(sync, |limits, found| unsafe {
            bindings::v4l2_detect_gtf(
                sync.lines,
                sync.line_rate_hz,
                sync.vsync_lines,
                sync.polarities,
                sync.interlaced,
                aspect.into(),
                limits,
                found,
            )
        })
    }

    fn detect(
        &self,
        sync: &SyncShape,
        detector: impl FnOnce(&bindings::v4l2_dv_timings_cap, &mut v4l2_dv_timings) -> bool,
    ) -> Option<Timings> {
        // The kernel's detectors divide by terms that can wrap to zero outside of these ranges.
        if !(10_000..=1_000_000).contains(&sync.line_rate_hz) || sync.lines > 1 << 14 {
            return None;
        }

        let mut found = v4l2_dv_timings::default();
        if !detector(&(*self).into(), &mut found) {
            return None;
        }
        Timings::try_from(&found).ok()
    }
}

/// What the CVT and GTF detectors go by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyncShape {
    /// Lines in a frame, blanking included.
    pub lines: u32,
    /// Lines in a second.
    pub line_rate_hz: u32,
    /// Lines of VSYNC.
    pub vsync_lines: u32,
    /// As in [`Timings`].
    pub polarities: u32,
    /// Whether a frame is two fields.
    pub interlaced: bool,
}

/// The kernel's list of CTA-861 and DMT modes, in its order.
pub fn presets() -> impl Iterator<Item = Timings> + Clone {
    let first = (&raw const bindings::v4l2_dv_timings_presets).cast::<v4l2_dv_timings>();
    let mut next = first;

    core::iter::from_fn(move || {
        // SAFETY: The array is constant and ends with an entry of width 0, where `next` stays.
        let preset = Timings::try_from(unsafe { &*next }).ok()?;
        if preset.width == 0 {
            return None;
        }
        next = next.wrapping_add(1);
        Some(preset)
    })
}

#[cfg(CONFIG_VIDEO_RUST_KUNIT_TEST)]
#[kunit_tests(v4l2_rust_timings)]
mod tests {
    use super::*;

    const ANY: Capabilities = Capabilities {
        min_width: 1,
        max_width: 8192,
        min_height: 1,
        max_height: 8192,
        min_pixelclock: 1,
        max_pixelclock: 600_000_000,
        standards: !0,
        capabilities: !0,
    };

    #[test]
    fn presets_have_the_totals_of_cta_861() {
        let totals = |vic| {
            let preset = presets().find(|preset| preset.cea861_vic == vic);
            preset.map(|preset| (preset.htotal(), preset.vtotal()))
        };
        assert_eq!(totals(4), Some((1650, 750)));
        assert_eq!(totals(5), Some((2200, 1125)));
        assert_eq!(totals(21), Some((864, 625)));
    }

    #[test]
    fn timings_survive_the_trip_through_c() {
        assert!(presets().all(|preset| Timings::try_from(&preset.into()) == Ok(preset)));
    }

    #[test]
    fn only_a_preset_gets_its_codes_back() {
        for preset in presets() {
            let mut passed = Timings {
                picture_aspect: Fraction::default(),
                cea861_vic: 0,
                hdmi_vic: 0,
                ..preset
            };
            assert!(passed.with_codes() == preset);
            passed.hsync += 1;
            let flags = passed.with_codes().flags;
            assert_eq!(flags & bindings::V4L2_DV_FL_HAS_CEA861_VIC, 0);
        }
    }

    #[test]
    fn totals_saturate() {
        let timings = Timings {
            width: u32::MAX,
            hsync: 2,
            ..Timings::default()
        };
        assert_eq!(timings.htotal(), u32::MAX);
    }

    #[test]
    fn cvt_1024x768_is_found_from_its_sync() {
        let sync = SyncShape {
            lines: 798,
            line_rate_hz: 47_816,
            vsync_lines: 4,
            polarities: bindings::V4L2_DV_VSYNC_POS_POL,
            interlaced: false,
        };
        let found = ANY.detect_cvt(&sync);
        assert_eq!(
            found.map(|t| (t.width, t.height, t.htotal())),
            Some((1024, 768, 1328))
        );
    }
}
