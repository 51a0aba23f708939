/* Three nodes send frames of 1250 bytes by a timetable. Each prints, for every frame that it gets,
 * its own number, the frame's name and the microseconds since the frame was handed over. Two frames
 * exceed the MTU by the size of a VLAN tag, which one of them has. */
#include "driver.h"

enum {
    EVERYONE = 3,
    LENGTH = 1250,
    OVERSIZE = LONGEST_FRAME - LENGTH,
    VLAN = 0x8100,
    MILLISECOND = 1000,
    END = 45 * MILLISECOND,
};

static const struct {
    unsigned milliseconds, from, to;
    char name[8];
    uint16_t type, extra;
} timetable[] = {
    {1, 0, 1, "first", 0, 0},  {1, 0, 1, "second", 0, 0},      {1, 0, 1, "third", 0, 0},
    {1, 1, 0, "back", 0, 0},   {2, 1, 0, "long", 0, OVERSIZE}, {3, 1, 0, "tagged", VLAN, OVERSIZE},
    {15, 0, 2, "rival", 0, 0}, {15, 1, 2, "rival", 0, 0},      {30, 2, EVERYONE, "all", 0, 0},
};

struct frame {
    uint8_t to[6], from[6], type[2];
    char name[10];
    uint64_t sent;
    uint16_t length;
    uint8_t rest[LONGEST_FRAME];
};

static struct device network;
static uint8_t address[6];
static unsigned node;

static void listen_until(uint64_t time)
{
    static struct frame frame;
    for (long length; (length = receive_frame(&network, &frame, time)) >= 0;)
        printf("got %u %s %lu\n", node, length == frame.length ? frame.name : "damaged",
               (unsigned long)(microseconds() - frame.sent));
}

int main(void)
{
    static const uint8_t header[NETWORK_HEADER];
    static struct frame frames[COUNT_OF(timetable)];
    find(&network, NETWORK, 0);
    start(&network);
    read_address(&network, address);
    printf("address %02x:%02x:%02x:%02x:%02x:%02x\n", address[0], address[1], address[2],
           address[3], address[4], address[5]);
    node = address[5] - 1;

    /* Most of the run's instructions are spent here, while the rivals are in flight. */
    if (node == 2) {
        listen_until(16 * MILLISECOND);
        for (unsigned i = 0; i < 1000000; i++)
            __asm__ volatile("");
    }

    for (unsigned i = 0; i < COUNT_OF(timetable); i++) {
        if (timetable[i].from != node)
            continue;
        struct frame *frame = &frames[i];
        memcpy(frame->from, address, sizeof address);
        memcpy(frame->to, address, sizeof address);
        frame->to[5] = timetable[i].to + 1;
        if (timetable[i].to == EVERYONE)
            memset(frame->to, UINT8_MAX, sizeof address);
        memcpy(frame->name, timetable[i].name, sizeof timetable[i].name);
        frame->type[0] = timetable[i].type >> 8;
        frame->length = LENGTH + timetable[i].extra;
        frame->sent = timetable[i].milliseconds * MILLISECOND;
        listen_until(frame->sent);
        offer(&network, 1, CHAIN(out(header, sizeof header), out(frame, frame->length)));
        notify(&network, 1);
    }
    listen_until(END);
}
