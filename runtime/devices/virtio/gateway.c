#include "devices/virtio/gateway.h"

#include <errno.h>
#include <libslirp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>

#include "support/library.h"
#include "system/system.h"

#define LIBRARY "libslirp.so.0"
#define NETWORK UINT32_C(0x0a000200)
#define NETMASK UINT32_C(0xffffff00)

enum {
    ROUTER = 2,
    NAME_SERVER = 3,
    FIRST_NODE = 15,

    GROUP_BIT = 1, /* of an Ethernet address's first byte */
    NANOSECONDS_PER_MILLISECOND = 1000000,
};

/* The library's Ethernet addresses are these two bytes and an IP address. */
static const uint8_t address_prefix[] = {0x52, 0x55};

static const struct {
    int slirp, host;
} events[] = {
    {SLIRP_POLL_IN, POLLIN},   {SLIRP_POLL_OUT, POLLOUT}, {SLIRP_POLL_PRI, POLLPRI},
    {SLIRP_POLL_ERR, POLLERR}, {SLIRP_POLL_HUP, POLLHUP},
};

#define SLIRP_FUNCTIONS(X)                                                                         \
    X(slirp_new)                                                                                   \
    X(slirp_cleanup) X(slirp_add_hostfwd) X(slirp_input) X(slirp_pollfds_fill) X(slirp_pollfds_poll)

static struct {
    SLIRP_FUNCTIONS(SL_POINTER_TO)
} library;

struct sl_gateway {
    struct sl_port *port;
    Slirp *slirp;
};

/* ---- What the library calls */

static ssize_t deliver(const void *frame, size_t length, void *context)
{
    sl_port_inject(((struct sl_gateway *)context)->port, frame, length);
    return (ssize_t)length;
}

/* Its peers are real, so its timeouts are too. */
static int64_t host_time(void *context)
{
    (void)context;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * INT64_C(1000) * NANOSECONDS_PER_MILLISECOND + now.tv_nsec;
}

/* A bad packet is the guest's own affair. */
static void ignore_error(const char *message, void *context)
{
    (void)message;
    (void)context;
}

/* Files are listed anew before every wait, so changes to them need no notice. */
static void ignore_file(int file, void *context)
{
    (void)file;
    (void)context;
}

static void ignore_change(void *context)
{
    (void)context;
}

/* Only IPv6 would need timers. */
static const SlirpCb callbacks = {
    .send_packet = deliver,
    .guest_error = ignore_error,
    .clock_get_ns = host_time,
    .register_poll_fd = ignore_file,
    .unregister_poll_fd = ignore_file,
    .notify = ignore_change,
};

static int add_file(int file, int wanted, void *context)
{
    struct sl_host_watch *watch = context;
    if (watch->count == sizeof watch->files / sizeof *watch->files)
        return -1;
    struct pollfd *entry = &watch->files[watch->count];
    *entry = (struct pollfd){.fd = file};
    for (size_t i = 0; i < sizeof events / sizeof *events; i++)
        entry->events |= wanted & events[i].slirp ? events[i].host : 0;
    return (int)watch->count++;
}

static int events_of(int index, void *context)
{
    const struct sl_host_watch *watch = context;
    int found = 0;
    for (size_t i = 0; (size_t)index < watch->count && i < sizeof events / sizeof *events; i++)
        found |= watch->files[index].revents & events[i].host ? events[i].slirp : 0;
    return found;
}

/* ---- The gateway */

bool sl_gateway_is_wanted(const struct sl_system *system)
{
    const struct sl_system_options *options = system->options;
    for (size_t i = 0; i < options->forward_count; i++)
        if (options->forwards[i].node == system->node)
            return true;
    return options->host_network;
}

static bool load_library(struct sl_error *error)
{
    static const char *const names[] = {SLIRP_FUNCTIONS(SL_NAME_OF) NULL};
    return sl_library_bind(LIBRARY, "libslirp0", names, &library, error);
}

static struct in_addr inner_address(unsigned host)
{
    return (struct in_addr){htonl(NETWORK | host)};
}

static bool start_router(struct sl_gateway *gateway, const struct sl_system *system,
                         struct sl_error *error)
{
    SlirpConfig config = {
        .version = 1,
        .restricted = !system->options->host_network,
        .in_enabled = true,
        .vnetwork = inner_address(0),
        .vnetmask = {htonl(NETMASK)},
        .vhost = inner_address(ROUTER),
        .vnameserver = inner_address(NAME_SERVER),
        .vdhcp_start = inner_address(FIRST_NODE + system->node),
        .disable_host_loopback = !system->options->host_network,
    };
    gateway->slirp = library.slirp_new(&config, &callbacks, gateway);
    return gateway->slirp || sl_fail(error, "libslirp cannot start; install version 4 or later");
}

static bool forward_ports(struct sl_gateway *gateway, const struct sl_system *system,
                          struct sl_error *error)
{
    struct in_addr loopback = {htonl(INADDR_LOOPBACK)};
    for (size_t i = 0; i < system->options->forward_count; i++) {
        const struct sl_forward *forward = &system->options->forwards[i];
        if (forward->node == system->node &&
            library.slirp_add_hostfwd(gateway->slirp, false, loopback, forward->host_port,
                                      inner_address(FIRST_NODE + system->node),
                                      forward->guest_port) != 0)
            return sl_fail(error, "cannot listen on 127.0.0.1:%u: %s; forward another port",
                           forward->host_port, strerror(errno));
    }
    return true;
}

struct sl_gateway *sl_gateway_open(struct sl_port *port, struct sl_error *error)
{
    const struct sl_system *system = port->device->system;
    struct sl_gateway *gateway = calloc(1, sizeof *gateway);
    if (!gateway) {
        sl_fail(error, "there is not enough memory for the network; free some");
        return NULL;
    }
    gateway->port = port;
    if (load_library(error) && start_router(gateway, system, error) &&
        forward_ports(gateway, system, error))
        return gateway;
    sl_gateway_close(gateway);
    return NULL;
}

void sl_gateway_close(struct sl_gateway *gateway)
{
    if (gateway && gateway->slirp)
        library.slirp_cleanup(gateway->slirp);
    free(gateway);
}

bool sl_gateway_take(struct sl_gateway *gateway, const uint8_t *frame, size_t length)
{
    bool is_its_own = memcmp(frame, address_prefix, sizeof address_prefix) == 0;
    if (is_its_own || frame[0] & GROUP_BIT)
        library.slirp_input(gateway->slirp, frame, (int)length);
    return is_its_own;
}

/* The library always asks for a timeout, which without files would only slow an idle guest. It must
 * be served all the same, since only then does it send what has waited for an answer to ARP. */
void sl_gateway_watch(struct sl_gateway *gateway, struct sl_host_watch *watch)
{
    uint32_t milliseconds = UINT32_MAX;
    size_t others = watch->count;
    library.slirp_pollfds_fill(gateway->slirp, &milliseconds, add_file, watch);
    if (watch->count == others)
        sl_gateway_notice(gateway, watch);
    else
        watch->timeout = MIN(watch->timeout, (uint64_t)milliseconds * NANOSECONDS_PER_MILLISECOND);
}

void sl_gateway_notice(struct sl_gateway *gateway, const struct sl_host_watch *watch)
{
    library.slirp_pollfds_poll(gateway->slirp, false, events_of, (void *)watch);
}
