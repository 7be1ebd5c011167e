// SPDX-License-Identifier: GPL-2.0

//! The simulator itself. KUnit covers the digitizer's model and the pins.

mod bus;
mod files;
mod receiver;

use rig::prelude::*;

pub const GROUPS: &[Group] = &[
    Group::new(
        "sim-board",
        tests![
            files::the_manual_lists_every_file,
            files::bad_text_is_refused_and_changes_nothing,
            files::a_modeline_is_taken_as_people_paste_it,
            files::a_source_reads_back_as_it_can_be_written,
            files::an_impossible_modeline_is_refused,
            bus::a_transfer_takes_its_bits_at_400_khz,
            bus::the_chosen_transfer_fails_before_or_after_the_chip_takes_it,
            bus::a_dead_bus_times_out_and_an_empty_address_does_not_answer,
            bus::a_reserved_bit_is_a_violation,
        ],
    )
    .modules(&["analog-sim"]),
    Group::new(
        "sim-receiver",
        tests![
            receiver::the_digitizers_nodes_are_compliant_while_streaming,
            receiver::the_decoders_nodes_are_compliant_while_streaming,
            receiver::frames_keep_the_sources_rate_and_count_the_missed_ones,
            receiver::fields_alternate_and_share_a_number,
            receiver::frames_stop_without_a_source_and_return_with_it,
            receiver::buffers_too_small_for_a_new_format_do_not_start,
            receiver::the_video_node_passes_on_events_and_status,
            receiver::a_stream_fails_when_either_end_is_unbound,
        ],
    ),
];
