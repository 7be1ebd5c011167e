// SPDX-License-Identifier: GPL-2.0
/*
 * A chip's switched supplies and its oscillator. They start switched off.
 */

#include <linux/clk-provider.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/regulator/driver.h>
#include <linux/regulator/of_regulator.h>

#include "board.h"

struct sim_supply {
	struct regulator_desc desc;
	struct sim_chip *chip;
	const char *input;
	bool on;
};

struct sim_clock {
	struct clk_hw hw;
	struct sim_chip *chip;
	u32 rate;
};

static int sim_supply_switch(struct sim_supply *supply, bool on)
{
	supply->on = on;
	return sim_drive(supply->chip, supply->input, on);
}

static int sim_supply_enable(struct regulator_dev *rdev)
{
	return sim_supply_switch(rdev_get_drvdata(rdev), true);
}

static int sim_supply_disable(struct regulator_dev *rdev)
{
	return sim_supply_switch(rdev_get_drvdata(rdev), false);
}

static int sim_supply_is_enabled(struct regulator_dev *rdev)
{
	struct sim_supply *supply = rdev_get_drvdata(rdev);

	return supply->on;
}

static const struct regulator_ops sim_supply_ops = {
	.enable = sim_supply_enable,
	.disable = sim_supply_disable,
	.is_enabled = sim_supply_is_enabled,
};

static int sim_add_supply(struct sim_chip *chip, struct device_node *node)
{
	struct device *dev = chip->board->dev;
	struct regulator_config config = { .dev = dev, .of_node = node };
	struct sim_supply *supply;

	supply = devm_kzalloc(dev, sizeof(*supply), GFP_KERNEL);
	if (!supply)
		return -ENOMEM;

	supply->chip = chip;
	supply->input = devm_kasprintf(dev, GFP_KERNEL, "%pOFn", node);
	supply->desc.name = devm_kasprintf(dev, GFP_KERNEL, "%s-%pOFn", chip->name, node);
	supply->desc.type = REGULATOR_VOLTAGE;
	supply->desc.owner = THIS_MODULE;
	supply->desc.ops = &sim_supply_ops;
	config.driver_data = supply;
	config.init_data = of_get_regulator_init_data(dev, node, &supply->desc);
	if (!supply->input || !supply->desc.name || !config.init_data)
		return -ENOMEM;

	if (sim_supply_switch(supply, false))
		return dev_err_probe(dev, -EINVAL, "%pOF: no such supply\n", node);

	return PTR_ERR_OR_ZERO(devm_regulator_register(dev, &supply->desc, &config));
}

static int sim_clock_enable(struct clk_hw *hw)
{
	return sim_drive(container_of(hw, struct sim_clock, hw)->chip, "clock", true);
}

static void sim_clock_disable(struct clk_hw *hw)
{
	sim_drive(container_of(hw, struct sim_clock, hw)->chip, "clock", false);
}

static unsigned long sim_clock_rate(struct clk_hw *hw, unsigned long parent_rate)
{
	return container_of(hw, struct sim_clock, hw)->rate;
}

static const struct clk_ops sim_clock_ops = {
	.enable = sim_clock_enable,
	.disable = sim_clock_disable,
	.recalc_rate = sim_clock_rate,
};

static void sim_del_clock_provider(void *node)
{
	of_clk_del_provider(node);
}

static int sim_add_clock(struct sim_chip *chip, u32 rate)
{
	struct clk_init_data init = { .ops = &sim_clock_ops };
	struct device *dev = chip->board->dev;
	struct sim_clock *clock;
	char text[32];
	int ret;

	clock = devm_kzalloc(dev, sizeof(*clock), GFP_KERNEL);
	if (!clock)
		return -ENOMEM;

	/* A model that does not care about the rate has no such file. */
	snprintf(text, sizeof(text), "crystal_hz=%u", rate);
	analog_sim_socket_configure(chip->socket, ktime_get_ns(), text);

	snprintf(text, sizeof(text), "analog-sim-%s", chip->name);
	init.name = text;
	clock->hw.init = &init;
	clock->chip = chip;
	clock->rate = rate;
	sim_clock_disable(&clock->hw);

	ret = devm_clk_hw_register(dev, &clock->hw) ?:
	      of_clk_add_hw_provider(chip->node, of_clk_hw_simple_get, &clock->hw);
	if (ret)
		return ret;

	return devm_add_action_or_reset(dev, sim_del_clock_provider, chip->node);
}

int sim_add_power(struct sim_chip *chip)
{
	struct device_node *supplies __free(device_node) =
		of_get_child_by_name(chip->node, "regulators");
	u32 rate;
	int ret;

	if (!of_property_read_u32(chip->node, "clock-frequency", &rate)) {
		ret = sim_add_clock(chip, rate);
		if (ret)
			return ret;
	}

	for_each_available_child_of_node_scoped(supplies, node) {
		ret = sim_add_supply(chip, node);
		if (ret)
			return ret;
	}

	/* The order in which the supplies went off just now is no driver's doing. */
	return sim_store(chip, "violations", "");
}
