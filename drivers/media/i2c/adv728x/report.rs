// SPDX-License-Identifier: GPL-2.0

//! The chip's state for people: `VIDIOC_LOG_STATUS` and the debug register ioctls.

use crate::{
    decoder::Decoder,
    regs::{user, Map, PAGE},
    standard::WIDTH,
};
use kernel::prelude::*;
use v4l2::Context;

/// What `AD_RESULT` stands for.
const STANDARDS: [&str; 8] = [
    "NTSC",
    "NTSC 4.43",
    "PAL-M",
    "PAL-60",
    "PAL",
    "SECAM",
    "PAL-Nc",
    "SECAM-525",
];

fn yes(flag: bool) -> &'static str {
    if flag {
        "yes"
    } else {
        "no"
    }
}

/// Splits an address as `adv7180` does: the page, then the register.
fn locate(address: u64) -> Result<(Map, u8)> {
    let [page, register] = u16::try_from(address).map_err(|_| EINVAL)?.to_be_bytes();
    let map = Map::ALL
        .into_iter()
        .find(|map| map.location().1 == Some(page));
    Ok((map.ok_or(EINVAL)?, register))
}

impl Decoder {
    pub(crate) fn log(&mut self, cx: &mut Context<'_>) -> Result {
        let (device, wiring, settings) = (cx.device(), self.chip.wiring, self.settings);
        let (variant, raster) = (wiring.variant, settings.raster(&wiring));
        let watch = if wiring.interrupt { "INTRQ" } else { "polled" };
        dev_info!(
            device,
            "Chip: {}, IDENT {:#04x}, {}\n",
            variant.name,
            self.chip.ident,
            watch
        );
        for (input, pins) in variant
            .inputs()
            .filter(|(input, _)| *input == settings.input)
        {
            dev_info!(device, "Input: {}, {}\n", input.code(), pins);
        }
        dev_info!(device, "Standard set: {:#x}\n", settings.standard.id());
        dev_info!(
            device,
            "Output: {}x{} {}, BT.656-{}, streaming: {}\n",
            WIDTH,
            raster.height(),
            if raster.deinterlaced {
                "frames"
            } else {
                "fields"
            },
            if raster.bt656_4 { 4 } else { 3 },
            yes(self.is_streaming())
        );

        let status = self.present_status(cx).inspect_err(|error| {
            dev_info!(
                device,
                "Signal: unknown, the chip does not answer: {:?}\n",
                error
            );
        })?;
        let (first, second, third) = (status.first, status.second, status.third);
        let standard = STANDARDS.get(usize::from(first.detected().get()));
        let signal = standard.filter(|_| first.in_lock()).unwrap_or(&"none");
        dev_info!(device, "Signal: {}\n", signal);
        for (what, flag) in [
            ("Line lock", third.line_lock()),
            ("Color lock", first.color_lock()),
            ("Color killed", first.color_killed()),
            ("Interlaced", third.interlaced()),
            ("Standard field length", third.standard_field_length()),
            ("Standard line length", !second.odd_line_length()),
            ("Standard subcarrier", !second.odd_subcarrier()),
            ("Free run", third.free_running()),
            ("Macrovision", status.macrovision()),
        ] {
            dev_info!(device, "{}: {}\n", what, yes(flag));
        }
        Ok(())
    }

    pub(crate) fn peek(&mut self, cx: &mut Context<'_>, address: u64) -> Result<u8> {
        let (map, register) = locate(address)?;
        self.ask(cx, |this, cx| match (map, register) {
            (Map::User, user::STATUS1) => Ok(this.observe(cx)?.first.into()),
            _ => this
                .chip
                .access(|chip| chip.registers.read_one(map, register)),
        })
    }

    /// The value stands until the driver has a new one for that register, or resets the chip.
    pub(crate) fn poke(&mut self, cx: &mut Context<'_>, address: u64, value: u8) -> Result {
        let (map, register) = locate(address)?;
        if register == PAGE {
            return Err(EINVAL);
        }
        self.ask(cx, |this, _| {
            this.chip
                .access(|chip| chip.registers.strobe(map, register, value))
        })
    }
}
