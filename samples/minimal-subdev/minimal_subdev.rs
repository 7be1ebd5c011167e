// SPDX-License-Identifier: GPL-2.0

//! The smallest useful subdevice driver: one format, one control, and a stream.
//!
//! Copy this folder and put in your chip's registers. The ones here are an ISL98001's, which
//! digitizes VGA nearly as it comes out of reset, so that the sample runs on the simulated board.

use kernel::{of, prelude::*};
use v4l2::{
    controls::{Control, Values},
    format::{Format, Size},
    log::probe_error,
    regmap::Regmap,
    uapi, Context, Probe, State,
};

const ID: u8 = 0x00;
/// The first of three: red, green, blue.
const GAIN: u8 = 0x06;
/// Its reset value has a reserved bit set, which has to be cleared.
const PLL_MISC: u8 = 0x13;
const POWER: u8 = 0x1b;

const UNITY_GAIN: u8 = 85;
const ALL_ON: u8 = 0x00;
const ALL_OFF: u8 = 0x0f;

const FORMAT: Format = Format {
    size: Size {
        width: 640,
        height: 480,
    },
    code: uapi::MEDIA_BUS_FMT_RGB888_1X24,
    field: uapi::V4L2_FIELD_NONE,
    colorspace: uapi::V4L2_COLORSPACE_SRGB,
    ycbcr_enc: uapi::V4L2_YCBCR_ENC_DEFAULT,
    quantization: uapi::V4L2_QUANTIZATION_DEFAULT,
    xfer_func: uapi::V4L2_XFER_FUNC_DEFAULT,
};

struct Chip {
    registers: Regmap,
}

kernel::of_device_table!(
    OF_TABLE,
    (),
    [(of::DeviceId::new(c"test,minimal-subdev"), ())]
);

#[vtable]
impl v4l2::Driver for Chip {
    type IdInfo = ();

    const OF_ID_TABLE: of::IdTable<()> = &OF_TABLE;
    const FUNCTION: u32 = uapi::MEDIA_ENT_F_DV_DECODER;

    fn probe(probe: &mut Probe<'_>, _info: &()) -> Result<Self> {
        let registers = probe.regmap()?;

        let mut id = [0];
        let answer = registers.read(ID, &mut id);
        answer.map_err(|error| probe_error(probe.device(), error, fmt!("no answer")))?;
        if id[0] >> 4 != 1 {
            return Err(probe_error(
                probe.device(),
                ENODEV,
                fmt!("unknown ID {:#04x}", id[0]),
            ));
        }

        registers.write(PLL_MISC, &[0])?;
        registers.write(GAIN, &[UNITY_GAIN; 3])?;
        registers.write(POWER, &[ALL_OFF])?;
        probe.add_control(Control::integer(
            uapi::V4L2_CID_GAIN,
            0,
            255,
            UNITY_GAIN.into(),
        ))?;
        Ok(Self { registers })
    }

    fn init_state(&self, state: &State<'_>) {
        state.set_format(FORMAT);
    }

    fn mbus_code(&self, index: usize) -> Option<u32> {
        (index == 0).then_some(FORMAT.code)
    }

    fn set_controls(&mut self, _cx: &mut Context<'_>, values: &Values<'_>) -> Result {
        values.iter().try_for_each(|(id, value)| match id {
            uapi::V4L2_CID_GAIN => self.registers.write(GAIN, &[value.try_into()?; 3]),
            _ => Err(EINVAL),
        })
    }

    fn enable_stream(&mut self, _cx: &mut Context<'_>) -> Result {
        self.registers.write(POWER, &[ALL_ON])
    }

    fn disable_stream(&mut self, _cx: &mut Context<'_>) -> Result {
        self.registers.write(POWER, &[ALL_OFF])
    }
}

v4l2::module_subdev_driver! {
    type: Chip,
    name: "minimal_subdev",
    description: "Sample V4L2 subdevice driver",
    license: "GPL",
}
