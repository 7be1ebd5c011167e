// SPDX-License-Identifier: GPL-2.0

//! Pictures in memory, the pixel formats that they come from, and PNG files.

use anyhow::{Context, Result};
use std::path::Path;

/// R, G and B; or Cr, Y' and Cb, which a digitizer takes on the same three inputs.
pub type Pixel = [u8; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoding {
    /// BT.709's matrix, not BT.601's.
    pub bt709: bool,
    pub full_range: bool,
}

#[derive(Clone)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    /// `None` for RGB.
    pub encoding: Option<Encoding>,
    pub pixels: Vec<Pixel>,
}

/// Where the samples of two neighbouring pixels are among the bytes of a packed format.
#[derive(Clone, Copy)]
pub struct Layout {
    pub ycbcr: bool,
    pair_bytes: usize,
    offsets: [[usize; 3]; 2],
}

impl Layout {
    pub fn of(fourcc: u32) -> Option<Self> {
        let full = |ycbcr, size: usize, first: [usize; 3]| Self {
            ycbcr,
            pair_bytes: 2 * size,
            offsets: [first, first.map(|offset| offset + size)],
        };
        let shared_chroma = |cr, y: usize, cb| Self {
            ycbcr: true,
            pair_bytes: 4,
            offsets: [[cr, y, cb], [cr, y + 2, cb]],
        };
        Some(match &fourcc.to_le_bytes() {
            b"RGB3" => full(false, 3, [0, 1, 2]),
            b"BGR3" => full(false, 3, [2, 1, 0]),
            b"XB24" | b"AB24" => full(false, 4, [0, 1, 2]),
            b"XR24" | b"AR24" | b"BGR4" => full(false, 4, [2, 1, 0]),
            b"BX24" | b"BA24" | b"RGB4" => full(false, 4, [1, 2, 3]),
            b"RX24" | b"RA24" => full(false, 4, [3, 2, 1]),
            b"YUV3" => full(true, 3, [2, 0, 1]),
            b"UYVY" => shared_chroma(2, 1, 0),
            b"VYUY" => shared_chroma(0, 1, 2),
            b"YUYV" => shared_chroma(3, 0, 1),
            b"YVYU" => shared_chroma(1, 0, 3),
            _ => return None,
        })
    }

    pub fn row_bytes(&self, width: usize) -> usize {
        width * self.pair_bytes / 2
    }

    /// `bytes` is [`Layout::row_bytes`] long.
    pub fn unpack(&self, bytes: &[u8], row: &mut [Pixel]) {
        if self.offsets == [[0, 1, 2], [3, 4, 5]] {
            return row.as_flattened_mut().copy_from_slice(bytes);
        }
        for (pair, bytes) in row.chunks_mut(2).zip(bytes.chunks(self.pair_bytes)) {
            for (pixel, offsets) in pair.iter_mut().zip(self.offsets) {
                // The last pixel of an odd 4:2:2 row has only one of its chroma samples.
                *pixel = offsets.map(|offset| bytes.get(offset).copied().unwrap_or(128));
            }
        }
    }
}

impl Picture {
    pub fn new(width: usize, height: usize, encoding: Option<Encoding>) -> Self {
        Self {
            width,
            height,
            encoding,
            pixels: vec![[0; 3]; width * height],
        }
    }

    pub fn row(&self, y: usize) -> &[Pixel] {
        &self.pixels[y * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, y: usize) -> &mut [Pixel] {
        &mut self.pixels[y * self.width..][..self.width]
    }

    /// A row's brightness, in codes.
    pub fn luma(&self, y: usize) -> Vec<i16> {
        let [r, g, b] = self.encoding.map_or([5, 9, 2], |_| [0, 16, 0]);
        let weigh =
            |p: &Pixel| (r * i16::from(p[0]) + g * i16::from(p[1]) + b * i16::from(p[2])) >> 4;
        self.row(y).iter().map(weigh).collect()
    }

    pub fn into_rgb(mut self) -> Self {
        let Some(encoding) = self.encoding.take() else {
            return self;
        };
        let (kr, kb) = if encoding.bt709 {
            (0.2126, 0.0722)
        } else {
            (0.299, 0.114)
        };
        let (black, luma, chroma) = match encoding.full_range {
            true => (0, 1.0, 1.0),
            false => (16, 255.0 / 219.0, 255.0 / 224.0),
        };
        let (red, blue) = (2.0 * (1.0 - kr) * chroma, 2.0 * (1.0 - kb) * chroma);
        let kg = 1.0 - kr - kb;
        let [luma, red, blue, green_cr, green_cb] =
            [luma, red, blue, red * kr / kg, blue * kb / kg].map(|k: f64| (k * 65536.0) as i32);
        for pixel in &mut self.pixels {
            let [cr, y, cb] = pixel.map(i32::from);
            let (cr, y, cb) = (cr - 128, (y - black) * luma + 32768, cb - 128);
            *pixel = [
                y + red * cr,
                y - green_cr * cr - green_cb * cb,
                y + blue * cb,
            ]
            .map(|value| (value >> 16).clamp(0, 255) as u8);
        }
        self
    }

    pub fn write_png(self, path: &Path) -> Result<()> {
        let rgb = self.into_rgb();
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, rgb.width as u32, rgb.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fastest);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(rgb.pixels.as_flattened())?;
        writer.finish()?;
        std::fs::write(path, file).with_context(|| format!("cannot write {}", path.display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpack(fourcc: &[u8; 4], bytes: &[u8]) -> [Pixel; 2] {
        let mut row = [[0; 3]; 2];
        let layout = Layout::of(u32::from_le_bytes(*fourcc)).unwrap();
        assert_eq!(layout.row_bytes(2), bytes.len());
        layout.unpack(bytes, &mut row);
        row
    }

    #[test]
    fn bytes_are_taken_in_the_order_of_the_v4l2_documentation() {
        let rgb = [*b"RGB", *b"rgb"];
        assert_eq!(unpack(b"RGB3", b"RGBrgb"), rgb);
        assert_eq!(unpack(b"BGR3", b"BGRbgr"), rgb);
        assert_eq!(unpack(b"XB24", b"RGB.rgb."), rgb);
        assert_eq!(unpack(b"XR24", b"BGR.bgr."), rgb);
        assert_eq!(unpack(b"BX24", b".RGB.rgb"), rgb);
        assert_eq!(unpack(b"RX24", b".BGR.bgr"), rgb);
        assert_eq!(unpack(b"YUV3", b"YUVyuv"), [*b"VYU", *b"vyu"]);
        let shared = [*b"VYU", *b"VyU"];
        assert_eq!(unpack(b"UYVY", b"UYVy"), shared);
        assert_eq!(unpack(b"VYUY", b"VYUy"), shared);
        assert_eq!(unpack(b"YUYV", b"YUyV"), shared);
        assert_eq!(unpack(b"YVYU", b"YVyU"), shared);
    }

    #[test]
    fn the_red_bar_of_each_standard_becomes_red() {
        for (bt709, full_range, red) in [
            (false, false, [240, 81, 90]),
            (true, false, [240, 63, 102]),
            (false, true, [255, 76, 85]),
        ] {
            let mut picture = Picture::new(1, 1, Some(Encoding { bt709, full_range }));
            picture.pixels[0] = red;
            let [r, g, b] = picture.into_rgb().pixels[0];
            assert!(r >= 254 && g <= 1 && b <= 1, "{r} {g} {b}");
        }
    }
}
