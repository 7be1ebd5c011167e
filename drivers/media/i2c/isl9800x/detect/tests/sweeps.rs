// SPDX-License-Identifier: GPL-2.0

//! Every mode, on every kind of sync, and under noise.

use kernel::prelude::*;
use v4l2::{
    timings::Timings,
    uapi::{V4L2_DV_HSYNC_POS_POL, V4L2_DV_VSYNC_POS_POL},
};

use super::{
    super::{
        machine::Signal,
        status::SyncSource,
        time::{div, within_ppm},
    },
    bench::{below, Bench, Soc},
    keeps_scan, locked, preset, presets_in_range,
    sources::{Modeline, CVT, CVT_REDUCED, GTF, MACHINES},
    wave::{Serration, Wave},
};

const CARRIERS: [SyncSource; 3] = [
    SyncSource::Separate,
    SyncSource::Composite,
    SyncSource::Green,
];

/// The answer for `mode` on `carrier`: itself, but for the one pair that only polarity separates.
fn expected(mode: Timings, carrier: SyncSource) -> Timings {
    if mode.height == 350 && carrier != SyncSource::Separate {
        return preset(640, 400, 85);
    }
    mode
}

/// Whether each preset is detected when `shape` makes its waveform.
fn finds_every_preset(soc: Soc, shape: impl Fn(Wave) -> Wave) -> bool {
    let mut bench = Bench::new(soc);
    let wrong = presets_in_range().filter(|&mode| {
        let wave = shape(Wave::of_timings(&mode));
        let signal = bench.detect_afresh(wave);
        !locked(&wave, signal, |t| *t == expected(mode, wave.carrier))
    });
    wrong.count() == 0
}

/// Whether each of `modes` comes back with its own picture size, totals and clock.
fn finds_formula_modes(modes: &[Modeline], polarities: u32, carrier: SyncSource) -> bool {
    let mut bench = Bench::new(Soc::QUIET);
    let wrong = modes.iter().filter(|mode @ (khz, h, v)| {
        let wave = Wave::of_modeline(mode, polarities).on(carrier);
        !locked(&wave, bench.detect_afresh(wave), |t| {
            (t.width, t.htotal(), t.height, t.vtotal()) == (h[0], h[3], v[0], v[3])
                && within_ppm(t.pixelclock, u64::from(*khz) * 1000, 200)
        })
    });
    wrong.count() == 0
}

/// The datasheet's limits, and a picture that takes up most of the raster.
fn is_usable(t: &Timings) -> bool {
    (10_000_000..=275_000_000).contains(&t.pixelclock)
        && (512..=16383).contains(&t.htotal())
        && t.width * 10 >= t.htotal() * 7
        && t.height * 4 >= t.vtotal() * 3
        && t.hsync != 0
        && t.hbackporch != 0
}

/// Makes one change for each of `seeds`, between presets and machines on any kind of sync, with
/// clocks up to 0.5 % off, and returns how many ended in a wrong mode or in none.
pub(super) fn noisy_changes(soc: Soc, seeds: core::ops::Range<u64>) -> usize {
    let presets = presets_in_range().count() as u64;
    let mut bench = Bench::new(soc);
    let mut previous = 0;
    let wrong = seeds.filter(|seed| {
        let pick = |what: u64, bound: u64| below(seed * 4 + what, bound);
        let index = pick(0, presets + MACHINES.len() as u64) as usize;
        let mode = presets_in_range().nth(index);
        let wave = match mode {
            Some(mode) => Wave::of_timings(&mode).on(CARRIERS[pick(1, 3) as usize]),
            None => Wave::of_machine(&MACHINES[index - presets as usize]),
        };
        let wave = wave.fast_by(pick(2, 10_001) as i64 - 5000);

        // Two sources with one line count may have one answer, and then there is no event.
        let mut signal = if core::mem::replace(&mut previous, wave.lines) == wave.lines {
            bench.detect_afresh(wave)
        } else {
            bench.detect(wave)
        };
        if matches!(signal, Some(Signal::Unstable(_))) {
            signal = bench.event_within(2_000_000_000);
        }
        !locked(&wave, signal, |t| match mode {
            _ if !keeps_scan(t, &wave) => false,
            Some(mode) => {
                let mode = expected(mode, wave.carrier);
                let pixelclock = mode.pixelclock;
                Timings { pixelclock, ..*t } == mode
            }
            None => is_usable(t),
        })
    });
    wrong.count()
}

