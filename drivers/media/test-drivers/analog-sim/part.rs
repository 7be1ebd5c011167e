// SPDX-License-Identifier: GPL-2.0

//! The parts that fit a socket.

use crate::{
    adv::Adv,
    chip::{Chip, Damaged, Frame, Model, Picture, Window},
    isl::Isl,
};
use kernel::prelude::*;

pub(crate) enum Part {
    Adv(KBox<Adv>),
    Isl(KBox<Isl>),
    /// An empty socket: the pins and supplies are there, and nothing answers.
    None,
}

/// The picture of any part.
#[derive(Default)]
#[allow(
    clippy::large_enum_variant,
    reason = "it is filled in under a spinlock"
)]
pub(crate) enum Snapshot {
    Adv(<Adv as Model>::Picture),
    Isl(<Isl as Model>::Picture),
    #[default]
    None,
}

impl Part {
    /// Fails with `EINVAL` if there is no such part, or it cannot be strapped to `address`.
    pub(crate) fn new(name: &str, address: u8) -> Result<Self> {
        if let Some(adv) = boxed(name, address)? {
            Ok(Self::Adv(adv))
        } else if let Some(isl) = boxed(name, address)? {
            Ok(Self::Isl(isl))
        } else {
            (name == "none").then_some(Self::None).ok_or(EINVAL)
        }
    }

    pub(crate) fn chip(&self) -> Option<&dyn Chip> {
        match self {
            Self::Adv(adv) => Some(&**adv),
            Self::Isl(isl) => Some(&**isl),
            Self::None => None,
        }
    }

    pub(crate) fn chip_mut(&mut self) -> Option<&mut dyn Chip> {
        match self {
            Self::Adv(adv) => Some(&mut **adv),
            Self::Isl(isl) => Some(&mut **isl),
            Self::None => None,
        }
    }

    pub(crate) fn snapshot(&mut self, frame: &Frame) -> Snapshot {
        match self {
            Self::Adv(adv) => Snapshot::Adv(adv.picture(frame)),
            Self::Isl(isl) => Snapshot::Isl(isl.picture(frame)),
            Self::None => Snapshot::None,
        }
    }
}

/// Not inlined, so that only one model at a time is on the stack.
#[inline(never)]
fn boxed<M: Model>(name: &str, address: u8) -> Result<Option<KBox<M>>> {
    let model = M::new(name, address).map(|model| KBox::new(model, GFP_KERNEL));
    Ok(model.transpose()?)
}

impl Picture for Snapshot {
    fn render(&self, window: &Window, out: &mut [u8]) -> Result<(), Damaged> {
        match self {
            Self::Adv(picture) => picture.render(window, out),
            Self::Isl(picture) => picture.render(window, out),
            Self::None => Err(Damaged),
        }
    }
}
