// SPDX-License-Identifier: GPL-2.0

//! Following the source: the worker, and the questions that users ask.

use crate::{
    controls,
    decoder::Decoder,
    detect::{Status, LOCK_POLL, LOCK_TIMEOUT, SHORT_TIME},
    regs::user,
    sequence::Chip,
    settings::Activity,
};
use kernel::{prelude::*, time::Delta};
use v4l2::{log::error_ratelimited, Context, StdId};

/// Between passes without INTRQ. With the timer's slack, a change is seen within 100 ms.
const POLL: Delta = Delta::from_millis(90);
/// Between passes with INTRQ, which a chip that has lost its registers no longer drives.
const CHECK: Delta = Delta::from_secs(1);
/// The first wait after a failed pass. It doubles with each further one.
const FIRST_RETRY: Delta = Delta::from_millis(125);
const LAST_RETRY: Delta = Delta::from_secs(2);
/// A new source interrupts three times in a row at most: loss, standard, lock.
const INTERRUPT_BURST: u8 = 3;
/// Interrupts closer than this are in a row.
const INTERRUPT_GAP: Delta = Delta::from_millis(20);

/// Starting a stream reads the status, so the pass that acknowledges its interrupts can wait until
/// the receiver has started.
const START_REST: Delta = Delta::from_millis(20);

/// Keeps a bad bus or a bad INTRQ pin from holding the worker busy.
pub(crate) struct Pace {
    retry: Delta,
    armed_at: Option<Delta>,
    burst: u8,
    rest_until: Delta,
}

impl Pace {
    pub(crate) const fn new() -> Self {
        Self {
            retry: FIRST_RETRY,
            armed_at: None,
            burst: 0,
            rest_until: Delta::ZERO,
        }
    }

    /// A receiver is starting its stream `now`.
    pub(crate) fn rest(&mut self, now: Delta) {
        self.rest_until = now + START_REST;
    }

    /// The time to wait after a failed pass.
    fn back_off(&mut self) -> Delta {
        let longer = (self.retry * 2).min(LAST_RETRY);
        core::mem::replace(&mut self.retry, longer)
    }

    /// Whether the line has interrupted too often in a row, given that it is `masked` now.
    fn is_storm(&mut self, now: Delta, masked: bool) -> bool {
        let soon = self
            .armed_at
            .take()
            .is_some_and(|at| now - at < INTERRUPT_GAP);
        self.burst = if masked && soon { self.burst + 1 } else { 0 };
        self.burst >= INTERRUPT_BURST
    }
}

impl Decoder {
    /// One pass of the worker.
    pub(crate) fn watch(&mut self, cx: &mut Context<'_>) -> Option<Delta> {
        let next = if self.is_streaming() || self.settings.lanes_awake() || cx.has_listeners() {
            match self.pass(cx) {
                Ok(next) => return Some(next),
                Err(error) => {
                    error_ratelimited(cx.device(), fmt!("cannot reach the chip: {:?}", error));
                    Some(self.pace.back_off())
                }
            }
        } else {
            self.watching = None;
            self.detector.expect(None);
            None
        };
        if let Some(line) = &mut self.interrupt {
            line.disarm();
        }
        next
    }

    fn pass(&mut self, cx: &mut Context<'_>) -> Result<Delta> {
        if self.watching.is_none() {
            self.watching = Some(cx.keep_awake()?);
        }
        let _awake = self.wake(cx)?;
        let now = self.chip.now();
        let idle_until = self.detector.blind_until().max(self.pace.rest_until);
        if now < idle_until {
            return Ok(idle_until - now);
        }

        let masked = self.interrupt.as_ref().map(|line| line.is_masked());
        // Latches are cleared before the status is read, so no change falls between the two. That
        // is done in every pass, in case the board's interrupt has missed an edge.
        let latched = self.chip.access(|chip| {
            if masked.is_some() {
                chip.clear_signal_interrupts()?;
            }
            chip.take_shorts()
        })?;
        self.shorts.observe(now, latched);
        controls::report_shorts(cx, self.shorts.shorted())?;
        self.observe(cx)?;
        self.pace.retry = FIRST_RETRY;

        let (Some(line), Some(masked)) = (&mut self.interrupt, masked) else {
            return Ok(POLL);
        };
        // A lasting short interrupts again and again, and nothing marks its end.
        if self.pace.is_storm(now, masked) || self.shorts.shorted().contains(&true) {
            line.disarm();
            return Ok(POLL);
        }
        line.arm();
        self.pace.armed_at = Some(now);
        let calm = self.detector.is_settled() && !self.detector.has_news();
        Ok(if calm { CHECK } else { POLL })
    }

