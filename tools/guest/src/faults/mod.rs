// SPDX-License-Identifier: GPL-2.0

//! What `Documentation/faults.rst` promises, for both chips.

mod background;
mod ioctls;
mod lifetimes;
mod memory;
mod power;
mod probe;
mod property;
mod state;
mod sweep;

use crate::subject::for_both_chips;
use rig::prelude::*;
use {background::*, ioctls::*, lifetimes::*, memory::*, power::*, probe::*, property::*};

/// Both chips on supplies that are always on, with their sync and interrupt pins.
const PLAIN: &str = "tools/guest/boards/faults-plain.dts";
/// The same with switched supplies, clocks and reset pins.
const SWITCHED: &str = "tools/guest/boards/faults-switched.dts";

pub const GROUPS: &[Group] = &[
    Group::new(
        "faults-bus",
        for_both_chips![
            probe_fails_cleanly_or_succeeds,
            each_control_fails_or_takes_effect,
            a_control_in_standby_fails_or_takes_effect,
            an_input_change_fails_or_takes_effect,
            a_mode_change_fails_or_takes_effect,
            a_format_change_fails_or_takes_effect,
            stream_on_fails_or_takes_effect,
            stream_off_takes_effect_in_the_end,
            a_query_fails_with_the_bus_error_or_is_right,
            a_source_change_is_reported_despite_a_fault,
            a_lost_signal_is_reported_despite_a_fault,
            a_fault_while_watching_leaves_the_stream_alone,
            runtime_suspend_is_reached_despite_a_fault,
            a_stream_outlasts_a_fault_in_system_sleep,
            a_dead_bus_is_quiet_and_recovers,
            a_bad_pin_cannot_livelock_the_cpu,
        ],
    )
    .board(PLAIN)
    .timeout_s(1500),
    Group::new(
        "faults-power",
        for_both_chips![
            an_unused_chip_sleeps_and_is_left_alone,
            every_use_ends_in_sleep,
            a_change_during_sleep_is_reported_to_the_next_listener,
            settings_made_in_sleep_reach_the_chip,
            a_stream_is_back_after_system_sleep,
            a_sleeping_chip_keeps_its_settings_over_system_sleep,
            a_brown_out_is_repaired_with_an_event,
            a_brown_out_in_standby_is_repaired_on_waking,
            a_write_after_a_brown_out_does_not_hide_it,
            an_open_node_outlives_its_driver,
            an_open_node_outlives_its_receiver,
            unbinding_ends_a_blocking_wait,
            an_open_node_holds_the_module,
        ],
    )
    .board(PLAIN),
    Group::new(
        "faults-supplies",
        for_both_chips![
            an_unused_chip_sleeps_and_is_left_alone,
            every_use_ends_in_sleep,
            settings_made_in_sleep_reach_the_chip,
            a_stream_is_back_after_system_sleep,
            unbinding_switches_everything_off,
            stream_on_from_sleep_fails_or_takes_effect,
            runtime_suspend_is_reached_despite_a_fault,
        ],
    )
    .board(SWITCHED),
    Group::new(
        "faults-memory",
        for_both_chips![
            a_running_driver_allocates_nothing,
            probe_survives_each_failed_allocation,
            probe_fails_cleanly_or_succeeds;
            every_module_unloads_and_reloads,
        ],
    )
    .board(SWITCHED)
    .timeout_s(1800)
    .on_debug_kernel(),
    Group::new(
        "faults-races",
        for_both_chips![rebinding_races_with_every_use],
    )
    .board(PLAIN)
    .timeout_s(2400)
    .without_icount()
    .on_debug_kernel(),
    Group::new(
        "faults-property",
        for_both_chips![the_chip_holds_what_the_driver_reports],
    )
    .board(PLAIN),
    Group::new(
        "faults-smbus",
        for_both_chips![
            the_chip_works,
            a_stream_is_back_after_system_sleep,
            a_brown_out_is_repaired_with_an_event,
            a_format_change_fails_or_takes_effect,
            a_dead_bus_is_quiet_and_recovers,
        ],
    )
    .board("tools/guest/boards/faults-smbus.dts"),
    Group::new(
        "faults-boards",
        tests![a_bad_board_fails_probe_with_one_line],
    )
    .board("tools/guest/boards/faults-bad.dts"),
    Group::new(
        "faults-deferral",
        for_both_chips![probe_waits_for_a_supply; probe_waits_for_a_clock_or_a_pin],
    )
    .board("tools/guest/boards/faults-deferral.dts"),
];
