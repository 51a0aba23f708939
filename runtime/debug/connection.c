#include "debug/connection.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    INTERRUPT = 0x03,
    BACKLOG = 4,
};

static bool listen_on_port(struct sl_connection *connection, const char *where,
                           struct sl_error *error)
{
    unsigned long port = strtoul(where, NULL, 10);
    if (!*where || port > UINT16_MAX)
        return sl_fail(error, "--gdb takes a port from 0 to 65535 or a path, not '%s'", where);
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int listener = connection->listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) ||
        bind(listener, (struct sockaddr *)&address, size) || listen(listener, BACKLOG) ||
        getsockname(listener, (struct sockaddr *)&address, &size))
        return sl_fail(error, "cannot listen for gdb on port %lu: %s; --gdb 0 picks a free one",
                       port, strerror(errno));
    snprintf(connection->address, sizeof connection->address, "127.0.0.1:%u",
             ntohs(address.sin_port));
    return true;
}

static bool is_stale(const struct sockaddr_un *address)
{
    struct stat status;
    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return false;
    int trial = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (trial < 0)
        return false;
    bool refused = connect(trial, (const struct sockaddr *)address, sizeof *address) != 0 &&
                   errno == ECONNREFUSED;
    close(trial);
    return refused;
}

static bool listen_on_path(struct sl_connection *connection, const char *path,
                           struct sl_error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address.sun_path)
        return sl_fail(error,
                       "the path of --gdb is too long for a socket; give one under %zu bytes",
                       sizeof address.sun_path);
    memcpy(address.sun_path, path, strlen(path));
    memcpy(connection->address, path, strlen(path));
    if (is_stale(&address))
        unlink(path);
    int listener = connection->listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    mode_t mask = umask(S_IXUSR | S_IRWXG | S_IRWXO);
    bool bound = listener >= 0 && bind(listener, (struct sockaddr *)&address, sizeof address) == 0;
    umask(mask);
    struct stat status;
    if (bound && lstat(path, &status) == 0) {
        connection->has_file = true;
        connection->inode = status.st_ino;
    }
    return (bound && listen(listener, BACKLOG) == 0) ||
           sl_fail(error, "cannot listen for gdb at %s: %s; give --gdb another path, or a port",
                   path, errno == EADDRINUSE ? "something else is there" : strerror(errno));
}

bool sl_connection_listen(struct sl_connection *connection, const char *where,
                          const struct sl_debug_host *host, struct sl_error *error)
{
    *connection =
        (struct sl_connection){.host = host, .listener = -1, .socket = -1, .acknowledges = true};
    return where[strspn(where, "0123456789")] ? listen_on_path(connection, where, error)
                                              : listen_on_port(connection, where, error);
}

static void stop_listening(struct sl_connection *connection)
{
    struct stat status;
    if (connection->has_file && lstat(connection->address, &status) == 0 &&
        S_ISSOCK(status.st_mode) && status.st_ino == connection->inode)
        unlink(connection->address);
    if (connection->listener >= 0)
        close(connection->listener);
    connection->has_file = false;
    connection->listener = -1;
}

/* A client that leaves before its first packet was not gdb. */
static void lose_peer(struct sl_connection *connection)
{
    if (connection->socket >= 0)
        close(connection->socket);
    connection->socket = -1;
    connection->input_start = connection->input_end = 0;
    connection->closed |= connection->listener < 0;
}

void sl_connection_close(struct sl_connection *connection)
{
    stop_listening(connection);
    lose_peer(connection);
}

static bool goes_on(struct sl_connection *connection)
{
    const struct sl_debug_host *host = connection->host;
    connection->closed |= host->interruption(host->context) == SL_INTERRUPTED_FOR_GOOD;
    return !connection->closed;
}

static void accept_peer(struct sl_connection *connection)
{
    connection->socket = accept4(connection->listener, NULL, NULL, SOCK_CLOEXEC);
    if (connection->socket < 0) {
        connection->closed |= errno != EINTR && errno != ECONNABORTED;
        return;
    }
    setsockopt(connection->socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    fcntl(connection->socket, F_SETOWN, getpid());
}

/* The input must be empty. */
static void fill(struct sl_connection *connection, int flags)
{
    ssize_t count = recv(connection->socket, connection->input, sizeof connection->input, flags);
    connection->input_start = 0;
    connection->input_end = count > 0 ? count : 0;
    if (count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN))
        lose_peer(connection);
}

