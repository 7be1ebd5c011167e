// SPDX-License-Identifier: GPL-2.0

//! Guest time. Under `-icount`, sleeping costs the host nothing.

use std::time::Duration;

pub const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

pub const fn secs(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

pub fn sleep_ms(milliseconds: u64) {
    std::thread::sleep(ms(milliseconds));
}

/// `CLOCK_MONOTONIC`, which also stamps events and buffers.
pub fn now() -> Duration {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `time` is valid for writing.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Runs `action`, and says how long it took.
pub fn timed<T>(action: impl FnOnce() -> T) -> (T, Duration) {
    let start = now();
    (action(), now() - start)
}

/// Tries `condition` every 20 ms, and fails the test if it never holds.
#[track_caller]
pub fn wait_until(what: &str, limit: Duration, mut condition: impl FnMut() -> bool) {
    let deadline = now() + limit;
    while !condition() {
        assert!(now() < deadline, "not within {limit:?}: {what}");
        sleep_ms(20);
    }
}

/// Runs `action`, and says what share of one CPU the whole system used meanwhile.
///
/// The kernel samples idle time, so this is good to a few per cent only.
pub fn cpu_load<T>(action: impl FnOnce() -> T) -> (T, f64) {
    let idle_s = || -> f64 {
        let uptime = crate::kernel::read("/proc/uptime");
        let idle = uptime.split(' ').nth(1).and_then(|word| word.parse().ok());
        idle.expect("the idle time")
    };
    let cpus = std::thread::available_parallelism()
        .expect("the CPUs")
        .get();
    let before = idle_s();
    let (outcome, elapsed) = timed(action);
    let load = cpus as f64 - (idle_s() - before) / elapsed.as_secs_f64();
    (outcome, load.max(0.0))
}

/// Times `turns` of an empty loop, on a thread that gives way to all others.
pub fn spin(turns: u64) -> Duration {
    let thread = std::thread::spawn(move || {
        let priority = libc::sched_param { sched_priority: 0 };
        // SAFETY: `priority` is valid for reading.
        let error = unsafe { libc::sched_setscheduler(0, libc::SCHED_IDLE, &priority) };
        assert_eq!(error, 0);
        timed(|| (0..turns).for_each(|turn| _ = std::hint::black_box(turn))).1
    });
    thread.join().expect("the loop")
}
