// SPDX-License-Identifier: GPL-2.0

//! Tests and benchmarks that run on the simulated board.

mod adv;
mod bench;
mod ctl;
mod faults;
mod isl;
mod isl_detection;
mod registers;
mod simulator;
mod smoke;
mod subject;

const GROUPS: &[&[rig::runner::Group]] = &[
    smoke::GROUPS,
    simulator::GROUPS,
    isl::GROUPS,
    isl_detection::GROUPS,
    adv::GROUPS,
    faults::GROUPS,
    ctl::GROUPS,
    bench::GROUPS,
];

fn main() -> std::process::ExitCode {
    rig::runner::main(GROUPS)
}
