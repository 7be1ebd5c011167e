/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Clang inlines nothing into a noinstr function, not even a per-CPU read, and
 * each return costs the emulator a look-up. This kernel has no probes and no
 * profiler, which is what the rest of the annotation keeps out.
 */
#undef noinstr
#define noinstr notrace __no_sanitize_address
