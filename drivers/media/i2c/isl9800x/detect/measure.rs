// SPDX-License-Identifier: GPL-2.0

//! Measuring a source: which burst or probe comes when, and what they add up to.

use v4l2::uapi::{V4L2_DV_HSYNC_POS_POL, V4L2_DV_VSYNC_POS_POL};

use super::{
    burst::{Burst, Extent},
    field::{Beat, LATENCY_SPREAD},
    grid::Grid,
    modes,
    pins::{Pins, Pulse, MAX_PULSE},
    probe::{Probe, Target, MAX_SHIELD},
    time::{div, narrow, Period, MS, US},
};

const MAX_PROBES: usize = 8;
/// How often the interrupt's log is read while there is no rhythm in it.
const LOG_POLL: u64 = 3 * MS;
/// Bursts follow each other until they span this much; later ones only follow probes.
const GRID_SPAN: u64 = 10 * MS;
/// How long before a pulse the polling starts. It doubles each time the worker is woken too late.
const LEAD: core::ops::RangeInclusive<u64> = 250 * US..=2 * MS;
/// A probe that cannot start this long before its pulse is left out.
const MIN_LEAD: u64 = 90 * US;
/// After this many setbacks a signal is likely to stay bad, and gets only a little of the CPU.
const PATIENCE: u32 = 20;
/// It then rests this long after every few more.
const REST: u64 = 150 * MS;
const SETBACKS_PER_REST: u32 = 6;
/// For this long a probe says which logged pulses are too narrow to be VSYNC.
const PROBE_MEMORY: u64 = 100 * MS;
/// From this line period down, 120 Hz modes exist that would pass for 60 Hz with pulses missing.
const FAST_LINE: u64 = 13_200;
/// From this line period up, half a line is longer than any interrupt latency.
const SLOW_LINE: u64 = 45 * US;
/// From this field period up, a mode could be a common one with every other pulse missing.
const SLOW_FIELD: u64 = 22 * MS;

/// What the sync of a source looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Measured {
    pub(crate) line_ps: u32,
    /// Lines per frame: both fields, if interlaced.
    pub(crate) lines: u32,
    pub(crate) interlaced: bool,
    pub(crate) hsync_ns: u32,
    pub(crate) vsync_ns: u32,
    /// As in `struct v4l2_bt_timings`. Composite sync does not carry them.
    pub(crate) polarities: Option<u32>,
}

impl Measured {
    pub(super) fn line(&self) -> Period {
        Period {
            ps: self.line_ps.into(),
        }
    }

    pub(super) fn vsync_lines(&self) -> u32 {
        narrow(whole_lines(self.vsync_ns.into(), self.line()))
    }

    /// Whether `other` has the same polarities and VSYNC width.
    pub(super) fn has_pulses_of(&self, other: &Self) -> bool {
        self.polarities == other.polarities
            && (self.vsync_lines() == other.vsync_lines()
                || u64::from(self.vsync_ns.abs_diff(other.vsync_ns)) < self.line().ns() / 2)
    }
}

/// A VSYNC width in lines. The half line of 625-line television rounds up.
fn whole_lines(width: u64, line: Period) -> u64 {
    let eighths = if line.ns() > SLOW_LINE { 5 } else { 4 };
    div(width * 1000 + line.ps * eighths / 8, line.ps).max(1)
}

/// A finished measurement.
#[derive(Clone, Copy)]
pub(super) struct Lock {
    pub(super) sync: Measured,
    pub(super) hsync_high: bool,
    /// The latest VSYNC pulse, as the interrupt would see it.
    pub(super) pulse: Pulse,
    /// The time from one sample of HSYNCOUT to the next.
    pub(super) step: u64,
}

/// What a [`Measurement`] does next.
pub(super) enum Progress {
    /// It continues at that instant.
    Until(u64),
    Done(Lock),
}

/// A measurement under way.
#[derive(Clone, Copy)]
pub(super) struct Measurement {
    composite: bool,
    /// Logged pulses up to this instant are an earlier source's, or may be.
    pub(super) since: u64,
    hsync_high: bool,
    /// Above 0 if VSYNCOUT is mostly found low, so that its pulses go high.
    vsync_votes: i8,
    grid: Option<Grid>,
    /// Bursts in a row that did not fit the grid.
    misfits: u32,
    burst_at: u64,
    /// Newest first, each with the pulse that it stands for in the interrupt's log.
    probes: [Option<(Probe, Pulse)>; MAX_PROBES],
    /// The start of the pulse that the worker is being woken for.
    due: Option<u64>,
    lead: u64,
    /// Probes that were interrupted, or missed their pulse.
    spoilt: u32,
    setbacks: u32,
    rest_until: u64,
}

