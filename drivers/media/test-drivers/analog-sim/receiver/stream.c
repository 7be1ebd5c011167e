// SPDX-License-Identifier: GPL-2.0
/*
 * The receiver's buffer queue, and the thread that stands in for its DMA engine.
 */

#include <linux/kthread.h>
#include <linux/math64.h>
#include <linux/sched.h>

#include <media/mipi-csi2.h>
#include <media/v4l2-common.h>
#include <media/videobuf2-vmalloc.h>

#include "receiver.h"

/* How often a stream looks for the return of a chip's output. */
#define RX_IDLE_NS	(10 * NSEC_PER_MSEC)

/* How far a stream has got. */
struct rx_position {
	/* No frame that starts up to this time can be captured any more. */
	u64 after;
	/* The last frame captured; its period is 0 before the first. */
	struct analog_sim_frame last;
	/* Its number, counting the ones that found no buffer. */
	u32 count;
};

static struct rx_buffer *rx_first_buffer(struct receiver *rx)
{
	guard(spinlock)(&rx->buffers_lock);
	return list_first_entry_or_null(&rx->buffers, struct rx_buffer, entry);
}

static void rx_return_buffer(struct receiver *rx, struct rx_buffer *buffer,
			     enum vb2_buffer_state state)
{
	scoped_guard(spinlock, &rx->buffers_lock)
		list_del(&buffer->entry);
	vb2_buffer_done(&buffer->vb.vb2_buf, state);
}

static void rx_return_buffers(struct receiver *rx, enum vb2_buffer_state state)
{
	struct rx_buffer *buffer;

	while ((buffer = rx_first_buffer(rx)))
		rx_return_buffer(rx, buffer, state);
}

/* Returns false if the stream is stopped first. */
static bool rx_sleep_until(ktime_t time)
{
	do {
		set_current_state(TASK_IDLE);
		if (kthread_should_stop()) {
			__set_current_state(TASK_RUNNING);
			return false;
		}
	} while (schedule_hrtimeout(&time, HRTIMER_MODE_ABS));

	return true;
}

/* Waits until the first frame that can go into @buffer has ended. */
static bool rx_await_frame(struct receiver *rx, struct rx_position *position,
			   struct rx_buffer *buffer, struct analog_sim_frame *frame)
{
	u32 out_of_turn = position->last.field == ANALOG_SIM_TOP ?
			  ANALOG_SIM_TOP : ANALOG_SIM_BOTTOM;
	struct analog_sim_frame next;

	position->after = max(position->after, buffer->queued_at);
	if (!analog_sim_tap_next_frame(rx->tap, position->after, frame)) {
		position->after = ktime_get_ns();
		rx_sleep_until(position->after + RX_IDLE_NS);
		return false;
	}
	position->after = frame->start;

	/* Fields come in pairs, the top one first, also after a gap. */
	if (rx->format.field == V4L2_FIELD_ALTERNATE && frame->field == out_of_turn)
		return false;

	/* A frame during which the output has stopped never ends. */
	return rx_sleep_until(frame->start + frame->period) &&
	       analog_sim_tap_next_frame(rx->tap, frame->start, &next);
}

static void rx_capture(struct receiver *rx, struct rx_position *position,
		       struct rx_buffer *buffer, const struct analog_sim_frame *frame)
{
	bool fields = rx->format.field == V4L2_FIELD_ALTERNATE;
	struct vb2_buffer *vb = &buffer->vb.vb2_buf;
	void *pixels = vb2_plane_vaddr(vb, 0);
	bool whole;

	if (position->last.period)
		position->count += max(DIV64_U64_ROUND_CLOSEST(frame->start -
							       position->last.start,
							       frame->period), 1ULL);
	position->last = *frame;

	whole = pixels &&
		analog_sim_tap_capture(rx->tap, frame, &rx->window, pixels,
				       vb2_plane_size(vb, 0)) &&
		fields == (frame->field != ANALOG_SIM_PROGRESSIVE);

