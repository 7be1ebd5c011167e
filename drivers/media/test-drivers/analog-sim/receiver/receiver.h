/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The simulated board's capture receiver: one video node for one subdevice.
 */

#ifndef ANALOG_SIM_RECEIVER_H
#define ANALOG_SIM_RECEIVER_H

#include <linux/list.h>
#include <linux/mutex.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include <media/media-device.h>
#include <media/v4l2-async.h>
#include <media/v4l2-dev.h>
#include <media/v4l2-device.h>
#include <media/v4l2-fwnode.h>
#include <media/videobuf2-v4l2.h>

#include "../tap.h"

struct rx_buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head entry;
	u64 queued_at;
};

/*
 * It is freed with the last reference to @v4l2_dev, which every open video or
 * subdevice node holds. @tap is valid only until the device is unbound.
 */
struct receiver {
	struct device *dev;
	struct analog_sim_tap *tap;
	struct v4l2_fwnode_endpoint endpoint;
	struct dentry *debugfs;

	struct media_device mdev;
	struct v4l2_device v4l2_dev;
	struct v4l2_async_notifier notifier;
	struct video_device vdev;
	struct media_pad pad;

	/* Serialises the ioctls and the queue, and guards what follows. */
	struct mutex lock;
	struct vb2_queue queue;
	struct v4l2_subdev *source;
	u32 source_pad;
	struct task_struct *thread;
	/* These two do not change while @thread runs. */
	struct v4l2_pix_format format;
	struct analog_sim_window window;

	/* Guards @buffers. */
	spinlock_t buffers_lock;
	struct list_head buffers;
	wait_queue_head_t buffers_wait;
};

/* video.c */
int rx_register_video(struct receiver *rx);
int rx_follow_source(struct receiver *rx);

/* stream.c */
int rx_init_queue(struct receiver *rx);
s64 rx_link_frequency(struct receiver *rx);
void rx_stop(struct receiver *rx);

#endif
