// SPDX-License-Identifier: GPL-2.0

//! The register list of the ISL98001 (FN6148.0) and the ISL98002 (FN6535).
//!
//! A bit that has no field here is reserved and written as 0.

use kernel::{bitfield, num::Bounded};

pub(crate) const DEVICE_ID: u8 = 0x00;
pub(crate) const SYNC_STATUS: u8 = 0x01;
pub(crate) const HSYNC_SLICER: u8 = 0x03;
pub(crate) const SOG_SLICER: u8 = 0x04;
pub(crate) const INPUT_CONFIG: u8 = 0x05;
pub(crate) const RED_GAIN: u8 = 0x06;
pub(crate) const GREEN_GAIN: u8 = 0x07;
pub(crate) const BLUE_GAIN: u8 = 0x08;
pub(crate) const RED_OFFSET: u8 = 0x09;
pub(crate) const GREEN_OFFSET: u8 = 0x0a;
pub(crate) const BLUE_OFFSET: u8 = 0x0b;
pub(crate) const OFFSET_DAC: u8 = 0x0c;
pub(crate) const AFE_BANDWIDTH: u8 = 0x0d;
pub(crate) const HTOTAL_MSB: u8 = 0x0e;
/// Writing this register hands both halves of HTOTAL to the PLL.
pub(crate) const HTOTAL_LSB: u8 = 0x0f;
pub(crate) const SAMPLING_PHASE: u8 = 0x10;
pub(crate) const PRE_COAST: u8 = 0x11;
pub(crate) const POST_COAST: u8 = 0x12;
pub(crate) const PLL_MISC: u8 = 0x13;
pub(crate) const CLAMP_START_MSB: u8 = 0x14;
pub(crate) const CLAMP_START_LSB: u8 = 0x15;
pub(crate) const CLAMP_WIDTH: u8 = 0x16;
pub(crate) const ABLC_CONFIG: u8 = 0x17;
pub(crate) const OUTPUT_FORMAT: u8 = 0x18;
pub(crate) const HSOUT_WIDTH: u8 = 0x19;
pub(crate) const OUTPUT_DISABLE: u8 = 0x1a;
pub(crate) const POWER_CONTROL: u8 = 0x1b;
pub(crate) const PLL_TUNING: u8 = 0x1c;
pub(crate) const RED_ABLC_TARGET: u8 = 0x1d;
pub(crate) const GREEN_ABLC_TARGET: u8 = 0x1e;
pub(crate) const BLUE_ABLC_TARGET: u8 = 0x1f;
pub(crate) const DC_RESTORE_CLAMP: u8 = 0x23;
pub(crate) const SYNC_SEPARATOR: u8 = 0x25;
/// Absent from the register list; described under "Reducing Power Dissipation".
pub(crate) const REFERENCE_MULTIPLIER: u8 = 0x2b;

/// One more than the highest address.
pub(crate) const COUNT: usize = REFERENCE_MULTIPLIER as usize + 1;

/// What both parts report in [`DeviceId::device`].
pub(crate) const DEVICE_ISL9800X: u8 = 1;
/// [`PLL_TUNING`] for everything but tape.
pub(crate) const PLL_TUNING_NORMAL: u8 = 0x49;
/// [`PLL_TUNING`] that follows a VCR's head switching, at the cost of jitter.
pub(crate) const PLL_TUNING_VCR: u8 = 0x4c;

/// Whether the datasheets describe a register at `address`.
pub(crate) fn is_documented(address: u8) -> bool {
    matches!(
        address,
        DEVICE_ID..=BLUE_ABLC_TARGET | DC_RESTORE_CLAMP | SYNC_SEPARATOR | REFERENCE_MULTIPLIER
    )
}

/// Returns `value`, or the most that a field of `BITS` bits holds.
pub(crate) fn saturate<const BITS: u32>(value: u8) -> Bounded<u8, BITS> {
    Bounded::try_new(value.min(u8::MAX >> (u8::BITS - BITS)))
        .unwrap_or(Bounded::<u8, BITS>::new::<0>())
}

