// SPDX-License-Identifier: GPL-2.0

//! The Raspberry Pis' CSI-2 receivers, set up as their users do.

use rig::prelude::*;

struct Receiver {
    /// The I2C bus of its decoder.
    bus: u32,
    /// The end of its media device's `bus_info`.
    device: &'static str,
    /// The entity that the decoder is linked to.
    bridge: &'static str,
    video: &'static str,
    /// The links that are not on by default.
    links: &'static [&'static str],
}

const RECEIVERS: [Receiver; 2] = [
    Receiver {
        bus: 0,
        device: "5f000000.csi",
        bridge: "unicam",
        video: "unicam-image",
        links: &[],
    },
    Receiver {
        bus: 1,
        device: "5f010000.csi",
        bridge: "csi2",
        video: "rp1-cfe-csi2-ch0",
        links: &["'csi2':1 -> 'rp1-cfe-csi2-ch0':0 [1]"],
    },
];

/// A source, its standard, and the lines of its deinterlaced frames (UG-637 Table 83).
const SOURCES: [(&str, u64, u32); 2] =
    [("pal", uapi::STD_PAL, 576), ("ntsc", uapi::STD_NTSC_M, 507)];

impl Receiver {
    /// Sets the receiver's pads and its video node to what the decoder sends.
    fn prepare(&self, height: u32) -> Stream {
        let media = format!("platform:{}", self.device);
        for link in self.links {
            run("media-ctl", &["-d", &media, "-l", link]);
        }
        let bridge = self.bridge;
        let format = format!("'{bridge}':0 [fmt:UYVY8_1X16/720x{height} field:none]");
        run("media-ctl", &["-d", &media, "-V", &format]);

        let video = kernel::find_node(|name| name == self.video).expect(self.video);
        let format = format!("width=720,height={height},pixelformat=UYVY,field=none");
        run("v4l2-ctl", &["-d", &video, "-v", &format]);
        Stream::prepare(Node::open(&video).unwrap()).unwrap()
    }
}

pub fn unicam_and_rp1_cfe_start_and_stop_a_stream() {
    let mut log = Log::start();
    for receiver in RECEIVERS {
        let adv = Chip::on_bus(receiver.bus, 0x21);
        let node = adv.subdev();
        let state = |key: &str| adv.sim.pairs("state")[key].clone();
        for (source, standard, height) in SOURCES {
            note!("{} with {source}", receiver.video);
            adv.sim.write("ain1", source);
            node.set_std(standard).unwrap();
            node.set_field(uapi::FIELD_NONE).unwrap();

            let mut stream = receiver.prepare(height);
            stream.queue(2).unwrap();
            assert_ne!(state("lanes"), "hs");
            assert_eq!(stream.on(), Ok(()));
            assert_eq!(
                ["lanes", "locked", "lines", "link_hz"].map(state),
                ["hs", "1", &height.to_string(), "216000000"]
            );
            assert_eq!(stream.off(), Ok(()));
            assert_ne!(state("lanes"), "hs");
        }
    }
    assert_eq!(log.complaints(""), [""; 0]);
}
