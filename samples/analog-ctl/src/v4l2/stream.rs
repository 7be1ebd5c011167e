// SPDX-License-Identifier: GPL-2.0

//! Captures single frames from a running stream.
//!
//! A frame that was under way while a setting changed shows neither the old setting nor the new.
//! Receivers differ in what their timestamps mean, so the rule here needs none: a frame counts
//! only if its buffer was queued after it was asked for. Buffers are queued as sparingly as the
//! receiver allows, which keeps the number of frames to throw away small.

use super::node::Node;
use super::video::{Image, Video};
use crate::interrupt;
use crate::picture::Picture;
use anyhow::{ensure, Context, Result};
use std::rc::Rc;
use std::time::{Duration, Instant};
use v4l2r::bindings::v4l2_field_V4L2_FIELD_BOTTOM as FIELD_BOTTOM;
use v4l2r::ioctl::{self, BufferFlags, PlaneMapping, QueryBuffer, V4l2Buffer};
use v4l2r::memory::MemoryType;
use v4l2r::nix::poll::PollFlags;

const BUFFERS: u32 = 4;
/// After this long without a frame, the receiver is taken to need one more buffer in its queue.
const PATIENCE: Duration = Duration::from_secs(1);
const TIMEOUT: Duration = Duration::from_secs(10);
/// A chip locks within a few frames. After this many with the error flag, it is not going to.
const MOST_DAMAGED: u32 = 40;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Free,
    /// Queued before the present request.
    Stale,
    Fresh,
}

pub struct Stream {
    video: Rc<Video>,
    image: Image,
    buffers: Vec<(PlaneMapping, State)>,
    /// How many buffers are kept queued while a frame is awaited.
    depth: usize,
    /// Frames received, used or not; two fields are one frame.
    received: u32,
}

impl Stream {
    pub fn start(video: Rc<Video>, image: Image) -> Result<Self> {
        let path = video.node.path.clone();
        let mut stream = Self {
            video,
            depth: 1 + usize::from(image.alternate),
            image,
            buffers: Vec::new(),
            received: 0,
        };
        let started = stream.map_and_start();
        started.with_context(|| format!("cannot stream from {}", path.display()))?;
        Ok(stream)
    }

    fn map_and_start(&mut self) -> Result<()> {
        let (node, queue) = (&self.video.node, self.video.queue);
        for index in 0..self.request_buffers(BUFFERS)? {
            let buffer: QueryBuffer = node.call(|file| ioctl::querybuf(file, queue, index))?;
            let plane = buffer.planes.first().context("a buffer has no plane")?;
            let memory = node.call(|file| ioctl::mmap(file, plane.mem_offset, plane.length))?;
            self.buffers.push((memory, State::Free));
        }
        Ok(node.call(|file| ioctl::streamon(file, queue))?)
    }

    fn request_buffers(&self, count: u32) -> Result<usize> {
        let (node, queue) = (&self.video.node, self.video.queue);
        Ok(node.call(|file| ioctl::reqbufs(file, queue, MemoryType::Mmap, count))?)
    }

    fn top_up(&mut self) -> Result<()> {
        for index in 0..self.buffers.len() {
            let queued = self.buffers.iter().filter(|b| b.1 != State::Free).count();
            if queued < self.depth && self.buffers[index].1 == State::Free {
                let buffer = V4l2Buffer::new(self.video.queue, index as u32, MemoryType::Mmap);
                self.video
                    .node
                    .call(|file| ioctl::qbuf::<_, ()>(file, buffer.clone()))?;
                self.buffers[index].1 = State::Fresh;
            }
        }
        Ok(())
    }

    fn fields(&self) -> usize {
        1 + usize::from(self.image.alternate)
    }

    pub fn height(&self) -> usize {
        self.image.height * self.fields()
    }

    pub fn frames(&self) -> u32 {
        self.received.div_ceil(self.fields() as u32)
    }

    /// The given rows of a frame that began after this call. Two fields are woven into one frame.
    pub fn capture(&mut self, rows: &[usize]) -> Result<Picture> {
        let captured = self.capture_fields(rows);
        captured.with_context(|| format!("cannot capture from {}", self.video.node.path.display()))
    }

    fn capture_fields(&mut self, rows: &[usize]) -> Result<Picture> {
        for (_, state) in self.buffers.iter_mut().filter(|b| b.1 == State::Fresh) {
            *state = State::Stale;
        }
        let fields = self.fields();
        let mut picture = Picture::new(self.image.width, rows.len(), self.image.encoding);
        let mut missing = vec![true; fields];
        let mut damaged = 0;
        let deadline = Instant::now() + TIMEOUT;
        while missing.contains(&true) {
            ensure!(
                Instant::now() < deadline,
                "no good frame in {} s",
                TIMEOUT.as_secs()
            );
            // The second field's buffer is normally in the queue already.
            let fresh = self.buffers.iter().any(|b| b.1 == State::Fresh);
            if !fresh || self.depth > fields {
                self.top_up()?;
            }
            let report = Node::poll(&[&self.video.node], PollFlags::POLLIN, Some(PATIENCE))?;
            interrupt::check()?;
            if report == [PollFlags::empty()] {
                self.depth += 1;
                continue;
            }
            let buffer: V4l2Buffer = self
                .video
                .node
                .call(|file| ioctl::dqbuf(file, self.video.queue))?;
            self.received += 1;
            let slot = self.buffers.get_mut(buffer.index() as usize);
            let (memory, state) = slot.context("the receiver returned an unknown buffer")?;
            let fresh = std::mem::replace(state, State::Free) == State::Fresh;
            if buffer.flags().contains(BufferFlags::ERROR) {
                damaged += 1;
                ensure!(damaged < MOST_DAMAGED, "every frame is damaged");
                continue;
            }
            if !fresh {
                continue;
            }
            // Not `buffer.field()`: the crate's enum lacks this value, and panics on it.
            let is_bottom = buffer.as_v4l2_buffer().field == FIELD_BOTTOM;
            let field = usize::from(self.image.alternate && is_bottom);
            let offset = buffer
                .as_v4l2_planes()
                .first()
                .map_or(0, |plane| plane.data_offset);
            let length = self.image.layout.row_bytes(self.image.width);
            for (to, row) in rows
                .iter()
                .enumerate()
                .filter(|(_, row)| *row % fields == field)
            {
                let start = offset as usize + row / fields * self.image.stride;
                let bytes = memory.get(start..start + length);
                let bytes = bytes.context("the buffer is smaller than its format")?;
                self.image.layout.unpack(bytes, picture.row_mut(to));
            }
            missing[field] = false;
        }
        Ok(picture)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // These fail only if the device has gone, and the next call on it says so.
        let _ = self
            .video
            .node
            .call(|file| ioctl::streamoff(file, self.video.queue));
        self.buffers.clear();
        let _ = self.request_buffers(0);
    }
}
