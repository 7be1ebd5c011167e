// SPDX-License-Identifier: GPL-2.0

//! Either chip behind one interface, for what is asked of both alike.

use rig::prelude::*;
use std::ops::Deref;
use std::time::Duration;

/// Longer than the drivers' autosuspend delay of 1 s.
pub const IDLE_MS: u64 = 2000;
/// Longer than either chip takes to lock, and its driver to say so.
pub const LOCK_MS: u64 = 800;

/// Lists each test twice, for either chip on the first bus; those after a `;` once.
macro_rules! for_both_chips {
    ($($test:ident),* $(,)? $(; $($single:ident),* $(,)?)?) => {
        &[
            $(
                (
                    concat!("isl9800x: ", stringify!($test)),
                    (|| $test(&$crate::subject::Subject::isl(0))) as fn(),
                ),
                (
                    concat!("adv728x: ", stringify!($test)),
                    (|| $test(&$crate::subject::Subject::adv(0))) as fn(),
                ),
            )*
            $($((stringify!($single), $single as fn()),)*)?
        ]
    };
}
pub(crate) use for_both_chips;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Isl,
    Adv,
}

/// One of two sources, and the mode that captures it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// 640x480 or NTSC.
    First,
    /// 800x600 or PAL.
    Second,
}

impl Source {
    pub fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }

    fn modeline(self) -> &'static str {
        [VGA, SVGA][self as usize]
    }

    fn standard(self) -> (&'static str, u64) {
        [("ntsc", uapi::STD_NTSC_M), ("pal", uapi::STD_PAL)][self as usize]
    }
}

/// A chip under test.
#[derive(Clone)]
pub struct Subject {
    pub kind: Kind,
    chip: Chip,
}

impl Deref for Subject {
    type Target = Chip;

    fn deref(&self) -> &Chip {
        &self.chip
    }
}

impl Subject {
    pub fn isl(bus: u32) -> Self {
        Self {
            kind: Kind::Isl,
            chip: Chip::on_bus(bus, 0x4c),
        }
    }

    pub fn adv(bus: u32) -> Self {
        Self {
            kind: Kind::Adv,
            chip: Chip::on_bus(bus, 0x21),
        }
    }

    pub fn driver(&self) -> &'static str {
        match self.kind {
            Kind::Isl => "isl9800x",
            Kind::Adv => "adv728x",
        }
    }

    pub fn bind(&self) -> Result {
        self.device.bind(self.driver())
    }

    /// The simulator's file for the first input.
    pub fn input_file(&self) -> &'static str {
        match self.kind {
            Kind::Isl => "source1",
            Kind::Adv => "ain1",
        }
    }

    pub fn plug(&self, source: Source) {
        let text = match self.kind {
            Kind::Isl => source.modeline(),
            Kind::Adv => source.standard().0,
        };
        self.sim.write(self.input_file(), text);
    }

    pub fn unplug(&self) {
        self.sim.write(self.input_file(), "none");
    }

    /// Sets the timings or the standard of `source`.
    pub fn set_mode(&self, node: &Node, source: Source) -> Result {
        match self.kind {
            Kind::Isl => node
                .set_timings(Timings::from_modeline(source.modeline()))
                .map(drop),
            Kind::Adv => node.set_std(source.standard().1),
        }
    }

    /// Whether a query answers with the timings or the standard of `source`.
    pub fn detects(&self, node: &Node, source: Source) -> Result<bool> {
        Ok(match self.kind {
            Kind::Isl => {
                let found = node.query_timings()?;
                let plugged = Timings::from_modeline(source.modeline());
                (found.htotal(), found.vtotal()) == (plugged.htotal(), plugged.vtotal())
            }
            Kind::Adv => {
                let found = node.query_std()?;
                found & source.standard().1 != 0 && found & source.other().standard().1 == 0
            }
        })
    }

    /// Plugs `source` in, sets its mode, and listens until all is quiet.
    pub fn watch(&self, source: Source) -> Node {
        let node = self.subdev();
        self.plug(source);
        self.set_mode(&node, source).unwrap();
        node.listen();
        node.events_during(ms(LOCK_MS));
        node
    }

    /// Waits for a source change after which a query finds `source`.
    #[track_caller]
    pub fn expect_event_for(&self, node: &Node, source: Source, limit: Duration) -> Event {
        let deadline = now() + limit;
        loop {
            let event = node.expect_source_change(deadline.saturating_sub(now()));
            if self.detects(node, source) == Ok(true) {
                return event;
            }
        }
    }

    /// Whether the chip is in the lowest state that its registers offer.
    pub fn is_in_standby(&self) -> bool {
        match self.kind {
            Kind::Isl => self.sim.register("main", 0x1b) == 0x0f,
            Kind::Adv => self.sim.register("user", 0x0f) & 0x20 != 0,
        }
    }

    /// The simulator's files that force the chip's interrupting pins.
    pub fn pin_files(&self) -> &'static [&'static str] {
        match self.kind {
            Kind::Isl => &["hsync_pin", "vsync_pin"],
            Kind::Adv => &["intrq_pin"],
        }
    }

    /// The interrupts that the chip's pins have raised.
    pub fn interrupts(&self) -> u64 {
        let counts = self.sim.pairs("interrupts").into_values();
        counts.map(|count| count.parse::<u64>().unwrap()).sum()
    }
}
