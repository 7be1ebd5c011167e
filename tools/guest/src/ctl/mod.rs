// SPDX-License-Identifier: GPL-2.0

//! `analog-ctl` and the recipes, run as a user runs them.

mod accuracy;
mod adjust;
mod follow;
mod recipes;
mod show;

use rig::command::Outcome;
use rig::prelude::*;

pub const GROUPS: &[Group] = &[
    Group::new(
        "ctl",
        tests![
            adjust::each_scene_is_adjusted_from_15_percent_off,
            adjust::the_two_400_line_modes_are_told_apart,
            adjust::the_report_shows_before_and_after,
            adjust::an_unfit_picture_is_refused_and_changes_nothing,
            adjust::a_failure_part_way_changes_nothing,
            adjust::ctrl_c_changes_nothing,
            follow::each_source_gets_its_saved_settings_back,
            follow::a_new_mode_waits_for_the_stream_to_stop,
            follow::a_bad_file_names_its_line_and_is_kept,
            show::status_tells_signal_and_mode,
            show::snap_writes_a_png_of_the_only_live_chip,
            show::a_wrong_device_is_named,
            recipes::isl9800x_with_v4l2_ctl,
            recipes::isl9800x_with_media_ctl,
            recipes::adv728x_with_v4l2_ctl,
            recipes::adv728x_with_media_ctl,
        ],
    ),
    Group::new("adjust", tests![accuracy::over_modes_and_scenes])
        .timeout_s(3600)
        .bench(),
];

/// VGA's text and graphics modes at 70 Hz, whose sync is the same.
const DOS_TEXT: &str = "28.322 720 738 846 900 400 412 414 449 -hsync +vsync";
const DOS_GRAPHICS: &str = "25.175 640 656 752 800 400 412 414 449 -hsync +vsync";

fn words(arguments: &str) -> Vec<&str> {
    arguments.split_whitespace().collect()
}

/// Runs the tool, which must succeed.
#[track_caller]
fn ctl(arguments: &str) -> String {
    run("analog-ctl", &words(arguments))
}

/// Runs the tool, which must fail and say `cause`.
#[track_caller]
fn assert_fails(arguments: &str, cause: &str) {
    let outcome: Outcome = try_run("analog-ctl", &words(arguments));
    let is_right = outcome.code == Some(1) && outcome.stderr.contains(cause);
    assert!(is_right, "`{arguments}` must say `{cause}`: {outcome:?}");
}

/// The width and height in a PNG file's header.
#[track_caller]
fn png_size(path: &str) -> (u32, u32) {
    let bytes = std::fs::read(path).expect(path);
    assert!(bytes.starts_with(b"\x89PNG\r\n\x1a\n"), "{path}");
    let number = |at: usize| u32::from_be_bytes(bytes[at..at + 4].try_into().unwrap());
    (number(16), number(20))
}

/// The tool, running beside the test.
struct Background(std::process::Child);

impl Background {
    fn start(arguments: &str) -> Self {
        let log = std::fs::File::create(Self::LOG).unwrap();
        let mut command = std::process::Command::new("analog-ctl");
        command.args(words(arguments));
        command.stdout(log.try_clone().unwrap()).stderr(log);
        Self(command.spawn().unwrap())
    }

    const LOG: &str = "/tmp/analog-ctl.log";

    /// Waits until it has printed `text`.
    #[track_caller]
    fn expect(&self, text: &str) {
        wait_until(text, secs(20), || kernel::read(Self::LOG).contains(text));
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        if std::thread::panicking() {
            note!("{}", kernel::read(Self::LOG));
        }
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}
