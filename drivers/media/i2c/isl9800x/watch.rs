// SPDX-License-Identifier: GPL-2.0

//! Keeping the chip awake and the detector fed, for a stream, a listener or a query.

use kernel::{
    prelude::*,
    time::{Delta, Instant, Monotonic},
};
use v4l2::{log::error_ratelimited, time::sleep_closely, Awake, Context};

use crate::{
    controls,
    detect::{Signal, Status, SyncSource},
    settings::{Power, Settings},
    wiring::XclkOut,
    Digitizer,
};

/// Between checks that the chip still has its registers.
const CHECK_EVERY: Delta = Delta::from_secs(1);
/// What the PLL is given to lock. The datasheets give no figure.
const LOCK_TIME: Delta = Delta::from_millis(100);
/// Between readings of the lock bit while a stream starts.
const LOCK_POLL: Delta = Delta::from_millis(2);
/// The pause after each failed pass in a row. The last one repeats.
const RETRY_MS: [i64; 4] = [10, 50, 250, 1000];

/// Whether `time` has passed `since` something, or that never happened.
fn has_passed(since: Option<Instant<Monotonic>>, time: Delta) -> bool {
    since.is_none_or(|since| since.elapsed() >= time)
}

/// The state of the worker.
#[derive(Default)]
pub(crate) struct Watch {
    /// Held while there is a stream, a listener or a query.
    awake: Option<Awake>,
    /// The latest reading.
    pub(crate) status: Status,
    checked: Option<Instant<Monotonic>>,
    /// When the PLL was last given reason to lose its lock.
    reprogrammed: Option<Instant<Monotonic>>,
    /// The worker's failed passes in a row.
    failures: usize,
}

impl Watch {
    /// Excuses an unlocked PLL for a while.
    pub(crate) fn expect_relock(&mut self) {
        self.reprogrammed = Some(Instant::now());
    }
}

/// When a pass reads the status.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Read {
    IfDue,
    Now,
}

impl Digitizer {
    pub(crate) fn is_streaming(&self) -> bool {
        self.settings.power == Power::Streaming
    }

    fn is_needed(&self, cx: &Context<'_>) -> bool {
        self.is_streaming() || cx.has_listeners()
    }

    /// Without the sync GPIOs, only the PLL can tell whether the source is steady.
    fn power_to_watch(&self) -> Power {
        match self.detector.has_gpios() {
            true => Power::Standby,
            false => Power::Pll,
        }
    }

    fn apply(&mut self) -> Result {
        self.chip.apply(&self.settings.image(&self.wiring))
    }

    /// Powers the chip and brings it into line, whatever became of it while nobody looked.
    pub(crate) fn wake_chip(&mut self, cx: &mut Context<'_>) -> Result<Awake> {
        let awake = cx.keep_awake()?;
        self.chip.power_on()?;
        self.check(cx)?;
        self.apply()?;
        Ok(awake)
    }

    /// Looks for a brown-out, which the next write of the settings then repairs.
    fn check(&mut self, cx: &mut Context<'_>) -> Result<bool> {
        let was_reset = self.chip.was_reset()?;
        self.watch.checked = Some(Instant::now());
        if was_reset {
            error_ratelimited(cx.device(), fmt!("the chip was reset; restoring it"));
            if self.watch.awake.is_some() {
                cx.source_changed();
            }
        }
        Ok(was_reset)
    }

    fn start_detector(&mut self, cx: &mut Context<'_>) -> Result {
        if !self.is_streaming() {
            self.settings.power = self.power_to_watch();
        }
        self.watch.awake = Some(self.wake_chip(cx)?);
        self.detector
            .start(self.settings.required_sync(&self.wiring));
        Ok(())
    }

    /// Has the next pass start the detector again.
    pub(crate) fn detect_afresh(&mut self, cx: &Context<'_>) {
        self.detector.stop();
        cx.wake_worker();
    }

    fn read_status(&mut self) -> Result {
        let mut status = self.chip.status(self.settings.channel)?;
        self.watch.status = status;

        // While the detector is in doubt, it allows for the lock time itself.
        let relocking =
            self.detector.is_settled() && !has_passed(self.watch.reprogrammed, LOCK_TIME);
        if relocking || self.settings.power == Power::Standby {
            status.pll_locked = None;
        }
        self.detector.set_status(status);
        if status.vsync {
            self.settings.found.vsync_low = status.vsync_low;
        }
        Ok(())
    }

    /// Sets the chip to the kind of sync that the detector has found.
    fn follow_detector(&mut self) -> Result {
        self.settings.found.source = self.detector.source();
        self.settings.found.trilevel = self.detector.trilevel();
        self.apply()
    }

    fn try_pass(&mut self, cx: &mut Context<'_>, read: Read) -> Result<Delta> {
        if !self.detector.is_running() {
            self.start_detector(cx)?;
        }
        let was_settled = self.detector.is_settled();

        // The detector asks for the status only where a transfer does not hold up a measurement.
        if read == Read::Now || self.detector.wants_status() {
            if has_passed(self.watch.checked, CHECK_EVERY) && self.check(cx)? {
                self.start_detector(cx)?;
            }
            self.read_status()?;
            let status = controls::sync_status(&self.watch.status);
            cx.set_control(controls::SYNC_STATUS, status)?;
            self.follow_detector()?;
        }

        let pass = self.detector.run();
        let ran = Instant::<Monotonic>::now();
        if was_settled && !self.detector.is_settled() {
            // A brown-out looks like a change of source.
            self.watch.checked = None;
        }
        if pass.changed {
            cx.source_changed();
            cx.set_control(controls::SIGNAL_LOCKED, self.signal().is_usable())?;
            self.follow_detector()?;
        }
        Ok(pass.next - ran.elapsed())
    }

