// SPDX-License-Identifier: GPL-2.0

//! The picture adjustments, held as the register values that they stand for.

use crate::regs::*;
use kernel::prelude::*;

/// One adjustment. Its values are those of the V4L2 control.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Knob {
    Brightness,
    Contrast,
    Saturation,
    Hue,
    BlueBalance,
    RedBalance,
    AutomaticGain,
    Gain,
    ChromaAgc,
    ChromaGain,
    Sharpness,
    ColorKiller,
    ColorKillerThreshold,
    Cti,
    CtiThreshold,
    NoiseReduction,
    NoiseThreshold,
    CombFilter,
    Ace,
    AceLumaGain,
    AceChromaGain,
    AceChromaMax,
    AceGammaGain,
    AceResponseSpeed,
    Dither,
    FreeRunColor,
    TestPattern,
    FastSwitch,
}

/// The items of the test pattern menu, in the order that `adv7180` gave them.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Pattern {
    Color,
    Bars,
    Ramp,
    Border,
    Off,
}

/// Every [`Knob`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Picture {
    brightness: u8,
    contrast: u8,
    saturation: u8,
    hue: u8,
    offset_cb: u8,
    offset_cr: u8,
    gain_mode: GainMode,
    luma_gain: Gain,
    chroma_gain: Gain,
    peaking: u8,
    misc_gain: MiscGain,
    color_kill: ColorKill,
    enhance: Enhance,
    cti_threshold: u8,
    noise_threshold: u8,
    comb: bool,
    ace: Ace,
    ace_luma: AceLuma,
    ace_chroma: AceChroma,
    ace_gamma: AceGamma,
    dither: Dither,
    free_run: FreeRun,
    free_run_chroma: FreeRunChroma,
    pub(crate) pattern: Pattern,
    pub(crate) fast_switch: bool,
}

impl Picture {
    pub(crate) const DEFAULT: Self = Self {
        brightness: 0,
        contrast: 0x80,
        saturation: 0x80,
        hue: 0,
        offset_cb: 0x80,
        offset_cr: 0x80,
        gain_mode: GainMode::RESET,
        luma_gain: Gain::NOMINAL_LUMA,
        chroma_gain: Gain::NOMINAL_CHROMA,
        peaking: 0x40,
        misc_gain: MiscGain::RESET,
        color_kill: ColorKill::RESET,
        enhance: Enhance::RESET,
        cti_threshold: 8,
        noise_threshold: 8,
        comb: true,
        ace: Ace::RESET,
        ace_luma: AceLuma::RESET,
        ace_chroma: AceChroma::RESET,
        ace_gamma: AceGamma::RESET,
        dither: Dither::OFF,
        free_run: FreeRun::RESET,
        free_run_chroma: FreeRunChroma::RESET,
        pattern: Pattern::Off,
        fast_switch: false,
    };

    /// Turns `knob`, or fails if its register cannot hold `value`.
    pub(crate) fn set(&mut self, knob: Knob, value: i32) -> Result {
        let on = value != 0;
        let byte = u8::try_from(value).map_err(|_| ERANGE);
        let word = u16::try_from(value).map_err(|_| ERANGE);
        let signed = |value| i8::try_from(value).map(|v| v as u8).map_err(|_| ERANGE);
        match knob {
            Knob::Brightness => self.brightness = signed(value)?,
            Knob::Contrast => self.contrast = byte?,
            Knob::Saturation => self.saturation = byte?,
            // The register turns the colour wheel the other way.
            Knob::Hue => self.hue = signed(value.saturating_neg())?,
            Knob::BlueBalance => self.offset_cb = signed(value)? ^ 0x80,
            Knob::RedBalance => self.offset_cr = signed(value)? ^ 0x80,
            Knob::AutomaticGain => self.gain_mode = self.gain_mode.with_luma_automatic(on),
            Knob::Gain => self.luma_gain = self.luma_gain.try_with_value(word?)?,
            Knob::ChromaAgc => self.gain_mode = self.gain_mode.with_chroma_automatic(on),
            Knob::ChromaGain => self.chroma_gain = self.chroma_gain.try_with_value(word?)?,
            Knob::Sharpness => self.peaking = byte?,
            Knob::ColorKiller => self.misc_gain = self.misc_gain.with_color_killer(on),
            Knob::ColorKillerThreshold if value > 6 => return Err(ERANGE),
            Knob::ColorKillerThreshold => {
                self.color_kill = self.color_kill.try_with_threshold(byte?)?;
            }
            Knob::Cti => self.enhance = self.enhance.with_cti(on),
            Knob::CtiThreshold => self.cti_threshold = byte?,
            Knob::NoiseReduction => self.enhance = self.enhance.with_noise_reduction(on),
            Knob::NoiseThreshold => self.noise_threshold = byte?,
            Knob::CombFilter => self.comb = on,
            Knob::Ace => self.ace = self.ace.with_enabled(on),
            Knob::AceLumaGain => self.ace_luma = self.ace_luma.try_with_gain(byte?)?,
            Knob::AceChromaGain => self.ace_chroma = self.ace_chroma.try_with_gain(byte?)?,
            Knob::AceChromaMax => self.ace_chroma = self.ace_chroma.try_with_max(byte?)?,
            Knob::AceGammaGain => self.ace_gamma = self.ace_gamma.try_with_gain(byte?)?,
            Knob::AceResponseSpeed => self.ace_gamma = self.ace_gamma.try_with_speed(byte?)?,
            Knob::Dither => self.dither = self.dither.with_enabled(on),
            Knob::FreeRunColor => self.set_free_run_color(value)?,
            Knob::TestPattern => {
                self.pattern = match value {
                    0 => Pattern::Color,
                    1 => Pattern::Bars,
                    2 => Pattern::Ramp,
                    3 => Pattern::Border,
                    4 => Pattern::Off,
                    _ => return Err(ERANGE),
                }
            }
            Knob::FastSwitch => self.fast_switch = on,
        }
        Ok(())
    }

