/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Whenever interrupts go on or off, arm64 unwinds the stack to find the caller's
 * caller. Only tracing would show it; lockdep does not use it.
 */
#include <linux/ftrace.h>

#undef CALLER_ADDR1
#define CALLER_ADDR1 0UL
