// SPDX-License-Identifier: GPL-2.0

//! Every mode, and changes under noise.

use super::sources::{Machine, Modeline, CVT, CVT_REDUCED, GTF, MACHINES};
use super::*;

const SYNCS: [&str; 4] = ["separate", "composite", "green", "trilevel"];

/// Made-up sources, each awkward in its own way.
const ODD: [&str; 16] = [
    // The limits of the line rate.
    "6.4 512 540 580 640 180 186 189 200 -hsync -vsync",
    "240 1400 1432 1496 1600 1200 1203 1208 1250 +hsync +vsync",
    // Interlaced, 0.4 % off the broadcast rate, and at rates that no standard has.
    "13.441 720 732 795 864 576 582 588 625 -hsync -vsync interlace",
    "20.475 800 830 880 1000 736 742 748 819 +hsync +vsync interlace",
    "78 1280 1320 1440 1600 1024 1026 1036 1117 +hsync -vsync interlace",
    // A line more or less than a preset.
    "25.175 640 656 752 800 480 490 492 524 -hsync -vsync",
    "65 1024 1048 1184 1344 768 771 777 807 -hsync -vsync",
    "148.5 1920 2008 2052 2200 1080 1084 1089 1124 +hsync +vsync",
    // A preset's lines at another rate.
    "26 640 656 752 800 480 490 492 525 -hsync -vsync",
    // The shortest and the longest VSYNC, and a wide and a narrow HSYNC.
    "100 1120 1152 1280 1472 832 840 841 905 -hsync -vsync",
    "6.144 288 304 336 384 224 226 262 264 +hsync +vsync",
    "6.144 256 272 352 384 224 240 248 264 -hsync +vsync",
    "40 800 820 836 900 600 610 614 700 +hsync -vsync",
    // Slow and fast fields.
    "60 1600 1640 1760 2000 1200 1203 1207 1250 -hsync -vsync",
    "50 640 672 736 832 300 303 306 334 +hsync +vsync",
    // Under both of the PLL's floors.
    "3.58 160 180 197 228 192 220 223 262 -hsync -vsync",
];

/// The answer for `preset`: itself, but for the one pair that only polarity separates.
fn expected(isl: &Watched, preset: Timings, sync: &str) -> Timings {
    match (preset.height, sync) {
        (350, "composite" | "green" | "trilevel") => isl.preset(640, 400, 85.0),
        _ => preset,
    }
}

/// Plugs in each preset on the sync that `sync` picks by its number.
fn sweep_presets(sync: impl Fn(usize) -> &'static str) {
    let isl = Watched::fast();
    let presets = isl.node.enum_timings().unwrap();
    assert!(presets.len() > 80, "only {} presets", presets.len());
    for (index, preset) in presets.into_iter().enumerate() {
        let source = format!("{} sync={}", preset.modeline(), sync(index));
        let wanted = expected(&isl, preset, sync(index));
        assert_eq!(isl.plug(&source), Ok(wanted), "{source}");
    }
}

pub fn every_preset_is_detected_on_separate_sync() {
    sweep_presets(|_| "separate");
}

pub fn every_preset_is_detected_on_composite_sync() {
    let first = rig::random::seed() as usize;
    sweep_presets(|index| SYNCS[1 + (first + index) % 3]);
}

pub fn cvt_and_gtf_modes_are_detected() {
    let isl = Watched::fast();
    let families: [(&[Modeline], _); 3] = [
        (&CVT, "-hsync +vsync"),
        (&CVT_REDUCED, "+hsync -vsync"),
        (&GTF, "-hsync +vsync"),
    ];
    for (modes, polarities) in families {
        for (khz, h, v) in modes.iter().step_by(5) {
            let figures = [h, v].map(|axis| axis.map(|n| n.to_string()).join(" "));
            let megahertz = f64::from(*khz) / 1000.0;
            let source = format!("{megahertz} {} {polarities}", figures.join(" "));
            let found = isl.plug(&source).expect(&source);
            let raster = (found.width, found.htotal(), found.height);
            assert_eq!(raster, (h[0], h[3], v[0]), "{source}");
            assert!(keeps_scan(&found, &Timings::from_modeline(&source)));
        }
    }
}

