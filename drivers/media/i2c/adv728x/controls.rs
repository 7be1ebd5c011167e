// SPDX-License-Identifier: GPL-2.0

//! The controls. `include/uapi/linux/adv728x.h` has the private IDs for C.

use crate::{
    decoder::Decoder,
    description::Socket,
    detect::Status,
    picture::{Knob, Picture},
    settings::{Settings, Wiring},
    standard::{Raster, LINK_FREQUENCIES_HZ, PIXEL_RATES},
    variant::{Input, Variant, INPUT_CODES},
};
use kernel::{prelude::*, str::CString};
use v4l2::{
    controls::{Control, Label, Values},
    menu,
    uapi::*,
    Context, Probe,
};

/// The one private control of `adv7180`, under its ID there.
const FAST_SWITCH: u32 = V4L2_CID_USER_ADV7180_BASE;

const BASE: u32 = V4L2_CID_USER_BASE + 0x1f80;
const INPUT: u32 = BASE;
const SIGNAL_LOCKED: u32 = BASE + 1;
const MACROVISION: u32 = BASE + 2;
const SHORTS: [(u32, &CStr); 2] = [(BASE + 3, c"DIAG1 Short"), (BASE + 4, c"DIAG2 Short")];

const GAIN_MAX: i32 = 4095;
const LUMA_GAIN_MIN: i32 = 1024;
/// The blue that the chip has at reset.
const FREE_RUN_BLUE: i32 = 0x101eab;

#[derive(Clone, Copy)]
enum Range {
    /// On or off, with the default.
    Switch(bool),
    /// The minimum, maximum and default.
    Number(i32, i32, i32),
    Patterns,
}

