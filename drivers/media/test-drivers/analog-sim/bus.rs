// SPDX-License-Identifier: GPL-2.0

//! I2C transfers: who answers, what they cost, injected faults and the trace.

use crate::{
    chip::{Nak, Nanos},
    socket::Socket,
    text::{hex, Decimal},
};
use core::fmt::{self, Write};
use kernel::{bindings, prelude::*};

/// The longest message that the adapter takes: a subaddress and a whole map.
const MESSAGE_LIMIT: usize = 257;
const TRACE_LENGTH: usize = 256;

/// Bit times of a transfer: the stop, and for each message a start and nine for each byte.
pub(crate) fn bits(lengths: impl Iterator<Item = u16>) -> u32 {
    1 + lengths.map(|n| 1 + 9 * (1 + u32::from(n))).sum::<u32>()
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Outcome {
    #[default]
    Done,
    Nak,
    Fault,
    Dead,
}

/// One transfer in the trace.
#[derive(Clone, Copy)]
struct Record {
    at: Nanos,
    /// The messages as text, cut off where the room ends.
    text: [u8; 86],
    len: u8,
    outcome: Outcome,
}

impl Record {
    fn new(at: Nanos) -> Self {
        Self {
            at,
            text: [0; 86],
            len: 0,
            outcome: Outcome::Done,
        }
    }

    fn push(&mut self, pair: [u8; 2]) {
        let len = usize::from(self.len);
        match self.text.get_mut(len..len + 2) {
            Some(room) => {
                room.copy_from_slice(&pair);
                self.len += 2;
            }
            None => self.text[len - 2..len].fill(b'.'),
        }
    }

    fn message(&mut self, direction: u8, address: u8, bytes: &[u8]) {
        self.push([b' ', direction]);
        self.push(hex(address));
        if let Some(room) = self.text.get_mut(usize::from(self.len)) {
            *room = b':';
            self.len += 1;
        }
        bytes.iter().for_each(|&byte| self.push(hex(byte)));
    }
}

/// Counters of the traffic to a chip's addresses.
#[derive(Default)]
pub(crate) struct Traffic {
    pub(crate) transfers: u64,
    pub(crate) bits: u64,
}

/// The faults that are to be injected.
#[derive(Default)]
pub(crate) struct Faults {
    /// Transfers until one fails; 0 is never.
    pub(crate) countdown: u32,
    /// The chip sees the transfer that fails.
    pub(crate) after: bool,
    pub(crate) dead: bool,
}

/// A socket's connection to the bus.
pub(crate) struct Port {
    pub(crate) all: Traffic,
    /// The transfers that have no read message.
    pub(crate) writes: Traffic,
    pub(crate) faults: Faults,
    trace: KVVec<Record>,
    /// Records since the trace was cleared.
    traced: usize,
}

impl Port {
    pub(crate) fn new() -> Result<Self> {
        Ok(Self {
            all: Traffic::default(),
            writes: Traffic::default(),
            faults: Faults::default(),
            trace: KVVec::from_elem(Record::new(0), TRACE_LENGTH, GFP_KERNEL)?,
            traced: 0,
        })
    }

    pub(crate) fn clear_trace(&mut self) {
        self.traced = 0;
    }

    pub(crate) fn show_trace(&self, out: &mut dyn Write) -> fmt::Result {
        for index in self.traced.saturating_sub(TRACE_LENGTH)..self.traced {
            let record = &self.trace[index % TRACE_LENGTH];
            let text = core::str::from_utf8(&record.text[..record.len.into()]);
            let outcome = match record.outcome {
                Outcome::Done => "ok",
                Outcome::Nak => "nak",
                Outcome::Fault | Outcome::Dead => "fault",
            };
            writeln!(
                out,
                "{}{} {outcome}",
                Decimal(record.at),
                text.unwrap_or_default()
            )?;
        }
        Ok(())
    }
}

/// A transfer under way. It counts for, and takes its faults from, its first message's chip.
pub(crate) struct Transfer<'a, 'b> {
    sockets: &'a mut [&'b mut Socket],
    owner: Option<usize>,
    record: Record,
    /// Whether the next message reaches the chips.
    alive: bool,
}

