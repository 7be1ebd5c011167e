// SPDX-License-Identifier: GPL-2.0
/* Goes wrong on request, to show that the test runner notices. */

#include <kunit/test.h>
#include <linux/module.h>
#include <linux/slab.h>

static char *fault = "";
module_param(fault, charp, 0);
MODULE_PARM_DESC(fault, "warning, use-after-free or leak");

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

static int __init faulty_init(void)
{
	WARN_ON(!strcmp(fault, "warning"));

	/* Several blocks, as a stale pointer on a stack can hide one leak. */
	for (int i = 0; i < 8; i++) {
		char *block = kzalloc(64, GFP_KERNEL);

		if (!block)
			return -ENOMEM;
		if (strcmp(fault, "leak"))
			kfree(block);
		OPTIMIZER_HIDE_VAR(block);
		if (!strcmp(fault, "use-after-free"))
			return READ_ONCE(*block) ? -EIO : 0;
	}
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