impl Measurement {
    /// `hsync_high` is a guess at the level of the HSYNC pulses.
    pub(super) fn new(composite: bool, hsync_high: bool) -> Self {
        Self {
            composite,
            since: 0,
            hsync_high,
            vsync_votes: 0,
            grid: None,
            misfits: 0,
            burst_at: 0,
            probes: [None; MAX_PROBES],
            due: None,
            lead: *LEAD.start(),
            spoilt: 0,
            setbacks: 0,
            rest_until: 0,
        }
    }

    /// Whether HSYNCOUT has shown a steady line rate.
    pub(super) fn has_lines(&self) -> bool {
        self.grid.is_some_and(|grid| grid.span >= 10 * GRID_SPAN)
    }

    /// Does what is due. There is no result unless the chip has `confirmed` the sync.
    pub(super) fn step(&mut self, pins: &mut impl Pins, confirmed: bool) -> Progress {
        let now = pins.now();
        if now < self.rest_until {
            return Progress::Until(self.rest_until);
        }
        match self.due {
            Some(due) if now + self.lead >= due => self.probe(pins, due, now),
            _ if now >= self.burst_at => self.burst(pins),
            // A wrong polarity hides the rhythm, and bursts are too rare and too biased to put it
            // right: those that miss narrow pulses tend to end in the broad ones.
            None => self.vote(pins),
            Some(_) => {}
        }

        let beat = self.beat(pins);
        if let Some(lock) = beat.and_then(|beat| self.conclude(pins, &beat)) {
            if confirmed {
                return Progress::Done(lock);
            }
        }
        Progress::Until(self.plan(pins.now(), beat))
    }

    fn plan(&mut self, now: u64, beat: Option<Beat>) -> u64 {
        let now = now.max(self.rest_until);
        let grid = self.grid.filter(|grid| grid.bursts > 1);
        self.due = grid.and(beat).and_then(|beat| beat.next(now + MIN_LEAD));
        let (Some(due), Some(grid)) = (self.due, grid) else {
            return self.burst_at.max(now).min(now + LOG_POLL);
        };
        // A burst gives way to a probe that it could run into, if the lines can be counted so far.
        let probe_at = due.saturating_sub(self.lead);
        let burst_length =
            (64 * grid.step * div(grid.period.ns(), grid.pulse_width().max(1))).min(2 * MS);
        if self.burst_at.max(now).saturating_add(burst_length + MS) > probe_at {
            let reaches = grid.last + grid.reach() > due + MS;
            self.burst_at = if reaches {
                self.burst_at.max(due)
            } else {
                self.burst_at.min(now + 300 * US)
            };
        }
        // The rhythm can be one of the previous source, or a stray pulse's: look at the log again.
        if probe_at > now + 2 * LOG_POLL {
            return self.burst_at.max(now).min(now + LOG_POLL);
        }
        self.burst_at.min(probe_at)
    }

    fn set_back(&mut self, now: u64) {
        self.setbacks += 1;
        if self.setbacks > PATIENCE {
            self.setbacks -= SETBACKS_PER_REST;
            self.rest_until = now + REST;
        }
    }

    /// Reads VSYNCOUT once, as evidence of the level at which it rests.
    fn vote(&mut self, pins: &impl Pins) {
        // The bursts that follow a probe would all meet the second pulse that Macrovision causes.
        let near_pulse = |probe: &Probe| pins.now() < probe.start.at + MAX_PULSE;
        let vote = match pins.vsync() {
            true if self.vsync_votes > 0 && self.probes().any(near_pulse) => 0,
            true => -1,
            false => 1,
        };
        let votes = (self.vsync_votes + vote).clamp(-2, 2);
        if (votes > 0) != (core::mem::replace(&mut self.vsync_votes, votes) > 0) {
            self.probes = [None; MAX_PROBES];
        }
    }

    fn burst(&mut self, pins: &impl Pins) {
        let burst = Burst::take(pins, self.hsync_high, Extent::Survey);
        self.vote(pins);
        let now = pins.now();
        let seen = if burst.is_inverted() {
            None
        } else {
            Grid::new(&burst)
        };

        match (&mut self.grid, seen) {
            (Some(grid), Some(seen)) => {
                if !grid.extend(&seen) {
                    return self.misfit(now, Some(seen));
                }
            }
            (None, Some(seen)) => self.grid = Some(seen),
            (None, None) if burst.is_inverted() => {
                self.hsync_high = !self.hsync_high;
                self.set_back(now);
                self.burst_at = now;
                return;
            }
            _ => return self.misfit(now, None),
        }

        self.misfits = 0;
        let Some(grid) = self.grid else { return };
        let reach = grid.reach();
        self.burst_at = grid.last
            + if grid.span < GRID_SPAN {
                (reach / 2).min(GRID_SPAN / 2)
            } else {
                (reach / 2).min(REST)
            };
    }

