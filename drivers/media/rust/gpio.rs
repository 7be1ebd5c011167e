// SPDX-License-Identifier: GPL-2.0

//! GPIO lines that a driver uses, and outputs that it offers to others.
//!
//! Levels are logical: `true` is active, whichever voltage the board says that is.

use core::{cell::Cell, ptr, ptr::NonNull};

use kernel::{
    device::Device,
    error::{from_err_ptr, from_result, to_result},
    prelude::*,
};

use crate::{
    bindings::{self, base},
    irq,
    log::probe_error,
    probe::raw_device,
    subdev::Subdev,
    Driver,
};

/// # Invariants
///
/// The line is requested, and ours to release. gpiolib keeps it valid even if its controller goes.
struct Descriptor(NonNull<bindings::gpio_desc>);

// SAFETY: A descriptor is not tied to a task.
unsafe impl Send for Descriptor {}
// SAFETY: gpiolib serialises what needs it.
unsafe impl Sync for Descriptor {}

impl Descriptor {
    /// # Safety
    ///
    /// `raw` must be the result of requesting an optional line.
    unsafe fn new(
        device: &Device,
        name: &CStr,
        raw: *mut bindings::gpio_desc,
    ) -> Result<Option<Self>> {
        let raw = from_err_ptr(raw)
            .map_err(|error| probe_error(device, error, fmt!("cannot get {}-gpios", name)))?;
        Ok(NonNull::new(raw).map(Self))
    }

    fn as_raw(&self) -> *mut bindings::gpio_desc {
        self.0.as_ptr()
    }
}

impl Drop for Descriptor {
    fn drop(&mut self) {
        // SAFETY: By the invariants.
        unsafe { bindings::v4l2_rust_gpiod_put(self.as_raw()) };
    }
}

/// A line that the driver drives.
pub struct Output(Descriptor);

impl Output {
    /// Takes `<name>-gpios`, if the board has it, and drives it to `active`. Logs an error.
    pub fn get(device: &Device, name: &CStr, active: bool) -> Result<Option<Self>> {
        // SAFETY: Both pointers are valid, and the result goes straight to its owner.
        let line = unsafe {
            let raw = bindings::v4l2_rust_gpiod_get_output(
                raw_device(device),
                name.as_char_ptr(),
                active,
            );
            Descriptor::new(device, name, raw)
        };
        Ok(line?.map(Self))
    }

    /// Drives the line. May sleep.
    pub fn set(&self, active: bool) -> Result {
        // SAFETY: The descriptor is valid.
        to_result(unsafe { bindings::v4l2_rust_gpiod_set_value(self.0.as_raw(), active) })
    }
}

/// A line that can be read without sleeping, in an interrupt handler too.
pub struct Input(Descriptor);

impl Input {
    /// Takes `<name>-gpios`, if the board has it. Logs an error, which includes a line behind a
    /// slow bus.
    pub fn get(device: &Device, name: &CStr) -> Result<Option<Self>> {
        // SAFETY: Both pointers are valid, and the result goes straight to its owner.
        let line = unsafe {
            let raw = bindings::v4l2_rust_gpiod_get_input(raw_device(device), name.as_char_ptr());
            Descriptor::new(device, name, raw)
        };
        let Some(line) = line? else {
            return Ok(None);
        };

        // SAFETY: The descriptor is valid.
        if unsafe { bindings::v4l2_rust_gpiod_cansleep(line.as_raw()) } {
            return Err(probe_error(
                device,
                EINVAL,
                fmt!("{}-gpios is on a controller that sleeps", name),
            ));
        }
        Ok(Some(Self(line)))
    }

    /// Whether the line is active. An error, as when the controller has gone, reads as `false`.
    #[inline]
    pub fn is_active(&self) -> bool {
        // SAFETY: The descriptor is valid.
        unsafe { bindings::v4l2_rust_gpiod_get_value(self.0.as_raw()) > 0 }
    }

    /// The interrupt for these edges of the line's voltage.
    pub fn interrupt(&self, edges: Edges) -> Result<irq::Source> {
        let flags = match edges {
            Edges::Rising => base::IRQF_TRIGGER_RISING,
            Edges::Falling => base::IRQF_TRIGGER_FALLING,
            Edges::Both => base::IRQF_TRIGGER_RISING | base::IRQF_TRIGGER_FALLING,
        };

        // SAFETY: The descriptor is valid.
        let number = unsafe { bindings::v4l2_rust_gpiod_to_irq(self.0.as_raw()) };
        to_result(number)?;
        irq::Source::new(number, flags).ok_or(ENXIO)
    }
}

/// Which changes of a line raise its interrupt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edges {
    /// Low to high.
    Rising,
    /// High to low.
    Falling,
    /// Either.
    Both,
}

/// The GPIO controller behind [`Probe::provide_outputs`](crate::Probe::provide_outputs).
///
/// # Invariants
///
/// The pointer, if any, is from `v4l2_rust_gpo_add()`.
#[derive(Default)]
pub(crate) struct Provider(Cell<Option<NonNull<bindings::v4l2_rust_gpo>>>);

// SAFETY: A GPIO controller is not tied to a task.
unsafe impl Send for Provider {}

impl Provider {
    /// # Safety
    ///
    /// `subdev` must be in probe, its driver type must be `T`, and it must live until
    /// [`Self::remove`].
    pub(crate) unsafe fn add<T: Driver>(&self, subdev: &Subdev, lines: u16) -> Result {
        let ops = bindings::v4l2_rust_gpo_ops {
            set: Some(Self::set::<T>),
            get: Some(Self::get::<T>),
        };
        let data = ptr::from_ref(subdev).cast_mut().cast();

        // SAFETY: By the safety requirements. `ops` is copied.
        let chip = unsafe { bindings::v4l2_rust_gpo_add(subdev.raw_device(), lines, &ops, data) };
        self.0.set(NonNull::new(from_err_ptr(chip)?));
        Ok(())
    }

    /// Waits for running calls, and prevents others. The lock must not be held.
    pub(crate) fn remove(&self) {
        if let Some(chip) = self.0.take() {
            // SAFETY: By the invariants, and it is taken only once.
            unsafe { bindings::v4l2_rust_gpo_remove(chip.as_ptr()) };
        }
    }

    /// # Safety
    ///
    /// Only for a controller from `add::<T>()`.
    unsafe extern "C" fn set<T: Driver>(data: *mut c_void, line: c_uint, level: c_int) -> c_int {
        let level = (level >= 0).then_some(level != 0);
        // SAFETY: `data` is a live subdevice for `T`.
        from_result(|| unsafe {
            let locked = (*data.cast::<Subdev>()).lock();
            locked.call(|driver: &mut T, cx| driver.set_output(cx, line, level).map(|()| 0))
        })
    }

    /// # Safety
    ///
    /// Only for a controller from `add::<T>()`.
    unsafe extern "C" fn get<T: Driver>(data: *mut c_void, line: c_uint) -> c_int {
        // SAFETY: `data` is a live subdevice for `T`.
        from_result(|| unsafe {
            let locked = (*data.cast::<Subdev>()).lock();
            locked.call(|driver: &mut T, _| Ok(driver.output(line).into()))
        })
    }
}
