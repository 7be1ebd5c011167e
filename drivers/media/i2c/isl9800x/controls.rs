// SPDX-License-Identifier: GPL-2.0

//! The controls: their IDs and ranges, and the setting behind each.

use kernel::prelude::*;
use v4l2::{
    controls::{Control, Label},
    menu,
    uapi::{self, V4L2_CID_BRIGHTNESS, V4L2_CID_CONTRAST, V4L2_CID_SHARPNESS},
    Context, Probe,
};

use crate::{
    board::Ports,
    detect::{Status, SyncSource},
    mode::{MAX_BANDWIDTH, MAX_CLAMP_POSITION, MIN_CLAMP_WIDTH},
    settings::{Masking, Settings, UNITY_CONTRAST, UNITY_GAIN},
    variant::{Channel, MIN_PIXEL_CLOCK_HZ},
    wiring::{ClockInv, Wiring},
};

// As in include/uapi/linux/isl9800x.h.
const BASE: u32 = uapi::V4L2_CID_USER_BASE + 0x1f00;
pub(crate) const INPUT: u32 = BASE;
const RED_GAIN: u32 = BASE + 1;
const GREEN_GAIN: u32 = BASE + 2;
const BLUE_GAIN: u32 = BASE + 3;
const RED_OFFSET: u32 = BASE + 4;
const GREEN_OFFSET: u32 = BASE + 5;
const BLUE_OFFSET: u32 = BASE + 6;
const SAMPLING_PHASE: u32 = BASE + 7;
pub(crate) const SIGNAL_LOCKED: u32 = BASE + 8;
const SYNC_SOURCE: u32 = BASE + 9;
pub(crate) const SYNC_STATUS: u32 = BASE + 10;
const HSYNC_THRESHOLD_MV: u32 = BASE + 11;
const SYNC_GLITCH_FILTER: u32 = BASE + 12;
const SOG_THRESHOLD_MV: u32 = BASE + 13;
const SOG_FILTER: u32 = BASE + 14;
const SOG_HYSTERESIS: u32 = BASE + 15;
const MACROVISION_MASKING: u32 = BASE + 16;
const ABLC: u32 = BASE + 17;
const ABLC_WIDTH: u32 = BASE + 18;
const ABLC_TIME_CONSTANT: u32 = BASE + 19;
const RED_ABLC_TARGET: u32 = BASE + 20;
const GREEN_ABLC_TARGET: u32 = BASE + 21;
const BLUE_ABLC_TARGET: u32 = BASE + 22;
const RED_FINE_OFFSET: u32 = BASE + 23;
const GREEN_FINE_OFFSET: u32 = BASE + 24;
const BLUE_FINE_OFFSET: u32 = BASE + 25;
const OFFSET_RANGE: u32 = BASE + 26;
const BANDWIDTH_AUTOMATIC: u32 = BASE + 27;
const BANDWIDTH: u32 = BASE + 28;
const CLAMP_AUTOMATIC: u32 = BASE + 29;
const CLAMP_POSITION: u32 = BASE + 30;
const CLAMP_WIDTH: u32 = BASE + 31;
const CLAMP_IMPEDANCE: u32 = BASE + 32;
const CLAMP_DURING_COAST: u32 = BASE + 33;
const COAST_AUTOMATIC: u32 = BASE + 34;
const PRE_COAST: u32 = BASE + 35;
const POST_COAST: u32 = BASE + 36;
const LOCK_EDGE: u32 = BASE + 37;
const VCR_MODE: u32 = BASE + 38;

const HSYNC_STEP_MV: i32 = 400;
const SOG_STEP_MV: i32 = 20;

