// SPDX-License-Identifier: GPL-2.0
/*
 * A chip's pins as a GPIO and interrupt controller that never sleeps.
 */

#include <linux/bitops.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/module.h>
#include <linux/of.h>

#include "board.h"

/* The chip's two inputs come first, then its outputs. */
static const char *const sim_lines[] = {
	"reset", "powerdown", "hsync", "vsync", "intrq",
};

#define SIM_FIRST_OUTPUT	2

/* Keeps a level that stays active from expiring twice in one timer interrupt. */
#define SIM_LEAST_DELAY_NS	500

void sim_update_timer(struct sim_chip *chip, u64 now)
{
	u64 deadline = analog_sim_socket_deadline(chip->socket);

	if (deadline == chip->deadline)
		return;

	chip->deadline = deadline;
	if (deadline)
		hrtimer_start(&chip->timer, max(deadline, now + SIM_LEAST_DELAY_NS),
			      HRTIMER_MODE_ABS_HARD);
	else
		hrtimer_try_to_cancel(&chip->timer);
}

static enum hrtimer_restart sim_timer_expired(struct hrtimer *timer)
{
	struct sim_chip *chip = container_of(timer, struct sim_chip, timer);
	unsigned long flags, due;
	unsigned int pin;
	u64 now;

	now = sim_enter(chip->bus, &flags);
	chip->deadline = 0;
	due = analog_sim_socket_take_interrupts(chip->socket, now);
	sim_leave(chip->bus, flags);

	for_each_set_bit(pin, &due, ARRAY_SIZE(sim_lines) - SIM_FIRST_OUTPUT)
		generic_handle_domain_irq(chip->gpio.irq.domain,
					  SIM_FIRST_OUTPUT + pin);

	now = sim_enter(chip->bus, &flags);
	sim_update_timer(chip, now);
	sim_leave(chip->bus, flags);
	return HRTIMER_NORESTART;
}

static void sim_cancel_timer(void *timer)
{
	hrtimer_cancel(timer);
}

int sim_add_timer(struct sim_chip *chip)
{
	hrtimer_setup(&chip->timer, sim_timer_expired, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS_HARD);
	return devm_add_action_or_reset(chip->board->dev, sim_cancel_timer,
					&chip->timer);
}

static struct sim_chip *sim_chip_of_gpio(struct gpio_chip *gc)
{
	return container_of(gc, struct sim_chip, gpio);
}

static int sim_gpio_get(struct gpio_chip *gc, unsigned int line)
{
	struct sim_chip *chip = sim_chip_of_gpio(gc);
	unsigned long flags;
	bool high;
	u64 now;

	if (line < SIM_FIRST_OUTPUT)
		return test_bit(line, &chip->levels);

	/*
	 * This stands in for one read of a register, which drivers poll to time
	 * microsecond pulses. Lock debugging would take longer than those, and
	 * has nothing to find where the kernel is not called.
	 */
	raw_local_irq_save(flags);
	arch_spin_lock(&chip->bus->lock.raw_lock);
	now = ktime_get_mono_fast_ns();
	high = analog_sim_socket_level(chip->socket, now, line - SIM_FIRST_OUTPUT);
	arch_spin_unlock(&chip->bus->lock.raw_lock);
	raw_local_irq_restore(flags);
	return high;
}

static int sim_gpio_set(struct gpio_chip *gc, unsigned int line, int value)
{
	struct sim_chip *chip = sim_chip_of_gpio(gc);

	if (line >= SIM_FIRST_OUTPUT)
		return -EPERM;

	set_bit(line, &chip->driven);
	assign_bit(line, &chip->levels, value);
	return sim_drive(chip, sim_lines[line], value);
}

