// SPDX-License-Identifier: GPL-2.0

//! Text in and out of the debugfs files.

#![forbid(unsafe_code)]

use crate::math::div_rem;
use core::{fmt, ops::RangeInclusive, str::FromStr};

/// The text is not what the file takes. The writer gets `EINVAL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Invalid;

/// A decimal number within `range`.
pub(crate) fn number<T>(text: &str, range: RangeInclusive<T>) -> Result<T, Invalid>
where
    T: FromStr + PartialOrd,
{
    let value = text.parse().map_err(|_| Invalid)?;
    range.contains(&value).then_some(value).ok_or(Invalid)
}

/// `0` or `1`.
pub(crate) fn flag(text: &str) -> Result<bool, Invalid> {
    number(text, 0..=1u8).map(|value| value == 1)
}

/// The value that `text` names, in any letter case.
pub(crate) fn keyword<T: Copy>(text: &str, table: &[(&str, T)]) -> Result<T, Invalid> {
    let row = table.iter().find(|row| row.0.eq_ignore_ascii_case(text));
    row.map(|row| row.1).ok_or(Invalid)
}

/// The inverse of [`keyword`].
pub(crate) fn name_of<T: PartialEq>(value: T, table: &[(&'static str, T)]) -> &'static str {
    let row = table.iter().find(|row| row.1 == value);
    row.map_or("", |row| row.0)
}

/// A string of at most `N` bytes. A write that does not fit fails and adds nothing.
#[derive(Clone)]
pub(crate) struct Text<const N: usize> {
    bytes: [u8; N],
    len: usize,
}

impl<const N: usize> Default for Text<N> {
    fn default() -> Self {
        Self {
            bytes: [0; N],
            len: 0,
        }
    }
}

impl<const N: usize> Text<N> {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Goes back to an earlier [`Text::len`].
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(crate) fn as_str(&self) -> &str {
        core::str::from_utf8(&self.bytes[..self.len]).unwrap_or_default()
    }
}

impl<const N: usize> fmt::Write for Text<N> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let mut cursor = Cursor {
            buffer: &mut self.bytes,
            len: self.len,
        };
        cursor.write_str(text)?;
        self.len = cursor.len;
        Ok(())
    }
}

/// A 64-bit number to print. The kernel's `core` crashes on one where the CPU cannot divide it.
pub(crate) struct Decimal(pub(crate) u64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match div_rem(self.0, 1_000_000_000) {
            (0, low) => write!(f, "{}", low as u32),
            (high, low) => write!(f, "{}{:09}", Self(high), low as u32),
        }
    }
}

/// Two lower-case digits. It is much cheaper than `{:02x}`, which matters in the dumps.
pub(crate) fn hex(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 0xf].map(|digit| b"0123456789abcdef"[usize::from(digit)])
}

/// A writer into a borrowed buffer, which fails when that is full.
pub(crate) struct Cursor<'a> {
    pub(crate) buffer: &'a mut [u8],
    pub(crate) len: usize,
}

impl fmt::Write for Cursor<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = self.buffer.get_mut(self.len..self.len + text.len());
        room.ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.len += text.len();
        Ok(())
    }
}
