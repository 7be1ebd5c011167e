/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A simulated chip's pixel bus, as the receiver sees it. The types mirror those
 * in chip.rs, and times are nanoseconds of CLOCK_MONOTONIC.
 */

#ifndef ANALOG_SIM_TAP_H
#define ANALOG_SIM_TAP_H

#include <linux/types.h>

struct analog_sim_tap;
struct device;
struct device_node;

enum analog_sim_field {
	ANALOG_SIM_PROGRESSIVE,
	ANALOG_SIM_TOP,
	ANALOG_SIM_BOTTOM,
};

struct analog_sim_frame {
	u64 start;
	u64 period;
	enum analog_sim_field field;
};

enum analog_sim_packing {
	ANALOG_SIM_RGB24,
	ANALOG_SIM_YUV24,
	ANALOG_SIM_UYVY,
};

struct analog_sim_window {
	enum analog_sim_packing packing;
	size_t width;
	size_t height;
	size_t skip_pixels;
	size_t skip_lines;
};

/* Connects @dev to the model at @node until @dev is unbound. */
struct analog_sim_tap *devm_analog_sim_tap_get(struct device *dev,
					       const struct device_node *node);

/* The name of the chip's debugfs folder. */
const char *analog_sim_tap_name(const struct analog_sim_tap *tap);

/* Switches the receiver's PHY on. @link_hz is 0 if it is not known. */
void analog_sim_tap_listen(struct analog_sim_tap *tap, u64 link_hz);

/* The first frame that starts later than @after; false if the chip sends none. */
bool analog_sim_tap_next_frame(struct analog_sim_tap *tap, u64 after,
			       struct analog_sim_frame *frame);

/* Stores @frame, which has ended; false if it is damaged. One call at a time. */
bool analog_sim_tap_capture(struct analog_sim_tap *tap,
			    const struct analog_sim_frame *frame,
			    const struct analog_sim_window *window,
			    void *buffer, size_t size);

#endif