#[kunit_tests(isl9800x_detect_sweeps)]
mod tests {
    use super::*;

    #[test]
    fn every_preset_is_detected_on_each_kind_of_sync() {
        assert!(presets_in_range().count() > 80);
        for carrier in CARRIERS {
            assert!(finds_every_preset(Soc::QUIET, |wave| wave.on(carrier)));
        }
    }

    /// Polling misses nine in ten of these HSYNC pulses, so many bursts end in the broad ones.
    #[test]
    fn narrow_composite_sync_on_slow_pins_is_found_within_20_fields() {
        let mut bench = Bench::new(Soc {
            read_ns: (2000, 2400),
            ..Soc::QUIET
        });
        let mode = preset(1360, 768, 120);
        let wave = Wave::of_timings(&mode).on(SyncSource::Green);
        let late = (0..100).filter(|_| {
            bench.unplug();
            bench.plug(wave);
            bench.event_within(20 * wave.field_ns()) != Some(Signal::Locked(mode))
        });
        assert_eq!(late.count(), 0);
    }

    #[test]
    fn equalising_and_serration_do_not_change_the_answer() {
        for (equalising, serration) in [
            (6, Serration::Normal),
            (0, Serration::None),
            (0, Serration::Xor),
        ] {
            assert!(finds_every_preset(Soc::QUIET, |wave| Wave {
                equalising,
                serration,
                ..wave.on(SyncSource::Composite)
            }));
        }
    }

    #[test]
    fn every_preset_is_detected_with_reads_from_50_ns_to_2_us() {
        for read_ns in [(50, 500), (2000, 2000)] {
            let soc = Soc {
                read_ns,
                ..Soc::QUIET
            };
            assert!(finds_every_preset(soc, |wave| wave));
        }
    }

    #[test]
    fn cvt_modes_are_detected() {
        for carrier in [SyncSource::Separate, SyncSource::Green] {
            assert!(finds_formula_modes(&CVT, V4L2_DV_VSYNC_POS_POL, carrier));
            assert!(finds_formula_modes(
                &CVT_REDUCED,
                V4L2_DV_HSYNC_POS_POL,
                carrier
            ));
        }
    }

    #[test]
    fn gtf_modes_are_detected() {
        assert!(finds_formula_modes(
            &GTF,
            V4L2_DV_VSYNC_POS_POL,
            SyncSource::Separate
        ));
    }

    #[test]
    fn each_machine_gets_a_usable_raster_with_its_own_lines_and_rate() {
        let mut bench = Bench::new(Soc::QUIET);
        for machine in &MACHINES {
            for carrier in CARRIERS {
                let wave = Wave::of_machine(machine).on(carrier);
                let signal = bench.detect_afresh(wave);
                assert!(locked(&wave, signal, |t| keeps_scan(t, &wave) && is_usable(t)));
            }
        }
    }

    #[test]
    fn any_steady_raster_keeps_its_lines_and_rate() {
        let mut bench = Bench::new(Soc::QUIET);
        for seed in 0..100 {
            let interlaced = seed % 4 == 0;
            let field_lines = 240 + below(seed, 1000) as u32;
            let field_ps = 10_000_000_000 + below(seed + 1000, 11_000_000) * 1000;
            let line_ps = div(field_ps, field_lines.into());
            let wave = Wave {
                line_ps,
                lines: field_lines * (1 + u32::from(interlaced)) + u32::from(interlaced),
                interlaced,
                hsync_ps: line_ps / 16,
                vsync_half_lines: 2 + 2 * below(seed + 2000, 16),
                polarities: below(seed + 3000, 4) as u32,
                ..Wave::of_machine(&MACHINES[0]).on(CARRIERS[below(seed + 4000, 3) as usize])
            };
            let signal = bench.detect_afresh(wave);
            assert!(locked(&wave, signal, |t| keeps_scan(t, &wave) && is_usable(t)));
        }
    }

    #[test]
    fn a_thousand_noisy_changes_give_no_wrong_mode() {
        assert_eq!(noisy_changes(Soc::NOISY, 0..1000), 0);
    }
}
