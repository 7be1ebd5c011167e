// SPDX-License-Identifier: GPL-2.0

//! A source's sync pulses as a function of time.
//!
//! Time is cut into slots of half a line, the finest grid of any sync pattern. A slot's number
//! says which pulse it holds, so a level costs two divisions and no state.

use super::source::{Serration, Source, SyncKind};
use crate::chip::{Field, Frame, Nanos};
use crate::math::{below, div, div_rem, hash};

/// Ticks in a nanosecond. A line's length is then right to about one part in a million.
const TICKS: u64 = 256;
/// An unstable source keeps one line rate for 2^23 ns, about 8 ms.
const WANDER_SHIFT: u32 = 23;
/// Its rate is off by up to this many parts in [`TICKS`], about 12 %.
const WANDER_TICKS: u32 = 31;
/// Macrovision takes eight lines, and puts four pulses in the second half of each.
const MACROVISION_SLOTS: u32 = 16;
const MACROVISION_PULSES: u32 = 4;
/// Fields longer than this are 50 Hz video, where Macrovision starts two lines later.
const LONGEST_60_HZ_FIELD: Nanos = 18_180_000;

/// Faults of the source's timing.
#[derive(Clone, Copy, Default)]
pub(super) struct Timebase {
    /// Positive where the source runs fast.
    pub(super) error_ppm: i32,
    pub(super) jitter_ns: u32,
    pub(super) seed: u32,
}

/// One signal that can be taken from a source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trace {
    Horizontal,
    Vertical,
    Composite {
        macrovision: bool,
    },
    /// What a sync separator makes of [`Trace::Composite`]; `raw` lags as its integrator does.
    Extracted {
        raw: bool,
    },
    /// Horizontal blanking, which a slicer finds in video without sync.
    Blanking,
}

/// A signal's state, and for how long at least it stays. The next span may be the same.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) active: bool,
    pub(super) left: u64,
}

impl Span {
    /// The span at `at` of a period of `length` that is active in `start..end`.
    pub(super) fn of_pulse(at: u32, start: u32, end: u32, length: u32) -> Self {
        let (active, until) = if at < start {
            (false, start)
        } else if at < end {
            (true, end)
        } else {
            (false, length)
        };
        Self {
            active,
            left: u64::from(until - at),
        }
    }
}

/// A place in the raster.
#[derive(Clone, Copy)]
struct Place {
    /// Slots since time began. Even ones start a line.
    slot: u64,
    /// Slots since the vertical sync began, less than [`Waveform::field`].
    in_field: u32,
    /// Ticks into the slot.
    tick: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Waveform {
    // In ticks.
    slot: u32,
    hsync: u32,
    front_porch: u32,
    back_porch: u32,
    jitter: u32,
    /// Added to the time; places the raster.
    offset: u64,

    // In slots.
    field: u32,
    vsync: u32,
    equalising: u32,
    macrovision_start: Option<u32>,

    serration: Serration,
    interlaced: bool,
    unstable: bool,
    seed: u64,
}

impl Waveform {
    /// The waveform of `source`, which is `position` (see [`Waveform::position`]) into a field at
    /// `now`.
    pub(super) fn new(source: &Source, timebase: &Timebase, now: Nanos, position: u64) -> Self {
        let rate_ppm = u64::from(1_000_000u32.saturating_add_signed(timebase.error_ppm));
        let ticks = |pixels: u32| {
            let nominal = div(
                u64::from(pixels) * 1_000_000_000 * TICKS,
                source.clock_hz.into(),
            );
            div(nominal * 1_000_000, rate_ppm) as u32
        };
        let slot = ticks(source.h.total) / 2;
        let hsync = ticks(source.h.sync()).min(slot);

        let slots_per_line = if source.interlaced { 1 } else { 2 };
        let field = source.v.total * slots_per_line;
        let vsync = source.v.sync() * slots_per_line;
        let equalising = match source.equalising {
            Some(pulses) => u32::from(pulses).min((field - vsync) / 4),
            None if source.interlaced && source.sync != SyncKind::Trilevel => {
                vsync.min(source.v.front_porch()).min(source.v.back_porch())
            }
            None => 0,
        };

        let frame_ticks = u64::from(slot) * u64::from(2 * source.v.total);
        let mut wave = Self {
            slot,
            hsync,
            front_porch: ticks(source.h.front_porch()),
            back_porch: ticks(source.h.back_porch()),
            jitter: (timebase.jitter_ns * TICKS as u32).min(slot.saturating_sub(2 * hsync) / 2),
            offset: frame_ticks - div_rem(now.wrapping_mul(TICKS), frame_ticks).1
                + div_rem(position, frame_ticks).1,
            field,
            vsync,
            equalising,
            macrovision_start: None,
            serration: source.serration,
            interlaced: source.interlaced,
            unstable: source.unstable,
            seed: hash(timebase.seed.into()),
        };
        if source.macrovision {
            let late = wave.field_ns() > LONGEST_60_HZ_FIELD;
            let start = vsync + equalising + if late { 4 } else { 0 };
            let fits = start + MACROVISION_SLOTS + equalising < field;
            wave.macrovision_start = fits.then_some(start);
        }
        wave
    }

