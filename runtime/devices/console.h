/* The console: standard input and output, as the nodes share them.
 *
 * A node gets what its script types, and then what comes from standard input, which is left alone
 * until every script has ended. A script and a regular file are there whenever the guest looks, so
 * a run with them repeats. A terminal and a pipe deliver when they do. */
#ifndef SIMLOOM_DEVICES_CONSOLE_H
#define SIMLOOM_DEVICES_CONSOLE_H

#include "system/system.h"

/* A node's end of it. */
extern const struct sl_device_type sl_console_port;

void sl_console_put(struct sl_system *system, uint8_t byte);

/* The same for what a guest means for standard error. No script sees it. */
void sl_console_complain(struct sl_system *system, const uint8_t *bytes, size_t length);

/* Gives the node input that comes before all other. No checkpoint keeps it. Returns false if there
 * is no console, or memory is short. */
bool sl_console_type(struct sl_system *system, const void *bytes, size_t length);

/* From now on DEVICE, in place of any other, has its `expire` called when input comes. The terminal
 * is taken, and a pipe watched, only once some device listens. */
void sl_console_listen(struct sl_device *device);

/* The second is for when the first has said so. */
bool sl_console_has_input(struct sl_system *system);
uint8_t sl_console_take(struct sl_system *system);

/* Stops the simulation until there is input, and gives at most a line of it. Gives 0 at its end,
 * and if a script is waiting, since then none can come. */
size_t sl_console_read_line(struct sl_system *system, uint8_t *bytes, size_t length);

#endif