    /// Picks the colour nearest to 0xRRGGBB, by BT.601's matrix.
    fn set_free_run_color(&mut self, rgb: i32) -> Result {
        let [_, r, g, b] = rgb.to_be_bytes().map(i32::from);
        // The arguments are in 1/256 of a code; the result is the code's upper `bits`.
        let upper = |code: i32, bits: u32| {
            let shift = 16 - bits;
            let rounded = (code + (1 << (shift - 1))) >> shift;
            rounded.max(1).min((1 << bits) - 1) as u8
        };
        let y = upper((16 << 8) + 66 * r + 129 * g + 25 * b, 6);
        let cb = upper((128 << 8) - 38 * r - 74 * g + 112 * b, 4);
        let cr = upper((128 << 8) + 112 * r - 94 * g - 18 * b, 4);
        self.free_run = self.free_run.try_with_luma(y)?;
        self.free_run_chroma = self.free_run_chroma.try_with_cb(cb)?.try_with_cr(cr)?;
        Ok(())
    }

    /// The manual luma and chroma gains.
    pub(crate) fn gains(&self) -> [u16; 2] {
        [self.luma_gain, self.chroma_gain].map(|gain| gain.value().get())
    }

    /// Whether `knob` is overridden by another.
    pub(crate) fn overrides(&self, knob: Knob) -> bool {
        match knob {
            Knob::ColorKillerThreshold => !self.misc_gain.color_killer(),
            Knob::CtiThreshold => !self.enhance.cti(),
            Knob::NoiseThreshold => !self.enhance.noise_reduction(),
            Knob::AceLumaGain
            | Knob::AceChromaGain
            | Knob::AceChromaMax
            | Knob::AceGammaGain
            | Knob::AceResponseSpeed => !self.ace.enabled(),
            _ => false,
        }
    }

    pub(crate) fn user_map(&self) -> [(u8, u8); 23] {
        let (clamp, chroma) = match self.pattern {
            Pattern::Off | Pattern::Color => (Clamp::RESET, self.free_run_chroma),
            Pattern::Bars => (Clamp::RESET.with_const_pattern::<1>(), self.free_run_chroma),
            Pattern::Ramp => (Clamp::RESET.with_const_pattern::<2>(), FreeRunChroma::GREY),
            Pattern::Border => (Clamp::RESET.with_const_pattern::<5>(), self.free_run_chroma),
        };
        let free_run = self.free_run.with_forced(self.pattern != Pattern::Off);
        let comb = |comb: Comb| comb.with_chroma_off(!self.comb).with_luma_off(!self.comb);
        let [chroma_high, chroma_low] = self.chroma_gain.into_raw().to_be_bytes();
        let [luma_high, luma_low] = self.luma_gain.into_raw().to_be_bytes();
        [
            (user::CONTRAST, self.contrast),
            (user::BRIGHTNESS, self.brightness),
            (user::HUE, self.hue),
            (user::FREE_RUN, free_run.into()),
            (user::FREE_RUN_CHROMA, chroma.into()),
            (user::CLAMP, clamp.into()),
            (user::MISC_GAIN, self.misc_gain.into()),
            (user::GAIN_MODE, self.gain_mode.into()),
            (user::CHROMA_GAIN, chroma_high),
            (user::CHROMA_GAIN + 1, chroma_low),
            (user::LUMA_GAIN, luma_high),
            (user::LUMA_GAIN + 1, luma_low),
            (user::COMB_NTSC, comb(Comb::NTSC).into()),
            (user::COMB_PAL, comb(Comb::PAL).into()),
            (user::COLOR_KILL, self.color_kill.into()),
            (user::ENHANCE, self.enhance.into()),
            (user::CTI_THRESHOLD, self.cti_threshold),
            (user::NOISE_THRESHOLD, self.noise_threshold),
            (user::OFFSET_CB, self.offset_cb),
            (user::OFFSET_CR, self.offset_cr),
            (user::SATURATION_CB, self.saturation),
            (user::SATURATION_CR, self.saturation),
            (user::PEAKING, self.peaking),
        ]
    }

    pub(crate) fn user2_map(&self, fast_lock: bool) -> [(u8, u8); 6] {
        let fast_lock = FastLock::RESET
            .with_enabled(fast_lock)
            .with_manual_gain(fast_lock && !self.gain_mode.luma_automatic());
        [
            (user2::ACE, self.ace.into()),
            (user2::ACE_LUMA, self.ace_luma.into()),
            (user2::ACE_CHROMA, self.ace_chroma.into()),
            (user2::ACE_GAMMA, self.ace_gamma.into()),
            (user2::DITHER, self.dither.into()),
            (user2::FAST_LOCK, fast_lock.into()),
        ]
    }
}
