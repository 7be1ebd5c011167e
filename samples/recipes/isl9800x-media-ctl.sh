#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Sets a digitizer up for component video, and captures one 4:2:2 frame.
# Usage: isl9800x-media-ctl.sh /dev/media0 'isl9800x 0-004c' /dev/video0 frame.uyvy
set -eu
media=$1 chip=$2 video=$3 file=$4

# Queries the timings and sets them.
media-ctl -d "$media" --set-dv "'$chip':0"

# The size follows the timings. The bus code says what the source sends.
size=$(media-ctl -d "$media" --get-v4l2 "'$chip':0" | sed -n 's|.*fmt:[^/]*/\([0-9x]*\).*|\1|p')
media-ctl -d "$media" --set-v4l2 "'$chip':0 [fmt:UYVY8_1X16/$size]"
media-ctl -d "$media" --print-topology

v4l2-ctl -d "$video" --set-fmt-video "width=${size%x*},height=${size#*x},pixelformat=UYVY" \
	--stream-mmap --stream-skip 1 --stream-count 1 --stream-to "$file"
