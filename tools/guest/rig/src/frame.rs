// SPDX-License-Identifier: GPL-2.0

//! A captured picture, and measurements on it.

use crate::uapi::{PixFormat, Rect, PIX_UYVY};
use std::time::Duration;

/// One frame or field, in RGB24, YUV24 or UYVY.
#[derive(Clone)]
pub struct Frame {
    pub format: PixFormat,
    pub field: u32,
    pub sequence: u32,
    pub flags: u32,
    /// On the clock of [`crate::time::now`].
    pub time: Duration,
    pub data: Vec<u8>,
}

impl Frame {
    pub fn size(&self) -> (u32, u32) {
        (self.format.width, self.format.height)
    }

    /// R, G and B, or Y, Cb and Cr.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        let line = &self.data[(y * self.format.bytesperline) as usize..];
        let x = x as usize;
        if self.format.pixelformat == PIX_UYVY {
            let pair = x / 2 * 4;
            [line[2 * x + 1], line[pair], line[pair + 2]]
        } else {
            [line[3 * x], line[3 * x + 1], line[3 * x + 2]]
        }
    }

    /// The mean of each component within `area`.
    pub fn mean_in(&self, area: Rect) -> [f64; 3] {
        let mut sums = [0u64; 3];
        for y in 0..area.height {
            for x in 0..area.width {
                let pixel = self.pixel(area.left as u32 + x, area.top as u32 + y);
                for (sum, component) in sums.iter_mut().zip(pixel) {
                    *sum += u64::from(component);
                }
            }
        }
        sums.map(|sum| sum as f64 / f64::from(area.width * area.height))
    }

    /// The mean of each component.
    pub fn mean(&self) -> [f64; 3] {
        self.mean_in(Rect {
            left: 0,
            top: 0,
            width: self.format.width,
            height: self.format.height,
        })
    }

    /// The mean absolute difference per byte from a frame of the same format.
    #[track_caller]
    pub fn difference(&self, other: &Frame) -> f64 {
        assert_eq!(self.data.len(), other.data.len(), "frame sizes");
        let pairs = self.data.iter().zip(&other.data);
        let sum: u64 = pairs.map(|(a, b)| u64::from(a.abs_diff(*b))).sum();
        sum as f64 / self.data.len() as f64
    }

    /// The mean squared step between neighbours in a line, in the first component.
    pub fn sharpness(&self) -> f64 {
        let (width, height) = self.size();
        let mut sum = 0;
        for y in 0..height {
            for x in 1..width {
                sum += u64::from(self.pixel(x, y)[0].abs_diff(self.pixel(x - 1, y)[0])).pow(2);
            }
        }
        sum as f64 / f64::from((width - 1) * height)
    }
}
