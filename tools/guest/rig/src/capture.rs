// SPDX-License-Identifier: GPL-2.0

//! Streaming from a video node into mapped buffers.

use crate::errno::{Result, ETIMEDOUT};
use crate::frame::Frame;
use crate::node::Node;
use crate::time::secs;
use crate::uapi::*;
use std::os::fd::AsRawFd;
use std::time::Duration;
use std::{io, ptr, slice};

const BUFFERS: u32 = 2;

struct Mapping {
    start: *mut libc::c_void,
    length: usize,
}

// SAFETY: a mapping belongs to the process, not to a thread.
unsafe impl Send for Mapping {}

impl Mapping {
    fn new(node: &Node, buffer: &Buffer) -> Result<Self> {
        let length = buffer.length as usize;
        // SAFETY: this makes a new mapping, at an address of the kernel's choice.
        let start = unsafe {
            libc::mmap(
                ptr::null_mut(),
                length,
                libc::PROT_READ,
                libc::MAP_SHARED,
                node.file.as_raw_fd(),
                (buffer.offset as u32).into(),
            )
        };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error().into());
        }
        Ok(Self { start, length })
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and nothing borrows from it.
        unsafe { libc::munmap(self.start, self.length) };
    }
}

/// A video node with buffers. Dropping it stops the stream.
///
/// Buffers are queued only while a frame is wanted. So a frame is never older
/// than the call that returns it, and an idle stream draws no pictures.
pub struct Stream {
    mappings: Vec<Mapping>,
    queued: u32,
    format: PixFormat,
    pub node: Node,
}

fn buffer(index: u32) -> Buffer {
    Buffer {
        index,
        kind: BUF_TYPE_VIDEO_CAPTURE,
        memory: MEMORY_MMAP,
        ..Default::default()
    }
}

impl Stream {
    /// Allocates buffers for the present format, and does not start.
    pub fn prepare(node: Node) -> Result<Self> {
        Self::with_buffers(node, BUFFERS)
    }

    fn with_buffers(node: Node, count: u32) -> Result<Self> {
        let format = node.pix_format()?;
        let request = RequestBuffers {
            count,
            kind: BUF_TYPE_VIDEO_CAPTURE,
            memory: MEMORY_MMAP,
            ..Default::default()
        };
        let mappings = (0..node.ioctl(REQBUFS, request)?.count)
            .map(|index| Mapping::new(&node, &node.ioctl(QUERYBUF, buffer(index))?))
            .collect::<Result<_>>()?;
        Ok(Self {
            mappings,
            queued: 0,
            format,
            node,
        })
    }

    /// Allocates buffers and starts.
    pub fn start(node: Node) -> Result<Self> {
        Self::prepare(node)?.started()
    }

    /// Starts at half the cost, for a test that needs no run of frames.
    pub fn start_with_one_buffer(node: Node) -> Result<Self> {
        Self::with_buffers(node, 1)?.started()
    }

    fn started(mut self) -> Result<Self> {
        self.on()?;
        Ok(self)
    }

    pub fn on(&mut self) -> Result {
        self.node.ioctl(STREAMON, BUF_TYPE_VIDEO_CAPTURE).map(drop)
    }

    pub fn off(&mut self) -> Result {
        self.queued = 0;
        self.node.ioctl(STREAMOFF, BUF_TYPE_VIDEO_CAPTURE).map(drop)
    }

    /// Gives the receiver its first `count` buffers, unless it has them.
    pub fn queue(&mut self, count: usize) -> Result {
        for index in 0..count.min(self.mappings.len()) as u32 {
            if self.queued & (1 << index) == 0 {
                self.node.ioctl(QBUF, buffer(index))?;
                self.queued |= 1 << index;
            }
        }
        Ok(())
    }

    fn dequeue(&mut self, limit: Duration) -> Result<Frame> {
        if self.node.poll(libc::POLLIN, limit) == 0 {
            return Err(ETIMEDOUT);
        }
        let done = self.node.ioctl(DQBUF, buffer(0))?;
        self.queued &= !(1 << done.index);
        let mapping = &self.mappings[done.index as usize];
        // SAFETY: the mapping has this length, and the kernel leaves a dequeued buffer alone.
        let bytes = unsafe { slice::from_raw_parts(mapping.start.cast::<u8>(), mapping.length) };
        Ok(Frame {
            format: self.format,
            field: done.field,
            sequence: done.sequence,
            flags: done.flags,
            time: Duration::from_secs(done.seconds) + Duration::from_micros(done.microseconds),
            data: bytes[..done.bytesused as usize].to_vec(),
        })
    }

    /// A new frame, or `ETIMEDOUT` after `limit`.
    pub fn try_frame(&mut self, limit: Duration) -> Result<Frame> {
        self.queue(1)?;
        self.dequeue(limit)
    }

    /// A new frame, or fails the test.
    #[track_caller]
    pub fn frame(&mut self) -> Frame {
        self.try_frame(secs(5)).expect("capturing a frame")
    }

    /// Frames in a row, with a buffer always waiting for the next.
    #[track_caller]
    pub fn frames(&mut self, count: usize) -> Vec<Frame> {
        let mut frames = Vec::new();
        for left in (1..=count).rev() {
            if left > 1 || self.queued == 0 {
                self.queue(left.min(BUFFERS as usize)).expect("queueing");
            }
            frames.push(self.dequeue(secs(5)).expect("capturing a frame"));
        }
        frames
    }
}
