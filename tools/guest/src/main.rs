// SPDX-License-Identifier: GPL-2.0

//! Tests and benchmarks that run on the simulated board.

mod bench;
mod faults;
mod smoke;
mod subject;

#[rustfmt::skip]
const GROUPS: &[&[rig::runner::Group]] = &[
    smoke::GROUPS,
    faults::GROUPS,
    bench::GROUPS,
];

fn main() -> std::process::ExitCode {
    rig::runner::main(GROUPS)
}
