#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# `make demo`, on the default simulated board. What is in /out lands in out/.
set -eu
cd /out

heading() {
	printf '\n=== %s\n' "$1"
}

# run command...: prints the command, and runs it.
run() {
	echo "\$ $*"
	"$@"
}

# subdev name: prints the device of the subdevice that has this name.
subdev() {
	file=$(grep -lx "$1" /sys/class/video4linux/*/name)
	echo "/dev/$(basename "${file%/name}")"
}

# simulate file text: acts on the simulated world, not on a driver.
simulate() {
	echo "\$ echo '$2' >/sys/kernel/debug/analog-sim/$1"
	echo "$2" >"/sys/kernel/debug/analog-sim/$1"
}

# with_event subdev command...: runs the command while v4l2-ctl waits for its event.
with_event() {
	echo "\$ v4l2-ctl -d $1 --wait-for-event source_change &"
	timeout 10 v4l2-ctl -d "$1" --wait-for-event source_change &
	listener=$!
	shift
	sleep 1
	"$@"
	wait $listener
}

# snap subdev name [controls]: sets the controls, and captures name.png.
snap() {
	[ $# -lt 3 ] || run v4l2-ctl -d "$1" --set-ctrl "$3"
	run analog-ctl snap --subdev "$1" "$2.png"
}

isl=$(subdev 'isl9800x 0-004c')
adv=$(subdev 'adv728x 0-0021')

heading 'A VGA source is plugged into the ISL98002'
with_event "$isl" simulate 4c/source1 \
	'40 800 840 968 1056 600 601 605 628 +hsync +vsync phase=16'
run v4l2-ctl -d "$isl" --query-dv-timings
run v4l2-ctl -d "$isl" --set-dv-bt-timings query

heading 'Gain, offset and phase change the picture'
snap "$isl" vga sampling_phase=16
snap "$isl" vga-gain red_gain=255,blue_gain=0
snap "$isl" vga-offset red_gain=85,blue_gain=85,green_offset=90
snap "$isl" vga-phase green_offset=0,sampling_phase=48

heading 'A PAL source is plugged into the ADV7282A-M'
with_event "$adv" simulate 21/ain1 pal
run v4l2-ctl -d "$adv" --get-detected-standard
run v4l2-ctl -d "$adv" --set-standard pal
snap "$adv" pal
snap "$adv" pal-gain contrast=64
snap "$adv" pal-offset contrast=128,brightness=60
snap "$adv" pal-phase brightness=0,hue=100

heading 'A change of input, to an NTSC source on AIN2'
simulate 21/ain2 ntsc
with_event "$adv" run v4l2-ctl -d "$adv" --set-ctrl hue=0,input=1
run v4l2-ctl -d "$adv" --get-detected-standard
run v4l2-ctl -d "$adv" --set-standard ntsc
snap "$adv" ntsc

heading 'A 720x400 text screen, misadjusted: sampled as 640x400, and washed out'
simulate 4c/scene text
with_event "$isl" simulate 4c/source1 '28.322 720 738 846 900 400 412 414 449 -hsync +vsync'
run v4l2-ctl -d "$isl" --set-dv-bt-timings query
run v4l2-ctl -d "$isl" --set-dv-bt-timings \
	pixelclock=25175000,width=640,hfp=16,hs=96,hbp=48
run v4l2-ctl -d "$isl" --set-ctrl contrast=90,brightness=30

heading 'One command makes it sharp: see adjust/before.png and adjust/after.png'
run analog-ctl adjust --subdev "$isl" --report adjust
