#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Loads the sample on the simulated board, and captures at two gains.
set -eu

modprobe v4l2-rust
insmod /extra/minimal_subdev.ko
echo '25.175 640 656 752 800 480 490 492 525 -hsync -vsync' \
	>/sys/kernel/debug/analog-sim/4c/source1

for gain in 85 20; do
	v4l2-ctl -d /dev/v4l-subdev0 --set-ctrl gain=$gain
	v4l2-ctl -d /dev/video0 --stream-mmap --stream-count 1 --stream-to /tmp/$gain.rgb
done

test "$(wc -c </tmp/85.rgb)" -eq $((640 * 480 * 3))
if cmp -s /tmp/85.rgb /tmp/20.rgb; then
	echo 'The gain had no effect.' >&2
	exit 1
fi
v4l2-compliance -u /dev/v4l-subdev0 | tail -n 1 | grep 'Failed: 0, Warnings: 0'
