// SPDX-License-Identifier: GPL-2.0

//! From the text of a settings file to its entries. Every error names a line.

use super::{Source, VERSION};
use crate::timings::Timings;
use crate::v4l2::{Controls, Mode, Standard};
use anyhow::{anyhow, Error, Result};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use toml_edit::{Document, Item, TableLike};

/// Wider than any digitizer's counters, and far from an overflow when lengths are added.
const LENGTHS: RangeInclusive<i64> = 0..=65_535;
const PIXEL_CLOCKS_HZ: RangeInclusive<i64> = 1_000_000..=4_000_000_000;

pub struct Entry {
    pub source: Source,
    /// The line of each control.
    pub lines: BTreeMap<String, usize>,
}

pub fn is_second_field(length: &str) -> bool {
    length.starts_with("il_")
}

fn line_of(text: &str, span: Option<Range<usize>>) -> Option<usize> {
    let before = text.as_bytes().iter().take(span?.start);
    Some(1 + before.filter(|&&byte| byte == b'\n').count())
}

/// A table, and the line on which it starts.
#[derive(Clone, Copy)]
struct Section<'a> {
    text: &'a str,
    table: &'a dyn TableLike,
    line: usize,
}

impl<'a> Section<'a> {
    /// The key's line, or the table's if it lacks the key.
    fn line(&self, key: &str) -> usize {
        let span = self.table.key(key).and_then(|key| key.span());
        line_of(self.text, span).unwrap_or(self.line)
    }

    fn error(&self, key: &str, problem: impl Display) -> Error {
        anyhow!("line {}: {key} {problem}", self.line(key))
    }

    fn allow_only(&self, keys: &[&str]) -> Result<()> {
        match self.table.iter().find(|(key, _)| !keys.contains(key)) {
            Some((key, _)) => Err(self.error(key, format!("is none of {}", keys.join(", ")))),
            None => Ok(()),
        }
    }

    fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    fn get<T>(&self, key: &str, kind: &str, convert: impl Fn(&'a Item) -> Option<T>) -> Result<T> {
        let item = self
            .table
            .get(key)
            .ok_or_else(|| self.error(key, "is missing"))?;
        convert(item).ok_or_else(|| self.error(key, format!("must be {kind}")))
    }

    fn number(&self, key: &str, range: RangeInclusive<i64>) -> Result<i64> {
        let kind = format!("a whole number from {} to {}", range.start(), range.end());
        self.get(key, &kind, |item| {
            item.as_integer().filter(|number| range.contains(number))
        })
    }

    fn section(&self, key: &str) -> Result<Self> {
        Ok(Self {
            text: self.text,
            table: self.get(key, "a table", Item::as_table_like)?,
            line: self.line(key),
        })
    }
}

pub fn entries(text: &str) -> Result<Vec<Entry>> {
    let document = Document::parse(text).map_err(|error| {
        let line = line_of(text, error.span()).unwrap_or(1);
        anyhow!("line {line}: {}", error.message())
    })?;
    let top = Section {
        text,
        table: document.as_table(),
        line: 1,
    };
    if top.table.is_empty() {
        return Ok(Vec::new());
    }
    let version = top.get("version", "a whole number", Item::as_integer)?;
    if version != VERSION {
        let problem = format!("is {version}, and this analog-ctl reads version {VERSION}");
        return Err(top.error("version", problem));
    }
    top.allow_only(&["version", "source"])?;

    let mut entries: Vec<Entry> = Vec::new();
    if top.has("source") {
        for table in top.get("source", "written as [[source]]", Item::as_array_of_tables)? {
            let line = line_of(text, table.span()).unwrap_or(1);
            let new = entry(Section { text, table, line })?;
            if entries.iter().any(|old| old.source.is_same(&new.source)) {
                return Err(anyhow!(
                    "line {line}: an earlier entry is for the same source"
                ));
            }
            entries.push(new);
        }
    }
    Ok(entries)
}

fn entry(section: Section) -> Result<Entry> {
    let kind = if section.has("standard") {
        "standard"
    } else {
        "timings"
    };
    section.allow_only(&["chip", "input", kind, "controls"])?;
    let chip = section
        .get("chip", "a name in quotes", Item::as_str)?
        .trim()
        .to_owned();
    let input = section.number("input", 0..=i32::MAX.into())? as i32;
    let mode = if section.has("standard") {
        let names = format!("one of {}", Standard::names());
        let named = |item: &Item| Standard::from_name(item.as_str()?.trim());
        Mode::Standard(section.get("standard", &names, named)?)
    } else {
        Mode::Timings(timings(section.section("timings")?)?)
    };

    let (mut controls, mut lines) = (Controls::new(), BTreeMap::new());
    if section.has("controls") {
        let section = section.section("controls")?;
        let number = |item: &Item| match item.as_bool() {
            Some(on) => Some(on.into()),
            None => item.as_integer()?.try_into().ok(),
        };
        for (name, _) in section.table.iter() {
            if name == "input" {
                return Err(section.error(name, "selects a source, and cannot be set for one"));
            }
            controls.insert(
                name.to_owned(),
                section.get(name, "a whole number", number)?,
            );
            lines.insert(name.to_owned(), section.line(name));
        }
    }
    let source = Source {
        chip,
        input,
        mode,
        controls,
    };
    Ok(Entry { source, lines })
}

fn timings(section: Section) -> Result<Timings> {
    let mut timings = Timings::default();
    let lengths = timings.lengths_mut().map(|(name, _)| name);
    let others = ["pixelclock", "polarities", "interlaced", "flags"];
    section.allow_only(&[&others[..], &lengths].concat())?;

    let interlaced = section.get("interlaced", "true or false", Item::as_bool)?;
    timings.interlaced = interlaced.into();
    timings.pixelclock = section.number("pixelclock", PIXEL_CLOCKS_HZ)? as u64;
    timings.polarities = section.get("polarities", "like \"-hsync +vsync\"", |item| {
        Timings::polarities_named(item.as_str()?)
    })?;
    if section.has("flags") {
        timings.flags = section.number("flags", 0..=u32::MAX.into())? as u32;
    }
    for (name, length) in timings.lengths_mut() {
        if interlaced || !is_second_field(name) {
            *length = section.number(name, LENGTHS)? as u32;
        }
    }
    Ok(timings)
}
