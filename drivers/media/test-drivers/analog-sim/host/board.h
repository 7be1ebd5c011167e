/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The simulated board's kernel objects. All are device-managed by the board,
 * which cannot be unbound while its module is loaded.
 */

#ifndef ANALOG_SIM_BOARD_H
#define ANALOG_SIM_BOARD_H

#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/list.h>
#include <linux/spinlock.h>
#include <linux/timekeeping.h>

#include "model.h"

#define SIM_CHIPS_PER_BUS	16

struct sim_board {
	struct device *dev;
	struct dentry *debugfs;
	struct list_head chips;
};

struct sim_bus {
	struct i2c_adapter adapter;
	/* Guards the sockets and the chips' deadlines. irq_chip methods take it. */
	raw_spinlock_t lock;
	unsigned int count;
	struct sim_chip *chips[SIM_CHIPS_PER_BUS];
	struct analog_sim_socket *sockets[SIM_CHIPS_PER_BUS];
};

struct sim_chip {
	struct list_head entry;
	struct sim_board *board;
	struct sim_bus *bus;
	struct analog_sim_socket *socket;
	struct device_node *node;
	char name[16];

	struct gpio_chip gpio;
	unsigned long driven;
	unsigned long levels;
	struct hrtimer timer;
	u64 deadline;
};

/* Takes the bus's lock, and returns the time to hand to its sockets. */
static inline u64 sim_enter(struct sim_bus *bus, unsigned long *flags)
{
	raw_spin_lock_irqsave(&bus->lock, *flags);
	return ktime_get_mono_fast_ns();
}

static inline void sim_leave(struct sim_bus *bus, unsigned long flags)
{
	raw_spin_unlock_irqrestore(&bus->lock, flags);
}

/* board.c */
struct sim_board *sim_board_of(const struct device_node *model);
int sim_drive(struct sim_chip *chip, const char *input, bool high);
int sim_store(struct sim_chip *chip, const char *name, const char *text);

/* gpio.c; call sim_update_timer() under the lock after changing a socket. */
void sim_update_timer(struct sim_chip *chip, u64 now);
int sim_add_timer(struct sim_chip *chip);
int sim_add_gpio(struct sim_chip *chip);

int sim_add_adapter(struct device *dev, struct sim_bus *bus,
		    struct device_node *node, u32 number);
int sim_add_files(struct sim_chip *chip);
int sim_add_power(struct sim_chip *chip);

#endif
