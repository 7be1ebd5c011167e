// SPDX-License-Identifier: GPL-2.0

//! The ioctls that `v4l2r` lacks (`v4l2-subdev.h` and `media.h`), and two of which it hides a part.

use super::node::Node;
use crate::timings::Timings;
use std::io;
use std::os::fd::AsRawFd;
use v4l2r::bindings::{v4l2_dv_timings, v4l2_fmtdesc};
use v4l2r::nix::{errno::Errno, libc, request_code_read, request_code_readwrite};
use v4l2r::QueueType;

const ENUM_FMT: u32 = request_code_readwrite!(b'V', 2, size_of::<v4l2_fmtdesc>()) as u32;
const QUERY_DV_TIMINGS: u32 = request_code_read!(b'V', 99, size_of::<v4l2_dv_timings>()) as u32;
const SUBDEV_G_FMT: u32 = request_code_readwrite!(b'V', 4, size_of::<SubdevFormat>()) as u32;
const SUBDEV_S_FMT: u32 = request_code_readwrite!(b'V', 5, size_of::<SubdevFormat>()) as u32;
const G_TOPOLOGY: u32 = request_code_readwrite!(b'|', 4, size_of::<Topology>()) as u32;

const SUBDEV_FORMAT_ACTIVE: u32 = 1;
pub const INTERFACE_VIDEO: u32 = 0x200;
pub const INTERFACE_SUBDEV: u32 = 0x203;
pub const LINK_ENABLED: u32 = 1;

macro_rules! structures {
    ($($visibility:vis $name:ident { $($field:ident: $type:ty),* $(,)? })*) => {$(
        #[derive(Clone, Copy, Default, PartialEq)]
        #[repr(C)]
        $visibility struct $name { $(pub $field: $type),* }
    )*};
}

structures! {
    pub BusFormat { width: u32, height: u32, code: u32, field: u32, rest: [u32; 8] }
    SubdevFormat { which: u32, pad: u32, format: BusFormat, rest: [u32; 8] }
    Table { count: u32, reserved: u32, address: u64 }
    Topology { version: u64, entities: Table, interfaces: Table, pads: Table, links: Table }
    pub Interface {
        id: u32, kind: u32, reserved: [u32; 10], major: u32, minor: u32, rest: [u32; 14],
    }
    pub Pad { id: u32, entity: u32, flags: u32, index: u32, reserved: [u32; 4] }
    pub Link { id: u32, source: u32, sink: u32, flags: u32, reserved: [u32; 6] }
}

/// # Safety
///
/// `request` must take a `T`, and any address in `argument` must be the kernel's to write to.
unsafe fn call<T>(node: &Node, request: u32, argument: &mut T) -> io::Result<()> {
    node.call(|file| {
        // SAFETY: By the caller's promise. Every `T` here is made of integers.
        Errno::result(unsafe { libc::ioctl(file.as_raw_fd(), request as _, &raw mut *argument) })
    })
    .map(drop)
}

/// `VIDIOC_ENUM_FMT`, limited to the formats that can hold `mbus_code` unless that is 0.
pub fn pixel_format(node: &Node, queue: QueueType, mbus_code: u32, index: u32) -> io::Result<u32> {
    let mut description = v4l2_fmtdesc {
        index,
        type_: queue as u32,
        mbus_code,
        ..Default::default()
    };
    // SAFETY: The request takes this type, which holds no address.
    unsafe { call(node, ENUM_FMT, &mut description) }?;
    Ok(description.pixelformat)
}

/// `VIDIOC_QUERY_DV_TIMINGS`, with the timings that come with `ERANGE`.
pub fn query_timings(node: &Node) -> (io::Result<()>, Timings) {
    let mut timings = v4l2_dv_timings::default();
    // SAFETY: The request takes this type, which holds no address.
    let outcome = unsafe { call(node, QUERY_DV_TIMINGS, &mut timings) };
    (outcome, timings.into())
}

/// Returns the active format of a subdevice's pad, after setting it if there is a `new` one.
pub fn pad_format(node: &Node, pad: u32, new: Option<BusFormat>) -> io::Result<BusFormat> {
    let mut argument = SubdevFormat {
        which: SUBDEV_FORMAT_ACTIVE,
        pad,
        format: new.unwrap_or_default(),
        ..Default::default()
    };
    let request = new.map_or(SUBDEV_G_FMT, |_| SUBDEV_S_FMT);
    // SAFETY: Both requests take this type, which holds no address.
    unsafe { call(node, request, &mut argument) }?;
    Ok(argument.format)
}

/// The graph of a media device, without its entities.
pub fn topology(node: &Node) -> io::Result<(Vec<Interface>, Vec<Pad>, Vec<Link>)> {
    fn room<T: Clone + Default>(table: &mut Table) -> Vec<T> {
        let mut items = vec![T::default(); table.count as usize];
        table.address = items.as_mut_ptr() as u64;
        items
    }

    let mut all = Topology::default();
    // SAFETY: The request takes this type, and the kernel only counts where an address is 0.
    unsafe { call(node, G_TOPOLOGY, &mut all) }?;
    let tables = (
        room(&mut all.interfaces),
        room(&mut all.pads),
        room(&mut all.links),
    );
    // SAFETY: Each address is that of `count` items of the kernel's layout, which `tables` keeps.
    unsafe { call(node, G_TOPOLOGY, &mut all) }?;
    Ok(tables)
}

/// A request's number holds the size of its argument, so this checks those layouts too.
#[test]
fn requests_equal_those_of_the_kernel_headers() {
    use linux_raw_sys::ioctl::*;
    assert_eq!(ENUM_FMT, VIDIOC_ENUM_FMT);
    assert_eq!(QUERY_DV_TIMINGS, VIDIOC_QUERY_DV_TIMINGS);
    assert_eq!(SUBDEV_G_FMT, VIDIOC_SUBDEV_G_FMT);
    assert_eq!(SUBDEV_S_FMT, VIDIOC_SUBDEV_S_FMT);
    assert_eq!(G_TOPOLOGY, MEDIA_IOC_G_TOPOLOGY);
}
