// SPDX-License-Identifier: GPL-2.0

//! Errors, events, standby and cost.

use super::*;

const P240: &str = "13.5 720 739 801 858 240 244 247 262 -hsync -vsync";
const I480: &str = "13.5 720 739 801 858 480 488 494 525 -hsync -vsync interlace";
const I576: &str = "13.5 720 732 795 864 576 581 586 625 -hsync -vsync interlace";
const P480: &str = "27 720 736 798 858 480 489 495 525 -hsync -vsync";
const P1080: &str = "148.352 1920 2008 2052 2200 1080 1084 1089 1125 +hsync +vsync";
const TEXT_720: &str = "28.322 720 738 846 900 400 412 414 449 -hsync +vsync";
const TEXT_640: &str = "25.175 640 656 752 800 400 412 414 449 -hsync +vsync";

/// Longer than the driver stays awake unused.
const STANDBY_MS: u64 = 2000;

fn size(answer: Result<Timings>) -> Result<(u32, u32)> {
    answer.map(|timings| (timings.width, timings.height))
}

/// The interrupts taken on VSYNCOUT and on HSYNCOUT.
fn interrupts(sim: &Sim) -> (u64, u64) {
    let counts = sim.read("interrupts");
    let count = |pin| {
        let value = counts.lines().find_map(|line| line.strip_prefix(pin));
        value.and_then(|value| value.parse().ok()).expect(pin)
    };
    (count("vsync="), count("hsync="))
}

pub fn no_signal_is_enolink() {
    let isl = Watched::fast();
    assert_eq!(size(isl.node.query_timings()), Err(ENOLINK));
    assert_eq!(size(isl.change_to(VGA)), Ok((640, 480)));
    assert_eq!(size(isl.change_to("none")), Err(ENOLINK));
    assert!(isl.node.events_during(secs(2)).is_empty());
}

pub fn unstable_sync_is_enolck_with_one_event() {
    let isl = Watched::fast();
    for sync in ["separate", "green"] {
        let steady = format!("{VGA} sync={sync}");
        assert_eq!(
            size(isl.change_to(&format!("{steady} unstable"))),
            Err(ENOLCK)
        );
        assert!(isl.node.events_during(secs(2)).is_empty());
        assert_eq!(size(isl.change_to(&steady)), Ok((640, 480)));
    }
}

pub fn a_mode_above_the_speed_grade_is_erange_with_its_timings() {
    let isl = Watched::new(Chip::at(0x4d));
    assert_eq!(size(isl.change_to(P1080)), Err(ERANGE));
    let (_, found) = isl.node.query_timings_raw();
    assert_eq!(
        (found.width, found.height, { found.pixelclock }),
        (1920, 1080, 148_500_000)
    );
}

pub fn a_bus_fault_is_its_own_error() {
    let chip = Chip::isl();
    chip.sim.write("source1", VGA);
    chip.sim.write("dead", 1);
    assert_eq!(chip.subdev().query_timings(), Err(ETIMEDOUT));
    chip.sim.write("dead", 0);
    assert_eq!(size(chip.subdev().query_timings()), Ok((640, 480)));
}

pub fn a_query_in_standby_waits_for_the_answer() {
    let chip = Chip::isl();
    for (source, wanted) in [
        (format!("{XGA} sync=green"), (1024, 768)),
        (SVGA.into(), (800, 600)),
    ] {
        chip.sim.write("source1", source);
        sleep_ms(STANDBY_MS);
        assert_eq!(size(chip.subdev().query_timings()), Ok(wanted));
        assert_eq!(
            chip.sim.register("main", 0x1b),
            0x0f,
            "the ADCs and the PLL are off"
        );
    }
}

pub fn a_query_right_after_a_change_gets_the_new_source() {
    let Watched { chip, node } = Watched::fast();
    for sync in ["separate", "green"] {
        assert_eq!(size(node.query_timings()), Err(ENOLINK));
        for source in [P480, P1080, I480, P240, I480, I576] {
            let source = format!("{source} sync={sync}");
            chip.sim.write("source1", &source);
            let found = node.query_timings().expect(&source);
            let truth = Timings::from_modeline(&source);
            assert!(keeps_scan(&found, &truth), "{source}: {found:?}");
        }
        chip.sim.write("source1", "none");
    }
}

pub fn a_change_while_nobody_listened_is_announced_later() {
    let chip = Chip::isl();
    assert_eq!(size(Watched::fast().change_to(VGA)), Ok((640, 480)));
    sleep_ms(STANDBY_MS);
    assert!(Watched::fast().node.events_during(ms(500)).is_empty());

    sleep_ms(STANDBY_MS);
    chip.sim.write("source1", SVGA);
    let isl = Watched::fast();
    isl.node.expect_source_change(ms(500));
    assert_eq!(size(isl.node.query_timings()), Ok((800, 600)));
}

pub fn nothing_runs_while_nobody_listens() {
    let sim = Chip::isl().sim;
    assert_eq!(size(Watched::fast().change_to(VGA)), Ok((640, 480)));
    sleep_ms(STANDBY_MS);
    sim.write("interrupts", 0);
    let ((), traffic) = sim.traffic(|| sleep_ms(10_000));
    assert_eq!((traffic.transfers, interrupts(&sim)), (0, (0, 0)));
}

