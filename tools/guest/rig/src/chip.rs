// SPDX-License-Identifier: GPL-2.0

//! One chip on the board: its I2C device, its nodes and its model.

use crate::capture::Stream;
use crate::command::{compliance, run};
use crate::errno::Result;
use crate::frame::Frame;
use crate::kernel::{self, Device};
use crate::node::Node;
use crate::sim::Sim;

/// A chip, known by its place. It stays valid when its driver is rebound.
#[derive(Clone, Debug)]
pub struct Chip {
    pub device: Device,
    pub sim: Sim,
}

impl Chip {
    /// The digitizer of the default board.
    pub fn isl() -> Self {
        Self::at(0x4c)
    }

    /// The TV decoder of the default board.
    pub fn adv() -> Self {
        Self::at(0x21)
    }

    /// The chip at `address` on the first bus.
    pub fn at(address: u8) -> Self {
        Self::on_bus(0, address)
    }

    pub fn on_bus(bus: u32, address: u8) -> Self {
        Self {
            device: Device {
                bus: "i2c",
                name: format!("{bus}-{address:04x}"),
            },
            sim: Sim {
                name: match bus {
                    0 => format!("{address:02x}"),
                    _ => format!("{bus}-{address:02x}"),
                },
            },
        }
    }

    pub fn find_subdev(&self) -> Option<String> {
        let suffix = format!(" {}", self.device.name);
        kernel::find_node(|name| name.ends_with(&suffix))
    }

    pub fn find_video(&self) -> Option<String> {
        let wanted = format!("analog-sim {}", self.sim.name);
        kernel::find_node(|name| name == wanted)
    }

    #[track_caller]
    fn present(&self, what: &str, path: Option<String>) -> String {
        match path {
            Some(path) => path,
            None => panic!("{} has no {what} node", self.device.name),
        }
    }

    #[track_caller]
    pub fn subdev_path(&self) -> String {
        self.present("subdev", self.find_subdev())
    }

    #[track_caller]
    pub fn video_path(&self) -> String {
        self.present("video", self.find_video())
    }

    /// The receiver that takes the chip's output.
    #[track_caller]
    pub fn receiver(&self) -> Device {
        let class = self.video_path().replace("/dev", "/sys/class/video4linux");
        let link = std::fs::read_link(format!("{class}/device")).expect("the receiver");
        let name = link.file_name().expect("the receiver's name");
        Device {
            bus: "platform",
            name: name.to_string_lossy().into_owned(),
        }
    }

    #[track_caller]
    pub fn media_path(&self) -> String {
        let names = kernel::list(self.receiver().path(""));
        let media = names.iter().find(|name| name.starts_with("media"));
        self.present("media", media.map(|name| format!("/dev/{name}")))
    }

    #[track_caller]
    pub fn subdev(&self) -> Node {
        Node::open(&self.subdev_path()).expect("opening the subdev")
    }

    #[track_caller]
    pub fn video(&self) -> Node {
        Node::open(&self.video_path()).expect("opening the video node")
    }

    /// Starts a stream.
    #[track_caller]
    pub fn stream(&self) -> Stream {
        Stream::start(self.video()).expect("starting a stream")
    }

    /// Streams for one frame.
    #[track_caller]
    pub fn snap(&self) -> Frame {
        self.stream().frame()
    }

    /// Has the receiver call the subdev's `s_routing`.
    pub fn route(&self, input: u32) -> Result {
        kernel::try_write(self.receiver_file("routing"), input)
    }

    /// What the subdev tells its receiver about the link, as `key=value` lines.
    #[track_caller]
    pub fn link(&self) -> String {
        kernel::read(self.receiver_file("link"))
    }

    fn receiver_file(&self, file: &str) -> String {
        let folder = &self.sim.name;
        format!("/sys/kernel/debug/analog-sim-receiver/{folder}/{file}")
    }

    /// Unbinds the driver and binds it again.
    #[track_caller]
    pub fn rebind(&self) {
        let driver = self.device.driver().expect("a bound driver");
        self.device.unbind();
        self.device.bind(&driver).expect("probe");
    }

    /// Runs `v4l2-ctl` on the subdev; `arguments` are split at spaces.
    #[track_caller]
    pub fn v4l2_ctl(&self, arguments: &str) -> String {
        let path = self.subdev_path();
        let words: Vec<_> = ["-d", &path]
            .into_iter()
            .chain(arguments.split_whitespace())
            .collect();
        run("v4l2-ctl", &words)
    }

    /// Runs `media-ctl` on the chip's media device.
    #[track_caller]
    pub fn media_ctl(&self, arguments: &[&str]) -> String {
        run(
            "media-ctl",
            &[&["-d", &self.media_path()], arguments].concat(),
        )
    }

    /// Runs `v4l2-compliance` on the media device, and so on each of its nodes.
    #[track_caller]
    pub fn assert_compliant(&self) {
        compliance(&["-m", &self.media_path()]);
    }
}