static int sim_gpio_get_direction(struct gpio_chip *gc, unsigned int line)
{
	return test_bit(line, &sim_chip_of_gpio(gc)->driven) ?
	       GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

/* A chip's input that is let go is pulled up. */
static int sim_gpio_direction_input(struct gpio_chip *gc, unsigned int line)
{
	struct sim_chip *chip = sim_chip_of_gpio(gc);

	if (!test_and_clear_bit(line, &chip->driven))
		return 0;

	set_bit(line, &chip->levels);
	return sim_drive(chip, sim_lines[line], true);
}

static void sim_irq_set_unmasked(struct irq_data *d, bool unmasked)
{
	struct sim_chip *chip = sim_chip_of_gpio(irq_data_get_irq_chip_data(d));
	unsigned long flags;
	u64 now = sim_enter(chip->bus, &flags);

	analog_sim_socket_set_unmasked(chip->socket, now,
				       irqd_to_hwirq(d) - SIM_FIRST_OUTPUT, unmasked);
	sim_update_timer(chip, now);
	sim_leave(chip->bus, flags);
}

static void sim_irq_mask(struct irq_data *d)
{
	sim_irq_set_unmasked(d, false);
	gpiochip_disable_irq(irq_data_get_irq_chip_data(d), irqd_to_hwirq(d));
}

static void sim_irq_unmask(struct irq_data *d)
{
	gpiochip_enable_irq(irq_data_get_irq_chip_data(d), irqd_to_hwirq(d));
	sim_irq_set_unmasked(d, true);
}

/* Delivering an edge has cleared its latch already. */
static void sim_irq_ack(struct irq_data *d)
{
}

static int sim_irq_set_type(struct irq_data *d, unsigned int type)
{
	struct sim_chip *chip = sim_chip_of_gpio(irq_data_get_irq_chip_data(d));
	bool level = type & IRQ_TYPE_LEVEL_MASK;
	unsigned long flags;
	u64 now;

	if (irqd_to_hwirq(d) < SIM_FIRST_OUTPUT)
		return -EINVAL;

	now = sim_enter(chip->bus, &flags);
	analog_sim_socket_set_trigger(chip->socket, now,
				      irqd_to_hwirq(d) - SIM_FIRST_OUTPUT,
				      type & (IRQ_TYPE_EDGE_RISING | IRQ_TYPE_LEVEL_HIGH),
				      type & (IRQ_TYPE_EDGE_FALLING | IRQ_TYPE_LEVEL_LOW),
				      level);
	sim_update_timer(chip, now);
	sim_leave(chip->bus, flags);

	irq_set_handler_locked(d, level ? handle_level_irq : handle_edge_irq);
	return 0;
}

static const struct irq_chip sim_irq_chip = {
	.name = "analog-sim",
	.irq_ack = sim_irq_ack,
	.irq_mask = sim_irq_mask,
	.irq_unmask = sim_irq_unmask,
	.irq_set_type = sim_irq_set_type,
	.flags = IRQCHIP_IMMUTABLE | IRQCHIP_MASK_ON_SUSPEND | IRQCHIP_SKIP_SET_WAKE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

int sim_add_gpio(struct sim_chip *chip)
{
	struct device *dev = chip->board->dev;
	struct gpio_chip *gc = &chip->gpio;

	gc->label = devm_kasprintf(dev, GFP_KERNEL, "analog-sim %s", chip->name);
	if (!gc->label)
		return -ENOMEM;

	chip->levels = GENMASK(SIM_FIRST_OUTPUT - 1, 0);

	gc->parent = dev;
	gc->fwnode = of_fwnode_handle(chip->node);
	gc->owner = THIS_MODULE;
	gc->base = -1;
	gc->ngpio = ARRAY_SIZE(sim_lines);
	gc->get = sim_gpio_get;
	gc->set = sim_gpio_set;
	gc->get_direction = sim_gpio_get_direction;
	gc->direction_input = sim_gpio_direction_input;
	gc->direction_output = sim_gpio_set;

	gpio_irq_chip_set_chip(&gc->irq, &sim_irq_chip);
	gc->irq.handler = handle_bad_irq;
	gc->irq.default_type = IRQ_TYPE_NONE;

	return devm_gpiochip_add_data(dev, gc, NULL);
}
