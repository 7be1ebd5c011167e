// SPDX-License-Identifier: GPL-2.0

//! `struct v4l2_subdev_core_ops`.

use kernel::prelude::*;

use super::enter;
use crate::{
    bindings::{self, v4l2_subdev},
    Driver,
};

pub(super) unsafe extern "C" fn log_status<T: Driver>(sd: *mut v4l2_subdev) -> c_int {
    // SAFETY: `sd` is ours. The lock, which logging the controls takes, is free again by then.
    unsafe {
        let result = enter(sd, T::log_status);
        bindings::v4l2_ctrl_subdev_log_status(sd);
        result
    }
}

#[cfg(CONFIG_VIDEO_ADV_DEBUG)]
pub(super) unsafe extern "C" fn g_register<T: Driver>(
    sd: *mut v4l2_subdev,
    register: *mut bindings::v4l2_dbg_register,
) -> c_int {
    // SAFETY: `sd` is ours, and `register` is valid and the caller's alone.
    unsafe {
        enter(sd, |driver: &mut T, cx| {
            (*register).val = driver.read_register(cx, (*register).reg)?.into();
            (*register).size = 1;
            Ok(())
        })
    }
}

#[cfg(CONFIG_VIDEO_ADV_DEBUG)]
pub(super) unsafe extern "C" fn s_register<T: Driver>(
    sd: *mut v4l2_subdev,
    register: *const bindings::v4l2_dbg_register,
) -> c_int {
    // SAFETY: `sd` is ours, and `register` is valid.
    unsafe {
        enter(sd, |driver: &mut T, cx| {
            let value = u8::try_from((*register).val).map_err(|_| EINVAL)?;
            driver.write_register(cx, (*register).reg, value)
        })
    }
}
