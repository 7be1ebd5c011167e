// SPDX-License-Identifier: GPL-2.0

//! The memory behind a subdevice, and the one way from C into its driver.
//!
//! Two lifetimes meet here. What the V4L2 core can reach ([`Subdev`]) is counted, and lasts until
//! the device is unbound and the last file on its nodes is closed. The driver's value lasts exactly
//! as long as the binding: it is lent out under the lock, and taken away at unbind.

use core::{cell::Cell, ptr};

use kernel::{
    container_of,
    device::Device,
    prelude::*,
    static_lock_class,
    sync::{aref::ARef, atomic::Atomic, Arc, ArcBorrow, LockClassKey, Mutex, MutexGuard},
    types::Opaque,
};

use crate::{
    bindings::{self, base},
    controls::Handler,
    node::Node,
    regmap::Maps,
    worker::Worker,
    Context, Driver,
};

/// Where the driver's value is.
#[derive(Clone, Copy)]
enum Slot {
    /// Not yet probed, or unbound.
    Empty,
    /// Ready for a call. The pointer is from `KBox::into_raw()`.
    Ready(*mut c_void),
    /// In a call further up this task's stack.
    Lent,
}

/// A `struct v4l2_subdev` and all that it points to.
///
/// # Invariants
///
/// - It lives in an [`Arc`].
/// - `raw` is initialised, its `state_lock` is `lock`, and so is the lock of `controls`.
/// - `driver` and `node` are accessed only with `lock` held.
/// - One type `T` serves for the value in `driver`, the operations in `raw`, the operations of the
///   controls and the function of `worker`.
#[pin_data(PinnedDrop)]
pub(crate) struct Subdev {
    #[pin]
    raw: Opaque<bindings::v4l2_subdev>,
    #[pin]
    pad: Opaque<bindings::media_pad>,
    #[pin]
    pub(crate) controls: Handler,
    #[pin]
    lock: Mutex<()>,
    /// Held by the V4L2 core around each ioctl on a node.
    #[pin]
    pub(crate) ioctl_lock: Mutex<()>,
    #[pin]
    pub(crate) worker: Worker,
    #[pin]
    pub(crate) maps: Maps,
    pub(crate) device: ARef<Device>,
    /// Subscriptions to events that only watching the chip can raise.
    pub(crate) listeners: Atomic<i32>,
    driver: Cell<Slot>,
    node: Cell<Node>,
}

// SAFETY: No field is tied to a task, and the driver's value is `Send`.
unsafe impl Send for Subdev {}

// SAFETY: The cells are accessed under `lock`, and the C structures by the V4L2 core's rules.
unsafe impl Sync for Subdev {}

/// The kinds of lock that a subdevice has.
pub(crate) enum LockClass {
    Ioctl,
    Subdev,
    Maps,
}

/// Lockdep compares names by address, so these must not be copied into each driver's module.
///
/// As a method of the enum, it would get no symbol version.
#[inline(never)]
fn name_and_key(class: LockClass) -> (&'static CStr, Pin<&'static LockClassKey>) {
    match class {
        LockClass::Ioctl => (c"v4l2_rust::ioctl_lock", static_lock_class!()),
        LockClass::Subdev => (c"v4l2_rust::lock", static_lock_class!()),
        LockClass::Maps => (c"v4l2_rust::maps", static_lock_class!()),
    }
}

impl LockClass {
    pub(crate) fn mutex<T>(self, value: T) -> impl PinInit<Mutex<T>> {
        let (name, key) = name_and_key(self);
        Mutex::new(value, name, key)
    }
}

/// The `struct mutex` inside `lock`.
pub(crate) fn raw_mutex(lock: *const Mutex<()>) -> *mut base::mutex {
    // CAST: A lock without data has the layout of its state, as `Lock::from_raw()` relies on.
    lock.cast_mut().cast()
}

impl Subdev {
    /// Makes the subdevice of `client`, with the operations of `T`.
    ///
    /// # Safety
    ///
    /// `client` must be valid, and being probed.
    pub(crate) unsafe fn new<T: Driver>(client: *mut base::i2c_client) -> Result<Arc<Self>> {
        // SAFETY: `client` is valid.
        let device = unsafe { &raw mut (*client).dev };

        let this = Arc::pin_init(
            try_pin_init!(Self {
                raw: Opaque::zeroed(),
                pad: Opaque::zeroed(),
                controls <- Handler::new(),
                lock <- LockClass::Subdev.mutex(()),
                ioctl_lock <- LockClass::Ioctl.mutex(()),
                // SAFETY: It becomes the worker of a subdevice for `T`.
                worker <- unsafe { Worker::new::<T>() },
                maps <- Maps::new(),
                // SAFETY: `client` is valid, so its device has a reference.
                device: unsafe { Device::get_device(device) },
                listeners: Atomic::new(0),
                driver: Cell::new(Slot::Empty),
                node: Cell::new(Node::DETACHED),
            }),
            GFP_KERNEL,
        )?;

        let sd = this.as_raw();
        // SAFETY: Nobody else knows of `this` yet, and it is pinned, so the pointers into it hold.
        // The tables are constants in the driver's module, which an open node keeps loaded. During
        // probe the client has a driver, which the name is made from.
        unsafe {
            // `v4l2_i2c_subdev_init()` would take the device's driver data from the I2C adapter.
            bindings::v4l2_subdev_init(sd, crate::ops::Tables::<T>::SUBDEV);
            bindings::v4l2_i2c_subdev_set_name(sd, client, ptr::null(), ptr::null());
            (*sd).internal_ops = crate::ops::Tables::<T>::INTERNAL;
            (*sd).flags = bindings::V4L2_SUBDEV_FL_IS_I2C
                | bindings::V4L2_SUBDEV_FL_HAS_DEVNODE
                | bindings::V4L2_SUBDEV_FL_HAS_EVENTS;
            (*sd).dev = device;
            (*sd).dev_priv = client.cast();
            (*sd).state_lock = this.raw_lock();
            (*sd).ctrl_handler = this.controls.as_raw();
            (*sd).entity.function = T::FUNCTION;
            (*this.controls.as_raw()).lock = this.raw_lock();
            (*this.pad.get()).flags = bindings::MEDIA_PAD_FL_SOURCE as c_ulong;

            kernel::error::to_result(bindings::media_entity_pads_init(
                &raw mut (*sd).entity,
                1,
                this.pad.get(),
            ))?;
        }

        Ok(this)
    }