    /// One bad burst can be a vertical interval or noise. More mean that the signal has changed.
    fn misfit(&mut self, now: u64, seen: Option<Grid>) {
        self.misfits += 1;
        self.burst_at = now + 300 * US;
        let hopeless = |grid: Grid| grid.bursts == 1 || now > grid.last + grid.reach();
        if self.misfits >= 3 || self.grid.is_none_or(hopeless) {
            self.grid = seen;
            self.misfits = 0;
            self.probes = [None; MAX_PROBES];
            self.set_back(now);
            if seen.is_some() {
                self.burst_at = now;
            }
        }
    }

    fn probe(&mut self, pins: &mut impl Pins, due: u64, now: u64) {
        let (Some(grid), Some(beat)) = (self.grid, self.beat(pins)) else {
            return;
        };
        if now + MIN_LEAD > due {
            self.lead = (self.lead * 2).min(*LEAD.end());
            return;
        }
        let target = Target {
            due,
            high: beat.last.high,
            line: grid.period.ns(),
            step: grid.step,
            composite: self
                .composite
                .then_some((self.hsync_high, grid.pulse_width())),
            shield_from: self.shield_lead().map(|lead| due.saturating_sub(lead)),
        };
        let probe = Probe::take(pins, &target);
        let now = pins.now();
        let spoilt = probe.is_none_or(|probe| !probe.exact);
        self.spoilt = self.spoilt.saturating_add(spoilt.into());
        if spoilt || self.probes[MAX_PROBES - 1].is_some() {
            self.set_back(now);
        }
        if let Some(probe) = probe {
            let pulse = Pulse {
                start: probe.start.at,
                width: if self.composite || !probe.exact {
                    beat.last.width
                } else {
                    probe.width
                },
                ..beat.last
            };
            self.probes.copy_within(..MAX_PROBES - 1, 1);
            self.probes[0] = Some((probe, pulse));
            // The next burst shows that the lines went on unchanged through this field. It keeps
            // clear of equalising pulses.
            let clear = if self.composite { pulse.width } else { 0 };
            self.burst_at = now.max(pulse.start + clear);
        }
    }

    /// A 50 Hz source can stay in step with the timer interrupt for seconds. Once probes have been
    /// spoilt twice, each further failure therefore tries another place for the interrupts.
    fn shield_lead(&self) -> Option<u64> {
        let eighths = self.spoilt.checked_sub(2)? % 8 * 3 % 8;
        Some(MAX_SHIELD + u64::from(eighths) * (MAX_SHIELD / 8))
    }

    fn probes(&self) -> impl Iterator<Item = &Probe> {
        self.probes.iter().flatten().map(|(probe, _)| probe)
    }

    fn exact_probes(&self) -> impl Iterator<Item = &Probe> {
        self.probes().filter(|probe| probe.exact)
    }

    fn logged<'a>(&'a self, pins: &'a impl Pins) -> impl Iterator<Item = Pulse> + 'a {
        let pulses = pins.log().pulses(self.vsync_votes > 0);
        pulses.take_while(|pulse| pulse.start > self.since)
    }

    /// The rhythm of the logged and the probed pulses together.
    fn beat(&self, pins: &impl Pins) -> Option<Beat> {
        let mut pulses = [Pulse::default(); 12];
        let recent = |probe: &&Probe| probe.start.at + PROBE_MEMORY > pins.now();
        let width = self
            .exact_probes()
            .next()
            .filter(recent)
            .map_or(0, |probe| probe.width);
        let logged = self.logged(pins);
        let mut logged = logged
            .filter(|pulse| pulse.width + LATENCY_SPREAD >= width)
            .peekable();
        let mut probed = self.probes.iter().flatten().map(|probe| probe.1).peekable();
        let mut len = 0;
        while len < pulses.len() {
            let newest_probe = probed.peek().map_or(0, |pulse| pulse.start);
            let next = logged.next_if(|pulse| pulse.start >= newest_probe);
            let Some(pulse) = next.or_else(|| probed.next()) else {
                break;
            };
            if len > 0 && pulses[len - 1].echoes(&pulse) {
                len -= 1;
            }
            pulses[len] = pulse;
            len += 1;
        }
        Beat::find(&pulses[..len], width != 0)
    }

