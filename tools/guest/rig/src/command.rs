// SPDX-License-Identifier: GPL-2.0

//! Other programs: the shell, `v4l2-ctl`, `media-ctl`, `v4l2-compliance`.

use std::process::{Command, Stdio};

/// How a program ended, and what it printed.
#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a program that may fail.
#[track_caller]
pub fn try_run(program: &str, arguments: &[&str]) -> Outcome {
    let output = Command::new(program)
        .args(arguments)
        .stdin(Stdio::null())
        .output()
        .expect(program);
    Outcome {
        code: output.status.code(),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// Runs a program that must succeed, and returns its standard output.
#[track_caller]
pub fn run(program: &str, arguments: &[&str]) -> String {
    let Outcome {
        code,
        stdout,
        stderr,
    } = try_run(program, arguments);
    let arguments = arguments.join(" ");
    assert!(
        code == Some(0),
        "`{program} {arguments}` ended with {code:?}\n{stdout}{stderr}"
    );
    stdout
}

/// Runs shell commands that must all succeed.
#[track_caller]
pub fn sh(script: &str) -> String {
    run("sh", &["-ec", script])
}

/// Runs `v4l2-compliance`, which must report no failure and no warning.
#[track_caller]
pub fn compliance(arguments: &[&str]) {
    let outcome = try_run("v4l2-compliance", arguments);
    let report = outcome.stdout + &outcome.stderr;
    let marks = ["fail:", "warn:", "FAIL"];
    let is_complaint = |line: &&str| marks.iter().any(|mark| line.contains(mark));
    let complaints: Vec<_> = report.lines().filter(is_complaint).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
    assert_eq!(outcome.code, Some(0), "{report}");
    let mut totals = report.lines().filter(|line| line.contains("Total for "));
    let clean = |line: &str| line.ends_with("Failed: 0, Warnings: 0");
    assert!(totals.clone().all(clean), "{report}");
    match totals.next_back() {
        Some(total) => crate::note!("{total}"),
        None => panic!("no totals in:\n{report}"),
    }
}
