// SPDX-License-Identifier: GPL-2.0

//! The device node, which can outlive the binding of the subdevice and of its receiver.
//!
//! The V4L2 core leaves five gaps when a subdevice is unregistered, and this file closes them:
//!
//! - `open()` and the control ioctls follow `sd->v4l2_dev`, which unregistering clears without
//!   waiting for them.
//! - The core writes to the subdevice after `internal_ops->release`, so that cannot free it.
//! - While a file is open on the old node, a receiver that binds again gets no new one.
//! - `sd->devnode` is set before the node can take events.
//! - The last close takes the node out of the media graph without the graph's lock.

use core::ptr;

use kernel::{
    error::from_result,
    prelude::*,
    sync::Arc,
    time::{delay::fsleep, Delta},
};

use crate::{
    bindings::{self, base},
    subdev::{raw_mutex, Locked, Subdev},
};

/// What is known of the receiver and of the node that it made.
///
/// # Invariants
///
/// `device` is NULL, or a node on which `files` files are open, each of which keeps it alive.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    has_receiver: bool,
    device: *mut bindings::video_device,
    files: u32,
}

impl Node {
    pub(crate) const DETACHED: Self = Self {
        has_receiver: false,
        device: ptr::null_mut(),
        files: 0,
    };
}

impl Locked<'_> {
    /// Sends `event` to the node's subscribers and to the receiver.
    pub(crate) fn notify(&self, mut event: bindings::v4l2_event) {
        let node = self.node().get();
        if node.has_receiver {
            // SAFETY: `node.device` is NULL, which is accepted, or alive. The core clears
            // `sd->v4l2_dev` only after `unregistered()`, which needs the lock that is held here.
            unsafe {
                bindings::v4l2_event_queue(node.device, &event);
                bindings::v4l2_rust_subdev_notify_event(self.subdev.as_raw(), &mut event);
            }
        }
    }
}

/// Finds the subdevice that a file is open on.
///
/// # Safety
///
/// `fh` must belong to a node of a [`Subdev`], and stay open for `'a`.
pub(crate) unsafe fn subdev_of<'a>(fh: *mut bindings::v4l2_fh) -> &'a Subdev {
    // SAFETY: A subdevice node's driver data is the subdevice. That is kept alive by its
    // registration at first, and from `unregistered()` on by the node's own reference.
    unsafe { Subdev::from_raw((*(*fh).vdev).dev.driver_data.cast()) }
}

/// # Safety
///
/// Only for `v4l2_subdev_internal_ops` of a [`Subdev`].
pub(crate) unsafe extern "C" fn registered(sd: *mut bindings::v4l2_subdev) -> c_int {
    // SAFETY: By the safety requirements.
    let locked = unsafe { Subdev::from_raw(sd) }.lock();
    locked.node().set(Node {
        has_receiver: true,
        ..Node::DETACHED
    });
    0
}

/// # Safety
///
/// Only for `v4l2_subdev_internal_ops` of a [`Subdev`].
pub(crate) unsafe extern "C" fn open(
    sd: *mut bindings::v4l2_subdev,
    fh: *mut bindings::v4l2_subdev_fh,
) -> c_int {
    // SAFETY: By the safety requirements; the core has initialised `fh`.
    let (subdev, device) = unsafe { (Subdev::from_raw(sd), (*fh).vfh.vdev) };

    from_result(|| {
        let locked = subdev.lock();
        let node = locked.node().get();
        if !node.has_receiver {
            return Err(ENODEV);
        }

        // SAFETY: The file keeps `device` alive. The fields are written only by the first `open()`,
        // so before any ioctl reads them. The lock lives as long as the node does, and each file
        // keeps the filter's module loaded.
        unsafe {
            if (*device).lock.is_null() {
                (*device).lock = raw_mutex(&subdev.ioctl_lock);
                bindings::v4l2_rust_node_filter_ioctls(device);
            }
        }

        // INVARIANT: `unregistered()` outwaits every `open()` of an older node, so all the files
        // that are counted are on `device`.
        locked.node().set(Node {
            device,
            files: node.files + 1,
            ..node
        });
        Ok(0)
    })
}

