/* Prints "ok NAME" or "not ok NAME" for each fact about the devices. With SHARED, only those that
 * qemu-system shares. */
#include "board.h"

#define MSIP WORD(CLINT)
#define MTIMECMP (CLINT + 0x4000)
#define MTIME (CLINT + 0xbff8)
#define PRIORITY(source) WORD(PLIC + 4 * (source))
#define PENDING WORD(PLIC + 0x1000)
#define ENABLE(context) WORD(PLIC + 0x2000 + 0x80 * (context))
#define THRESHOLD(context) WORD(PLIC + 0x200000 + 0x1000 * (context))
#define CLAIM(context) WORD(PLIC + 0x200004 + 0x1000 * (context))

enum {
    SOFTWARE = 1 << 3,
    TIMER = 1 << 7,
    SUPERVISOR = 1 << 9,
    EXTERNAL = 1 << 11
};
enum {
    UART_SOURCE = 10,
    RTC_SOURCE = 11
};
enum {
    LOAD_FAULT = 5,
    STORE_FAULT = 7
};

/* Printing uses the UART, so it waits until the end. */
static struct {
    const char *name;
    uint32_t got, expected;
} facts[100];
static unsigned count;

static void is(const char *name, uint32_t got, uint32_t expected)
{
    facts[count].name = name;
    facts[count].got = got;
    facts[count++].expected = expected;
}

static unsigned long lines(unsigned long mask)
{
    unsigned long pending;
    asm volatile("csrr %0, mip" : "=r"(pending));
    return pending & mask;
}

static void sleep_until(unsigned long line)
{
    asm volatile("csrw mie, %0" : : "r"(line));
    while (!lines(line))
        asm volatile("wfi");
    asm volatile("csrw mie, zero");
}

static void test_uart(void)
{
    is("an idle UART has sent all and received nothing", BYTE(UART + LSR), 0x60);
    is("it has no interrupt", BYTE(UART + IIR), 0x01);
    BYTE(UART + FCR) = 0x07;
    is("IIR shows the FIFOs", BYTE(UART + IIR), 0xc1);
    BYTE(UART + SCR) = 0xa5;
    is("the scratch register keeps a byte", BYTE(UART + SCR), 0xa5);

    BYTE(UART + LCR) = 0x83;
    BYTE(UART + 0) = 0x02;
    BYTE(UART + 1) = 0x01;
    is("DLAB shows the divisor", BYTE(UART + 1) << 8 | BYTE(UART + 0), 0x102);
    BYTE(UART + LCR) = 0x03;
    is("the divisor is not IER", BYTE(UART + IER), 0);

    BYTE(UART + IER) = 0xf2;
    is("IER has four bits", BYTE(UART + IER), 0x02);
    is("enabling the transmitter's interrupt raises it", BYTE(UART + IIR), 0xc2);
    is("reading IIR clears it", BYTE(UART + IIR), 0xc1);

    BYTE(UART + MCR) = 0x1a;
    is("in loopback RTS and OUT2 are CTS and DCD", BYTE(UART + MSR) & 0xf0, 0x90);
    BYTE(UART + IER) = 0x03;
    BYTE(UART + THR) = 'a';
    BYTE(UART + THR) = 'b';
    is("received data comes before the transmitter", BYTE(UART + IIR), 0xc4);
    is("looped bytes keep their order", BYTE(UART + RBR), 'a');
    BYTE(UART + FCR) = 0x03;
    is("a FIFO reset drops the rest", BYTE(UART + LSR) & 1, 0);
    BYTE(UART + IER) = 0;
    BYTE(UART + MCR) = 0;
}

static void set_compare(uint32_t high, uint32_t low)
{
    WORD(MTIMECMP + 4) = -1;
    WORD(MTIMECMP) = low;
    WORD(MTIMECMP + 4) = high;
}

