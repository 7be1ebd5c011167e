// SPDX-License-Identifier: GPL-2.0

//! A digitizer or a TV decoder: its mode, its signal, its controls and its events.

use super::extra;
use super::node::Node;
use super::Standard;
use crate::timings::Timings;
use anyhow::{bail, ensure, Context, Result};
use std::collections::BTreeMap;
use std::fmt;
use std::io;
use std::path::Path;
use std::time::Duration;
use v4l2r::bindings::*;
use v4l2r::ioctl::{self, EventType, SubscribeEventFlags};
use v4l2r::nix::{libc, poll::PollFlags};

/// What `VIDIOC_G_CTRL` can read.
const TYPES_OF_32_BITS: [v4l2_ctrl_type; 5] = [
    v4l2_ctrl_type_V4L2_CTRL_TYPE_INTEGER,
    v4l2_ctrl_type_V4L2_CTRL_TYPE_BOOLEAN,
    v4l2_ctrl_type_V4L2_CTRL_TYPE_MENU,
    v4l2_ctrl_type_V4L2_CTRL_TYPE_BITMASK,
    v4l2_ctrl_type_V4L2_CTRL_TYPE_INTEGER_MENU,
];

/// Values by the names that `v4l2-ctl` gives the controls.
pub type Controls = BTreeMap<String, i32>;

/// The values that a control takes.
#[derive(Clone, Copy)]
pub struct Range {
    pub min: i32,
    pub max: i32,
    pub default: i32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Timings(Timings),
    Standard(Standard),
}

impl Mode {
    /// Whether a chip that is set to one can capture the other.
    pub fn same_scan(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Timings(ours), Self::Timings(theirs)) => ours.same_scan(theirs),
            (Self::Standard(ours), Self::Standard(theirs)) => ours.overlaps(*theirs),
            _ => false,
        }
    }

    /// Whether the chip has no way to tell the two apart.
    pub fn same_source(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Timings(ours), Self::Timings(theirs)) => ours.same_sync(theirs),
            _ => self.same_scan(other),
        }
    }

    /// Whether setting `other` would change nothing.
    pub fn is_set_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Timings(ours), Self::Timings(theirs)) => ours.custom() == theirs.custom(),
            _ => self == other,
        }
    }
}

/// What is at the selected input.
#[derive(Clone, Copy)]
pub enum Signal {
    Absent,
    Unstable,
    /// There is sync, but the board cannot measure it.
    Unmeasured,
    OutOfRange(Timings),
    Locked(Mode),
}

impl Signal {
    /// Whether both are measured, and as the same source.
    pub fn same_source(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Locked(a), Self::Locked(b)) if a.same_source(b))
    }
}

pub struct Subdev {
    pub(super) node: Node,
    pub name: String,
    controls: BTreeMap<String, v4l2_queryctrl>,
    has_timings: bool,
}

impl Subdev {
    pub fn open(path: &Path) -> Result<Self> {
        let subdev = Self::probe(Node::open(path)?);
        subdev.with_context(|| format!("{} is no digitizer or TV decoder", path.display()))
    }

    /// Every subdevice that has DV timings or a TV standard.
    pub fn all() -> Result<Vec<Self>> {
        let mut found = Vec::new();
        let mut failure = None;
        for path in Node::list("v4l-subdev")? {
            match Node::open(&path) {
                Ok(node) => found.extend(Self::probe(node)),
                Err(error) => failure = Some(error),
            }
        }
        match failure {
            _ if !found.is_empty() => Ok(found),
            Some(error) => Err(error),
            None => bail!("no digitizer or TV decoder found; is its receiver's driver loaded?"),
        }
    }

