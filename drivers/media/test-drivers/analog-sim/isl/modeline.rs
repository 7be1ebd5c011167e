// SPDX-License-Identifier: GPL-2.0

//! A [`Source`] as text: an X11 modeline, followed by options.

use super::source::{Axis, Serration, Source, SyncKind};
use crate::text::{keyword, name_of, number, Invalid};
use core::{fmt, ops::RangeInclusive};

const MAX_TEXT_BYTES: usize = 512;
const MAX_PIXELS: u32 = 16383;
const MAX_LINES: u32 = 8191;
/// Wider than any grade of the chip takes, so that sources can be too slow and too fast.
const LINE_RATE_HZ: RangeInclusive<u32> = 1_000..=500_000;

const SYNC_KINDS: &[(&str, SyncKind)] = &[
    ("separate", SyncKind::Separate),
    ("composite", SyncKind::Composite),
    ("green", SyncKind::Green),
    ("trilevel", SyncKind::Trilevel),
];

const SERRATIONS: &[(&str, Serration)] = &[
    ("normal", Serration::Normal),
    ("none", Serration::None),
    ("xor", Serration::Xor),
];

/// Word processors turn the first pair into the others.
const QUOTES: [char; 6] = ['"', '\'', '\u{201c}', '\u{201d}', '\u{2018}', '\u{2019}'];

/// A word that may follow the figures, once.
#[derive(Clone, Copy)]
enum Word {
    Hsync(bool),
    Vsync(bool),
    Csync(bool),
    Composite,
    Interlace,
    DoubleScan,
    Ypbpr,
    Macrovision,
    FalseSog,
    Unstable,
}

const WORDS: &[(&str, Word)] = &[
    ("+hsync", Word::Hsync(true)),
    ("-hsync", Word::Hsync(false)),
    ("+vsync", Word::Vsync(true)),
    ("-vsync", Word::Vsync(false)),
    ("+csync", Word::Csync(true)),
    ("-csync", Word::Csync(false)),
    ("composite", Word::Composite),
    ("interlace", Word::Interlace),
    ("doublescan", Word::DoubleScan),
    ("ypbpr", Word::Ypbpr),
    ("macrovision", Word::Macrovision),
    ("false-sog", Word::FalseSog),
    ("unstable", Word::Unstable),
];

/// What stands before an `=`.
#[derive(Clone, Copy)]
enum Key {
    Sync,
    Serration,
    Equalising,
    SyncLevel,
    Phase,
    Black,
    White,
}

const KEYS: &[(&str, Key)] = &[
    ("sync", Key::Sync),
    ("serration", Key::Serration),
    ("equalising", Key::Equalising),
    ("sync-level", Key::SyncLevel),
    ("phase", Key::Phase),
    ("black", Key::Black),
    ("white", Key::White),
];

/// Reads `none` or a source.
pub(super) fn parse(text: &str) -> Result<Option<Source>, Invalid> {
    if text.len() > MAX_TEXT_BYTES {
        return Err(Invalid);
    }
    let text = skip_comments(text.trim_start_matches('\u{feff}'));
    let mut words = skip_name(text)?
        .lines()
        .flat_map(|line| line.split('#').next())
        .flat_map(str::split_whitespace);

    let first = words.next().ok_or(Invalid)?;
    if first.eq_ignore_ascii_case("none") {
        return words.next().map_or(Ok(None), |_| Err(Invalid));
    }

    let clock_hz = megahertz(first)?;
    let h = axis(&mut words, MAX_PIXELS)?;
    let v = axis(&mut words, MAX_LINES)?;
    // A pulse of half the period or more would be the other polarity's.
    if !LINE_RATE_HZ.contains(&(clock_hz / h.total.max(1)))
        || 2 * h.sync() >= h.total
        || 2 * v.sync() >= v.total
    {
        return Err(Invalid);
    }

    let mut source = Source::new(clock_hz, h, v);
    let mut seen = 0u32;
    for word in words {
        let setting = match word.split_once('=') {
            Some((key, value)) => set_key(&mut source, keyword(key, KEYS)?, value)?,
            None => set_word(&mut source, keyword(word, WORDS)?),
        };
        if seen & (1 << setting) != 0 {
            return Err(Invalid);
        }
        seen |= 1 << setting;
    }
    if source.v.total > MAX_LINES {
        return Err(Invalid);
    }
    Ok(Some(source))
}

/// `cvt` and `gtf` print a comment line first.
fn skip_comments(text: &str) -> &str {
    let mut text = text.trim_start();
    while text.starts_with('#') {
        text = text.split_once('\n').map_or("", |(_, rest)| rest);
        text = text.trim_start();
    }
    text
}

/// Skips the word `Modeline` and the mode's name, which is quoted or of the form `800x600...`.
fn skip_name(text: &str) -> Result<&str, Invalid> {
    let text = match text.split_at_checked("modeline".len()) {
        Some((word, rest)) if word.eq_ignore_ascii_case("modeline") => rest.trim_start(),
        _ => text,
    };
    if let Some(quoted) = text.strip_prefix(QUOTES) {
        let ends_name = |c| {
            if text.starts_with('"') {
                c == '"'
            } else {
                QUOTES.contains(&c)
            }
        };
        return Ok(quoted.split_once(ends_name).ok_or(Invalid)?.1);
    }
    Ok(match text.split_once(char::is_whitespace) {
        Some((name, rest)) if name.contains(['x', 'X']) => rest,
        _ => text,
    })
}

