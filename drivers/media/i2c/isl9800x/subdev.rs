// SPDX-License-Identifier: GPL-2.0

//! The subdevice's operations.

use kernel::{of, prelude::*, time::Delta};
use v4l2::{
    controls::Values,
    format::{Format, Size},
    fwnode::BusConfig,
    log::error_ratelimited,
    timings::{presets, Capabilities, Timings},
    uapi, Context, Probe, State,
};

use crate::{
    controls,
    detect::Signal,
    format,
    mode::{self, Mode},
    regs,
    sequence::Bus,
    settings::Settings,
    variant::{self, Variant},
    Digitizer,
};

impl Digitizer {
    fn format(&self) -> Format {
        format::format(&self.settings.mode, self.settings.encoding)
    }

    fn change_controls(
        &mut self,
        cx: &mut Context<'_>,
        values: impl Iterator<Item = (u32, i32)>,
    ) -> Result {
        let mut next = self.settings;
        for (id, value) in values {
            controls::store(&mut next, id, value)?;
        }
        self.commit(cx, next)?;
        controls::update_flags(cx, &self.settings, &self.wiring);
        Ok(())
    }
}

fn documented_register(address: u64) -> Result<u8> {
    let register = u8::try_from(address).ok();
    register.filter(|&r| regs::is_documented(r)).ok_or(EINVAL)
}

/// Logs an error that the driver will make good by itself.
fn carry_on(cx: &Context<'_>, what: &str, result: Result) {
    if let Err(error) = result {
        error_ratelimited(cx.device(), fmt!("cannot {}: {:?}", what, error));
    }
}

#[vtable]
impl v4l2::Driver for Digitizer {
    type IdInfo = Variant;

    const OF_ID_TABLE: of::IdTable<Variant> = &crate::OF_TABLE;
    const FUNCTION: u32 = uapi::MEDIA_ENT_F_DV_DECODER;

    fn probe(probe: &mut Probe<'_>, variant: &Variant) -> Result<Self> {
        Self::new(probe, variant)
    }

    fn start(&mut self, cx: &mut Context<'_>) -> Result {
        controls::update_flags(cx, &self.settings, &self.wiring);
        Ok(())
    }

    fn unbind(&mut self, cx: &mut Context<'_>) {
        carry_on(cx, "enter standby", self.sleep());
    }

    fn work(&mut self, cx: &mut Context<'_>) -> Option<Delta> {
        self.keep_watching(cx)
    }

    fn runtime_suspend(&mut self, _cx: &mut Context<'_>) -> Result {
        self.sleep()
    }

    fn suspend(&mut self, cx: &mut Context<'_>) -> Result {
        carry_on(cx, "enter standby", self.sleep());
        Ok(())
    }

    fn resume(&mut self, cx: &mut Context<'_>) -> Result {
        let result = self.restore(cx);
        carry_on(cx, "restore the chip", result);
        Ok(())
    }

    fn set_controls(&mut self, cx: &mut Context<'_>, values: &Values<'_>) -> Result {
        self.change_controls(cx, values.iter())
    }

    fn read_control(&mut self, cx: &mut Context<'_>, id: u32) -> Result<i32> {
        match id {
            controls::SIGNAL_LOCKED => Ok(self.query(cx)?.is_usable().into()),
            controls::SYNC_STATUS => {
                self.query(cx)?;
                Ok(controls::sync_status(&self.watch.status))
            }
            _ => controls::value_in_use(&self.settings, &self.wiring, id),
        }
    }

    fn init_state(&self, state: &State<'_>) {
        state.set_format(self.format());
    }

    fn mbus_code(&self, index: usize) -> Option<u32> {
        let encoding = format::encodings(&self.wiring).get(index)?;
        Some(format::code(*encoding))
    }

    fn frame_size(&self, _state: &State<'_>, code: u32, index: usize) -> Option<Size> {
        format::encoding(&self.wiring, code)?;
        (index == 0).then(|| format::size(&self.settings.mode))
    }

    fn set_format(&mut self, cx: &mut Context<'_>, state: &State<'_>, wanted: Format) -> Result {
        let encoding = format::encoding(&self.wiring, wanted.code)
            .unwrap_or(format::default_encoding(&self.wiring));

        if state.is_active() && encoding != self.settings.encoding {
            if self.is_streaming() {
                return Err(EBUSY);
            }
            let next = Settings {
                encoding,
                ..self.settings
            };
            self.commit(cx, next)?;
        }
        state.set_format(format::format(&self.settings.mode, encoding));
        Ok(())
    }