/// The values that a control takes.
#[derive(Clone, Copy)]
enum Range {
    Switch,
    /// The least, the most, and the step.
    Number(i32, i32, i32),
    Menu(&'static [Label]),
}

const fn number(min: i32, max: i32) -> Range {
    Range::Number(min, max, 1)
}

const BYTE: Range = number(0, 255);
const SIGNED_BYTE: Range = number(-128, 127);

/// A control that the user sets.
pub(crate) struct Row {
    pub(crate) id: u32,
    /// Empty for a standard control.
    name: &'static CStr,
    range: Range,
    pub(crate) default: i32,
    /// Gets a value within `range`.
    store: fn(&mut Settings, i32),
}

const fn row(
    id: u32,
    name: &'static CStr,
    range: Range,
    default: i32,
    store: fn(&mut Settings, i32),
) -> Row {
    Row {
        id,
        name,
        range,
        default,
        store,
    }
}

const CHANNELS: &[Label] = menu![c"Channel 1", c"Channel 2"];
const SYNC_SOURCES: &[Label] = menu![
    c"Automatic",
    c"Separate",
    c"Composite on HSYNC",
    c"Sync on Green"
];
const MASKINGS: &[Label] = menu![c"Off", c"PLL", c"PLL and HSYNCOUT"];
const OFFSET_RANGES: &[Label] = menu![c"Full", c"Half"];
const LOCK_EDGES: &[Label] = menu![c"Trailing", c"Leading"];
const ABLC_WIDTHS: &[Label] = menu![c"16 Pixels", c"32 Pixels", c"64 Pixels", c"128 Pixels"];
const TIME_CONSTANTS: &[Label] = menu![
    c"32 Lines",
    c"64 Lines",
    c"128 Lines",
    c"256 Lines",
    c"512 Lines",
    c"1024 Lines",
    c"2048 Lines",
    c"4096 Lines",
];
const IMPEDANCES: &[Label] = menu![
    c"Disconnected",
    c"1600 Ohm",
    c"800 Ohm",
    c"533 Ohm",
    c"400 Ohm",
    c"320 Ohm",
    c"267 Ohm",
    c"228 Ohm",
];

fn store_sync_source(settings: &mut Settings, index: i32) {
    settings.forced_sync = match index {
        0 => None,
        1 => Some(SyncSource::Separate),
        2 => Some(SyncSource::Composite),
        _ => Some(SyncSource::Green),
    };
}

fn store_masking(settings: &mut Settings, index: i32) {
    settings.masking = match index {
        0 => Masking::Off,
        1 => Masking::Pll,
        _ => Masking::PllAndHsyncOut,
    };
}

/// Controls that stand alone.
#[rustfmt::skip]
const SINGLE: &[Row] = &[
    row(SYNC_SOURCE, c"Sync Source", Range::Menu(SYNC_SOURCES), 0, store_sync_source),
    row(HSYNC_THRESHOLD_MV, c"HSYNC Threshold (mV)", Range::Number(400, 3200, HSYNC_STEP_MV), 1600,
        |s, v| s.hsync_threshold = (v / HSYNC_STEP_MV - 1) as u8),
    row(SYNC_GLITCH_FILTER, c"Sync Glitch Filter", Range::Switch, 1,
        |s, v| s.glitch_filter = v != 0),
    row(SOG_THRESHOLD_MV, c"SOG Threshold (mV)", Range::Number(0, 300, SOG_STEP_MV), 120,
        |s, v| s.sog_threshold = (v / SOG_STEP_MV) as u8),
    row(SOG_FILTER, c"SOG Filter", Range::Switch, 1, |s, v| s.sog_filter = v != 0),
    row(SOG_HYSTERESIS, c"SOG Hysteresis", Range::Switch, 1, |s, v| s.sog_hysteresis = v != 0),
    row(MACROVISION_MASKING, c"Macrovision Masking", Range::Menu(MASKINGS), 2, store_masking),

    row(SAMPLING_PHASE, c"Sampling Phase", number(0, 63), 0, |s, v| s.phase = v as u8),
    row(LOCK_EDGE, c"Lock Edge", Range::Menu(LOCK_EDGES), 0,
        |s, v| s.lock_to_leading_edge = v != 0),
    row(VCR_MODE, c"VCR Mode", Range::Switch, 0, |s, v| s.vcr = v != 0),
    row(V4L2_CID_SHARPNESS, c"", number(0, 2), 2, |s, v| s.peaking = v as u8),

    row(OFFSET_RANGE, c"Offset Range", Range::Menu(OFFSET_RANGES), 0,
        |s, v| s.half_offset_range = v != 0),
    row(ABLC, c"ABLC", Range::Switch, 1, |s, v| s.ablc = v != 0),
    row(ABLC_WIDTH, c"ABLC Width", Range::Menu(ABLC_WIDTHS), 0, |s, v| s.ablc_width = v as u8),
    row(ABLC_TIME_CONSTANT, c"ABLC Time Constant", Range::Menu(TIME_CONSTANTS), 4,
        |s, v| s.ablc_time_constant = v as u8),
    row(CLAMP_IMPEDANCE, c"Clamp Impedance", Range::Menu(IMPEDANCES), 1,
        |s, v| s.clamp_conductance = v as u8),
    row(CLAMP_DURING_COAST, c"Clamp During Coast", Range::Switch, 0,
        |s, v| s.clamp_during_coast = v != 0),
];

/// Controls that share registers, and take one transfer when they are set together.
#[rustfmt::skip]
const CLUSTERS: &[&[Row]] = &[
    &[
        row(RED_GAIN, c"Red Gain", BYTE, UNITY_GAIN as i32, |s, v| s.red.gain = v as u8),
        row(GREEN_GAIN, c"Green Gain", BYTE, UNITY_GAIN as i32, |s, v| s.green.gain = v as u8),
        row(BLUE_GAIN, c"Blue Gain", BYTE, UNITY_GAIN as i32, |s, v| s.blue.gain = v as u8),
        row(V4L2_CID_CONTRAST, c"", BYTE, UNITY_CONTRAST as i32, |s, v| s.contrast = v as u8),
    ],
    &[
        row(RED_OFFSET, c"Red Offset", SIGNED_BYTE, 0, |s, v| s.red.offset = v as i8),
        row(GREEN_OFFSET, c"Green Offset", SIGNED_BYTE, 0, |s, v| s.green.offset = v as i8),
        row(BLUE_OFFSET, c"Blue Offset", SIGNED_BYTE, 0, |s, v| s.blue.offset = v as i8),
        row(V4L2_CID_BRIGHTNESS, c"", SIGNED_BYTE, 0, |s, v| s.brightness = v as i8),
        row(RED_FINE_OFFSET, c"Red Fine Offset", number(0, 3), 0,
            |s, v| s.red.fine_offset = v as u8),
        row(GREEN_FINE_OFFSET, c"Green Fine Offset", number(0, 3), 0,
            |s, v| s.green.fine_offset = v as u8),
        row(BLUE_FINE_OFFSET, c"Blue Fine Offset", number(0, 3), 0,
            |s, v| s.blue.fine_offset = v as u8),
    ],
    &[
        row(RED_ABLC_TARGET, c"Red ABLC Target", SIGNED_BYTE, 0,
            |s, v| s.red.black_target = v as i8),
        row(GREEN_ABLC_TARGET, c"Green ABLC Target", number(0, 127), 0,
            |s, v| s.green.black_target = v as i8),
        row(BLUE_ABLC_TARGET, c"Blue ABLC Target", SIGNED_BYTE, 0,
            |s, v| s.blue.black_target = v as i8),
    ],
];

/// Switches, each followed by the values that it has the driver derive from the timings.
#[rustfmt::skip]
const AUTOMATIC: &[&[Row]] = &[
    &[
        row(BANDWIDTH_AUTOMATIC, c"Bandwidth, Automatic", Range::Switch, 1,
            |s, v| s.bandwidth.automatic = v != 0),
        row(BANDWIDTH, c"Bandwidth", number(0, MAX_BANDWIDTH as i32), 7,
            |s, v| s.bandwidth.manual = v as u8),
    ],
    &[
        row(CLAMP_AUTOMATIC, c"Clamp, Automatic", Range::Switch, 1,
            |s, v| s.clamp.automatic = v != 0),
        row(CLAMP_POSITION, c"Clamp Position", number(0, MAX_CLAMP_POSITION as i32), 3,
            |s, v| s.clamp.manual.position = v as u16),
        row(CLAMP_WIDTH, c"Clamp Width", number(MIN_CLAMP_WIDTH as i32, 255), 16,
            |s, v| s.clamp.manual.width = v as u8),
    ],
    &[
        row(COAST_AUTOMATIC, c"Coast, Automatic", Range::Switch, 1,
            |s, v| s.coast.automatic = v != 0),
        row(PRE_COAST, c"Pre-Coast", BYTE, 4, |s, v| s.coast.manual.before = v as u8),
        row(POST_COAST, c"Post-Coast", BYTE, 4, |s, v| s.coast.manual.after = v as u8),
    ],
];

/// Every control that the user sets but [`INPUT`], whose menu is the board's.
pub(crate) fn rows() -> impl Iterator<Item = &'static Row> {
    const ALL: &[&[&[Row]]] = &[&[SINGLE], CLUSTERS, AUTOMATIC];
    ALL.iter().copied().flatten().copied().flatten()
}

