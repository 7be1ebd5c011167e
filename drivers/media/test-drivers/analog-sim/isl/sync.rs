// SPDX-License-Identifier: GPL-2.0

//! The chip's sync processing: slicers, activity detectors, separator, output pins and PLL.
//!
//! The datasheets give one of the delays here, the 64 pulses of sync on green. The others are the
//! model's own.

use super::registers::{self as reg, Part, Registers};
use super::source::{Source, SyncKind};
use super::spikes::Spikes;
use super::waveform::{Span, Trace, Waveform};
use crate::chip::{Context, Edge, Frame, Nanos, Output, MS};
use crate::math::{div, hash};
use core::ops::RangeInclusive;

const HSYNC_DETECT_LINES: u32 = 8;
const SOG_DETECT_LINES: u32 = 64;
/// How long the line-rate detectors take to notice a loss: ten of the longest lines.
const LINE_LOSS: Nanos = MS;
const LOCK_LINES: u32 = 200;
/// 150 to 10 kHz, with 1 % of slack.
const LINE_NS: RangeInclusive<Nanos> = 6_600..=101_000;
const MIN_CLOCK_HZ: u64 = 10_000_000;
const CRYSTAL_HZ: RangeInclusive<u32> = 23_000_000..=33_500_000;
const GLITCH_NS: u32 = 300;
const STRAY_NS: u32 = 2_000;

/// A source on a connector.
#[derive(Clone, Copy)]
pub(super) struct Plug {
    pub(super) source: Source,
    pub(super) wave: Waveform,
}

/// A status bit that comes some time after its signal, and may outlast it.
#[derive(Clone, Copy, Default)]
struct Detector {
    from: Option<Nanos>,
    held_until: Nanos,
    /// The polarity that goes with the bit, and the one that goes with it while it is held.
    low: bool,
    held_low: bool,
}

impl Detector {
    fn is_set(&self, now: Nanos) -> bool {
        now < self.held_until || self.from.is_some_and(|from| now >= from)
    }

    fn shows_low(&self, now: Nanos) -> bool {
        match self.from {
            Some(from) if now >= from => self.low,
            _ => now < self.held_until && self.held_low,
        }
    }

    /// The signal has gone, which takes `delay` to notice.
    fn lose(&mut self, now: Nanos, delay: Nanos) {
        if self.from.take().is_some_and(|from| now >= from) {
            self.held_until = now + delay;
            self.held_low = self.low;
        }
    }

    /// Follows a signal that is absent, or that would be detected at `from` if it were new.
    fn follow(&mut self, now: Nanos, from: Option<Nanos>) {
        match from {
            Some(from) => self.from = self.from.or(Some(from)),
            None => self.lose(now, LINE_LOSS),
        }
    }
}

/// One input's three sync pins.
#[derive(Clone, Copy, Default)]
struct Pins {
    /// What the slicers make of each, and whether that is active low.
    on_hsync: Option<(Trace, bool)>,
    on_green: Option<(Trace, bool)>,
    on_vsync: Option<(Trace, bool)>,
    hsync: Detector,
    vsync: Detector,
    green: Detector,
}

impl Pins {
    fn slice(&mut self, source: &Source, registers: &Registers, input: usize, part: &Part) {
        const COMPOSITE: Trace = Trace::Composite { macrovision: true };
        // The ISL98002 has no such pins on its second input.
        let wired = input == 0 || !part.isl98002;
        // The highest threshold and its hysteresis lie above a 3.3 V pulse.
        let sliced = wired && registers.get(reg::HSYNC_THRESHOLD[input]) < 7;
        let threshold_mv = 20 * registers.get(reg::SOG_THRESHOLD);

        self.on_hsync = match source.sync {
            SyncKind::Separate if sliced => Some((Trace::Horizontal, !source.h.positive)),
            SyncKind::Composite if sliced => Some((COMPOSITE, !source.h.positive)),
            _ => None,
        };
        self.on_vsync = (wired && source.sync == SyncKind::Separate)
            .then_some((Trace::Vertical, !source.v.positive));
        self.on_green = if source.sync_on_green() {
            let sliced = (1..source.sync_mv.into()).contains(&threshold_mv);
            sliced.then_some((COMPOSITE, true))
        } else {
            source.false_sog.then_some((Trace::Blanking, true))
        };
    }

