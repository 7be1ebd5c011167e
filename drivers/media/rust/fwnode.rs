// SPDX-License-Identifier: GPL-2.0

//! The device's ports in the firmware graph, and the bus that its output is.

use core::ptr;

use kernel::{
    device::{property::FwNode, Device},
    error::to_result,
    prelude::*,
    str::CString,
    sync::aref::ARef,
};

use crate::{
    bindings::{self, base},
    probe::raw_device,
};

/// A kind of video bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusType {
    /// Parallel, with sync on wires of its own.
    Parallel,
    /// Parallel, with embedded sync.
    Bt656,
    /// MIPI CSI-2 on D-PHY.
    Csi2,
}

impl BusType {
    fn to_raw(self) -> bindings::v4l2_mbus_type {
        match self {
            Self::Parallel => bindings::V4L2_MBUS_PARALLEL,
            Self::Bt656 => bindings::V4L2_MBUS_BT656,
            Self::Csi2 => bindings::V4L2_MBUS_CSI2_DPHY,
        }
    }
}

/// How a video bus is wired and driven.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BusConfig {
    /// The kind of bus.
    pub bus_type: BusType,
    /// The `V4L2_MBUS_*` flags for that kind.
    pub flags: u32,
    /// Data lines, or for CSI-2 data lanes. In an endpoint, 0 if it does not say.
    pub width: u8,
    /// The CSI-2 clock lane's frequency, in Hz; otherwise, and in an endpoint, 0.
    pub link_frequency_hz: u64,
}

impl From<BusConfig> for bindings::v4l2_mbus_config {
    fn from(config: BusConfig) -> Self {
        let mut raw = Self {
            type_: config.bus_type.to_raw(),
            link_freq: config.link_frequency_hz,
            ..Self::default()
        };

        if config.bus_type == BusType::Csi2 {
            let mut csi2 = bindings::v4l2_mbus_config_mipi_csi2 {
                flags: config.flags,
                num_data_lanes: config.width,
                ..Default::default()
            };
            for (lane, number) in csi2.data_lanes.iter_mut().zip(1..=config.width) {
                *lane = number;
            }
            raw.bus.mipi_csi2 = csi2;
        } else {
            raw.bus.parallel.flags = config.flags;
            raw.bus.parallel.bus_width = config.width;
        }
        raw
    }
}

/// A kind of analog connector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConnectorKind {
    /// `vga-connector`.
    Vga,
    /// `composite-video-connector`.
    Composite,
    /// `svideo-connector`.
    SVideo,
}

/// The connector at the other end of an input.
pub struct Connector {
    /// What it is.
    pub kind: ConnectorKind,
    /// What is printed beside it, if the board says.
    pub label: Option<CString>,
}

/// One end of a link.
pub struct Endpoint(ARef<FwNode>);

fn raw_node(node: &FwNode) -> *mut base::fwnode_handle {
    // CAST: `FwNode` is a transparent wrapper of an `Opaque<struct fwnode_handle>`.
    ptr::from_ref(node).cast_mut().cast()
}

/// # Safety
///
/// `raw` must be NULL, or a node with a reference that the caller gives up.
unsafe fn owned_node(raw: *mut base::fwnode_handle) -> Option<ARef<FwNode>> {
    // SAFETY: By the safety requirements, and `FwNode` is transparent.
    ptr::NonNull::new(raw.cast()).map(|node| unsafe { ARef::from_raw(node) })
}

/// The endpoints of all the device's ports.
pub fn endpoints(device: &Device) -> impl Iterator<Item = Endpoint> + '_ {
    let next = |previous: Option<&Endpoint>| {
        // The call drops a reference to the previous endpoint.
        let previous = previous.map_or(ptr::null_mut(), |endpoint| {
            ARef::into_raw(endpoint.0.clone()).as_ptr().cast()
        });
        // SAFETY: The device is valid, and its node may be NULL. The result is ours.
        unsafe {
            let node = base::__dev_fwnode(raw_device(device));
            owned_node(base::fwnode_graph_get_next_endpoint(node, previous)).map(Endpoint)
        }
    };
    core::iter::successors(next(None), move |previous| next(Some(previous)))
}

impl Endpoint {
    /// The node, for properties that [`Self::bus`] does not read.
    pub fn node(&self) -> &FwNode {
        &self.0
    }

    /// The number of its port: 0 if that has none.
    pub fn port(&self) -> u32 {
        let mut parsed = base::fwnode_endpoint::default();
        // SAFETY: Both pointers are valid. A failure leaves `parsed` zeroed.
        unsafe { base::fwnode_graph_parse_endpoint(raw_node(&self.0), &mut parsed) };
        parsed.port
    }

    /// Reads the properties of a bus of this type. Fails with `ENXIO` if `bus-type` names another.
    pub fn bus(&self, bus_type: BusType) -> Result<BusConfig> {
        let mut parsed = bindings::v4l2_fwnode_endpoint {
            bus_type: bus_type.to_raw(),
            ..Default::default()
        };
        // SAFETY: Both pointers are valid. This form of the call allocates nothing.
        to_result(unsafe { bindings::v4l2_fwnode_endpoint_parse(raw_node(&self.0), &mut parsed) })?;

        let (parallel, csi2) = (parsed.bus.parallel, parsed.bus.mipi_csi2);
        let (flags, width) = match bus_type {
            BusType::Csi2 => (csi2.flags, csi2.num_data_lanes),
            BusType::Parallel | BusType::Bt656 => (parallel.flags, parallel.bus_width),
        };
        Ok(BusConfig {
            bus_type,
            flags,
            width,
            link_frequency_hz: 0,
        })
    }

    /// The connector at the other end, or `None` if something else or nothing is there.
    pub fn connector(&self) -> Result<Option<Connector>> {
        // Not `v4l2_fwnode_connector_parse()`, which knows no VGA connector.
        const KINDS: [(&CStr, ConnectorKind); 3] = [
            (c"vga-connector", ConnectorKind::Vga),
            (c"composite-video-connector", ConnectorKind::Composite),
            (c"svideo-connector", ConnectorKind::SVideo),
        ];

        // SAFETY: The endpoint is valid, and the result is ours.
        let remote =
            unsafe { owned_node(base::fwnode_graph_get_remote_port_parent(raw_node(&self.0))) };
        let Some(remote) = remote else {
            return Ok(None);
        };

        for (compatible, kind) in KINDS {
            match remote.property_match_string(c"compatible", compatible) {
                Ok(_) => {
                    let label = remote.property_read::<CString>(c"label").optional();
                    if label.is_none() && remote.property_present(c"label") {
                        return Err(EINVAL);
                    }
                    return Ok(Some(Connector { kind, label }));
                }
                Err(error) if error == ENOMEM => return Err(error),
                Err(_) => {}
            }
        }
        Ok(None)
    }
}
