// SPDX-License-Identifier: GPL-2.0
/* Goes wrong on request, to show that the test runner notices. */

#include <kunit/test.h>
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <linux/timer.h>

static char *fault = "";
module_param(fault, charp, 0);
MODULE_PARM_DESC(fault, "What is to go wrong on loading");

static void fails(struct kunit *test)
{
	KUNIT_FAIL(test, "on purpose");
}

static struct kunit_case faulty_cases[] = {
	KUNIT_CASE(fails),
	{}
};

static struct kunit_suite faulty_suite = {
	.name = "faulty",
	.test_cases = faulty_cases,
};

kunit_test_suite(faulty_suite);

static void warning(void)
{
	WARN_ON(true);
}

static void leak(void)
{
	/* Several blocks, as a stale pointer on a stack can hide one leak. */
	for (int i = 0; i < 8; i++) {
		char *block = kzalloc(64, GFP_KERNEL | __GFP_NOFAIL);

		OPTIMIZER_HIDE_VAR(block);
	}
}

static void use_after_free(void)
{
	char *block = kzalloc(64, GFP_KERNEL | __GFP_NOFAIL);

	kfree(block);
	OPTIMIZER_HIDE_VAR(block);
	READ_ONCE(*block);
}

static void lock_inversion(void)
{
	static DEFINE_MUTEX(one);
	static DEFINE_MUTEX(other);

	scoped_guard(mutex, &one) {
		guard(mutex)(&other);
	}
	scoped_guard(mutex, &other) {
		guard(mutex)(&one);
	}
}

static DEFINE_RAW_SPINLOCK(lock);

static enum hrtimer_restart take_lock(struct hrtimer *timer)
{
	guard(raw_spinlock)(&lock);
	return HRTIMER_NORESTART;
}

/* Takes a lock in an interrupt, and then with interrupts on. */
static void irq_unsafe_lock(void)
{
	static struct hrtimer timer;

	hrtimer_setup(&timer, take_lock, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	hrtimer_start(&timer, 0, HRTIMER_MODE_REL_HARD);
	msleep(20);
	hrtimer_cancel(&timer);
	take_lock(&timer);
}

static void atomic_sleep(void)
{
	guard(raw_spinlock)(&lock);
	might_sleep();
}

static void never_called(struct timer_list *timer)
{
}

/* debugobjects stops the timer as it reports it. */
static void freed_timer(void)
{
	struct timer_list *timer = kzalloc_obj(*timer, GFP_KERNEL | __GFP_NOFAIL);

	timer_setup(timer, never_called, 0);
	mod_timer(timer, jiffies + 1000 * HZ);
	kfree(timer);
}

static const struct {
	const char *name;
	void (*provoke)(void);
} faults[] = {
	{ "atomic-sleep", atomic_sleep },
	{ "freed-timer", freed_timer },
	{ "irq-unsafe-lock", irq_unsafe_lock },
	{ "kernel-warning", warning },
	{ "leak", leak },
	{ "lock-inversion", lock_inversion },
	{ "use-after-free", use_after_free },
};

static int __init faulty_init(void)
{
	for (int i = 0; i < ARRAY_SIZE(faults); i++)
		if (!strcmp(fault, faults[i].name))
			faults[i].provoke();
	return 0;
}
module_init(faulty_init);

/* Without this it could not be unloaded, to be loaded with the next fault. */
static void __exit faulty_exit(void)
{
}
module_exit(faulty_exit);

MODULE_DESCRIPTION("Faults for the test runner's self-test");
MODULE_LICENSE("GPL");
