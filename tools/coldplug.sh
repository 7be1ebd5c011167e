#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# For `make matrix`: loads installed modules by their aliases alone, as udev
# does, and tries both chips of the default board.
set -eu

# As Documentation/adv728x.rst says: the test kernel also has the old driver.
mkdir -p /etc/modprobe.d
echo "blacklist adv7180" >/etc/modprobe.d/adv728x.conf

# The simulated bus appears first, and the chips on it afterwards.
for bus in platform i2c; do
	cat /sys/bus/$bus/devices/*/modalias | while read -r alias; do
		modprobe -q "$alias" || true
	done
done

sim=/sys/kernel/debug/analog-sim
echo '25.175 640 656 752 800 480 490 492 525 -hsync -vsync' >$sim/4c/source1
echo pal >$sim/21/ain1

# node name: prints the device that has this name.
node() {
	file=$(grep -lx "$1" /sys/class/video4linux/*/name)
	echo "/dev/$(basename "${file%/name}")"
}

isl=$(node 'isl9800x 0-004c')
adv=$(node 'adv728x 0-0021')
v4l2-ctl -d "$isl" --query-dv-timings | grep 'Total width: 800'
v4l2-ctl -d "$adv" --get-detected-standard | grep PAL-B
for subdev in "$isl" "$adv"; do
	v4l2-compliance -u "$subdev" | tail -n 1 | grep 'Failed: 0, Warnings: 0'
done
v4l2-ctl -d "$isl" --set-dv-bt-timings query
v4l2-ctl -d "$(node 'analog-sim 4c')" --stream-mmap --stream-count 1 --stream-to /tmp/frame
test "$(wc -c </tmp/frame)" -eq $((640 * 480 * 3))
