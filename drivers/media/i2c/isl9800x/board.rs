// SPDX-License-Identifier: GPL-2.0

//! What the device tree says about the board, and the resources that it names.

use kernel::{
    device::{property::FwNode, Device},
    fmt::Arguments,
    prelude::*,
    str::CString,
    time::{delay::fsleep, Delta},
};
use v4l2::{
    fwnode::{self, BusType, Endpoint},
    gpio::Output,
    log::probe_error,
    power::{Clock, Supply},
    regmap::Regmap,
    uapi, Probe,
};

use crate::{
    sequence::{Bus, Switch, SUPPLIES},
    variant::{self, Channel, Part, Variant},
    wiring::{self, ClockInv, DataBus, Wiring, XclkOut},
};

/// The properties for pins that the ISL98002 lacks.
const ISL98001_ONLY: [&CStr; 4] = [
    c"isil,bus-swap",
    c"isil,bus-interleave",
    c"isil,xclkout-divider",
    c"isil,coast-on-vsout",
];

const CLOCKINV_FUNCTIONS: [(&CStr, ClockInv); 4] = [
    (c"invert", ClockInv::Invert),
    (c"clamp", ClockInv::Clamp),
    (c"coast", ClockInv::Coast),
    (c"pixel-clock", ClockInv::PixelClock),
];

fn refuse(device: &Device, cause: Arguments<'_>) -> Error {
    probe_error(device, EINVAL, cause)
}

/// The chip's links in the firmware graph.
pub(crate) struct Ports {
    pub(crate) output: Endpoint,
    /// Whether each channel can be selected. At least one can.
    pub(crate) wired: [bool; 2],
    /// What is printed beside each channel's connector.
    pub(crate) labels: [Option<CString>; 2],
}

impl Ports {
    pub(crate) fn read(device: &Device, variant: &Variant) -> Result<Self> {
        let mut output = None;
        let mut described = [false; 2];
        let mut labels = [None, None];
        let mut has_connectors = false;

        for endpoint in fwnode::endpoints(device) {
            let channel = match endpoint.port() {
                0 => {
                    output.get_or_insert(endpoint);
                    continue;
                }
                1 => Channel::One,
                2 => Channel::Two,
                port => return Err(refuse(device, fmt!("the chip has no port@{}", port))),
            };
            described[channel as usize] = true;
            let connector = endpoint.connector().map_err(|error| {
                probe_error(device, error, fmt!("cannot read a connector's label"))
            })?;
            if let Some(connector) = connector {
                has_connectors = true;
                labels[channel as usize] = connector.label;
            }
        }

        Ok(Self {
            output: output.ok_or_else(|| refuse(device, fmt!("the output has no endpoint")))?,
            wired: match has_connectors {
                true => described,
                false => [true, described[1] || variant.part == Part::Isl98001],
            },
            labels,
        })
    }

    pub(crate) fn first_channel(&self) -> Channel {
        match self.wired {
            [true, _] => Channel::One,
            [false, _] => Channel::Two,
        }
    }
}

/// Reads one node, and says what is wrong with it.
struct Properties<'a> {
    device: &'a Device,
    node: &'a FwNode,
}

impl Properties<'_> {
    fn has(&self, name: &CStr) -> bool {
        self.node.property_present(name)
    }

    /// An optional number, as `convert` takes it. `allowed` describes those that it does take.
    fn number<T>(
        &self,
        name: &CStr,
        allowed: &str,
        convert: impl FnOnce(u32) -> Option<T>,
    ) -> Result<Option<T>> {
        if !self.has(name) {
            return Ok(None);
        }
        match self.node.property_read(name).optional().and_then(convert) {
            Some(value) => Ok(Some(value)),
            None => Err(refuse(self.device, fmt!("{} must be {}", name, allowed))),
        }
    }

    fn clockinv(&self) -> Result<Option<ClockInv>> {
        const NAME: &CStr = c"isil,clockinv-function";

        if !self.has(NAME) {
            return Ok(None);
        }
        for (text, function) in CLOCKINV_FUNCTIONS {
            match self.node.property_match_string(NAME, text) {
                Ok(_) => return Ok(Some(function)),
                Err(error) if error == ENOMEM => return Err(error),
                Err(_) => {}
            }
        }
        let cause = fmt!("isil,clockinv-function must be invert, clamp, coast or pixel-clock");
        Err(refuse(self.device, cause))
    }

    fn data_bus(&self, variant: &Variant, output: &Endpoint) -> Result<DataBus> {
        let swapped = self.has(c"isil,bus-swap");
        let interleaved = self.has(c"isil,bus-interleave");
        let wide = DataBus::Bits48 {
            swapped,
            interleaved,
        };

        let endpoint = Properties {
            device: self.device,
            node: output.node(),
        };
        let allowed = "16, 24 or, on an ISL98001, 48";
        let bus = endpoint.number(c"bus-width", allowed, |width| match width {
            16 => Some(DataBus::Bits16),
            24 => Some(DataBus::Bits24),
            48 if variant.part == Part::Isl98001 => Some(wide),
            _ => None,
        })?;

        if (swapped || interleaved) && bus != Some(wide) {
            let cause = fmt!("isil,bus-swap and isil,bus-interleave need a bus-width of 48");
            return Err(refuse(self.device, cause));
        }
        Ok(bus.unwrap_or(DataBus::Bits24))
    }
}

