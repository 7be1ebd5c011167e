/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The board's Rust side, ffi.rs. A socket has no lock of its own: once it is
 * shared, call these between sim_enter() and sim_leave().
 */

#ifndef ANALOG_SIM_MODEL_H
#define ANALOG_SIM_MODEL_H

#include "../tap.h"

struct analog_sim_snapshot;
struct analog_sim_socket;
struct i2c_msg;

int analog_sim_socket_new(const char *part, u8 address,
			  struct analog_sim_socket **socket);
void analog_sim_socket_free(struct analog_sim_socket *socket);
int analog_sim_socket_configure(struct analog_sim_socket *socket, u64 now,
				const char *setting);

/* Inputs: "reset", "powerdown", "clock" and the supplies. */
int analog_sim_socket_drive(struct analog_sim_socket *socket, u64 now,
			    const char *input, bool high);
void analog_sim_socket_resume(struct analog_sim_socket *socket, u64 now);

/* Outputs: 0 is HSYNC, 1 is VSYNC and 2 is INTRQ. */
bool analog_sim_socket_level(struct analog_sim_socket *socket, u64 now,
			     unsigned int pin);
void analog_sim_socket_set_trigger(struct analog_sim_socket *socket, u64 now,
				   unsigned int pin, bool rising, bool falling,
				   bool level);
void analog_sim_socket_set_unmasked(struct analog_sim_socket *socket, u64 now,
				    unsigned int pin, bool unmasked);
u32 analog_sim_socket_take_interrupts(struct analog_sim_socket *socket,
				      u64 now);
/* When to take interrupts next; 0 for never. */
u64 analog_sim_socket_deadline(const struct analog_sim_socket *socket);

/* The name of file number @index, without a NUL; NULL after the last. */
const char *analog_sim_socket_file(const struct analog_sim_socket *socket,
				   unsigned int index, int *len);
/* Returns the length of the text, or -ENOSPC. */
int analog_sim_socket_show(struct analog_sim_socket *socket, u64 now,
			   const char *name, char *buffer, size_t size);
int analog_sim_socket_store(struct analog_sim_socket *socket, u64 now,
			    const char *name, const char *text);

u32 analog_sim_transfer_bits(const struct i2c_msg *messages, size_t count);
int analog_sim_transfer(struct analog_sim_socket **sockets, size_t socket_count,
			u64 now, const struct i2c_msg *messages, size_t count);

void analog_sim_socket_listen(struct analog_sim_socket *socket, u64 now,
			      u64 link_hz);
bool analog_sim_socket_next_frame(struct analog_sim_socket *socket, u64 now,
				  u64 after, struct analog_sim_frame *frame);

struct analog_sim_snapshot *analog_sim_snapshot_new(void);
void analog_sim_snapshot_free(struct analog_sim_snapshot *snapshot);
void analog_sim_snapshot_take(struct analog_sim_snapshot *snapshot,
			      struct analog_sim_socket *socket, u64 now,
			      const struct analog_sim_frame *frame);
bool analog_sim_snapshot_render(const struct analog_sim_snapshot *snapshot,
				const struct analog_sim_window *window,
				void *buffer, size_t size);

#endif
