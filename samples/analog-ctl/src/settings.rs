// SPDX-License-Identifier: GPL-2.0

//! The file of saved settings: one entry for each source.

mod disk;
mod parse;
#[cfg(test)]
mod tests;

use crate::v4l2::{Controls, Mode, Signal};
use anyhow::{Context, Result};
use parse::Entry;
use std::path::{Path, PathBuf};
use toml_edit::{value, ArrayOfTables, DocumentMut, Item, Table, Value};

pub const DEFAULT_PATH: &str = "/etc/analog-ctl.toml";
const VERSION: i64 = 1;

/// The controls that belong to a source rather than to a board.
#[rustfmt::skip]
pub const PICTURE_CONTROLS: [&str; 19] = [
    "red_gain", "green_gain", "blue_gain",
    "red_offset", "green_offset", "blue_offset",
    "sampling_phase", "ablc",
    "brightness", "contrast", "saturation", "hue", "sharpness",
    "red_balance", "blue_balance",
    "gain_automatic", "gain", "chroma_agc", "chroma_gain",
];

/// What is saved for a source. The chip, the input and the sync of the mode identify it.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub chip: String,
    pub input: i32,
    pub mode: Mode,
    pub controls: Controls,
}

impl Source {
    fn is_same(&self, other: &Self) -> bool {
        (&self.chip, self.input) == (&other.chip, other.input) && self.mode.same_source(&other.mode)
    }
}

pub struct Settings {
    path: PathBuf,
    text: String,
    entries: Vec<Entry>,
}

impl Settings {
    /// A file that does not exist holds no settings.
    pub fn read(path: &Path) -> Result<Self> {
        let text = disk::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Self {
            entries: parse::entries(&text).with_context(|| path.display().to_string())?,
            path: path.to_owned(),
            text,
        })
    }

    fn of_chip<'a>(&'a self, chip: &'a str) -> impl Iterator<Item = &'a Entry> {
        self.entries
            .iter()
            .filter(move |entry| entry.source.chip == chip)
    }

    /// A source that the board cannot measure is known only if its input has just one entry.
    pub fn find<'a>(&'a self, chip: &'a str, input: i32, signal: &Signal) -> Option<&'a Source> {
        let sources = self.of_chip(chip).map(|entry| &entry.source);
        let mut sources = sources.filter(|source| source.input == input);
        match signal {
            Signal::Locked(mode) => sources.find(|source| source.mode.same_source(mode)),
            Signal::Unmeasured => sources.next().filter(|_| sources.next().is_none()),
            _ => None,
        }
    }

    /// The controls that any of the chip's sources sets.
    pub fn control_names<'a>(&'a self, chip: &'a str) -> impl Iterator<Item = &'a str> {
        let names = self
            .of_chip(chip)
            .flat_map(|entry| entry.source.controls.keys());
        names.map(String::as_str)
    }

    /// Runs `check` on each control saved for the chip, and names the line of one that fails.
    pub fn check_controls(
        &self,
        chip: &str,
        check: impl Fn(&str, i32) -> Result<()>,
    ) -> Result<()> {
        for entry in self.of_chip(chip) {
            for (name, &value) in &entry.source.controls {
                let place = || format!("{}: line {}", self.path.display(), entry.lines[name]);
                check(name, value).with_context(place)?;
            }
        }
        Ok(())
    }

    /// Adds or updates the source's entry. Other entries, further controls and comments stay.
    pub fn save(self, source: &Source) -> Result<()> {
        let mut document: DocumentMut = self.text.parse()?;
        document.entry("version").or_insert(value(VERSION));
        let list = document
            .entry("source")
            .or_insert(ArrayOfTables::new().into());
        let list = list
            .as_array_of_tables_mut()
            .context("source is no list of tables")?;
        match self
            .entries
            .iter()
            .position(|entry| entry.source.is_same(source))
        {
            Some(index) => list
                .get_mut(index)
                .into_iter()
                .for_each(|table| fill(table, source)),
            None => {
                let mut table = Table::new();
                fill(&mut table, source);
                list.push(table);
            }
        }
        let written = disk::replace(&self.path, &document.to_string());
        written.with_context(|| format!("cannot write {}", self.path.display()))
    }
}

fn fill(table: &mut Table, source: &Source) {
    set(&mut table["chip"], source.chip.as_str());
    set(&mut table["input"], i64::from(source.input));
    match source.mode {
        Mode::Standard(standard) => set(&mut table["standard"], standard.to_string()),
        Mode::Timings(mut timings) => {
            let table = table["timings"].or_insert(toml_edit::table());
            let interlaced = timings.is_interlaced();
            set(&mut table["pixelclock"], timings.pixelclock as i64);
            set(&mut table["polarities"], timings.polarity_names());
            set(&mut table["interlaced"], interlaced);
            for (name, length) in timings.lengths_mut() {
                if interlaced || !parse::is_second_field(name) {
                    set(&mut table[name], i64::from(*length));
                }
            }
            if timings.signal_flags() != 0 || table.get("flags").is_some() {
                set(&mut table["flags"], i64::from(timings.signal_flags()));
            }
        }
    }
    let controls = table["controls"].or_insert(toml_edit::table());
    for (name, &number) in &source.controls {
        set(&mut controls[name], i64::from(number));
    }
}

/// Keeps the comment behind the old value.
fn set(item: &mut Item, new: impl Into<Value>) {
    let mut new = new.into();
    if let Some(old) = item.as_value() {
        *new.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(new);
}
