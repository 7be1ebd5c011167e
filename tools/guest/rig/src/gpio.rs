// SPDX-License-Identifier: GPL-2.0

//! Output lines, through the GPIO character device of `linux/gpio.h`.

use crate::errno::Result;
use crate::kernel::{self, Device};
use crate::node::Node;
use crate::uapi::{request_of, Bytes, Request, BOTH};
use std::os::fd::{FromRawFd, OwnedFd};

const GET_LINE: Request<LineRequest> = request_of(0xb4, BOTH, 7);
const FLAG_OUTPUT: u64 = 1 << 3;
const FLAG_ACTIVE_LOW: u64 = 1 << 1;

/// `gpio_v2_line_request` for one line.
#[derive(Default)]
#[repr(C)]
struct LineRequest {
    line: u32,
    other_lines_and_consumer: Bytes<284>,
    flags: u64,
    attributes: Bytes<264>,
    count: u32,
    reserved: Bytes<24>,
    fd: i32,
}

/// Drives a line of `device`'s GPIO controller until the result is dropped.
#[track_caller]
pub fn drive(device: &Device, line: u32, high: bool) -> Result<OwnedFd> {
    let names = kernel::list(device.path(""));
    let chip = names.iter().find(|name| name.starts_with("gpiochip"));
    let chip = Node::open(&format!("/dev/{}", chip.expect("a GPIO controller")))?;
    // A new output starts inactive, so its polarity chooses the level.
    let request = LineRequest {
        line,
        flags: FLAG_OUTPUT | if high { FLAG_ACTIVE_LOW } else { 0 },
        count: 1,
        ..Default::default()
    };
    let fd = chip.ioctl(GET_LINE, request)?.fd;
    // SAFETY: the kernel has just opened `fd` for us.
    Ok(unsafe { OwnedFd::from_raw_fd(fd) })
}