    fn detect(&mut self, now: Nanos, wave: &Waveform) {
        let after = |lines| now + wave.lines_ns(lines);
        let hsync = self.on_hsync.map(|_| after(HSYNC_DETECT_LINES));
        let green = self.on_green.map(|_| after(SOG_DETECT_LINES));
        let vsync = self.on_vsync.map(|_| wave.next_vsync_end(now));
        self.hsync.follow(now, hsync);
        self.green.follow(now, green);
        self.vsync.follow(now, vsync);
        self.hsync.low = self.on_hsync.is_some_and(|(_, low)| low);
        self.vsync.low = self.on_vsync.is_some_and(|(_, low)| low);
    }
}

/// Which pins the multiplexer takes the sync from.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Selection {
    input: usize,
    composite: bool,
    green: bool,
}

/// What the PLL follows. A change of any of it costs the lock.
#[derive(Clone, Copy)]
struct Reference {
    selection: Selection,
    leading_edge: bool,
    htotal: u32,
    /// The time of [`LOCK_LINES`].
    lock_ns: Nanos,
}

impl Reference {
    /// Whether the PLL stays locked, as it does through 0.5 % of a change in the line rate.
    fn continues(&self, old: &Self) -> bool {
        self.selection == old.selection
            && self.leading_edge == old.leading_edge
            && self.htotal == old.htotal
            && self.lock_ns.abs_diff(old.lock_ns) * 200 <= old.lock_ns
    }
}

#[derive(Default)]
pub(super) struct SyncProcessor {
    pub(super) plugs: [Option<Plug>; 2],
    /// On the selected input, where the chip can mask them.
    pub(super) glitches: Spikes,
    /// On each output pin, where it cannot.
    pub(super) strays: Spikes,
    pins: [Pins; 2],
    selection: Selection,
    csync: Detector,
    /// What HSYNCOUT and VSYNCOUT carry, and whether it is active low.
    hsync_out: Option<(Trace, bool)>,
    vsync_out: Option<(Trace, bool)>,
    unmasked: bool,
    /// The PLL's reference, and when it locks to it.
    pll: Option<(Reference, Nanos)>,
    locked: bool,
}

impl SyncProcessor {
    /// The source on the selected input.
    pub(super) fn selected(&self) -> Option<&Plug> {
        self.plugs.get(self.selection.input)?.as_ref()
    }

    /// Exchanges a source. [`SyncProcessor::update`] must follow.
    pub(super) fn plug(&mut self, now: Nanos, input: usize, plug: Option<Plug>) {
        let old = core::mem::replace(&mut self.plugs[input], plug);
        let field_loss = old.map_or(0, |old| old.wave.field_ns() * 3 / 2);
        let pins = &mut self.pins[input];
        pins.hsync.lose(now, LINE_LOSS);
        pins.green.lose(now, LINE_LOSS);
        pins.vsync.lose(now, field_loss);
        if input == self.selection.input {
            self.csync.lose(now, field_loss);
        }
    }

    /// Stops everything, as a reset or a loss of power does.
    pub(super) fn halt(&mut self, cx: &mut Context) {
        self.pll = None;
        self.advance(cx);
        *self = Self {
            plugs: self.plugs,
            glitches: self.glitches,
            strays: self.strays,
            ..Self::default()
        };
    }

