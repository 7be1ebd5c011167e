#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Captures one RGB frame of whatever is on a digitizer's first input.
# Usage: isl9800x-v4l2-ctl.sh /dev/v4l-subdev0 /dev/video0 frame.rgb
set -eu
subdev=$1 video=$2 file=$3

v4l2-ctl -d "$subdev" --set-ctrl input=0

# The driver never changes its timings by itself.
v4l2-ctl -d "$subdev" --query-dv-timings
v4l2-ctl -d "$subdev" --set-dv-bt-timings query

# A gain of 85 is 1 V/V. `analog-ctl adjust` finds these values for you.
v4l2-ctl -d "$subdev" --set-ctrl red_gain=90,green_gain=90,blue_gain=90,sampling_phase=32

size=$(v4l2-ctl -d "$subdev" --get-subdev-fmt 0 |
	sed -n 's|.*Width/Height *: \(.*\)/\(.*\)|width=\1,height=\2|p')
v4l2-ctl -d "$video" --set-fmt-video "$size,pixelformat=RGB3" \
	--stream-mmap --stream-skip 1 --stream-count 1 --stream-to "$file"
