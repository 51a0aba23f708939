/* The socket to gdb, and the framing of its remote protocol. Nothing but this host can reach it. */
#ifndef SIMLOOM_DEBUG_CONNECTION_H
#define SIMLOOM_DEBUG_CONNECTION_H

#include <sys/types.h>
#include <sys/un.h>

#include "debug/host.h"
#include "support/error.h"

enum {
    SL_PACKET_SIZE = 0x4000 /* of the data, without the frame */
};

struct sl_connection {
    const struct sl_debug_host *host;
    int listener, socket;                     /* or -1 */
    char address[sizeof(struct sockaddr_un)]; /* as `target remote` takes it */
    bool has_file;                            /* the address is a path, which is ours to remove */
    ino_t inode;
    bool closed;       /* by gdb, or because Simloom was interrupted */
    bool interrupted;  /* gdb has asked for a stop */
    bool acknowledges; /* each packet is answered with + or - */

    char input[SL_PACKET_SIZE];
    size_t input_start, input_end;
    char packet[SL_PACKET_SIZE + 1]; /* the last one received, with a null after it */
    char frame[2 * SL_PACKET_SIZE + sizeof "$#00"]; /* the last one sent */
    size_t frame_size;
};

/* WHERE is a port, 0 for any, or a path. Call sl_connection_close whatever the result. */
bool sl_connection_listen(struct sl_connection *connection, const char *where,
                          const struct sl_debug_host *host, struct sl_error *error);
void sl_connection_close(struct sl_connection *connection);

/* Waits for a whole packet with the right checksum, and returns false once it is closed. The peer
 * is the first client that sends one. */
bool sl_connection_receive(struct sl_connection *connection);

/* SIZE is at most SL_PACKET_SIZE. */
void sl_connection_send(struct sl_connection *connection, const char *data, size_t size);

/* While the target runs, the socket raises SIGIO, and a poll then sees what gdb wants. */
void sl_connection_set_running(struct sl_connection *connection, bool running);
void sl_connection_poll(struct sl_connection *connection);

/* The value of a hexadecimal digit, or -1. */
int sl_hex_digit(int character);

#endif
