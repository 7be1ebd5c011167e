// SPDX-License-Identifier: GPL-2.0

//! `struct v4l2_subdev_pad_ops`. The core has checked that the pad and the stream are 0.

use kernel::prelude::*;

use super::{enter, enter_with_state, video::get};
use crate::{
    bindings::{self, v4l2_dv_timings, v4l2_subdev, v4l2_subdev_state},
    log::error_ratelimited,
    timings::Timings,
    Driver,
};

const TRY: u32 = bindings::V4L2_SUBDEV_FORMAT_TRY;
const ACTIVE: u32 = bindings::V4L2_SUBDEV_FORMAT_ACTIVE;

pub(super) unsafe extern "C" fn init_state<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
) -> c_int {
    // SAFETY: `sd` is ours. `TRY` makes the driver fill in `state`, whichever that will be.
    unsafe {
        enter_with_state(sd, state, TRY, |driver: &mut T, _, state| {
            driver.init_state(state);
            Ok(())
        })
    }
}

pub(super) unsafe extern "C" fn enum_mbus_code<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
    entry: *mut bindings::v4l2_subdev_mbus_code_enum,
) -> c_int {
    // SAFETY: `sd` is ours, and `entry` is valid and the caller's alone.
    unsafe {
        let entry = &mut *entry;
        enter_with_state(sd, state, entry.which, |driver: &mut T, _, _| {
            entry.code = driver.mbus_code(entry.index as usize).ok_or(EINVAL)?;
            entry.flags = 0;
            Ok(())
        })
    }
}

pub(super) unsafe extern "C" fn enum_frame_size<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
    entry: *mut bindings::v4l2_subdev_frame_size_enum,
) -> c_int {
    // SAFETY: `sd` is ours, and `entry` is valid and the caller's alone.
    unsafe {
        let entry = &mut *entry;
        enter_with_state(sd, state, entry.which, |driver: &mut T, _, state| {
            let size = driver.frame_size(state, entry.code, entry.index as usize);
            let size = size.ok_or(EINVAL)?;
            (entry.min_width, entry.max_width) = (size.width, size.width);
            (entry.min_height, entry.max_height) = (size.height, size.height);
            Ok(())
        })
    }
}

pub(super) unsafe extern "C" fn get_fmt<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
    format: *mut bindings::v4l2_subdev_format,
) -> c_int {
    // SAFETY: `sd` is ours, and `format` is valid and the caller's alone.
    unsafe {
        let format = &mut *format;
        enter_with_state(sd, state, format.which, |_: &mut T, _, state| {
            format.format = state.format().into();
            Ok(())
        })
    }
}

pub(super) unsafe extern "C" fn set_fmt<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
    format: *mut bindings::v4l2_subdev_format,
) -> c_int {
    // SAFETY: `sd` is ours, and `format` is valid and the caller's alone.
    unsafe {
        let format = &mut *format;
        enter_with_state(sd, state, format.which, |driver: &mut T, cx, state| {
            driver.set_format(cx, state, format.format.into())?;
            format.format = state.format().into();
            Ok(())
        })
    }
}

pub(super) unsafe extern "C" fn get_selection<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
    selection: *mut bindings::v4l2_subdev_selection,
) -> c_int {
    // SAFETY: `sd` is ours, and `selection` is valid and the caller's alone.
    unsafe {
        let selection = &mut *selection;
        enter_with_state(sd, state, selection.which, |driver: &mut T, _, state| {
            let rect = driver.selection(state, selection.target)?;
            selection.r = bindings::v4l2_rect {
                left: rect.left,
                top: rect.top,
                width: rect.size.width,
                height: rect.size.height,
            };
            Ok(())
        })
    }
}

/// The crop rectangle is fixed, so any request is adjusted to it.
pub(super) unsafe extern "C" fn set_selection<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
    selection: *mut bindings::v4l2_subdev_selection,
) -> c_int {
    // SAFETY: The arguments are those of an operation of the same kind.
    unsafe {
        match (*selection).target {
            bindings::V4L2_SEL_TGT_CROP => get_selection::<T>(sd, state, selection),
            _ => EINVAL.to_errno(),
        }
    }
}

pub(super) unsafe extern "C" fn get_frame_interval<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
    interval: *mut bindings::v4l2_subdev_frame_interval,
) -> c_int {
    // SAFETY: `sd` is ours, and `interval` is valid and the caller's alone.
    unsafe {
        let interval = &mut *interval;
        enter_with_state(sd, state, interval.which, |driver: &mut T, _, state| {
            interval.interval = driver.frame_interval(state).into();
            Ok(())
        })
    }
}

