#!/bin/busybox sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# The guest's first process: loads the modules, runs /job/script, and sends the
# verdict and /out to the host. runner/qemu.py is the other half.

export PATH=/usr/bin:/usr/sbin HOME=/root
/bin/busybox --install -s
mkdir -p /dev /proc /sys /tmp /run /root /etc /out
mount -t devtmpfs dev /dev
mount -t proc none /proc
mount -t sysfs sys /sys
mount -t debugfs debug /sys/kernel/debug
exec </dev/console >/dev/console 2>&1
ln -s /proc/self/fd /dev/fd
ln -s fd/0 /dev/stdin
ln -s fd/1 /dev/stdout
ln -s fd/2 /dev/stderr

modules='' wait_for_nodes=false
# shellcheck source=/dev/null
. /job/settings
kmemleak=/sys/kernel/debug/kmemleak
finds_leaks=false
if [ -e $kmemleak ] && ! grep -q kmemleak=off /proc/cmdline; then
	finds_leaks=true
	echo scan=off >$kmemleak
fi

# within_5s command...: repeats the command until it succeeds.
within_5s() {
	for _ in $(seq 100); do
		"$@" && return
		sleep 0.05
	done
	return 1
}

# send port: copies its input, byte for byte, to the host.
send() {
	within_5s test -e "/dev/$1"
	{ stty raw <&1 && cat; } >"/dev/$1"
}

nodes_are_there() {
	! grep -q . /sys/kernel/debug/devices_deferred &&
		set -- /dev/video* && [ -e "$1" ]
}

load() {
	for module in $modules; do
		modprobe "$module" || return
	done
	! $wait_for_nodes || within_5s nodes_are_there ||
		echo "Not every device of this board has come up; dmesg may say why."
}

run() {
	# Through a pipe, so that programs do not take their output for a terminal.
	mkfifo /job/output
	send ttyAMA1 </job/output &
	# shellcheck disable=SC2016 # The inner shell expands it.
	{ load && setsid sh -c 'echo $$ >/job/group; exec sh /job/script'; } \
		</dev/null >/job/output 2>&1
	echo $? >/job/status
	# What the script left running would hold the pipe open.
	kill -KILL "-$(cat /job/group)"
	wait
} 2>/dev/null

if [ -s /job/script ]; then
	run
else
	load
	setsid cttyhack sh
fi

(cd /sys/kernel/debug/analog-sim && grep -H . ./*/violations) >/job/violations 2>/dev/null
if $finds_leaks; then
	# A leak must be 5 s old, and unchanged between two scans.
	sleep 5
	if echo scan >$kmemleak && echo scan >$kmemleak; then
		cat $kmemleak >/job/leaks
	else
		echo "kmemleak stopped before the end." >/job/leaks
	fi
fi
rm -f /job/output
modprobe virtio_console
tar -c -C / job out | send hvc0
poweroff -f
