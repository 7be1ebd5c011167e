// SPDX-License-Identifier: GPL-2.0
/*
 * The input to bindgen: the headers that the wrappers use, and a function or
 * constant for each inline function and macro, which bindgen cannot translate.
 */

#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/irq.h>
#include <linux/math64.h>
#include <linux/pm_runtime.h>
#include <linux/property.h>
#include <linux/regmap.h>
#include <linux/uaccess.h>
#include <linux/workqueue.h>
#include <media/media-device.h>
#include <media/mipi-csi2.h>
#include <media/v4l2-async.h>
#include <media/v4l2-common.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-dv-timings.h>
#include <media/v4l2-event.h>
#include <media/v4l2-fwnode.h>
#include <media/v4l2-subdev.h>

#ifdef __BINDGEN__
#define STD(name) const v4l2_std_id RUST_CONST_HELPER_V4L2_STD_##name = V4L2_STD_##name
STD(PAL);
STD(PAL_M);
STD(PAL_N);
STD(PAL_Nc);
STD(PAL_60);
STD(NTSC);
STD(NTSC_M);
STD(NTSC_M_JP);
STD(NTSC_M_KR);
STD(NTSC_443);
STD(SECAM);
STD(525_60);
STD(625_50);

#define FLAG(name) const u32 RUST_CONST_HELPER_##name = name
FLAG(V4L2_MBUS_HSYNC_ACTIVE_HIGH);
FLAG(V4L2_MBUS_HSYNC_ACTIVE_LOW);
FLAG(V4L2_MBUS_VSYNC_ACTIVE_HIGH);
FLAG(V4L2_MBUS_VSYNC_ACTIVE_LOW);
FLAG(V4L2_MBUS_PCLK_SAMPLE_RISING);
FLAG(V4L2_MBUS_PCLK_SAMPLE_FALLING);
FLAG(V4L2_MBUS_PCLK_SAMPLE_DUALEDGE);
FLAG(V4L2_MBUS_DATA_ACTIVE_HIGH);
FLAG(V4L2_MBUS_DATA_ACTIVE_LOW);
FLAG(V4L2_MBUS_MASTER);
FLAG(V4L2_MBUS_SLAVE);
FLAG(V4L2_MBUS_CSI2_NONCONTINUOUS_CLOCK);
#endif

/* Logging: @args is a Rust `fmt::Arguments`. */

void v4l2_rust_err_probe(const struct device *dev, int err, const void *args)
{
	dev_err_probe(dev, err, "%pA\n", args);
}

void v4l2_rust_err_ratelimited(const struct device *dev, const void *args)
{
	dev_err_ratelimited(dev, "%pA\n", args);
}

/* Arithmetic */

u64 v4l2_rust_div64_u64(u64 dividend, u64 divisor)
{
	return div64_u64(dividend, divisor);
}

/* V4L2 */

int v4l2_rust_ctrl_handler_init(struct v4l2_ctrl_handler *handler, unsigned int hint)
{
	return v4l2_ctrl_handler_init(handler, hint);
}

int v4l2_rust_subdev_init_finalize(struct v4l2_subdev *sd)
{
	return v4l2_subdev_init_finalize(sd);
}

void v4l2_rust_subdev_notify_event(struct v4l2_subdev *sd, struct v4l2_event *event)
{
	v4l2_subdev_notify(sd, V4L2_DEVICE_NOTIFY_EVENT, event);
}

unsigned int v4l2_rust_node_references(struct video_device *node)
{
	return kref_read(&node->dev.kobj.kref);
}

/* Takes a node out of the media graph, so that its last close leaves the graph alone. */
void v4l2_rust_node_leave_graph(struct video_device *node)
{
	struct media_device *mdev = node->v4l2_dev->mdev;
	struct media_interface *intf;

	if (!mdev || !node->intf_devnode)
		return;

	guard(mutex)(&mdev->graph_mutex);

	intf = &node->intf_devnode->intf;
	if (!intf->graph_obj.mdev)
		return;

	/* media_gobj_destroy() is not exported. */
	__media_remove_intf_links(intf);
	list_del(&intf->graph_obj.list);
	intf->graph_obj.mdev = NULL;
	mdev->topology_version++;
}

static const struct v4l2_file_operations *core_node_ops;
static struct v4l2_file_operations node_ops;
static DEFINE_MUTEX(node_ops_lock);

