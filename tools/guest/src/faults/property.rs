// SPDX-License-Identifier: GPL-2.0

//! Random ioctls, sources and faults: the chip holds what the driver reports.
//!
//! `GUEST_SEED` picks the sequences and `GUEST_ROUNDS` their number.

use super::state::*;
use crate::subject::{Kind, Source, Subject, IDLE_MS, LOCK_MS};
use rig::prelude::*;
use rig::runner::assert_no_violations;

const STEPS: u32 = 40;

const EXTREMES: [u32; 12] = [
    0,
    1,
    2,
    255,
    511,
    512,
    16383,
    16384,
    65536,
    1 << 31,
    u32::MAX - 1,
    u32::MAX,
];

struct Sequence<'a> {
    subject: &'a Subject,
    rng: Rng,
    node: Node,
    controls: Vec<Control>,
    presets: Vec<Timings>,
    stream: Option<Stream>,
    history: Vec<String>,
}

impl Drop for Sequence<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            note!("after: {}", self.history.join("; "));
        }
    }
}

impl Sequence<'_> {
    fn extreme(&mut self) -> u32 {
        match self.rng.u32(..4) {
            0 => self.rng.u32(..),
            1 => self.rng.u32(..3000),
            _ => *pick(&mut self.rng, &EXTREMES),
        }
    }

    /// Makes an ioctl that sets something, and checks that a refusal changed nothing.
    fn set(&mut self, what: String, ioctl: impl FnOnce(&Node) -> Result) {
        let before = Settings::read(&self.node, &self.controls);
        let outcome = self.with_luck(what, |this| ioctl(&this.node));
        if outcome.is_err() {
            assert_eq!(Settings::read(&self.node, &self.controls), before);
        }
    }

    /// Runs `action`, one time in four with a transfer about to fail.
    fn with_luck(&mut self, what: String, action: impl FnOnce(&mut Self) -> Result) -> Result {
        let sim = &self.subject.sim;
        if self.rng.u32(..4) == 0 {
            let transfer = *pick(&mut self.rng, &[1, 1, 1, 2, 2, 3, 5, 8]);
            let mode = pick(&mut self.rng, &["before", "after"]);
            sim.write("fail_mode", mode);
            sim.write("fail_at", transfer);
            self.history.push(format!("fail {transfer} {mode}"));
        }
        let outcome = action(self);
        sim.write("fail_at", 0);
        self.history.push(format!("{what}: {outcome:?}"));
        outcome
    }

    fn set_control(&mut self, controls: &[Control]) {
        let control = pick(&mut self.rng, controls);
        let value = match self.rng.u32(..6) {
            0 => i64::from(self.extreme() as i32),
            1 => *pick(
                &mut self.rng,
                &[control.min - 1, control.min, control.max, control.max + 1],
            ),
            _ => self.rng.i64(control.min..=control.max),
        };
        let what = format!("{}={value}", control.name);
        self.set(what, |node| node.write_controls(&[(control.id, value)]));
    }

    fn set_timings(&mut self) {
        let mut t = *pick(&mut self.rng, &self.presets);
        for _ in 0..*pick(&mut self.rng, &[0, 0, 1, 1, 2, 12]) {
            let value = self.extreme();
            let mut fields = [
                &mut t.width,
                &mut t.height,
                &mut t.interlaced,
                &mut t.polarities,
                &mut t.hfrontporch,
                &mut t.hsync,
                &mut t.hbackporch,
                &mut t.vfrontporch,
                &mut t.vsync,
                &mut t.vbackporch,
                &mut t.il_vsync,
                &mut t.standards,
                &mut t.flags,
            ];
            match fields.get_mut(self.rng.usize(..14)) {
                Some(field) => **field = value,
                None => t.pixelclock = u64::from(value) << self.rng.u32(..33),
            }
        }
        self.set(format!("{t:?}"), |node| node.set_timings(t).map(drop));
    }

    fn set_standard(&mut self) {
        let std = match self.rng.u32(..4) {
            0 => self.rng.u64(..) >> self.rng.u32(..64),
            _ => 1 << self.rng.u32(..24),
        };
        self.set(format!("standard {std:#x}"), |node| node.set_std(std));
    }

    fn set_format(&mut self) {
        let mut codes = self.node.codes().unwrap();
        codes.push(self.extreme());
        let format = MbusFormat {
            width: self.extreme(),
            height: self.extreme(),
            code: *pick(&mut self.rng, &codes),
            field: *pick(&mut self.rng, &[0, 1, 1, 4, 7, 7, u32::MAX]),
            colorspace: self.extreme(),
            ycbcr_enc: self.extreme() as u16,
            quantization: self.extreme() as u16,
            ..Default::default()
        };
        let tried = self.node.try_format(format).unwrap();
        self.set(format!("{format:?}"), |node| {
            assert_eq!(node.set_format(format)?, tried, "TRY and ACTIVE disagree");
            Ok(())
        });
    }

    fn toggle_stream(&mut self) {
        // Timings may be valid and still need more memory than the guest has.
        let format = self.node.format().unwrap();
        let small = u64::from(format.width) * u64::from(format.height) <= 1 << 20;
        if self.stream.is_some() {
            let _ = self.with_luck("stream off".into(), |this| {
                this.stream.take().unwrap().off()
            });
        } else if small {
            let _ = self.with_luck("stream on".into(), |this| {
                this.stream = Some(Stream::start(this.subject.video())?);
                Ok(())
            });
        }
    }

    fn change_source(&mut self) {
        let text = match self.subject.kind {
            Kind::Isl => {
                let sync = ["separate", "separate", "composite", "green", "trilevel"];
                let modeline = pick(&mut self.rng, &self.presets).modeline();
                format!("{modeline} sync={}", pick(&mut self.rng, &sync))
            }
            Kind::Adv => {
                let sources = [
                    "pal", "pal-m", "pal-nc", "pal-60", "ntsc", "ntsc-443", "secam",
                ];
                pick(&mut self.rng, &sources).to_string()
            }
        };
        let text = if self.rng.u32(..4) == 0 {
            "none"
        } else {
            &text
        };
        self.subject.sim.write(self.subject.input_file(), text);
        self.history.push(format!("source {text}"));
    }

    fn step(&mut self, writable: &[Control]) {
        let subject = self.subject;
        let _ = match self.rng.u32(..24) {
            0..=9 => return self.set_control(writable),
            10..=12 if subject.kind == Kind::Isl => return self.set_timings(),
            10..=12 => return self.set_standard(),
            13 | 14 => return self.set_format(),
            15 | 16 => return self.toggle_stream(),
            17 => return self.change_source(),
            18 => self.with_luck("query".into(), |this| {
                subject.detects(&this.node, Source::First).map(drop)
            }),
            19 => self.with_luck("listen".into(), |this| {
                this.node.subscribe(uapi::EVENT_SOURCE_CHANGE, 0)
            }),
            20 => self.with_luck("unsubscribe".into(), |this| this.node.unsubscribe_all()),
            21 if self.rng.bool() => self.with_luck("brown-out".into(), |_| {
                subject.sim.try_write("brown_out", 1)
            }),
            _ => {
                let pause = *pick(&mut self.rng, &[1, 20, 150, 1200]);
                self.with_luck(format!("{pause} ms"), |_| {
                    sleep_ms(pause);
                    Ok(())
                })
            }
        };
    }

    /// Compares the registers whose value the datasheet gives for a setting.
    fn assert_datasheet_values(&self, registers: &Registers) {
        let get = |name| self.node.get(name);
        let expect = |map, register, mask: u8, value: i64| {
            let found = registers.get(map, register) & mask;
            assert_eq!(found, value as u8, "{map}:{register:02x}");
        };
        match self.subject.kind {
            Kind::Isl => {
                let htotal = i64::from(self.node.timings().unwrap().htotal());
                expect("main", 0x05, 0x01, get("input"));
                expect("main", 0x0e, 0x3f, htotal >> 8);
                expect("main", 0x0f, 0xff, htotal & 0xff);
                expect("main", 0x10, 0x3f, get("sampling_phase"));
                let is_422 = self.node.format().unwrap().code == uapi::MBUS_UYVY8_1X16;
                expect("main", 0x18, 0x10, i64::from(is_422) << 4);
                expect(
                    "main",
                    0x1b,
                    0x07,
                    if self.stream.is_some() { 0 } else { 7 },
                );
            }
            Kind::Adv => {
                expect("user", 0x00, 0x1f, get("input"));
                expect("user", 0x08, 0xff, get("contrast"));
                expect("user", 0x0a, 0xff, get("brightness"));
                expect("user", 0x0b, 0xff, -get("hue"));
                expect("user", 0xe3, 0xff, get("saturation"));
                expect(
                    "csi",
                    0x00,
                    0x80,
                    if self.stream.is_some() { 0 } else { 0x80 },
                );
            }
        }
    }

    /// Checks the chip against the datasheet, and against itself set up from nothing.
    fn check(&mut self) {
        self.node.listen();
        sleep_ms(2 * IDLE_MS);
        let registers = self.subject.sim.registers();
        self.assert_datasheet_values(&registers);
        let settings = Settings::read(&self.node, &self.controls);

        kernel::suspend();
        sleep_ms(LOCK_MS);
        assert_registers(self.subject, &registers, "rebuilt from the settings");
        assert_eq!(Settings::read(&self.node, &self.controls), settings);
        assert_no_violations();
        self.history.clear();
    }
}

pub fn the_chip_holds_what_the_driver_reports(subject: &Subject) {
    let node = subject.subdev();
    let writable = writable_controls(&node);
    subject.sim.write("suspend_loses_power", 1);
    let mut sequence = Sequence {
        subject,
        rng: rng(),
        controls: stored_controls(&node),
        presets: node.enum_timings().unwrap_or_default(),
        node,
        stream: None,
        history: Vec::new(),
    };
    let rounds = rounds(4);
    note!(
        "seed {}, {rounds} rounds of {STEPS} steps",
        rig::random::seed()
    );
    for round in 0..rounds {
        sequence.history.push(format!("round {round}"));
        for _ in 0..STEPS {
            sequence.step(&writable);
        }
        sequence.check();
    }
}
