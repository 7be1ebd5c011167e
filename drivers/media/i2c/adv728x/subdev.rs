// SPDX-License-Identifier: GPL-2.0

//! The V4L2 operations.

use crate::{
    controls,
    decoder::Decoder,
    settings::{Activity, Lanes},
    standard::{Raster, Rate, Standard, SUPPORTED, WIDTH},
    variant::Variant,
};
use kernel::{of, prelude::*, time::Delta};
use v4l2::{
    controls::Values,
    format::{Format, Fraction, Rect, Size},
    fwnode::{BusConfig, BusType},
    uapi::*,
    Context, Probe, State, StdId,
};

fn format(raster: Raster, code: u32) -> Format {
    Format {
        size: Size {
            width: WIDTH,
            height: raster.height(),
        },
        code,
        field: if raster.deinterlaced {
            V4L2_FIELD_NONE
        } else {
            V4L2_FIELD_ALTERNATE
        },
        colorspace: V4L2_COLORSPACE_SMPTE170M,
        ..Format::default()
    }
}

impl Decoder {
    fn variant(&self) -> &'static Variant {
        self.chip.wiring.variant
    }

    fn raster(&self) -> Raster {
        self.settings.raster(&self.chip.wiring)
    }

    /// The raster behind a state's format. One that is only tried can predate the standard.
    fn raster_of(&self, state: &State<'_>) -> Raster {
        let format = state.format();
        let mut raster = Raster {
            rate: Rate::Hz50,
            deinterlaced: format.field == V4L2_FIELD_NONE,
            ..self.raster()
        };
        if raster.height() != format.size.height {
            raster.rate = Rate::Hz60;
        }
        raster
    }

    /// The media bus codes, the default first. Receivers written for `adv7180` ask for the other.
    fn codes(&self) -> &'static [u32] {
        if self.variant().csi2 {
            &[MEDIA_BUS_FMT_UYVY8_1X16, MEDIA_BUS_FMT_UYVY8_2X8]
        } else {
            &[MEDIA_BUS_FMT_UYVY8_2X8]
        }
    }
}

#[vtable]
impl v4l2::Driver for Decoder {
    type IdInfo = &'static Variant;

    const OF_ID_TABLE: of::IdTable<Self::IdInfo> = &crate::OF_TABLE;
    const FUNCTION: u32 = MEDIA_ENT_F_ATV_DECODER;

    fn probe(probe: &mut Probe<'_>, variant: &Self::IdInfo) -> Result<Self> {
        Self::new(probe, variant)
    }

    fn start(&mut self, cx: &mut Context<'_>) -> Result {
        controls::report_activity(cx, &self.settings.picture);
        Ok(())
    }

    fn unbind(&mut self, _cx: &mut Context<'_>) {
        self.release();
    }

    fn work(&mut self, cx: &mut Context<'_>) -> Option<Delta> {
        self.watch(cx)
    }

    fn runtime_suspend(&mut self, cx: &mut Context<'_>) -> Result {
        self.fall_asleep(cx)
    }

    fn suspend(&mut self, _cx: &mut Context<'_>) -> Result {
        self.switch_off();
        Ok(())
    }

    fn resume(&mut self, cx: &mut Context<'_>) -> Result {
        self.switch_on(cx)
    }

    fn set_controls(&mut self, cx: &mut Context<'_>, values: &Values<'_>) -> Result {
        self.apply_controls(cx, values)
    }

    fn read_control(&mut self, cx: &mut Context<'_>, id: u32) -> Result<i32> {
        self.measure_control(cx, id)
    }

    fn init_state(&self, state: &State<'_>) {
        let raster = Raster {
            deinterlaced: false,
            ..self.raster()
        };
        state.set_format(format(raster, self.codes()[0]));
    }

    fn mbus_code(&self, index: usize) -> Option<u32> {
        self.codes().get(index).copied()
    }

    fn frame_size(&self, _state: &State<'_>, code: u32, index: usize) -> Option<Size> {
        let raster = Raster {
            deinterlaced: index == 1,
            ..self.raster()
        };
        let listed = index <= usize::from(self.variant().deinterlacer);
        (listed && self.codes().contains(&code)).then(|| format(raster, code).size)
    }

    fn set_format(&mut self, cx: &mut Context<'_>, state: &State<'_>, wanted: Format) -> Result {
        let code = if self.codes().contains(&wanted.code) {
            wanted.code
        } else {
            self.codes()[0]
        };
        let raster = Raster {
            deinterlaced: wanted.field == V4L2_FIELD_NONE && self.variant().deinterlacer,
            ..self.raster()
        };
        let format = format(raster, code);

        if state.is_active() && format != state.format() {
            if self.is_streaming() {
                return Err(EBUSY);
            }
            self.request(cx, |settings| {
                settings.deinterlaced = raster.deinterlaced;
                Ok(())
            })?;
            controls::report_raster(cx, raster)?;
        }
        state.set_format(format);
        Ok(())
    }

