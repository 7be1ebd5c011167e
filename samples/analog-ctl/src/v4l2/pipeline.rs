// SPDX-License-Identifier: GPL-2.0

//! A chip together with the receiver that captures from it.

use super::convert::Format;
use super::extra::{self, BusFormat};
use super::graph::{self, Port, Route};
use super::node::Node;
use super::stream::Stream;
use super::video::{self, Video};
use super::{Mode, Subdev};
use crate::interrupt;
use crate::picture::Picture;
use anyhow::{bail, ensure, Context, Result};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::thread::sleep;
use std::time::{Duration, Instant};
use v4l2r::bindings::v4l2_format;

const LOCK_TIMEOUT: Duration = Duration::from_secs(1);
const LOCK_POLL: Duration = Duration::from_millis(10);
/// A control takes effect within a line or two, and no source has lines longer than 100 us.
const CONTROL_DELAY: Duration = Duration::from_micros(300);

pub struct Pipeline {
    pub subdev: Subdev,
    route: Route,
    video: Rc<Video>,
    stream: Option<Stream>,
    earlier_frames: u32,
}

/// The formats along a pipeline, to be put back later.
pub struct Formats {
    sinks: Vec<BusFormat>,
    video: v4l2_format,
}

impl PartialEq for Formats {
    fn eq(&self, other: &Self) -> bool {
        self.sinks == other.sinks && Format::from(self.video) == Format::from(other.video)
    }
}

fn pad_format(node: &Node, pad: u32, new: Option<BusFormat>) -> Result<BusFormat> {
    let context = || format!("cannot use the format of {} pad {pad}", node.path.display());
    extra::pad_format(node, pad, new).with_context(context)
}

impl Port {
    fn format(&self, new: Option<BusFormat>) -> Result<BusFormat> {
        pad_format(&Node::open(&self.subdev)?, self.pad, new)
    }
}

impl Route {
    fn propagate(&self) -> Result<()> {
        for (source, sink) in &self.links {
            sink.format(Some(source.format(None)?))?;
        }
        Ok(())
    }
}

impl Pipeline {
    /// The video nodes that the media graph links to the chip.
    pub fn videos(subdev: &Subdev) -> Result<Vec<PathBuf>> {
        let routes = graph::routes(&subdev.node)?;
        Ok(routes.into_iter().map(|route| route.video).collect())
    }

    /// Whether the media graph links `video` to the chip.
    pub fn is_linked(subdev: &Subdev, video: &Path) -> Result<bool> {
        let wanted = Node::open(video)?.number;
        let is_wanted = |path: &PathBuf| Node::open(path).is_ok_and(|node| node.number == wanted);
        Ok(Self::videos(subdev)?.iter().any(is_wanted))
    }

    /// Carries the chip's format to each subdevice behind it. The format of a video node is for
    /// the program that captures to choose.
    pub fn propagate_all(subdev: &Subdev) -> Result<()> {
        graph::routes(&subdev.node)?
            .iter()
            .try_for_each(Route::propagate)
    }

    /// Without `video`, takes the only node that can capture from the chip.
    pub fn open(subdev: Subdev, video: Option<&Path>) -> Result<Self> {
        let mut routes = graph::routes(&subdev.node)?;
        if routes.is_empty() {
            let paths = video.map_or_else(|| Node::list("video"), |v| Ok(vec![v.to_owned()]))?;
            routes.extend(paths.into_iter().map(|video| Route {
                video,
                ..Default::default()
            }));
        }
        let wanted = video
            .map(Video::open)
            .transpose()?
            .map(|video| video.node.number);
        let mut choices: Vec<_> = routes
            .into_iter()
            .filter_map(|route| Some((Video::open(&route.video).ok()?, route)))
            .filter(|(video, _)| wanted.is_none_or(|number| number == video.node.number))
            .collect();
        if choices.len() > 1 {
            let paths: Vec<_> = choices
                .iter()
                .map(|c| c.1.video.to_string_lossy())
                .collect();
            bail!("choose one of {} with --video", paths.join(", "));
        }
        let (video, route) = choices.pop().with_context(|| match video {
            Some(path) => format!("{} is not linked to {}", path.display(), subdev.name),
            None => format!("found no video node to capture from {}", subdev.name),
        })?;
        Ok(Self {
            subdev,
            route,
            video: Rc::new(video),
            stream: None,
            earlier_frames: 0,
        })
    }

    /// Whether the chip sends Y'CbCr and not RGB.
    pub fn sends_ycbcr(&self) -> Result<bool> {
        let format = match self
            .route
            .links
            .first()
            .map(|link| &link.0)
            .or(self.route.last.as_ref())
        {
            Some(port) => port.format(None)?,
            None => pad_format(&self.subdev.node, 0, None)?,
        };
        Ok(video::is_ycbcr(&format))
    }

    pub fn formats(&self) -> Result<Formats> {
        let sinks = self.route.links.iter().map(|(_, sink)| sink.format(None));
        Ok(Formats {
            sinks: sinks.collect::<Result<_>>()?,
            video: self.video.format()?,
        })
    }

    pub fn set_formats(&mut self, formats: &Formats) -> Result<()> {
        self.stop();
        for ((_, sink), format) in self.route.links.iter().zip(&formats.sinks) {
            sink.format(Some(*format))?;
        }
        self.video.set_format(formats.video).map(drop)
    }

    /// Sets the chip's mode and carries its format down to the video node.
    pub fn set_mode(&mut self, mode: &Mode) -> Result<()> {
        self.stop();
        self.subdev.set_mode(mode)?;
        self.propagate().map(drop)
    }

    fn propagate(&self) -> Result<video::Image> {
        self.route.propagate()?;
        self.video.fit(&match &self.route.last {
            Some(port) => port.format(None)?,
            None => pad_format(&self.subdev.node, 0, None)?,
        })
    }

    pub fn stop(&mut self) {
        self.earlier_frames = self.frames();
        self.stream = None;
    }

    /// Frames received so far, with those that were thrown away.
    pub fn frames(&self) -> u32 {
        self.earlier_frames + self.stream.as_ref().map_or(0, Stream::frames)
    }

    /// Waits for the chip to lock, if it can tell. Returns whether it has.
    fn wait_for_lock(&self) -> Result<bool> {
        let deadline = Instant::now() + LOCK_TIMEOUT;
        while self.subdev.controls(["signal_locked"])?.values().eq(&[0]) {
            interrupt::check()?;
            if Instant::now() > deadline {
                return Ok(false);
            }
            sleep(LOCK_POLL);
        }
        Ok(true)
    }

    /// Starts the stream if it is not running. With `need_lock`, a chip that does not lock to its
    /// source is an error.
    pub fn start(&mut self, need_lock: bool) -> Result<&mut Stream> {
        let stream = match self.stream.take() {
            Some(stream) => stream,
            None => {
                let mut stream = Stream::start(self.video.clone(), self.propagate()?)?;
                // Some receivers start the chip only with their first buffer, and the first frame
                // is the one in which the clamps settle.
                stream.capture(&[])?;
                let locked = self.wait_for_lock()?;
                ensure!(
                    locked || !need_lock,
                    "{} does not lock to the source",
                    self.subdev.name
                );
                stream
            }
        };
        Ok(self.stream.insert(stream))
    }

    /// The given rows, or all, of a frame taken with the present settings.
    pub fn capture(&mut self, rows: Option<&[usize]>) -> Result<Picture> {
        let stream = self.start(false)?;
        sleep(CONTROL_DELAY);
        let all: Vec<_> = (0..stream.height()).collect();
        stream.capture(rows.unwrap_or(&all))
    }
}