	vb->timestamp = frame->start + frame->period;
	vb2_set_plane_payload(vb, 0, min(rx->format.sizeimage, vb2_plane_size(vb, 0)));
	if (fields) {
		bool bottom = frame->field == ANALOG_SIM_BOTTOM;

		/* A source that restarts can shift the count by one field. */
		if ((position->count & 1) != bottom)
			position->count++;
		buffer->vb.field = bottom ? V4L2_FIELD_BOTTOM : V4L2_FIELD_TOP;
		buffer->vb.sequence = position->count / 2;
	} else {
		buffer->vb.field = rx->format.field;
		buffer->vb.sequence = position->count;
	}

	rx_return_buffer(rx, buffer, whole ? VB2_BUF_STATE_DONE : VB2_BUF_STATE_ERROR);
}

static int rx_thread(void *data)
{
	struct rx_position position = { .after = ktime_get_ns() };
	struct analog_sim_frame frame;
	struct receiver *rx = data;
	struct rx_buffer *buffer;

	for (;;) {
		wait_event_idle(rx->buffers_wait,
				(buffer = rx_first_buffer(rx)) || kthread_should_stop());
		if (kthread_should_stop())
			return 0;

		if (rx_await_frame(rx, &position, buffer, &frame))
			rx_capture(rx, &position, buffer, &frame);
		cond_resched();
	}
}

/* In Hz; 0 on a parallel bus, or if the subdevice does not say. */
s64 rx_link_frequency(struct receiver *rx)
{
	unsigned int lanes = rx->endpoint.bus.mipi_csi2.num_data_lanes;

	if (rx->endpoint.bus_type != V4L2_MBUS_CSI2_DPHY)
		return 0;

	return max(v4l2_get_link_freq(&rx->source->entity.pads[rx->source_pad],
				      16, 2 * lanes), 0LL);
}

/* Holds what the subdevice says about its output against the wiring. */
static int rx_check_link(struct receiver *rx)
{
	bool csi2 = rx->endpoint.bus_type == V4L2_MBUS_CSI2_DPHY;
	struct v4l2_mbus_frame_desc desc = { };
	struct v4l2_mbus_config config = { };
	const char *problem = NULL;
	bool sends_csi2;
	int ret;

	ret = v4l2_subdev_call(rx->source, pad, get_mbus_config, rx->source_pad, &config);
	if (ret && ret != -ENOIOCTLCMD)
		return ret;
	sends_csi2 = config.type == V4L2_MBUS_CSI2_DPHY;
	if (!ret && csi2 != sends_csi2)
		problem = "bus type";
	else if (!ret && csi2 && config.bus.mipi_csi2.num_data_lanes >
				 rx->endpoint.bus.mipi_csi2.num_data_lanes)
		problem = "lane count";

	if (csi2) {
		ret = v4l2_subdev_call(rx->source, pad, get_frame_desc, rx->source_pad,
				       &desc);
		if (ret && ret != -ENOIOCTLCMD)
			return ret;
		if (!ret && (desc.type != V4L2_MBUS_FRAME_DESC_TYPE_CSI2 ||
			     desc.num_entries != 1 ||
			     desc.entry[0].bus.csi2.dt != MIPI_CSI2_DT_YUV422_8B))
			problem = "frame descriptor";
	}

	if (!problem)
		return 0;

	dev_err(rx->dev, "cannot take the %s of %s\n", problem, rx->source->name);
	return -EPIPE;
}

static int rx_check_buffers(struct receiver *rx)
{
	struct rx_buffer *buffer;

	guard(spinlock)(&rx->buffers_lock);
	list_for_each_entry(buffer, &rx->buffers, entry)
		if (vb2_plane_size(&buffer->vb.vb2_buf, 0) < rx->format.sizeimage)
			return -EPIPE;
	return 0;
}

static void rx_release_lanes(struct receiver *rx)
{
	if (rx->endpoint.bus_type == V4L2_MBUS_CSI2_DPHY)
		v4l2_subdev_call(rx->source, video, post_streamoff);
}