    fn selection(&self, state: &State<'_>, target: u32) -> Result<Rect> {
        let raster = self.raster_of(state);
        let height = match target {
            V4L2_SEL_TGT_CROP_DEFAULT => raster.picture_height(),
            V4L2_SEL_TGT_CROP | V4L2_SEL_TGT_CROP_BOUNDS | V4L2_SEL_TGT_NATIVE_SIZE => {
                raster.height()
            }
            _ => return Err(EINVAL),
        };
        Ok(Rect {
            left: 0,
            top: (raster.height() - height).try_into()?,
            size: Size {
                width: WIDTH,
                height,
            },
        })
    }

    fn frame_interval(&self, state: &State<'_>) -> Fraction {
        let (numerator, denominator) = self.raster_of(state).frame_interval();
        Fraction {
            numerator,
            denominator,
        }
    }

    fn bus_config(&self) -> BusConfig {
        if self.variant().csi2 {
            return BusConfig {
                bus_type: BusType::Csi2,
                flags: 0,
                width: 1,
                link_frequency_hz: self.raster().link_frequency_hz().unsigned_abs(),
            };
        }
        let edge = if self.chip.wiring.inverted_clock {
            V4L2_MBUS_PCLK_SAMPLE_FALLING
        } else {
            V4L2_MBUS_PCLK_SAMPLE_RISING
        };
        BusConfig {
            bus_type: BusType::Bt656,
            flags: V4L2_MBUS_MASTER | V4L2_MBUS_DATA_ACTIVE_HIGH | edge,
            width: 8,
            link_frequency_hz: 0,
        }
    }

    fn csi2_data_type(&self) -> Option<u8> {
        self.variant().csi2.then_some(MIPI_CSI2_DT_YUV422_8B as u8)
    }

    fn pre_streamon(&mut self, cx: &mut Context<'_>, manual_lp: bool) -> Result {
        if !manual_lp {
            return Ok(());
        }
        if !self.variant().csi2 {
            return Err(EACCES);
        }
        self.wake_lanes(cx)
    }

    fn post_streamoff(&mut self, cx: &mut Context<'_>) -> Result {
        if self.settings.lanes != Lanes::Awake {
            return Ok(());
        }
        self.impose(cx, |settings| settings.lanes = Lanes::Asleep)
    }

    fn enable_stream(&mut self, cx: &mut Context<'_>) -> Result {
        self.start_stream(cx)
    }

    fn disable_stream(&mut self, cx: &mut Context<'_>) -> Result {
        self.impose(cx, |settings| settings.activity = Activity::Detecting)
    }

    fn set_routing(&mut self, cx: &mut Context<'_>, input: u32) -> Result {
        self.route(cx, input)
    }

    fn input_status(&mut self, cx: &mut Context<'_>) -> Result<u32> {
        let status = self.present_status(cx)?;
        let colorless = self.settings.has_subcarrier() && !status.first.color_lock();
        let flags = [
            (V4L2_IN_ST_NO_SIGNAL, !status.first.in_lock()),
            (V4L2_IN_ST_NO_H_LOCK, !status.third.line_lock()),
            (
                V4L2_IN_ST_NO_COLOR,
                colorless && status.first.color_killed(),
            ),
            (V4L2_IN_ST_COLOR_KILL, status.first.color_killed()),
            (V4L2_IN_ST_MACROVISION, status.macrovision()),
        ];
        Ok(flags.iter().filter(|flag| flag.1).map(|flag| flag.0).sum())
    }

    fn standards(&self) -> StdId {
        SUPPORTED
    }

    fn standard(&self) -> StdId {
        self.settings.standard.id()
    }

    fn set_standard(&mut self, cx: &mut Context<'_>, wanted: StdId) -> Result {
        let standard = Standard::choose(wanted).ok_or(EINVAL)?;
        if self.is_streaming() && standard.rate() != self.settings.standard.rate() {
            return Err(EBUSY);
        }
        self.request(cx, |settings| {
            settings.standard = standard;
            Ok(())
        })?;
        let state = cx.active_state();
        state.set_format(format(self.raster(), state.format().code));
        Ok(())
    }

    fn query_standard(&mut self, cx: &mut Context<'_>) -> Result<StdId> {
        self.detect_standard(cx)
    }

    fn log_status(&mut self, cx: &mut Context<'_>) -> Result {
        self.log(cx)
    }

    fn read_register(&mut self, cx: &mut Context<'_>, address: u64) -> Result<u8> {
        self.peek(cx, address)
    }

    fn write_register(&mut self, cx: &mut Context<'_>, address: u64, value: u8) -> Result {
        self.poke(cx, address, value)
    }

    fn set_output(&mut self, cx: &mut Context<'_>, line: u32, level: Option<bool>) -> Result {
        self.set_gpo(cx, line, level)
    }

    fn output(&self, line: u32) -> bool {
        let levels = self.settings.gpo.levels().get();
        levels.checked_shr(line).is_some_and(|bits| bits & 1 != 0)
    }
}
