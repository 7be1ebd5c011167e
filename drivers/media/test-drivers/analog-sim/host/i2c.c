// SPDX-License-Identifier: GPL-2.0
/*
 * A simulated bus as an I2C adapter at 400 kHz.
 */

#include <linux/module.h>
#include <linux/of.h>
#include <linux/pm.h>
#include <linux/sched.h>

#include "board.h"

#define SIM_BIT_NS	(NSEC_PER_SEC / I2C_MAX_FAST_MODE_FREQ)

static struct sim_bus *sim_bus_of(struct i2c_adapter *adapter)
{
	return container_of(adapter, struct sim_bus, adapter);
}

/* The chips see a transfer when its time on the wire is over. */
static int sim_xfer(struct i2c_adapter *adapter, struct i2c_msg *msgs, int count)
{
	struct sim_bus *bus = sim_bus_of(adapter);
	unsigned long flags;
	ktime_t end;
	u64 now;
	int ret;

	for (int i = 0; i < count; i++)
		if (msgs[i].addr > 0x7f ||
		    msgs[i].flags & ~(I2C_M_RD | I2C_M_DMA_SAFE))
			return -EOPNOTSUPP;

	end = ktime_add_ns(ktime_get(),
			   (u64)analog_sim_transfer_bits(msgs, count) * SIM_BIT_NS);
	do {
		set_current_state(TASK_UNINTERRUPTIBLE);
	} while (schedule_hrtimeout(&end, HRTIMER_MODE_ABS));

	now = sim_enter(bus, &flags);
	ret = analog_sim_transfer(bus->sockets, bus->count, now, msgs, count);
	for (unsigned int i = 0; i < bus->count; i++)
		sim_update_timer(bus->chips[i], now);
	sim_leave(bus, flags);

	return ret ?: count;
}

static u32 sim_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm sim_algorithm = {
	.xfer = sim_xfer,
	.functionality = sim_functionality,
};

/* The least of SMBus controllers: it moves one data byte at a time. */
static int sim_smbus_xfer(struct i2c_adapter *adapter, u16 addr,
			  unsigned short flags, char read_write, u8 command,
			  int size, union i2c_smbus_data *data)
{
	bool read = read_write == I2C_SMBUS_READ;
	u8 bytes[2] = { command };
	struct i2c_msg msgs[2] = {
		{ .addr = addr, .len = 1, .buf = bytes },
		{ .addr = addr, .flags = I2C_M_RD, .len = 1, .buf = &bytes[1] },
	};
	int ret;

	switch (size) {
	case I2C_SMBUS_QUICK:
		msgs[read].len = 0;
		return min(sim_xfer(adapter, &msgs[read], 1), 0);
	case I2C_SMBUS_BYTE:
		ret = sim_xfer(adapter, &msgs[read], 1);
		break;
	case I2C_SMBUS_BYTE_DATA:
		if (!read)
			bytes[msgs[0].len++] = data->byte;
		ret = sim_xfer(adapter, msgs, read ? 2 : 1);
		break;
	default:
		return -EOPNOTSUPP;
	}

	if (ret > 0 && read)
		data->byte = bytes[1];
	return min(ret, 0);
}

static u32 sim_smbus_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_SMBUS_QUICK | I2C_FUNC_SMBUS_BYTE | I2C_FUNC_SMBUS_BYTE_DATA;
}

static const struct i2c_algorithm sim_smbus_algorithm = {
	.smbus_xfer = sim_smbus_xfer,
	.functionality = sim_smbus_functionality,
};

/* These bound the time for which a transfer holds the bus's spinlock. */
static const struct i2c_adapter_quirks sim_quirks = {
	.max_num_msgs = 8,
	.max_write_len = 257,
	.max_read_len = 256,
};

/* An adapter sleeps after its clients, and wakes before them. */
static int sim_adapter_suspend(struct device *dev)
{
	i2c_mark_adapter_suspended(to_i2c_adapter(dev));
	return 0;
}

static int sim_adapter_resume(struct device *dev)
{
	struct sim_bus *bus = sim_bus_of(to_i2c_adapter(dev));
	unsigned long flags;
	u64 now;

	now = sim_enter(bus, &flags);
	for (unsigned int i = 0; i < bus->count; i++) {
		analog_sim_socket_resume(bus->sockets[i], now);
		sim_update_timer(bus->chips[i], now);
	}
	sim_leave(bus, flags);

	i2c_mark_adapter_resumed(&bus->adapter);
	return 0;
}

static struct dev_pm_domain sim_adapter_domain = {
	.ops = { SYSTEM_SLEEP_PM_OPS(sim_adapter_suspend, sim_adapter_resume) },
};

static void sim_del_adapter(void *adapter)
{
	i2c_del_adapter(adapter);
}

int sim_add_adapter(struct device *dev, struct sim_bus *bus,
		    struct device_node *node, u32 number)
{
	struct i2c_adapter *adapter = &bus->adapter;
	int ret;

	snprintf(adapter->name, sizeof(adapter->name), "analog-sim bus %u", number);
	adapter->owner = THIS_MODULE;
	adapter->nr = number;
	adapter->algo = of_property_read_bool(node, "linux,smbus-only") ?
			&sim_smbus_algorithm : &sim_algorithm;
	adapter->quirks = &sim_quirks;
	adapter->dev.parent = dev;
	adapter->dev.pm_domain = &sim_adapter_domain;
	device_set_node(&adapter->dev, of_fwnode_handle(node));

	ret = i2c_add_numbered_adapter(adapter);
	if (ret)
		return dev_err_probe(dev, ret, "cannot add I2C bus %u\n", number);

	return devm_add_action_or_reset(dev, sim_del_adapter, adapter);
}
