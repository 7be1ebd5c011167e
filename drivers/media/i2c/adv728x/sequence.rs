// SPDX-License-Identifier: GPL-2.0

//! Makes the chip match the settings, with the order and the waits of ADI's scripts.
//!
//! [`Chip::apply`] is the only way in. Probe, a control, the start of a stream, resume and the
//! repair after a fault differ only in how much the chip is known to hold already.

mod output;

use crate::{
    detect::Status,
    registers::{Bus, Registers},
    regs::{interrupt::Group, *},
    script,
    settings::{Activity, Settings, Wiring},
    variant::{Input, Signalling},
};
use kernel::{prelude::*, time::Delta};

/// The manual asks for 5 ms, the scripts for 10.
const RESET_TIME: Delta = Delta::from_millis(10);
const COMMON_MODE_CLAMP_TIME: Delta = Delta::from_millis(25);

/// How far the chip is known to match the shadows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Trust {
    /// It has to be reset.
    None,
    /// A transfer failed, perhaps because the chip lost power.
    Doubtful,
    Full,
}

/// Why a chip that answers was not accepted: a register that held the wrong value.
#[derive(Clone, Copy)]
pub(crate) struct Mismatch {
    pub(crate) register: u8,
    pub(crate) value: u8,
    pub(crate) expected: u8,
}

/// The chip, and what is known of its state.
pub(crate) struct Chip<B> {
    pub(crate) registers: Registers<B>,
    pub(crate) wiring: Wiring,
    trust: Trust,
    /// The input whose whole sequence has run.
    routed: Option<Input>,
    running: bool,
    sending: bool,
    /// The CSI-2 transmitter is on, with its lanes in LP-11 unless it is sending.
    lanes_awake: bool,
    /// The lanes are under manual control, which keeps them from high speed.
    lanes_held: bool,
    selected: Option<VideoSelect>,
    /// Reset values that are not published, read from the chip before they are overwritten.
    single_rate: Option<u8>,
    polarity: Option<Polarity>,
    /// The silicon revision. It does not tell the parts apart.
    pub(crate) ident: u8,
    pub(crate) mismatch: Option<Mismatch>,
    /// When the driver last did something that may cost the decoder its lock.
    pub(crate) disturbed_at: Option<Delta>,
    /// The chip was found to have lost its registers.
    pub(crate) browned_out: bool,
}

impl<B: Bus> Chip<B> {
    pub(crate) fn new(bus: B, wiring: Wiring) -> Result<Self> {
        Ok(Self {
            registers: Registers::new(bus)?,
            wiring,
            trust: Trust::None,
            routed: None,
            running: false,
            sending: false,
            lanes_awake: false,
            lanes_held: false,
            selected: None,
            single_rate: None,
            polarity: None,
            ident: 0,
            mismatch: None,
            disturbed_at: None,
            browned_out: false,
        })
    }

    pub(crate) fn now(&self) -> Delta {
        self.registers.bus.now()
    }

    pub(crate) fn sleep(&mut self, time: Delta) {
        self.registers.bus.sleep(time);
    }

    /// Whether the chip may differ from the settings last applied.
    pub(crate) fn needs_repair(&self) -> bool {
        self.trust != Trust::Full
    }

    /// Has the next [`Self::apply`] start from a reset.
    pub(crate) fn forget(&mut self) {
        self.trust = Trust::None;
    }

