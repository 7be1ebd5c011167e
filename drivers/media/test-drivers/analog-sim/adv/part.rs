// SPDX-License-Identifier: GPL-2.0

//! What tells the members of the family apart.

/// The die has eight analog channels. This is the AIN pin of each, or 0 if it has none.
type Bonding = [u8; 8];

const FIRST_FOUR: Bonding = [1, 2, 3, 4, 0, 0, 0, 0];
const OUTER_FOUR: Bonding = [1, 2, 0, 0, 0, 0, 3, 4];
const SIX: Bonding = [1, 2, 3, 4, 0, 0, 5, 6];
const EIGHT: Bonding = [1, 2, 3, 4, 5, 6, 7, 8];

/// UG-637 Table 29.
const IDENT: u8 = 0x42;
/// The datasheet says only that the A parts have another code. This one is an ADV7280A's.
const IDENT_A: u8 = 0x43;

#[derive(Clone, Copy)]
pub(super) struct Part {
    bonding: Bonding,
    pub(super) ident: u8,
    /// CSI-2 and three GPOs in place of the pixel bus.
    pub(super) mipi: bool,
    pub(super) deinterlacer: bool,
    pub(super) differential: bool,
    pub(super) diagnostics: bool,
}

impl Part {
    pub(super) fn named(name: &str) -> Option<Self> {
        let (family, package) = name.split_at(name.find('-').unwrap_or(name.len()));
        let (number, ident) = match family.strip_prefix("adv")? {
            "7280a" => ("7280", IDENT_A),
            "7282a" => ("7282", IDENT_A),
            number => (number, IDENT),
        };
        let bonding = match (number, package) {
            ("7280", "") => FIRST_FOUR,
            ("7280", "-m") | ("7281", "-ma") => EIGHT,
            ("7281" | "7282", "") => OUTER_FOUR,
            ("7281" | "7282", "-m") => SIX,
            _ => return None,
        };
        Some(Self {
            bonding,
            ident,
            mipi: !package.is_empty(),
            deinterlacer: number != "7281",
            differential: number != "7280",
            diagnostics: number != "7280" && package != "-ma",
        })
    }

    /// The number of AIN pins.
    pub(super) fn pins(&self) -> usize {
        self.bonding.iter().filter(|&&pin| pin != 0).count()
    }

    /// The AIN pin of `channel`. Both count from 1.
    pub(super) fn pin(&self, channel: u8) -> Option<u8> {
        let pin = self.bonding.get(usize::from(channel.checked_sub(1)?));
        pin.copied().filter(|&pin| pin != 0)
    }
}
