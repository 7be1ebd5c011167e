// SPDX-License-Identifier: GPL-2.0

//! Runtime and system power management.
//!
//! The V4L2 core holds the subdevice's lock when it starts a stream or sets a control, so runtime
//! resume happens under that lock. Hence it has no callback into the driver, and runtime suspend
//! gives way to whoever holds the lock and wants the device.

use core::marker::PhantomData;

use kernel::{
    device::Device,
    error::{from_result, to_result},
    prelude::*,
    sync::aref::ARef,
    time::{delay::fsleep, Delta},
};

use crate::{
    bindings::{self, base},
    probe::raw_device,
    registration::Registration,
    subdev::{Locked, Subdev},
    Driver,
};

/// A runtime PM reference. While one exists, [`Driver::runtime_suspend`] is not called.
#[must_use = "the device may be suspended once this is dropped"]
pub struct Awake(ARef<Device>);

impl Awake {
    pub(crate) fn new(subdev: &Subdev) -> Result<Self> {
        // SAFETY: The subdevice holds a reference to its device.
        to_result(unsafe { bindings::v4l2_rust_pm_get(subdev.raw_device()) })?;
        Ok(Self(subdev.device.clone()))
    }
}

impl Drop for Awake {
    fn drop(&mut self) {
        // SAFETY: The device is valid, and this undoes `new()`.
        unsafe { bindings::v4l2_rust_pm_put(raw_device(&self.0)) };
    }
}

/// Takes the lock, unless its holder is waiting for this suspend to end.
fn lock_unless_wanted(subdev: &Subdev) -> Result<Locked<'_>> {
    loop {
        let locked = subdev.try_lock();
        // SAFETY: The subdevice holds a reference to its device.
        if unsafe { bindings::v4l2_rust_pm_is_wanted(subdev.raw_device()) } {
            return Err(EBUSY);
        }
        match locked {
            Some(locked) => return Ok(locked),
            None => fsleep(Delta::from_millis(2)),
        }
    }
}

pub(crate) struct Callbacks<T>(PhantomData<T>);

impl<T: Driver> Callbacks<T> {
    pub(crate) const OPS: &'static base::dev_pm_ops = &base::dev_pm_ops {
        suspend: Some(Self::suspend),
        resume: Some(Self::resume),
        freeze: Some(Self::suspend),
        thaw: Some(Self::resume),
        poweroff: Some(Self::suspend),
        restore: Some(Self::resume),
        runtime_suspend: Some(Self::runtime_suspend),
        // SAFETY: It is a table of operations.
        ..unsafe { bindings::empty_table() }
    };

    /// # Safety
    ///
    /// Only for the PM core, on a device of `T`'s driver.
    unsafe extern "C" fn runtime_suspend(device: *mut base::device) -> c_int {
        from_result(|| {
            // SAFETY: Unbinding disables runtime PM, which waits for this call, before the
            // registration goes. The driver type is `T`.
            let done = unsafe {
                Registration::<T>::subdev_of(device).and_then(|subdev| {
                    lock_unless_wanted(subdev)?.call(|driver: &mut T, cx| {
                        cx.in_runtime_suspend = true;
                        driver.runtime_suspend(cx)
                    })
                })
            };

            // The PM core never forgets any other error. After this one, with the device marked as
            // busy, it tries again.
            done.map(|()| 0).map_err(|_| {
                // SAFETY: The PM core passes a valid device.
                unsafe { bindings::v4l2_rust_pm_mark_last_busy(device) };
                EBUSY
            })
        })
    }

    /// # Safety
    ///
    /// Only for the PM core, on a device of `T`'s driver.
    unsafe extern "C" fn suspend(device: *mut base::device) -> c_int {
        // SAFETY: The PM core holds the device lock, so the device stays bound, and its unbinding
        // will pause the worker. The driver type is `T`.
        from_result(|| unsafe {
            let subdev = Registration::<T>::subdev_of(device)?;
            subdev.worker.pause();
            let done = subdev.lock().call(|driver: &mut T, cx| driver.suspend(cx));
            done.map(|()| 0).inspect_err(|_| subdev.worker.unpause())
        })
    }

    /// # Safety
    ///
    /// Only for the PM core, on a device of `T`'s driver that it has suspended.
    unsafe extern "C" fn resume(device: *mut base::device) -> c_int {
        // SAFETY: As in `suspend()`.
        from_result(|| unsafe {
            let subdev = Registration::<T>::subdev_of(device)?;
            let done = subdev.lock().call(|driver: &mut T, cx| driver.resume(cx));
            subdev.worker.unpause();
            done.map(|()| 0)
        })
    }
}
