// SPDX-License-Identifier: GPL-2.0

//! The model's debugfs files.

use super::scene::{Scene, SCENES};
use super::spikes::Spikes;
use super::sync::Plug;
use super::waveform::{Timebase, Waveform};
use super::{modeline, Isl};
use crate::chip::{Context, Nanos};
use crate::math::hash;
use crate::text::{flag, keyword, name_of, number, Invalid};
use core::fmt;

pub(super) const NAMES: &[&str] = &[
    "source1",
    "source2",
    "scene",
    "noise",
    "clock_error_ppm",
    "jitter_ns",
    "glitches",
    "stray_pulses",
    "keep_phase",
    "seed",
    "crystal_hz",
    "truth",
];

/// What applies to any source, and stays when one is exchanged.
#[derive(Clone, Copy, Default)]
pub(super) struct Conditions {
    pub(super) scene: Scene,
    /// The largest error of a sample, in codes.
    pub(super) noise: u8,
    pub(super) timebase: Timebase,
    /// A new source takes over at the old one's place in the field.
    keep_phase: bool,
    /// Sources plugged since the seed was set.
    plugged: u32,
}

impl Isl {
    pub(super) fn show_file(&self, name: &str, out: &mut dyn fmt::Write) -> fmt::Result {
        let conditions = &self.conditions;
        match name {
            "source1" | "source2" => match &self.sync.plugs[usize::from(name == "source2")] {
                Some(plug) => writeln!(out, "{}", plug.source),
                None => writeln!(out, "none"),
            },
            "scene" => writeln!(out, "{}", name_of(conditions.scene, SCENES)),
            "noise" => writeln!(out, "{}", conditions.noise),
            "clock_error_ppm" => writeln!(out, "{}", conditions.timebase.error_ppm),
            "jitter_ns" => writeln!(out, "{}", conditions.timebase.jitter_ns),
            "glitches" => writeln!(out, "{}", self.sync.glitches.per_second()),
            "stray_pulses" => writeln!(out, "{}", self.sync.strays.per_second()),
            "crystal_hz" => writeln!(out, "{}", self.part.crystal_hz),
            "keep_phase" => writeln!(out, "{}", u8::from(conditions.keep_phase)),
            "seed" => writeln!(out, "{}", conditions.timebase.seed),
            "truth" => self.show_truth(out),
            _ => Err(fmt::Error),
        }
    }

    /// What a perfect adjustment would find on the selected input.
    fn show_truth(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let Some(Plug { source, .. }) = &self.sync.plugs[self.registers.input()] else {
            return Ok(());
        };
        for (key, value) in [
            ("best_phase", source.best_phase().into()),
            ("samples_per_line", source.h.total),
            ("width", source.h.active),
            ("height", source.v.active),
            ("back_porch", source.h.back_porch()),
            ("top_lines", source.top_lines()),
        ] {
            writeln!(out, "{key}={value}")?;
        }
        for (key, [r, g, b]) in [("black", source.black), ("white", source.white)] {
            writeln!(out, "{key}={r},{g},{b}")?;
        }
        Ok(())
    }

    pub(super) fn store_file(
        &mut self,
        cx: &mut Context,
        name: &str,
        text: &str,
    ) -> Result<(), Invalid> {
        let conditions = &mut self.conditions;
        match name {
            "source1" => return self.store_source(cx, 0, text),
            "source2" => return self.store_source(cx, 1, text),
            "scene" => conditions.scene = keyword(text, SCENES)?,
            "noise" => conditions.noise = number(text, 0..=16)?,
            "clock_error_ppm" => conditions.timebase.error_ppm = number(text, -50_000..=50_000)?,
            "jitter_ns" => conditions.timebase.jitter_ns = number(text, 0..=10_000)?,
            "glitches" => self.sync.glitches = Spikes::new(number(text, 0..=100_000)?),
            "stray_pulses" => self.sync.strays = Spikes::new(number(text, 0..=100_000)?),
            "crystal_hz" => self.part.crystal_hz = number(text, 0..=u32::MAX)?,
            "keep_phase" => conditions.keep_phase = flag(text)?,
            "seed" => {
                conditions.timebase.seed = number(text, 0..=u32::MAX)?;
                conditions.plugged = 0;
            }
            _ => return Err(Invalid),
        }
        if matches!(name, "clock_error_ppm" | "jitter_ns" | "seed") {
            self.retime(cx.now);
        }
        Ok(())
    }

    fn store_source(&mut self, cx: &mut Context, input: usize, text: &str) -> Result<(), Invalid> {
        let source = modeline::parse(text)?;
        let conditions = &mut self.conditions;
        conditions.plugged = conditions.plugged.wrapping_add(1);
        let position = match &self.sync.plugs[input] {
            Some(old) if conditions.keep_phase => old.wave.position(cx.now),
            _ => hash((u64::from(conditions.timebase.seed) << 32) | u64::from(conditions.plugged)),
        };
        let plug = source.map(|source| Plug {
            wave: Waveform::new(&source, &conditions.timebase, cx.now, position),
            source,
        });
        self.sync.plug(cx.now, input, plug);
        cx.marks.source = cx.now;
        Ok(())
    }

    /// Gives every file its default, but for the crystal, which is the board's.
    pub(super) fn restore_files(&mut self, now: Nanos) {
        self.conditions = Conditions::default();
        (self.sync.glitches, self.sync.strays) = Default::default();
        self.sync.plug(now, 0, None);
        self.sync.plug(now, 1, None);
    }

    /// Applies a new timebase to the sources that are running.
    fn retime(&mut self, now: Nanos) {
        for Plug { source, wave } in self.sync.plugs.iter_mut().flatten() {
            *wave = Waveform::new(source, &self.conditions.timebase, now, wave.position(now));
        }
    }
}