impl Row {
    fn control(&self, wiring: &Wiring) -> Control {
        let mut control = match self.range {
            Range::Switch => Control::boolean(self.id, self.default != 0),
            Range::Number(min, max, step) => {
                Control::integer(self.id, min, max, self.default).step(step as u32)
            }
            Range::Menu(labels) => Control::menu(self.id, labels, self.default as u32),
        };
        if !self.name.is_empty() {
            control = control.named(self.name);
        }
        if is_bypassed(self.id, wiring) {
            control = control.flags(uapi::V4L2_CTRL_FLAG_INACTIVE);
        }
        control
    }
}

/// Whether the board's wiring takes all effect from a control.
fn is_bypassed(id: u32, wiring: &Wiring) -> bool {
    let external = |function| wiring.clockinv == Some(function);
    match id {
        CLAMP_AUTOMATIC | CLAMP_POSITION => external(ClockInv::Clamp),
        CLAMP_WIDTH => external(ClockInv::Clamp) || wiring.dc_coupled,
        CLAMP_IMPEDANCE => wiring.dc_coupled,
        COAST_AUTOMATIC | PRE_COAST | POST_COAST => external(ClockInv::Coast),
        SAMPLING_PHASE => external(ClockInv::PixelClock),
        _ => false,
    }
}

