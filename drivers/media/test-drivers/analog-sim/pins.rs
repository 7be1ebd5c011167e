// SPDX-License-Identifier: GPL-2.0

//! The chip's outputs as a GPIO block sees them: levels, faults and interrupts.
//!
//! Nothing here ticks. Levels follow from the time, and edges are accounted for when something
//! else happens; [`Pins::deadline`] asks for a timer only while a line is unmasked.

use crate::{
    chip::{Chip, Edge, Nanos, Output, MS},
    math::{below, div, div_rem, hash},
};

/// The outputs, in the order of their GPIO lines.
pub(crate) const OUTPUTS: [(&str, Output); 3] = [
    ("hsync", Output::Hsync),
    ("vsync", Output::Vsync),
    ("intrq", Output::Intrq),
];

/// How many unwanted or lost edges one search steps over.
const SEARCH_LIMIT: usize = 8;

/// What is wrong with a wire.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Fault {
    #[default]
    Normal,
    Low,
    High,
    Chatter,
}

pub(crate) const FAULTS: [(&str, Fault); 4] = [
    ("normal", Fault::Normal),
    ("low", Fault::Low),
    ("high", Fault::High),
    ("chatter", Fault::Chatter),
];

/// What raises a line's interrupt. A level is given by the edge that leads to it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Trigger {
    pub(crate) rising: bool,
    pub(crate) falling: bool,
    pub(crate) level: bool,
}

impl Trigger {
    fn wants(self, high: bool) -> bool {
        if high {
            self.rising
        } else {
            self.falling
        }
    }

    fn is_set(self) -> bool {
        self.rising || self.falling
    }
}

/// The imperfections of the board and its interrupt controller.
#[derive(Clone, Copy)]
pub(crate) struct Noise {
    pub(crate) faults: [Fault; OUTPUTS.len()],
    pub(crate) chatter_hz: u32,
    pub(crate) latency_ns: u32,
    pub(crate) lost_permille: u32,
    pub(crate) seed: u32,
}

impl Default for Noise {
    fn default() -> Self {
        Self {
            faults: Default::default(),
            chatter_hz: 100_000,
            latency_ns: 0,
            lost_permille: 0,
            seed: 0,
        }
    }
}

impl Noise {
    /// The number of the chatter's half period that holds `at`, and when that ends.
    fn chatter(&self, at: Nanos) -> (u64, Nanos) {
        let half_period = div(500 * MS, self.chatter_hz.into());
        let (count, elapsed) = div_rem(at, half_period);
        (count, at - elapsed + half_period)
    }

    /// The level of output number `pin`. An empty socket's pins are pulled up.
    pub(crate) fn level(&self, chip: Option<&dyn Chip>, pin: usize, at: Nanos) -> bool {
        match self.faults[pin] {
            Fault::Normal => chip.is_none_or(|chip| chip.level(OUTPUTS[pin].1, at)),
            Fault::Low => false,
            Fault::High => true,
            Fault::Chatter => self.chatter(at).0 & 1 == 1,
        }
    }

    fn next_edge(&self, chip: Option<&dyn Chip>, pin: usize, after: Nanos) -> Option<Edge> {
        match self.faults[pin] {
            Fault::Normal => chip?.next_edge(OUTPUTS[pin].1, after),
            Fault::Low | Fault::High => None,
            Fault::Chatter => {
                let (count, at) = self.chatter(after);
                let rising = count & 1 == 0;
                Some(Edge { at, rising })
            }
        }
    }

    /// When the handler runs for `edge`; `None` if the edge is unwanted or gets lost.
    fn delivery(&self, trigger: Trigger, edge: Edge) -> Option<Nanos> {
        let luck = hash(edge.at ^ hash(self.seed.into()));
        let lost = !trigger.level && below(luck, 1000) < self.lost_permille;
        let latency = below(hash(luck), self.latency_ns + 1);
        (trigger.wants(edge.rising) && !lost).then_some(edge.at + Nanos::from(latency))
    }
}

