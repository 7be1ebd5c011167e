// SPDX-License-Identifier: GPL-2.0

//! A digitizer or a TV decoder: its mode, its signal, its controls and its events.

use super::abi::{self, DvTimings, QueryControl};
use super::node::Node;
use super::Standard;
use crate::timings::Timings;
use anyhow::{bail, ensure, Context, Result};
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::time::Duration;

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
    controls: BTreeMap<String, QueryControl>,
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
        let timings = node.call(abi::VIDIOC_G_DV_TIMINGS, DvTimings::default());
        if timings.is_err() {
            node.call(abi::VIDIOC_G_STD, 0).ok()?;
        }
        let mut controls = BTreeMap::new();
        let mut query = QueryControl::default();
        loop {
            query.id |= abi::CTRL_FLAG_NEXT_CTRL;
            if node
                .call_in_place(abi::VIDIOC_QUERYCTRL, &mut query)
                .is_err()
            {
                break;
            }
            let enabled = query.flags & abi::CTRL_FLAG_DISABLED == 0;
            if enabled && abi::CTRL_TYPES_32_BIT.contains(&query.kind) {
                controls.insert(control_name(&query.name), query);
            }
        }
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
        let node = Node::open(self.path())?;
        ensure!(
            node.try_lock()?,
            "another analog-ctl is at work on {}",
            self.name
        );
        Ok(node)
    }

    pub fn mode(&self) -> Result<Mode> {
        let mode = if self.has_timings {
            let reply = self
                .node
                .call(abi::VIDIOC_G_DV_TIMINGS, DvTimings::default());
            reply.map(|timings| Mode::Timings(timings.bt))
        } else {
            let reply = self.node.call(abi::VIDIOC_G_STD, 0);
            reply.map(|id| Mode::Standard(Standard(id)))
        };
        mode.with_context(|| format!("cannot read the mode of {}", self.name))
    }

    pub fn set_mode(&self, mode: &Mode) -> Result<()> {
        match *mode {
            Mode::Timings(bt) => {
                let timings = DvTimings { kind: 0, bt };
                self.node.call(abi::VIDIOC_S_DV_TIMINGS, timings).map(drop)
            }
            Mode::Standard(id) => self.node.call(abi::VIDIOC_S_STD, id.0).map(drop),
        }
        .with_context(|| format!("{} refuses {mode}", self.name))
    }

    pub fn signal(&self) -> Result<Signal> {
        let mut timings = DvTimings::default();
        let reply = if self.has_timings {
            let reply = self
                .node
                .call_in_place(abi::VIDIOC_QUERY_DV_TIMINGS, &mut timings);
            reply.map(|()| Signal::Locked(Mode::Timings(timings.bt)))
        } else {
            self.node
                .call(abi::VIDIOC_QUERYSTD, u64::MAX)
                .map(|id| match id {
                    0 => Signal::Absent,
                    _ => Signal::Locked(Mode::Standard(Standard(id))),
                })
        };
        reply.or_else(|error| match error.raw_os_error() {
            Some(libc::ENOLINK) => Ok(Signal::Absent),
            Some(libc::ENOLCK) => Ok(Signal::Unstable),
            Some(libc::ENODATA | libc::ENOTTY) => Ok(Signal::Unmeasured),
            Some(libc::ERANGE) => Ok(Signal::OutOfRange(timings.bt)),
            _ => Err(error).with_context(|| format!("cannot query the signal of {}", self.name)),
        })
    }

    /// The timings that the driver lists.
    pub fn presets(&self) -> Vec<Timings> {
        let preset = |index| {
            let request = abi::EnumDvTimings {
                index,
                ..Default::default()
            };
            let reply = self.node.call(abi::VIDIOC_ENUM_DV_TIMINGS, request);
            reply.ok().map(|entry| entry.timings.bt)
        };
        (0..).map_while(preset).collect()
    }

    pub fn control_names(&self) -> impl Iterator<Item = &str> {
        self.controls.keys().map(String::as_str)
    }

    pub fn has_control(&self, name: &str) -> bool {
        self.controls.contains_key(name)
    }

    fn describe(&self, name: &str) -> Result<&QueryControl> {
        let control = self.controls.get(name);
        control.with_context(|| format!("{} has no control {name}", self.name))
    }

    /// Whether the control has an effect in the chip's present state.
    pub fn is_active(&self, name: &str) -> Result<bool> {
        let now = self
            .node
            .call(abi::VIDIOC_QUERYCTRL, *self.describe(name)?)?;
        Ok(now.flags & abi::CTRL_FLAG_INACTIVE == 0)
    }

    pub fn control(&self, name: &str) -> Result<i32> {
        let id = self.describe(name)?.id;
        let reply = self
            .node
            .call(abi::VIDIOC_G_CTRL, abi::Control { id, value: 0 });
        Ok(reply
            .with_context(|| format!("cannot read {name} of {}", self.name))?
            .value)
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
            default: control.default,
        })
    }

    /// The defaults of those of `names` that the chip has.
    pub fn defaults<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Controls {
        let default = |name: &str| Some((name.to_owned(), self.controls.get(name)?.default));
        names.into_iter().filter_map(default).collect()
    }

    /// Refuses what the kernel would refuse, and what it would silently clamp.
    pub fn check_control(&self, name: &str, value: i32) -> Result<()> {
        let control = self.describe(name)?;
        let (min, max) = (control.minimum, control.maximum);
        ensure!(
            control.flags & abi::CTRL_FLAG_READ_ONLY == 0,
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
        let reply = self
            .node
            .call(abi::VIDIOC_S_CTRL, abi::Control { id, value });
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
        let subscription = abi::Subscription {
            kind: abi::EVENT_SOURCE_CHANGE,
            ..Default::default()
        };
        let reply = self.node.call(abi::VIDIOC_SUBSCRIBE_EVENT, subscription);
        reply
            .map(drop)
            .with_context(|| format!("{} reports no source changes", self.name))
    }

    /// Waits for a source change, a signal or the timeout. Returns which sources changed.
    pub fn wait_for_change(subdevs: &[Self], timeout: Option<Duration>) -> Result<Vec<bool>> {
        let nodes: Vec<_> = subdevs.iter().map(|subdev| &subdev.node).collect();
        let reports = Node::poll(&nodes, libc::POLLPRI, timeout)?;
        let changed = |(subdev, report): (&Self, i16)| {
            let gone = report & (libc::POLLERR | libc::POLLHUP) != 0;
            ensure!(!gone, "{} has gone", subdev.name);
            let next = || {
                subdev
                    .node
                    .call(abi::VIDIOC_DQEVENT, abi::Event::default())
                    .ok()
            };
            Ok(std::iter::from_fn(next).count() > 0)
        };
        subdevs.iter().zip(reports).map(changed).collect()
    }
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
