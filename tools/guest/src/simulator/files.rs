// SPDX-License-Identifier: GPL-2.0

//! The debugfs files and their parsers.

use rig::prelude::*;
use std::fs;

const BOARD_PAGE: &str = include_str!("../../../../Documentation/simulator.rst");
const ISL_PAGE: &str = include_str!("../../../../Documentation/simulator-isl9800x.rst");

/// Any write clears these.
const LOGS: [&str; 2] = ["trace", "violations"];

fn files(sim: &Sim) -> Vec<String> {
    let names = kernel::list(sim.path(""));
    assert!(names.len() > 20, "{names:?}");
    names
}

pub fn the_manual_lists_every_file() {
    for name in files(&Chip::isl().sim) {
        let listed = |page: &str| page.contains(&format!("``{name}``"));
        assert!(listed(BOARD_PAGE) || listed(ISL_PAGE), "{name}");
    }
}

pub fn bad_text_is_refused_and_changes_nothing() {
    let padded = format!("{:513}", "1");
    let huge = vec![b'1'; 1 << 16];
    let texts: [&[u8]; 9] = [
        b"\n",
        b"nonsense",
        b"-99999",
        b"99999999999999999999",
        b"1 1 1",
        b"1\0",
        b"\xff\xfe",
        padded.as_bytes(),
        &huge,
    ];
    for sim in Sim::all() {
        for name in files(&sim).iter().filter(|name| !LOGS.contains(&&name[..])) {
            let before = sim.read(name);
            for text in texts {
                let outcome = fs::write(sim.path(name), text).map_err(Errno::from);
                let start = text[..text.len().min(24)].escape_ascii();
                assert_eq!(outcome, Err(EINVAL), "{start} to {name}");
            }
            // The decoder's field flag goes on toggling.
            let steady = |text: &str| text.replace("irq:45=10", "irq:45=00");
            assert_eq!(steady(&sim.read(name)), steady(&before), "{name}");
        }
    }
}

pub fn a_modeline_is_taken_as_people_paste_it() {
    const PLAIN: &str = "63.5 1024 1072 1176 1328 768 771 775 798 -hsync +vsync";
    const FIGURES: &str = "63.50  1024 1072 1176 1328  768 771 775 798";
    const COMMENT: &str = "# 1024x768 59.92 Hz (CVT 0.79M3) hsync: 47.82 kHz; pclk: 63.50 MHz";

    let sim = Chip::isl().sim;
    for text in [
        format!("{COMMENT}\nModeline \"1024x768_60.00\"   {FIGURES} -hsync +vsync\n"),
        format!("\r\n  {COMMENT}\r\n  Modeline \"1024x768\" {FIGURES}  -HSync +Vsync\r\n\r\n"),
        format!("MODELINE\t\"my 4:3 mode\"\t{FIGURES}\t-HSYNC\t+VSYNC"),
        format!("\"1024x768_60.00\" {FIGURES} +vsync -hsync"),
        format!("modeline 1024x768 {FIGURES} -hsync +vsync # from the wiki"),
        format!("\u{feff}ModeLine \u{201c}xga\u{201d} {FIGURES} -hsync +vsync Sync=Separate"),
        PLAIN.replace(' ', "\t"),
    ] {
        sim.write("source1", &text);
        assert_eq!(sim.read("source1"), PLAIN, "{text}");
        sim.write("source1", "NONE\r\n");
        assert_eq!(sim.read("source1"), "none");
    }
}

pub fn a_source_reads_back_as_it_can_be_written() {
    let sim = Chip::isl().sim;
    let text = format!(
        "{VGA} interlace ypbpr macrovision false-sog unstable sync=trilevel serration=xor \
         equalising=5 sync-level=150 phase=63 black=1,2,3 white=200,300,400"
    );
    sim.write("source2", &text);
    assert_eq!(sim.read("source2"), text);
}

pub fn an_impossible_modeline_is_refused() {
    let sim = Chip::isl().sim;
    sim.write("source1", VGA);
    let changed = [
        ("25.175", "0"),
        ("25.175", "25,175"),
        ("25.175", "1000"),
        ("25.175", "Modeline \"unclosed 25.175"),
        ("640", "0"),
        ("656", "600"),
        ("752", "656"),
        ("800", "700"),
        ("800", "16384"),
        (" 525", ""),
        ("525", "4294967296"),
        ("-vsync", "+hsync"),
        ("-vsync", "sync=blue"),
        ("-vsync", "phase=64"),
        ("-vsync", "black=1,2"),
        ("-vsync", "interlace interlace"),
        ("25.175", "none"),
    ];
    for text in changed.map(|(old, new)| VGA.replace(old, new)) {
        assert_eq!(sim.try_write("source1", &text), Err(EINVAL), "{text}");
    }
    assert_eq!(sim.read("source1"), VGA);
}