    /// Runs one operation on the chip, and leaves it on the user map.
    pub(crate) fn access<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let result = job(self).and_then(|value| self.registers.rest().map(|()| value));
        if result.is_err() && self.trust == Trust::Full {
            self.trust = Trust::Doubtful;
        }
        result
    }

    /// Makes the chip match `settings`. After a failure, the next call repairs what is left.
    pub(crate) fn apply(&mut self, settings: &Settings) -> Result {
        self.access(|chip| chip.program(settings))?;
        self.trust = Trust::Full;
        Ok(())
    }

    fn program(&mut self, settings: &Settings) -> Result {
        let run = settings.activity != Activity::Standby;
        let stream = settings.activity == Activity::Streaming;
        // Nothing watches a chip that is not streaming, so look before relying on it.
        let starting = (run && !self.running) || (stream && !self.sending);
        if self.trust == Trust::Doubtful || (self.trust == Trust::Full && starting) {
            self.check_registers()?;
        }
        let fresh = self.trust == Trust::None;
        if fresh {
            self.reset()?;
        }

        let goes_on = stream && self.sending;
        if !fresh && !goes_on {
            self.stop_output(settings)?;
        }
        let reroute = self.routed != Some(settings.input);
        // The common-mode clamps need power to do their work.
        if run || fresh || (reroute && settings.input.signalling() == Signalling::Differential) {
            self.set_running(true)?;
        }
        if reroute {
            self.route(settings.input)?;
        }
        self.configure(settings)?;
        self.configure_side_maps(settings)?;
        if fresh {
            self.stop_output(settings)?;
        }
        if settings.lanes_awake() {
            self.wake_lanes()?;
        }
        if stream {
            if !self.sending {
                self.await_frame(settings)?;
            }
            self.start_output()?;
        }
        self.set_running(run)
    }

    /// Looks at a register whose reset value the driver never writes.
    fn check_registers(&mut self) -> Result {
        let found: ExtendedOutput = self.registers.read_one(Map::User, user::EXTENDED_OUTPUT)?;
        if found != self.wiring.extended_output() {
            self.lost_registers();
        }
        Ok(())
    }

    fn lost_registers(&mut self) {
        self.browned_out = true;
        self.forget();
    }

    /// Resets the chip, which powers it down and frees its side addresses.
    pub(crate) fn release(&mut self) -> Result {
        self.forget();
        self.mismatch = None;
        // Most other chips give themselves away here, before anything is written to them.
        let page = self.registers.read_page()?;
        self.expect(PAGE, page, page & PAGE_BITS)?;
        self.registers.rest()?;
        // The chip does not acknowledge this write, so only its effect shows that it arrived.
        let reset = Power::UP.with_reset(true).into();
        let _ = self.registers.strobe(Map::User, user::POWER, reset);
        self.sleep(RESET_TIME);
        self.registers.assume_reset();
        Ok(())
    }

    fn reset(&mut self) -> Result {
        self.release()?;

        // Reading STATUS1 on the way is what lets the lock interrupts start.
        let [power, _, ident] = self.registers.read(Map::User, user::POWER)?;
        self.expect(user::POWER, power, Power::UP.with_down(true).into())?;
        let [output] = self.registers.read(Map::User, user::EXTENDED_OUTPUT)?;
        self.expect(user::EXTENDED_OUTPUT, output, ExtendedOutput::RESET.into())?;
        self.ident = ident;
        self.routed = None;
        self.running = false;
        self.sending = false;
        self.lanes_awake = false;
        self.lanes_held = false;
        Ok(())
    }

    fn expect(&mut self, register: u8, value: u8, expected: u8) -> Result {
        self.mismatch = (value != expected).then_some(Mismatch {
            register,
            value,
            expected,
        });
        self.mismatch.map_or(Ok(()), |_| Err(EIO))
    }

    fn disturb(&mut self) {
        self.disturbed_at = Some(self.now());
    }

    fn set_running(&mut self, on: bool) -> Result {
        let was_running = core::mem::take(&mut self.running);
        let power = Power::UP.with_down(!on).into();
        self.registers.sync(Map::User, &[(user::POWER, power)])?;
        self.running = on;
        if on && !was_running {
            self.disturb();
        }
        Ok(())
    }

    fn reset_clamps(&mut self) -> Result {
        self.disturb();
        self.registers.sync(Map::Hidden, script::CLAMP_RESET)
    }

    fn route(&mut self, input: Input) -> Result {
        let signalling = input.signalling();
        let differential = signalling == Signalling::Differential;
        self.routed = None;

        let registers = &mut self.registers;
        registers.sync(Map::User, script::bias(signalling))?;
        if differential {
            registers.sync(Map::User, &[(user::INSEL, script::PARKING_INPUT)])?;
        } else {
            registers.sync(Map::User, script::SINGLE_ENDED)?;
        }
        registers.sync(Map::User, &[(user::INSEL, input.code())])?;
        if self.wiring.variant.manual_component_mux {
            // Y on AIN3, Pb on AIN4, Pr on AIN2. The selections have no reset value.
            let mux2 = Mux2::from(0x02).with_manual(signalling == Signalling::Component);
            registers.sync(Map::User, &[(user::MUX1, 0x87), (user::MUX2, mux2.into())])?;
        }
        self.reset_clamps()?;
        if differential {
            self.registers.sync(Map::User, script::COMMON_MODE_CLAMP)?;
            self.sleep(COMMON_MODE_CLAMP_TIME);
            self.registers.sync(Map::User, script::DIFFERENTIAL)?;
            self.registers.sync(Map::Hidden, script::DIFFERENTIAL_AGC)?;
            self.disturb();
        } else {
            self.registers.sync(Map::Hidden, script::SINGLE_ENDED_AGC)?;
        }
        self.routed = Some(input);
        Ok(())
    }

    /// Sets the maps of the main address, the user map last.
    fn configure(&mut self, settings: &Settings) -> Result {
        let (wiring, registers) = (&self.wiring, &mut self.registers);
        let fast_lock = settings.fast_lock();
        // A failed transfer may have cut a reset of the clamps short.
        let hidden = [script::CLAMPS_RELEASED, script::fast_switch(fast_lock)];
        registers.sync(Map::Hidden, &hidden)?;
        registers.sync(Map::User2, &settings.picture.user2_map(fast_lock))?;

        let diagnostics = wiring.diagnostics();
        if wiring.interrupt || diagnostics != Shorts::NONE {
            let config = (interrupt::CONFIG, interrupt::CONFIG_HELD_LOW);
            registers.sync(Map::Interrupt, &[config])?;
        }
        if wiring.interrupt {
            let masks = [interrupt::LOCK, interrupt::STANDARD].map(|g| (g.mask, g.bits));
            registers.sync(Map::Interrupt, &masks)?;
        }
        if diagnostics != Shorts::NONE {
            let mask = (interrupt::DIAG.mask, diagnostics.into());
            registers.sync(Map::Interrupt, &[mask])?;
        }

        let select = settings.video_select()?;
        let reselect = self.selected.take() != Some(select);
        let output = if wiring.variant.csi2 {
            Output::CSI2
        } else {
            Output::PARALLEL.with_tristate(!self.sending)
        };
        let crystal = Crystal::BASE.with_oscillator(wiring.oscillator);
        registers.sync(Map::User, script::COMMON)?;
        registers.sync(
            Map::User,
            &[
                (user::SHAPING, settings.shaping()),
                (user::VIDEO_SELECT, select.into()),
                (user::OUTPUT, output.into()),
                (user::EXTENDED_OUTPUT, wiring.extended_output().into()),
                (user::CRYSTAL, crystal.into()),
            ],
        )?;
        self.selected = Some(select);
        if reselect {
            self.disturb();
        }
        self.configure_pins(settings.gpo)?;
        self.registers.sync(Map::User, &settings.picture.user_map())
    }

    fn configure_pins(&mut self, gpo: Gpo) -> Result {
        let (wiring, registers) = (&self.wiring, &mut self.registers);
        if wiring.variant.gpos {
            registers.sync(Map::User, &[(user::GPO, gpo.into())])?;
        }
        if wiring.variant.diagnostics {
            let [diag1, diag2] = wiring.slicers.map(u8::from);
            registers.sync(Map::User, &[(user::DIAG1, diag1), (user::DIAG2, diag2)])?;
        }
        if !wiring.variant.csi2 {
            registers.sync(Map::User, &[(user::DRIVE, wiring.drive.into())])?;
        }
        if wiring.inverted_clock {
            // The manual gives two reset values for the other bits.
            let polarity = match self.polarity {
                Some(polarity) => polarity,
                None => registers.read_one(Map::User, user::POLARITY)?,
            };
            self.polarity = Some(polarity);
            let inverted = polarity.with_normal_clock(false).into();
            registers.sync(Map::User, &[(user::POLARITY, inverted)])?;
        }
        Ok(())
    }

    fn configure_side_maps(&mut self, settings: &Settings) -> Result {
        let (wiring, registers) = (&self.wiring, &mut self.registers);
        let mut addresses = wiring.side_addresses();
        match (addresses.next(), addresses.next()) {
            (Some(vpp), Some(csi)) => registers.sync(Map::User, &[vpp, csi])?,
            (only, _) => registers.sync(Map::User, only.as_slice())?,
        }
        if wiring.variant.deinterlacer {
            registers.sync(Map::Vpp, script::deinterlacer(settings.deinterlaced))?;
        }
        if !wiring.variant.csi2 {
            return Ok(());
        }

        registers.sync(Map::Csi, &script::lane_timing(settings.deinterlaced))?;
        registers.sync(Map::Csi, script::DPHY_UP)?;
        let (register, double_rate) = script::DOUBLE_RATE;
        if settings.deinterlaced {
            if self.single_rate.is_none() {
                self.single_rate = Some(registers.read_one(Map::Csi, register)?);
            }
            registers.sync(Map::Csi, &[(register, double_rate)])?;
        } else if let Some(single_rate) = self.single_rate {
            registers.sync(Map::Csi, &[(register, single_rate)])?;
        }
        Ok(())
    }

    /// Reads the status of a running chip. It fails if the chip has lost its registers.
    pub(crate) fn read_status(&mut self) -> Result<Status> {
        let [power, first, _, second, third] = self.registers.read(Map::User, user::POWER)?;
        if Power::from(power).down() {
            self.lost_registers();
            return Err(EIO);
        }
        Ok(Status {
            first: first.into(),
            second: second.into(),
            third: third.into(),
        })
    }

    /// Reads and clears the latched bits of `group`.
    fn take_interrupts(&mut self, group: Group) -> Result<u8> {
        let [status] = self.registers.read(Map::Interrupt, group.status)?;
        let pending = status & group.bits;
        if pending != 0 {
            self.registers
                .strobe(Map::Interrupt, group.clear, pending)?;
        }
        Ok(pending)
    }

    /// Releases INTRQ from the interrupts that concern the signal. The status tells the rest.
    pub(crate) fn clear_signal_interrupts(&mut self) -> Result {
        self.take_interrupts(interrupt::LOCK)?;
        self.take_interrupts(interrupt::STANDARD).map(drop)
    }

    /// The DIAG pins that were above their level since the last call.
    pub(crate) fn take_shorts(&mut self) -> Result<Shorts> {
        if self.wiring.diagnostics() == Shorts::NONE {
            return Ok(Shorts::NONE);
        }
        self.take_interrupts(interrupt::DIAG).map(Shorts::from)
    }

    /// The gain that a running chip applies: [`user::LUMA_GAIN`] or [`user::CHROMA_GAIN`].
    pub(crate) fn read_gain(&mut self, register: u8) -> Result<u16> {
        let bytes = self.registers.read(Map::User, register)?;
        Ok(Gain::from(u16::from_be_bytes(bytes)).value().get())
    }
}
