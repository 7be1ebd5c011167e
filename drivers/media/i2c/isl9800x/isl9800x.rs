// SPDX-License-Identifier: GPL-2.0

//! Renesas (Intersil) ISL98001 and ISL98002 triple video digitizers.
//!
//! The chips sample RGB or YPbPr at a multiple of the source's line rate. They have no counters, no
//! interrupt and no data-enable pin, so timings are measured on their sync outputs, their status is
//! polled, and the receiver crops the picture.
//!
//! A request changes the [`Settings`], from which every register follows. [`sequence`] writes what
//! differs. [`watch`] feeds the chip's status to the detector while somebody needs an answer.

#![forbid(unsafe_code)]

mod board;
mod controls;
mod detect;
mod format;
mod mode;
mod regs;
mod report;
mod sequence;
mod settings;
mod subdev;
#[cfg(CONFIG_VIDEO_RUST_KUNIT_TEST)]
mod tests;
mod variant;
mod watch;
mod wiring;

use kernel::{of::DeviceId, prelude::*};
use v4l2::{log::probe_error, Context, Probe};

use crate::{
    board::{Hardware, Ports},
    detect::Detector,
    mode::Mode,
    sequence::Chip,
    settings::Settings,
    variant::{Part, Variant},
    watch::Watch,
    wiring::Wiring,
};

#[rustfmt::skip]
kernel::of_device_table!(
    OF_TABLE,
    Variant,
    [
        (DeviceId::new(c"isil,isl98001"), Variant::new(Part::Isl98001, 140)),
        (DeviceId::new(c"isil,isl98001-140"), Variant::new(Part::Isl98001, 140)),
        (DeviceId::new(c"isil,isl98001-170"), Variant::new(Part::Isl98001, 170)),
        (DeviceId::new(c"isil,isl98001-210"), Variant::new(Part::Isl98001, 210)),
        (DeviceId::new(c"isil,isl98001-240"), Variant::new(Part::Isl98001, 240)),
        (DeviceId::new(c"isil,isl98001-275"), Variant::new(Part::Isl98001, 275)),
        (DeviceId::new(c"isil,isl98002"), Variant::new(Part::Isl98002, 140)),
        (DeviceId::new(c"isil,isl98002-140"), Variant::new(Part::Isl98002, 140)),
        (DeviceId::new(c"isil,isl98002-170"), Variant::new(Part::Isl98002, 170)),
    ]
);

/// One chip, from probe to unbind.
struct Digitizer {
    chip: Chip<Hardware>,
    wiring: Wiring,
    /// Whether the board has wired each channel.
    inputs: [bool; 2],
    settings: Settings,
    /// The timings are the user's, so they win over detected ones with the same sync.
    timings_chosen: bool,
    detector: Detector,
    watch: Watch,
}

impl Digitizer {
    fn new(probe: &mut Probe<'_>, variant: &Variant) -> Result<Self> {
        let device = probe.device();
        let ports = Ports::read(device, variant)?;
        let hardware = Hardware::get(probe)?;
        let wiring = board::wiring(device, variant, &ports.output, hardware.xtal_hz())?;
        let detector = Detector::new(probe, *variant)?;

        let mut settings = Settings::new(Mode::vga(variant).ok_or(EINVAL)?);
        settings.channel = ports.first_channel();
        settings.encoding = format::default_encoding(&wiring);

        let failed = |what: &'static str| move |error| probe_error(device, error, fmt!("{}", what));
        let mut chip = Chip::new(hardware);
        chip.power_on().map_err(failed("cannot power the chip"))?;
        let id = chip.id().map_err(failed("the chip does not answer"))?;
        if id.device().get() != regs::DEVICE_ISL9800X {
            return Err(probe_error(
                device,
                ENODEV,
                fmt!("not an ISL98001 or ISL98002: ID {:#04x}", u8::from(id)),
            ));
        }
        chip.apply(&settings.image(&wiring))
            .map_err(failed("cannot set the chip up"))?;

        let inputs = ports.wired;
        controls::add(probe, &settings, &wiring, ports)?;
        Ok(Self {
            chip,
            wiring,
            inputs,
            settings,
            timings_chosen: false,
            detector,
            watch: Watch::default(),
        })
    }

    /// Makes `next` the settings, unless the chip fails to take them. One that is switched off gets
    /// them when it wakes.
    fn commit(&mut self, cx: &mut Context<'_>, next: Settings) -> Result {
        if self.chip.is_powered() {
            // If the write fails, the runtime suspend that follows repairs the chip.
            let _awake = cx.keep_awake()?;
            self.chip.apply(&next.image(&self.wiring))?;
            self.watch.expect_relock();
        }

        let sync_input = |settings: &Settings| (settings.channel, settings.forced_sync);
        if sync_input(&next) != sync_input(&self.settings) {
            self.detect_afresh(cx);
        }
        self.settings = next;
        Ok(())
    }
}

v4l2::module_subdev_driver! {
    type: Digitizer,
    name: "isl9800x",
    description: "ISL98001 and ISL98002 video digitizer driver",
    license: "GPL",
}
