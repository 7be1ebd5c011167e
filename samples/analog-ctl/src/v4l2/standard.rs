// SPDX-License-Identifier: GPL-2.0

//! Analog TV standards.

use std::fmt;

/// A `v4l2_std_id`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standard(pub u64);

/// Standards that differ in baseband video. The rest differ only in sound and channel spacing.
const NAMES: [(u64, &str); 9] = [
    (0x00_00ff, "PAL"),
    (0x00_9000, "NTSC"),
    (0xff_0000, "SECAM"),
    (0x00_0100, "PAL-M"),
    (0x00_0400, "PAL-Nc"),
    (0x00_0200, "PAL-N"),
    (0x00_0800, "PAL-60"),
    (0x00_2000, "NTSC-J"),
    (0x00_4000, "NTSC-443"),
];

impl Standard {
    pub fn from_name(name: &str) -> Option<Self> {
        let row = NAMES.iter().find(|row| row.1.eq_ignore_ascii_case(name));
        row.map(|row| Self(row.0))
    }

    pub fn names() -> String {
        NAMES.map(|row| row.1).join(", ")
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl fmt::Display for Standard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match NAMES.iter().find(|row| self.overlaps(Self(row.0))) {
            Some((_, name)) => f.write_str(name),
            None => write!(f, "{:#x}", self.0),
        }
    }
}