    /// Reads the status of a running chip, and tells subscribers what has changed.
    ///
    /// All readings come through here, so that none can swallow a lost lock.
    pub(crate) fn observe(&mut self, cx: &mut Context<'_>) -> Result<Status> {
        let status = match self.chip.access(Chip::read_status) {
            Err(_) if self.chip.browned_out => {
                self.request(cx, |_| Ok(()))?;
                self.chip.access(Chip::read_status)?
            }
            status => status?,
        };

        let now = self.chip.now();
        self.detector
            .observe(now, status, self.settings.forced_standard());
        if self.detector.is_settled() {
            controls::report_signal(cx, status)?;
        }
        if self.detector.take_event(now) {
            cx.source_changed();
        }
        Ok(status)
    }

    /// Runs `question` on a chip that is awake, and has the worker deal with what follows.
    pub(crate) fn ask<T>(
        &mut self,
        cx: &mut Context<'_>,
        question: impl FnOnce(&mut Self, &mut Context<'_>) -> Result<T>,
    ) -> Result<T> {
        let answer = self.wake(cx).and_then(|_awake| question(self, cx));
        if answer.is_err() || self.detector.has_news() {
            cx.wake_worker();
        }
        answer
    }

    /// The status, once it describes the present. Without lock, waits for it until `patience`.
    fn settle(&mut self, cx: &mut Context<'_>, patience: Delta) -> Result<Status> {
        self.ask(cx, |this, cx| {
            let start = this.chip.now();
            loop {
                let status = this.observe(cx)?;
                let waited = this.chip.now() - start;
                if this.detector.is_settled() && (status.first.in_lock() || waited >= patience) {
                    return Ok(status);
                }
                // Only a chip that keeps losing its registers never settles.
                if waited > LOCK_TIMEOUT * 3 {
                    return Err(EIO);
                }
                this.chip.sleep(LOCK_POLL);
            }
        })
    }

    pub(crate) fn present_status(&mut self, cx: &mut Context<'_>) -> Result<Status> {
        self.settle(cx, Delta::ZERO)
    }

    /// The standards that the source may have. A source just plugged in gets its time to lock.
    pub(crate) fn detect_standard(&mut self, cx: &mut Context<'_>) -> Result<StdId> {
        self.settle(cx, LOCK_TIMEOUT)?;
        Ok(self.detector.candidates())
    }

    /// Whether DIAG1 and DIAG2 are above their levels.
    pub(crate) fn present_shorts(&mut self, cx: &mut Context<'_>) -> Result<[bool; 2]> {
        self.ask(cx, |this, cx| {
            if this.watching.is_none() {
                // What is latched may be long over.
                this.chip.access(Chip::take_shorts)?;
                this.chip.sleep(SHORT_TIME);
            }
            let latched = this.chip.access(Chip::take_shorts)?;
            this.shorts.observe(this.chip.now(), latched);
            let shorted = this.shorts.shorted();
            controls::report_shorts(cx, shorted)?;
            Ok(shorted)
        })
    }

    /// The gain that an AGC has chosen. A chip in standby has none, and gives the manual one.
    pub(crate) fn present_gain(&mut self, cx: &mut Context<'_>, chroma: bool) -> Result<u16> {
        if self.settings.activity == Activity::Standby {
            return Ok(self.settings.picture.gains()[usize::from(chroma)]);
        }
        let register = if chroma {
            user::CHROMA_GAIN
        } else {
            user::LUMA_GAIN
        };
        self.ask(cx, |this, _| {
            this.chip.access(|chip| chip.read_gain(register))
        })
    }
}