/// # Safety
///
/// Only for `v4l2_subdev_internal_ops` of a [`Subdev`].
pub(crate) unsafe extern "C" fn close(
    sd: *mut bindings::v4l2_subdev,
    fh: *mut bindings::v4l2_subdev_fh,
) -> c_int {
    // SAFETY: By the safety requirements; `fh` is still open.
    let (subdev, device) = unsafe { (Subdev::from_raw(sd), (*fh).vfh.vdev) };

    let locked = subdev.lock();
    let mut node = locked.node().get();
    if node.device == device {
        node.files -= 1;
        if node.files == 0 {
            node.device = ptr::null_mut();
        }
        locked.node().set(node);
    }
    0
}

/// Takes the node from the core and shuts it, while `sd->v4l2_dev` is still valid.
///
/// # Safety
///
/// Only for `v4l2_subdev_internal_ops` of a [`Subdev`].
pub(crate) unsafe extern "C" fn unregistered(sd: *mut bindings::v4l2_subdev) {
    // SAFETY: By the safety requirements.
    let subdev = unsafe { Subdev::from_raw(sd) };

    {
        let locked = subdev.lock();
        locked.node().set(Node {
            has_receiver: false,
            ..locked.node().get()
        });
    }

    // SAFETY: Besides this call, only the receiver's own registering of nodes uses `devnode`. With
    // NULL there, the core finishes with the subdevice at once and not at the last close.
    let device = unsafe { ptr::replace(&raw mut (*sd).devnode, ptr::null_mut()) };
    if !device.is_null() {
        // `release()` drops this reference.
        let _ = subdev.to_arc().into_raw();

        // SAFETY: The node is registered, so it has a reference and `release` is not being read.
        // Another reference keeps it alive until the end of this block, and the receiver's devices
        // outlast this call.
        unsafe {
            (*device).release = Some(release);
            base::get_device(&raw mut (*device).dev);
            bindings::video_unregister_device(device);
            wait_for_opens(subdev, device);
            // An ioctl checks under this lock that the node is registered.
            drop(subdev.ioctl_lock.lock());
            // Nothing else ends a blocking `VIDIOC_DQEVENT`, and no new one can begin now.
            bindings::v4l2_event_queue(device, &crate::event::source_change());
            bindings::v4l2_rust_node_leave_graph(device);
            base::put_device(&raw mut (*device).dev);
        }
    }

    subdev.lock().node().set(Node::DETACHED);
}

/// Waits until no task is between taking a reference to `device` and reaching [`open`].
///
/// # Safety
///
/// `device` must be the unregistered node of `subdev`, and the caller must hold one reference.
unsafe fn wait_for_opens(subdev: &Subdev, device: *mut bindings::video_device) {
    // Each file holds one reference from the start of its opening to the end of its closing, and
    // unregistering stops new ones. Others, such as a class iterator, hold theirs briefly.
    loop {
        let locked = subdev.lock();
        // SAFETY: The caller's reference keeps `device` alive.
        let references = unsafe { bindings::v4l2_rust_node_references(device) };
        if references <= locked.node().get().files + 1 {
            return;
        }
        drop(locked);
        fsleep(Delta::from_millis(1));
    }
}

/// # Safety
///
/// Only for a node that [`unregistered`] took over, when its last reference is gone.
unsafe extern "C" fn release(device: *mut bindings::video_device) {
    // SAFETY: `unregistered()` left a reference to the subdevice in the node's driver data. The
    // core allocated the node as `video_device_alloc()` does, and has finished with it.
    unsafe {
        let subdev = Subdev::from_raw((*device).dev.driver_data.cast());
        bindings::video_device_release(device);
        drop(Arc::from_raw(ptr::from_ref(subdev)));
    }
}
