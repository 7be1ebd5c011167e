#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Captures two fields of whatever is on a TV decoder's second composite input.
# Usage: adv728x-v4l2-ctl.sh /dev/v4l-subdev1 /dev/video1 fields.uyvy
set -eu
subdev=$1 video=$2 file=$3

v4l2-ctl -d "$subdev" --set-ctrl input=1

# The driver never changes its standard by itself.
standard=$(v4l2-ctl -d "$subdev" --get-detected-standard | sed -n 's/.*= \(0x[0-9a-f]*\).*/\1/p')
if [ $((standard)) -eq 0 ]; then
	echo 'No signal.' >&2
	exit 1
fi
v4l2-ctl -d "$subdev" --set-standard "$standard"

v4l2-ctl -d "$subdev" --set-ctrl brightness=10

size=$(v4l2-ctl -d "$subdev" --get-subdev-fmt 0 |
	sed -n 's|.*Width/Height *: \(.*\)/\(.*\)|width=\1,height=\2|p')
v4l2-ctl -d "$video" --set-fmt-video "$size,pixelformat=UYVY,field=alternate" \
	--stream-mmap --stream-skip 2 --stream-count 2 --stream-to "$file"