    /// What this source's noise derives from.
    pub(super) fn seed(&self) -> u64 {
        self.seed
    }

    /// The time that `lines` take.
    pub(super) fn lines_ns(&self, lines: u32) -> Nanos {
        u64::from(lines) * 2 * u64::from(self.slot) / TICKS
    }

    pub(super) fn field_ns(&self) -> Nanos {
        self.field_ticks() / TICKS
    }

    fn field_ticks(&self) -> u64 {
        u64::from(self.field) * u64::from(self.slot)
    }

    /// How far the present field has come at `at`, in a unit that all waveforms share.
    pub(super) fn position(&self, at: Nanos) -> u64 {
        div_rem(self.ticks(at), self.field_ticks()).1
    }

    fn ticks(&self, at: Nanos) -> u64 {
        at.wrapping_mul(TICKS).wrapping_add(self.offset)
    }

    /// The first field whose vertical sync begins later than `after`.
    pub(super) fn next_field(&self, after: Nanos) -> Frame {
        let (number, gone) = div_rem(self.ticks(after), self.field_ticks());
        Frame {
            start: after + (self.field_ticks() - gone).div_ceil(TICKS),
            period: self.field_ns(),
            field: match (self.interlaced, number & 1) {
                (false, _) => Field::Progressive,
                (true, 1) => Field::Top,
                (true, _) => Field::Bottom,
            },
        }
    }

    /// When the first whole vertical sync after `after` has ended.
    pub(super) fn next_vsync_end(&self, after: Nanos) -> Nanos {
        self.next_field(after).start + self.lines_ns(self.vsync) / 2
    }

    /// The state of `trace` at `at`, with [`Span::left`] in nanoseconds and never 0.
    #[inline]
    pub(super) fn span(&self, trace: Trace, at: Nanos) -> Span {
        if self.unstable {
            return self.wandering_span(trace, at);
        }
        let mut span = self.span_in_ticks(trace, self.ticks(at));
        span.left = span.left.div_ceil(TICKS);
        span
    }

    #[cold]
    fn wandering_span(&self, trace: Trace, at: Nanos) -> Span {
        let stretch = at >> WANDER_SHIFT;
        let start = stretch << WANDER_SHIFT;
        let error = below(hash(self.seed ^ stretch), 2 * WANDER_TICKS + 1);
        let rate = TICKS + u64::from(error) - u64::from(WANDER_TICKS);

        let ticks = self.ticks(start).wrapping_add((at - start) * rate);
        let mut span = self.span_in_ticks(trace, ticks);
        span.left = div(span.left + rate - 1, rate).min((1 << WANDER_SHIFT) - (at - start));
        span
    }