fn owns(socket: &Socket, address: u8) -> bool {
    let chip = socket.part.chip();
    chip.map_or(socket.address == address, |chip| chip.owns(address))
}

impl<'a, 'b> Transfer<'a, 'b> {
    pub(crate) fn begin(sockets: &'a mut [&'b mut Socket], now: Nanos, address: u8) -> Self {
        let owner = sockets.iter().position(|socket| owns(socket, address));
        let mut record = Record::new(now);
        let mut alive = true;
        if let Some(owner) = owner {
            let faults = &mut sockets[owner].port.faults;
            if faults.dead {
                (record.outcome, alive) = (Outcome::Dead, false);
            } else if faults.countdown == 1 {
                (record.outcome, alive) = (Outcome::Fault, faults.after);
            }
            faults.countdown = faults.countdown.saturating_sub(1);
        }
        Self {
            sockets,
            owner,
            record,
            alive,
        }
    }

    /// Hands a message to every chip at `address`. One acknowledgment is enough for the master.
    fn deliver(
        &mut self,
        address: u8,
        mut message: impl FnMut(&mut Socket) -> Option<Result<(), Nak>>,
    ) {
        if !self.alive {
            return;
        }
        let clash = self.sockets.iter().filter(|s| owns(s, address)).count() > 1;
        let mut acknowledged = false;
        for socket in self.sockets.iter_mut().filter(|s| owns(s, address)) {
            acknowledged |= socket.change(self.record.at, &mut message) == Some(Ok(()));
            if clash {
                let cx = &mut socket.cx;
                cx.violation(format_args!("another chip also answers at {address:02x}"));
            }
        }
        self.alive = acknowledged;
        if !acknowledged && self.record.outcome == Outcome::Done {
            self.record.outcome = Outcome::Nak;
        }
    }

    pub(crate) fn write(&mut self, address: u8, bytes: &[u8]) {
        self.deliver(address, |socket| {
            socket.with_chip(|chip, cx| chip.write(cx, address, bytes))
        });
        self.record.message(b'w', address, bytes);
    }

    /// SDA is open drain: it idles high, and a low bit from any chip wins.
    pub(crate) fn read(&mut self, address: u8, bytes: &mut [u8]) {
        bytes.fill(0xff);
        self.deliver(address, |socket| {
            let mut reply = [0xff; MESSAGE_LIMIT];
            let reply = reply.get_mut(..bytes.len())?;
            let outcome = socket.with_chip(|chip, cx| chip.read(cx, address, reply));
            bytes.iter_mut().zip(reply).for_each(|(sda, b)| *sda &= *b);
            outcome
        });
        self.record.message(b'r', address, bytes);
    }

    pub(crate) fn end(self, bits: u32, has_read: bool) -> Result {
        let Some(owner) = self.owner else {
            return Err(ENXIO);
        };
        let socket = &mut *self.sockets[owner];
        let port = &mut socket.port;
        let counters = [Some(&mut port.all), (!has_read).then_some(&mut port.writes)];
        for traffic in counters.into_iter().flatten() {
            traffic.transfers += 1;
            traffic.bits += u64::from(bits);
        }
        port.trace[port.traced % TRACE_LENGTH] = self.record;
        port.traced = port.traced.wrapping_add(1);

        match self.record.outcome {
            Outcome::Done => Ok(()),
            Outcome::Nak if socket.part.chip().is_none() => Err(ENXIO),
            Outcome::Nak => Err(Error::from_errno(-(bindings::EREMOTEIO as i32))),
            Outcome::Fault => Err(EIO),
            Outcome::Dead => Err(ETIMEDOUT),
        }
    }
}