/// A modeline with television's share of sync and blanking.
fn modeline(&(_, clock, dots, lines, sync): &Machine) -> String {
    // A line with a fraction of a dot is given in quarter dots.
    let scale = if dots % 4 == 0 { 4 } else { 1 };
    let (megahertz, dots) = (
        f64::from(clock) * 4.0 / f64::from(scale) / 1e6,
        dots / scale,
    );
    let interlaced = sync.ends_with('i');
    let step = if interlaced { 6 } else { 3 };
    let height = lines * 9 / 10 / 2 * 2;
    let kind = match sync.as_bytes() {
        [b'c', ..] => "sync=composite".into(),
        [b'g', ..] => "sync=green".into(),
        [h, v, ..] => format!("{}hsync {}vsync", char::from(*h), char::from(*v)),
        _ => panic!("no such sync: {sync}"),
    };
    format!(
        "{megahertz:.6} {} {} {} {dots} {height} {} {} {lines} {kind}{}",
        dots * 4 / 5,
        dots * 5 / 6,
        dots * 5 / 6 + dots / 14,
        height + step,
        height + 2 * step,
        if interlaced { " interlace" } else { "" },
    )
}

fn assert_gets_a_raster_that_can_be_set(isl: &Watched, source: &str) {
    let found = isl.plug(source).expect(source);
    let truth = Timings::from_modeline(source);
    assert!(keeps_scan(&found, &truth), "{source}: {found:?}");
    assert_eq!(isl.node.set_timings(found), Ok(found), "{source}");
    assert_eq!(isl.node.query_timings(), Ok(found), "{source}");
}

pub fn each_machine_gets_a_raster_that_can_be_set() {
    let isl = Watched::fast();
    for machine in &MACHINES {
        assert_gets_a_raster_that_can_be_set(&isl, &modeline(machine));
    }
}

pub fn odd_sources_get_a_raster_on_each_kind_of_sync() {
    let isl = Watched::fast();
    for sync in SYNCS {
        for source in ODD {
            assert_gets_a_raster_that_can_be_set(&isl, &format!("{source} sync={sync}"));
        }
    }
}

/// `make guest-test ROUNDS=1000` makes as many changes as the KUnit test does.
pub fn noisy_changes_give_no_wrong_mode() {
    let isl = Watched::fast();
    let presets = isl.node.enum_timings().unwrap();
    let mut rng = rng();
    let (mut lines, mut unlocked) = (0, 0);
    isl.add_noise();
    for _ in 0..rounds(40) {
        let sync = *pick(&mut rng, &SYNCS);
        let (source, preset) = match presets.get(rng.usize(..presets.len() + MACHINES.len())) {
            Some(preset) => (format!("{} sync={sync}", preset.modeline()), Some(preset)),
            None => (modeline(pick(&mut rng, &MACHINES)), None),
        };
        let mut truth = Timings::from_modeline(&source);
        // Two sources with one line count may have one answer, and then there is no event.
        if std::mem::replace(&mut lines, truth.vtotal()) == lines {
            assert_eq!(isl.change_to("none"), Err(ENOLINK));
        }
        let error = rng.i32(-5000..=5000);
        truth.pixelclock = (truth.pixelclock as f64 * (1.0 + f64::from(error) / 1e6)) as u64;
        isl.chip.sim.write("clock_error_ppm", error);

        let mut answer = isl.change_to(&source);
        if answer == Err(ENOLCK) {
            unlocked += 1;
            isl.node.expect_source_change(secs(3));
            answer = isl.node.query_timings();
        }
        let found = answer.expect(&source);
        assert!(keeps_scan(&found, &truth), "{source}: {found:?}");
        if let Some(preset) = preset {
            let mut wanted = expected(&isl, *preset, sync);
            wanted.pixelclock = found.pixelclock;
            assert_eq!(found, wanted, "{source}");
        }
    }
    note!("{unlocked} of the changes were reported as unstable first");
}
