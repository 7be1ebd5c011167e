// SPDX-License-Identifier: GPL-2.0

//! The operation tables of a subdevice, and the two ways in which an operation enters the driver.
//!
//! Each `unsafe extern "C"` function in the modules below has the same safety requirement: it is
//! called through these tables, on a [`Subdev`] whose driver type is `T`, with the arguments that
//! `v4l2_subdev_call()` promises.

#![allow(clippy::missing_safety_doc)]

mod general;
mod pad;
mod video;

use core::marker::PhantomData;

use kernel::{error::from_result, prelude::*};

use crate::{
    bindings::{self, empty_table, v4l2_subdev, v4l2_subdev_state},
    event, node,
    subdev::Subdev,
    Context, Driver, State,
};

/// The operation, if the driver has the method behind it.
macro_rules! op_if {
    ($implemented:expr, $op:expr) => {
        if $implemented {
            Some($op)
        } else {
            None
        }
    };
}

pub(crate) struct Tables<T>(PhantomData<T>);

impl<T: Driver> Tables<T> {
    pub(crate) const SUBDEV: &'static bindings::v4l2_subdev_ops = &bindings::v4l2_subdev_ops {
        core: &Self::CORE,
        video: &Self::VIDEO,
        pad: &Self::PAD,
        // SAFETY: It is a table of pointers.
        ..unsafe { empty_table() }
    };

    pub(crate) const INTERNAL: &'static bindings::v4l2_subdev_internal_ops =
        &bindings::v4l2_subdev_internal_ops {
            init_state: Some(pad::init_state::<T>),
            registered: Some(node::registered),
            unregistered: Some(node::unregistered),
            open: Some(node::open),
            close: Some(node::close),
            release: None,
        };

    const CORE: bindings::v4l2_subdev_core_ops = bindings::v4l2_subdev_core_ops {
        log_status: Some(general::log_status::<T>),
        subscribe_event: Some(event::subscribe::<T>),
        #[cfg(CONFIG_VIDEO_ADV_DEBUG)]
        g_register: op_if!(T::HAS_READ_REGISTER, general::g_register::<T>),
        #[cfg(CONFIG_VIDEO_ADV_DEBUG)]
        s_register: op_if!(T::HAS_WRITE_REGISTER, general::s_register::<T>),
        // SAFETY: It is a table of operations.
        ..unsafe { empty_table() }
    };

    const VIDEO: bindings::v4l2_subdev_video_ops = bindings::v4l2_subdev_video_ops {
        s_stream: Some(bindings::v4l2_subdev_s_stream_helper),
        pre_streamon: op_if!(T::HAS_PRE_STREAMON, video::pre_streamon::<T>),
        post_streamoff: op_if!(T::HAS_POST_STREAMOFF, video::post_streamoff::<T>),
        s_routing: op_if!(T::HAS_SET_ROUTING, video::s_routing::<T>),
        g_input_status: op_if!(T::HAS_INPUT_STATUS, video::g_input_status::<T>),
        g_tvnorms: op_if!(T::HAS_STANDARDS, video::g_tvnorms::<T>),
        g_std: op_if!(T::HAS_STANDARD, video::g_std::<T>),
        s_std: op_if!(T::HAS_SET_STANDARD, video::s_std::<T>),
        querystd: op_if!(T::HAS_QUERY_STANDARD, video::querystd::<T>),
        // SAFETY: It is a table of operations.
        ..unsafe { empty_table() }
    };

    const PAD: bindings::v4l2_subdev_pad_ops = bindings::v4l2_subdev_pad_ops {
        enum_mbus_code: Some(pad::enum_mbus_code::<T>),
        enum_frame_size: op_if!(T::HAS_FRAME_SIZE, pad::enum_frame_size::<T>),
        get_fmt: Some(pad::get_fmt::<T>),
        set_fmt: Some(pad::set_fmt::<T>),
        get_selection: op_if!(T::HAS_SELECTION, pad::get_selection::<T>),
        set_selection: op_if!(T::HAS_SELECTION, pad::set_selection::<T>),
        get_frame_interval: op_if!(T::HAS_FRAME_INTERVAL, pad::get_frame_interval::<T>),
        get_mbus_config: op_if!(T::HAS_BUS_CONFIG, pad::get_mbus_config::<T>),
        get_frame_desc: op_if!(T::HAS_CSI2_DATA_TYPE, pad::get_frame_desc::<T>),
        dv_timings_cap: op_if!(T::HAS_TIMINGS_CAPABILITIES, pad::dv_timings_cap::<T>),
        enum_dv_timings: op_if!(T::HAS_LISTED_TIMINGS, pad::enum_dv_timings::<T>),
        g_dv_timings: op_if!(T::HAS_TIMINGS, pad::g_dv_timings::<T>),
        s_dv_timings: op_if!(T::HAS_SET_TIMINGS, pad::s_dv_timings::<T>),
        query_dv_timings: op_if!(T::HAS_QUERY_TIMINGS, pad::query_dv_timings::<T>),
        enable_streams: Some(pad::enable_streams::<T>),
        disable_streams: Some(pad::disable_streams::<T>),
        // SAFETY: It is a table of operations.
        ..unsafe { empty_table() }
    };
}

/// Runs an operation that the core calls without the lock.
///
/// # Safety
///
/// `sd` must be the argument of an operation for `T`.
unsafe fn enter<T: Driver>(
    sd: *mut v4l2_subdev,
    f: impl FnOnce(&mut T, &mut Context<'_>) -> Result,
) -> c_int {
    // SAFETY: By the safety requirements.
    from_result(|| unsafe { Subdev::from_raw(sd).lock().call(f) }.map(|()| 0))
}

/// Runs an operation that is given a state.
///
/// A state that the core allocated has our lock, and the caller holds it. A receiver may also pass
/// none, meaning the active one, or one that it made up on its stack; then nobody holds it.
///
/// # Safety
///
/// `sd` and `state` must be the arguments of an operation for `T`.
unsafe fn enter_with_state<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
    which: u32,
    f: impl FnOnce(&mut T, &mut Context<'_>, &State<'_>) -> Result,
) -> c_int {
    // SAFETY: By the safety requirements and the rule above. A made-up state is its caller's alone.
    from_result(|| unsafe {
        let subdev = Subdev::from_raw(sd);
        let locked = if !state.is_null() && (*state).lock == subdev.raw_lock() {
            subdev.assume_locked()
        } else {
            subdev.lock()
        };

        locked.call(|driver, cx| {
            let state = match which {
                bindings::V4L2_SUBDEV_FORMAT_ACTIVE => cx.active_state(),
                _ => State::new(state, false),
            };
            f(driver, cx, &state)
        })?;
        Ok(0)
    })
}
