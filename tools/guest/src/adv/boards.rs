// SPDX-License-Identifier: GPL-2.0

//! What the device tree can say. The numbers are the buses of `adv-wiring.dts`.

use super::output::assert_lines;
use super::*;
use rig::runner::Test;

pub const TESTS: &[Test] = tests![
    the_raspberry_pis_stock_node_works,
    both_spellings_of_bt656_4_give_487_lines,
    clock_polarity_and_drive_strength_reach_the_chip,
    connectors_limit_and_label_the_inputs,
    two_chips_on_one_bus_stream_independently,
    clashing_side_addresses_fail_the_second_chip_only,
];

fn the_raspberry_pis_stock_node_works() {
    let chip = Chip::on_bus(0, 0x21);
    assert_lines(&chip, "pal", uapi::FIELD_NONE, 576, 576);
    assert!(chip.link().ends_with("link_frequency=216000000"));

    // Receivers take a subdevice with these operations for a digital one.
    let node = chip.subdev();
    assert_eq!(node.timings(), Err(ENOTTY));
    assert_eq!(node.query_timings(), Err(ENOTTY));
    assert_eq!(node.enum_timings(), Err(ENOTTY));
    assert_eq!(node.timings_cap(), Err(ENOTTY));
}

fn both_spellings_of_bt656_4_give_487_lines() {
    for chip in [Chip::on_bus(1, 0x20), Chip::on_bus(1, 0x21)] {
        assert_lines(&chip, "ntsc", uapi::FIELD_NONE, 487, 480);
        assert_lines(&chip, "ntsc", uapi::FIELD_ALTERNATE, 244, 240);
        assert_lines(&chip, "pal", uapi::FIELD_ALTERNATE, 288, 288);
    }
}

fn clock_polarity_and_drive_strength_reach_the_chip() {
    let chip = Chip::on_bus(1, 0x20);
    assert_eq!(chip.sim.register("user", 0x37) & 0x01, 0);
    // Four times on the data pins, three on the clock, and the reset value on the rest.
    assert_eq!(chip.sim.register("user", 0xf4), 0b11_10_01);
    // Master, data active high, sampled on the falling edge.
    assert!(chip.link().ends_with("flags=0x281"));
}

fn connectors_limit_and_label_the_inputs() {
    let chip = Chip::on_bus(2, 0x21);
    let node = chip.subdev();
    let menu = [(1, "Rear camera".into()), (9, "S-Video AIN3/4".into())];
    assert_eq!(node.menu("input"), menu);
    assert_eq!((node.get("input"), state(&chip, "pins")), (1, "2".into()));
    assert_eq!(chip.route(0), Err(EINVAL));
}

fn two_chips_on_one_bus_stream_independently() {
    let [first, second] = [0x20, 0x21].map(|address| Chip::on_bus(1, address));
    for chip in [&first, &second] {
        with_pal(chip);
    }
    second.subdev().set_field(uapi::FIELD_NONE).unwrap();
    assert_eq!(second.sim.register("user", 0xfd), 0x43 << 1);
    assert_eq!(second.sim.register("user", 0xfe), 0x45 << 1);

    let mut streams = [first.stream(), second.stream()];
    first.subdev().set("contrast", 0);
    let [dark, bright] = streams.each_mut().map(Stream::frame);
    assert_eq!((dark.size().1, second_bar(&dark)[0]), (288, 16));
    assert_eq!((bright.size().1, second_bar(&bright)), (576, YELLOW));

    first.device.unbind();
    let frame = streams[1].frame();
    assert!(is_whole(&frame) && second_bar(&frame) == YELLOW);
}

fn clashing_side_addresses_fail_the_second_chip_only() {
    let mut chips = [0x20, 0x21].map(|address| Chip::on_bus(3, address));
    chips.sort_by_key(|chip| chip.device.driver().is_none());
    let [first, second] = chips;
    with_pal(&first);
    let mut stream = first.stream();

    let mut log = Log::start();
    assert_eq!(second.device.bind("adv728x"), Err(EBUSY));
    let said = log.complaints(&second.device.name).join("\n");
    assert!(said.contains("vpp address is taken") && said.contains("reg-names"));
    let frame = stream.frame();
    assert!(is_whole(&frame) && second_bar(&frame) == YELLOW);
}

/// The buses of `adv-siblings.dts`: the INSEL codes (UG-637), and whether there is a deinterlacer.
const SIBLINGS: [(&str, &[i64], bool); 7] = [
    ("ADV7280", &[0, 1, 2, 3, 8, 9, 12], true),
    (
        "ADV7280-M",
        &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13],
        true,
    ),
    ("ADV7281", &[0, 1, 6, 7, 8, 11, 14, 17], false),
    (
        "ADV7281-M",
        &[0, 1, 2, 3, 6, 7, 8, 9, 11, 12, 14, 15, 17],
        false,
    ),
    (
        "ADV7281-MA",
        &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17],
        false,
    ),
    ("ADV7282", &[0, 1, 6, 7, 8, 11, 12, 14, 17], true),
    (
        "ADV7282-M",
        &[0, 1, 2, 3, 6, 7, 8, 9, 11, 12, 14, 15, 17],
        true,
    ),
];

pub fn each_sibling_offers_its_inputs() {
    for (bus, (name, inputs, deinterlaces)) in (0..).zip(SIBLINGS) {
        let chip = Chip::on_bus(bus, 0x21);
        let node = with_pal(&chip);
        plug_every_pin(&chip, "pal");
        assert!(node.log_status().unwrap().contains(&format!(" {name},")));
        assert_eq!(input_codes(&node), inputs, "{name}");
        let field = node.set_field(uapi::FIELD_NONE).unwrap().field;
        assert_eq!(field == uapi::FIELD_NONE, deinterlaces, "{name}");

        let mut stream = chip.stream();
        for &input in inputs {
            node.set("input", input);
            assert_eq!(node.query_std(), Ok(uapi::STD_PAL), "{name} {input}");
        }
        sleep_ms(100);
        assert_eq!(second_bar(&stream.frame()), YELLOW, "{name}");
    }
}
