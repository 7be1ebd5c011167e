// SPDX-License-Identifier: GPL-2.0
/*
 * The receiver's video node. Its one format is always that of the subdevice.
 */

#include <linux/module.h>

#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>
#include <media/v4l2-mediabus.h>

#include "receiver.h"

#define RX_MAX_SIZE	8192

static const struct rx_format {
	u32 code;
	u32 fourcc;
	enum analog_sim_packing packing;
	u32 bytes_per_pixel;
} rx_formats[] = {
	{ MEDIA_BUS_FMT_RGB888_1X24, V4L2_PIX_FMT_RGB24, ANALOG_SIM_RGB24, 3 },
	{ MEDIA_BUS_FMT_YUV8_1X24, V4L2_PIX_FMT_YUV24, ANALOG_SIM_YUV24, 3 },
	{ MEDIA_BUS_FMT_UYVY8_1X16, V4L2_PIX_FMT_UYVY, ANALOG_SIM_UYVY, 2 },
	{ MEDIA_BUS_FMT_VYUY8_1X16, V4L2_PIX_FMT_UYVY, ANALOG_SIM_UYVY, 2 },
	{ MEDIA_BUS_FMT_YUYV8_1X16, V4L2_PIX_FMT_UYVY, ANALOG_SIM_UYVY, 2 },
	{ MEDIA_BUS_FMT_UYVY8_2X8, V4L2_PIX_FMT_UYVY, ANALOG_SIM_UYVY, 2 },
};

static const struct rx_format *rx_find_format(u32 code)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(rx_formats); i++)
		if (rx_formats[i].code == code)
			return &rx_formats[i];
	return NULL;
}

/* Without a data-enable pin, only the timings say where the picture starts. */
static int rx_find_picture(struct receiver *rx, struct analog_sim_window *window)
{
	struct v4l2_dv_timings timings = { };
	int ret;

	ret = v4l2_subdev_call(rx->source, pad, g_dv_timings, rx->source_pad, &timings);
	if (ret)
		return ret == -ENOIOCTLCMD ? 0 : ret;

	window->skip_pixels = min_t(u32, timings.bt.hbackporch, RX_MAX_SIZE);
	window->skip_lines = min_t(u64, (u64)timings.bt.vsync + timings.bt.vbackporch,
				   RX_MAX_SIZE);
	return 0;
}

/* Takes over the subdevice's format, unless a stream is running. */
int rx_follow_source(struct receiver *rx)
{
	struct v4l2_subdev_format source = {
		.which = V4L2_SUBDEV_FORMAT_ACTIVE,
		.pad = rx->source_pad,
	};
	struct v4l2_mbus_framefmt *bus = &source.format;
	struct analog_sim_window window = { };
	const struct rx_format *format;
	int ret;

	lockdep_assert_held(&rx->lock);

	if (rx->thread)
		return 0;
	if (!rx->source)
		return -ENODEV;

	ret = v4l2_subdev_call_state_active(rx->source, pad, get_fmt, &source) ?:
	      rx_find_picture(rx, &window);
	if (ret)
		return ret;

	format = rx_find_format(bus->code);
	if (!format || !in_range(bus->width, 1, RX_MAX_SIZE) ||
	    !in_range(bus->height, 1, RX_MAX_SIZE)) {
		dev_err_ratelimited(rx->dev, "cannot capture %ux%u in bus code %#x\n",
				    bus->width, bus->height, bus->code);
		return -EPIPE;
	}

	window.packing = format->packing;
	window.width = bus->width;
	window.height = bus->height;
	rx->window = window;

	v4l2_fill_pix_format(&rx->format, bus);
	rx->format.pixelformat = format->fourcc;
	rx->format.bytesperline = bus->width * format->bytes_per_pixel;
	rx->format.sizeimage = rx->format.bytesperline * bus->height;
	return 0;
}

static int rx_querycap(struct file *file, void *priv, struct v4l2_capability *cap)
{
	struct receiver *rx = video_drvdata(file);

	strscpy(cap->driver, rx->mdev.driver_name);
	strscpy(cap->card, rx->vdev.name);
	strscpy(cap->bus_info, rx->mdev.bus_info);
	return 0;
}

