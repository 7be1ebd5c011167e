// SPDX-License-Identifier: GPL-2.0

//! The digitizer's picture follows the datasheet's formulas.

use super::{Bench, VGA};
use crate::{
    chip::{Packing, Picture, Window, MS},
    math::{below, hash},
    part::Snapshot,
};
use kernel::prelude::*;

const WIDTH: usize = 640;
/// Rows of the test card at 480 lines.
const BARS: usize = 100;
const GRATINGS: usize = 380;

type Row = KVec<u8>;

impl Bench {
    pub(super) fn capture(&mut self) -> Result<Snapshot> {
        let frame = self.socket.next_frame(self.now, self.now).ok_or(ENOENT)?;
        self.now = frame.start + frame.period;
        Ok(self.socket.snapshot(self.now, &frame))
    }

    /// One row of a VGA picture, in RGB.
    fn row(&mut self, y: usize) -> Result<Row> {
        let window = Window {
            packing: Packing::Rgb24,
            width: WIDTH,
            height: 1,
            skip_pixels: 48,
            skip_lines: 35 + y,
        };
        let mut row = KVec::from_elem(0, window.stride(), GFP_KERNEL)?;
        let picture = self.capture()?;
        picture.render(&window, &mut row).map_err(|_| EIO)?;
        Ok(row)
    }

    /// The middle of one of the card's eight 75 % bars.
    fn bar(&mut self, number: usize) -> Result<[u8; 3]> {
        let row = self.row(BARS)?;
        Ok(core::array::from_fn(|i| row[(80 * number + 40) * 3 + i]))
    }

    /// The least and the greatest step between neighbours in the first one-pixel grating.
    fn grating_contrast(&mut self) -> Result<(u8, u8)> {
        let row = self.row(GRATINGS)?;
        let steps = (8..100).map(|x| row[3 * x].abs_diff(row[3 * x + 3]));
        Ok(steps.fold((255, 0), |(low, high), s| (low.min(s), high.max(s))))
    }
}

/// A chip that is set up for VGA, whose negative VSYNC needs an active-low coast.
fn vga() -> Result<Bench> {
    let mut bench = Bench::with_source(format_args!("{VGA} phase=20"))?;
    bench.write(&[0x25, 0x02])?;
    Ok(bench)
}

#[kunit_tests(analog_sim_isl_picture)]
mod tests {
    use super::*;

    #[test]
    fn gain_is_a_half_plus_the_code_over_170() -> Result {
        let mut bench = vga()?;
        assert_eq!(bench.bar(0)?, [191; 3]);
        assert_eq!(bench.bar(5)?, [191, 0, 0]);
        bench.write(&[0x06, 0, 119, 255])?;
        assert_eq!(bench.bar(0)?, [96, 229, 255]);
        assert_eq!(bench.bar(7)?, [0; 3]);
        Ok(())
    }

    #[test]
    fn with_ablc_an_offset_step_is_one_code() -> Result {
        let mut bench = vga()?;
        bench.write(&[0x09, 0x90, 0x80, 0x70])?;
        assert_eq!(bench.bar(0)?, [207, 191, 175]);
        assert_eq!(bench.bar(7)?, [16, 0, 0]);
        Ok(())
    }

    #[test]
    fn a_clamp_inside_the_picture_darkens_it() -> Result {
        let mut bench = vga()?;
        bench.write(&[0x14, 0x01, 0x00])?;
        assert!(bench.bar(0)?[1] < 150);
        Ok(())
    }

    #[test]
    fn a_channel_that_is_powered_down_is_black() -> Result {
        let mut bench = vga()?;
        bench.write(&[0x1b, 0x02])?;
        assert_eq!(bench.bar(0)?, [191, 0, 191]);
        Ok(())
    }

    #[test]
    fn the_opposite_phase_blurs_and_a_wrong_clock_gives_bands() -> Result {
        let mut bench = vga()?;
        bench.write(&[0x10, 20])?;
        assert_eq!(bench.grating_contrast()?, (255, 255));
        bench.write(&[0x10, 52])?;
        assert!(bench.grating_contrast()?.1 < 64);
        bench.write(&[0x0e, 0x03, 0x30, 20])?;
        let (least, greatest) = bench.grating_contrast()?;
        assert!(least < 64 && greatest == 255);
        Ok(())
    }

    #[test]
    fn any_source_renders_under_any_registers() -> Result {
        const SCENES: [&str; 5] = ["card", "desktop", "text", "pixel-art", "moving"];
        const OPTIONS: [&str; 4] = ["", "interlace", "ypbpr white=511,96,511", "macrovision"];

        let mut out = KVec::from_elem(0, 3 * 96 * 4, GFP_KERNEL)?;
        let mut bench = Bench::new("isl98001-275")?;
        let (mut state, mut rendered) = (0, 0);
        // Small values are as likely as large ones.
        let mut random = |bits: u32| {
            state = hash(state);
            below(state, 2 << below(hash(!state), bits))
        };
        for round in 0..300 {
            let (width, height) = (1 + random(13), 1 + random(12));
            let (htotal, vtotal) = (width + 2 + random(12), height + 2 + random(11));
            let khz = (htotal * (2 + random(8))).min(999_000);
            bench.store("scene", SCENES[round % SCENES.len()])?;
            bench.plug(format_args!(
                "{}.{:03} {width} {width} {} {htotal} {height} {height} {} {vtotal} {}",
                khz / 1000,
                khz % 1000,
                width + 1,
                height + 1,
                OPTIONS[round % OPTIONS.len()],
            ))?;
            for register in Iterator::chain(0x06..=0x19, 0x1d..=0x1f) {
                bench.write(&[register, random(8) as u8])?;
            }
            bench.now += 300 * MS;
            let window = Window {
                packing: [Packing::Rgb24, Packing::Yuv24, Packing::Uyvy][round % 3],
                width: 96,
                height: 4,
                skip_pixels: random(13) as usize,
                skip_lines: random(12) as usize,
            };
            let out = &mut out[..window.stride() * window.height];
            rendered += u32::from(bench.capture()?.render(&window, out).is_ok());
        }
        assert!(rendered > 10);
        Ok(())
    }
}