fn input(ports: Ports) -> Result<Control> {
    let mut control = Control::menu(INPUT, CHANNELS, ports.first_channel() as u32)
        .named(c"Input")
        .skip(u64::from(!ports.wired[0]) | (u64::from(!ports.wired[1]) << 1));
    for (index, label) in (0..).zip(ports.labels) {
        if let Some(label) = label {
            control = control.relabel(index, label)?;
        }
    }
    Ok(control)
}

/// Declares every control.
pub(crate) fn add(
    probe: &mut Probe<'_>,
    settings: &Settings,
    wiring: &Wiring,
    ports: Ports,
) -> Result {
    let control = |row: &Row| row.control(wiring);
    let bypassed = |row: &&Row| is_bypassed(row.id, wiring);

    probe.add_control(input(ports)?)?;
    for row in SINGLE {
        probe.add_control(control(row))?;
    }
    for rows in CLUSTERS {
        probe.add_cluster(rows.iter().map(control))?;
    }
    for rows in AUTOMATIC {
        // The framework would flag a cluster's members as active when their switch is turned off.
        probe.add_auto_cluster(rows.iter().filter(|row| !bypassed(row)).map(control), true)?;
        for row in rows.iter().filter(bypassed) {
            probe.add_control(control(row))?;
        }
    }

    let locked = Control::boolean(SIGNAL_LOCKED, false).named(c"Signal Locked");
    let sync_status = Control::bitmask(SYNC_STATUS, 0xff).named(c"Sync Status");
    probe.add_control(locked.read_only().volatile())?;
    probe.add_control(sync_status.read_only().volatile())?;
    probe.add_control(Control::integer64(
        uapi::V4L2_CID_PIXEL_RATE,
        MIN_PIXEL_CLOCK_HZ.into(),
        wiring.variant.max_pixel_clock_hz.into(),
        settings.mode.pixel_clock_hz().into(),
    ))
}

/// Puts a control's `value`, which is within its range, into `settings`.
pub(crate) fn store(settings: &mut Settings, id: u32, value: i32) -> Result {
    if id == INPUT {
        settings.channel = if value == 0 {
            Channel::One
        } else {
            Channel::Two
        };
    } else {
        let row = rows().find(|row| row.id == id).ok_or(EINVAL)?;
        (row.store)(settings, value);
    }
    Ok(())
}

/// What a control reads while its value is automatic.
pub(crate) fn value_in_use(settings: &Settings, wiring: &Wiring, id: u32) -> Result<i32> {
    Ok(match id {
        BANDWIDTH => settings.bandwidth().into(),
        CLAMP_POSITION => settings.clamp(wiring).position.into(),
        CLAMP_WIDTH => settings.clamp(wiring).width.into(),
        PRE_COAST => settings.coast(wiring).before.into(),
        POST_COAST => settings.coast(wiring).after.into(),
        _ => return Err(EINVAL),
    })
}

/// The value of [`SYNC_STATUS`]. A polarity means nothing on an idle pin, and the tri-level bit
/// nothing unless green alone has sync ("TriLevel Sync Detect").
pub(crate) fn sync_status(status: &Status) -> i32 {
    let from_bit_0 = [
        status.hsync,
        status.vsync,
        status.green,
        status.csync,
        status.hsync && status.hsync_low,
        status.vsync && status.vsync_low,
        status.trilevel && status.green && !status.hsync,
        status.pll_locked == Some(true),
    ];
    let from_bit_7 = from_bit_0.into_iter().rev();
    from_bit_7.fold(0, |bits, set| (bits << 1) | i32::from(set))
}

/// Flags the controls that other controls have taken the effect from.
pub(crate) fn update_flags(cx: &mut Context<'_>, settings: &Settings, wiring: &Wiring) {
    let mut activate = |ids: &[u32], active| {
        ids.iter().for_each(|&id| cx.activate_control(id, active));
    };
    let required = settings.required_sync(wiring);
    let green_only = required == Some(SyncSource::Green);

    activate(
        &[SYNC_SOURCE],
        wiring.variant.has_sync_pins(settings.channel),
    );
    activate(&[HSYNC_THRESHOLD_MV, SYNC_GLITCH_FILTER], !green_only);
    activate(
        &[SOG_THRESHOLD_MV, SOG_FILTER, SOG_HYSTERESIS],
        green_only || required.is_none(),
    );
    activate(&[ABLC_WIDTH, ABLC_TIME_CONSTANT], settings.ablc);
    activate(
        &[RED_ABLC_TARGET, GREEN_ABLC_TARGET, BLUE_ABLC_TARGET],
        settings.ablc,
    );
    activate(
        &[RED_FINE_OFFSET, GREEN_FINE_OFFSET, BLUE_FINE_OFFSET],
        !settings.ablc,
    );
}
