// SPDX-License-Identifier: GPL-2.0
/*
 * The pixel bus from a simulated chip to the receiver's module.
 */

#include <linux/device.h>
#include <linux/err.h>
#include <linux/export.h>

#include "board.h"

struct analog_sim_tap {
	struct sim_chip *chip;
	struct analog_sim_snapshot *snapshot;
};

static void sim_free_snapshot(void *snapshot)
{
	analog_sim_snapshot_free(snapshot);
}

static struct analog_sim_tap *sim_new_tap(struct device *dev, struct sim_chip *chip)
{
	struct analog_sim_tap *tap;
	int ret;

	/* The link unbinds the receiver before the chip can go away. */
	if (!device_link_add(dev, chip->board->dev, DL_FLAG_AUTOREMOVE_CONSUMER))
		return ERR_PTR(-EINVAL);

	tap = devm_kzalloc(dev, sizeof(*tap), GFP_KERNEL);
	if (!tap)
		return ERR_PTR(-ENOMEM);

	tap->chip = chip;
	tap->snapshot = analog_sim_snapshot_new();
	if (!tap->snapshot)
		return ERR_PTR(-ENOMEM);

	ret = devm_add_action_or_reset(dev, sim_free_snapshot, tap->snapshot);
	return ret ? ERR_PTR(ret) : tap;
}

struct analog_sim_tap *devm_analog_sim_tap_get(struct device *dev,
					       const struct device_node *node)
{
	struct sim_board *board = sim_board_of(node);
	struct sim_chip *chip;

	if (!board)
		return ERR_PTR(-EPROBE_DEFER);

	list_for_each_entry(chip, &board->chips, entry)
		if (chip->node == node)
			return sim_new_tap(dev, chip);

	return ERR_PTR(-ENODEV);
}
EXPORT_SYMBOL_NS_GPL(devm_analog_sim_tap_get, "ANALOG_SIM");

const char *analog_sim_tap_name(const struct analog_sim_tap *tap)
{
	return tap->chip->name;
}
EXPORT_SYMBOL_NS_GPL(analog_sim_tap_name, "ANALOG_SIM");

void analog_sim_tap_listen(struct analog_sim_tap *tap, u64 link_hz)
{
	struct sim_chip *chip = tap->chip;
	unsigned long flags;
	u64 now = sim_enter(chip->bus, &flags);

	analog_sim_socket_listen(chip->socket, now, link_hz);
	sim_leave(chip->bus, flags);
}
EXPORT_SYMBOL_NS_GPL(analog_sim_tap_listen, "ANALOG_SIM");

bool analog_sim_tap_next_frame(struct analog_sim_tap *tap, u64 after,
			       struct analog_sim_frame *frame)
{
	struct sim_chip *chip = tap->chip;
	unsigned long flags;
	u64 now = sim_enter(chip->bus, &flags);
	bool found = analog_sim_socket_next_frame(chip->socket, now, after, frame);

	sim_leave(chip->bus, flags);
	return found;
}
EXPORT_SYMBOL_NS_GPL(analog_sim_tap_next_frame, "ANALOG_SIM");

bool analog_sim_tap_capture(struct analog_sim_tap *tap,
			    const struct analog_sim_frame *frame,
			    const struct analog_sim_window *window,
			    void *buffer, size_t size)
{
	struct sim_chip *chip = tap->chip;
	unsigned long flags;
	u64 now = sim_enter(chip->bus, &flags);

	analog_sim_snapshot_take(tap->snapshot, chip->socket, now, frame);
	sim_leave(chip->bus, flags);

	return analog_sim_snapshot_render(tap->snapshot, window, buffer, size);
}
EXPORT_SYMBOL_NS_GPL(analog_sim_tap_capture, "ANALOG_SIM");