static long node_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct v4l2_subdev *sd = vdev_to_v4l2_subdev(video_devdata(file));

	/* With -ERANGE the timings must reach the caller, but the core drops them. */
	if (cmd == VIDIOC_SUBDEV_QUERY_DV_TIMINGS &&
	    v4l2_subdev_has_op(sd, pad, query_dv_timings)) {
		struct v4l2_dv_timings timings = { };
		int ret = v4l2_subdev_call(sd, pad, query_dv_timings, 0, &timings);

		if (ret && ret != -ERANGE)
			return ret;
		return copy_to_user((void __user *)arg, &timings, sizeof(timings)) ?
			-EFAULT : ret;
	}

	/* The interval is for receivers: v4l2-compliance fails any node that has it. */
	if (cmd == VIDIOC_SUBDEV_G_FRAME_INTERVAL)
		return -ENOTTY;

	return core_node_ops->unlocked_ioctl(file, cmd, arg);
}

/* Makes node_ioctl() see a subdevice node's ioctls first. */
void v4l2_rust_node_filter_ioctls(struct video_device *node)
{
	guard(mutex)(&node_ops_lock);

	if (!core_node_ops) {
		core_node_ops = node->fops;
		node_ops = *core_node_ops;
		node_ops.unlocked_ioctl = node_ioctl;
	}
	/* Another open() may be following this pointer, and needs a whole table. */
	smp_store_release(&node->fops, &node_ops);
}

/* Controls */

/* Gives a volatile control a new value and raises its event, which the framework does not. */
void v4l2_rust_ctrl_report(struct v4l2_ctrl *ctrl, s32 value)
{
	struct v4l2_subscribed_event *subscription;
	struct v4l2_event event = {
		.type = V4L2_EVENT_CTRL,
		.id = ctrl->id,
	};

	if (*ctrl->p_cur.p_s32 == value)
		return;
	*ctrl->p_cur.p_s32 = value;

	event.u.ctrl.changes = V4L2_EVENT_CTRL_CH_VALUE;
	event.u.ctrl.type = ctrl->type;
	event.u.ctrl.value = value;
	event.u.ctrl.flags = ctrl->flags;
	event.u.ctrl.minimum = ctrl->minimum;
	event.u.ctrl.maximum = ctrl->maximum;
	event.u.ctrl.step = ctrl->step;
	event.u.ctrl.default_value = ctrl->default_value;
	list_for_each_entry(subscription, &ctrl->ev_subs, node)
		v4l2_event_queue_fh(subscription->fh, &event);
}

/* regmap */

struct regmap *v4l2_rust_regmap_init(struct i2c_client *client)
{
	static const struct regmap_config config = {
		.reg_bits = 8,
		.val_bits = 8,
		.max_register = 0xff,
		/*
		 * The caller has a lock. This also keeps debugfs off the bus: only
		 * the driver knows which page is selected, what a read clears and
		 * whether the chip has power.
		 */
		.disable_locking = true,
	};

	return regmap_init_i2c(client, &config);
}

/* The worker */

void v4l2_rust_init_work(struct work_struct *work, work_func_t function)
{
	INIT_WORK(work, function);
}

void v4l2_rust_queue_work(struct work_struct *work)
{
	queue_work(system_highpri_wq, work);
}