    /// Does what is due, and returns the time until more is.
    fn pass(&mut self, cx: &mut Context<'_>, read: Read) -> Result<Delta> {
        // The detector's deadlines assume that its passes are made.
        self.try_pass(cx, read)
            .inspect_err(|_| self.detector.stop())
    }

    /// Leaves the watching to the worker, or ends it if nobody needs it.
    fn hand_over(&mut self, cx: &Context<'_>) {
        if self.is_needed(cx) {
            cx.wake_worker();
        } else {
            self.stop_watching();
        }
    }

    fn stop_watching(&mut self) {
        self.detector.stop();
        self.watch.awake = None;
        self.watch.failures = 0;
    }

    /// One pass of the worker.
    pub(crate) fn keep_watching(&mut self, cx: &mut Context<'_>) -> Option<Delta> {
        if !self.is_needed(cx) {
            self.stop_watching();
            return None;
        }

        match self.pass(cx, Read::IfDue) {
            Ok(next) => {
                self.watch.failures = 0;
                Some(next)
            }
            Err(error) => {
                error_ratelimited(cx.device(), fmt!("cannot watch the source: {:?}", error));
                let pause = RETRY_MS[self.watch.failures];
                self.watch.failures = (self.watch.failures + 1).min(RETRY_MS.len() - 1);
                Some(Delta::from_millis(pause))
            }
        }
    }

    fn signal(&self) -> Signal {
        let chosen = self.timings_chosen.then(|| self.settings.mode.timings());
        self.detector.signal(chosen)
    }

    /// What is at the input now. Wakes the chip and waits for the detector, if need be.
    pub(crate) fn query(&mut self, cx: &mut Context<'_>) -> Result<Signal> {
        let mut next = self.pass(cx, Read::Now);
        while let (Ok(delay), false) = (next, self.detector.is_settled()) {
            sleep_closely(delay);
            next = self.pass(cx, Read::IfDue);
        }
        self.hand_over(cx);
        next.map(|_| self.signal())
    }

    /// Lets the detector pick the sync source and the PLL lock to it. A stream starts without
    /// either, since the source may come later.
    fn wait_for_lock(&mut self, cx: &mut Context<'_>) -> Result {
        self.apply_if_awake()?;
        let start = Instant::<Monotonic>::now();
        loop {
            let selected = self.settings.sync_source(&self.wiring);
            let next = self.pass(cx, Read::Now)?;

            let status = &self.watch.status;
            let has_fields = match selected {
                SyncSource::Separate => status.vsync,
                _ => status.csync,
            };
            let locked = status.pll_locked == Some(true)
                && has_fields
                && selected == self.settings.sync_source(&self.wiring);
            if locked || start.elapsed() >= LOCK_TIME {
                return Ok(());
            }
            sleep_closely(next.min(LOCK_POLL));
        }
    }

    /// A detector that is not running writes the settings when it starts.
    fn apply_if_awake(&mut self) -> Result {
        match self.detector.is_running() {
            true => self.apply(),
            false => Ok(()),
        }
    }

    pub(crate) fn start_stream(&mut self, cx: &mut Context<'_>) -> Result {
        self.settings.power = Power::Streaming;
        let result = self.wait_for_lock(cx);
        if result.is_err() {
            self.settings.power = self.power_to_watch();
        }
        self.hand_over(cx);
        result
    }

    /// After an error, the worker or runtime suspend stops the chip.
    pub(crate) fn stop_stream(&mut self, cx: &mut Context<'_>) -> Result {
        self.settings.power = self.power_to_watch();
        let result = self.commit(cx, self.settings);
        self.hand_over(cx);
        result
    }

    /// Puts the chip in its lowest state, from which the settings bring it back.
    pub(crate) fn sleep(&mut self) -> Result {
        self.detector.stop();
        if !self.is_streaming() {
            self.settings.power = Power::Standby;
        }
        let standby = Settings {
            power: Power::Standby,
            ..self.settings
        };

        // Standby comes first in any case: other users may keep the supplies on.
        let result = match self.chip.is_powered() {
            true => self.chip.apply(&standby.image(&self.wiring)),
            false => Ok(()),
        };
        if self.chip.has_supplies() && self.wiring.xclkout == XclkOut::Off {
            return self.chip.power_off();
        }
        result
    }

    /// Rebuilds the chip after system sleep. After an error, the worker or runtime suspend does.
    pub(crate) fn restore(&mut self, cx: &mut Context<'_>) -> Result {
        self.chip.forget();
        match self.is_needed(cx) {
            true => self.start_detector(cx),
            false => self.commit(cx, self.settings),
        }
    }
}

impl Signal {
    /// Whether there is a steady source that the chip can sample.
    pub(crate) fn is_usable(&self) -> bool {
        matches!(self, Self::Locked(_) | Self::Present)
    }
}