    fn conclude(&mut self, pins: &impl Pins, beat: &Beat) -> Option<Lock> {
        let grid = self.grid?;
        let (probe, pulse) = self.probes[0]?;
        if grid.last < probe.start.at {
            return None;
        }
        let (two_fields, vsync) = self
            .count_between_probes(&grid, beat)
            .or_else(|| self.count_between_interrupts(pins, &grid, beat))?;

        let interlaced = two_fields % 2 == 1;
        let polarity = |high, flag| if high { flag } else { 0 };
        let sync = Measured {
            line_ps: narrow(grid.period.ps),
            lines: narrow(two_fields >> u32::from(!interlaced)),
            interlaced,
            hsync_ns: narrow(grid.pulse_width()),
            vsync_ns: narrow(vsync),
            polarities: (!self.composite).then(|| {
                polarity(self.hsync_high, V4L2_DV_HSYNC_POS_POL)
                    | polarity(pulse.high, V4L2_DV_VSYNC_POS_POL)
            }),
        };
        if !modes::is_video(&sync) {
            return None;
        }
        if modes::hsync_margin(&sync).is_some_and(|margin| !grid.knows_pulse_width(margin)) {
            self.burst_at = self.burst_at.min(grid.last + MS);
            return None;
        }
        Some(Lock {
            sync,
            hsync_high: self.hsync_high,
            pulse,
            step: grid.step,
        })
    }

    /// The lines in two fields and the VSYNC width, from two probes a whole number of frames
    /// apart and a third that bears them out. Neither depends on interrupt latency.
    fn count_between_probes(&self, grid: &Grid, beat: &Beat) -> Option<(u64, u64)> {
        let line = grid.period.ns();
        // Enough pulses to be sure that none between them went missing every time.
        let doubtful = line < FAST_LINE || beat.period.ns() > SLOW_FIELD;
        if beat.fields < if doubtful { 7 } else { 4 } {
            return None;
        }

        // Nor is the period a fraction of the true one, which stray pulses in the log can suggest.
        let apart = |a: &Probe, b: &Probe| beat.fields_between(a.start.at, b.start.at);
        let mut neighbours = self.probes().zip(self.probes().skip(1));
        neighbours.find(|(a, b)| apart(a, b) == Some(1))?;

        let newest = self.exact_probes().next()?;
        self.exact_probes().skip(1).find_map(|older| {
            let length = newest.start.at.saturating_sub(older.start.at);
            let fields = apart(newest, older)?;
            let frames = fields / 2;
            let error = newest.start.error + older.start.error + grid.drift(length);
            // One more line in each frame makes `length` this much longer.
            let notch = Period {
                ps: grid.period.ps * frames,
            };
            let (two_fields, excess) = notch.count(length);
            let notch = notch.ns();
            let width = |probe: &Probe| whole_lines(probe.width, grid.period);
            let witness = |third: &Probe| {
                let length = newest.start.at.saturating_sub(third.start.at);
                let halves = apart(newest, third).unwrap_or(0) * two_fields;
                // Some interlaced sources alternate between a long field and a short one.
                let uneven = halves % 2 * line / 2;
                third.start.at != older.start.at
                    && width(third) == width(newest)
                    && length.abs_diff(grid.period.times(halves) / 2) <= error + line / 8 + uneven
            };
            (fields % 2 == 0
                && error <= notch / 2
                && excess.unsigned_abs() <= (error + line / 8).min(notch * 3 / 8)
                && width(newest) == width(older)
                && self.exact_probes().skip(1).any(witness))
            .then_some((two_fields, (newest.width + older.width) / 2))
        })
    }

    /// The same two fields earlier, where the interrupt proves to be punctual: both edges of the
    /// two logged pulses before the first probe are late by the same short time, to a microsecond.
    fn count_between_interrupts(
        &self,
        pins: &impl Pins,
        grid: &Grid,
        beat: &Beat,
    ) -> Option<(u64, u64)> {
        let line = grid.period.ns();
        let probe = self.probes().last().filter(|probe| probe.exact)?;
        let logged = self.logged(pins);
        let mut logged = logged.filter(|pulse| pulse.start + MS < probe.start.at);
        let (second, first) = (logged.next()?, logged.next()?);

        let field = second.start.saturating_sub(first.start);
        let (two_fields, excess) = grid.period.count(2 * field);
        let latency = (second.start + field + probe.start.error).checked_sub(probe.start.at)?;
        let width_error = 2 * probe.start.error + US;
        // Latency could fake a line, or the half line of interlace, if those are short.
        let plausible = line >= 10 * US && (two_fields % 2 == 0 || line > SLOW_LINE);

        (plausible
            && second.clean
            && field <= SLOW_FIELD
            && beat.fields_between(first.start, second.start) == Some(1)
            && grid.drift(field) <= US
            && excess.unsigned_abs() <= 2 * US
            && latency < line - 2 * US
            && first.width.abs_diff(second.width) <= US
            && (self.composite || probe.width.abs_diff(second.width) <= width_error))
            .then_some((two_fields, probe.width))
    }
}
