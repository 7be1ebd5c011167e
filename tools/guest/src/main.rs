// SPDX-License-Identifier: GPL-2.0

//! Tests and benchmarks that run on the simulated board.

mod smoke;

#[rustfmt::skip]
const GROUPS: &[&[rig::runner::Group]] = &[
    smoke::GROUPS,
];

fn main() -> std::process::ExitCode {
    rig::runner::main(GROUPS)
}
