// SPDX-License-Identifier: GPL-2.0
/*
 * The receiver's platform driver, and its binding to the subdevice.
 */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/slab.h>

#include <media/v4l2-event.h>

#include "receiver.h"

static struct dentry *rx_debugfs_root;

/* What the subdevice says about the link. No ioctl reaches these operations. */
static int rx_link_show(struct seq_file *seq, void *unused)
{
	struct v4l2_mbus_frame_desc desc = { };
	struct v4l2_mbus_config config = { };
	struct receiver *rx = seq->private;
	s64 frequency;

	guard(mutex)(&rx->lock);
	if (!rx->source)
		return -ENODEV;

	if (!v4l2_subdev_call(rx->source, pad, get_mbus_config, rx->source_pad,
			      &config)) {
		if (config.type == V4L2_MBUS_CSI2_DPHY)
			seq_printf(seq, "bus=csi2\nlanes=%u\nflags=%#x\n",
				   config.bus.mipi_csi2.num_data_lanes,
				   config.bus.mipi_csi2.flags);
		else
			seq_printf(seq, "bus=%s\nwidth=%u\nflags=%#x\n",
				   config.type == V4L2_MBUS_BT656 ? "bt656" : "parallel",
				   config.bus.parallel.bus_width,
				   config.bus.parallel.flags);
	}

	if (!v4l2_subdev_call(rx->source, pad, get_frame_desc, rx->source_pad, &desc) &&
	    desc.type == V4L2_MBUS_FRAME_DESC_TYPE_CSI2 && desc.num_entries)
		seq_printf(seq, "code=%#x\nvirtual_channel=%u\ndata_type=%#x\n",
			   desc.entry[0].pixelcode, desc.entry[0].bus.csi2.vc,
			   desc.entry[0].bus.csi2.dt);

	frequency = rx_link_frequency(rx);
	if (frequency > 0)
		seq_printf(seq, "link_frequency=%lld\n", frequency);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(rx_link);

static int rx_routing_set(void *data, u64 input)
{
	struct receiver *rx = data;
	int ret;

	if (input > U32_MAX)
		return -EINVAL;

	guard(mutex)(&rx->lock);
	ret = v4l2_subdev_call(rx->source, video, s_routing, input, 0, 0);
	return ret == -ENOIOCTLCMD ? -ENOTTY : ret;
}
DEFINE_DEBUGFS_ATTRIBUTE(rx_routing_fops, NULL, rx_routing_set, "%llu\n");

static struct receiver *rx_of_notifier(struct v4l2_async_notifier *notifier)
{
	return container_of(notifier, struct receiver, notifier);
}

static int rx_bound(struct v4l2_async_notifier *notifier, struct v4l2_subdev *sd,
		    struct v4l2_async_connection *asc)
{
	struct receiver *rx = rx_of_notifier(notifier);
	int pad, ret;

	pad = media_entity_get_fwnode_pad(&sd->entity, asc->match.fwnode,
					  MEDIA_PAD_FL_SOURCE);
	if (pad < 0)
		return dev_err_probe(rx->dev, pad, "%s has no source pad\n", sd->name);

	ret = media_create_pad_link(&sd->entity, pad, &rx->vdev.entity, 0,
				    MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE);
	if (ret)
		return ret;

	guard(mutex)(&rx->lock);
	rx->source = sd;
	rx->source_pad = pad;
	return 0;
}

static int rx_complete(struct v4l2_async_notifier *notifier)
{
	return v4l2_device_register_subdev_nodes(notifier->v4l2_dev);
}

static void rx_unbind(struct v4l2_async_notifier *notifier, struct v4l2_subdev *sd,
		      struct v4l2_async_connection *asc)
{
	struct receiver *rx = rx_of_notifier(notifier);

	guard(mutex)(&rx->lock);
	rx_stop(rx);
	if (vb2_is_streaming(&rx->queue))
		vb2_queue_error(&rx->queue);
	rx->source = NULL;
}

static const struct v4l2_async_notifier_operations rx_notifier_ops = {
	.bound = rx_bound,
	.complete = rx_complete,
	.unbind = rx_unbind,
};

static int rx_register_notifier(struct receiver *rx)
{
	struct fwnode_handle *endpoint __free(fwnode_handle) =
		fwnode_graph_get_next_endpoint(dev_fwnode(rx->dev), NULL);
	struct v4l2_async_connection *asc;
	int ret;

	if (!endpoint)
		return dev_err_probe(rx->dev, -EINVAL, "no endpoint\n");

	ret = v4l2_fwnode_endpoint_parse(endpoint, &rx->endpoint);
	if (ret)
		return dev_err_probe(rx->dev, ret, "bad endpoint\n");

	v4l2_async_nf_init(&rx->notifier, &rx->v4l2_dev);
	rx->notifier.ops = &rx_notifier_ops;
	asc = v4l2_async_nf_add_fwnode_remote(&rx->notifier, endpoint,
					      struct v4l2_async_connection);
	ret = PTR_ERR_OR_ZERO(asc) ?: v4l2_async_nf_register(&rx->notifier);
	if (ret) {
		v4l2_async_nf_cleanup(&rx->notifier);
		return dev_err_probe(rx->dev, ret, "cannot connect to the source\n");
	}

	return 0;
}

static void rx_notify(struct v4l2_subdev *sd, unsigned int notification, void *arg)
{
	struct v4l2_device *v4l2_dev = READ_ONCE(sd->v4l2_dev);
	const struct v4l2_event *event = arg;

	if (v4l2_dev && notification == V4L2_DEVICE_NOTIFY_EVENT &&
	    event->type == V4L2_EVENT_SOURCE_CHANGE)
		v4l2_event_queue(&container_of(v4l2_dev, struct receiver, v4l2_dev)->vdev,
				 event);
}

static void rx_release(struct v4l2_device *v4l2_dev)
{
	struct receiver *rx = container_of(v4l2_dev, struct receiver, v4l2_dev);

	media_device_cleanup(&rx->mdev);
	mutex_destroy(&rx->lock);
	kfree(rx);
}

static void rx_unregister(struct receiver *rx)
{
	vb2_video_unregister_device(&rx->vdev);
	media_device_unregister(&rx->mdev);
	v4l2_device_unregister(&rx->v4l2_dev);
	v4l2_device_put(&rx->v4l2_dev);
}

static int rx_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct device_node *model __free(device_node) =
		of_parse_phandle(dev->of_node, "linux,model", 0);
	struct analog_sim_tap *tap;
	struct receiver *rx;
	int ret;

	tap = model ? devm_analog_sim_tap_get(dev, model) : ERR_PTR(-EINVAL);
	if (IS_ERR(tap))
		return dev_err_probe(dev, PTR_ERR(tap), "no chip at linux,model\n");

	rx = kzalloc_obj(*rx);
	if (!rx)
		return -ENOMEM;

	rx->dev = dev;
	rx->tap = tap;
	mutex_init(&rx->lock);
	platform_set_drvdata(pdev, rx);

	rx->mdev.dev = dev;
	strscpy(rx->mdev.driver_name, "analog-sim");
	snprintf(rx->mdev.model, sizeof(rx->mdev.model), "analog-sim %s",
		 analog_sim_tap_name(tap));
	media_device_init(&rx->mdev);

	rx->v4l2_dev.mdev = &rx->mdev;
	rx->v4l2_dev.notify = rx_notify;
	rx->v4l2_dev.release = rx_release;
	ret = v4l2_device_register(dev, &rx->v4l2_dev);
	if (ret) {
		rx_release(&rx->v4l2_dev);
		return ret;
	}

	ret = rx_init_queue(rx) ?:
	      rx_register_video(rx) ?:
	      media_device_register(&rx->mdev) ?:
	      rx_register_notifier(rx);
	if (ret) {
		rx_unregister(rx);
		return ret;
	}

	rx->debugfs = debugfs_create_dir(analog_sim_tap_name(tap), rx_debugfs_root);
	debugfs_create_file("link", 0400, rx->debugfs, rx, &rx_link_fops);
	debugfs_create_file_unsafe("routing", 0200, rx->debugfs, rx, &rx_routing_fops);
	return 0;
}