    fn probe(node: Node) -> Option<Self> {
        let timings = node.call(ioctl::g_dv_timings::<Timings>);
        if timings.is_err() {
            node.call(ioctl::g_std::<u64>).ok()?;
        }
        let after = |id| query_control(&node, id | V4L2_CTRL_FLAG_NEXT_CTRL).ok();
        let controls = std::iter::successors(after(0), |control| after(control.id))
            .filter(|control| control.flags & V4L2_CTRL_FLAG_DISABLED == 0)
            .filter(|control| TYPES_OF_32_BITS.contains(&control.type_))
            .map(|control| (control_name(&control.name), control))
            .collect();
        Some(Self {
            name: node
                .name()
                .unwrap_or_else(|| node.path.display().to_string()),
            node,
            controls,
            has_timings: timings.is_ok(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.node.path
    }

    /// Keeps other instances of this program from changing the chip until the result is dropped.
    pub fn claim(&self) -> Result<impl Sized> {
        let lock = Node::open(self.path())?.try_lock()?;
        lock.with_context(|| format!("another analog-ctl is at work on {}", self.name))
    }

    pub fn mode(&self) -> Result<Mode> {
        let mode = if self.has_timings {
            self.node.call(ioctl::g_dv_timings).map(Mode::Timings)
        } else {
            let reply = self.node.call(ioctl::g_std);
            reply.map(|id| Mode::Standard(Standard(id)))
        };
        mode.with_context(|| format!("cannot read the mode of {}", self.name))
    }

    pub fn set_mode(&self, mode: &Mode) -> Result<()> {
        match *mode {
            Mode::Timings(timings) => {
                let reply = self
                    .node
                    .call(|file| ioctl::s_dv_timings::<_, Timings>(file, timings));
                reply.map(drop)
            }
            Mode::Standard(id) => self.node.call(|file| ioctl::s_std(file, id.0)),
        }
        .with_context(|| format!("{} refuses {mode}", self.name))
    }

    pub fn signal(&self) -> Result<Signal> {
        let reply = if self.has_timings {
            match extra::query_timings(&self.node) {
                (Err(error), timings) if error.raw_os_error() == Some(libc::ERANGE) => {
                    Ok(Signal::OutOfRange(timings))
                }
                (outcome, timings) => outcome.map(|()| Signal::Locked(Mode::Timings(timings))),
            }
        } else {
            let reply = self.node.call(ioctl::querystd);
            reply.map(|id| match id {
                0 => Signal::Absent,
                _ => Signal::Locked(Mode::Standard(Standard(id))),
            })
        };
        reply.or_else(|error| match error.raw_os_error() {
            Some(libc::ENOLINK) => Ok(Signal::Absent),
            Some(libc::ENOLCK) => Ok(Signal::Unstable),
            Some(libc::ENODATA | libc::ENOTTY) => Ok(Signal::Unmeasured),
            _ => Err(error).with_context(|| format!("cannot query the signal of {}", self.name)),
        })
    }

    /// The timings that the driver lists.
    pub fn presets(&self) -> Vec<Timings> {
        let preset = |index| self.node.call(|file| ioctl::enum_dv_timings(file, index));
        (0..).map_while(|index| preset(index).ok()).collect()
    }

    pub fn control_names(&self) -> impl Iterator<Item = &str> {
        self.controls.keys().map(String::as_str)
    }

    pub fn has_control(&self, name: &str) -> bool {
        self.controls.contains_key(name)
    }

    fn describe(&self, name: &str) -> Result<&v4l2_queryctrl> {
        let control = self.controls.get(name);
        control.with_context(|| format!("{} has no control {name}", self.name))
    }

    /// Whether the control has an effect in the chip's present state.
    pub fn is_active(&self, name: &str) -> Result<bool> {
        let now = query_control(&self.node, self.describe(name)?.id)?;
        Ok(now.flags & V4L2_CTRL_FLAG_INACTIVE == 0)
    }

    pub fn control(&self, name: &str) -> Result<i32> {
        let id = self.describe(name)?.id;
        let reply = self.node.call(|file| ioctl::g_ctrl(file, id));
        reply.with_context(|| format!("cannot read {name} of {}", self.name))
    }

    /// Reads those of `names` that the chip has.
    pub fn controls<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<Controls> {
        let present = names.into_iter().filter(|name| self.has_control(name));
        present
            .map(|name| Ok((name.to_owned(), self.control(name)?)))
            .collect()
    }

    pub fn range(&self, name: &str) -> Result<Range> {
        let control = self.describe(name)?;
        Ok(Range {
            min: control.minimum,
            max: control.maximum,
            default: control.default_value,
        })
    }

    /// The defaults of those of `names` that the chip has.
    pub fn defaults<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Controls {
        let default = |name: &str| Some((name.to_owned(), self.controls.get(name)?.default_value));
        names.into_iter().filter_map(default).collect()
    }

    /// Refuses what the kernel would refuse, and what it would silently clamp.
    pub fn check_control(&self, name: &str, value: i32) -> Result<()> {
        let control = self.describe(name)?;
        let (min, max) = (control.minimum, control.maximum);
        ensure!(
            control.flags & V4L2_CTRL_FLAG_READ_ONLY == 0,
            "{name} is read-only"
        );
        ensure!(
            (min..=max).contains(&value),
            "{name} is {value}, outside {min} to {max}"
        );
        Ok(())
    }

    pub fn set_control(&self, name: &str, value: i32) -> Result<()> {
        let id = self.describe(name)?.id;
        let reply = self.node.call(|file| ioctl::s_ctrl(file, id, value));
        reply
            .map(drop)
            .with_context(|| format!("cannot set {name} of {} to {value}", self.name))
    }

    /// Sets as many of the controls as it can, and returns the first error.
    pub fn set_controls(&self, controls: &Controls) -> Result<()> {
        // Switches go first: a value is ignored while its automatic control is on.
        let is_switch = |name: &str| self.range(name).is_ok_and(|r| (r.min, r.max) == (0, 1));
        let mut controls: Vec<_> = controls.iter().collect();
        controls.sort_by_key(|(name, _)| !is_switch(name));
        let mut outcome = Ok(());
        for (name, &value) in controls {
            outcome = outcome.and(self.set_control(name, value));
        }
        outcome
    }

    /// The selected input; 0 for a chip with no choice.
    pub fn input(&self) -> Result<i32> {
        Ok(self.controls(["input"])?.into_values().next().unwrap_or(0))
    }

    pub fn subscribe(&self) -> Result<()> {
        let reply = self.node.call(|file| {
            ioctl::subscribe_event(
                file,
                EventType::SourceChange(0),
                SubscribeEventFlags::empty(),
            )
        });
        reply.with_context(|| format!("{} reports no source changes", self.name))
    }

    /// Waits for a source change, a signal or the timeout. Returns which sources changed.
    pub fn wait_for_change(subdevs: &[Self], timeout: Option<Duration>) -> Result<Vec<bool>> {
        let nodes: Vec<_> = subdevs.iter().map(|subdev| &subdev.node).collect();
        let reports = Node::poll(&nodes, PollFlags::POLLPRI, timeout)?;
        let changed = |(subdev, report): (&Self, PollFlags)| {
            let gone = report.intersects(PollFlags::POLLERR | PollFlags::POLLHUP);
            ensure!(!gone, "{} has gone", subdev.name);
            let next = || subdev.node.call(ioctl::dqevent::<v4l2_event>).ok();
            Ok(std::iter::from_fn(next).count() > 0)
        };
        subdevs.iter().zip(reports).map(changed).collect()
    }
}

fn query_control(node: &Node, id_and_flags: u32) -> io::Result<v4l2_queryctrl> {
    node.call(|file| {
        let (id, flags) = ioctl::parse_ctrl_id_and_flags(id_and_flags);
        ioctl::queryctrl(file, id, flags)
    })
}

/// `Red Gain` becomes `red_gain`.
fn control_name(label: &[u8]) -> String {
    let label = label.split(|&byte| byte == 0).next().unwrap_or_default();
    let label = String::from_utf8_lossy(label).to_lowercase();
    let words = label.split(|c: char| !c.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Timings(timings) => timings.fmt(f),
            Self::Standard(standard) => standard.fmt(f),
        }
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Absent => f.write_str("no signal"),
            Self::Unstable => f.write_str("unstable sync"),
            Self::Unmeasured => f.write_str("a signal that this board cannot measure"),
            Self::OutOfRange(_) => f.write_str("a signal beyond the chip's limits"),
            Self::Locked(mode) => mode.fmt(f),
        }
    }
}