bitfield! {
    /// Register 0x00.
    pub(crate) struct DeviceId(u8) {
        /// 1 for the first silicon.
        3:0 revision;
        /// The same on both parts, so it cannot tell them apart.
        7:4 device;
    }
}

bitfield! {
    /// Register 0x01. The ISL98002 has no HSYNC2 or VSYNC2 and reads 0 for them.
    pub(crate) struct SyncStatus(u8) {
        /// Pulses on channel 1's HSYNC pin.
        0:0 hsync1_active => bool;
        /// Pulses on channel 2's HSYNC pin.
        1:1 hsync2_active => bool;
        /// Pulses on channel 1's VSYNC pin.
        2:2 vsync1_active => bool;
        /// Pulses on channel 2's VSYNC pin.
        3:3 vsync2_active => bool;
        /// Regular pulses on channel 1's green; picture content can fake them.
        4:4 sog1_active => bool;
        /// Regular pulses on channel 2's green.
        5:5 sog2_active => bool;
        /// The PLL follows the selected sync.
        6:6 pll_locked => bool;
        /// The selected composite sync carries a vertical sync.
        7:7 csync_detected => bool;
    }
}

bitfield! {
    /// Register 0x02, which is read in one burst with [`SyncStatus`].
    pub(crate) struct SyncPolarity(u8) {
        /// Channel 1's HSYNC is active low.
        0:0 hsync1_low => bool;
        /// Channel 2's HSYNC is active low.
        1:1 hsync2_low => bool;
        /// Channel 1's VSYNC is active low.
        2:2 vsync1_low => bool;
        /// Channel 2's VSYNC is active low.
        3:3 vsync2_low => bool;
        /// Channel 1's sync on green is tri-level; a weak one is missed.
        4:4 trilevel1 => bool;
        /// Channel 2's sync on green is tri-level.
        5:5 trilevel2 => bool;
    }
}

bitfield! {
    /// Register 0x03.
    pub(crate) struct HsyncSlicer(u8) {
        /// 400 mV and as much again for each step.
        2:0 threshold1;
        /// Channel 2's. Reserved on the ISL98002.
        6:4 threshold2;
        /// Lets transitions within 100 ns of an edge through.
        7:7 glitch_filter_off => bool;
    }
}

bitfield! {
    /// Register 0x04.
    pub(crate) struct SogSlicer(u8) {
        /// 20 mV a step above the sync tip.
        3:0 threshold;
        /// The 14 MHz low-pass filter.
        4:4 filter => bool;
        /// Removes the 40 mV of hysteresis.
        5:5 hysteresis_off => bool;
    }
}

bitfield! {
    /// Register 0x05.
    pub(crate) struct InputConfig(u8) {
        /// Listed as reserved on the ISL98002.
        0:0 channel2 => bool;
        /// Also turns the analog clamp off.
        1:1 dc_coupled => bool;
        /// Puts the black level of red and blue at mid scale.
        2:2 ypbpr => bool;
        /// Sync is composite, not separate.
        3:3 composite_sync => bool;
        /// Composite sync comes from the HSYNC pin, not from green.
        4:4 composite_on_hsync => bool;
        /// Clamp and ABLC go on while the PLL coasts.
        5:5 clamp_during_coast => bool;
        /// The PLL and HSYNCOUT see Macrovision pulses.
        6:6 sync_mask_off => bool;
        /// HSYNCOUT shows Macrovision pulses.
        7:7 hsyncout_mask_off => bool;
    }
}

bitfield! {
    /// Register 0x0C.
    pub(crate) struct OffsetDac(u8) {
        /// Halves the DACs' swing and step.
        0:0 half_range => bool;
        /// The two bits below register 0x09.
        3:2 red;
        /// The two bits below register 0x0A.
        5:4 green;
        /// The two bits below register 0x0B.
        7:6 blue;
    }
}

bitfield! {
    /// Register 0x0D.
    pub(crate) struct AfeBandwidth(u8) {
        /// 0 is 100 MHz and 7 is 780 MHz; the steps between are not documented.
        3:1 bandwidth;
        /// 0 is off; more than 2 is advised against.
        7:4 peaking;
    }
}

