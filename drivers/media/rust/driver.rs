// SPDX-License-Identifier: GPL-2.0

//! What a subdevice driver implements.

use kernel::{error::VTABLE_DEFAULT_ERROR, of, prelude::*, time::Delta};

use crate::{
    controls::Values,
    format::{Format, Fraction, Rect, Size},
    fwnode::BusConfig,
    timings::{Capabilities, Timings},
    Context, Probe, State,
};

/// A set of analog TV standards: `V4L2_STD_*` bits.
pub type StdId = u64;

/// A driver for an I2C subdevice whose only pad is a source, pad 0.
///
/// Every method but [`probe`](Self::probe) runs with the subdevice's lock held, which is also the
/// lock of its controls and of its states, and may sleep. None runs after
/// [`unbind`](Self::unbind). The operation behind a method that is not implemented stays NULL.
#[vtable]
pub trait Driver: Send + Sized + 'static {
    /// What the match table says about a part.
    type IdInfo: 'static;

    /// The device tree match table.
    const OF_ID_TABLE: of::IdTable<Self::IdInfo>;

    /// The entity's `MEDIA_ENT_F_*` function.
    const FUNCTION: u32;

    /// How long after the last [`Awake`](crate::Awake) is dropped
    /// [`runtime_suspend`](Self::runtime_suspend) is called, unless sysfs says otherwise.
    const AUTOSUSPEND_MS: i32 = 1000;

    /// Takes the device's resources, identifies the chip and declares the controls.
    ///
    /// If a later step of binding fails, [`unbind`](Self::unbind) is called as usual.
    fn probe(probe: &mut Probe<'_>, info: &Self::IdInfo) -> Result<Self>;

    /// Runs once, when the controls and the active state exist and nobody can reach them yet.
    fn start(&mut self, _cx: &mut Context<'_>) -> Result {
        Ok(())
    }

    /// The last call. The bus still works; the worker has stopped.
    fn unbind(&mut self, _cx: &mut Context<'_>) {}

    /// One pass of the worker. Returns the time until the next, or `None` to wait for a
    /// [`Waker`](crate::Waker).
    ///
    /// It also runs after probe, after system resume, and when a listener comes or goes, so a pass
    /// can come earlier than asked for.
    fn work(&mut self, _cx: &mut Context<'_>) -> Option<Delta> {
        None
    }

    /// Nobody has needed the chip for a while: put it in its lowest state. After an error the call
    /// is repeated later.
    ///
    /// There is no counterpart. The driver wakes the chip itself, once it holds an
    /// [`Awake`](crate::Awake).
    fn runtime_suspend(&mut self, _cx: &mut Context<'_>) -> Result {
        Ok(())
    }

    /// The system is going to sleep, perhaps in mid-stream. The worker is already paused.
    fn suspend(&mut self, _cx: &mut Context<'_>) -> Result {
        Ok(())
    }

    /// The system has woken, and the chip may have lost its registers. The worker runs next.
    fn resume(&mut self, _cx: &mut Context<'_>) -> Result {
        Ok(())
    }

    /// Applies the new values of a control, or of all the controls of a cluster. After an error
    /// they keep their old values.
    fn set_controls(&mut self, _cx: &mut Context<'_>, _values: &Values<'_>) -> Result {
        Ok(())
    }

    /// Reads a volatile control.
    fn read_control(&mut self, _cx: &mut Context<'_>, _id: u32) -> Result<i32> {
        Err(EINVAL)
    }

    /// Fills in a new state: the active one, or the one that an open file tries formats on.
    fn init_state(&self, state: &State<'_>);

    /// The media bus code with this index, or `None` past the last.
    fn mbus_code(&self, index: usize) -> Option<u32>;

    /// The frame size with this index for a media bus code, or `None` past the last.
    fn frame_size(&self, _state: &State<'_>, _code: u32, _index: usize) -> Option<Size> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Stores the nearest possible format in `state`, from where the caller gets it back. Without
    /// this method the format cannot be changed.
    fn set_format(&mut self, _cx: &mut Context<'_>, _state: &State<'_>, _wanted: Format) -> Result {
        Ok(())
    }

    /// The rectangle for a `V4L2_SEL_TGT_*` target. None can be changed.
    fn selection(&self, _state: &State<'_>, _target: u32) -> Result<Rect> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// The time from one frame to the next, for the receiver. It follows from the source.
    fn frame_interval(&self, _state: &State<'_>) -> Fraction {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// The output bus as it is configured now.
    fn bus_config(&self) -> BusConfig {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// The CSI-2 data type of the stream, on virtual channel 0, or `None` on a parallel bus. The
    /// frame descriptor is made from this and the active format.
    fn csi2_data_type(&self) -> Option<u8> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Prepares the transmitter before the receiver starts. With `manual_lp` the receiver needs the
    /// lanes in LP-11; a transmitter that cannot do that returns `EACCES`.
    fn pre_streamon(&mut self, _cx: &mut Context<'_>, _manual_lp: bool) -> Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Undoes [`pre_streamon`](Self::pre_streamon).
    fn post_streamoff(&mut self, _cx: &mut Context<'_>) -> Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Starts the stream.
    fn enable_stream(&mut self, cx: &mut Context<'_>) -> Result;

    /// Stops the stream. A receiver cannot keep streaming, so an error is logged and the stream
    /// counts as stopped: the driver has to bring the chip into line later.
    fn disable_stream(&mut self, cx: &mut Context<'_>) -> Result;

    /// Selects an input, for a receiver that calls `s_routing`.
    fn set_routing(&mut self, _cx: &mut Context<'_>, _input: u32) -> Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// The `V4L2_IN_ST_*` flags of the present input.
    fn input_status(&mut self, _cx: &mut Context<'_>) -> Result<u32> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Every standard that the chip decodes.
    fn standards(&self) -> StdId {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// The standard that is set.
    fn standard(&self) -> StdId {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Sets the standard.
    fn set_standard(&mut self, _cx: &mut Context<'_>, _standard: StdId) -> Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Detects the standard of the source: none, if there is no signal.
    fn query_standard(&mut self, _cx: &mut Context<'_>) -> Result<StdId> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// The limits on timings.
    fn timings_capabilities(&self) -> Capabilities {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// The listed timings with this index, or `None` past the last.
    fn listed_timings(&self, _index: usize) -> Option<Timings> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// The timings that are set.
    fn timings(&self) -> Timings {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Sets the timings, which come unchecked from the user. The caller gets
    /// [`timings`](Self::timings) back.
    fn set_timings(&mut self, _cx: &mut Context<'_>, _timings: &Timings) -> Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Detects the timings of the source. `found` starts as zeroes and reaches the caller even
    /// after an error, as `ERANGE` requires.
    fn query_timings(&mut self, _cx: &mut Context<'_>, _found: &mut Timings) -> Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Logs the chip's state. The wrappers add the controls.
    fn log_status(&mut self, _cx: &mut Context<'_>) -> Result {
        Ok(())
    }

    /// Reads a one-byte register, with `CONFIG_VIDEO_ADV_DEBUG`.
    fn read_register(&mut self, _cx: &mut Context<'_>, _address: u64) -> Result<u8> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Writes a one-byte register, with `CONFIG_VIDEO_ADV_DEBUG`.
    fn write_register(&mut self, _cx: &mut Context<'_>, _address: u64, _value: u8) -> Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Drives a line of [`Probe::provide_outputs`], or with `None` learns that its user let it go.
    fn set_output(&mut self, _cx: &mut Context<'_>, _line: u32, _level: Option<bool>) -> Result {
        Err(EINVAL)
    }

    /// The level of a line of [`Probe::provide_outputs`].
    fn output(&self, _line: u32) -> bool {
        false
    }
}