    fn bus_config(&self) -> BusConfig {
        format::bus_config(&self.wiring)
    }

    fn enable_stream(&mut self, cx: &mut Context<'_>) -> Result {
        self.start_stream(cx)
    }

    fn disable_stream(&mut self, cx: &mut Context<'_>) -> Result {
        self.stop_stream(cx)
    }

    fn set_routing(&mut self, cx: &mut Context<'_>, input: u32) -> Result {
        if self.inputs.get(input as usize) != Some(&true) {
            return Err(EINVAL);
        }
        self.change_controls(cx, [(controls::INPUT, input as i32)].into_iter())?;
        cx.set_control(controls::INPUT, input)
    }

    fn input_status(&mut self, cx: &mut Context<'_>) -> Result<u32> {
        Ok(match self.query(cx)? {
            Signal::Absent => uapi::V4L2_IN_ST_NO_SIGNAL,
            Signal::Unstable(_) | Signal::OutOfRange(_) => uapi::V4L2_IN_ST_NO_H_LOCK,
            Signal::Present | Signal::Locked(_) => 0,
        })
    }

    fn timings_capabilities(&self) -> Capabilities {
        Capabilities {
            min_width: *mode::WIDTH.start(),
            max_width: *mode::WIDTH.end(),
            min_height: *mode::HEIGHT.start(),
            max_height: *mode::HEIGHT.end(),
            min_pixelclock: variant::MIN_PIXEL_CLOCK_HZ.into(),
            max_pixelclock: self.wiring.variant.max_pixel_clock_hz.into(),
            standards: uapi::V4L2_DV_BT_STD_CEA861
                | uapi::V4L2_DV_BT_STD_DMT
                | uapi::V4L2_DV_BT_STD_CVT
                | uapi::V4L2_DV_BT_STD_GTF,
            capabilities: uapi::V4L2_DV_BT_CAP_INTERLACED
                | uapi::V4L2_DV_BT_CAP_PROGRESSIVE
                | uapi::V4L2_DV_BT_CAP_REDUCED_BLANKING
                | uapi::V4L2_DV_BT_CAP_CUSTOM,
        }
    }

    fn listed_timings(&self, index: usize) -> Option<Timings> {
        let fits = |preset: &Timings| Mode::new(preset, &self.wiring.variant).is_ok();
        presets().filter(fits).nth(index)
    }

    fn timings(&self) -> Timings {
        *self.settings.mode.timings()
    }

    fn set_timings(&mut self, cx: &mut Context<'_>, timings: &Timings) -> Result {
        let mode = Mode::new(timings, &self.wiring.variant).map_err(|limit| {
            dev_dbg!(cx.device(), "timings refused: {}\n", limit.text());
            EINVAL
        })?;

        if mode != self.settings.mode {
            if self.is_streaming() {
                return Err(EBUSY);
            }
            let next = Settings {
                mode,
                ..self.settings
            };
            self.commit(cx, next)?;
            cx.active_state().set_format(self.format());
        }
        self.timings_chosen = true;
        cx.set_control(uapi::V4L2_CID_PIXEL_RATE, mode.pixel_clock_hz())
    }

    fn query_timings(&mut self, cx: &mut Context<'_>, found: &mut Timings) -> Result {
        self.detector.recheck();
        let (timings, result) = match self.query(cx)? {
            Signal::Absent => return Err(ENOLINK),
            Signal::Unstable(_) => return Err(ENOLCK),
            Signal::Present => return Err(ENODATA),
            Signal::Locked(timings) => (timings, Ok(())),
            Signal::OutOfRange(timings) => (timings, Err(ERANGE)),
        };
        *found = timings;
        result
    }

    fn log_status(&mut self, cx: &mut Context<'_>) -> Result {
        let signal = self.query(cx);
        self.report(cx.device(), signal);
        Ok(())
    }

    fn read_register(&mut self, cx: &mut Context<'_>, address: u64) -> Result<u8> {
        let register = documented_register(address)?;
        let _awake = self.wake_chip(cx)?;
        self.chip.read(register)
    }

    fn write_register(&mut self, cx: &mut Context<'_>, address: u64, value: u8) -> Result {
        let register = documented_register(address)?;
        if register < regs::HSYNC_SLICER {
            return Err(EINVAL);
        }
        let _awake = self.wake_chip(cx)?;
        // Past the shadow, or the worker would undo it at once.
        self.chip.bus.write(register, &[value])
    }
}
