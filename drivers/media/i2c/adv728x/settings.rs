// SPDX-License-Identifier: GPL-2.0

//! What the board and the user ask of the chip, and the register values that follow.

use crate::{
    picture::Picture,
    regs::*,
    standard::{Raster, Standard},
    variant::{Input, Signalling, Variant},
};
use kernel::prelude::*;
use v4l2::uapi::V4L2_STD_SECAM;

/// What is fixed for a chip on its board.
#[derive(Clone, Copy)]
pub(crate) struct Wiring {
    pub(crate) variant: &'static Variant,
    /// The 7-bit address of the VPP map, on a part that has one.
    pub(crate) vpp_address: Option<u8>,
    /// The same for the CSI map.
    pub(crate) csi_address: Option<u8>,
    pub(crate) bt656_4: bool,
    pub(crate) inverted_clock: bool,
    pub(crate) oscillator: bool,
    /// INTRQ reaches the host.
    pub(crate) interrupt: bool,
    pub(crate) drive: Drive,
    pub(crate) slicers: [Slicer; 2],
}

impl Wiring {
    /// A board that describes nothing optional, with ADI's side addresses.
    pub(crate) fn plain(variant: &'static Variant) -> Self {
        Self {
            variant,
            vpp_address: variant.deinterlacer.then_some(0x42),
            csi_address: variant.csi2.then_some(0x44),
            bt656_4: false,
            inverted_clock: false,
            oscillator: false,
            interrupt: false,
            drive: Drive::RESET,
            slicers: [Slicer::RESET; 2],
        }
    }

    /// The DIAG pins in use.
    pub(crate) fn diagnostics(&self) -> Shorts {
        let [diag1, diag2] = self.slicers.map(|slicer| !slicer.down());
        Shorts::NONE.with_diag1(diag1).with_diag2(diag2)
    }

    pub(crate) fn extended_output(&self) -> ExtendedOutput {
        let base = if self.variant.csi2 {
            ExtendedOutput::CSI2
        } else {
            ExtendedOutput::PARALLEL
        };
        base.with_bt656_4(self.bt656_4)
    }

    /// The registers that make the side maps answer.
    pub(crate) fn side_addresses(&self) -> impl Iterator<Item = (u8, u8)> {
        [
            (user::VPP_ADDRESS, self.vpp_address),
            (user::CSI_ADDRESS, self.csi_address),
        ]
        .into_iter()
        .filter_map(|(register, address)| Some((register, address? << 1)))
    }
}

/// A running comparator that trips at `microvolts`, if the chip has that level.
pub(crate) fn slicer(microvolts: u32) -> Option<Slicer> {
    let level = (0..8u8).find(|&level| 75_000 + 150_000 * u32::from(level) == microvolts)?;
    Slicer::RESET.with_down(false).try_with_level(level).ok()
}

/// What the chip is needed for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Activity {
    Standby,
    /// It decodes whatever standard it finds, with the output off.
    Detecting,
    /// It decodes the chosen standard, so that the format cannot change by itself.
    Streaming,
}

/// Who decides when the CSI-2 lanes leave the ultra-low power state.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Lanes {
    /// They do so as the stream starts.
    Automatic,
    /// The receiver wants to see LP-11 before a stream, but not now.
    Asleep,
    /// It wants that now.
    Awake,
}

/// Everything that changes after probe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) activity: Activity,
    pub(crate) input: Input,
    pub(crate) standard: Standard,
    pub(crate) deinterlaced: bool,
    pub(crate) lanes: Lanes,
    pub(crate) picture: Picture,
    pub(crate) gpo: Gpo,
}

impl Settings {
    pub(crate) const DEFAULT: Self = Self {
        activity: Activity::Standby,
        input: Input::FIRST,
        standard: Standard::NTSC,
        deinterlaced: false,
        lanes: Lanes::Automatic,
        picture: Picture::DEFAULT,
        gpo: Gpo::RESET,
    };

    /// Leaves standby.
    pub(crate) fn wake(&mut self) {
        if self.activity == Activity::Standby {
            self.activity = Activity::Detecting;
        }
    }

    pub(crate) fn raster(&self, wiring: &Wiring) -> Raster {
        Raster {
            rate: self.standard.rate(),
            deinterlaced: self.deinterlaced,
            bt656_4: wiring.bt656_4,
        }
    }

    /// Whether the CSI-2 lanes are to be in LP-11 while there is no stream.
    pub(crate) fn lanes_awake(&self) -> bool {
        self.lanes == Lanes::Awake && self.activity != Activity::Standby
    }

    /// The standard that the decoder is held to, if any.
    pub(crate) fn forced_standard(&self) -> Option<Standard> {
        // It stays forced wherever that saves a write on the way to a stream.
        (self.activity != Activity::Detecting || self.lanes_awake()).then_some(self.standard)
    }

    pub(crate) fn video_select(&self) -> Result<VideoSelect> {
        let code = self.forced_standard().map_or(0, Standard::code);
        VideoSelect::AUTODETECT.try_with_standard(code)
    }

    /// ADI offers fast switching for CVBS only.
    pub(crate) fn fast_lock(&self) -> bool {
        self.picture.fast_switch && self.input.is_cvbs()
    }

    /// Whether the decoder has a colour subcarrier to lock to.
    pub(crate) fn has_subcarrier(&self) -> bool {
        self.input.signalling() != Signalling::Component && self.standard.id() & V4L2_STD_SECAM == 0
    }

    /// The chroma shaping filter: SH1 for CVBS, otherwise automatic.
    pub(crate) fn shaping(&self) -> u8 {
        if self.input.is_cvbs() {
            0x41
        } else {
            0x01
        }
    }
}
