// SPDX-License-Identifier: GPL-2.0

//! Timings for a sync that is in no table. They keep its exact line count and line rate.

use v4l2::{
    format::Fraction,
    timings::{Capabilities, SyncShape, Timings},
    uapi::{
        V4L2_DV_BT_CAP_CUSTOM, V4L2_DV_BT_CAP_INTERLACED, V4L2_DV_BT_CAP_PROGRESSIVE,
        V4L2_DV_BT_STD_CVT, V4L2_DV_FL_HALF_LINE, V4L2_DV_HSYNC_POS_POL, V4L2_DV_VSYNC_POS_POL,
    },
};

use super::{
    measure::Measured,
    modes::{hsync_ns, pixelclock, PS_PER_SECOND},
    time::{div, div_round, narrow, within_ppm, US},
};
use crate::variant::{Variant, HTOTAL, MIN_PIXEL_CLOCK_HZ};

/// Longer lines than these are television's, which the VESA formulas do not describe.
const TELEVISION_LINE: u64 = 58 * US;
const CVT_CLOCK_STEP_HZ: u64 = 250_000;

/// What the formulas may give. It exceeds the part's limits, so that a mode beyond them is named.
const FORMULA_MODES: Capabilities = Capabilities {
    min_width: 400,
    max_width: 8192,
    min_height: 350,
    max_height: 8192,
    min_pixelclock: MIN_PIXEL_CLOCK_HZ as u64,
    max_pixelclock: 1_000_000_000,
    standards: 0,
    capabilities: V4L2_DV_BT_CAP_CUSTOM | V4L2_DV_BT_CAP_INTERLACED | V4L2_DV_BT_CAP_PROGRESSIVE,
};

/// The CVT or GTF mode with this sync, if there is one.
pub(super) fn from_formula(sync: &Measured) -> Option<Timings> {
    if sync.line().ns() > TELEVISION_LINE {
        return None;
    }
    let rate = pixelclock(sync, 1);
    // The formulas round the blanking time to lines, so a clock that is a little off can make a
    // picture of an odd height. The rate that gives a usual one is the nominal rate.
    let rates = [1000, 1004, 996, 1008, 992].map(|scale| narrow(div(rate * scale, 1000)));
    let polarities = [V4L2_DV_VSYNC_POS_POL, V4L2_DV_HSYNC_POS_POL]
        .into_iter()
        .filter(|&polarities| sync.polarities.is_none_or(|seen| seen == polarities));

    let plausible = |rate, polarities| {
        apply_formula(sync, rate, polarities).filter(|timings| is_plausible(timings, sync))
    };
    let is_usual = |timings: &Timings| {
        let lines = timings.height;
        lines % 8 == 0 || lines % 50 == 0 || lines % 90 == 0
    };

    // The formulas give an answer for nearly any sync, so one with an odd height counts only where
    // the polarities announce a formula.
    let mut timings = polarities
        .flat_map(|polarities| rates.map(|rate| (rate, polarities)))
        .find_map(|(rate, polarities)| plausible(rate, polarities).filter(is_usual))
        .or_else(|| plausible(narrow(rate), sync.polarities?))?;

    // The kernel rounds the clock down to CVT's steps, which can be a whole percent.
    let clock = pixelclock(sync, timings.htotal());
    let stepped = div_round(clock, CVT_CLOCK_STEP_HZ) * CVT_CLOCK_STEP_HZ;
    let on_step = timings.standards & V4L2_DV_BT_STD_CVT != 0 && within_ppm(clock, stepped, 1000);
    timings.pixelclock = if on_step { stepped } else { clock };
    Some(timings)
}

fn apply_formula(sync: &Measured, rate: u32, polarities: u32) -> Option<Timings> {
    let shape = SyncShape {
        lines: sync.lines,
        line_rate_hz: rate,
        vsync_lines: sync.vsync_lines(),
        polarities,
        interlaced: sync.interlaced,
    };
    let gtf = |(numerator, denominator)| {
        FORMULA_MODES.detect_gtf(
            &shape,
            Fraction {
                numerator,
                denominator,
            },
        )
    };
    FORMULA_MODES.detect_cvt(&shape).or_else(|| {
        // GTF's sync does not carry the aspect ratio. The height suggests one.
        gtf(match gtf((4, 3))?.height {
            1024 => (5, 4),
            720 | 1080 => (16, 9),
            800 | 900 | 1050 => (16, 10),
            _ => (4, 3),
        })
    })
}

/// Whether `timings` have the measured lines, and HSYNC pulses of about the measured width.
fn is_plausible(timings: &Timings, sync: &Measured) -> bool {
    let hsync = hsync_ns(timings);
    let measured = u64::from(sync.hsync_ns);
    timings.vtotal() == sync.lines
        && HTOTAL.contains(&timings.htotal())
        && 5 * hsync <= 8 * measured
        && 5 * measured <= 8 * hsync
}

/// A 4:3 raster with the usual share of blanking, at a clock that the part can sample.
pub(super) fn generic(sync: &Measured, variant: Variant) -> Timings {
    let line = sync.line().ns();
    let television = line > TELEVISION_LINE;
    let fields = 1 + u32::from(sync.interlaced);

    let field = sync.lines / fields;
    let vsync = sync.vsync_lines();
    let (blanking_time, vfrontporch) = if television {
        (1300 * US, 3)
    } else {
        (580 * US, 1)
    };
    let blanking = narrow(div(blanking_time, line)).max(vfrontporch + vsync + 1);
    let field_height = (field.saturating_sub(blanking) & !7).max(8);
    let vbackporch = field.saturating_sub(field_height + vfrontporch + vsync);

    // The picture's share of a line, in percent. A narrow HSYNC pulse means reduced blanking.
    let share = match u64::from(sync.hsync_ns) {
        _ if television => 80,
        hsync if hsync * 25 < line => 88,
        _ => 76,
    };
    let square = (field_height * fields * 4 / 3).next_multiple_of(8);
    let square_total = (square * 100 / share).next_multiple_of(8).max(8);

    // A line with too few pixels for the PLL is sampled a whole number of times per pixel. One
    // with too many for the part gets as many samples as the part can take.
    let samples_at = |clock: u32| narrow(div(u64::from(clock) * sync.line().ps, PS_PER_SECOND));
    let least = (samples_at(MIN_PIXEL_CLOCK_HZ) + 2).max(*HTOTAL.start());
    let most = samples_at(variant.max_pixel_clock_hz).min(*HTOTAL.end()) & !7;
    let htotal = (square_total * least.div_ceil(square_total)).min(most.max(least));
    let width = (square * htotal / square_total) & !7;

    let hblank = htotal - width;
    let hfrontporch = hblank / 8;
    let hsync = narrow(div_round(
        u64::from(sync.hsync_ns) * u64::from(htotal),
        line,
    ));
    let hsync = hsync.min(hblank * 5 / 8).max(1);

    let mut timings = Timings {
        pixelclock: pixelclock(sync, htotal),
        polarities: sync.polarities.unwrap_or(0),
        width,
        hfrontporch,
        hsync,
        hbackporch: hblank.saturating_sub(hfrontporch + hsync),
        height: field_height * fields,
        vfrontporch,
        vsync,
        vbackporch,
        ..Timings::default()
    };
    if sync.interlaced {
        timings.interlaced = true;
        timings.flags = V4L2_DV_FL_HALF_LINE;
        timings.il_vfrontporch = vfrontporch;
        timings.il_vsync = vsync;
        timings.il_vbackporch = vbackporch + 1;
    }
    timings
}