static void rx_remove(struct platform_device *pdev)
{
	struct receiver *rx = platform_get_drvdata(pdev);

	debugfs_remove(rx->debugfs);
	v4l2_async_nf_unregister(&rx->notifier);
	v4l2_async_nf_cleanup(&rx->notifier);
	rx_unregister(rx);
}

static const struct of_device_id rx_of_match[] = {
	{ .compatible = "linux,analog-sim-receiver" },
	{ }
};
MODULE_DEVICE_TABLE(of, rx_of_match);

static struct platform_driver rx_driver = {
	.probe = rx_probe,
	.remove = rx_remove,
	.driver = {
		.name = "analog-sim-receiver",
		.of_match_table = rx_of_match,
	},
};

static int __init rx_init(void)
{
	int ret;

	rx_debugfs_root = debugfs_create_dir("analog-sim-receiver", NULL);
	ret = platform_driver_register(&rx_driver);
	if (ret)
		debugfs_remove(rx_debugfs_root);
	return ret;
}
module_init(rx_init);

static void __exit rx_exit(void)
{
	platform_driver_unregister(&rx_driver);
	debugfs_remove(rx_debugfs_root);
}
module_exit(rx_exit);

MODULE_DESCRIPTION("Capture receiver of the simulated analog video board");
MODULE_IMPORT_NS("ANALOG_SIM");
MODULE_LICENSE("GPL");
