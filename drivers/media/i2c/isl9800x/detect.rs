// SPDX-License-Identifier: GPL-2.0

//! Source detection.
//!
//! The chip says which sync inputs are active, and has no counters. Timings are measured on its
//! HSYNCOUT and VSYNCOUT pins, where the board wires them to GPIOs. This file ties the pins and the
//! clock to the modules below, which touch neither directly. See isl9800x-detection.rst.

mod burst;
mod field;
mod grid;
mod machine;
mod measure;
mod modes;
mod pins;
mod probe;
mod raster;
mod status;
#[cfg(CONFIG_VIDEO_RUST_KUNIT_TEST)]
mod tests;
mod time;
mod watch;

use kernel::{
    device::Device,
    interrupt::{local_interrupt_disable, LocalInterruptDisabled},
    prelude::*,
    time::Delta,
};
use v4l2::{
    gpio::{Edges, Input},
    irq::{Handler, Line, Next},
    log::probe_error,
    time::fast_now_ns,
    timings::Timings,
    Probe,
};

use self::{
    machine::Machine,
    pins::{EdgeLog, Pins},
};
pub(crate) use self::{
    machine::Signal,
    measure::Measured,
    status::{Status, SyncSource},
};
use crate::variant::Variant;

/// The interrupt handler of VSYNCOUT.
struct Vsync {
    pin: Input,
    log: EdgeLog,
}

impl Handler for Vsync {
    fn handle(&self) -> Next {
        if self.log.record(fast_now_ns(), self.pin.is_active()) {
            Next::Listen
        } else {
            Next::Mask
        }
    }
}

/// The board's `hsync-gpios` and `vsync-gpios`.
struct Gpios {
    hsync: Input,
    vsync: Line<Vsync>,
}

impl Gpios {
    fn get(device: &Device) -> Result<Option<Self>> {
        let (hsync, pin) = match (Input::get(device, c"hsync")?, Input::get(device, c"vsync")?) {
            (Some(hsync), Some(vsync)) => (hsync, vsync),
            (None, None) => return Ok(None),
            _ => {
                let cause = fmt!("hsync-gpios and vsync-gpios must be given together");
                return Err(probe_error(device, EINVAL, cause));
            }
        };
        let log = EdgeLog::new();
        let vsync = (pin.interrupt(Edges::Both))
            .and_then(|source| Line::request(device, source, Vsync { pin, log }))
            .map_err(|error| probe_error(device, error, fmt!("no interrupt for vsync-gpios")))?;
        Ok(Some(Self { hsync, vsync }))
    }
}

impl Pins for Gpios {
    type Shield = LocalInterruptDisabled;

    fn shield(&self) -> Self::Shield {
        local_interrupt_disable()
    }

    fn now(&self) -> u64 {
        fast_now_ns()
    }

    fn hsync(&self) -> bool {
        self.hsync.is_active()
    }

    fn vsync(&self) -> bool {
        self.vsync.handler().pin.is_active()
    }

    fn listen(&mut self, on: bool) {
        if on {
            self.vsync.arm();
        } else {
            self.vsync.disarm();
        }
    }

    fn log(&self) -> &EdgeLog {
        &self.vsync.handler().log
    }
}

/// The outcome of [`Detector::run`].
pub(crate) struct Pass {
    /// [`Detector::signal`] has changed.
    pub(crate) changed: bool,
    /// The time to the next pass. While measuring, it should be kept to a tenth of a millisecond.
    pub(crate) next: Delta,
}

/// Watches one input. It makes no transfer itself: in each pass the caller gives it the status if
/// it [wants](Detector::wants_status) it, selects [`Detector::source`], and calls
/// [`Detector::run`].
pub(crate) struct Detector {
    machine: Machine,
    gpios: Option<Gpios>,
    running: bool,
}

impl Detector {
    /// Takes the sync GPIOs, if the board has them. The detector starts out stopped.
    pub(crate) fn new(probe: &Probe<'_>, variant: Variant) -> Result<Self> {
        let gpios = Gpios::get(probe.device())?;
        Ok(Self {
            machine: Machine::new(variant, gpios.is_some()),
            gpios,
            running: false,
        })
    }

    /// Whether timings can be measured.
    pub(crate) fn has_gpios(&self) -> bool {
        self.gpios.is_some()
    }

    /// Starts afresh, on the `forced` sync source or on whichever is active. The next answer counts
    /// as a change if it differs from the last one.
    pub(crate) fn start(&mut self, forced: Option<SyncSource>) {
        self.machine.start(fast_now_ns(), forced);
        self.set_running(true);
    }

    /// Masks the interrupt. No pass is needed until the next start.
    pub(crate) fn stop(&mut self) {
        self.set_running(false);
    }

    fn set_running(&mut self, running: bool) {
        self.running = running;
        if let Some(gpios) = &mut self.gpios {
            gpios.listen(running);
        }
    }

    pub(crate) fn is_running(&self) -> bool {
        self.running
    }

    /// Whether this pass is to begin with [`Detector::set_status`].
    pub(crate) fn wants_status(&self) -> bool {
        self.machine.wants_status(fast_now_ns())
    }

    pub(crate) fn set_status(&mut self, status: Status) {
        self.machine.set_status(fast_now_ns(), status);
    }

    /// The sync source that the chip is to be set to.
    pub(crate) fn source(&self) -> SyncSource {
        self.machine.source()
    }

    /// Does what is due. It polls the pins for a few milliseconds at most.
    pub(crate) fn run(&mut self) -> Pass {
        let next = self.machine.run(fast_now_ns(), self.gpios.as_mut());
        let delay = next.saturating_sub(fast_now_ns());
        Pass {
            changed: self.machine.take_change(),
            next: Delta::from_nanos(time::narrow(delay).into()),
        }
    }

    /// Prepares for a query: [`Detector::is_settled`] then waits for a new look at the source.
    pub(crate) fn recheck(&mut self) {
        self.machine.recheck(fast_now_ns());
    }

    /// False from a start, a recheck or a suspected change until there is an answer. That is given
    /// up after 0.6 s.
    pub(crate) fn is_settled(&self) -> bool {
        self.machine.is_settled()
    }

    /// The latest answer. `preferred` timings win where the sync does not speak against them.
    pub(crate) fn signal(&self, preferred: Option<&Timings>) -> Signal {
        self.machine.signal(preferred)
    }

    /// Whether the chip has reported tri-level sync for this source.
    pub(crate) fn trilevel(&self) -> bool {
        self.machine.trilevel()
    }

    /// What the timings of [`Detector::signal`] were derived from.
    pub(crate) fn measured(&self) -> Option<Measured> {
        self.machine.measured()
    }
}