static int rx_start(struct receiver *rx)
{
	struct task_struct *thread;
	int ret;

	ret = rx_follow_source(rx) ?: rx_check_buffers(rx) ?: rx_check_link(rx);
	if (ret)
		return ret;

	/* A D-PHY has to be switched on while the lanes are in their stop state. */
	if (rx->endpoint.bus_type == V4L2_MBUS_CSI2_DPHY) {
		ret = v4l2_subdev_call(rx->source, video, pre_streamon,
				       V4L2_SUBDEV_PRE_STREAMON_FL_MANUAL_LP);
		if (ret && ret != -ENOIOCTLCMD)
			return ret;
	}
	analog_sim_tap_listen(rx->tap, rx_link_frequency(rx));

	ret = v4l2_subdev_enable_streams(rx->source, rx->source_pad, BIT_ULL(0));
	if (ret)
		goto release_lanes;

	thread = kthread_run(rx_thread, rx, "analog-sim/%s", analog_sim_tap_name(rx->tap));
	if (!IS_ERR(thread)) {
		rx->thread = thread;
		return 0;
	}

	ret = PTR_ERR(thread);
	v4l2_subdev_disable_streams(rx->source, rx->source_pad, BIT_ULL(0));
release_lanes:
	rx_release_lanes(rx);
	return ret;
}

/* Stops the thread and the subdevice, if they run. The buffers stay queued. */
void rx_stop(struct receiver *rx)
{
	int ret;

	lockdep_assert_held(&rx->lock);

	if (!rx->thread)
		return;

	kthread_stop(rx->thread);
	rx->thread = NULL;

	ret = v4l2_subdev_disable_streams(rx->source, rx->source_pad, BIT_ULL(0));
	if (ret && ret != -ENODEV)
		dev_warn(rx->dev, "cannot stop %s: %pe\n", rx->source->name, ERR_PTR(ret));
	rx_release_lanes(rx);
}

static int rx_queue_setup(struct vb2_queue *queue, unsigned int *count,
			  unsigned int *planes, unsigned int sizes[],
			  struct device *alloc_devs[])
{
	struct receiver *rx = vb2_get_drv_priv(queue);
	int ret = rx_follow_source(rx);

	if (ret)
		return ret;
	if (*planes)
		return *planes != 1 || sizes[0] < rx->format.sizeimage ? -EINVAL : 0;

	*planes = 1;
	sizes[0] = rx->format.sizeimage;
	return 0;
}

static int rx_buf_prepare(struct vb2_buffer *vb)
{
	struct receiver *rx = vb2_get_drv_priv(vb->vb2_queue);

	if (vb2_plane_size(vb, 0) < rx->format.sizeimage)
		return -EINVAL;

	vb2_set_plane_payload(vb, 0, rx->format.sizeimage);
	return 0;
}

static void rx_buf_queue(struct vb2_buffer *vb)
{
	struct rx_buffer *buffer = container_of(vb, struct rx_buffer, vb.vb2_buf);
	struct receiver *rx = vb2_get_drv_priv(vb->vb2_queue);

	buffer->queued_at = ktime_get_ns();
	scoped_guard(spinlock, &rx->buffers_lock)
		list_add_tail(&buffer->entry, &rx->buffers);
	wake_up(&rx->buffers_wait);
}

static int rx_start_streaming(struct vb2_queue *queue, unsigned int count)
{
	struct receiver *rx = vb2_get_drv_priv(queue);
	int ret = rx_start(rx);

	if (ret)
		rx_return_buffers(rx, VB2_BUF_STATE_QUEUED);
	return ret;
}

static void rx_stop_streaming(struct vb2_queue *queue)
{
	struct receiver *rx = vb2_get_drv_priv(queue);

	rx_stop(rx);
	rx_return_buffers(rx, VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops rx_queue_ops = {
	.queue_setup = rx_queue_setup,
	.buf_prepare = rx_buf_prepare,
	.buf_queue = rx_buf_queue,
	.start_streaming = rx_start_streaming,
	.stop_streaming = rx_stop_streaming,
};

int rx_init_queue(struct receiver *rx)
{
	struct vb2_queue *queue = &rx->queue;

	spin_lock_init(&rx->buffers_lock);
	INIT_LIST_HEAD(&rx->buffers);
	init_waitqueue_head(&rx->buffers_wait);

	queue->type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	queue->io_modes = VB2_MMAP | VB2_DMABUF;
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
	queue->buf_struct_size = sizeof(struct rx_buffer);
	queue->ops = &rx_queue_ops;
	queue->mem_ops = &vb2_vmalloc_memops;
	queue->drv_priv = rx;
	queue->dev = rx->dev;
	queue->lock = &rx->lock;
	return vb2_queue_init(queue);
}
