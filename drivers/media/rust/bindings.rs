// SPDX-License-Identifier: GPL-2.0

//! The kernel crate's bindings, and ours for the media headers on top of them.

pub(crate) use kernel::bindings as base;
pub(crate) use media::*;

#[allow(
    clippy::all,
    clippy::as_underscore,
    clippy::cast_lossless,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    improper_ctypes,
    missing_docs,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unknown_lints,
    unnecessary_transmutes,
    unreachable_pub,
    unsafe_op_in_unsafe_fn
)]
pub(crate) mod media {
    use kernel::{bindings::*, ffi};

    include!(env!("V4L2_BINDINGS"));
}

/// A C structure with every field zero, in a constant.
///
/// # Safety
///
/// All zeroes must be a valid `T`. That holds for a table of operations: each is an optional
/// function pointer.
pub(crate) const unsafe fn empty_table<T>() -> T {
    // SAFETY: By the safety requirements.
    unsafe { core::mem::zeroed() }
}
