/* Reserves a word, and prints whether a store-conditional to it fails: first with nothing in
 * between, and then after the entropy device has written the word. */
#include "driver.h"

static struct device device;
static uint32_t word;

/* Writes 0 to PLACE while it holds the reservation. */
static unsigned fails_after_store(volatile uint32_t *place)
{
    unsigned failed;
    __asm__ volatile("lr.w zero, (%1); sw zero, (%2); sc.w %0, zero, (%1)"
                     : "=r"(failed)
                     : "r"(&word), "r"(place)
                     : "memory");
    return failed;
}

int main(void)
{
    find(&device, ENTROPY, 0);
    start(&device);
    unsigned idle = fails_after_store(&device.registers[QUEUE_NOTIFY]);
    offer(&device, 0, CHAIN(in(&word, sizeof word)));
    unsigned written = fails_after_store(&device.registers[QUEUE_NOTIFY]);
    printf("%u %u %ld\n", idle, written, collect(&device, 0));
}