void v4l2_rust_init_timer(struct hrtimer *timer, void *function)
{
	hrtimer_setup(timer, function, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
}

void v4l2_rust_start_timer(struct hrtimer *timer, s64 delay_ns)
{
	hrtimer_start(timer, ns_to_ktime(delay_ns), HRTIMER_MODE_REL);
}

/* Interrupts */

void v4l2_rust_irq_set_unlazy(unsigned int irq, bool unlazy)
{
	if (unlazy)
		irq_set_status_flags(irq, IRQ_DISABLE_UNLAZY);
	else
		irq_clear_status_flags(irq, IRQ_DISABLE_UNLAZY);
}

/* Runtime PM */

void v4l2_rust_pm_enable(struct device *dev, int autosuspend_ms)
{
	pm_runtime_set_active(dev);
	pm_runtime_get_noresume(dev);
	pm_runtime_set_autosuspend_delay(dev, autosuspend_ms);
	pm_runtime_use_autosuspend(dev);
	pm_runtime_enable(dev);
}

void v4l2_rust_pm_freeze(struct device *dev)
{
	pm_runtime_get_sync(dev);
	pm_runtime_disable(dev);
}

void v4l2_rust_pm_finish(struct device *dev)
{
	pm_runtime_dont_use_autosuspend(dev);
	pm_runtime_set_suspended(dev);
	pm_runtime_put_noidle(dev);
}

int v4l2_rust_pm_get(struct device *dev)
{
	return pm_runtime_resume_and_get(dev);
}

void v4l2_rust_pm_put(struct device *dev)
{
	pm_runtime_put_autosuspend(dev);
}

void v4l2_rust_pm_mark_last_busy(struct device *dev)
{
	pm_runtime_mark_last_busy(dev);
}

bool v4l2_rust_pm_is_wanted(struct device *dev)
{
#ifdef CONFIG_PM
	return atomic_read(&dev->power.usage_count) > 0;
#else
	return true;
#endif
}

/* GPIO: these are inline stubs without CONFIG_GPIOLIB. */

struct gpio_desc *v4l2_rust_gpiod_get_input(struct device *dev, const char *name)
{
	return gpiod_get_optional(dev, name, GPIOD_IN);
}

struct gpio_desc *v4l2_rust_gpiod_get_output(struct device *dev, const char *name, bool active)
{
	return gpiod_get_optional(dev, name, active ? GPIOD_OUT_HIGH : GPIOD_OUT_LOW);
}

void v4l2_rust_gpiod_put(struct gpio_desc *desc)
{
	gpiod_put(desc);
}

bool v4l2_rust_gpiod_cansleep(struct gpio_desc *desc)
{
	return gpiod_cansleep(desc);
}

int v4l2_rust_gpiod_get_value(struct gpio_desc *desc)
{
	return gpiod_get_value(desc);
}

int v4l2_rust_gpiod_set_value(struct gpio_desc *desc, bool active)
{
	return gpiod_set_value_cansleep(desc, active);
}

int v4l2_rust_gpiod_to_irq(struct gpio_desc *desc)
{
	return gpiod_to_irq(desc);
}

/*
 * A gpio_chip of outputs. Its layout depends on IRQ types that the kernel crate
 * has no bindings for, so it is filled in here.
 */

struct v4l2_rust_gpo_ops {
	/* @level is 0 or 1, or negative to stop driving the line. */
	int (*set)(void *data, unsigned int line, int level);
	int (*get)(void *data, unsigned int line);
};

struct v4l2_rust_gpo;

#if defined(CONFIG_GPIOLIB) && !defined(__BINDGEN__)
struct v4l2_rust_gpo {
	struct gpio_chip chip;
	struct v4l2_rust_gpo_ops ops;
	void *data;
};

static int gpo_set(struct gpio_chip *chip, unsigned int line, int level)
{
	struct v4l2_rust_gpo *gpo = gpiochip_get_data(chip);

	return gpo->ops.set(gpo->data, line, !!level);
}

static int gpo_get(struct gpio_chip *chip, unsigned int line)
{
	struct v4l2_rust_gpo *gpo = gpiochip_get_data(chip);

	return gpo->ops.get(gpo->data, line);
}

static void gpo_free(struct gpio_chip *chip, unsigned int line)
{
	struct v4l2_rust_gpo *gpo = gpiochip_get_data(chip);

	gpo->ops.set(gpo->data, line, -1);
}

static int gpo_get_direction(struct gpio_chip *chip, unsigned int line)
{
	return GPIO_LINE_DIRECTION_OUT;
}
#endif

struct v4l2_rust_gpo *v4l2_rust_gpo_add(struct device *dev, u16 lines,
					const struct v4l2_rust_gpo_ops *ops, void *data)
{
#if defined(CONFIG_GPIOLIB) && !defined(__BINDGEN__)
	struct v4l2_rust_gpo *gpo = kzalloc_obj(*gpo);
	int ret;

	if (!gpo)
		return ERR_PTR(-ENOMEM);

	gpo->ops = *ops;
	gpo->data = data;
	gpo->chip.label = dev_name(dev);
	gpo->chip.parent = dev;
	gpo->chip.owner = dev->driver->owner;
	gpo->chip.base = -1;
	gpo->chip.ngpio = lines;
	gpo->chip.can_sleep = true;
	gpo->chip.get_direction = gpo_get_direction;
	gpo->chip.direction_output = gpo_set;
	gpo->chip.set = gpo_set;
	gpo->chip.get = gpo_get;
	gpo->chip.free = gpo_free;

	ret = gpiochip_add_data(&gpo->chip, gpo);
	if (ret) {
		kfree(gpo);
		return ERR_PTR(ret);
	}

	return gpo;
#else
	return NULL;
#endif
}

void v4l2_rust_gpo_remove(struct v4l2_rust_gpo *gpo)
{
#if defined(CONFIG_GPIOLIB) && !defined(__BINDGEN__)
	gpiochip_remove(&gpo->chip);
	kfree(gpo);
#endif
}
