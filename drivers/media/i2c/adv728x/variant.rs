// SPDX-License-Identifier: GPL-2.0

//! What tells the parts of the family apart.

use kernel::prelude::*;

/// How a source is wired to the analog pins.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Signalling {
    Composite,
    Differential,
    SVideo,
    Component,
}

/// An INSEL code that the part accepts. [`Variant::input`] makes one.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Input(u8);

/// One more than the highest INSEL code.
pub(crate) const INPUT_CODES: usize = 0x12;

impl Input {
    /// Composite video on AIN1, which every part has.
    pub(crate) const FIRST: Self = Self(0);

    pub(crate) const fn code(self) -> u8 {
        self.0
    }

    pub(crate) const fn signalling(self) -> Signalling {
        match self.0 {
            0x00..=0x07 => Signalling::Composite,
            0x08..=0x0b => Signalling::SVideo,
            0x0c..=0x0d => Signalling::Component,
            _ => Signalling::Differential,
        }
    }

    /// Whether luma and chroma share a signal.
    pub(crate) const fn is_cvbs(self) -> bool {
        matches!(
            self.signalling(),
            Signalling::Composite | Signalling::Differential
        )
    }
}

/// A part.
pub(crate) struct Variant {
    pub(crate) name: &'static str,
    /// The INSEL codes that it accepts, each with a label that names its pins.
    inputs: &'static [&'static [(u8, &'static CStr)]],
    /// The output is MIPI CSI-2 rather than BT.656.
    pub(crate) csi2: bool,
    pub(crate) deinterlacer: bool,
    pub(crate) gpos: bool,
    /// It has the DIAG1 and DIAG2 pins.
    pub(crate) diagnostics: bool,
    /// INSEL does not reach the YPbPr pins.
    pub(crate) manual_component_mux: bool,
    /// The part that a board with data lanes means by this compatible, which `adv7180` drives as a
    /// CSI-2 one.
    pub(crate) csi2_twin: Option<&'static Variant>,
}

impl Variant {
    /// The input with this INSEL code, unless the part reserves the code.
    pub(crate) fn input(&self, code: u32) -> Option<Input> {
        self.inputs()
            .map(|(input, _)| input)
            .find(|input| u32::from(input.0) == code)
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = (Input, &'static CStr)> {
        let groups = self.inputs.iter().copied();
        groups.flatten().map(|&(code, label)| (Input(code), label))
    }
}

type Inputs = &'static [(u8, &'static CStr)];

const PINS_1_2: Inputs = &[
    (0x00, c"Composite AIN1"),
    (0x01, c"Composite AIN2"),
    (0x08, c"S-Video AIN1/2"),
];
const PINS_3_4: Inputs = &[
    (0x02, c"Composite AIN3"),
    (0x03, c"Composite AIN4"),
    (0x09, c"S-Video AIN3/4"),
    (0x0c, c"YPbPr AIN1/2/3"),
];
const PINS_5_TO_8: Inputs = &[
    (0x04, c"Composite AIN5"),
    (0x05, c"Composite AIN6"),
    (0x06, c"Composite AIN7"),
    (0x07, c"Composite AIN8"),
    (0x0a, c"S-Video AIN5/6"),
    (0x0b, c"S-Video AIN7/8"),
    (0x0d, c"YPbPr AIN4/5/6"),
];
const DIFFERENTIAL_1_2: Inputs = &[(0x0e, c"Differential AIN1/2")];
const DIFFERENTIAL_3_4: Inputs = &[(0x0f, c"Differential AIN3/4")];
const DIFFERENTIAL_5_TO_8: Inputs = &[
    (0x10, c"Differential AIN5/6"),
    (0x11, c"Differential AIN7/8"),
];
// The four- and six-pin parts reach their last pair of pins through the codes of AIN7 and AIN8.
const LAST_OF_FOUR: Inputs = &[
    (0x06, c"Composite AIN3"),
    (0x07, c"Composite AIN4"),
    (0x0b, c"S-Video AIN3/4"),
    (0x11, c"Differential AIN3/4"),
];
const LAST_OF_SIX: Inputs = &[
    (0x06, c"Composite AIN5"),
    (0x07, c"Composite AIN6"),
    (0x0b, c"S-Video AIN5/6"),
    (0x11, c"Differential AIN5/6"),
];
const MANUAL_COMPONENT: Inputs = &[(0x0c, c"YPbPr AIN3/4/2")];

pub(crate) const ADV7280: Variant = Variant {
    name: "ADV7280",
    inputs: &[PINS_1_2, PINS_3_4],
    diagnostics: false,
    manual_component_mux: false,
    ..ADV7282
};

pub(crate) const ADV7280_M: Variant = Variant {
    name: "ADV7280-M",
    inputs: &[PINS_1_2, PINS_3_4, PINS_5_TO_8],
    diagnostics: false,
    ..ADV7282_M
};

pub(crate) const ADV7281: Variant = Variant {
    name: "ADV7281",
    inputs: &[PINS_1_2, DIFFERENTIAL_1_2, LAST_OF_FOUR],
    deinterlacer: false,
    manual_component_mux: false,
    csi2_twin: Some(&ADV7281_M),
    ..ADV7282
};

pub(crate) const ADV7281_M: Variant = Variant {
    name: "ADV7281-M",
    deinterlacer: false,
    ..ADV7282_M
};

pub(crate) const ADV7281_MA: Variant = Variant {
    name: "ADV7281-MA",
    inputs: &[
        PINS_1_2,
        PINS_3_4,
        PINS_5_TO_8,
        DIFFERENTIAL_1_2,
        DIFFERENTIAL_3_4,
        DIFFERENTIAL_5_TO_8,
    ],
    diagnostics: false,
    ..ADV7281_M
};

pub(crate) const ADV7282: Variant = Variant {
    name: "ADV7282",
    inputs: &[PINS_1_2, DIFFERENTIAL_1_2, LAST_OF_FOUR, MANUAL_COMPONENT],
    csi2: false,
    deinterlacer: true,
    gpos: false,
    diagnostics: true,
    manual_component_mux: true,
    csi2_twin: None,
};

pub(crate) const ADV7282_M: Variant = Variant {
    name: "ADV7282-M",
    inputs: &[
        PINS_1_2,
        PINS_3_4,
        DIFFERENTIAL_1_2,
        DIFFERENTIAL_3_4,
        LAST_OF_SIX,
    ],
    csi2: true,
    deinterlacer: true,
    gpos: true,
    diagnostics: true,
    manual_component_mux: false,
    csi2_twin: None,
};

pub(crate) const ADV7282A: Variant = Variant {
    name: "ADV7282A",
    ..ADV7282
};

pub(crate) const ADV7282A_M: Variant = Variant {
    name: "ADV7282A-M",
    ..ADV7282_M
};
