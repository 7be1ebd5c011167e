// SPDX-License-Identifier: GPL-2.0

//! KUnit tests of the files that do no I/O of their own.

mod detect;
mod recorder;
mod sequence;
mod settings;
