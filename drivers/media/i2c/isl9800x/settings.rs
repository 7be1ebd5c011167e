// SPDX-License-Identifier: GPL-2.0

//! What the user asked for, and the register values that follow.
//!
//! The settings are the truth and the chip is a copy: every register is a function of
//! [`Settings`] and [`Wiring`] alone, whatever was set before.

use crate::{
    detect::SyncSource,
    mode::{Clamp, Coast, Mode, MIN_CLAMP_WIDTH},
    regs::{self, saturate, *},
    variant::{Channel, Part},
    wiring::{ClockInv, DataBus, Wiring, XclkOut},
};

/// The gain code for 1 V/V. The gain is proportional to the code plus this.
pub(crate) const UNITY_GAIN: u8 = 85;
/// The contrast that leaves the gains as they are.
pub(crate) const UNITY_CONTRAST: u8 = 128;

/// What the three inputs carry and how it leaves the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Rgb,
    Yuv444,
    Yuv422,
}

/// How much of the chip runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Power {
    /// Sync detection only.
    Standby,
    /// The PLL too, for the sake of its lock bit.
    Pll,
    /// The ADCs and the data outputs too.
    Streaming,
}

/// What is shielded from Macrovision pulses and glitches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Masking {
    Off,
    Pll,
    PllAndHsyncOut,
}

/// What detection has found out about the source's sync.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FoundSync {
    pub(crate) source: SyncSource,
    pub(crate) trilevel: bool,
    pub(crate) vsync_low: bool,
}

/// The levels of one colour.
#[derive(Clone, Copy)]
pub(crate) struct Levels {
    pub(crate) gain: u8,
    pub(crate) offset: i8,
    /// Quarters of an `offset` step, without ABLC.
    pub(crate) fine_offset: u8,
    /// The code that ABLC steers black to.
    pub(crate) black_target: i8,
}

/// A value that follows the mode unless the user overrides it.
#[derive(Clone, Copy)]
pub(crate) struct Overridable<T> {
    pub(crate) automatic: bool,
    pub(crate) manual: T,
}

impl<T: Copy> Overridable<T> {
    const fn automatic(manual: T) -> Self {
        Self {
            automatic: true,
            manual,
        }
    }

    fn or(&self, derived: T) -> T {
        if self.automatic {
            derived
        } else {
            self.manual
        }
    }
}

/// All that decides the registers besides the board.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) mode: Mode,
    pub(crate) encoding: Encoding,
    pub(crate) power: Power,
    pub(crate) found: FoundSync,

    pub(crate) channel: Channel,
    pub(crate) forced_sync: Option<SyncSource>,
    pub(crate) hsync_threshold: u8,
    pub(crate) glitch_filter: bool,
    pub(crate) sog_threshold: u8,
    pub(crate) sog_filter: bool,
    pub(crate) sog_hysteresis: bool,
    pub(crate) masking: Masking,

    pub(crate) red: Levels,
    pub(crate) green: Levels,
    pub(crate) blue: Levels,
    pub(crate) contrast: u8,
    pub(crate) brightness: i8,
    pub(crate) half_offset_range: bool,
    pub(crate) ablc: bool,
    pub(crate) ablc_width: u8,
    pub(crate) ablc_time_constant: u8,
    pub(crate) clamp: Overridable<Clamp>,
    pub(crate) clamp_conductance: u8,
    pub(crate) clamp_during_coast: bool,
    pub(crate) bandwidth: Overridable<u8>,
    pub(crate) peaking: u8,

    pub(crate) phase: u8,
    pub(crate) coast: Overridable<Coast>,
    pub(crate) lock_to_leading_edge: bool,
    pub(crate) vcr: bool,
}

/// Each writable register with its value, in the order of writing.
pub(crate) struct Image {
    entries: [(u8, u8); 32],
    with_reference: bool,
}

impl Image {
    pub(crate) fn entries(&self) -> &[(u8, u8)] {
        match (&self.entries, self.with_reference) {
            ([listed @ .., _reference], false) => listed,
            (all, true) => all,
        }
    }

    pub(crate) fn get(&self, register: u8) -> Option<u8> {
        let mut entries = self.entries().iter();
        entries
            .find(|entry| entry.0 == register)
            .map(|entry| entry.1)
    }
}

