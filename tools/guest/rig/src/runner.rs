// SPDX-License-Identifier: GPL-2.0

//! The command line, groups of tests, and their KTAP output.

use crate::kernel::{self, Device};
use crate::sim::Sim;
use crate::time::timed;
use std::panic;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const USAGE: &str = "usage: guest-tests list [--bench]
       guest-tests run GROUP[,GROUP...] [FILTER]
       guest-tests bench GROUP[,GROUP...] [FILTER]";

/// A test's name and function.
pub type Test = (&'static str, fn());

/// Lists test functions under their own names.
#[macro_export]
macro_rules! tests {
    ($($test:path),* $(,)?) => { &[$((stringify!($test), $test as fn())),*] };
}

/// Prints a KTAP diagnostic.
#[macro_export]
macro_rules! note {
    ($($argument:tt)*) => { $crate::runner::print_note(&format!($($argument)*)) };
}

#[doc(hidden)]
pub fn print_note(text: &str) {
    for line in text.lines() {
        println!("# {line}");
    }
}

/// Tests for one board. Groups that ask for the same share a boot.
///
/// Each starts with the simulator reset and the chips' drivers newly bound, and
/// fails if it leaves a violation in any model.
pub struct Group {
    name: &'static str,
    tests: &'static [Test],
    board: &'static str,
    modules: &'static [&'static str],
    icount: bool,
    timeout_s: u32,
    debug_kernel: bool,
    bench: bool,
}

impl Group {
    /// A group on the default board, under `-icount`, with both drivers loaded.
    pub const fn new(name: &'static str, tests: &'static [Test]) -> Self {
        Self {
            name,
            tests,
            board: "dts/sim-default.dts",
            modules: &["analog-sim", "analog-sim-receiver", "isl9800x", "adv728x"],
            icount: true,
            timeout_s: 600,
            debug_kernel: false,
            bench: false,
        }
    }

    /// Another board, by its path in the checkout.
    pub const fn board(self, board: &'static str) -> Self {
        Self { board, ..self }
    }

    /// The modules to load, in place of the usual ones.
    pub const fn modules(self, modules: &'static [&'static str]) -> Self {
        Self { modules, ..self }
    }

    /// Runs in real time, with the CPUs in parallel.
    pub const fn without_icount(self) -> Self {
        Self {
            icount: false,
            ..self
        }
    }

    /// Needs the debug kernel, whichever was asked for.
    pub const fn on_debug_kernel(self) -> Self {
        Self {
            debug_kernel: true,
            ..self
        }
    }

    /// The host's limit for the whole group. The groups with the highest start first.
    pub const fn timeout_s(self, timeout_s: u32) -> Self {
        Self { timeout_s, ..self }
    }

    /// Makes the group part of the benchmark instead of the tests.
    pub const fn bench(self) -> Self {
        Self {
            bench: true,
            ..self
        }
    }

    fn describe(&self) -> serde_json::Value {
        serde_json::json!({
            "group": self.name,
            "board": self.board,
            "icount": self.icount,
            "debug_kernel": self.debug_kernel,
            "modules": self.modules,
            "timeout_s": self.timeout_s,
        })
    }

    /// Runs the tests whose names hold `filter`, and says whether all passed.
    fn run(&self, board: &Board, filter: &str) -> bool {
        let chosen = self.tests.iter().filter(|test| test.0.contains(filter));
        println!("KTAP version 1\n1..{}", chosen.clone().count());
        let mut all_passed = true;
        for (index, (name, test)) in chosen.enumerate() {
            let attempt = || {
                panic::catch_unwind(|| {
                    board.freshen(self.modules);
                    test();
                })
            };
            let (ran, time) = timed(attempt);
            note!("{time:.1?} in the guest");
            let passed = panic::catch_unwind(assert_no_violations).is_ok() && ran.is_ok();
            let verdict = if passed { "ok" } else { "not ok" };
            println!("{verdict} {} {name}", index + 1);
            all_passed &= passed;
        }
        if self.bench {
            crate::bench::save(self.name).expect("saving the results");
        }
        all_passed
    }
}

/// The board as it was after boot.
struct Board {
    /// The I2C clients of the device tree, each with its driver.
    bindings: Vec<(Device, Option<String>)>,
    is_used: AtomicBool,
}

impl Board {
    fn as_booted() -> Self {
        let bindings = kernel::list("/sys/bus/i2c/devices")
            .into_iter()
            .filter(|name| !name.starts_with("i2c-"))
            .map(|name| Device { bus: "i2c", name })
            .filter(|device| device.path("of_node").exists())
            .map(|device| (device.clone(), device.driver()));
        Self {
            bindings: bindings.collect(),
            is_used: AtomicBool::new(false),
        }
    }

    /// Undoes what the last test did, if there was one.
    fn freshen(&self, modules: &[&str]) {
        if !self.is_used.swap(true, Relaxed) {
            return;
        }
        crate::sim::close_files();
        for module in modules.iter().filter(|name| !kernel::is_loaded(name)) {
            kernel::modprobe(module);
        }
        for (device, _) in &self.bindings {
            device.unbind();
        }
        for sim in Sim::all() {
            sim.write("reset", 1);
        }
        for (device, driver) in &self.bindings {
            if let Some(driver) = driver {
                device.bind(driver).expect(&device.name);
            }
        }
    }
}

/// Fails the test if a model has recorded a violation.
#[track_caller]
pub fn assert_no_violations() {
    for sim in Sim::all() {
        sim.assert_no_violations();
    }
}

/// The program, given its groups.
pub fn main(groups: &[&[Group]]) -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let of_kind = |bench| {
        let all = groups.iter().copied().flatten();
        all.filter(move |group| group.bench == bench)
    };
    match arguments[..] {
        ["list"] | ["list", "--bench"] => {
            of_kind(arguments.len() == 2).for_each(|group| println!("{}", group.describe()));
            ExitCode::SUCCESS
        }
        [verb @ ("run" | "bench"), names, ref filter @ ..] if filter.len() < 2 => {
            panic::set_hook(Box::new(|info| note!("{info}")));
            let board = Board::as_booted();
            let mut all_passed = true;
            for name in names.split(',') {
                let Some(group) = of_kind(verb == "bench").find(|group| group.name == name) else {
                    eprintln!("guest-tests: no group is named {name}");
                    return ExitCode::from(2);
                };
                all_passed &= group.run(&board, filter.first().unwrap_or(&""));
            }
            ExitCode::from(u8::from(!all_passed))
        }
        _ => {
            eprintln!("{USAGE}");
            ExitCode::from(2)
        }
    }
}