/* Gives -1 if the peer has gone. */
static int next_byte(struct sl_connection *connection)
{
    while (connection->input_start == connection->input_end) {
        if (connection->socket < 0 || !goes_on(connection))
            return -1;
        fill(connection, 0);
    }
    return (unsigned char)connection->input[connection->input_start++];
}

static void send_bytes(struct sl_connection *connection, const char *bytes, size_t size)
{
    while (size && connection->socket >= 0) {
        ssize_t count = send(connection->socket, bytes, size, MSG_NOSIGNAL);
        if (count > 0) {
            bytes += count;
            size -= count;
        } else if (errno != EINTR || !goes_on(connection)) {
            lose_peer(connection);
        }
    }
}

int sl_hex_digit(int character)
{
    static const char digits[] = "0123456789abcdefABCDEF";
    const char *found = character > 0 ? strchr(digits, character) : NULL;
    return !found ? -1 : found - digits < 16 ? (int)(found - digits) : (int)(found - digits) - 6;
}

/* Reads what follows a $. Another $ starts afresh. */
static bool read_packet(struct sl_connection *connection)
{
    size_t size = 0;
    uint8_t sum = 0;
    for (int byte; (byte = next_byte(connection)) != '#';) {
        if (byte < 0)
            return false;
        if (size < SL_PACKET_SIZE)
            connection->packet[size] = (char)byte;
        size = byte == '$' ? 0 : size + 1;
        sum = byte == '$' ? 0 : sum + byte;
    }
    int high = sl_hex_digit(next_byte(connection)), low = sl_hex_digit(next_byte(connection));
    if (size > SL_PACKET_SIZE || high != sum >> 4 || low != (sum & 0xf))
        return false;
    connection->packet[size] = '\0';
    return true;
}

bool sl_connection_receive(struct sl_connection *connection)
{
    while (goes_on(connection)) {
        if (connection->socket < 0)
            accept_peer(connection);
        int byte = next_byte(connection);
        connection->interrupted |= byte == INTERRUPT;
        if (byte == '-' && connection->acknowledges)
            send_bytes(connection, connection->frame, connection->frame_size);
        if (byte != '$')
            continue;
        bool whole = read_packet(connection);
        if (connection->acknowledges)
            send_bytes(connection, whole ? "+" : "-", 1);
        if (whole && connection->socket >= 0) {
            stop_listening(connection);
            return true;
        }
    }
    return false;
}

/* Only binary data has any of the bytes that are escaped. */
void sl_connection_send(struct sl_connection *connection, const char *data, size_t size)
{
    char *frame = connection->frame;
    size_t used = 0;
    frame[used++] = '$';
    for (size_t i = 0; i < size; i++) {
        bool special = data[i] && strchr("#$}*", data[i]);
        if (special)
            frame[used++] = '}';
        frame[used++] = (char)(special ? data[i] ^ 0x20 : data[i]);
    }
    uint8_t sum = 0;
    for (size_t i = 1; i < used; i++)
        sum += frame[i];
    connection->frame_size = used + snprintf(frame + used, sizeof "#00", "#%02x", sum);
    send_bytes(connection, frame, connection->frame_size);
}

void sl_connection_set_running(struct sl_connection *connection, bool running)
{
    if (connection->socket >= 0)
        fcntl(connection->socket, F_SETFL, running ? O_ASYNC : 0);
    if (running)
        sl_connection_poll(connection);
}

/* gdb sends nothing else while the target runs, so anything else is dropped. */
void sl_connection_poll(struct sl_connection *connection)
{
    do {
        connection->interrupted |= memchr(connection->input + connection->input_start, INTERRUPT,
                                          connection->input_end - connection->input_start) != NULL;
        if (connection->socket >= 0)
            fill(connection, MSG_DONTWAIT);
    } while (connection->input_end);
}
