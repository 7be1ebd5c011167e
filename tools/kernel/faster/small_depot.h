/* SPDX-License-Identifier: GPL-2.0 */
/*
 * With KASAN the hash table of stack traces is sized for fuzzing: 16 MiB, which
 * kmemleak has to scan. This gives it the usual size; no trace is lost.
 */
#include <linux/kasan-enabled.h>

#define kasan_enabled() false
