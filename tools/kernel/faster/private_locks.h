/* SPDX-License-Identifier: GPL-2.0 */
/*
 * kmemleak takes its private raw spinlocks for each allocation and for each
 * pointer that it scans. This takes them without lockdep, which can learn nothing
 * about a driver from them: they may be taken under any lock.
 */
#include <linux/spinlock.h>

static inline bool unchecked_trylock(raw_spinlock_t *lock)
{
	preempt_disable();
	if (arch_spin_trylock(&lock->raw_lock))
		return true;
	preempt_enable();
	return false;
}

static inline void unchecked_lock(raw_spinlock_t *lock)
{
	preempt_disable();
	arch_spin_lock(&lock->raw_lock);
}

static inline void unchecked_unlock(raw_spinlock_t *lock)
{
	arch_spin_unlock(&lock->raw_lock);
	preempt_enable();
}

static inline unsigned long unchecked_lock_irqsave(raw_spinlock_t *lock)
{
	unsigned long flags;

	local_irq_save(flags);
	unchecked_lock(lock);
	return flags;
}

static inline void unchecked_unlock_irqrestore(raw_spinlock_t *lock, unsigned long flags)
{
	arch_spin_unlock(&lock->raw_lock);
	local_irq_restore(flags);
	preempt_enable();
}

static inline void unchecked_unlock_irq(raw_spinlock_t *lock)
{
	arch_spin_unlock(&lock->raw_lock);
	local_irq_enable();
	preempt_enable();
}

#undef raw_spin_trylock
#undef raw_spin_lock
#undef raw_spin_lock_nested
#undef raw_spin_lock_irq
#undef raw_spin_lock_irqsave
#undef raw_spin_unlock
#undef raw_spin_unlock_irq
#undef raw_spin_unlock_irqrestore

#define raw_spin_trylock unchecked_trylock
#define raw_spin_lock unchecked_lock
#define raw_spin_lock_nested(lock, subclass) unchecked_lock(((void)(subclass), (lock)))
#define raw_spin_lock_irq unchecked_lock_irqsave
#define raw_spin_lock_irqsave(lock, flags) ((flags) = unchecked_lock_irqsave(lock))
#define raw_spin_unlock unchecked_unlock
#define raw_spin_unlock_irq unchecked_unlock_irq
#define raw_spin_unlock_irqrestore unchecked_unlock_irqrestore
