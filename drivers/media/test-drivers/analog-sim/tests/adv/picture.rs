// SPDX-License-Identifier: GPL-2.0

//! Line counts, and what each control does to the picture.

use super::*;
use crate::chip::{Field, Packing, Picture, Window};

const WIDTH: usize = 720;
const FIELD_50: usize = 288;

// Bars of ITU-R BT.801 at 75 %, by their place.
const WHITE: usize = 0;
const YELLOW: usize = 1;
const BLACK: usize = 7;

/// The first row of a PAL field, of 8 bars, after these writes: a bar and its Y, Cb and Cr.
const CONTROLS: [(Script, usize, [u8; 3]); 12] = [
    (&[], YELLOW, [162, 44, 142]),
    // A luma gain of a half.
    (&[[0x08, 0x40]], WHITE, [98, 128, 128]),
    // 30 IRE are 65.7 codes.
    (&[[0x0a, 0x7f]], BLACK, [81, 128, 128]),
    (&[[0x0a, 0x80]], BLACK, [1, 128, 128]),
    (&[[0x0a, 0x80], [0x04, 0x06]], BLACK, [16, 128, 128]),
    // +90 degrees.
    (&[[0x0b, 0x80]], YELLOW, [162, 114, 44]),
    (&[[0xe3, 0x40], [0xe4, 0xff]], YELLOW, [162, 86, 156]),
    // -312 mV are 99.8 codes.
    (&[[0xe1, 0x00]], WHITE, [180, 28, 128]),
    (&[[0x2d, 0xf2], [0x2c, 0xac]], YELLOW, [162, 86, 135]),
    (&[[0x27, 0xd8]], YELLOW, [162, 142, 44]),
    // The blue of free run, and 100 % bars.
    (&[[0x0c, 0x37]], WHITE, [52, 192, 112]),
    (&[[0x0c, 0x37], [0x14, 0x11]], YELLOW, [210, 16, 146]),
];

struct Capture {
    pixels: KVVec<u8>,
    field: Field,
    whole: bool,
}

impl Capture {
    fn pixel(&self, x: usize, y: usize) -> [u8; 3] {
        let pair = &self.pixels[2 * (y * WIDTH + (x & !1))..];
        [pair[1 + 2 * (x & 1)], pair[0], pair[2]]
    }

    fn bar(&self, index: usize) -> [u8; 3] {
        self.pixel(90 * index + 45, 0)
    }
}

impl Decoder {
    /// The next frame, in a buffer of `height` rows.
    fn capture(&mut self, height: usize) -> Result<Capture> {
        let frame = self.chip.next_frame(self.cx.now).ok_or(ENODATA)?;
        self.wait(frame.start + frame.period - self.cx.now - 1);
        let window = Window {
            packing: Packing::Uyvy,
            width: WIDTH,
            height,
            skip_pixels: 0,
            skip_lines: 0,
        };
        let mut pixels = KVVec::with_capacity(2 * WIDTH * height, GFP_KERNEL)?;
        for _ in 0..height {
            pixels.extend_from_slice(&[0; 2 * WIDTH], GFP_KERNEL)?;
        }
        let outcome = self.chip.picture(&frame).render(&window, &mut pixels);
        Ok(Capture {
            pixels,
            field: frame.field,
            whole: outcome.is_ok(),
        })
    }

    /// A bar in the first row of a 50 Hz field, after `script`.
    fn bar_after(&mut self, script: &[[u8; 2]], index: usize) -> Result<[u8; 3]> {
        self.run(script)?;
        self.wait(300 * MS);
        Ok(self.capture(1)?.bar(index))
    }
}

#[kunit_tests(analog_sim_adv_picture)]
mod tests {
    use super::*;

    #[test]
    fn line_counts_follow_table_83() -> Result {
        for (source, output_control, fields, frames) in [
            ("ntsc", 0x07, "lines=254/253", "lines=507"),
            ("ntsc", 0x87, "lines=244/243", "lines=487"),
            ("pal", 0x87, "lines=288/288", "lines=576"),
        ] {
            let mut adv = Decoder::parallel(source)?;
            adv.run(&[[0x04, output_control], [0xfd, 0x84]])?;
            assert!(adv.has("state", fields));
            adv.run_at(VPP, I2P)?;
            assert!(adv.has("state", frames) && adv.has("state", "output=progressive"));
        }
        Ok(())
    }