    #[inline]
    fn span_in_ticks(&self, trace: Trace, ticks: u64) -> Span {
        let lag = match trace {
            Trace::Extracted { raw: true } => self.slot / 2,
            _ => 0,
        };
        let (slot, tick) = div_rem(ticks.wrapping_sub(lag.into()), self.slot.into());
        let place = Place {
            slot,
            in_field: div_rem(slot, self.field.into()).1 as u32,
            tick: tick as u32,
        };
        match trace {
            Trace::Horizontal => self.line_pulse(place),
            Trace::Vertical => self.field_pulse(place, place.in_field, 0, self.vsync),
            Trace::Composite { macrovision } => self.composite(place, macrovision),
            Trace::Extracted { .. } => self.extracted(place),
            Trace::Blanking => self.blanking(place),
        }
    }

    /// A pulse that jitter moves away from the slot's start.
    #[inline]
    fn pulse(&self, place: Place, width: u32) -> Span {
        // Jitter must not open a gap between a pulse and the vertical sync that it ends.
        let joined = self.serration != Serration::Normal && place.in_field == self.vsync;
        let start = match self.jitter {
            jitter if jitter == 0 || joined => 0,
            jitter => below(hash(self.seed ^ place.slot), jitter),
        };
        Span::of_pulse(place.tick, start, start + width, self.slot)
    }

    #[inline]
    fn line_pulse(&self, place: Place) -> Span {
        match place.slot & 1 {
            0 => self.pulse(place, self.hsync),
            _ => Span::of_pulse(place.tick, 0, 0, self.slot),
        }
    }

    /// A pulse from slot `start` to slot `end`, seen from slot `at`.
    fn field_pulse(&self, place: Place, at: u32, start: u32, end: u32) -> Span {
        let mut span = Span::of_pulse(at, start, end, self.field);
        span.left = span.left * u64::from(self.slot) - u64::from(place.tick);
        span
    }

    fn composite(&self, place: Place, macrovision: bool) -> Span {
        let at = place.in_field;
        if at < self.vsync {
            return self.broad_pulse(place);
        }
        if at < self.vsync + self.equalising || at >= self.field - self.equalising {
            return self.pulse(place, self.hsync / 2);
        }
        let protected = |start| (start..start + MACROVISION_SLOTS).contains(&at);
        if macrovision && place.slot & 1 == 1 && self.macrovision_start.is_some_and(protected) {
            let period = self.slot.div_ceil(MACROVISION_PULSES).max(1);
            let mut span = Span::of_pulse(place.tick % period, 0, period / 4, period);
            span.left = span.left.min((self.slot - place.tick).into());
            return span;
        }
        self.line_pulse(place)
    }

    fn broad_pulse(&self, place: Place) -> Span {
        let starts_line = place.slot & 1 == 0;
        let twice_a_line = self.interlaced || self.equalising > 0;
        let (start, end) = match self.serration {
            Serration::None => return self.field_pulse(place, place.in_field, 0, self.vsync),
            Serration::Normal if twice_a_line || !starts_line => (0, self.slot - self.hsync),
            Serration::Xor if starts_line => (self.hsync, self.slot),
            Serration::Normal | Serration::Xor => (0, self.slot),
        };
        Span::of_pulse(place.tick, start, end, self.slot)
    }

    /// Active while the line pulses are disturbed (datasheet, "VSYNCOUT").
    fn extracted(&self, place: Place) -> Span {
        let at = (place.in_field + self.equalising) % self.field.max(1);
        let end = self.vsync + 2 * self.equalising;
        let (start, end) = match self.macrovision_start.map(|start| start + self.equalising) {
            Some(start) if start == end => (0, end + MACROVISION_SLOTS),
            Some(start) if at >= end => (start, start + MACROVISION_SLOTS),
            _ => (0, end),
        };
        self.field_pulse(place, at, start, end)
    }

    fn blanking(&self, place: Place) -> Span {
        let line = 2 * self.slot;
        let at = (place.slot & 1) as u32 * self.slot + place.tick;
        let end = self.front_porch + self.hsync + self.back_porch;
        Span::of_pulse((at + self.front_porch) % line.max(1), 0, end, line)
    }
}
