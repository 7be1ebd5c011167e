// SPDX-License-Identifier: GPL-2.0

//! Event subscriptions, counted so that a driver watches its chip only while somebody listens.

use kernel::{prelude::*, sync::atomic::Relaxed};

use crate::{bindings, node::subdev_of, subdev::Subdev, Driver};

pub(crate) fn source_change() -> bindings::v4l2_event {
    let mut event = bindings::v4l2_event {
        type_: bindings::V4L2_EVENT_SOURCE_CHANGE,
        ..Default::default()
    };
    event.u.src_change.changes = bindings::V4L2_EVENT_SRC_CH_RESOLUTION;
    event
}

/// All source changes carry the same flag, so there is nothing to merge.
static SOURCE_CHANGE: bindings::v4l2_subscribed_event_ops = bindings::v4l2_subscribed_event_ops {
    add: Some(add),
    del: Some(del),
    replace: None,
    merge: None,
};

/// The control framework's own handling, and counting.
static STATUS_CONTROL: bindings::v4l2_subscribed_event_ops = bindings::v4l2_subscribed_event_ops {
    add: Some(add),
    del: Some(del),
    replace: Some(bindings::v4l2_ctrl_replace),
    merge: Some(bindings::v4l2_ctrl_merge),
};

fn count(subdev: &Subdev, change: i32) {
    subdev.listeners.add(change, Relaxed);
    subdev.worker.wake();
}

/// # Safety
///
/// Only for a subscription on a node of a [`Subdev`].
unsafe extern "C" fn add(event: *mut bindings::v4l2_subscribed_event, queue: c_uint) -> c_int {
    // SAFETY: The core passes a valid subscription of an open file, and gives the control
    // framework's function the same arguments.
    unsafe {
        if let (bindings::V4L2_EVENT_CTRL, Some(add)) =
            ((*event).type_, bindings::v4l2_ctrl_sub_ev_ops.add)
        {
            let error = add(event, queue);
            if error != 0 {
                return error;
            }
        }
        count(subdev_of((*event).fh), 1);
    }
    0
}

/// # Safety
///
/// Only for a subscription that [`add`] accepted.
unsafe extern "C" fn del(event: *mut bindings::v4l2_subscribed_event) {
    // SAFETY: As in `add()`; a closing file still has its node.
    unsafe {
        if let (bindings::V4L2_EVENT_CTRL, Some(del)) =
            ((*event).type_, bindings::v4l2_ctrl_sub_ev_ops.del)
        {
            del(event);
        }
        count(subdev_of((*event).fh), -1);
    }
}

/// # Safety
///
/// Only for `v4l2_subdev_core_ops` of a [`Subdev`].
pub(crate) unsafe extern "C" fn subscribe<T: Driver>(
    sd: *mut bindings::v4l2_subdev,
    fh: *mut bindings::v4l2_fh,
    wanted: *mut bindings::v4l2_event_subscription,
) -> c_int {
    // SAFETY: The core passes valid pointers. `add()` and `del()` are used only if `fh` is on a
    // subdevice node, which is then ours; a receiver may pass a file of its own video node.
    unsafe {
        let subdev = Subdev::from_raw(sd);
        let is_ours = (*(*fh).vdev).vfl_type == bindings::VFL_TYPE_SUBDEV
            && (*(*fh).vdev).dev.driver_data == sd.cast();

        match (*wanted).type_ {
            bindings::V4L2_EVENT_SOURCE_CHANGE if T::HAS_QUERY_STANDARD || T::HAS_QUERY_TIMINGS => {
                if is_ours {
                    bindings::v4l2_event_subscribe(fh, wanted, 0, &SOURCE_CHANGE)
                } else {
                    bindings::v4l2_src_change_event_subscribe(fh, wanted)
                }
            }
            bindings::V4L2_EVENT_CTRL if is_ours && subdev.lock().is_status((*wanted).id) => {
                bindings::v4l2_event_subscribe(fh, wanted, 0, &STATUS_CONTROL)
            }
            _ => bindings::v4l2_ctrl_subscribe_event(fh, wanted),
        }
    }
}