    /// Follows a change of the registers or the sources.
    pub(super) fn update(&mut self, cx: &mut Context, registers: &Registers, part: &Part) {
        for (input, (pins, plug)) in self.pins.iter_mut().zip(&self.plugs).enumerate() {
            if let Some(plug) = plug {
                pins.slice(&plug.source, registers, input, part);
                pins.detect(cx.now, &plug.wave);
            } else {
                (pins.on_hsync, pins.on_vsync, pins.on_green) = (None, None, None);
            }
        }

        let composite = registers.is_set(reg::COMPOSITE);
        let selection = Selection {
            input: registers.input(),
            composite,
            green: composite && !registers.is_set(reg::COMPOSITE_ON_HSYNC),
        };
        if core::mem::replace(&mut self.selection, selection) != selection {
            self.csync = Detector::default();
        }
        self.route(cx.now, registers);

        self.pll = self.reference(registers, part).map(|new| match self.pll {
            Some((old, lock_at)) if new.continues(&old) => (new, lock_at),
            _ => (new, cx.now + new.lock_ns),
        });
        self.advance(cx);
    }

    /// The signal that the multiplexer passes to the separator and the PLL.
    fn line_sync(&self) -> Option<(Trace, bool)> {
        let pins = &self.pins[self.selection.input];
        if self.selection.green {
            pins.on_green
        } else {
            pins.on_hsync
        }
    }

    fn route(&mut self, now: Nanos, registers: &Registers) {
        self.unmasked =
            registers.is_set(reg::PLL_UNMASKED) || registers.is_set(reg::HSYNCOUT_UNMASKED);
        let (macrovision, raw) = (self.unmasked, registers.is_set(reg::RAW_VSYNC));
        let mut separable = false;
        self.hsync_out = self.line_sync().map(|(trace, low)| match trace {
            Trace::Composite { .. } => {
                separable = self.selection.composite;
                (Trace::Composite { macrovision }, low)
            }
            _ => (trace, low),
        });
        self.vsync_out = if self.selection.composite {
            separable.then_some((Trace::Extracted { raw }, false))
        } else {
            self.pins[self.selection.input].on_vsync
        };
        if registers.is_set(reg::SYNC_OUTPUTS_OFF) {
            (self.hsync_out, self.vsync_out) = (None, None);
        }

        // The detector looks for repetition, so it needs two vertical syncs.
        let regular = self.selected().filter(|p| separable && !p.source.unstable);
        let from = regular.map(|plug| plug.wave.next_vsync_end(now) + plug.wave.field_ns());
        self.csync.follow(now, from);
    }

    /// What the PLL will lock to, if it can lock.
    fn reference(&self, registers: &Registers, part: &Part) -> Option<Reference> {
        let Plug { source, wave } = self.selected()?;
        let coasts_right = match self.line_sync()?.0 {
            Trace::Composite { .. } => {
                self.selection.composite
                    && !registers.is_set(reg::COAST_ACTIVE_LOW)
                    && !(source.macrovision && registers.is_set(reg::PLL_UNMASKED))
            }
            Trace::Horizontal => true,
            _ => false,
        };
        let glitches = self.glitches.per_second() > 0 && registers.is_set(reg::PLL_UNMASKED);
        let coast = registers.get(reg::PRE_COAST) + registers.get(reg::POST_COAST);
        let lock_ns = wave.lines_ns(LOCK_LINES);
        let samples = u64::from(registers.htotal() * LOCK_LINES);
        let clock_hz = div(samples * 1_000_000_000, lock_ns);
        let clocks = MIN_CLOCK_HZ * 99..=u64::from(part.max_clock_hz) * 101;

        let can_lock = !registers.is_set(reg::PLL_DOWN)
            && CRYSTAL_HZ.contains(&part.crystal_hz)
            && coasts_right
            && !glitches
            && !source.unstable
            && wave.lines_ns(coast) < wave.field_ns()
            && LINE_NS.contains(&wave.lines_ns(1))
            && clocks.contains(&(clock_hz * 100));
        can_lock.then_some(Reference {
            selection: self.selection,
            leading_edge: registers.is_set(reg::LOCK_ON_LEADING[self.selection.input]),
            htotal: registers.htotal(),
            lock_ns,
        })
    }