    #[test]
    fn only_a_buffer_of_the_right_height_holds_a_whole_field() -> Result {
        let mut adv = Decoder::parallel("ntsc-j")?;
        let (first, second) = (adv.capture(254)?, adv.capture(254)?);
        assert!(first.whole && second.whole && first.field != second.field);
        assert_eq!((first.pixel(45, 12)[0], first.pixel(45, 14)[0]), (16, 180));
        assert!(!adv.capture(240)?.whole);
        Ok(())
    }

    #[test]
    fn frames_are_damaged_while_the_decoder_locks() -> Result {
        let mut adv = Decoder::parallel("none")?;
        assert!(adv.capture(254)?.whole);
        adv.store("ain1", "pal")?;
        assert!(!adv.capture(FIELD_50)?.whole);
        adv.wait(30 * MS);
        assert!(adv.capture(FIELD_50)?.whole);
        Ok(())
    }

    #[test]
    fn the_card_shows_the_number_of_its_pin() -> Result {
        let mut adv = Decoder::parallel("none")?;
        adv.run(&[[0x00, 0x06]])?;
        adv.plug("ain3", "pal")?;
        let capture = adv.capture(FIELD_50)?;
        let blocks = [0, 1, 2, 3].map(|block| capture.pixel(90 * block + 45, FIELD_50 - 1)[0]);
        assert_eq!(blocks, [235, 235, 235, 16]);
        assert_eq!([0, 719].map(|x| capture.pixel(x, 180)[0]), [16, 235]);
        Ok(())
    }

    #[test]
    fn each_control_has_the_manuals_scale() -> Result {
        for (script, bar, colour) in CONTROLS {
            assert_eq!(Decoder::parallel("pal")?.bar_after(script, bar)?, colour);
        }
        Ok(())
    }

    #[test]
    fn hue_leaves_secam_alone() -> Result {
        let yellow = Decoder::parallel("secam")?.bar_after(&[[0x0b, 0x80]], YELLOW)?;
        assert_eq!(yellow, [162, 44, 142]);
        Ok(())
    }

    #[test]
    fn a_pedestal_stays_unless_the_standard_has_one() -> Result {
        let mut adv = Decoder::parallel("pal-n")?;
        // 7.5 IRE are 16.4 codes.
        assert_eq!(adv.bar_after(&[], BLACK)?[0], 32);
        assert_eq!(adv.bar_after(&[[0x02, 0x94]], BLACK)?[0], 16);
        Ok(())
    }

    #[test]
    fn colour_needs_the_chroma_pin_and_the_right_standard() -> Result {
        let mut adv = Decoder::parallel("pal")?;
        assert_eq!(adv.bar_after(&[[0x00, 0x08]], YELLOW)?, [162, 128, 128]);
        adv.store("ain2", "pal")?;
        assert_eq!(adv.bar_after(&[], YELLOW)?, [162, 44, 142]);
        assert_eq!(adv.bar_after(&[[0x02, 0xe4]], YELLOW)?, [162, 128, 128]);
        assert!(adv.bar_after(&[[0x2b, 0xa1]], WHITE)? != [180, 128, 128]);
        Ok(())
    }

    #[test]
    fn manual_luma_gain_needs_its_bit_in_fast_switch_mode() -> Result {
        let mut adv = Decoder::parallel("pal weak")?;
        assert_eq!(adv.bar_after(&[], WHITE)?[0], 180);
        assert_eq!([adv.read(0x2f)?, adv.read(0x30)?], [0x0b, 0xc4]);
        let manual = [[0x2f, 0xf5], [0x30, 0xe2], [0x2c, 0x8e]];
        assert_eq!(adv.bar_after(&manual, WHITE)?[0], 98);
        assert_eq!(adv.bar_after(FAST_SWITCH, WHITE)?[0], 180);
        assert_eq!(adv.bar_after(&[[0x0e, 0x40], [0xe0, 0x05]], WHITE)?[0], 98);
        Ok(())
    }

    #[test]
    fn peaking_sharpens_or_softens_an_edge() -> Result {
        let mut adv = Decoder::parallel("pal")?;
        let mut last_white = |gain| -> Result<u8> {
            adv.run(&[[0xfb, gain]])?;
            Ok(adv.capture(1)?.pixel(89, 0)[0])
        };
        assert!(last_white(0x00)? < 180 && last_white(0x40)? == 180 && last_white(0xff)? > 180);
        Ok(())
    }
}
