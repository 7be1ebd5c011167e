// SPDX-License-Identifier: GPL-2.0

//! The functions that `host/` calls. `host/model.h` declares them.
//!
//! A reference in a signature is the C caller's promise that the pointer is valid and, for
//! `&mut`, that nothing else uses the object meanwhile. For a socket, the bus's lock ensures that.

use crate::{
    bus::{self, Transfer},
    chip::{Frame, Nanos, Picture, Window},
    part::Snapshot,
    pins::{Trigger, OUTPUTS},
    socket::Socket,
    text::{Cursor, Invalid},
};
use core::{ptr, slice};
use kernel::{bindings, error::from_result, prelude::*};

impl From<Invalid> for Error {
    fn from(_: Invalid) -> Self {
        EINVAL
    }
}

/// # Safety
///
/// `text` must point to a NUL-terminated string that does not change during `'a`.
unsafe fn string<'a>(text: *const c_char) -> Result<&'a str> {
    // SAFETY: By this function's contract.
    Ok(unsafe { CStr::from_char_ptr(text) }.to_str()?)
}

fn status(action: impl FnOnce() -> Result) -> c_int {
    from_result(|| action().map(|()| 0))
}

fn output(pin: c_uint) -> Option<usize> {
    Some(pin as usize).filter(|&pin| pin < OUTPUTS.len())
}

/// # Safety
///
/// `part` must be a C string.
#[no_mangle]
unsafe extern "C" fn analog_sim_socket_new(
    part: *const c_char,
    address: u8,
    socket: &mut *mut Socket,
) -> c_int {
    status(|| {
        // SAFETY: By this function's contract.
        *socket = KBox::into_raw(Socket::new(unsafe { string(part) }?, address)?);
        Ok(())
    })
}

/// # Safety
///
/// `socket` must come from [`analog_sim_socket_new`], and must not be used again.
#[no_mangle]
unsafe extern "C" fn analog_sim_socket_free(socket: *mut Socket) {
    // SAFETY: The pointer is from `KBox::into_raw`, and the caller gives it up.
    drop(unsafe { KBox::from_raw(socket) });
}

/// # Safety
///
/// `setting` must be a C string.
#[no_mangle]
unsafe extern "C" fn analog_sim_socket_configure(
    socket: &mut Socket,
    now: Nanos,
    setting: *const c_char,
) -> c_int {
    // SAFETY: By this function's contract.
    status(|| Ok(socket.configure(now, unsafe { string(setting) }?)?))
}

/// # Safety
///
/// `input` must be a C string.
#[no_mangle]
unsafe extern "C" fn analog_sim_socket_drive(
    socket: &mut Socket,
    now: Nanos,
    input: *const c_char,
    high: bool,
) -> c_int {
    // SAFETY: By this function's contract.
    status(|| Ok(socket.drive(now, unsafe { string(input) }?, high)?))
}

#[no_mangle]
extern "C" fn analog_sim_socket_resume(socket: &mut Socket, now: Nanos) {
    socket.resume(now);
}

#[no_mangle]
extern "C" fn analog_sim_socket_level(socket: &mut Socket, now: Nanos, pin: c_uint) -> bool {
    output(pin).is_some_and(|pin| socket.level(now, pin))
}

#[no_mangle]
extern "C" fn analog_sim_socket_set_trigger(
    socket: &mut Socket,
    now: Nanos,
    pin: c_uint,
    rising: bool,
    falling: bool,
    level: bool,
) {
    let trigger = Trigger {
        rising,
        falling,
        level,
    };
    socket.change(now, |socket| {
        output(pin).map(|pin| socket.pins.set_trigger(pin, trigger, socket.cx.now))
    });
}

#[no_mangle]
extern "C" fn analog_sim_socket_set_unmasked(
    socket: &mut Socket,
    now: Nanos,
    pin: c_uint,
    unmasked: bool,
) {
    socket.change(now, |socket| {
        output(pin).map(|pin| socket.pins.set_unmasked(pin, unmasked))
    });
}

#[no_mangle]
extern "C" fn analog_sim_socket_take_interrupts(socket: &mut Socket, now: Nanos) -> u32 {
    socket.take_interrupts(now)
}

#[no_mangle]
extern "C" fn analog_sim_socket_deadline(socket: &Socket) -> Nanos {
    socket.deadline.unwrap_or(0)
}

#[no_mangle]
extern "C" fn analog_sim_socket_file(socket: &Socket, index: c_uint, len: &mut c_int) -> *const u8 {
    let name = socket.files().nth(index as usize);
    *len = name.map_or(0, str::len) as c_int;
    name.map_or(ptr::null(), str::as_ptr)
}

/// # Safety
///
/// `name` must be a C string, and `buffer` must be `size` initialised bytes for this call alone.
#[no_mangle]
unsafe extern "C" fn analog_sim_socket_show(
    socket: &mut Socket,
    now: Nanos,
    name: *const c_char,
    buffer: *mut u8,
    size: usize,
) -> c_int {
    from_result(|| {
        // SAFETY: By this function's contract.
        let (name, buffer) = unsafe { (string(name)?, slice::from_raw_parts_mut(buffer, size)) };
        let mut out = Cursor { buffer, len: 0 };
        socket.show(now, name, &mut out).map_err(|_| ENOSPC)?;
        Ok(out.len as c_int)
    })
}

