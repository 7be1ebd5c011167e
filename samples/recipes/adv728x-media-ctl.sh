#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Turns a TV decoder's deinterlacer on, and captures one frame of PAL.
# Usage: adv728x-media-ctl.sh /dev/media1 'adv728x 0-0021' /dev/video1 frame.uyvy
set -eu
media=$1 chip=$2 video=$3 file=$4

v4l2-ctl -d "$(media-ctl -d "$media" --entity "$chip")" --set-standard pal

# field:none asks for the deinterlacer. On a parallel bus the code is UYVY8_2X8.
media-ctl -d "$media" --set-v4l2 "'$chip':0 [fmt:UYVY8_1X16/720x576 field:none]"
media-ctl -d "$media" --print-topology

v4l2-ctl -d "$video" --set-fmt-video width=720,height=576,pixelformat=UYVY,field=none \
	--stream-mmap --stream-skip 1 --stream-count 1 --stream-to "$file"
