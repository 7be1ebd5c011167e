/* SPDX-License-Identifier: GPL-2.0 */
/* As in kmemleak, each kfree() takes a private raw spinlock here. */
#include "kmemleak.h"