/// A control that turns a [`Knob`]. A standard one has no name here.
struct Row(Knob, u32, Option<&'static CStr>, Range);

/// Each automatic gain, with the manual one that it replaces.
#[rustfmt::skip]
static GAINS: [[Row; 2]; 2] = {
    use {Knob::*, Range::*};
    [
        [
            Row(AutomaticGain, V4L2_CID_AUTOGAIN, None, Switch(true)),
            Row(Gain, V4L2_CID_GAIN, None, Number(LUMA_GAIN_MIN, GAIN_MAX, 0x5e2)),
        ],
        [
            Row(ChromaAgc, V4L2_CID_CHROMA_AGC, None, Switch(true)),
            Row(ChromaGain, V4L2_CID_CHROMA_GAIN, None, Number(0, GAIN_MAX, 0x400)),
        ],
    ]
};

#[rustfmt::skip]
static KNOBS: [Row; 24] = {
    use {Knob::*, Range::*};
    [
        Row(Brightness, V4L2_CID_BRIGHTNESS, None, Number(-128, 127, 0)),
        Row(Contrast, V4L2_CID_CONTRAST, None, Number(0, 255, 128)),
        Row(Saturation, V4L2_CID_SATURATION, None, Number(0, 255, 128)),
        Row(Hue, V4L2_CID_HUE, None, Number(-127, 128, 0)),
        Row(RedBalance, V4L2_CID_RED_BALANCE, None, Number(-128, 127, 0)),
        Row(BlueBalance, V4L2_CID_BLUE_BALANCE, None, Number(-128, 127, 0)),
        Row(Sharpness, V4L2_CID_SHARPNESS, None, Number(0, 255, 64)),
        Row(ColorKiller, V4L2_CID_COLOR_KILLER, None, Switch(true)),
        Row(FreeRunColor, V4L2_CID_BG_COLOR, None, Number(0, 0xff_ffff, FREE_RUN_BLUE)),
        Row(TestPattern, V4L2_CID_TEST_PATTERN, None, Patterns),
        Row(FastSwitch, FAST_SWITCH, Some(c"Fast Switching"), Switch(false)),
        Row(ColorKillerThreshold, BASE + 5, Some(c"Color Killer Threshold"), Number(0, 6, 2)),
        Row(Cti, BASE + 6, Some(c"CTI"), Switch(true)),
        Row(CtiThreshold, BASE + 7, Some(c"CTI Threshold"), Number(0, 255, 8)),
        Row(NoiseReduction, BASE + 8, Some(c"Noise Reduction"), Switch(true)),
        Row(NoiseThreshold, BASE + 9, Some(c"Noise Reduction Threshold"), Number(0, 255, 8)),
        Row(CombFilter, BASE + 10, Some(c"Comb Filter"), Switch(true)),
        Row(Ace, BASE + 11, Some(c"ACE"), Switch(false)),
        Row(AceLumaGain, BASE + 12, Some(c"ACE Luma Gain"), Number(0, 31, 13)),
        Row(AceChromaGain, BASE + 13, Some(c"ACE Chroma Gain"), Number(0, 15, 8)),
        Row(AceChromaMax, BASE + 14, Some(c"ACE Chroma Max"), Number(0, 15, 8)),
        Row(AceGammaGain, BASE + 15, Some(c"ACE Gamma Gain"), Number(0, 15, 8)),
        Row(AceResponseSpeed, BASE + 16, Some(c"ACE Response Speed"), Number(0, 15, 15)),
        Row(Dither, BASE + 17, Some(c"Dither"), Switch(false)),
    ]
};

impl Row {
    fn control(&self) -> Control {
        let &Self(_, id, name, range) = self;
        let control = match range {
            Range::Switch(default) => Control::boolean(id, default),
            Range::Number(min, max, default) => Control::integer(id, min, max, default),
            Range::Patterns => {
                let labels = menu![
                    c"Single color",
                    c"Color bars",
                    c"Luma ramp",
                    c"Boundary box",
                    c"Disable",
                ];
                Control::menu(id, labels, 4)
            }
        };
        match name {
            Some(name) => control.named(name),
            None => control,
        }
    }
}

/// The menu of `inputs`, indexed by INSEL code.
fn input_menu(variant: &Variant, inputs: u32, mut sockets: KVec<Socket>) -> Result<Control> {
    static RESERVED: [Label; INPUT_CODES] = [Label::new(c"Reserved"); INPUT_CODES];

    let mut menu = Control::menu(INPUT, &RESERVED, inputs.trailing_zeros());
    for (input, pins) in variant.inputs() {
        let socket = sockets.iter_mut().find(|socket| socket.input == input);
        let label = match socket.and_then(|socket| socket.label.take()) {
            Some(label) => label,
            None => CString::try_from(pins)?,
        };
        menu = menu.relabel(input.code().into(), label)?;
    }
    Ok(menu.named(c"Input").skip((!inputs).into()))
}

pub(crate) fn add(
    probe: &mut Probe<'_>,
    wiring: &Wiring,
    inputs: u32,
    sockets: KVec<Socket>,
) -> Result {
    let variant = wiring.variant;
    for row in &KNOBS {
        probe.add_control(row.control())?;
    }
    for rows in &GAINS {
        probe.add_auto_cluster(rows.iter().map(Row::control), true)?;
    }
    probe.add_control(input_menu(variant, inputs, sockets)?)?;

    let status = |id, name| {
        Control::boolean(id, false)
            .named(name)
            .read_only()
            .volatile()
    };
    probe.add_control(status(SIGNAL_LOCKED, c"Signal Locked"))?;
    probe.add_control(status(MACROVISION, c"Macrovision Detected"))?;
    for ((id, name), slicer) in SHORTS.into_iter().zip(wiring.slicers) {
        if !slicer.down() {
            probe.add_control(status(id, name))?;
        }
    }

    let fastest = usize::from(variant.deinterlacer);
    if variant.csi2 {
        let menu = Control::integer_menu(V4L2_CID_LINK_FREQ, &LINK_FREQUENCIES_HZ[..=fastest], 0);
        probe.add_control(menu.read_only())?;
    }
    let (min, max) = (PIXEL_RATES[0], PIXEL_RATES[fastest]);
    probe.add_control(Control::integer64(V4L2_CID_PIXEL_RATE, min, max, min))
}

/// Flags the controls that have no effect at present.
pub(crate) fn report_activity(cx: &mut Context<'_>, picture: &Picture) {
    for &Row(knob, id, ..) in &KNOBS {
        cx.activate_control(id, !picture.overrides(knob));
    }
}

pub(crate) fn report_raster(cx: &mut Context<'_>, raster: Raster) -> Result {
    cx.set_control(V4L2_CID_LINK_FREQ, raster.deinterlaced)?;
    cx.set_control(V4L2_CID_PIXEL_RATE, raster.pixel_rate())
}

pub(crate) fn report_signal(cx: &mut Context<'_>, status: Status) -> Result {
    cx.set_control(SIGNAL_LOCKED, status.first.in_lock())?;
    cx.set_control(MACROVISION, status.macrovision())
}

pub(crate) fn report_shorts(cx: &mut Context<'_>, shorted: [bool; 2]) -> Result {
    let mut pins = SHORTS.into_iter().zip(shorted);
    pins.try_for_each(|((id, _), shorted)| cx.set_control(id, shorted))
}

impl Decoder {
    fn find_input(&self, code: u32) -> Result<Input> {
        let input = self.chip.wiring.variant.input(code);
        input
            .filter(|input| self.inputs & 1 << input.code() != 0)
            .ok_or(EINVAL)
    }

    fn set_input(&mut self, cx: &mut Context<'_>, code: u32) -> Result {
        let input = self.find_input(code)?;
        self.request(cx, |settings| {
            settings.input = input;
            Ok(())
        })
    }

    /// Selects an input as the `input` control does, and keeps that control in step.
    pub(crate) fn route(&mut self, cx: &mut Context<'_>, code: u32) -> Result {
        self.set_input(cx, code)?;
        cx.set_control(INPUT, code)
    }

    pub(crate) fn apply_controls(&mut self, cx: &mut Context<'_>, values: &Values<'_>) -> Result {
        if let Some((INPUT, code)) = values.iter().next() {
            return self.set_input(cx, code.try_into()?);
        }
        self.request(cx, |Settings { picture, .. }| {
            values.iter().try_for_each(|(id, value)| {
                let mut rows = [&KNOBS, GAINS.as_flattened()].into_iter().flatten();
                picture.set(rows.find(|row| row.1 == id).ok_or(EINVAL)?.0, value)
            })
        })?;
        report_activity(cx, &self.settings.picture);
        Ok(())
    }

    pub(crate) fn measure_control(&mut self, cx: &mut Context<'_>, id: u32) -> Result<i32> {
        Ok(match id {
            V4L2_CID_GAIN => i32::from(self.present_gain(cx, false)?).max(LUMA_GAIN_MIN),
            V4L2_CID_CHROMA_GAIN => self.present_gain(cx, true)?.into(),
            SIGNAL_LOCKED => self.present_status(cx)?.first.in_lock().into(),
            MACROVISION => self.present_status(cx)?.macrovision().into(),
            _ => {
                let pin = SHORTS
                    .iter()
                    .position(|short| short.0 == id)
                    .ok_or(EINVAL)?;
                self.present_shorts(cx)?[pin].into()
            }
        })
    }
}
