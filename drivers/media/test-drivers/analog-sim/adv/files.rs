// SPDX-License-Identifier: GPL-2.0

//! The model's debugfs files.

use super::mux::{Format, Route};
use super::output::Lanes;
use super::registers as reg;
use super::source::{Flicker, Source};
use super::Adv;
use crate::chip::{Context, Field, Input, Nanos, MS};
use crate::math::div;
use crate::text::{flag, number, Decimal, Invalid};
use core::fmt;

/// The AIN pins come last, so that a part's files are the start of this list.
const NAMES: [&str; 16] = [
    "always_detect",
    "diag1",
    "diag2",
    "dropout",
    "flicker",
    "gpo",
    "ident",
    "state",
    "ain1",
    "ain2",
    "ain3",
    "ain4",
    "ain5",
    "ain6",
    "ain7",
    "ain8",
];
const FIRST_AIN: usize = 8;

const LONGEST_MS: u64 = 60_000;
const SHORTEST_FLICKER_MS: u64 = 10;
/// The highest DVDDIO.
const DIAG_LIMIT_MV: u16 = 3600;

fn parse_flicker(text: &str, now: Nanos) -> Result<Option<Flicker>, Invalid> {
    if text == "0" {
        return Ok(None);
    }
    let (period, gap) = text.split_once([' ', '\t']).ok_or(Invalid)?;
    let period = number(period, SHORTEST_FLICKER_MS..=LONGEST_MS)?;
    Ok(Some(Flicker {
        since: now,
        period: period * MS,
        gap: number(gap.trim_ascii(), 1..=period - 1)? * MS,
    }))
}

fn parse_byte(text: &str) -> Result<u8, Invalid> {
    let digits = text.len() == 2 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let value = u8::from_str_radix(text, 16).ok();
    value.filter(|_| digits).ok_or(Invalid)
}

impl Adv {
    pub(super) fn file_names(&self) -> &'static [&'static str] {
        &NAMES[..FIRST_AIN + self.part.pins()]
    }

    fn ain_index(&self, name: &str) -> Option<usize> {
        let pins = &self.file_names()[FIRST_AIN..];
        pins.iter().position(|&pin| pin == name)
    }

    pub(super) fn show_file(&self, name: &str, out: &mut dyn fmt::Write) -> fmt::Result {
        let cables = &self.cables;
        match name {
            "always_detect" => writeln!(out, "{}", u8::from(self.always_detect)),
            "diag1" | "diag2" => writeln!(out, "{}", cables.diag_mv[usize::from(name == "diag2")]),
            "dropout" => {
                let left = cables.dropout_until.saturating_sub(self.now);
                writeln!(out, "{}", Decimal(div(left + MS - 1, MS)))
            }
            "flicker" => match cables.flicker {
                Some(f) => writeln!(
                    out,
                    "{} {}",
                    div(f.period, MS) as u32,
                    div(f.gap, MS) as u32
                ),
                None => writeln!(out, "0"),
            },
            "gpo" if self.part.mipi && self.registers.is_set(reg::GPO_ENABLE) => {
                let levels = self.registers.get(reg::GPO);
                writeln!(out, "{}{}{}", levels & 1, (levels >> 1) & 1, levels >> 2)
            }
            "gpo" => writeln!(out, "zzz"),
            "ident" => writeln!(out, "{:02x}", self.ident),
            "state" => self.show_state(out),
            _ => match cables.ain[self.ain_index(name).ok_or(fmt::Error)?] {
                Some(source) => writeln!(out, "{source}"),
                None => writeln!(out, "none"),
            },
        }
    }

    fn show_state(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let power = match self.running {
            true => "on",
            false if !self.power.is_supplied() => "off",
            false if self.power.is_low(Input::Reset) => "reset",
            false => "down",
        };
        writeln!(out, "power={power}")?;
        self.show_route(out)?;

        let status = &self.decoder.status;
        writeln!(out, "locked={}", u8::from(self.running && status.in_lock))?;
        writeln!(out, "standard={}", status.decoded.name())?;
        writeln!(
            out,
            "free_run={}",
            u8::from(self.running && status.free_run)
        )?;
        self.show_output(out)?;
        writeln!(out, "clamp_resets={}", self.clamp_resets)?;
        writeln!(out, "resets={}", self.resets)?;
        writeln!(out, "lane_starts={}", self.link.starts)
    }

    fn show_route(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let route = Route::of(&self.part, &self.registers);
        let Some(route) = route.filter(|route| route.pins[0].is_some()) else {
            return out.write_str("input=none\npins=\n");
        };
        let format = match route.format {
            Format::Cvbs => "cvbs",
            Format::Differential => "differential",
            Format::Yc => "yc",
            Format::Ypbpr => "ypbpr",
        };
        write!(out, "input={format}\npins=")?;
        for (index, pin) in route.pins.iter().flatten().enumerate() {
            write!(out, "{}{pin}", if index == 0 { "" } else { "," })?;
        }
        writeln!(out)
    }

    fn show_output(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let raster = self.raster();
        let lines = |field| raster.lines(field).0;
        let scan = match raster.progressive {
            _ if !self.is_sending() => "off",
            true => "progressive",
            false => "interlaced",
        };
        writeln!(out, "output={scan}")?;
        match raster.progressive {
            true => writeln!(out, "lines={}", lines(Field::Progressive))?,
            false => writeln!(out, "lines={}/{}", lines(Field::Top), lines(Field::Bottom))?,
        }

        let lanes = match self.link.lanes {
            _ if !self.part.mipi => return out.write_str("lanes=none\nlink_hz=0\n"),
            Lanes::Off => "off",
            Lanes::Ulps => "ulps",
            Lanes::Stop => "stop",
            Lanes::HighSpeed => "hs",
        };
        writeln!(out, "lanes={lanes}\nlink_hz={}", Decimal(raster.link_hz()))
    }

    pub(super) fn store_file(
        &mut self,
        cx: &mut Context,
        name: &str,
        text: &str,
    ) -> Result<(), Invalid> {
        match name {
            "always_detect" => self.always_detect = flag(text)?,
            "diag1" | "diag2" if self.part.diagnostics => {
                let pin = usize::from(name == "diag2");
                self.cables.diag_mv[pin] = number(text, 0..=DIAG_LIMIT_MV)?;
            }
            "dropout" => {
                self.cables.dropout_until = cx.now + number(text, 0..=LONGEST_MS)? * MS;
                cx.marks.source = cx.now;
            }
            "flicker" => self.cables.flicker = parse_flicker(text, cx.now)?,
            "ident" => self.ident = parse_byte(text)?,
            _ => {
                let index = self.ain_index(name).ok_or(Invalid)?;
                self.cables.ain[index] = Source::parse(text)?;
                cx.marks.source = cx.now;
            }
        }
        Ok(())
    }
}
