// SPDX-License-Identifier: GPL-2.0

//! What a driver can do only while it probes.

use kernel::{device::Device, prelude::*};

use crate::{
    bindings::{self, base},
    controls::{Control, Ops},
    irq,
    regmap::Regmap,
    subdev::Subdev,
    Awake, Driver, Waker,
};

/// The `struct device` of `device`.
pub(crate) fn raw_device(device: &Device) -> *mut base::device {
    // CAST: `Device` is a transparent wrapper of an `Opaque<struct device>`.
    core::ptr::from_ref(device).cast_mut().cast()
}

/// The device that is being probed.
///
/// # Invariants
///
/// `client` is the client of `subdev`, and `control_ops` are for its driver type.
pub struct Probe<'a> {
    subdev: &'a Subdev,
    client: *mut base::i2c_client,
    control_ops: &'static bindings::v4l2_ctrl_ops,
    pub(crate) outputs: Option<u16>,
}

impl<'a> Probe<'a> {
    /// # Safety
    ///
    /// `client` must be the client of `subdev`, in probe, and `T` its driver type.
    pub(crate) unsafe fn new<T: Driver>(subdev: &'a Subdev, client: *mut base::i2c_client) -> Self {
        Self {
            subdev,
            client,
            control_ops: &Ops::<T>::TABLE,
            outputs: None,
        }
    }

    /// The device, for its properties, its resources and logging.
    pub fn device(&self) -> &'a Device {
        &self.subdev.device
    }

    /// The registers at the device's own address.
    pub fn regmap(&self) -> Result<Regmap> {
        // SAFETY: By the invariants.
        unsafe { Regmap::new(self.subdev, self.client) }
    }

    /// Claims the address that `reg-names` calls `name`, or else `default`, for more registers.
    /// Fails with `EBUSY` if another device has it.
    pub fn ancillary_regmap(&self, name: &CStr, default: u8) -> Result<Regmap> {
        // SAFETY: By the invariants.
        unsafe { Regmap::new_ancillary(self.subdev, self.client, name, default) }
    }

    /// The device's interrupt, if the board has wired one.
    pub fn interrupt(&self) -> Option<irq::Source> {
        // SAFETY: By the invariants `client` is valid.
        irq::Source::new(unsafe { (*self.client).irq }, base::IRQF_TRIGGER_NONE)
    }

    /// A way to run the worker, from the end of probe on.
    pub fn waker(&self) -> Waker {
        Waker(self.subdev.to_arc())
    }

    /// As [`Context::keep_awake`](crate::Context::keep_awake). Probe itself needs none.
    pub fn keep_awake(&self) -> Result<Awake> {
        Awake::new(self.subdev)
    }

    /// Adds a control. The driver starts with its default value, and is not told it.
    pub fn add_control(&mut self, control: Control) -> Result {
        self.add_cluster([control])
    }

    /// Adds controls that [`Driver::set_controls`] always gets together.
    pub fn add_cluster(&mut self, controls: impl IntoIterator<Item = Control>) -> Result {
        self.add(&mut controls.into_iter(), None)
    }

    /// Adds a cluster whose first control, unless it is 0, makes the others automatic. They are
    /// then inactive, and with `volatile` read through [`Driver::read_control`].
    pub fn add_auto_cluster(
        &mut self,
        controls: impl IntoIterator<Item = Control>,
        volatile: bool,
    ) -> Result {
        self.add(&mut controls.into_iter(), Some(volatile))
    }

    fn add(&mut self, controls: &mut dyn Iterator<Item = Control>, auto: Option<bool>) -> Result {
        // SAFETY: By the invariants the operations fit, and the subdevice is not yet registered.
        unsafe { self.subdev.controls.add(self.control_ops, controls, auto) }
    }

    /// Offers this many output pins as a GPIO controller, through [`Driver::set_output`]. Does
    /// nothing in a kernel without `CONFIG_GPIOLIB`.
    pub fn provide_outputs(&mut self, lines: u16) {
        self.outputs = Some(lines);
    }
}
