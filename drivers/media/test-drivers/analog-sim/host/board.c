// SPDX-License-Identifier: GPL-2.0
/*
 * The simulated board's platform driver: builds the buses and chips that the
 * device tree describes.
 */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include "board.h"

static struct platform_driver sim_driver;

int sim_drive(struct sim_chip *chip, const char *input, bool high)
{
	unsigned long flags;
	u64 now = sim_enter(chip->bus, &flags);
	int ret = analog_sim_socket_drive(chip->socket, now, input, high);

	sim_update_timer(chip, now);
	sim_leave(chip->bus, flags);
	return ret;
}

int sim_store(struct sim_chip *chip, const char *name, const char *text)
{
	unsigned long flags;
	u64 now = sim_enter(chip->bus, &flags);
	int ret = analog_sim_socket_store(chip->socket, now, name, text);

	sim_update_timer(chip, now);
	sim_leave(chip->bus, flags);
	return ret;
}

static void sim_free_socket(void *socket)
{
	analog_sim_socket_free(socket);
}

static void sim_put_node(void *node)
{
	of_node_put(node);
}

static int sim_add_socket(struct sim_chip *chip, u32 address)
{
	struct device *dev = chip->board->dev;
	const char *part, *setting;
	struct property *prop;
	int ret;

	ret = of_property_read_string(chip->node, "linux,part", &part);
	if (ret)
		return dev_err_probe(dev, ret, "%pOF: no linux,part\n", chip->node);

	ret = analog_sim_socket_new(part, address, &chip->socket);
	if (ret)
		return dev_err_probe(dev, ret, "%pOF: no model of %s at 0x%02x\n",
				     chip->node, part, address);

	ret = devm_add_action_or_reset(dev, sim_free_socket, chip->socket);
	if (ret)
		return ret;

	of_property_for_each_string(chip->node, "linux,settings", prop, setting) {
		ret = analog_sim_socket_configure(chip->socket, ktime_get_ns(),
						  setting);
		if (ret)
			return dev_err_probe(dev, ret, "%pOF: bad setting %s\n",
					     chip->node, setting);
	}

	return 0;
}

static int sim_add_chip(struct sim_board *board, struct sim_bus *bus,
			u32 number, struct device_node *node)
{
	struct device *dev = board->dev;
	struct sim_chip *chip;
	u32 address;
	int ret;

	if (of_property_read_u32(node, "reg", &address) || address > 0x7f)
		return dev_err_probe(dev, -EINVAL, "%pOF: no 7-bit address\n", node);
	if (bus->count == SIM_CHIPS_PER_BUS)
		return dev_err_probe(dev, -EINVAL, "%pOF: the bus is full\n", node);

	chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);
	if (!chip)
		return -ENOMEM;

	chip->board = board;
	chip->bus = bus;
	chip->node = of_node_get(node);
	if (number)
		snprintf(chip->name, sizeof(chip->name), "%u-%02x", number, address);
	else
		snprintf(chip->name, sizeof(chip->name), "%02x", address);

	ret = devm_add_action_or_reset(dev, sim_put_node, node) ?:
	      sim_add_socket(chip, address) ?:
	      sim_add_timer(chip) ?:
	      sim_add_power(chip) ?:
	      sim_add_gpio(chip) ?:
	      sim_add_files(chip);
	if (ret)
		return ret;

	bus->chips[bus->count] = chip;
	bus->sockets[bus->count++] = chip->socket;
	list_add_tail(&chip->entry, &board->chips);
	return 0;
}

static int sim_add_bus(struct sim_board *board, struct device_node *node)
{
	struct device_node *models __free(device_node) =
		of_get_child_by_name(node, "models");
	struct device *dev = board->dev;
	struct sim_bus *bus;
	u32 number;
	int ret;

	if (of_property_read_u32(node, "reg", &number) || number > 0xffff)
		return dev_err_probe(dev, -EINVAL, "%pOF: no bus number\n", node);

	bus = devm_kzalloc(dev, sizeof(*bus), GFP_KERNEL);
	if (!bus)
		return -ENOMEM;

	/*
	 * The lock stands in for a GPIO register, which drivers poll to time
	 * microsecond pulses; lockdep's bookkeeping would take longer than
	 * those. Only the hrtimer core's lock is ever taken inside it.
	 */
	raw_spin_lock_init(&bus->lock);
	lockdep_set_notrack_class(&bus->lock);

	for_each_available_child_of_node_scoped(models, model) {
		ret = sim_add_chip(board, bus, number, model);
		if (ret)
			return ret;
	}

	return sim_add_adapter(dev, bus, node, number);
}

static void sim_remove_debugfs(void *dir)
{
	debugfs_remove(dir);
}

static int sim_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct sim_board *board;
	int ret;

	board = devm_kzalloc(dev, sizeof(*board), GFP_KERNEL);
	if (!board)
		return -ENOMEM;

	board->dev = dev;
	INIT_LIST_HEAD(&board->chips);
	board->debugfs = debugfs_create_dir("analog-sim", NULL);
	ret = devm_add_action_or_reset(dev, sim_remove_debugfs, board->debugfs);
	if (ret)
		return ret;

	for_each_available_child_of_node_scoped(dev->of_node, node) {
		ret = sim_add_bus(board, node);
		if (ret)
			return ret;
	}

	platform_set_drvdata(pdev, board);
	return 0;
}

static int sim_match_model(struct device *dev, const void *model)
{
	const struct device_node *node = model;

	while (node && node != dev->of_node)
		node = node->parent;
	return node && dev_get_drvdata(dev);
}

/* The board that holds @model, or NULL until that has finished probing. */
struct sim_board *sim_board_of(const struct device_node *model)
{
	struct device *dev __free(put_device) =
		driver_find_device(&sim_driver.driver, NULL, model, sim_match_model);

	return dev ? dev_get_drvdata(dev) : NULL;
}

static const struct of_device_id sim_of_match[] = {
	{ .compatible = "linux,analog-sim" },
	{ }
};
MODULE_DEVICE_TABLE(of, sim_of_match);

static struct platform_driver sim_driver = {
	.probe = sim_probe,
	.driver = {
		.name = "analog-sim",
		.of_match_table = sim_of_match,
		/* A board does not vanish from under its drivers. */
		.suppress_bind_attrs = true,
	},
};
module_platform_driver(sim_driver);

MODULE_DESCRIPTION("Simulated analog video capture board");
MODULE_LICENSE("GPL");
