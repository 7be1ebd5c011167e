// SPDX-License-Identifier: GPL-2.0

//! Starting and stopping the output.

use super::Chip;
use crate::{
    detect::{BLIND_TIME, LOCK_POLL, LOCK_TIMEOUT},
    picture::Pattern,
    registers::{Bus, Registers},
    regs::*,
    settings::{Lanes, Settings},
};
use kernel::{prelude::*, time::Delta};

/// Between the D-PHY's power-up and the transmitter's.
const DPHY_TIME: Delta = Delta::from_millis(1);
/// D-PHY's T-WAKEUP, for which a lane that leaves the ultra-low power state has to say so.
const LANE_WAKEUP_TIME: Delta = Delta::from_millis(1);
/// Short enough for the output to start within the vertical blanking.
const FIELD_POLL: Delta = Delta::from_micros(250);
/// Colour locks within 60 lines or so. After this many frames the source is taken to have none.
const COLOR_LOCK_FRAMES: u32 = 2;

impl<B: Bus> Chip<B> {
    fn drive_pixel_bus(&mut self, on: bool) -> Result {
        let bus = Output::PARALLEL.with_tristate(!on).into();
        let clock = ClockOutput::RESET.with_tristate(!on).into();
        let writes = [(user::OUTPUT, bus), (user::CLOCK_OUTPUT, clock)];
        self.registers.sync(Map::User, &writes)
    }

    fn set_csi(&mut self, register: u8, value: u8) -> Result {
        self.registers.sync(Map::Csi, &[(register, value)])
    }

    fn release_lanes(&mut self) -> Result {
        self.lanes_held = false;
        self.set_csi(csi::ESCAPE, csi::ESCAPE_RESET)
    }

    pub(super) fn stop_output(&mut self, settings: &Settings) -> Result {
        self.sending = false;
        if !self.wiring.variant.csi2 {
            return self.drive_pixel_bus(false);
        }

        if !settings.lanes_awake() {
            self.lanes_awake = false;
            self.set_csi(csi::TRANSMITTER, csi::TRANSMITTER_OFF)?;
        }
        if settings.lanes == Lanes::Automatic {
            return self.release_lanes();
        }
        if !self.lanes_held {
            for step in csi::ESCAPE_HOLD {
                self.set_csi(csi::ESCAPE, step)?;
            }
            self.lanes_held = true;
        }
        Ok(())
    }

    /// Takes held lanes to LP-11.
    pub(super) fn wake_lanes(&mut self) -> Result {
        if !self.lanes_awake {
            self.sleep(DPHY_TIME);
            self.set_csi(csi::TRANSMITTER, csi::TRANSMITTER_ON)?;
            self.sleep(LANE_WAKEUP_TIME);
            self.lanes_awake = true;
        }
        Ok(())
    }

    pub(super) fn start_output(&mut self) -> Result {
        if self.wiring.variant.csi2 {
            self.set_csi(csi::TRANSMITTER, csi::TRANSMITTER_ON)?;
            self.release_lanes()?;
        } else {
            self.drive_pixel_bus(true)?;
        }
        self.sending = true;
        Ok(())
    }

    /// Resets the clamps, and returns as a frame begins that is locked if it is ever going to be.
    ///
    /// Fields have the wrong length until luma and colour are locked. Everything that needs the
    /// interrupt map is done in one visit; from then on, frames are counted by the clock.
    pub(super) fn await_frame(&mut self, settings: &Settings) -> Result {
        self.reset_clamps()?;
        self.sleep(BLIND_TIME.max(DPHY_TIME));

        let live = settings.picture.pattern == Pattern::Off;
        let deadline = self.now() + LOCK_TIMEOUT;
        let locked = live
            && self.poll(deadline, LOCK_POLL, |registers| {
                let lock: RawLock = registers.read_one(Map::Interrupt, interrupt::RAW_LOCK)?;
                Ok(lock.line() && lock.field())
            })?;

        let field = settings.standard.rate().field_period();
        let even = |registers: &mut Registers<B>| {
            registers
                .read_one(Map::Interrupt, interrupt::RAW_FIELD)
                .map(RawField::even)
        };
        let was_even = even(&mut self.registers)?;
        self.poll(self.now() + field * 2, FIELD_POLL, |registers| {
            Ok(even(registers)? != was_even)
        })?;
        let mut frame_start = self.now();
        if !was_even && !settings.deinterlaced {
            frame_start += field;
        }
        self.registers.rest()?;

        let frame = if settings.deinterlaced {
            field
        } else {
            field * 2
        };
        let mut colorless_frames = 0;
        loop {
            self.registers.bus.sleep_until(frame_start);
            if !locked {
                return Ok(());
            }
            let status = self.read_status()?;
            if status.first.in_lock() {
                colorless_frames += 1;
                let no_subcarrier = !settings.has_subcarrier();
                if status.first.color_lock()
                    || no_subcarrier
                    || colorless_frames > COLOR_LOCK_FRAMES
                {
                    return Ok(());
                }
            }
            if frame_start > deadline {
                return Ok(());
            }
            frame_start += frame;
        }
    }

    /// Whether `ready` came true by `deadline`.
    fn poll(
        &mut self,
        deadline: Delta,
        period: Delta,
        mut ready: impl FnMut(&mut Registers<B>) -> Result<bool>,
    ) -> Result<bool> {
        while !ready(&mut self.registers)? {
            if self.now() >= deadline {
                return Ok(false);
            }
            self.sleep(period);
        }
        Ok(true)
    }
}
