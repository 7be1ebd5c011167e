// SPDX-License-Identifier: GPL-2.0

//! The driver's state, and the rules by which settings and power reach the chip.
//!
//! The chip runs while somebody streams or listens, or has just asked about the source. Otherwise
//! it is in standby, where settings are written at once, or without power, where they wait. Every
//! access holds a runtime PM reference, so [`Decoder::fall_asleep`] follows it in the end and
//! repairs what a failed transfer has left behind.

use crate::{
    board::{Board, I2c},
    controls,
    description::Description,
    detect::{Detector, ShortWatch},
    sequence::{Chip, Mismatch},
    settings::{Activity, Lanes, Settings},
    variant::Variant,
    watch::Pace,
};
use kernel::prelude::*;
use v4l2::{
    irq::Line,
    log::{error_ratelimited, probe_error},
    Awake, Context, Probe, Waker,
};

/// GPO0 to GPO2.
const GPO_LINES: u16 = 3;

pub(crate) struct Decoder {
    /// First, so that it is freed while the chip still drives the pin.
    pub(crate) interrupt: Option<Line<Waker>>,
    pub(crate) chip: Chip<I2c>,
    pub(crate) board: Board,
    pub(crate) settings: Settings,
    /// A bit for each INSEL code that a user may select.
    pub(crate) inputs: u32,
    pub(crate) detector: Detector,
    pub(crate) shorts: ShortWatch,
    pub(crate) pace: Pace,
    /// Held while the worker follows the source.
    pub(crate) watching: Option<Awake>,
    /// A bit for each GPO that has a user.
    gpo_users: u8,
}

impl Decoder {
    pub(crate) fn new(probe: &mut Probe<'_>, variant: &'static Variant) -> Result<Self> {
        let device = probe.device();
        let description = Description::read(device, variant)?;
        let variant = description.wiring.variant;
        // Whatever may defer the probe comes before the side addresses, which add devices.
        let board = Board::get(device)?;
        let interrupt = probe
            .interrupt()
            .map(|source| Line::request(device, source, probe.waker()))
            .transpose()
            .map_err(|error| probe_error(device, error, fmt!("cannot get the interrupt")))?;
        let mut wiring = description.wiring;
        wiring.interrupt = interrupt.is_some();
        let bus = I2c::claim(probe, &mut wiring)?;

        let inputs = description.inputs();
        let settings = Settings {
            input: variant.input(inputs.trailing_zeros()).ok_or(EINVAL)?,
            ..Settings::DEFAULT
        };
        if description.gpio_controller {
            probe.provide_outputs(GPO_LINES);
        }
        controls::add(probe, &wiring, inputs, description.sockets)?;

        let mut this = Self {
            interrupt,
            chip: Chip::new(bus, wiring)?,
            board,
            settings,
            inputs,
            detector: Detector::new(),
            shorts: ShortWatch::default(),
            pace: Pace::new(),
            watching: None,
            gpo_users: 0,
        };
        this.board
            .switch_on()
            .map_err(|error| probe_error(device, error, fmt!("cannot power the chip")))?;
        let Err(error) = this.chip.apply(&this.settings) else {
            return Ok(this);
        };
        Err(match this.chip.mismatch {
            Some(Mismatch {
                register,
                value,
                expected,
            }) => probe_error(
                device,
                ENODEV,
                fmt!(
                    "not an {}: register {:#04x} holds {:#04x}, not {:#04x}",
                    variant.name,
                    register,
                    value,
                    expected
                ),
            ),
            None => {
                this.release();
                probe_error(device, error, fmt!("the chip does not answer"))
            }
        })
    }

    /// Leaves the chip powered down and off its side addresses, if it can still be reached.
    pub(crate) fn release(&mut self) {
        if self.board.is_on() {
            // Nobody is left to try again.
            let _ = self.chip.release();
        }
    }

    pub(crate) fn is_streaming(&self) -> bool {
        self.settings.activity == Activity::Streaming
    }

    /// Whether the board has to stay on, even with nothing to decode.
    fn stays_on(&self) -> bool {
        self.settings.gpo.enabled() || !self.board.can_cut_power()
    }

    /// Writes `settings` to the chip, with the power on.
    fn program(&mut self, cx: &mut Context<'_>, settings: &Settings) -> Result {
        self.board.switch_on()?;
        let result = self.chip.apply(settings);
        if let Some(time) = self.chip.disturbed_at.take() {
            self.detector.disturb(time);
        }
        if core::mem::take(&mut self.chip.browned_out) {
            error_ratelimited(cx.device(), fmt!("the chip had lost its registers"));
            if self.watching.is_some() {
                self.detector.change(self.chip.now());
            }
        }
        result
    }

