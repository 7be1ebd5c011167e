// SPDX-License-Identifier: GPL-2.0

//! Failing each transfer of an operation in turn.

use rig::prelude::*;

/// One transfer that is to fail.
pub struct Fault<'a> {
    sim: &'a Sim,
    what: &'a str,
    transfer: u32,
    mode: &'static str,
    fired: bool,
}

impl Fault<'_> {
    /// Runs `operation` with the fault waiting for its transfer.
    pub fn during<T>(&mut self, operation: impl FnOnce() -> T) -> T {
        self.sim.write("trace", 0);
        self.sim.write("fail_at", self.transfer);
        let outcome = operation();
        self.fired = self.sim.number("fail_at") == 0;
        self.sim.write("fail_at", 0);
        outcome
    }

    /// Whether the operation came as far as the failing transfer.
    pub fn fired(&self) -> bool {
        self.fired
    }

    /// After a failed change of page, the decoder may be on either: the driver has to choose again.
    fn assert_page_is_chosen_again(&self) {
        const PAGE_CHANGE: &str = " w21:0e";
        let trace = self.sim.read("trace");
        let mut transfers = trace.lines().filter(|line| line.contains(" w21:"));
        let failed = transfers.find(|line| line.ends_with("fault"));
        if let (Some(failed), Some(next)) = (failed, transfers.next()) {
            let is_blind = failed.contains(PAGE_CHANGE) && !next.contains(PAGE_CHANGE);
            assert!(!is_blind, "a transfer to an unknown page: {next}");
        }
    }
}

impl Drop for Fault<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let Self {
                what,
                transfer,
                mode,
                ..
            } = self;
            note!("in {what}, with transfer {transfer} failing {mode} the chip took it:");
            let trace = self.sim.read("trace");
            let transfers = trace.lines().filter_map(|line| line.split_once(' '));
            let transfers: Vec<_> = transfers.map(|(_time, rest)| rest).take(100).collect();
            note!("{}", transfers.join(", ").replace(" ok", ""));
        }
    }
}

/// Runs `trial` for each fault that its operation can meet, and returns their number.
pub fn each_fault(sim: &Sim, what: &str, mut trial: impl FnMut(&mut Fault)) -> u32 {
    let mut faults = 0;
    for mode in ["before", "after"] {
        sim.write("fail_mode", mode);
        for transfer in 1.. {
            let mut fault = Fault {
                sim,
                what,
                transfer,
                mode,
                fired: false,
            };
            trial(&mut fault);
            sim.assert_no_violations();
            if !fault.fired {
                break;
            }
            fault.assert_page_is_chosen_again();
            faults += 1;
        }
    }
    faults
}

/// Ends a test of `faults` faults, which must have met one.
#[track_caller]
pub fn conclude(faults: u32) {
    assert!(faults > 0, "the operation made no transfer");
    note!("{faults} faults");
}