    /// Finds the subdevice around `sd`.
    ///
    /// # Safety
    ///
    /// `sd` must be from [`Self::as_raw`], and live for `'a`. That holds for the argument of an
    /// operation: an ioctl has its node's reference, and a receiver stops calling when it is told
    /// of the unbind.
    pub(crate) unsafe fn from_raw<'a>(sd: *mut bindings::v4l2_subdev) -> &'a Self {
        // SAFETY: By the safety requirements.
        unsafe { &*container_of!(Opaque::cast_from(sd), Self, raw) }
    }

    /// Finds the subdevice around `worker`.
    ///
    /// # Safety
    ///
    /// `worker` must point to the worker of a subdevice that lives for `'a`.
    pub(crate) unsafe fn from_worker<'a>(worker: *const Worker) -> &'a Self {
        // SAFETY: By the safety requirements.
        unsafe { &*container_of!(worker, Self, worker) }
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::v4l2_subdev {
        self.raw.get()
    }

    pub(crate) fn raw_lock(&self) -> *mut base::mutex {
        raw_mutex(&self.lock)
    }

    pub(crate) fn raw_device(&self) -> *mut base::device {
        crate::probe::raw_device(&self.device)
    }

    /// Takes another reference.
    pub(crate) fn to_arc(&self) -> Arc<Self> {
        // SAFETY: By the invariants `self` is in an `Arc`, which the borrow keeps alive.
        unsafe { ArcBorrow::from_raw(self) }.into()
    }

    pub(crate) fn lock(&self) -> Locked<'_> {
        Locked {
            subdev: self,
            _guard: Some(self.lock.lock()),
        }
    }

    pub(crate) fn try_lock(&self) -> Option<Locked<'_>> {
        Some(Locked {
            subdev: self,
            _guard: Some(self.lock.try_lock()?),
        })
    }

    /// Stands for the lock that the V4L2 core has taken.
    ///
    /// # Safety
    ///
    /// This task must hold the lock for as long as the result lives.
    pub(crate) unsafe fn assume_locked(&self) -> Locked<'_> {
        Locked {
            subdev: self,
            _guard: None,
        }
    }
}

#[pinned_drop]
impl PinnedDrop for Subdev {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: This was the last reference, so the subdevice is unregistered and no file is open
        // on it. Both calls accept a subdevice that was only partly set up. The controls go first,
        // while their lock is still whole.
        unsafe {
            bindings::v4l2_subdev_cleanup(self.as_raw());
            bindings::v4l2_ctrl_handler_free(self.controls.as_raw());
        }
    }
}

/// Proof that this task holds a subdevice's lock.
pub(crate) struct Locked<'a> {
    pub(crate) subdev: &'a Subdev,
    _guard: Option<MutexGuard<'a, ()>>,
}

impl Locked<'_> {
    pub(crate) fn node(&self) -> &Cell<Node> {
        &self.subdev.node
    }

    /// Whether the driver itself is up the stack, changing one of its controls.
    pub(crate) fn is_in_driver(&self) -> bool {
        matches!(self.subdev.driver.get(), Slot::Lent)
    }

    /// Lends the driver to `f`. Fails with `ENODEV` after unbind.
    ///
    /// # Safety
    ///
    /// `T` must be the subdevice's driver type.
    pub(crate) unsafe fn call<T: Driver, R>(
        &self,
        f: impl FnOnce(&mut T, &mut Context<'_>) -> Result<R>,
    ) -> Result<R> {
        let slot = &self.subdev.driver;
        let Slot::Ready(driver) = slot.get() else {
            return Err(ENODEV);
        };

        slot.set(Slot::Lent);
        // SAFETY: `driver` is a `T` in a box. The lock keeps other tasks away from it, and
        // `Slot::Lent` this one.
        let result = f(unsafe { &mut *driver.cast() }, &mut Context::new(self));
        slot.set(Slot::Ready(driver));
        result
    }

    /// Makes `driver` reachable.
    ///
    /// # Safety
    ///
    /// `T` must be the subdevice's driver type.
    pub(crate) unsafe fn install<T: Driver>(&self, driver: KBox<T>) {
        let driver = KBox::into_raw(driver).cast();
        self.subdev.driver.set(Slot::Ready(driver));
    }

    /// Makes the driver unreachable, and returns it.
    ///
    /// # Safety
    ///
    /// `T` must be the subdevice's driver type.
    pub(crate) unsafe fn take<T: Driver>(&self) -> Option<KBox<T>> {
        let Slot::Ready(driver) = self.subdev.driver.get() else {
            return None;
        };

        self.subdev.driver.set(Slot::Empty);
        // SAFETY: `install()` made `driver` from a `KBox<T>`, and this was its only copy.
        Some(unsafe { KBox::from_raw(driver.cast()) })
    }
}
