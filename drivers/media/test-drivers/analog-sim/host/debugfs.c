// SPDX-License-Identifier: GPL-2.0
/*
 * A chip's debugfs folder. The kernel crate's debugfs files do not hold a
 * reference to their module, so one left open would outlive an unload.
 */

#include <linux/debugfs.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "board.h"

#define SIM_TEXT_LIMIT	512

static int sim_file_show(struct seq_file *seq, void *unused)
{
	const char *name = debugfs_get_aux(seq->file);
	struct sim_chip *chip = seq->private;
	unsigned long flags;
	char *buffer;
	size_t size;
	int len;
	u64 now;

	size = seq_get_buf(seq, &buffer);
	memset(buffer, 0, size);

	now = sim_enter(chip->bus, &flags);
	len = analog_sim_socket_show(chip->socket, now, name, buffer, size);
	sim_leave(chip->bus, flags);

	/* A negative length makes seq_file try again with a larger buffer. */
	seq_commit(seq, len);
	return 0;
}

static ssize_t sim_file_write(struct file *file, const char __user *user,
			      size_t count, loff_t *pos)
{
	struct seq_file *seq = file->private_data;

	if (count > SIM_TEXT_LIMIT)
		return -EINVAL;

	char *text __free(kfree) = memdup_user_nul(user, count);

	if (IS_ERR(text))
		return PTR_ERR(text);
	if (strlen(text) != count)
		return -EINVAL;

	return sim_store(seq->private, debugfs_get_aux(file), text) ?: (ssize_t)count;
}
DEFINE_SHOW_STORE_ATTRIBUTE(sim_file);

static void sim_remove_files(void *dir)
{
	debugfs_remove(dir);
}

int sim_add_files(struct sim_chip *chip)
{
	struct device *dev = chip->board->dev;
	struct dentry *dir;
	const char *name;
	int ret = 0;
	int len;

	dir = debugfs_create_dir(chip->name, chip->board->debugfs);

	/* The list of names never changes, but the socket is in use by now. */
	for (unsigned int i = 0; !ret; i++) {
		scoped_guard(raw_spinlock_irqsave, &chip->bus->lock)
			name = analog_sim_socket_file(chip->socket, i, &len);
		if (!name)
			break;

		name = devm_kasprintf(dev, GFP_KERNEL, "%.*s", len, name);
		if (name)
			debugfs_create_file_aux(name, 0600, dir, chip, name,
						&sim_file_fops);
		else
			ret = -ENOMEM;
	}

	return devm_add_action_or_reset(dev, sim_remove_files, dir) ?: ret;
}
