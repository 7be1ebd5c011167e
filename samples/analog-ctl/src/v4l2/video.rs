// SPDX-License-Identifier: GPL-2.0

//! A capture node and its format.

use super::convert::{self, Format};
use super::extra::{self, BusFormat};
use super::node::Node;
use crate::picture::{Encoding, Layout};
use anyhow::{bail, ensure, Context, Result};
use std::os::fd::AsFd;
use std::path::Path;
use v4l2r::bindings::{
    v4l2_capability, v4l2_colorspace_V4L2_COLORSPACE_JPEG as COLORSPACE_JPEG,
    v4l2_colorspace_V4L2_COLORSPACE_REC709 as COLORSPACE_REC709,
    v4l2_field_V4L2_FIELD_ALTERNATE as FIELD_ALTERNATE, v4l2_format,
    v4l2_quantization_V4L2_QUANTIZATION_FULL_RANGE as QUANTIZATION_FULL_RANGE,
    v4l2_ycbcr_encoding_V4L2_YCBCR_ENC_709 as YCBCR_ENC_709, V4L2_CAP_IO_MC,
    V4L2_CAP_VIDEO_CAPTURE, V4L2_CAP_VIDEO_CAPTURE_MPLANE,
};
use v4l2r::{ioctl, QueueType};

pub struct Video {
    pub node: Node,
    pub queue: QueueType,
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
        let capability = node.call(ioctl::querycap::<v4l2_capability>);
        let caps = capability.map_or(0, |capability| capability.device_caps);
        let queue = if caps & V4L2_CAP_VIDEO_CAPTURE != 0 {
            QueueType::VideoCapture
        } else if caps & V4L2_CAP_VIDEO_CAPTURE_MPLANE != 0 {
            QueueType::VideoCaptureMplane
        } else {
            bail!("{} is no video capture device", path.display());
        };
        Ok(Self {
            node,
            queue,
            filters_by_code: caps & V4L2_CAP_IO_MC != 0,
        })
    }

    pub fn format(&self) -> Result<v4l2_format> {
        let reply = self.node.call(|file| ioctl::g_fmt(file, self.queue));
        reply.with_context(|| format!("cannot read the format of {}", self.node.path.display()))
    }

    pub fn set_format(&self, format: v4l2_format) -> Result<Format> {
        let reply = self
            .node
            .call(|file| ioctl::s_fmt(&mut file.as_fd(), format));
        reply.with_context(|| format!("cannot set the format of {}", self.node.path.display()))
    }

    /// Sets a format that holds what arrives on the bus, unscaled and if possible unconverted.
    pub fn fit(&self, bus: &BusFormat) -> Result<Image> {
        let path = self.node.path.display();
        let present = Format::from(self.format()?).pixelformat;
        let code = if self.filters_by_code { bus.code } else { 0 };
        let offered =
            (0..).map_while(|index| extra::pixel_format(&self.node, self.queue, code, index).ok());
        let (fourcc, _) = offered
            .filter_map(|fourcc| Some((fourcc, Layout::of(fourcc)?)))
            .min_by_key(|(fourcc, layout)| (layout.ycbcr != is_ycbcr(bus), *fourcc != present))
            .with_context(|| format!("{path} offers no packed 8-bit RGB or YUV format"))?;

        let wanted = Format {
            width: bus.width,
            height: bus.height,
            pixelformat: fourcc,
            field: bus.field,
            ..Default::default()
        };
        let format = self.set_format(convert::request(self.queue, &wanted))?;
        let Format {
            width,
            height,
            colorspace,
            ycbcr_enc: matrix,
            quantization,
            ..
        } = format;
        let alternate = format.field == FIELD_ALTERNATE;
        let woven = bus.field == FIELD_ALTERNATE && !alternate;
        ensure!(
            width == bus.width && (height == bus.height || woven),
            "{path} captures {width}x{height} where the chip sends {}x{}",
            bus.width,
            bus.height
        );

        let layout = Layout::of(format.pixelformat)
            .with_context(|| format!("{path} did not take a format that it offers"))?;
        let encoding = Encoding {
            bt709: matrix == YCBCR_ENC_709 || matrix == 0 && colorspace == COLORSPACE_REC709,
            full_range: quantization == QUANTIZATION_FULL_RANGE
                || quantization == 0 && colorspace == COLORSPACE_JPEG,
        };
        Ok(Image {
            width: width as usize,
            height: height as usize,
            stride: format.bytesperline as usize,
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
