// SPDX-License-Identifier: GPL-2.0

use super::*;
use crate::v4l2::Standard;
use std::fs;
use std::os::unix::fs::{symlink, MetadataExt, PermissionsExt};

const EXAMPLE: &str = include_str!("../../example.toml");
const ISL: &str = "isl9800x 0-004c";
const ADV: &str = "adv728x 0-0021";

/// An empty folder, which goes with the value.
struct Folder(PathBuf);

impl Folder {
    fn new() -> Self {
        let name = format!(
            "analog-ctl-{}-{:?}",
            std::process::id(),
            std::thread::current().id()
        );
        let folder = Self(std::env::temp_dir().join(name));
        fs::create_dir_all(&folder.0).unwrap();
        folder
    }

    fn file(&self, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.join("settings.toml");
        fs::write(&path, bytes).unwrap();
        path
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).unwrap();
    }
}

fn sources_in(path: &Path) -> Vec<Source> {
    let entries = Settings::read(path).unwrap().entries;
    entries.into_iter().map(|entry| entry.source).collect()
}

fn sources(bytes: impl AsRef<[u8]>) -> Vec<Source> {
    sources_in(&Folder::new().file(bytes))
}

#[test]
fn the_example_reads_as_it_is_written() {
    let [pc, tape] = &sources(EXAMPLE)[..] else {
        panic!()
    };
    let expected = "720x400p70.09 (900 samples, 449 lines, 28.322 MHz)";
    assert_eq!(
        (pc.chip.as_str(), pc.mode.to_string().as_str()),
        (ISL, expected)
    );
    // V4L2_DV_VSYNC_POS_POL
    assert!(matches!(pc.mode, Mode::Timings(timings) if timings.polarities == 1));
    assert_eq!(pc.controls["sampling_phase"], 23);
    // V4L2_STD_PAL
    assert_eq!((tape.input, tape.mode), (1, Mode::Standard(Standard(0xff))));
}

#[test]
fn a_windows_editor_changes_nothing() {
    let text = format!("# Caf\u{e9}\n{}", EXAMPLE.trim_end()).replace('\n', " \r\n");
    let marked = format!("\u{feff}{text}");
    for bytes in [
        text.clone().into_bytes(),
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| letter as u8).collect(),
    ] {
        assert_eq!(sources(bytes), sources(EXAMPLE));
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (right, wrong, problem) in [
        ("version = 1", "version = 2", "reads version 1"),
        ("width = 720", "width = 720 px", ""),
        ("width = 720", "widht = 720", "widht is none of"),
        ("width = 720", "width = -720", "from 0 to 65535"),
        ("width = 720", "width = \"720\"", "whole number"),
        ("\"-hsync +vsync\"", "\"negative\"", "polarities must be"),
        ("\"PAL\"", "\"MAC\"", "one of PAL, NTSC"),
        (
            "sampling_phase = 23",
            "sampling_phase = 2.5",
            "whole number",
        ),
        ("sampling_phase = 23", "input = 1", "selects a source"),
        (
            "[source.timings]\npixelclock = 28322000",
            "[source.timings]",
            "pixelclock is missing",
        ),
        (
            "[[source]]\nchip = \"adv728x 0-0021\"",
            "[[source]]",
            "chip is missing",
        ),
    ] {
        let line = 1 + EXAMPLE[..EXAMPLE.find(right).unwrap()]
            .matches('\n')
            .count();
        let folder = Folder::new();
        let path = folder.file(EXAMPLE.replace(right, wrong).replace('\n', "\r\n"));
        let message = format!("{:#}", Settings::read(&path).err().expect(wrong));
        let place = format!("{}: line {line}: ", path.display());
        assert!(
            message.starts_with(&place) && message.contains(problem),
            "{wrong}: {message}"
        );
    }
}

#[test]
fn two_entries_for_one_source_are_refused() {
    let twice = format!(
        "{EXAMPLE}{}",
        &EXAMPLE[EXAMPLE.find("[[source]]").unwrap()..]
    );
    let message = parse::entries(&twice).err().unwrap().to_string();
    assert!(
        message.starts_with(&format!("line {}: ", EXAMPLE.lines().count() + 1)),
        "{message}"
    );
}

#[test]
fn what_is_saved_is_read_back() {
    let folder = Folder::new();
    let path = folder.0.join("new/settings.toml");
    let mut all = sources(EXAMPLE);
    let mut interlaced = all[0].clone();
    if let Mode::Timings(timings) = &mut interlaced.mode {
        (timings.interlaced, timings.il_vsync, timings.flags) = (1, 3, 8);
    }
    all.push(interlaced);
    for source in &all {
        Settings::read(&path).unwrap().save(source).unwrap();
    }
    assert_eq!(sources_in(&path), all);
}

#[test]
fn saving_again_changes_only_the_values() {
    let folder = Folder::new();
    let path = folder.file(EXAMPLE);
    let mut source = sources_in(&path).remove(0);
    source.controls = [("sampling_phase".into(), 24)].into();
    Settings::read(&path).unwrap().save(&source).unwrap();
    assert_eq!(
        fs::read_to_string(path).unwrap(),
        EXAMPLE.replace("phase = 23", "phase = 24")
    );
}

#[test]
fn saving_swaps_in_a_new_file_behind_the_same_link_and_permissions() {
    let folder = Folder::new();
    let (path, link) = (folder.file(EXAMPLE), folder.0.join("link"));
    fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&path, &link).unwrap();
    let old = fs::metadata(&path).unwrap();
    Settings::read(&link)
        .unwrap()
        .save(&sources_in(&path)[1])
        .unwrap();
    let new = fs::metadata(&path).unwrap();
    assert!(new.ino() != old.ino() && new.mode() == old.mode() && link.is_symlink());
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
}

#[test]
fn a_source_is_known_by_its_chip_input_and_sync() {
    let settings = Settings::read(&Folder::new().file(EXAMPLE)).unwrap();
    let is_found = |chip, input, mode| settings.find(chip, input, &Signal::Locked(mode)).is_some();
    let Mode::Timings(saved) = sources(EXAMPLE)[0].mode else {
        panic!()
    };
    let mut seen = saved.resampled(800);
    seen.pixelclock += 50_000;
    assert!(is_found(ISL, 0, Mode::Timings(seen)));
    assert!(!is_found(ISL, 1, Mode::Timings(seen)));
    seen.polarities = 2;
    assert!(!is_found(ISL, 0, Mode::Timings(seen)));
    assert!(is_found(ADV, 1, Mode::Standard(Standard(0x7))));
    assert!(!is_found(ADV, 1, Mode::Standard(Standard(0x1000))));
    assert!(settings.find(ISL, 0, &Signal::Unmeasured).is_some());
    assert!(settings.find(ISL, 0, &Signal::Absent).is_none());
}
