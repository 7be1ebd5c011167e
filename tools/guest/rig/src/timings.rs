// SPDX-License-Identifier: GPL-2.0

//! DV timings to and from the modelines that the simulator takes.

use crate::uapi::{Timings, DV_FL_HALF_LINE, DV_HSYNC_POS_POL, DV_VSYNC_POS_POL};

/// VESA DMT 640x480 at 60 Hz.
pub const VGA: &str = "25.175 640 656 752 800 480 490 492 525 -hsync -vsync";
/// VESA DMT 800x600 at 60 Hz.
pub const SVGA: &str = "40 800 840 968 1056 600 601 605 628 +hsync +vsync";
/// VESA DMT 1024x768 at 60 Hz.
pub const XGA: &str = "65 1024 1048 1184 1344 768 771 777 806 -hsync -vsync";

impl Timings {
    /// The timings of a modeline without a name.
    #[track_caller]
    pub fn from_modeline(modeline: &str) -> Self {
        let words: Vec<&str> = modeline.split_whitespace().collect();
        let megahertz: f64 = words[0].parse().expect("a clock in MHz");
        let number = |index: usize| words[index].parse::<u32>().expect("a whole number");
        let flag = |word, bit| if words.contains(&word) { bit } else { 0 };
        let mut timings = Timings {
            pixelclock: (megahertz * 1e6).round() as u64,
            width: number(1),
            hfrontporch: number(2) - number(1),
            hsync: number(3) - number(2),
            hbackporch: number(4) - number(3),
            height: number(5),
            vfrontporch: number(6) - number(5),
            vsync: number(7) - number(6),
            vbackporch: number(8) - number(7),
            polarities: flag("+hsync", DV_HSYNC_POS_POL) | flag("+vsync", DV_VSYNC_POS_POL),
            interlaced: flag("interlace", 1),
            ..Default::default()
        };
        if timings.interlaced != 0 {
            // A modeline counts the lines of both fields together.
            let blanking = number(8) - number(5);
            timings.vfrontporch /= 2;
            timings.vsync /= 2;
            timings.vbackporch = blanking / 2 - timings.vfrontporch - timings.vsync;
            timings.il_vfrontporch = timings.vfrontporch;
            timings.il_vsync = timings.vsync;
            timings.il_vbackporch = timings.vbackporch + blanking % 2;
            timings.flags = DV_FL_HALF_LINE;
        }
        timings
    }

    /// The modeline of a source with these timings.
    pub fn modeline(&self) -> String {
        let fields = 1 + self.interlaced;
        let hsync_start = self.width + self.hfrontporch;
        let vsync_start = self.height + self.vfrontporch * fields;
        let sign = |bit| if self.polarities & bit != 0 { '+' } else { '-' };
        format!(
            "{:.6} {} {hsync_start} {} {} {} {vsync_start} {} {} {}hsync {}vsync{}",
            self.pixelclock as f64 / 1e6,
            self.width,
            hsync_start + self.hsync,
            self.htotal(),
            self.height,
            vsync_start + self.vsync * fields,
            self.vtotal(),
            sign(DV_HSYNC_POS_POL),
            sign(DV_VSYNC_POS_POL),
            if fields == 2 { " interlace" } else { "" },
        )
    }

    /// Samples per line.
    pub fn htotal(&self) -> u32 {
        self.width + self.hfrontporch + self.hsync + self.hbackporch
    }

    /// Lines per frame, of both fields if there are two.
    pub fn vtotal(&self) -> u32 {
        let second = self.il_vfrontporch + self.il_vsync + self.il_vbackporch;
        self.height + self.vfrontporch + self.vsync + self.vbackporch + self.interlaced * second
    }

    pub fn line_rate_hz(&self) -> f64 {
        self.pixelclock as f64 / f64::from(self.htotal())
    }

    pub fn field_rate_hz(&self) -> f64 {
        self.line_rate_hz() * f64::from(1 + self.interlaced) / f64::from(self.vtotal())
    }
}
