// SPDX-License-Identifier: GPL-2.0

//! Binding and unbinding: the I2C driver behind a [`Driver`].

use core::marker::PhantomData;

use kernel::{
    device::Core,
    driver,
    error::to_result,
    i2c::{self, I2cClient},
    of,
    prelude::*,
    sync::{
        barrier::{smp_mb, Write},
        Arc,
    },
    types::Opaque,
};

use crate::{
    bindings::{self, base},
    gpio::Provider,
    log::probe_error,
    pm,
    subdev::Subdev,
    Driver, Probe,
};

/// Declares a module that holds one subdevice [`Driver`]. The arguments are those of `module!`.
#[macro_export]
macro_rules! module_subdev_driver {
    ($($arguments:tt)*) => {
        ::kernel::module_driver!(<T>, $crate::Adapter<T>, { $($arguments)* });
    };
}

/// Registers a [`Driver`] with the I2C bus: the kernel's adapter, plus power management.
pub struct Adapter<T>(PhantomData<T>);

type I2cAdapter<T> = i2c::Adapter<Adapter<T>>;

// SAFETY: The layout is that of the adapter which does the registering.
unsafe impl<T: Driver> driver::DriverLayout for Adapter<T> {
    type DriverType = base::i2c_driver;
    type DriverData<'bound> = Registration<T>;
    const DEVICE_DRIVER_OFFSET: usize = I2cAdapter::<T>::DEVICE_DRIVER_OFFSET;
}

// SAFETY: Both calls go to the kernel's adapter.
unsafe impl<T: Driver> driver::RegistrationOps for Adapter<T> {
    unsafe fn register(
        driver: &Opaque<base::i2c_driver>,
        name: &'static CStr,
        module: &'static ThisModule,
    ) -> Result {
        // SAFETY: The driver is not registered yet, so it is ours to write. The caller meets the
        // requirements of `register()`.
        unsafe {
            (*driver.get()).driver.pm = pm::Callbacks::<T>::OPS;
            I2cAdapter::<T>::register(driver, name, module)
        }
    }

    unsafe fn unregister(driver: &Opaque<base::i2c_driver>) {
        // SAFETY: The caller meets the requirements of `unregister()`.
        unsafe { I2cAdapter::<T>::unregister(driver) }
    }
}

impl<T: Driver> i2c::Driver for Adapter<T> {
    type IdInfo = T::IdInfo;
    type Data<'bound> = Registration<T>;

    const OF_ID_TABLE: Option<of::IdTable<T::IdInfo>> = Some(T::OF_ID_TABLE);

    fn probe<'bound>(
        client: &'bound I2cClient<Core<'_>>,
        info: Option<&'bound T::IdInfo>,
    ) -> impl PinInit<Registration<T>, Error> + 'bound {
        // CAST: `I2cClient` is a transparent wrapper of `struct i2c_client`.
        let client = core::ptr::from_ref(client).cast_mut().cast();

        // Lazily, so that the memory for the result exists before the subdevice is public.
        // SAFETY: The I2C adapter runs the initialiser within its probe of `client`.
        pin_init::pin_init_scope(move || unsafe { Ok(Registration::new(client, info)) }).pin_chain(
            |_| {
                // Runtime suspend is on already, and finds the result through the driver data.
                smp_mb(Write);
                Ok(())
            },
        )
    }

    fn shutdown<'bound>(_client: &'bound I2cClient<Core<'_>>, this: Pin<&Registration<T>>) {
        this.subdev.worker.pause();
    }

    fn unbind<'bound>(_client: &'bound I2cClient<Core<'_>>, this: Pin<&Registration<T>>) {
        this.shut();
    }
}

/// A bound subdevice: the driver data of its device.
///
/// # Invariants
///
/// The driver type of `subdev` is `T`.
pub struct Registration<T> {
    subdev: Arc<Subdev>,
    outputs: Provider,
    driver: PhantomData<T>,
}

