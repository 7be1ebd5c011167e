/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Lockdep masks interrupts for each check, and the emulator is slow to write the
 * mask. This leaves out the writes that would not change it.
 */
#include <linux/irqflags.h>

static __always_inline unsigned long mask_if_unmasked(void)
{
	unsigned long flags = arch_local_save_flags();

	if (!arch_irqs_disabled_flags(flags))
		arch_local_irq_disable();
	return flags;
}

static __always_inline void unmask_if_it_was(unsigned long flags)
{
	if (!arch_irqs_disabled_flags(flags))
		arch_local_irq_enable();
}

#undef raw_local_irq_save
#undef raw_local_irq_restore

#define raw_local_irq_save(flags) ((flags) = mask_if_unmasked())
#define raw_local_irq_restore unmask_if_it_was
