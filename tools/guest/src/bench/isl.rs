// SPDX-License-Identifier: GPL-2.0

//! The digitizer, for which mainline has no driver.

use super::*;
use crate::subject::IDLE_MS;
use rig::bench::Row;

const GAINS: [&str; 3] = ["red_gain", "green_gain", "blue_gain"];

pub fn controls() {
    let isl = Chip::isl();
    let node = isl.subdev();
    sleep_ms(IDLE_MS);
    let samples = trials(|rng| {
        let name = *pick(
            rng,
            &["red_gain", "blue_gain", "green_offset", "sampling_phase"],
        );
        [
            control_bits(&isl, &node, rng, &[name]),
            control_bits(&isl, &node, rng, &GAINS),
            unchanged_control_bits(&isl, &node, name),
        ]
    });
    for (index, name, least) in [
        (0, "ISL one control", write_bits(1)),
        (1, "ISL three gains", write_bits(3)),
        (2, "ISL control, unchanged", 0.0),
    ] {
        Row::new(name, "bits", &column(&samples, index))
            .floor(least)
            .target(least)
            .report();
    }
}

/// For 60 Hz presets: the time from plugging to the event after which a query is right.
///
/// With `unplug`, each source follows a time without signal, else another source.
pub(super) fn detection_times(isl: &Chip, node: &Node, unplug: bool, sync: &str) -> Vec<f64> {
    let mut presets = node.enum_timings().unwrap();
    presets.retain(|preset| (preset.field_rate_hz() - 60.0).abs() < 0.5);
    let mut lines = 0;
    trials(|rng| {
        if unplug {
            isl.sim.write("source1", "none");
        }
        pause(rng, 400, 600);
        node.events_during(ms(0));
        let mut candidates = std::iter::repeat_with(|| pick(rng, &presets));
        let preset = candidates.find(|preset| preset.vtotal() != lines).unwrap();
        lines = preset.vtotal();
        let source = format!("{} sync={sync}", preset.modeline());
        let start = now();
        isl.sim.write("source1", &source);
        loop {
            assert!(node.event(secs(2)).is_some(), "no timings for {source}");
            // A query that has to wait for its answer counts in full.
            if node
                .query_timings()
                .is_ok_and(|found| found.vtotal() == lines)
            {
                return millis(now() - start);
            }
        }
    })
}

pub fn detection() {
    let isl = Chip::isl();
    let node = isl.subdev();
    node.listen();
    for (name, unplug, sync) in [
        ("ISL new 60 Hz source to timings", true, "separate"),
        ("ISL changed 60 Hz source to timings", false, "separate"),
        (
            "ISL new 60 Hz source to timings, sync on green",
            true,
            "green",
        ),
    ] {
        Row::new(name, "ms", &detection_times(&isl, &node, unplug, sync))
            .floor(2.0 * 1000.0 / 60.0)
            .target_median(60.0)
            .target(120.0)
            .report();
    }
}

pub fn timings() {
    let isl = Chip::isl();
    let node = isl.subdev();
    let presets = node.enum_timings().unwrap();
    sleep_ms(IDLE_MS);
    let transfers = trials(|rng| {
        let preset = *pick(rng, &presets);
        isl.sim
            .traffic(|| node.set_timings(preset).unwrap())
            .1
            .transfers as f64
    });
    Row::new("ISL S_DV_TIMINGS", "transfers", &transfers)
        .floor(1.0)
        .target(3.0)
        .report();
}
