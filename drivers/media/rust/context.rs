// SPDX-License-Identifier: GPL-2.0

//! What a driver can do to its subdevice from within a call.

use kernel::{device::Device, prelude::*, sync::atomic::Relaxed};

use crate::{event, subdev::Locked, Awake, State};

/// The subdevice, with its lock held.
pub struct Context<'a> {
    locked: &'a Locked<'a>,
    pub(crate) in_runtime_suspend: bool,
}

impl<'a> Context<'a> {
    pub(crate) fn new(locked: &'a Locked<'a>) -> Self {
        Self {
            locked,
            in_runtime_suspend: false,
        }
    }

    /// The device, for logging.
    pub fn device(&self) -> &'a Device {
        &self.locked.subdev.device
    }

    /// The state that holds the format which a receiver gets.
    pub fn active_state(&self) -> State<'a> {
        // SAFETY: The subdevice is valid, and its active state, if it has one yet, lives as long
        // and is protected by the lock.
        unsafe { State::new((*self.locked.subdev.as_raw()).active_state, true) }
    }

    /// Whether a file on the subdevice's node has subscribed to source changes or to a read-only
    /// control. The worker runs when that may have changed.
    pub fn has_listeners(&self) -> bool {
        self.locked.subdev.listeners.load(Relaxed) > 0
    }

    /// Raises `V4L2_EVENT_SOURCE_CHANGE`, on the node and at the receiver.
    pub fn source_changed(&mut self) {
        self.locked.notify(event::source_change());
    }

    /// Asks for a pass of the worker after this call.
    pub fn wake_worker(&self) {
        self.locked.subdev.worker.wake();
    }

    /// Resumes the device's power domain and parents, and holds off [`Driver::runtime_suspend`].
    /// Waking the chip itself is then up to the driver. Within that call it fails with `EDEADLK`.
    ///
    /// [`Driver::runtime_suspend`]: crate::Driver::runtime_suspend
    pub fn keep_awake(&self) -> Result<Awake> {
        if self.in_runtime_suspend {
            return Err(EDEADLK);
        }
        Awake::new(self.locked.subdev)
    }

    /// Records a control's new value and tells its subscribers. The driver is not called back.
    /// Like the method below, it ignores a control that was never added.
    pub fn set_control(&mut self, id: u32, value: impl Into<i64>) -> Result {
        self.locked.set_control(id, value.into())
    }

    /// Flags a control as having an effect in the present state, or not.
    pub fn activate_control(&mut self, id: u32, active: bool) {
        self.locked.activate_control(id, active);
    }
}