#[derive(Clone, Copy, Default)]
struct Line {
    trigger: Trigger,
    unmasked: bool,
    /// Edges up to this time have been accounted for.
    seen: Nanos,
    /// When the latched interrupt reaches the CPU. Further edges merge into it.
    pending: Option<Nanos>,
}

#[derive(Default)]
pub(crate) struct Pins {
    lines: [Line; OUTPUTS.len()],
    pub(crate) noise: Noise,
    /// Interrupts delivered, by output.
    pub(crate) counts: [u64; OUTPUTS.len()],
}

/// The levels of the lines that have a trigger.
pub(crate) type Levels = [Option<bool>; OUTPUTS.len()];

impl Pins {
    pub(crate) fn set_trigger(&mut self, pin: usize, trigger: Trigger, now: Nanos) {
        let line = &mut self.lines[pin];
        (line.trigger, line.seen, line.pending) = (trigger, now, None);
    }

    pub(crate) fn set_unmasked(&mut self, pin: usize, unmasked: bool) {
        self.lines[pin].unmasked = unmasked;
    }

    /// Looks at the edges after `line.seen` and up to `until`.
    ///
    /// Returns the first delivery as `Ok`, or as `Err` the time at which the search gave up.
    fn search(
        &self,
        chip: Option<&dyn Chip>,
        pin: usize,
        until: Nanos,
    ) -> Option<Result<Nanos, Nanos>> {
        let line = &self.lines[pin];
        let mut after = line.seen;
        for _ in 0..SEARCH_LIMIT {
            let edge = self.noise.next_edge(chip, pin, after);
            let edge = edge.filter(|edge| edge.at <= until)?;
            if let Some(at) = self.noise.delivery(line.trigger, edge) {
                return Some(Ok(at));
            }
            after = edge.at;
        }
        Some(Err(after))
    }

    /// Latches the edges up to `now`, on masked lines too. Call it before changing anything.
    pub(crate) fn catch_up(&mut self, chip: Option<&dyn Chip>, now: Nanos) -> Levels {
        core::array::from_fn(|pin| {
            let Line {
                trigger, pending, ..
            } = self.lines[pin];
            if !trigger.is_set() {
                return None;
            }
            if pending.is_none() {
                self.lines[pin].pending = self.search(chip, pin, now).and_then(Result::ok);
            }
            self.lines[pin].seen = now;
            Some(self.noise.level(chip, pin, now))
        })
    }

    /// Latches what a change has done to the levels that [`Pins::catch_up`] returned.
    pub(crate) fn changed(&mut self, chip: Option<&dyn Chip>, before: Levels, now: Nanos) {
        for (pin, line) in self.lines.iter_mut().enumerate() {
            if !line.trigger.is_set() {
                continue;
            }
            let rising = self.noise.level(chip, pin, now);
            if line.trigger.level && !line.trigger.wants(rising) {
                line.pending = None;
            } else if line.trigger.level || before[pin] == Some(!rising) {
                let edge = Edge { at: now, rising };
                line.pending = line.pending.or(self.noise.delivery(line.trigger, edge));
            }
        }
    }

    /// Takes the interrupts that are due, as a bit for each output.
    pub(crate) fn take_due(&mut self, levels: Levels, now: Nanos) -> u32 {
        let mut due = 0;
        for (pin, line) in self.lines.iter_mut().enumerate() {
            if !line.unmasked || line.pending.take_if(|at| *at <= now).is_none() {
                continue;
            }
            if !line.trigger.level || levels[pin].is_some_and(|high| line.trigger.wants(high)) {
                self.counts[pin] += 1;
                due |= 1 << pin;
            }
        }
        due
    }

    /// When an interrupt may next be due.
    pub(crate) fn deadline(&self, chip: Option<&dyn Chip>) -> Option<Nanos> {
        let unmasked = (0..OUTPUTS.len()).filter(|&pin| self.lines[pin].unmasked);
        let deadlines = unmasked.flat_map(|pin| {
            let edge = self.lines[pin].pending.or_else(|| {
                let (Ok(at) | Err(at)) = self.search(chip, pin, Nanos::MAX)?;
                Some(at)
            });
            [edge, chip.and_then(|chip| chip.next_event())]
        });
        deadlines.flatten().min()
    }
}