impl<T: Driver> Registration<T> {
    /// # Safety
    ///
    /// `client` must be valid, and being probed.
    unsafe fn new(client: *mut base::i2c_client, info: Option<&T::IdInfo>) -> Result<Self> {
        let info = info.ok_or(ENODEV)?;
        let mut this = Self {
            // SAFETY: By the safety requirements.
            subdev: unsafe { Subdev::new::<T>(client) }?,
            outputs: Provider::default(),
            driver: PhantomData,
        };
        let device = this.subdev.raw_device();

        // SAFETY: `device` is valid. This takes a reference, which the last step here drops, or
        // else the error path.
        unsafe { bindings::v4l2_rust_pm_enable(device, T::AUTOSUSPEND_MS) };
        // SAFETY: By the safety requirements.
        let opened = unsafe { this.open(client, info) };
        if opened.is_err() {
            this.shut();
        }
        // SAFETY: `device` is valid, and has the reference from above.
        unsafe { bindings::v4l2_rust_pm_put(device) };

        opened.map(|()| this)
    }

    /// Every step of binding that can fail. [`Self::shut`] undoes as many as were taken.
    ///
    /// # Safety
    ///
    /// `client` must be the subdevice's, and being probed.
    unsafe fn open(&mut self, client: *mut base::i2c_client, info: &T::IdInfo) -> Result {
        let subdev = &*self.subdev;
        let failed = |step: &'static str| {
            move |error| probe_error(&subdev.device, error, fmt!("cannot {}", step))
        };

        // The memory comes first: a driver that has probed must get its `unbind()`.
        let memory = KBox::<T>::new_uninit(GFP_KERNEL)?;
        // SAFETY: By the safety requirements and the invariants.
        let mut probe = unsafe { Probe::new::<T>(subdev, client) };
        let driver = KBox::write(memory, T::probe(&mut probe, info)?);

        // SAFETY: The driver type is `T`. The subdevice is initialised and has its pad.
        unsafe {
            subdev.lock().install(driver);
            to_result(bindings::v4l2_rust_subdev_init_finalize(subdev.as_raw()))?;
            subdev.lock().call(|driver: &mut T, cx| driver.start(cx))?;
        }

        if let Some(lines) = probe.outputs {
            // SAFETY: The driver type is `T`, and `shut()` removes the lines.
            unsafe { self.outputs.add::<T>(subdev, lines) }.map_err(failed("add the GPIO chip"))?;
        }

        // SAFETY: The subdevice is complete. `shut()` unregisters it and pauses the worker.
        unsafe {
            let module = kernel::module::this_module::<T::OwnerModule>().as_ptr();
            to_result(bindings::__v4l2_async_register_subdev(
                subdev.as_raw(),
                module,
            ))
            .map_err(failed("register the subdevice"))?;
            subdev.worker.unpause();
        }

        Ok(())
    }

    /// Closes each way into the driver, and then drops it. Called once.
    fn shut(&self) {
        let subdev = &*self.subdev;

        // SAFETY: The subdevice and its device are valid, and the driver type is `T`. Unregistering
        // accepts a subdevice that never was registered.
        unsafe {
            // The receiver may stop its stream in here.
            bindings::v4l2_async_unregister_subdev(subdev.as_raw());
            self.outputs.remove();
            subdev.worker.pause();
            bindings::v4l2_rust_pm_freeze(subdev.raw_device());

            let driver = {
                let locked = subdev.lock();
                let _ = locked.call(|driver: &mut T, cx| {
                    driver.unbind(cx);
                    Ok(())
                });
                locked.take::<T>()
            };
            drop(driver);

            subdev.maps.close();
            bindings::v4l2_rust_pm_finish(subdev.raw_device());
        }
    }

    /// The subdevice of `device`. Fails with `EBUSY` until probe has returned.
    ///
    /// # Safety
    ///
    /// `device` must be valid, and bound or binding to `T`'s driver for `'a`.
    pub(crate) unsafe fn subdev_of<'a>(device: *mut base::device) -> Result<&'a Subdev> {
        // SAFETY: The I2C adapter sets the driver data to a boxed `Self`, and a box's foreign
        // pointer is that of its contents.
        let this = unsafe { base::dev_get_drvdata(device).cast::<Self>().as_ref() };
        this.map(|this| &*this.subdev).ok_or(EBUSY)
    }
}
