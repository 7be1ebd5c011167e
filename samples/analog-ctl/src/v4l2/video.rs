// SPDX-License-Identifier: GPL-2.0

//! A capture node and its format.

use super::abi::{self, BusFormat, Format};
use super::node::Node;
use crate::picture::{Encoding, Layout};
use anyhow::{bail, ensure, Context, Result};
use std::path::Path;

// Words of `v4l2_pix_format` and `v4l2_pix_format_mplane` that the two have in common.
const WIDTH: usize = 0;
const HEIGHT: usize = 1;
const PIXELFORMAT: usize = 2;
const FIELD: usize = 3;

pub struct Video {
    pub node: Node,
    /// `V4L2_BUF_TYPE_*`.
    pub kind: u32,
    filters_by_code: bool,
}

/// How a buffer holds a frame or a field.
pub struct Image {
    pub width: usize,
    pub height: usize,
    pub stride: usize,
    pub alternate: bool,
    pub layout: Layout,
    pub encoding: Option<Encoding>,
}

impl Video {
    pub fn open(path: &Path) -> Result<Self> {
        let node = Node::open(path)?;
        let capability = node.call(abi::VIDIOC_QUERYCAP, abi::Capability::default());
        let caps = capability.map_or(0, |capability| capability.device_caps);
        let kind = if caps & abi::CAP_VIDEO_CAPTURE != 0 {
            abi::BUF_TYPE_CAPTURE
        } else if caps & abi::CAP_VIDEO_CAPTURE_MPLANE != 0 {
            abi::BUF_TYPE_CAPTURE_MPLANE
        } else {
            bail!("{} is no video capture device", path.display());
        };
        Ok(Self {
            node,
            kind,
            filters_by_code: caps & abi::CAP_IO_MC != 0,
        })
    }

    pub fn is_multiplanar(&self) -> bool {
        self.kind == abi::BUF_TYPE_CAPTURE_MPLANE
    }

    fn blank_format(&self) -> Format {
        Format {
            kind: self.kind,
            ..Default::default()
        }
    }

    pub fn format(&self) -> Result<Format> {
        let reply = self.node.call(abi::VIDIOC_G_FMT, self.blank_format());
        reply.with_context(|| format!("cannot read the format of {}", self.node.path.display()))
    }

    pub fn set_format(&self, format: Format) -> Result<Format> {
        let reply = self.node.call(abi::VIDIOC_S_FMT, format);
        reply.with_context(|| format!("cannot set the format of {}", self.node.path.display()))
    }

    /// Sets a format that holds what arrives on the bus, unscaled and if possible unconverted.
    pub fn fit(&self, bus: &BusFormat) -> Result<Image> {
        let path = self.node.path.display();
        let present = self.format()?.words[PIXELFORMAT];
        let offered = (0..).map_while(|index| {
            let request = abi::FormatDescription {
                index,
                kind: self.kind,
                mbus_code: if self.filters_by_code { bus.code } else { 0 },
                ..Default::default()
            };
            Some(
                self.node
                    .call(abi::VIDIOC_ENUM_FMT, request)
                    .ok()?
                    .pixelformat,
            )
        });
        let (fourcc, _) = offered
            .filter_map(|fourcc| Some((fourcc, Layout::of(fourcc)?)))
            .min_by_key(|(fourcc, layout)| (layout.ycbcr != is_ycbcr(bus), *fourcc != present))
            .with_context(|| format!("{path} offers no packed 8-bit RGB or YUV format"))?;

        let mut wanted = self.blank_format();
        wanted.words[WIDTH] = bus.width;
        wanted.words[HEIGHT] = bus.height;
        wanted.words[PIXELFORMAT] = fourcc;
        wanted.words[FIELD] = bus.field;
        let words = self.set_format(wanted)?.words;
        let (width, height) = (words[WIDTH], words[HEIGHT]);
        let alternate = words[FIELD] == abi::FIELD_ALTERNATE;
        let woven = bus.field == abi::FIELD_ALTERNATE && !alternate;
        ensure!(
            width == bus.width && (height == bus.height || woven),
            "{path} captures {width}x{height} where the chip sends {}x{}",
            bus.width,
            bus.height
        );

        let (stride, colorspace, matrix, quantization) = if self.is_multiplanar() {
            let [_, _, matrix, quantization] = words[45].to_ne_bytes();
            (words[6], words[4], matrix.into(), quantization.into())
        } else {
            (words[4], words[6], words[9], words[10])
        };
        let layout = Layout::of(words[PIXELFORMAT])
            .with_context(|| format!("{path} did not take a format that it offers"))?;
        let encoding = Encoding {
            bt709: matrix == abi::YCBCR_ENC_709
                || matrix == 0 && colorspace == abi::COLORSPACE_REC709,
            full_range: quantization == abi::QUANTIZATION_FULL_RANGE
                || quantization == 0 && colorspace == abi::COLORSPACE_JPEG,
        };
        Ok(Image {
            width: width as usize,
            height: height as usize,
            stride: stride as usize,
            alternate,
            layout,
            encoding: layout.ycbcr.then_some(encoding),
        })
    }
}

/// Media bus codes `0x2xxx` are the YUV ones.
pub fn is_ycbcr(bus: &BusFormat) -> bool {
    bus.code >> 12 == 2
}
