// SPDX-License-Identifier: GPL-2.0

//! The worker: a work item, and a high-resolution timer that queues it.
//!
//! Delayed work counts in jiffies, which at up to 10 ms are too coarse for following video fields.

use kernel::{container_of, prelude::*, sync::Arc, types::Opaque};

use crate::{
    bindings::{self, base},
    subdev::Subdev,
    Driver,
};

/// # Invariants
///
/// Both fields are initialised. The worker is paused, and so idle, except between binding and
/// unbinding, when the registration keeps its subdevice alive.
#[pin_data]
pub(crate) struct Worker {
    #[pin]
    work: Opaque<base::work_struct>,
    #[pin]
    timer: Opaque<base::hrtimer>,
}

impl Worker {
    /// Makes a paused worker.
    ///
    /// # Safety
    ///
    /// It must become the worker of a [`Subdev`] whose driver type is `T`.
    pub(crate) unsafe fn new<T: Driver>() -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `work` is pinned and ours to initialise.
            work <- Opaque::ffi_init(|work| unsafe {
                bindings::v4l2_rust_init_work(work, Some(Self::run::<T>));
                base::disable_work(work);
            }),
            // SAFETY: Likewise, and `expired` has the signature of a timer's function.
            timer <- Opaque::ffi_init(|timer| unsafe {
                bindings::v4l2_rust_init_timer(timer, Self::expired as *mut c_void)
            }),
        })
    }

    /// Asks for a pass, from any context. A paused worker ignores it.
    pub(crate) fn wake(&self) {
        // SAFETY: `work` is initialised, and is not queued while it is disabled.
        unsafe { bindings::v4l2_rust_queue_work(self.work.get()) };
    }

    /// Waits for a running pass, and prevents others. Pauses nest. The lock must not be held.
    pub(crate) fn pause(&self) {
        // SAFETY: Both are initialised. Only a pass starts the timer, so it stays cancelled.
        unsafe {
            base::disable_work_sync(self.work.get());
            base::hrtimer_cancel(self.timer.get());
        }
    }

    /// Ends one pause, and asks for a pass.
    ///
    /// # Safety
    ///
    /// The worker must be paused again before its subdevice is dropped.
    pub(crate) unsafe fn unpause(&self) {
        // SAFETY: `work` is initialised.
        unsafe { base::enable_work(self.work.get()) };
        self.wake();
    }

    /// # Safety
    ///
    /// Only for the `work` of a worker made by `new::<T>()`.
    unsafe extern "C" fn run<T: Driver>(work: *mut base::work_struct) {
        // SAFETY: By the invariants the subdevice is alive, and its driver type is `T`.
        let (this, next) = unsafe {
            let subdev = Subdev::from_worker(container_of!(Opaque::cast_from(work), Self, work));
            let next = subdev.lock().call(|driver: &mut T, cx| Ok(driver.work(cx)));
            (&subdev.worker, next)
        };

        // SAFETY: `timer` is initialised, and `pause()` cancels it after this pass.
        unsafe {
            match next {
                Ok(Some(delay)) => {
                    bindings::v4l2_rust_start_timer(this.timer.get(), delay.as_nanos().max(0))
                }
                _ => _ = base::hrtimer_cancel(this.timer.get()),
            }
        }
    }

    /// # Safety
    ///
    /// Only for the `timer` of a worker.
    unsafe extern "C" fn expired(timer: *mut base::hrtimer) -> base::hrtimer_restart {
        // SAFETY: By the invariants a worker whose timer runs is alive.
        unsafe { &*container_of!(Opaque::cast_from(timer), Self, timer) }.wake();
        base::hrtimer_restart::HRTIMER_NORESTART
    }
}

/// Asks for a pass of [`Driver::work`]. It does nothing once the device is unbound.
#[derive(Clone)]
pub struct Waker(pub(crate) Arc<Subdev>);

impl Waker {
    /// Asks for a pass as soon as possible. Works in any context, hard interrupts included.
    pub fn wake(&self) {
        self.0.worker.wake();
    }
}