/// Reads and checks the properties of the device and of its `output`.
pub(crate) fn wiring(
    device: &Device,
    variant: &Variant,
    output: &Endpoint,
    xtal_hz: Option<u32>,
) -> Result<Wiring> {
    let node = device.fwnode().ok_or(ENODEV)?;
    let properties = Properties { device, node };

    let foreign = ISL98001_ONLY.into_iter().find(|name| properties.has(name));
    if let (Some(name), Part::Isl98002) = (foreign, variant.part) {
        return Err(refuse(device, fmt!("the ISL98002 has no {}", name)));
    }
    if let Some(hz) = xtal_hz.filter(|hz| !variant::XTAL_HZ.contains(hz)) {
        return Err(refuse(
            device,
            fmt!("the clock must be 23 to 33.5 MHz, not {} Hz", hz),
        ));
    }

    let bus = output.bus(BusType::Parallel);
    let bus = bus.map_err(|_| refuse(device, fmt!("bus-type must be parallel")))?;
    let has_flag = |flag: u32| bus.flags & flag != 0;
    if has_flag(uapi::V4L2_MBUS_PCLK_SAMPLE_DUALEDGE) {
        return Err(refuse(device, fmt!("pclk-sample must be 0 or 1")));
    }

    let xclkout =
        properties.number(c"isil,xclkout-divider", "1 or 2", |divider| match divider {
            1 => Some(XclkOut::Full),
            2 => Some(XclkOut::Half),
            _ => None,
        })?;
    let mut wiring = Wiring {
        dc_coupled: properties.has(c"isil,dc-coupled"),
        clockinv: properties.clockinv()?,
        coast_active_low: properties.has(c"isil,coast-active-low"),
        bus: properties.data_bus(variant, output)?,
        x980xx_uv_order: properties.has(c"isil,x980xx-uv-order"),
        sample_on_falling_edge: has_flag(uapi::V4L2_MBUS_PCLK_SAMPLE_FALLING),
        hsout_active_low: has_flag(uapi::V4L2_MBUS_HSYNC_ACTIVE_LOW),
        vsout_active_low: has_flag(uapi::V4L2_MBUS_VSYNC_ACTIVE_LOW),
        coast_on_vsout: properties.has(c"isil,coast-on-vsout"),
        xclkout: xclkout.unwrap_or(XclkOut::Off),
        reference_multiplier: (properties.has(c"isil,low-power-reference"))
            .then(|| wiring::low_power_multiplier(xtal_hz)),
        ..Wiring::new(*variant)
    };

    let allowed = "1 to 255, and at least 2 on a 48-bit bus";
    let hsout_width = properties.number(c"isil,hsout-width", allowed, |width| {
        let width = u8::try_from(width).ok()?;
        (width >= wiring.min_hsout_width()).then_some(width)
    })?;
    wiring.hsout_width = hsout_width.unwrap_or(wiring.hsout_width);
    Ok(wiring)
}

/// The chip's registers, and whichever switches the board has.
pub(crate) struct Hardware {
    registers: Regmap,
    supplies: [Option<Supply>; SUPPLIES.len()],
    clock: Option<Clock>,
    reset: Option<Output>,
}

impl Hardware {
    /// Takes them with the supplies and the clock off, and the chip in reset.
    pub(crate) fn get(probe: &Probe<'_>) -> Result<Self> {
        let device = probe.device();
        let mut supplies = [const { None }; SUPPLIES.len()];
        for (supply, name) in supplies.iter_mut().zip(SUPPLIES) {
            *supply = Supply::get(device, name)?;
        }

        Ok(Self {
            supplies,
            clock: Clock::get(device)?,
            reset: Output::get(device, c"reset", true)?,
            registers: (probe.regmap())
                .map_err(|error| probe_error(device, error, fmt!("cannot use the I2C adapter")))?,
        })
    }

    /// The rate on XTALIN, if the board tells.
    pub(crate) fn xtal_hz(&self) -> Option<u32> {
        let hz = self.clock.as_ref()?.rate_hz();
        (hz != 0).then(|| u32::try_from(hz).unwrap_or(u32::MAX))
    }
}

impl Bus for Hardware {
    fn read(&mut self, first: u8, values: &mut [u8]) -> Result {
        self.registers.read(first, values)
    }

    fn write(&mut self, first: u8, values: &[u8]) -> Result {
        self.registers.write(first, values)
    }

    fn has(&self, switch: Switch) -> bool {
        match switch {
            Switch::Supply(index) => matches!(self.supplies.get(index), Some(Some(_))),
            Switch::Clock => self.clock.is_some(),
            Switch::Reset => self.reset.is_some(),
        }
    }

    fn set(&mut self, switch: Switch, on: bool) -> Result {
        match switch {
            Switch::Supply(index) => {
                let supply = self.supplies.get_mut(index).and_then(Option::as_mut);
                supply.map(|supply| supply.set(on))
            }
            Switch::Clock => self.clock.as_mut().map(|clock| clock.set(on)),
            Switch::Reset => self.reset.as_ref().map(|reset| reset.set(on)),
        }
        .unwrap_or(Ok(()))
    }

    fn wait(&mut self, time: Delta) {
        fsleep(time);
    }
}
