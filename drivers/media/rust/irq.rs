// SPDX-License-Identifier: GPL-2.0

//! Interrupt lines that their handler can mask.
//!
//! A handler does no more than note what happened and wake the worker, which decides when the line
//! may interrupt again. That way a stuck or chattering pin cannot hold the CPU.

use kernel::{
    device::Device,
    error::to_result,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{Acquire, AtomicFlag, Full, Release},
    },
};

use crate::{
    bindings::{self, base},
    Waker,
};

/// An interrupt that a device may request.
pub struct Source {
    number: c_uint,
    trigger: u32,
}

impl Source {
    pub(crate) fn new(number: c_int, trigger: u32) -> Option<Self> {
        let number = c_uint::try_from(number).ok().filter(|&number| number > 0)?;
        Some(Self { number, trigger })
    }
}

/// What becomes of the line after an interrupt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// It can interrupt again.
    Listen,
    /// It is masked until [`Line::arm`].
    Mask,
}

/// Handles a [`Line`].
pub trait Handler: Send + Sync + 'static {
    /// Runs in hard interrupt context, so it must not sleep.
    fn handle(&self) -> Next;
}

/// Leaves everything to the worker.
impl Handler for Waker {
    fn handle(&self) -> Next {
        self.wake();
        Next::Mask
    }
}

struct Shared<H> {
    handler: H,
    /// Whether one `disable_irq()` of ours is outstanding.
    masked: AtomicFlag,
}

/// A requested interrupt.
///
/// # Invariants
///
/// `number` is requested, with the address of `shared` as its cookie.
pub struct Line<H: Handler> {
    number: c_uint,
    shared: Pin<KBox<Shared<H>>>,
    /// Owns the name that `/proc/interrupts` shows.
    _device: ARef<Device>,
}

impl<H: Handler> Line<H> {
    /// Requests `source`, masked.
    pub fn request(device: &Device, source: Source, handler: H) -> Result<Self> {
        let masked = AtomicFlag::new(true);
        let shared = KBox::pin(Shared { handler, masked }, GFP_KERNEL)?;

        // SAFETY: The cookie and the name stay valid until `drop()` frees the interrupt.
        to_result(unsafe {
            base::request_any_context_irq(
                source.number,
                Some(Self::interrupt),
                (source.trigger | base::IRQF_NO_AUTOEN) as c_ulong,
                device.name().as_char_ptr(),
                Self::cookie(&shared),
            )
        })?;
        // Otherwise masking takes effect only after one more interrupt.
        // SAFETY: The interrupt is ours.
        unsafe { bindings::v4l2_rust_irq_set_unlazy(source.number, true) };

        Ok(Self {
            number: source.number,
            shared,
            _device: device.into(),
        })
    }

    fn cookie(shared: &Shared<H>) -> *mut c_void {
        core::ptr::from_ref(shared).cast_mut().cast()
    }

    /// The handler, for what it has noted.
    pub fn handler(&self) -> &H {
        &self.shared.handler
    }

    /// Whether the line is masked: by the handler, by [`Self::disarm`], or from the start.
    pub fn is_masked(&self) -> bool {
        // A handler wakes the worker before it masks the line.
        // SAFETY: By the invariants the interrupt is ours.
        unsafe { base::synchronize_irq(self.number) };
        self.shared.masked.load(Acquire)
    }

    /// Lets the line interrupt. An edge that came while it was masked may be delivered now, late.
    pub fn arm(&mut self) {
        if self.is_masked() {
            self.shared.masked.store(false, Release);
            // SAFETY: By the invariants the interrupt is ours, and `masked` says it is disabled.
            unsafe { base::enable_irq(self.number) };
        }
    }

    /// Masks the line, and waits for a running handler.
    pub fn disarm(&mut self) {
        // SAFETY: By the invariants the interrupt is ours. If it was disabled already, the second
        // call brings the count back to one.
        unsafe {
            base::disable_irq(self.number);
            if self.shared.masked.xchg(true, Full) {
                base::enable_irq(self.number);
            }
        }
    }

    /// # Safety
    ///
    /// Only for the interrupt that [`Self::request`] asked for.
    unsafe extern "C" fn interrupt(number: c_int, cookie: *mut c_void) -> base::irqreturn_t {
        // SAFETY: By the invariants.
        let shared = unsafe { &*cookie.cast::<Shared<H>>() };
        if shared.handler.handle() == Next::Mask && !shared.masked.xchg(true, Full) {
            // SAFETY: The interrupt is ours, and this form does not wait for its own handler.
            unsafe { base::disable_irq_nosync(number as c_uint) };
        }
        base::irqreturn::IRQ_HANDLED
    }
}

impl<H: Handler> Drop for Line<H> {
    fn drop(&mut self) {
        // SAFETY: By the invariants. It waits for a running handler before `shared` goes.
        unsafe {
            bindings::v4l2_rust_irq_set_unlazy(self.number, false);
            base::free_irq(self.number, Self::cookie(&self.shared));
        }
    }
}