impl Settings {
    /// The chip's own defaults, in standby, except for what follows from `mode`.
    pub(crate) fn new(mode: Mode) -> Self {
        let levels = Levels {
            gain: UNITY_GAIN,
            offset: 0,
            fine_offset: 0,
            black_target: 0,
        };
        Self {
            mode,
            encoding: Encoding::Rgb,
            power: Power::Standby,
            found: FoundSync {
                source: SyncSource::Separate,
                trilevel: false,
                vsync_low: false,
            },
            channel: Channel::One,
            forced_sync: None,
            hsync_threshold: 3,
            glitch_filter: true,
            sog_threshold: 6,
            sog_filter: true,
            sog_hysteresis: true,
            masking: Masking::PllAndHsyncOut,
            red: levels,
            green: levels,
            blue: levels,
            contrast: UNITY_CONTRAST,
            brightness: 0,
            half_offset_range: false,
            ablc: true,
            ablc_width: 0,
            ablc_time_constant: 4,
            clamp: Overridable::automatic(Clamp {
                position: 3,
                width: 16,
            }),
            clamp_conductance: 1,
            clamp_during_coast: false,
            bandwidth: Overridable::automatic(7),
            peaking: 2,
            phase: 0,
            coast: Overridable::automatic(Coast {
                before: 4,
                after: 4,
            }),
            lock_to_leading_edge: false,
            vcr: false,
        }
    }

    /// The sync source that the user or the part leaves no choice about.
    pub(crate) fn required_sync(&self, wiring: &Wiring) -> Option<SyncSource> {
        match wiring.variant.has_sync_pins(self.channel) {
            true => self.forced_sync,
            false => Some(SyncSource::Green),
        }
    }

    pub(crate) fn sync_source(&self, wiring: &Wiring) -> SyncSource {
        self.required_sync(wiring).unwrap_or(self.found.source)
    }

    /// The clamp in effect.
    pub(crate) fn clamp(&self, wiring: &Wiring) -> Clamp {
        // The status bit misses weak tri-level sync, so the mode counts too (Table 5).
        let trilevel = self.sync_source(wiring) == SyncSource::Green
            && (self.found.trilevel || self.mode.is_hdtv());
        let ablc_pixels = 16 << saturate::<2>(self.ablc_width).get();
        self.clamp.or(self.mode.clamp(trilevel, ablc_pixels))
    }

    /// The coast in effect.
    pub(crate) fn coast(&self, wiring: &Wiring) -> Coast {
        let composite = self.sync_source(wiring) != SyncSource::Separate;
        self.coast.or(self.mode.coast(composite))
    }

    /// The bandwidth step in effect.
    pub(crate) fn bandwidth(&self) -> u8 {
        self.bandwidth.or(self.mode.bandwidth())
    }

