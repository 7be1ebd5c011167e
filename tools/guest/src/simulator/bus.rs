// SPDX-License-Identifier: GPL-2.0

//! The I2C adapter, through `/dev/i2c-0`.

use rig::prelude::*;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::time::Duration;

const RED_GAIN: u8 = 0x06;

struct Client(File);

impl Client {
    fn at(address: u8) -> Self {
        const I2C_SLAVE: u32 = 0x0703;

        let file = File::options().read(true).write(true).open("/dev/i2c-0");
        let file = file.expect("the adapter");
        let address = libc::c_ulong::from(address);
        // SAFETY: this request takes a plain number.
        let status = unsafe { libc::ioctl(file.as_raw_fd(), I2C_SLAVE as _, address) };
        assert_eq!(status, 0);
        Self(file)
    }

    fn write(&self, bytes: &[u8]) -> Result {
        Ok((&self.0).write_all(bytes)?)
    }
}

pub fn a_transfer_takes_its_bits_at_400_khz() {
    let (sim, client) = (Chip::isl().sim, Client::at(0x4c));
    let (_, traffic) = sim.traffic(|| client.write(&[RED_GAIN, 1, 2, 3]).unwrap());
    assert_eq!((traffic.transfers, traffic.bits), (1, 47));

    client.write(&[RED_GAIN]).unwrap();
    let mut bytes = [0; 200];
    let (_, time) = timed(|| (&client.0).read_exact(&mut bytes).unwrap());
    assert_eq!(bytes[..3], [1, 2, 3]);
    let on_the_wire = Duration::from_nanos(2500) * (2 + 9 * 201);
    assert!((on_the_wire..on_the_wire * 2).contains(&time), "{time:?}");

    assert_eq!(sim.number("write_bits"), 47 + 20);
    assert_eq!(Chip::adv().sim.number("transfers"), 0);
}

pub fn the_chosen_transfer_fails_before_or_after_the_chip_takes_it() {
    let (sim, client) = (Chip::isl().sim, Client::at(0x4c));
    for (mode, gain) in [("before", 1), ("after", 2)] {
        sim.write("fail_mode", mode);
        sim.write("fail_at", 2);
        sim.write("trace", 0);
        assert_eq!(client.write(&[RED_GAIN, 1]), Ok(()));
        assert_eq!(client.write(&[RED_GAIN, 2]), Err(EIO));
        assert_eq!(sim.register("main", RED_GAIN), gain);
        assert_eq!(client.write(&[RED_GAIN, 3]), Ok(()));

        let trace = sim.read("trace");
        let untimed = trace.lines().map(|line| line.split_once(' ').unwrap().1);
        let expected = ["w4c:0601 ok", "w4c:0602 fault", "w4c:0603 ok"];
        assert!(untimed.eq(expected), "{trace}");
    }
}

pub fn a_dead_bus_times_out_and_an_empty_address_does_not_answer() {
    let (sim, client) = (Chip::isl().sim, Client::at(0x4c));
    sim.write("dead", 1);
    assert_eq!(client.write(&[RED_GAIN]), Err(ETIMEDOUT));
    sim.write("dead", 0);
    assert_eq!(client.write(&[RED_GAIN]), Ok(()));
    assert_eq!(Client::at(0x4d).write(&[RED_GAIN]), Err(ENXIO));
}

pub fn a_reserved_bit_is_a_violation() {
    Client::at(0x4c).write(&[0x1b, 0x80]).unwrap();
    assert_eq!(
        Chip::isl().sim.take_violations(),
        ["write of 0x80 to 0x1b: reserved bits are not as the datasheet asks"]
    );
}