static int rx_enum_fmt(struct file *file, void *priv, struct v4l2_fmtdesc *f)
{
	struct receiver *rx = video_drvdata(file);
	int ret = f->index ? -EINVAL : rx_follow_source(rx);

	if (!ret)
		f->pixelformat = rx->format.pixelformat;
	return ret;
}

static int rx_g_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	struct receiver *rx = video_drvdata(file);
	int ret = rx_follow_source(rx);

	if (!ret)
		f->fmt.pix = rx->format;
	return ret;
}

static int rx_s_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	struct receiver *rx = video_drvdata(file);

	return vb2_is_busy(&rx->queue) ? -EBUSY : rx_g_fmt(file, priv, f);
}

static int rx_g_parm(struct file *file, void *priv, struct v4l2_streamparm *parm)
{
	struct receiver *rx = video_drvdata(file);
	struct v4l2_subdev_frame_interval interval = {
		.pad = rx->source_pad,
		.which = V4L2_SUBDEV_FORMAT_ACTIVE,
	};
	int ret;

	if (!rx->source)
		return -ENODEV;

	ret = v4l2_subdev_call_state_active(rx->source, pad, get_frame_interval, &interval);
	if (ret)
		return ret;
	if (parm->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;

	parm->parm.capture.timeperframe = interval.interval;
	return 0;
}

static int rx_enum_input(struct file *file, void *priv, struct v4l2_input *input)
{
	struct receiver *rx = video_drvdata(file);
	int ret;

	if (input->index)
		return -EINVAL;

	ret = v4l2_subdev_call(rx->source, video, g_input_status, &input->status);
	if (ret && ret != -ENOIOCTLCMD)
		return ret;

	input->type = V4L2_INPUT_TYPE_CAMERA;
	strscpy(input->name, rx->source->name);
	return 0;
}

static int rx_g_input(struct file *file, void *priv, unsigned int *input)
{
	*input = 0;
	return 0;
}

static int rx_s_input(struct file *file, void *priv, unsigned int input)
{
	return input ? -EINVAL : 0;
}

static const struct v4l2_ioctl_ops rx_ioctl_ops = {
	.vidioc_querycap = rx_querycap,
	.vidioc_enum_fmt_vid_cap = rx_enum_fmt,
	.vidioc_g_fmt_vid_cap = rx_g_fmt,
	.vidioc_try_fmt_vid_cap = rx_g_fmt,
	.vidioc_s_fmt_vid_cap = rx_s_fmt,
	.vidioc_g_parm = rx_g_parm,

	.vidioc_enum_input = rx_enum_input,
	.vidioc_g_input = rx_g_input,
	.vidioc_s_input = rx_s_input,

	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_create_bufs = vb2_ioctl_create_bufs,
	.vidioc_remove_bufs = vb2_ioctl_remove_bufs,
	.vidioc_prepare_buf = vb2_ioctl_prepare_buf,
	.vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_qbuf = vb2_ioctl_qbuf,
	.vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_expbuf = vb2_ioctl_expbuf,
	.vidioc_streamon = vb2_ioctl_streamon,
	.vidioc_streamoff = vb2_ioctl_streamoff,

	.vidioc_subscribe_event = v4l2_src_change_event_subscribe,
	.vidioc_unsubscribe_event = v4l2_event_unsubscribe,
};

static const struct v4l2_file_operations rx_fops = {
	.owner = THIS_MODULE,
	.open = v4l2_fh_open,
	.release = vb2_fop_release,
	.poll = vb2_fop_poll,
	.mmap = vb2_fop_mmap,
	.unlocked_ioctl = video_ioctl2,
};

int rx_register_video(struct receiver *rx)
{
	struct video_device *vdev = &rx->vdev;

	strscpy(vdev->name, rx->mdev.model);
	vdev->v4l2_dev = &rx->v4l2_dev;
	vdev->device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
	vdev->fops = &rx_fops;
	vdev->ioctl_ops = &rx_ioctl_ops;
	vdev->queue = &rx->queue;
	vdev->lock = &rx->lock;
	/* It is part of the receiver, which v4l2_dev's release frees. */
	vdev->release = video_device_release_empty;
	video_set_drvdata(vdev, rx);

	rx->pad.flags = MEDIA_PAD_FL_SINK;
	return media_entity_pads_init(&vdev->entity, 1, &rx->pad) ?:
	       video_register_device(vdev, VFL_TYPE_VIDEO, -1);
}