    /// Makes `change` to the settings and to the chip. After an error the old settings stand.
    pub(crate) fn update(
        &mut self,
        cx: &mut Context<'_>,
        change: impl FnOnce(&mut Settings) -> Result,
    ) -> Result {
        let mut wanted = self.settings;
        change(&mut wanted)?;

        if self.board.is_on() || wanted.activity != Activity::Standby || wanted.gpo.enabled() {
            let _awake = cx.keep_awake()?;
            self.program(cx, &wanted)?;
        }
        self.settings = wanted;
        Ok(())
    }

    /// As [`Self::update`] for a user, whose change the worker may have to follow or undo.
    pub(crate) fn request(
        &mut self,
        cx: &mut Context<'_>,
        change: impl FnOnce(&mut Settings) -> Result,
    ) -> Result {
        let result = self.update(cx, change);
        if self.chip.needs_repair() || !self.detector.is_settled() || self.detector.has_news() {
            cx.wake_worker();
        }
        result
    }

    /// Makes a change that cannot be refused. After an error it reaches the chip later.
    pub(crate) fn impose(
        &mut self,
        cx: &mut Context<'_>,
        change: impl FnOnce(&mut Settings),
    ) -> Result {
        change(&mut self.settings);
        cx.wake_worker();
        self.update(cx, |_| Ok(()))
    }

    /// Has the chip decode, for as long as the result lives and a while more.
    pub(crate) fn wake(&mut self, cx: &mut Context<'_>) -> Result<Awake> {
        let awake = cx.keep_awake()?;
        if self.settings.activity == Activity::Standby || self.chip.needs_repair() {
            self.update(cx, |settings| {
                settings.wake();
                Ok(())
            })?;
        }
        Ok(awake)
    }

    pub(crate) fn start_stream(&mut self, cx: &mut Context<'_>) -> Result {
        let awake = cx.keep_awake()?;
        self.request(cx, |settings| {
            settings.activity = Activity::Streaming;
            Ok(())
        })?;
        self.watch_for_receiver(cx, awake);
        // The stream runs whatever comes of this, and the worker deals with an error.
        let _ = self.observe(cx);
        Ok(())
    }

    /// Takes the CSI-2 lanes to LP-11 and keeps them there.
    pub(crate) fn wake_lanes(&mut self, cx: &mut Context<'_>) -> Result {
        let awake = cx.keep_awake()?;
        self.request(cx, |settings| {
            settings.wake();
            settings.lanes = Lanes::Awake;
            Ok(())
        })?;
        self.watch_for_receiver(cx, awake);
        Ok(())
    }

    fn watch_for_receiver(&mut self, cx: &mut Context<'_>, awake: Awake) {
        // An event for the very source that was asked for would make capture programs start over.
        if self.watching.replace(awake).is_none() && !cx.has_listeners() {
            self.detector.expect(Some(self.settings.standard.id()));
        }
        self.pace.rest(self.chip.now());
        cx.wake_worker();
    }

    /// Drives a GPO, or with `None` lets it go. The pins float once none has a user.
    pub(crate) fn set_gpo(
        &mut self,
        cx: &mut Context<'_>,
        line: u32,
        level: Option<bool>,
    ) -> Result {
        let bit = 1u8.checked_shl(line).ok_or(EINVAL)?;
        let gpo = self.settings.gpo;
        let low = gpo.levels().get() & !bit;
        let Some(level) = level else {
            self.gpo_users &= !bit;
            let gpo = gpo.with_enabled(self.gpo_users != 0).try_with_levels(low)?;
            return self.impose(cx, |settings| settings.gpo = gpo);
        };

        let levels = if level { low | bit } else { low };
        self.request(cx, |settings| {
            settings.gpo = gpo.with_enabled(true).try_with_levels(levels)?;
            Ok(())
        })?;
        self.gpo_users |= bit;
        Ok(())
    }

    /// Runtime suspend.
    pub(crate) fn fall_asleep(&mut self, cx: &mut Context<'_>) -> Result {
        self.settings.activity = Activity::Standby;
        if self.stays_on() {
            let settings = self.settings;
            return self.program(cx, &settings).inspect_err(|error| {
                error_ratelimited(cx.device(), fmt!("cannot enter standby: {:?}", error));
            });
        }
        self.switch_off();
        Ok(())
    }

    /// Switches the board off, and keeps the settings.
    pub(crate) fn switch_off(&mut self) {
        if let Some(line) = &mut self.interrupt {
            line.disarm();
        }
        if self.board.is_on() {
            // Supplies may be shared, and stay on. A chip that does not answer is no reason to keep
            // them or the system up.
            let _ = self.chip.apply(&Settings {
                activity: Activity::Standby,
                ..self.settings
            });
            self.board.switch_off();
            self.chip.forget();
        }
    }

    /// Undoes [`Self::switch_off`]. If the chip is in use, that is left to the worker.
    pub(crate) fn switch_on(&mut self, cx: &mut Context<'_>) -> Result {
        if self.watching.is_none() && self.stays_on() {
            let _awake = cx.keep_awake()?;
            let settings = self.settings;
            // Runtime suspend follows, and tries again.
            let _ = self.program(cx, &settings);
        }
        Ok(())
    }
}