/// Decimal megahertz as hertz. Digits beyond the sixth decimal are dropped.
fn megahertz(word: &str) -> Result<u32, Invalid> {
    let (whole, decimals) = word.split_once('.').unwrap_or((word, ""));
    let mut hz = number(whole, 0..=999u32)? * 1_000_000;
    let mut weight = 1_000_000;
    for digit in decimals.chars() {
        weight /= 10;
        hz += digit.to_digit(10).ok_or(Invalid)? * weight;
    }
    Ok(hz)
}

fn axis<'a>(words: &mut impl Iterator<Item = &'a str>, max: u32) -> Result<Axis, Invalid> {
    let mut from = |least| number(words.next().ok_or(Invalid)?, least..=max);
    let active = from(1)?;
    let sync_start = from(active)?;
    let sync_end = from(sync_start + 1)?;
    Ok(Axis {
        active,
        sync_start,
        sync_end,
        total: from(sync_end)?,
        positive: false,
    })
}

/// Applies `word`, and returns a number for the setting, the same for words that contradict.
fn set_word(source: &mut Source, word: Word) -> u32 {
    let (setting, flag, value) = match word {
        Word::Hsync(high) => (16, &mut source.h.positive, high),
        Word::Vsync(high) => (17, &mut source.v.positive, high),
        Word::Csync(high) => {
            source.sync = SyncKind::Composite;
            (18, &mut source.h.positive, high)
        }
        Word::Interlace => (19, &mut source.interlaced, true),
        Word::Ypbpr => (20, &mut source.ypbpr, true),
        Word::Macrovision => (21, &mut source.macrovision, true),
        Word::FalseSog => (22, &mut source.false_sog, true),
        Word::Unstable => (23, &mut source.unstable, true),
        Word::Composite => {
            source.sync = SyncKind::Composite;
            return Key::Sync as u32;
        }
        Word::DoubleScan => {
            source.v.active *= 2;
            source.v.sync_start *= 2;
            source.v.sync_end *= 2;
            source.v.total *= 2;
            return 24;
        }
    };
    *flag = value;
    setting
}

/// As [`set_word`], for `key=value`.
fn set_key(source: &mut Source, key: Key, value: &str) -> Result<u32, Invalid> {
    match key {
        Key::Sync => source.sync = keyword(value, SYNC_KINDS)?,
        Key::Serration => source.serration = keyword(value, SERRATIONS)?,
        Key::Equalising => source.equalising = Some(number(value, 0..=32)?),
        Key::SyncLevel => source.sync_mv = number(value, 20..=600)?,
        Key::Phase => source.phase = Some(number(value, 0..=63)?),
        Key::Black => source.black = levels(value, 0..=64)?,
        Key::White => source.white = levels(value, 96..=511)?,
    }
    Ok(key as u32)
}

fn levels(text: &str, range: RangeInclusive<u16>) -> Result<[u16; 3], Invalid> {
    let mut values = text.split(',');
    let mut next = || number(values.next().ok_or(Invalid)?, range.clone());
    let levels = [next()?, next()?, next()?];
    values.next().map_or(Ok(levels), |_| Err(Invalid))
}

/// Prints what [`parse`] reads back, leaving out the options that are at their defaults.
impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut fraction, mut decimals) = (self.clock_hz % 1_000_000, 6);
        while decimals > 1 && fraction % 10 == 0 {
            fraction /= 10;
            decimals -= 1;
        }
        write!(f, "{}.{fraction:0decimals$}", self.clock_hz / 1_000_000)?;
        for a in [&self.h, &self.v] {
            write!(f, " {} {}", a.active, a.sync_start)?;
            write!(f, " {} {}", a.sync_end, a.total)?;
        }
        for (axis, name) in [(&self.h, "hsync"), (&self.v, "vsync")] {
            write!(f, " {}{name}", if axis.positive { '+' } else { '-' })?;
        }

        for (set, word) in [
            (self.interlaced, "interlace"),
            (self.ypbpr, "ypbpr"),
            (self.macrovision, "macrovision"),
            (self.false_sog, "false-sog"),
            (self.unstable, "unstable"),
        ] {
            if set {
                write!(f, " {word}")?;
            }
        }
        if self.sync != SyncKind::Separate {
            write!(f, " sync={}", name_of(self.sync, SYNC_KINDS))?;
        }
        if self.serration != Serration::Normal {
            write!(f, " serration={}", name_of(self.serration, SERRATIONS))?;
        }
        if let Some(pulses) = self.equalising {
            write!(f, " equalising={pulses}")?;
        }
        if self.sync_mv != Self::STANDARD_SYNC_MV {
            write!(f, " sync-level={}", self.sync_mv)?;
        }
        if let Some(phase) = self.phase {
            write!(f, " phase={phase}")?;
        }
        for (key, [r, g, b], standard) in [
            ("black", self.black, Self::STANDARD_BLACK),
            ("white", self.white, Self::STANDARD_WHITE),
        ] {
            if [r, g, b] != standard {
                write!(f, " {key}={r},{g},{b}")?;
            }
        }
        Ok(())
    }
}