static void test_clint(void)
{
    MSIP = -1;
    is("msip has one bit", MSIP, 1);
    is("it is the software line", lines(SOFTWARE), SOFTWARE);
    MSIP = 0;
    is("which falls with it", lines(SOFTWARE), 0);

    set_compare(1, 2);
    is("mtimecmp has two halves", WORD(MTIMECMP + 4) << 4 | WORD(MTIMECMP), 0x12);
    is("the timer line is low before its time", lines(TIMER), 0);
    uint32_t due = WORD(MTIME) + 20000;
    set_compare(0, due);
    sleep_until(TIMER);
    uint32_t late = WORD(MTIME) - due;
    is("it wakes a core no earlier than mtimecmp", late < 1u << 31, 1);
#ifndef SHARED
    is("and within a microsecond", late < 10, 1);
#endif
    set_compare(5, 0);
    is("a later mtimecmp lowers it", lines(TIMER), 0);
    WORD(MTIME + 4) = 6;
    is("mtime can be written", WORD(MTIME + 4), 6);
    is("which raises it", lines(TIMER), TIMER);
    unsigned long time;
#if __riscv_xlen == 64
    asm volatile("rdtime %0; srli %0, %0, 32" : "=r"(time));
#else
    asm volatile("rdtimeh %0" : "=r"(time));
#endif
    is("the time register follows mtime", time, 6);
#ifndef SHARED
    set_compare(-1, -400);
    WORD(MTIME) = -5;
    WORD(MTIME + 4) = -1;
    is("the line is high just before mtime wraps around", lines(TIMER), TIMER);
    while (WORD(MTIME + 4))
        continue;
    for (volatile int i = 0; i < 4; i++)
        continue;
    is("and falls when it has", lines(TIMER), 0);
#endif
    set_compare(-1, -1);
}

static void ring(void)
{
    WORD(RTC + 0x10) = 1;
    WORD(RTC + 0x0c) = 0;
    WORD(RTC + 0x08) = 0;
}

static void test_plic(void)
{
    PRIORITY(0) = 1;
    PRIORITY(UART_SOURCE) = 1;
    PRIORITY(RTC_SOURCE) = 2;
    is("source 0 has no priority", PRIORITY(0), 0);
    is("nothing pending is claimed as 0", CLAIM(0), 0);

    /* The UART has had an interrupt, which a gateway may still hold. */
    ENABLE(0) = 1 << UART_SOURCE;
    CLAIM(0) = CLAIM(0);
    ENABLE(0) = 0;

    BYTE(UART + IER) = 0x02;
    ring();
    is("sources are pending while disabled", PENDING, 1 << UART_SOURCE | 1 << RTC_SOURCE);
    is("but raise no line", lines(EXTERNAL | SUPERVISOR), 0);
    ENABLE(1) = 1 << UART_SOURCE;
    THRESHOLD(1) = 0;
    is("context 1 is the supervisor's line", lines(EXTERNAL | SUPERVISOR), SUPERVISOR);
    ENABLE(1) = 0;
    ENABLE(0) = 1 << UART_SOURCE | 1 << RTC_SOURCE;
    THRESHOLD(0) = 2;
    is("a priority at the threshold is masked", lines(EXTERNAL | SUPERVISOR), 0);
    THRESHOLD(0) = 1;
    is("one above it is not", lines(EXTERNAL | SUPERVISOR), EXTERNAL);
    THRESHOLD(0) = 0;
    is("the higher priority is claimed first", CLAIM(0), RTC_SOURCE);
    is("then the lower", CLAIM(0), UART_SOURCE);
    is("claimed sources raise no line", lines(EXTERNAL), 0);
#ifndef SHARED
    ENABLE(0) = 1 << UART_SOURCE;
    CLAIM(0) = RTC_SOURCE;
    is("completing a disabled source is ignored", PENDING, 0);
    ENABLE(0) = 1 << UART_SOURCE | 1 << RTC_SOURCE;
    CLAIM(0) = RTC_SOURCE;
    CLAIM(0) = UART_SOURCE;
    is("a level that is still high is pending again", PENDING, 1 << UART_SOURCE | 1 << RTC_SOURCE);
    PRIORITY(RTC_SOURCE) = 1;
    THRESHOLD(0) = 7;
    is("equals are claimed by number, whatever the threshold", CLAIM(0), UART_SOURCE);
    WORD(RTC + 0x1c) = 1;
    is("a request outlasts its level", CLAIM(0), RTC_SOURCE);
    THRESHOLD(0) = 0;
#endif
    BYTE(UART + IER) = 0;
    WORD(RTC + 0x1c) = 1;
    CLAIM(0) = RTC_SOURCE;
    CLAIM(0) = UART_SOURCE;
    is("served devices leave nothing pending", PENDING, 0);
}