pub fn a_steady_source_takes_two_interrupts_a_field() {
    let isl = Watched::fast();
    assert_eq!(size(isl.change_to(P1080)), Ok((1920, 1080)));
    isl.chip.sim.write("interrupts", 0);
    let (events, traffic) = isl.chip.sim.traffic(|| isl.node.events_during(secs(5)));
    let (vsync, hsync) = interrupts(&isl.chip.sim);
    assert!(events.is_empty() && hsync == 0);
    assert!((500..=610).contains(&vsync), "{vsync} interrupts");
    assert!(traffic.bits <= 5 * 400_000 / 200, "{traffic:?}");
}

pub fn a_change_that_keeps_the_frame_rate_is_noticed() {
    let isl = Watched::fast();
    isl.chip.sim.write("keep_phase", 1);
    for sync in ["separate", "green"] {
        for source in [P480, P1080, P480, I480, P240, I480] {
            let source = format!("{source} sync={sync}");
            let (found, took) = timed(|| isl.change_to(&source).expect(&source));
            assert!(
                keeps_scan(&found, &Timings::from_modeline(&source)),
                "{source}: {found:?}"
            );
            assert!(took < ms(1000), "{source} was left to the audit");
            sleep_ms(130);
        }
    }
}

pub fn a_change_is_noticed_while_streaming_and_leaves_the_format_alone() {
    let isl = Watched::fast();
    let vga = isl.node.set_timings(isl.change_to(VGA).unwrap());
    let mut stream = isl.chip.stream();
    stream.frame();
    assert!(isl.node.events_during(secs(5)).is_empty());
    assert_eq!(size(isl.change_to(SVGA)), Ok((800, 600)));
    assert_eq!(isl.node.timings(), vga);
}

pub fn false_sync_on_green_is_ignored() {
    let isl = Watched::fast();
    assert_eq!(
        size(isl.change_to(&format!("{XGA} false-sog"))),
        Ok((1024, 768))
    );
    assert_eq!(
        isl.chip.sim.register("main", 0x05) & 0x08,
        0,
        "separate sync"
    );
}

pub fn macrovision_and_odd_serration_do_not_change_the_answer() {
    let isl = Watched::fast();
    for (source, wanted) in [(I480, (720, 480)), (I576, (720, 576)), (P480, (720, 480))] {
        for options in [
            "sync=green macrovision",
            "sync=composite serration=none",
            "sync=composite serration=xor equalising=0",
            "sync=green equalising=4",
        ] {
            let source = format!("{source} {options}");
            assert_eq!(size(isl.plug(&source)), Ok(wanted), "{source}");
            assert!(isl.node.events_during(ms(300)).is_empty(), "{source}");
        }
    }
}

/// At 50 Hz, Macrovision gives VSYNCOUT a second pulse in each field.
pub fn a_protected_source_is_found_wherever_in_its_field_a_query_begins() {
    let chip = Chip::isl();
    chip.sim
        .write("source1", format!("{I576} sync=green macrovision"));
    for pause_ms in 0..20 {
        sleep_ms(pause_ms);
        assert_eq!(size(chip.subdev().query_timings()), Ok((720, 576)));
    }
}

pub fn set_timings_win_over_their_twin() {
    let isl = Watched::fast();
    assert_eq!(size(isl.change_to(TEXT_640)), Ok((720, 400)));
    isl.node
        .set_timings(Timings::from_modeline(TEXT_640))
        .unwrap();
    assert_eq!(size(isl.node.query_timings()), Ok((640, 400)));
    assert!(isl.node.events_during(ms(300)).is_empty());

    assert_eq!(size(isl.change_to(VGA)), Ok((640, 480)));
    assert_eq!(size(isl.change_to(TEXT_720)), Ok((640, 400)));
}

pub fn noise_on_a_steady_source_raises_no_event() {
    let isl = Watched::fast();
    isl.add_noise();
    for source in [format!("{I480} sync=green"), XGA.into()] {
        isl.change_to(&source).expect(&source);
        assert!(isl.node.events_during(secs(10)).is_empty(), "{source}");
    }
}

pub fn a_board_without_the_gpios_has_events_and_no_timings() {
    let isl = Watched::new(Chip::on_bus(1, 0x4c));
    assert_eq!(size(isl.node.query_timings()), Err(ENOLINK));
    for source in [VGA, SVGA, &format!("{XGA} sync=green")] {
        assert_eq!(size(isl.change_to(source)), Err(ENODATA));
        isl.node
            .set_timings(Timings::from_modeline(source))
            .unwrap();
        assert!(isl.node.events_during(ms(500)).is_empty(), "{source}");
        assert_eq!(isl.node.get("signal_locked"), 1, "{source}");
    }
    assert_eq!(size(isl.change_to(&format!("{VGA} unstable"))), Err(ENOLCK));
    assert_eq!(isl.node.get("signal_locked"), 0);
    assert_eq!(size(isl.change_to("none")), Err(ENOLINK));
}