    /// Brings the lock bit up to `cx.now`.
    pub(super) fn advance(&mut self, cx: &mut Context) {
        let locked_at = self.lock_time().filter(|&at| at <= cx.now);
        match (self.locked, locked_at) {
            (false, Some(at)) => cx.marks.lock = at,
            (true, None) => cx.marks.unlock = cx.now,
            _ => return,
        }
        self.locked = !self.locked;
    }

    /// When the PLL locked or will lock.
    pub(super) fn lock_time(&self) -> Option<Nanos> {
        self.pll.map(|(_, at)| at)
    }

    /// Register 0x01.
    pub(super) fn status(&self, now: Nanos) -> u8 {
        let mut value = (u8::from(self.locked) << 6) | (u8::from(self.csync.is_set(now)) << 7);
        for (input, pins) in self.pins.iter().enumerate() {
            let [h, v, g] = [pins.hsync, pins.vsync, pins.green].map(|d| u8::from(d.is_set(now)));
            value |= (h | (v << 2) | (g << 4)) << input;
        }
        value
    }

    /// Register 0x02.
    pub(super) fn polarity(&self, now: Nanos) -> u8 {
        let mut value = 0;
        for (input, (pins, plug)) in self.pins.iter().zip(&self.plugs).enumerate() {
            let [h, v] = [pins.hsync, pins.vsync].map(|d| u8::from(d.shows_low(now)));
            let trilevel = pins.on_green.is_some()
                && plug.is_some_and(|plug| looks_trilevel(&plug.source, now));
            value |= (h | (v << 2) | (u8::from(trilevel) << 4)) << input;
        }
        value
    }

    /// The first field after `after` that a receiver can find: it needs both sync outputs.
    pub(super) fn next_field(&self, after: Nanos) -> Option<Frame> {
        self.hsync_out.and(self.vsync_out)?;
        let after = after.max(self.lock_time().unwrap_or(0));
        Some(self.selected()?.wave.next_field(after))
    }

    /// An output pin at `at`, with [`Span::active`] for high; `None` where it stays low.
    #[inline]
    pub(super) fn output(&self, pin: Output, at: Nanos) -> Option<Span> {
        let (trace, low) = match pin {
            Output::Hsync => self.hsync_out?,
            Output::Vsync => self.vsync_out?,
            Output::Intrq => return None,
        };
        let wave = &self.selected()?.wave;
        let mut span = wave.span(trace, at);
        span.active ^= low;
        if self.unmasked && pin == Output::Hsync {
            span = self.glitches.disturb(span, at, GLITCH_NS, !wave.seed());
        }
        let seed = wave.seed().rotate_left(pin as u32);
        Some(self.strays.disturb(span, at, STRAY_NS, seed))
    }

    pub(super) fn next_edge(&self, pin: Output, after: Nanos) -> Option<Edge> {
        /// More spans than one level ever lasts: a line has three, and few spikes cancel.
        const MAX_SPANS: usize = 256;

        let first = self.output(pin, after)?;
        let mut at = after + first.left;
        for _ in 0..MAX_SPANS {
            let span = self.output(pin, at)?;
            if span.active != first.active {
                let rising = span.active;
                return Some(Edge { at, rising });
            }
            at += span.left;
        }
        None
    }
}

/// The tri-level detector, which video fools and weak sync escapes ("TriLevel Sync Detect").
fn looks_trilevel(source: &Source, now: Nanos) -> bool {
    match (source.sync, source.sync_mv) {
        (SyncKind::Trilevel, 250..) => true,
        (SyncKind::Trilevel, 150..) => hash(now) % 4 == 0,
        (SyncKind::Trilevel | SyncKind::Green, _) => false,
        (SyncKind::Separate | SyncKind::Composite, _) => source.false_sog,
    }
}