static uint64_t date(void)
{
    uint32_t low = WORD(RTC);
    return (uint64_t)WORD(RTC + 4) << 32 | low;
}

static void test_rtc(void)
{
#ifndef SHARED
    is("the date is the first second of 2030", date() - 1893456000000000000 < 1000000000, 1);
    uint32_t ticks = WORD(MTIME);
#endif
    uint64_t due = date() + 200000000;
    WORD(RTC + 0x0c) = due >> 32;
    WORD(RTC + 0x08) = due;
    is("an alarm is running once it is set", WORD(RTC + 0x18), 1);
    sleep_until(EXTERNAL);
    is("it rings no earlier than its time", date() >= due, 1);
    is("on interrupt 11", CLAIM(0), RTC_SOURCE);
    is("and is then over", WORD(RTC + 0x18), 0);
#ifndef SHARED
    is("mtime counts 2,000,000 in those 0.2 s", (WORD(MTIME) - ticks + 500) / 1000, 2000);
#endif
    WORD(RTC + 4) = 0x1234;
    WORD(RTC) = 0;
    is("the date can be set", date() >> 32, 0x1234);
}

#define FAULT(instruction, address)                                                                \
    ({                                                                                             \
        trap_cause = 0;                                                                            \
        asm volatile(".option push; .option norvc; " instruction " t0, (%0); .option pop"          \
                     :                                                                             \
                     : "r"((uintptr_t)(address))                                                   \
                     : "t0", "memory");                                                            \
        trap_cause;                                                                                \
    })

static void test_bus(void)
{
    is("a load from nowhere is an access fault", FAULT("lw", 0x200000), LOAD_FAULT);
    is("with its address", trap_value, 0x200000);
    is("so is a store", FAULT("sw", 0x200000), STORE_FAULT);
    is("the last word of memory is there", FAULT("lw", 0x9ffffffc), 0);
    is("the next is not", FAULT("lw", 0xa0000000), LOAD_FAULT);
    is("the UART has eight registers", FAULT("lb", UART + 8), LOAD_FAULT);
    is("the PLIC takes no bytes", FAULT("sb", PLIC + 4), STORE_FAULT);
    is("nor does the CLINT", FAULT("lb", MTIME), LOAD_FAULT);
    is("nor does the clock", FAULT("lb", RTC), LOAD_FAULT);
#ifndef SHARED
    MSIP = 0;
    WORD(CLINT + 4 * 64) = WORD(MTIMECMP + 8 * 64) = ENABLE(300) = CLAIM(1000) = PRIORITY(96) = -1;
    is("registers of absent cores and sources hold nothing",
       MSIP | WORD(CLINT + 4 * 64) | WORD(MTIMECMP + 8 * 64) | ENABLE(300) | PRIORITY(96), 0);
#endif
}

int main(void)
{
    test_uart();
    test_clint();
    test_plic();
    test_rtc();
    test_bus();
    for (unsigned i = 0; i < count; i++) {
        print(facts[i].got == facts[i].expected ? "ok " : "not ok ");
        print(facts[i].name);
        if (facts[i].got != facts[i].expected) {
            print(": got 0x");
            print_hex(facts[i].got);
        }
        put('\n');
    }
    return 0;
}
