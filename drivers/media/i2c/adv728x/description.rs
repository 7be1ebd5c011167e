// SPDX-License-Identifier: GPL-2.0

//! Reads and checks the device tree node.

use crate::{
    regs::{Drive, Slicer},
    settings::{self, Wiring},
    variant::{Input, Signalling, Variant},
};
use kernel::{
    device::{property::FwNode, Device},
    fmt::Arguments,
    prelude::*,
    str::CString,
};
use v4l2::{
    fwnode::{self, BusType, ConnectorKind, Endpoint},
    log::probe_error,
    uapi,
};

/// An input that the board has wired, and what is printed beside its connector.
pub(crate) struct Socket {
    pub(crate) input: Input,
    pub(crate) label: Option<CString>,
}

/// What the device tree says, apart from resources.
pub(crate) struct Description {
    pub(crate) wiring: Wiring,
    /// Empty if the board does not list its inputs.
    pub(crate) sockets: KVec<Socket>,
    pub(crate) gpio_controller: bool,
}

impl Description {
    /// Logs the cause of an error.
    pub(crate) fn read(device: &Device, variant: &'static Variant) -> Result<Self> {
        let node = device.fwnode().ok_or(ENODEV)?;
        let has_lanes = |endpoint: Endpoint| endpoint.node().property_present(c"data-lanes");
        let twin = variant
            .csi2_twin
            .filter(|_| fwnode::endpoints(device).any(has_lanes));
        let variant = twin.unwrap_or(variant);
        let reader = Reader {
            device,
            node,
            variant,
        };

        let mut inverted_clock = None;
        let mut sockets = KVec::new();
        for endpoint in fwnode::endpoints(device) {
            match endpoint.port().checked_sub(1) {
                None => inverted_clock = Some(reader.output(&endpoint)?),
                Some(code) => sockets.push(reader.socket(&endpoint, code)?, GFP_KERNEL)?,
            }
        }
        let inverted_clock =
            inverted_clock.ok_or_else(|| reader.refuse(fmt!("no output endpoint")))?;

        Ok(Self {
            wiring: Wiring {
                bt656_4: node.property_present(c"adi,force-bt656-4")
                    || node.property_present(c"adv,force-bt656-4"),
                inverted_clock,
                oscillator: node.property_present(c"adi,external-oscillator"),
                drive: reader.drive()?,
                slicers: [
                    reader.slicer(c"adi,diag1-slice-microvolt")?,
                    reader.slicer(c"adi,diag2-slice-microvolt")?,
                ],
                ..Wiring::plain(variant)
            },
            sockets,
            gpio_controller: reader.has(c"gpio-controller", variant.gpos)?,
        })
    }

    /// A bit for the INSEL code of each input: those that the board lists, or else all.
    pub(crate) fn inputs(&self) -> u32 {
        let listed = |input| self.sockets.iter().any(|socket| socket.input == input);
        let inputs = self.wiring.variant.inputs().map(|(input, _)| input);
        let wired = inputs.filter(|&input| self.sockets.is_empty() || listed(input));
        wired.map(|input| 1 << input.code()).sum()
    }
}

struct Reader<'a> {
    device: &'a Device,
    node: &'a FwNode,
    variant: &'static Variant,
}

impl Reader<'_> {
    fn refuse(&self, cause: Arguments<'_>) -> Error {
        probe_error(self.device, EINVAL, cause)
    }

    /// Whether the node has a property, which it may only if `applies`.
    fn has(&self, name: &CStr, applies: bool) -> Result<bool> {
        let present = self.node.property_present(name);
        if present && !applies {
            return Err(self.refuse(fmt!("{} is not for the {}", name, self.variant.name)));
        }
        Ok(present)
    }

    /// An optional number, as `convert` makes it. `range` says what that accepts.
    fn number<T>(
        &self,
        name: &CStr,
        applies: bool,
        range: &str,
        convert: impl FnOnce(u32) -> Option<T>,
    ) -> Result<Option<T>> {
        if !self.has(name, applies)? {
            return Ok(None);
        }
        let value = self.node.property_read::<u32>(name).optional();
        match value.and_then(convert) {
            None => Err(self.refuse(fmt!("{} must be {}", name, range))),
            value => Ok(value),
        }
    }

    fn slicer(&self, name: &CStr) -> Result<Slicer> {
        let range = "75000 to 1125000 in steps of 150000";
        let slicer = self.number(name, self.variant.diagnostics, range, settings::slicer)?;
        Ok(slicer.unwrap_or(Slicer::RESET))
    }

    fn drive(&self) -> Result<Drive> {
        let strength = |name| {
            let code = |times| (1..=4).contains(&times).then(|| times as u8 - 1);
            self.number(name, !self.variant.csi2, "1 to 4", code)
        };
        let mut drive = Drive::RESET;
        if let Some(code) = strength(c"adi,data-drive-strength")? {
            drive = drive.try_with_data(code)?;
        }
        if let Some(code) = strength(c"adi,clock-drive-strength")? {
            drive = drive.try_with_clock(code)?;
        }
        Ok(drive)
    }

    /// Checks the output, and returns whether its clock is inverted.
    ///
    /// `link-frequencies` is ignored: the chip has no choice, and boards in the field get it wrong.
    fn output(&self, endpoint: &Endpoint) -> Result<bool> {
        let (bus_type, name) = if self.variant.csi2 {
            (BusType::Csi2, "CSI-2 D-PHY")
        } else {
            (BusType::Bt656, "BT.656")
        };
        let bus = endpoint.bus(bus_type).map_err(|_| {
            self.refuse(fmt!(
                "the endpoint is malformed, or its bus-type is not {}",
                name
            ))
        })?;

        if self.variant.csi2 {
            return match bus.width {
                0 | 1 => Ok(false),
                lanes => Err(self.refuse(fmt!("{} data lanes, but the chip has one", lanes))),
            };
        }
        if !matches!(bus.width, 0 | 8) {
            return Err(self.refuse(fmt!("bus-width must be 8")));
        }
        if bus.flags & uapi::V4L2_MBUS_PCLK_SAMPLE_DUALEDGE != 0 {
            return Err(self.refuse(fmt!("pclk-sample must be 0 or 1")));
        }
        Ok(bus.flags & uapi::V4L2_MBUS_PCLK_SAMPLE_FALLING != 0)
    }

    fn socket(&self, endpoint: &Endpoint, code: u32) -> Result<Socket> {
        let (port, part) = (endpoint.port(), self.variant.name);
        let input = self.variant.input(code).ok_or_else(|| {
            self.refuse(fmt!("port@{:x}: the {} has no input {}", port, part, code))
        })?;
        let connector = endpoint.connector().map_err(|error| {
            probe_error(
                self.device,
                error,
                fmt!("port@{:x}: bad connector label", port),
            )
        })?;
        let Some(connector) = connector else {
            return Ok(Socket { input, label: None });
        };

        let fits = match input.signalling() {
            Signalling::SVideo => connector.kind == ConnectorKind::SVideo,
            // The luma pin of an S-Video socket often doubles as a composite input.
            Signalling::Composite => connector.kind != ConnectorKind::Vga,
            // YPbPr has no kind of connector to itself, and uses the same jacks.
            Signalling::Differential | Signalling::Component => {
                connector.kind == ConnectorKind::Composite
            }
        };
        if !fits {
            return Err(self.refuse(fmt!("port@{:x}: wrong connector for input {}", port, code)));
        }
        Ok(Socket {
            input,
            label: connector.label,
        })
    }
}