/// # Safety
///
/// `name` and `text` must be C strings.
#[no_mangle]
unsafe extern "C" fn analog_sim_socket_store(
    socket: &mut Socket,
    now: Nanos,
    name: *const c_char,
    text: *const c_char,
) -> c_int {
    status(|| {
        // SAFETY: By this function's contract.
        let (name, text) = unsafe { (string(name)?, string(text)?) };
        Ok(socket.store(now, name, text)?)
    })
}

/// # Safety
///
/// `messages` must point to `count` messages.
#[no_mangle]
unsafe extern "C" fn analog_sim_transfer_bits(
    messages: *const bindings::i2c_msg,
    count: usize,
) -> u32 {
    // SAFETY: By this function's contract.
    let messages = unsafe { slice::from_raw_parts(messages, count) };
    bus::bits(messages.iter().map(|message| message.len))
}

/// # Safety
///
/// `sockets` must point to `socket_count` pointers to different sockets, all for this call alone.
/// `messages` must point to `count` messages, whose buffers are valid as `i2c_transfer()` requires.
#[no_mangle]
unsafe extern "C" fn analog_sim_transfer(
    sockets: *mut &mut Socket,
    socket_count: usize,
    now: Nanos,
    messages: *const bindings::i2c_msg,
    count: usize,
) -> c_int {
    // SAFETY: By this function's contract.
    let sockets = unsafe { slice::from_raw_parts_mut(sockets, socket_count) };
    // SAFETY: By this function's contract.
    let messages = unsafe { slice::from_raw_parts(messages, count) };
    let is_read = |message: &bindings::i2c_msg| u32::from(message.flags) & bindings::I2C_M_RD != 0;

    let first = messages.first().map_or(0, |message| message.addr as u8);
    let mut transfer = Transfer::begin(sockets, now, first);
    for message in messages {
        let (address, len) = (message.addr as u8, usize::from(message.len));
        // An empty message need not have a buffer.
        let buffer = match len {
            0 => ptr::NonNull::dangling().as_ptr(),
            _ => message.buf,
        };
        if is_read(message) {
            // SAFETY: A read message's buffer has `len` writable bytes, which this initialises.
            // Messages may share a buffer, but only one slice exists at a time.
            transfer.read(address, unsafe {
                buffer.write_bytes(0, len);
                slice::from_raw_parts_mut(buffer, len)
            });
        } else {
            // SAFETY: A write message's buffer holds `len` bytes.
            transfer.write(address, unsafe { slice::from_raw_parts(buffer, len) });
        }
    }
    let bits = bus::bits(messages.iter().map(|message| message.len));
    status(|| transfer.end(bits, messages.iter().any(is_read)))
}

#[no_mangle]
extern "C" fn analog_sim_socket_listen(socket: &mut Socket, now: Nanos, link_hz: u64) {
    socket.advance(now);
    socket.with_chip(|chip, _| chip.listen((link_hz != 0).then_some(link_hz)));
}

#[no_mangle]
extern "C" fn analog_sim_socket_next_frame(
    socket: &mut Socket,
    now: Nanos,
    after: Nanos,
    frame: &mut core::mem::MaybeUninit<Frame>,
) -> bool {
    let next = socket.next_frame(now, after);
    next.map(|next| frame.write(next)).is_some()
}

#[no_mangle]
extern "C" fn analog_sim_snapshot_new() -> *mut Snapshot {
    KBox::new(Snapshot::default(), GFP_KERNEL).map_or(ptr::null_mut(), KBox::into_raw)
}

/// # Safety
///
/// `snapshot` must come from [`analog_sim_snapshot_new`], and must not be used again.
#[no_mangle]
unsafe extern "C" fn analog_sim_snapshot_free(snapshot: *mut Snapshot) {
    // SAFETY: The pointer is from `KBox::into_raw`, and the caller gives it up.
    drop(unsafe { KBox::from_raw(snapshot) });
}

#[no_mangle]
extern "C" fn analog_sim_snapshot_take(
    snapshot: &mut Snapshot,
    socket: &mut Socket,
    now: Nanos,
    frame: &Frame,
) {
    *snapshot = socket.snapshot(now, frame);
}

/// # Safety
///
/// `buffer` must be `size` initialised bytes that no other kernel code uses during the call.
#[no_mangle]
unsafe extern "C" fn analog_sim_snapshot_render(
    snapshot: &Snapshot,
    window: &Window,
    buffer: *mut u8,
    size: usize,
) -> bool {
    // SAFETY: By this function's contract. A process that writes to a buffer that it has queued
    // can spoil its own picture only: bytes in it are copied, and never serve as an index.
    let buffer = unsafe { slice::from_raw_parts_mut(buffer, size) };
    let out = buffer.get_mut(..window.stride() * window.height);
    out.is_some_and(|out| !out.is_empty() && snapshot.render(window, out).is_ok())
}