    /// The value of every register that the driver writes.
    pub(crate) fn image(&self, wiring: &Wiring) -> Image {
        let [htotal_msb, htotal_lsb] = self.mode.htotal().to_be_bytes();
        let clamp = self.clamp(wiring);
        let [clamp_msb, clamp_lsb] = clamp.position.to_be_bytes();
        let coast = self.coast(wiring);
        let phase = SamplingPhase::from(0).with_phase(saturate(self.phase));
        let tuning = match self.vcr {
            true => regs::PLL_TUNING_VCR,
            false => regs::PLL_TUNING_NORMAL,
        };
        // In YPbPr, red and blue carry colour differences, whose zero is mid scale.
        let chroma = self.encoding != Encoding::Rgb;

        let entries = [
            (HSYNC_SLICER, self.hsync_slicer(wiring).into()),
            (SOG_SLICER, self.sog_slicer().into()),
            (INPUT_CONFIG, self.input_config(wiring).into()),
            (RED_GAIN, self.gain(&self.red)),
            (GREEN_GAIN, self.gain(&self.green)),
            (BLUE_GAIN, self.gain(&self.blue)),
            (RED_OFFSET, self.offset(&self.red, chroma)),
            (GREEN_OFFSET, self.offset(&self.green, false)),
            (BLUE_OFFSET, self.offset(&self.blue, chroma)),
            (OFFSET_DAC, self.offset_dac().into()),
            (AFE_BANDWIDTH, self.afe_bandwidth().into()),
            (HTOTAL_MSB, htotal_msb),
            (HTOTAL_LSB, htotal_lsb),
            (SAMPLING_PHASE, phase.into()),
            (PRE_COAST, coast.before),
            (POST_COAST, coast.after),
            (PLL_MISC, self.pll_misc(wiring).into()),
            (CLAMP_START_MSB, clamp_msb),
            (CLAMP_START_LSB, clamp_lsb),
            (CLAMP_WIDTH, clamp.width.max(MIN_CLAMP_WIDTH)),
            (ABLC_CONFIG, self.ablc_config().into()),
            (OUTPUT_FORMAT, self.output_format(wiring).into()),
            (HSOUT_WIDTH, self.hsout_width(wiring)),
            (OUTPUT_DISABLE, self.output_disable(wiring).into()),
            (POWER_CONTROL, self.power_control().into()),
            (PLL_TUNING, tuning),
            (RED_ABLC_TARGET, black_target(&self.red, chroma)),
            (GREEN_ABLC_TARGET, black_target(&self.green, false)),
            (BLUE_ABLC_TARGET, black_target(&self.blue, chroma)),
            (DC_RESTORE_CLAMP, self.dc_restore_clamp().into()),
            (SYNC_SEPARATOR, self.sync_separator(wiring).into()),
            (
                REFERENCE_MULTIPLIER,
                wiring.reference_multiplier.unwrap_or(0),
            ),
        ];
        Image {
            entries,
            with_reference: wiring.reference_multiplier.is_some(),
        }
    }

    /// Contrast scales the gain in V/V, not its code.
    fn gain(&self, levels: &Levels) -> u8 {
        let (unity_gain, unity_contrast) = (u32::from(UNITY_GAIN), u32::from(UNITY_CONTRAST));
        let scaled = (u32::from(levels.gain) + unity_gain) * u32::from(self.contrast);
        let rounded = (scaled + unity_contrast / 2) / unity_contrast;
        u8::try_from(rounded.saturating_sub(unity_gain)).unwrap_or(u8::MAX)
    }

    /// Brightness would tint a colour difference, so it leaves those alone.
    fn offset(&self, levels: &Levels, chroma: bool) -> u8 {
        let brightness = if chroma { 0 } else { self.brightness };
        0x80_u8.wrapping_add_signed(levels.offset.saturating_add(brightness))
    }

    fn offset_dac(&self) -> OffsetDac {
        OffsetDac::from(0)
            .with_half_range(self.half_offset_range)
            .with_red(saturate(self.red.fine_offset))
            .with_green(saturate(self.green.fine_offset))
            .with_blue(saturate(self.blue.fine_offset))
    }

    fn hsync_slicer(&self, wiring: &Wiring) -> HsyncSlicer {
        let threshold = saturate::<3>(self.hsync_threshold);
        let slicer = HsyncSlicer::from(0)
            .with_threshold1(threshold)
            .with_glitch_filter_off(!self.glitch_filter);
        match wiring.variant.part {
            Part::Isl98001 => slicer.with_threshold2(threshold),
            Part::Isl98002 => slicer,
        }
    }

    fn sog_slicer(&self) -> SogSlicer {
        SogSlicer::from(0)
            .with_threshold(saturate(self.sog_threshold))
            .with_filter(self.sog_filter)
            .with_hysteresis_off(!self.sog_hysteresis)
    }

    fn input_config(&self, wiring: &Wiring) -> InputConfig {
        let source = self.sync_source(wiring);
        InputConfig::from(0)
            .with_channel2(self.channel == Channel::Two)
            .with_dc_coupled(wiring.dc_coupled)
            .with_ypbpr(self.encoding != Encoding::Rgb)
            .with_composite_sync(source != SyncSource::Separate)
            .with_composite_on_hsync(source == SyncSource::Composite)
            .with_clamp_during_coast(self.clamp_during_coast)
            .with_sync_mask_off(self.masking == Masking::Off)
            .with_hsyncout_mask_off(self.masking != Masking::PllAndHsyncOut)
    }

