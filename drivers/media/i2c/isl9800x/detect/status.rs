// SPDX-License-Identifier: GPL-2.0

//! What the chip says about its sync inputs, and the sync source that follows from it.

/// Where the chip takes its sync from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SyncSource {
    /// The HSYNC and VSYNC pins.
    Separate,
    /// Composite sync on the HSYNC pin.
    Composite,
    /// Composite sync on green, bi-level or tri-level.
    Green,
}

impl SyncSource {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Separate => "separate HSYNC and VSYNC",
            Self::Composite => "composite sync on HSYNC",
            Self::Green => "sync on green",
        }
    }
}

/// The selected channel's bits of the SYNC Status and SYNC Polarity registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Status {
    pub(crate) hsync: bool,
    pub(crate) vsync: bool,
    pub(crate) green: bool,
    /// The sync separator finds vertical intervals in the selected composite source.
    pub(crate) csync: bool,
    pub(crate) hsync_low: bool,
    pub(crate) vsync_low: bool,
    pub(crate) trilevel: bool,
    /// `None` while the PLL is powered down or has just been reprogrammed.
    pub(crate) pll_locked: Option<bool>,
}

/// The part of a [`Status`] that cannot change while the source stays the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Activity {
    pub(super) source: SyncSource,
    /// There is vertical sync as well: the VSYNC bit, or the CSYNC bit for a composite source.
    pub(super) complete: bool,
    hsync_low: bool,
    vsync_low: bool,
}

impl Status {
    /// The activity on the `forced` source, or else on the one that the datasheet's Table 5 picks.
    ///
    /// Picture content on green can pass for sync, so green counts only while HSYNC is inactive.
    pub(super) fn activity(&self, forced: Option<SyncSource>) -> Option<Activity> {
        let source = forced.unwrap_or(match (self.hsync, self.vsync) {
            (true, true) => SyncSource::Separate,
            (true, false) => SyncSource::Composite,
            (false, _) => SyncSource::Green,
        });
        let (active, complete) = match source {
            SyncSource::Separate => (self.hsync, self.vsync),
            SyncSource::Composite => (self.hsync, self.csync),
            SyncSource::Green => (self.green, self.csync),
        };
        active.then_some(Activity {
            source,
            complete,
            hsync_low: self.hsync_low && source != SyncSource::Green,
            vsync_low: self.vsync_low && source == SyncSource::Separate,
        })
    }
}
