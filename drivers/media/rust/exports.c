// SPDX-License-Identifier: GPL-2.0
/* Rust cannot export a symbol to other modules, so a generated list does. */

#include <linux/export.h>

#define EXPORT_RUST(symbol) extern int symbol; EXPORT_SYMBOL_GPL(symbol)

#include "exports_generated.h"