    fn afe_bandwidth(&self) -> AfeBandwidth {
        AfeBandwidth::from(0)
            .with_bandwidth(saturate(self.bandwidth()))
            .with_peaking(saturate(self.peaking))
    }

    fn pll_misc(&self, wiring: &Wiring) -> PllMisc {
        let leading = self.lock_to_leading_edge;
        PllMisc::from(0)
            .with_leading_edge1(leading)
            .with_leading_edge2(leading && wiring.variant.part == Part::Isl98001)
            .with_clockinv_off(wiring.clockinv.is_none())
            .with_clockinv_function(saturate(wiring.clockinv.unwrap_or(ClockInv::Invert) as u8))
            .with_xclkout_halved(wiring.xclkout == XclkOut::Half)
            .with_xclkout_off(wiring.xclkout == XclkOut::Off)
    }

    fn ablc_config(&self) -> AblcConfig {
        AblcConfig::from(0)
            .with_off(!self.ablc)
            .with_width(saturate(self.ablc_width))
            .with_time_constant(saturate(self.ablc_time_constant))
    }

    fn output_format(&self, wiring: &Wiring) -> OutputFormat {
        let format = OutputFormat::from(0)
            .with_x980xx_uv_order(wiring.x980xx_uv_order)
            .with_yuv422(self.encoding == Encoding::Yuv422)
            .with_data_on_rising_edge(wiring.sample_on_falling_edge)
            .with_vsout_low(wiring.vsout_active_low && wiring.variant.part == Part::Isl98001)
            .with_hsout_low(wiring.hsout_active_low);
        match wiring.bus {
            DataBus::Bits48 {
                swapped,
                interleaved,
            } => format
                .with_bus_48bit(true)
                .with_swapped(swapped)
                .with_interleaved(interleaved),
            _ => format,
        }
    }

    /// Pixel 0 is at HSOUT's trailing edge. With the PLL on the leading edge of HSYNC, an HSOUT
    /// that begins there and is as wide as HSYNC keeps pixel 0 where the timings say.
    fn hsout_width(&self, wiring: &Wiring) -> u8 {
        let width = match self.lock_to_leading_edge {
            true => u8::try_from(self.mode.timings().hsync).unwrap_or(u8::MAX),
            false => wiring.hsout_width,
        };
        width.max(wiring.min_hsout_width())
    }

    fn output_disable(&self, wiring: &Wiring) -> OutputDisable {
        let none_driven = OutputDisable::from(u8::MAX);
        if self.power != Power::Streaming {
            return none_driven;
        }

        let primary_only = !matches!(wiring.bus, DataBus::Bits48 { .. });
        none_driven
            .with_const_clocks::<0>()
            .with_red(false)
            .with_green(false)
            .with_blue(wiring.bus == DataBus::Bits16)
            .with_red_secondary(primary_only)
            .with_green_secondary(primary_only)
            .with_blue_secondary(primary_only)
    }

    fn power_control(&self) -> PowerControl {
        let all_on = PowerControl::from(0);
        match self.power {
            Power::Streaming => all_on,
            Power::Pll => all_on.with_const_adcs_off::<0b111>(),
            Power::Standby => all_on.with_const_adcs_off::<0b111>().with_pll_off(true),
        }
    }

    fn dc_restore_clamp(&self) -> DcRestoreClamp {
        DcRestoreClamp::from(0)
            .with_const_reserved::<0b1000>()
            .with_conductance(saturate(self.clamp_conductance))
    }

    fn sync_separator(&self, wiring: &Wiring) -> SyncSeparator {
        let coast_low = match wiring.clockinv {
            Some(ClockInv::Coast) => wiring.coast_active_low,
            _ => self.sync_source(wiring) == SyncSource::Separate && self.found.vsync_low,
        };
        SyncSeparator::from(0)
            .with_coast_low(coast_low)
            .with_hsout_begins_at_lock(self.lock_to_leading_edge)
            .with_coast_on_vsout(wiring.coast_on_vsout)
    }
}

/// Only a colour difference has codes below its black level.
fn black_target(levels: &Levels, chroma: bool) -> u8 {
    let lowest = if chroma { i8::MIN } else { 0 };
    levels.black_target.max(lowest) as u8
}
