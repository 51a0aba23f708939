/* The network device (section 5.1), with no offloads: a chain is a header and one whole frame. */
#include <endian.h>
#include <linux/if_ether.h>
#include <string.h>
#include <sys/param.h>

#include "devices/virtio/ethernet.h"
#include "devices/virtio/gateway.h"
#include "devices/virtio/transport.h"
#include "snapshot/archive.h"
#include "system/system.h"

enum {
    NETWORK_ID = 1,

    /* Section 5.1.2. */
    RECEIVE = 0,
    TRANSMIT = 1,

    /* Section 5.1.3. */
    HAS_MTU = 1 << 3,
    HAS_MAC = 1 << 5,

    /* Section 5.1.4. */
    CONFIG_MAC = 0,
    CONFIG_MTU = 10,

    /* A frame is taken from its ring up to this many nanoseconds before the link is free for it, so
     * that the link stays busy although devices act only between rounds. */
    LOOKAHEAD = 200000,
};

/* Section 5.1.6. */
struct header {
    uint8_t offloads[10];
    uint16_t buffer_count;
};

struct network {
    struct sl_virtio virtio;
    struct sl_port port;
    struct sl_gateway *gateway; /* or NULL */
};

/* Section 5.1.4.1: only a VLAN tag lets a frame be longer than the MTU and a plain header. */
static bool fits_mtu(const uint8_t *frame, size_t length)
{
    unsigned type = frame[2 * SL_MAC_SIZE] << 8 | frame[2 * SL_MAC_SIZE + 1];
    return length <= SL_SHORTEST_FRAME + SL_ETHERNET_MTU || type == ETH_P_8021Q ||
           type == ETH_P_8021AD;
}

/* A frame of an illegal length is dropped, as by a real link. */
static void send_chain(struct network *network, const struct sl_chain *chain)
{
    if (chain->writable || chain->readable < sizeof(struct header)) {
        sl_virtio_break(&network->virtio);
        return;
    }
    uint8_t frame[SL_LONGEST_FRAME];
    uint64_t length = chain->readable - sizeof(struct header);
    if (length >= SL_SHORTEST_FRAME && length <= sizeof frame &&
        sl_chain_read(chain, sizeof(struct header), frame, length) && fits_mtu(frame, length) &&
        !(network->gateway && sl_gateway_take(network->gateway, frame, length)))
        sl_port_send(&network->port, frame, length);
    sl_chain_finish(chain, 0);
}

/* These two return when there will be more to do, unless the driver acts first. */
static uint64_t transmit(struct network *network, uint64_t now)
{
    struct sl_virtio *virtio = &network->virtio;
    struct sl_chain chain;
    for (unsigned left = sl_queue_waiting(virtio, TRANSMIT); left; left--) {
        if (network->port.sending_until > now + LOOKAHEAD)
            return network->port.sending_until - LOOKAHEAD / 2;
        if (sl_queue_first(virtio, TRANSMIT, &chain))
            send_chain(network, &chain);
    }
    return SL_NEVER;
}

/* A frame that does not fit is dropped, and the chain stays for the next. */
static void fill_chain(const struct sl_chain *chain, const struct sl_frame *frame)
{
    struct header header = {.buffer_count = htole16(1)};
    if (chain->readable)
        sl_virtio_break(chain->virtio);
    else if (sizeof header + frame->length <= chain->writable &&
             sl_chain_write(chain, 0, &header, sizeof header) &&
             sl_chain_write(chain, sizeof header, frame->bytes, frame->length))
        sl_chain_finish(chain, sizeof header + frame->length);
}

/* Frames wait for a driver that has no buffer, but not for one that is not there. */
static uint64_t receive(struct network *network, uint64_t now)
{
    struct sl_virtio *virtio = &network->virtio;
    struct sl_port *port = &network->port;
    for (; port->count; sl_port_remove_first(port)) {
        const struct sl_frame *frame = STAILQ_FIRST(&port->frames);
        struct sl_chain chain;
        if (frame->due > now)
            return frame->due;
        if (sl_queue_first(virtio, RECEIVE, &chain))
            fill_chain(&chain, frame);
        else if (sl_virtio_is_running(virtio))
            break;
    }
    return SL_NEVER;
}

/* The gateway can answer at once, so sending comes first. */
static void expire(struct sl_device *device)
{
    struct network *network = (struct network *)device;
    uint64_t now = sl_device_time(device);
    uint64_t next_sent = transmit(network, now), next_received = receive(network, now);
    sl_device_schedule(device, MIN(next_sent, next_received));
}

static void notify(struct sl_virtio *virtio, unsigned queue)
{
    (void)queue;
    expire(&virtio->device);
}

static void reset(struct sl_virtio *virtio)
{
    expire(&virtio->device);
}

static const struct sl_virtio_kind kind = {
    .id = NETWORK_ID,
    .features = HAS_MTU | HAS_MAC,
    .queue_count = 2,
    .notify = notify,
    .reset = reset,
};

static bool start(struct sl_device *device, struct sl_error *error)
{
    struct network *network = (struct network *)device;
    if (!sl_port_attach(&network->port, device, error))
        return false;
    network->virtio.kind = &kind;
    memcpy(network->virtio.config + CONFIG_MAC, network->port.address, SL_MAC_SIZE);
    sl_virtio_configure(&network->virtio, CONFIG_MTU, sizeof(uint16_t), SL_ETHERNET_MTU);
    if (!sl_gateway_is_wanted(device->system))
        return true;
    network->gateway = sl_gateway_open(&network->port, error);
    return network->gateway;
}

static void stop(struct sl_device *device)
{
    struct network *network = (struct network *)device;
    sl_gateway_close(network->gateway);
    sl_port_detach(&network->port);
}

static void watch(struct sl_device *device, struct sl_host_watch *host)
{
    struct network *network = (struct network *)device;
    if (network->gateway)
        sl_gateway_watch(network->gateway, host);
}

static void notice(struct sl_device *device, const struct sl_host_watch *host)
{
    struct network *network = (struct network *)device;
    if (network->gateway)
        sl_gateway_notice(network->gateway, host);
}

static void keep(struct sl_device *device, struct sl_archive *archive)
{
    struct network *network = (struct network *)device;
    sl_virtio_keep(&network->virtio, archive);
    sl_port_keep(&network->port, archive);
    if (sl_keep_number(archive, "gateway", network->gateway != NULL, true) && archive->restoring)
        sl_archive_warn(archive, "any connections that node %u had with the host are lost%s",
                        device->system->node,
                        network->gateway ? ""
                                         : "; give --host-network or --forward to allow new ones");
}

const struct sl_device_type sl_virtio_network = {
    .model = "virtio_network",
    .size = sizeof(struct network),
    .start = start,
    .stop = stop,
    .expire = expire,
    .watch = watch,
    .notice = notice,
    .keep = keep,
    SL_VIRTIO_TRANSPORT,
};