bitfield! {
    /// Register 0x10.
    pub(crate) struct SamplingPhase(u8) {
        /// In 64ths of a pixel.
        5:0 phase;
    }
}

bitfield! {
    /// Register 0x13. Bit 2 resets to 1 and is to be written as 0.
    pub(crate) struct PllMisc(u8) {
        /// Lock to the leading edge of channel 1's sync.
        0:0 leading_edge1 => bool;
        /// The same for channel 2. Reserved on the ISL98002.
        1:1 leading_edge2 => bool;
        /// Ignore the CLOCKINV pin.
        3:3 clockinv_off => bool;
        /// Phase inversion, clamp, coast or pixel clock.
        5:4 clockinv_function;
        /// XCLKOUT is half the crystal's rate. Reserved on the ISL98002.
        6:6 xclkout_halved => bool;
        /// Holds XCLKOUT low. Must be 1 on the ISL98002.
        7:7 xclkout_off => bool;
    }
}

bitfield! {
    /// Register 0x17.
    pub(crate) struct AblcConfig(u8) {
        /// Hands the offset DACs to registers 0x09 to 0x0C.
        0:0 off => bool;
        /// `16 << width` black pixels are averaged on each line.
        3:2 width;
        /// The time constant is `32 << time_constant` lines.
        6:4 time_constant;
    }
}

bitfield! {
    /// Register 0x18. Bits 2:0 and 6 are reserved on the ISL98002.
    pub(crate) struct OutputFormat(u8) {
        /// Two pixels a clock, on the primary and secondary buses.
        0:0 bus_48bit => bool;
        /// The secondary bus changes on the other clock edge.
        1:1 interleaved => bool;
        /// A line's first pixel is on the secondary bus.
        2:2 swapped => bool;
        /// U0 V1 U2 V3 instead of U0 V0 U2 V2.
        3:3 x980xx_uv_order => bool;
        /// Y on the green bus, U and V in turn on the red one.
        4:4 yuv422 => bool;
        /// Data changes on the rising edge of DATACLK.
        5:5 data_on_rising_edge => bool;
        /// VSOUT is active low.
        6:6 vsout_low => bool;
        /// HSOUT is active low.
        7:7 hsout_low => bool;
    }
}

bitfield! {
    /// Register 0x1A: a 1 three-states. The secondary bits must be 1 on the ISL98002.
    pub(crate) struct OutputDisable(u8) {
        /// The primary red bus.
        0:0 red => bool;
        /// The secondary red bus.
        1:1 red_secondary => bool;
        /// The primary green bus.
        2:2 green => bool;
        /// The secondary green bus.
        3:3 green_secondary => bool;
        /// The primary blue bus.
        4:4 blue => bool;
        /// The secondary blue bus.
        5:5 blue_secondary => bool;
        /// DATACLK and its inverse. The datasheets' text does not say which bit is which.
        7:6 clocks;
    }
}

bitfield! {
    /// Register 0x1B: a 1 powers down. Sync detection works with all of them set.
    pub(crate) struct PowerControl(u8) {
        /// The red, green and blue ADCs.
        2:0 adcs_off;
        /// The PLL.
        3:3 pll_off => bool;
    }
}

bitfield! {
    /// Register 0x23.
    pub(crate) struct DcRestoreClamp(u8) {
        /// Must be 0b1000.
        3:0 reserved;
        /// 1600 ohms divided by this; 0 disconnects the clamp.
        6:4 conductance;
    }
}

bitfield! {
    /// Register 0x25.
    pub(crate) struct SyncSeparator(u8) {
        /// Three-states every sync output, those that detection needs included.
        0:0 outputs_off => bool;
        /// The separate VSYNC, or the external coast signal, is active low.
        1:1 coast_low => bool;
        /// HSOUT begins at the PLL's lock edge instead of ending there.
        2:2 hsout_begins_at_lock => bool;
        /// VSYNCOUT is the integrator's output, not aligned to HSYNCOUT.
        4:4 raw_vsyncout => bool;
        /// VSOUT shows the coast interval. Reserved on the ISL98002.
        7:7 coast_on_vsout => bool;
    }
}