pub(super) unsafe extern "C" fn get_mbus_config<T: Driver>(
    sd: *mut v4l2_subdev,
    _pad: c_uint,
    config: *mut bindings::v4l2_mbus_config,
) -> c_int {
    // SAFETY: `sd` is ours, and `config` is valid.
    unsafe {
        get(sd, config, |driver: &mut T, _| {
            Ok(driver.bus_config().into())
        })
    }
}

pub(super) unsafe extern "C" fn get_frame_desc<T: Driver>(
    sd: *mut v4l2_subdev,
    _pad: c_uint,
    descriptor: *mut bindings::v4l2_mbus_frame_desc,
) -> c_int {
    // SAFETY: `sd` is ours, and `descriptor` is valid, zeroed and the caller's alone.
    unsafe {
        let descriptor = &mut *descriptor;
        enter(sd, |driver: &mut T, cx| {
            let entry = &mut descriptor.entry[0];
            entry.pixelcode = cx.active_state().format().code;
            descriptor.num_entries = 1;
            descriptor.type_ = match driver.csi2_data_type() {
                Some(data_type) => {
                    entry.bus.csi2.dt = data_type;
                    bindings::V4L2_MBUS_FRAME_DESC_TYPE_CSI2
                }
                None => bindings::V4L2_MBUS_FRAME_DESC_TYPE_PARALLEL,
            };
            Ok(())
        })
    }
}

pub(super) unsafe extern "C" fn dv_timings_cap<T: Driver>(
    sd: *mut v4l2_subdev,
    limits: *mut bindings::v4l2_dv_timings_cap,
) -> c_int {
    // SAFETY: `sd` is ours, and `limits` is valid.
    unsafe {
        get(sd, limits, |driver: &mut T, _| {
            Ok(driver.timings_capabilities().into())
        })
    }
}

pub(super) unsafe extern "C" fn enum_dv_timings<T: Driver>(
    sd: *mut v4l2_subdev,
    entry: *mut bindings::v4l2_enum_dv_timings,
) -> c_int {
    // SAFETY: `sd` is ours, and `entry` is valid and the caller's alone.
    unsafe {
        let entry = &mut *entry;
        enter(sd, |driver: &mut T, _| {
            let timings = driver.listed_timings(entry.index as usize).ok_or(EINVAL)?;
            entry.timings = timings.into();
            entry.reserved = [0; 2];
            Ok(())
        })
    }
}

pub(super) unsafe extern "C" fn g_dv_timings<T: Driver>(
    sd: *mut v4l2_subdev,
    _pad: c_uint,
    timings: *mut v4l2_dv_timings,
) -> c_int {
    // SAFETY: `sd` is ours, and `timings` is valid.
    unsafe { get(sd, timings, |driver: &mut T, _| Ok(driver.timings().into())) }
}

pub(super) unsafe extern "C" fn s_dv_timings<T: Driver>(
    sd: *mut v4l2_subdev,
    _pad: c_uint,
    timings: *mut v4l2_dv_timings,
) -> c_int {
    // SAFETY: `sd` is ours, and `timings` is valid.
    unsafe {
        let wanted = Timings::try_from(&*timings).map(Timings::with_codes);
        get(sd, timings, |driver: &mut T, cx| {
            driver.set_timings(cx, &wanted?)?;
            Ok(driver.timings().into())
        })
    }
}

pub(super) unsafe extern "C" fn query_dv_timings<T: Driver>(
    sd: *mut v4l2_subdev,
    _pad: c_uint,
    timings: *mut v4l2_dv_timings,
) -> c_int {
    let mut found = Timings::default();
    // SAFETY: `sd` is ours, and `timings` is valid.
    unsafe {
        let result = enter(sd, |driver: &mut T, cx| {
            driver.query_timings(cx, &mut found)
        });
        timings.write(found.into());
        result
    }
}

pub(super) unsafe extern "C" fn enable_streams<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
    _pad: u32,
    _streams: u64,
) -> c_int {
    // SAFETY: `sd` is ours.
    unsafe {
        enter_with_state(sd, state, ACTIVE, |driver: &mut T, cx, _| {
            driver.enable_stream(cx)
        })
    }
}

pub(super) unsafe extern "C" fn disable_streams<T: Driver>(
    sd: *mut v4l2_subdev,
    state: *mut v4l2_subdev_state,
    _pad: u32,
    _streams: u64,
) -> c_int {
    // After an error the core would hold the stream to be running, and refuse the next start.
    // SAFETY: `sd` is ours.
    unsafe {
        enter_with_state(sd, state, ACTIVE, |driver: &mut T, cx, _| {
            if let Err(error) = driver.disable_stream(cx) {
                error_ratelimited(cx.device(), fmt!("cannot stop the stream: {:?}", error));
            }
            Ok(())
        })
    }
}
