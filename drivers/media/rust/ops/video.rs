// SPDX-License-Identifier: GPL-2.0

//! `struct v4l2_subdev_video_ops`.

use kernel::prelude::*;

use super::enter;
use crate::{
    bindings::{self, v4l2_subdev},
    Context, Driver, StdId,
};

/// Runs an operation that stores one value.
///
/// # Safety
///
/// As for [`enter`], and `out` must be valid for writes.
pub(super) unsafe fn get<T: Driver, V>(
    sd: *mut v4l2_subdev,
    out: *mut V,
    f: impl FnOnce(&mut T, &mut Context<'_>) -> Result<V>,
) -> c_int {
    // SAFETY: By the safety requirements.
    unsafe { enter(sd, |driver, cx| f(driver, cx).map(|value| out.write(value))) }
}

pub(super) unsafe extern "C" fn pre_streamon<T: Driver>(sd: *mut v4l2_subdev, flags: u32) -> c_int {
    let manual_lp = flags & bindings::V4L2_SUBDEV_PRE_STREAMON_FL_MANUAL_LP != 0;
    // SAFETY: `sd` is ours.
    unsafe { enter(sd, |driver: &mut T, cx| driver.pre_streamon(cx, manual_lp)) }
}

pub(super) unsafe extern "C" fn post_streamoff<T: Driver>(sd: *mut v4l2_subdev) -> c_int {
    // SAFETY: `sd` is ours.
    unsafe { enter(sd, T::post_streamoff) }
}

pub(super) unsafe extern "C" fn s_routing<T: Driver>(
    sd: *mut v4l2_subdev,
    input: u32,
    _output: u32,
    _config: u32,
) -> c_int {
    // SAFETY: `sd` is ours.
    unsafe { enter(sd, |driver: &mut T, cx| driver.set_routing(cx, input)) }
}

pub(super) unsafe extern "C" fn g_input_status<T: Driver>(
    sd: *mut v4l2_subdev,
    status: *mut u32,
) -> c_int {
    // SAFETY: `sd` is ours, and `status` is valid.
    unsafe { get(sd, status, T::input_status) }
}

pub(super) unsafe extern "C" fn g_tvnorms<T: Driver>(
    sd: *mut v4l2_subdev,
    id: *mut StdId,
) -> c_int {
    // SAFETY: `sd` is ours, and `id` is valid.
    unsafe { get(sd, id, |driver: &mut T, _| Ok(driver.standards())) }
}

pub(super) unsafe extern "C" fn g_std<T: Driver>(sd: *mut v4l2_subdev, id: *mut StdId) -> c_int {
    // SAFETY: `sd` is ours, and `id` is valid.
    unsafe { get(sd, id, |driver: &mut T, _| Ok(driver.standard())) }
}

pub(super) unsafe extern "C" fn s_std<T: Driver>(sd: *mut v4l2_subdev, id: StdId) -> c_int {
    // SAFETY: `sd` is ours.
    unsafe { enter(sd, |driver: &mut T, cx| driver.set_standard(cx, id)) }
}

pub(super) unsafe extern "C" fn querystd<T: Driver>(sd: *mut v4l2_subdev, id: *mut StdId) -> c_int {
    // SAFETY: `sd` is ours, and `id` is valid.
    unsafe { get(sd, id, T::query_standard) }
}
