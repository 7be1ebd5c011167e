// SPDX-License-Identifier: GPL-2.0

//! The digitizer's source detection, through the simulated pins.

mod behaviour;
#[path = "../../../../drivers/media/i2c/isl9800x/detect/tests/sources.rs"]
mod sources;
mod sweeps;

use behaviour::*;
use rig::prelude::*;
use sweeps::*;

const BOARD: &str = "tools/guest/boards/isl-detection.dts";

pub const GROUPS: &[Group] = &[
    Group::new(
        "isl-detection",
        tests![
            no_signal_is_enolink,
            unstable_sync_is_enolck_with_one_event,
            a_mode_above_the_speed_grade_is_erange_with_its_timings,
            a_bus_fault_is_its_own_error,
            a_query_in_standby_waits_for_the_answer,
            a_query_right_after_a_change_gets_the_new_source,
            a_change_while_nobody_listened_is_announced_later,
            nothing_runs_while_nobody_listens,
            a_steady_source_takes_two_interrupts_a_field,
            a_change_that_keeps_the_frame_rate_is_noticed,
            a_change_is_noticed_while_streaming_and_leaves_the_format_alone,
            false_sync_on_green_is_ignored,
            macrovision_and_odd_serration_do_not_change_the_answer,
            a_protected_source_is_found_wherever_in_its_field_a_query_begins,
            set_timings_win_over_their_twin,
            noise_on_a_steady_source_raises_no_event,
            a_board_without_the_gpios_has_events_and_no_timings,
        ],
    )
    .board(BOARD),
    Group::new(
        "isl-detection-sweeps",
        tests![
            every_preset_is_detected_on_separate_sync,
            every_preset_is_detected_on_composite_sync,
            cvt_and_gtf_modes_are_detected,
            each_machine_gets_a_raster_that_can_be_set,
            odd_sources_get_a_raster_on_each_kind_of_sync,
            noisy_changes_give_no_wrong_mode,
        ],
    )
    .board(BOARD)
    .timeout_s(900),
];

/// A chip that somebody listens to.
struct Watched {
    chip: Chip,
    node: Node,
}

impl Watched {
    fn new(chip: Chip) -> Self {
        let node = chip.subdev();
        node.listen();
        Self { chip, node }
    }

    /// The ISL98001-275.
    fn fast() -> Self {
        Self::new(Chip::isl())
    }

    /// Connects `source`, and returns what a query says after the event that follows.
    #[track_caller]
    fn change_to(&self, source: &str) -> Result<Timings> {
        self.chip.sim.write("source1", source);
        assert!(self.node.event(secs(2)).is_some(), "no event for {source}");
        self.node.query_timings()
    }

    /// The same after a time with no source, so that an event is due whatever came before.
    #[track_caller]
    fn plug(&self, source: &str) -> Result<Timings> {
        self.chip.sim.write("source1", "none");
        self.node.events_during(ms(120));
        self.change_to(source)
    }

    /// What a real SoC's pins and interrupts do to the sync.
    fn add_noise(&self) {
        self.chip.sim.write("seed", rig::random::seed());
        self.chip.sim.write("irq_latency_ns", 20_000);
        self.chip.sim.write("lost_edges_permille", 50);
        self.chip.sim.write("stray_pulses", 100);
    }

    /// The progressive preset of this size and about this rate.
    #[track_caller]
    fn preset(&self, width: u32, height: u32, rate: f64) -> Timings {
        let presets = self.node.enum_timings().unwrap();
        let fits = |t: &Timings| {
            (t.width, t.height, t.interlaced) == (width, height, 0)
                && (t.field_rate_hz() - rate).abs() < 0.5
        };
        presets.into_iter().find(fits).expect("such a preset")
    }
}

/// Whether `found` has the lines and the interlace of `source`, and its line rate within 0.2 %.
fn keeps_scan(found: &Timings, source: &Timings) -> bool {
    (found.vtotal(), found.interlaced) == (source.vtotal(), source.interlaced)
        && (found.line_rate_hz() / source.line_rate_hz() - 1.0).abs() < 0.002
}
