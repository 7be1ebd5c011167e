// SPDX-License-Identifier: GPL-2.0

//! What a chip model is to the board.
//!
//! A model is plain data. It never calls the kernel, allocates or reads a clock: time is passed
//! in, and it never goes back. Every method but [`Picture::render`] runs under a spinlock with
//! interrupts off, and must be short.

#![forbid(unsafe_code)]

use crate::text::{Invalid, Text};
use core::fmt::{self, Write};

/// Nanoseconds of `CLOCK_MONOTONIC`, or a span of them.
pub(crate) type Nanos = u64;

/// One microsecond.
pub(crate) const US: Nanos = 1_000;
/// One millisecond.
pub(crate) const MS: Nanos = 1_000_000;

/// A supply rail, named as in the datasheets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Supply {
    Va,
    Vd,
    Vx,
    Vadc,
    Vcore,
    Vcoreadc,
    Vpll,
    Dvddio,
    Dvdd,
    Avdd,
    Pvdd,
    Mvdd,
}

/// Something that the board drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    /// The RESET pin. It is active low on both chips, so `true` lets the chip run.
    Reset,
    /// The PWRDWN pin, also active low.
    PowerDown,
    /// The crystal or oscillator runs.
    Clock,
    /// The rail is up.
    Supply(Supply),
}

/// A pin that the chip drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Hsync,
    Vsync,
    Intrq,
}

/// A change of an output's level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub(crate) at: Nanos,
    pub(crate) rising: bool,
}

/// The chip did not acknowledge a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Nak;

/// When things last happened, for latency measurements. 0 is never.
#[derive(Clone, Copy, Default)]
pub(crate) struct Marks {
    /// A source was plugged, changed or removed.
    pub(crate) source: Nanos,
    /// The chip's status began to show lock.
    pub(crate) lock: Nanos,
    /// The chip's status ceased to show lock.
    pub(crate) unlock: Nanos,
    /// The chip asserted its interrupt pin.
    pub(crate) interrupt: Nanos,
}

/// The present time, and where a model leaves its findings.
#[derive(Default)]
pub(crate) struct Context {
    pub(crate) now: Nanos,
    pub(crate) marks: Marks,
    /// A line for each breach of the datasheet. When it is full, later ones are dropped.
    pub(crate) violations: Text<1024>,
}

impl Context {
    /// Records that the chip was used against its datasheet.
    pub(crate) fn violation(&mut self, what: fmt::Arguments<'_>) {
        let whole_lines = self.violations.len();
        if writeln!(self.violations, "{what}").is_err() {
            self.violations.truncate(whole_lines);
        }
    }
}

/// Which lines of a picture a frame holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(crate) enum Field {
    Progressive,
    Top,
    Bottom,
}

/// One frame, or one field, on the chip's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Frame {
    pub(crate) start: Nanos,
    /// The time from `start` to the start of the next one. Never 0.
    pub(crate) period: Nanos,
    pub(crate) field: Field,
}

/// How the receiver stores what is on the pixel bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
#[allow(dead_code, reason = "the receiver makes these values in C")]
pub(crate) enum Packing {
    /// Bytes R, G, B.
    Rgb24,
    /// Bytes Y, Cb, Cr.
    Yuv24,
    /// Bytes Cb, Y, Cr, Y for two pixels.
    Uyvy,
}

impl Packing {
    pub(crate) fn bytes_per_pixel(self) -> usize {
        match self {
            Self::Rgb24 | Self::Yuv24 => 3,
            Self::Uyvy => 2,
        }
    }
}

/// The window that the receiver captures.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Window {
    pub(crate) packing: Packing,
    /// Pixels in a row. Never 0.
    pub(crate) width: usize,
    /// Rows, of one field where the output is interlaced. Never 0.
    pub(crate) height: usize,
    /// Pixel clocks from the trailing edge of the horizontal sync to the first pixel.
    pub(crate) skip_pixels: usize,
    /// Lines from the leading edge of this field's vertical sync to the first row.
    pub(crate) skip_lines: usize,
}

impl Window {
    /// Bytes in a row. Rows follow each other without padding.
    pub(crate) fn stride(&self) -> usize {
        self.width * self.packing.bytes_per_pixel()
    }
}

/// The chip sent something other than the receiver expected; the buffer gets the error flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Damaged;

/// All that decides one frame's pixels, copied out of the model.
pub(crate) trait Picture {
    /// Fills all of `out`, which has `window.stride() * window.height` bytes.
    ///
    /// Runs in process context with no lock held, on a kernel stack.
    fn render(&self, window: &Window, out: &mut [u8]) -> Result<(), Damaged>;
}

/// A chip's control side.
///
/// A new model has been powered, clocked and out of reset for a long time, and holds its reset
/// values. The board calls [`Chip::advance`] before every other method.
pub(crate) trait Chip {
    /// Applies all that has fallen due up to `cx.now`, such as lock.
    fn advance(&mut self, cx: &mut Context);

    /// When the chip will next change by itself in a way that [`Chip::next_edge`] cannot foresee.
    fn next_event(&self) -> Option<Nanos>;

    /// Whether the 7-bit `address` is one of the chip's at present, answering or not.
    fn owns(&self, address: u8) -> bool;

    /// Takes one I2C write message, which may be empty.
    fn write(&mut self, cx: &mut Context, address: u8, bytes: &[u8]) -> Result<(), Nak>;

    /// Answers one I2C read message.
    fn read(&mut self, cx: &mut Context, address: u8, bytes: &mut [u8]) -> Result<(), Nak>;

    /// Sets an input's electrical level, which may be the one that it has.
    ///
    /// An input that the board does not wire is never set, and stays `true`.
    fn set_input(&mut self, cx: &mut Context, input: Input, high: bool);

    /// Loses all registers as in a dip of the supplies, and is ready again at once.
    fn brown_out(&mut self, cx: &mut Context);

    /// An output's level at `at`, which is the present time.
    fn level(&self, pin: Output, at: Nanos) -> bool;

    /// An output's first edge later than `after`, if nothing else changes.
    ///
    /// `after` may lie in the past; the present state then answers for it.
    fn next_edge(&self, pin: Output, after: Nanos) -> Option<Edge>;

    /// The first frame that starts later than `after`; `None` while the chip sends none.
    fn next_frame(&self, after: Nanos) -> Option<Frame>;

    /// The receiver starts to listen, at `link_hz` if it has been told a link frequency.
    fn listen(&mut self, _link_hz: Option<u64>) {}

    /// Calls `visit(map, register, value)` for each register, without a read's side effects.
    fn registers(&self, visit: &mut dyn FnMut(&'static str, u8, u8));

    /// The names of the model's own debugfs files.
    fn attributes(&self) -> &'static [&'static str];

    /// Prints one of them, with its final newline.
    fn show(&self, name: &str, out: &mut dyn Write) -> fmt::Result;

    /// Sets one from text without surrounding white space, or changes nothing.
    fn store(&mut self, cx: &mut Context, name: &str, text: &str) -> Result<(), Invalid>;

    /// Unplugs the sources and gives the model's files their defaults. The registers stay.
    fn restore_defaults(&mut self, cx: &mut Context);
}

/// A chip as a whole: how it is made, and its picture.
pub(crate) trait Model: Chip + Sized {
    type Picture: Picture;

    /// The model of `part`, such as `isl98002-170`, strapped to `address`, if there is one.
    fn new(part: &str, address: u8) -> Option<Self>;

    /// What `frame`, which has just ended, showed.
    fn picture(&mut self, frame: &Frame) -> Self::Picture;
}
