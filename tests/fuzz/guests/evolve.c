/* Runs each of the words in `words.s` at the end of a loop of earlier ones that did not trap. A
 * child runs the loop, so that no word can harm the search. It prints how the children ended.
 *
 * With an argument, for a machine without `fork`, it just runs a loop of the words from that one
 * on.
 */
#include <asm/resource.h>
#include <asm/signal.h>
#include <linux/mman.h>
#include <linux/wait.h>

#include "../../programs/guests/freestanding.h"

#define SLOTS 24
#define TEXT(number) #number
#define LOOP(count, instruction, jump)                                                             \
    __asm__(".text; .balign 4096; loop: .rept " TEXT(count) "; " instruction "; .endr; " jump      \
                                                            "; .balign 4096")

#if defined __mips__
LOOP(SLOTS, "nop", "b loop");
#elif defined __sparc__
LOOP(SLOTS, "nop", "ba loop; nop");
#else
LOOP(SLOTS, ".word 0x13", "j loop");
#endif

enum {
    PAGE = 4096,
    REAL_TIMER = 0,
    BRIEFLY = 1, /* in microseconds, of up to 1,000 instructions each */
    UNTIL_HOT = 300,
    HOT_LOOPS = 2,
    STATUS_WORD = sizeof(long) == 8 ? 6 : 5, /* of a siginfo_t */
};

extern uint32_t loop[SLOTS];
extern const uint32_t words[], words_end[];

static uint64_t data[1 << 10];

static void enter_loop(void)
{
    uint64_t *middle = data + COUNT(data) / 2;
    CALL(getpid); /* so that a word that calls the system does not repeat an earlier call */
    ((void (*)(void *, void *, void *, void *, long, long))loop)(middle, middle, middle + 1, loop,
                                                                 -1, INT32_MIN);
    CALL(exit, 0);
}

static void run_from(const char *digits)
{
    size_t first = 0;
    while (*digits)
        first = 10 * first + *digits++ - '0';
    for (unsigned slot = 0; slot < SLOTS; slot++)
        loop[slot] = words[(first + slot) % (words_end - words)];
    enter_loop();
}

/* Gives the signal or the status with which a child ends after at most MICROSECONDS. A word may
 * jump back into this program, so the child can have no children. */
static int try_loop(long microseconds)
{
    long child = CALL(clone, SIGCHLD);
    if (!child) {
        CALL(prlimit64, 0, RLIMIT_NPROC, ((uint64_t[]){0, 0}));
        CALL(setitimer, REAL_TIMER, ((long[]){0, 0, 0, microseconds}));
        enter_loop();
    }
    int information[32];
    CALL(waitid, P_PID, child, information, WEXITED);
    return information[STATUS_WORD];
}

int main(int count, char **arguments)
{
    uint64_t hash = 0;
    unsigned kept = 0, tried = 0;
    uint32_t nothing = loop[0];
    for (size_t i = 0; i < COUNT(data); i++)
        data[i] = hash = mix(hash, i);
    CALL(mprotect, loop, PAGE, PROT_READ | PROT_WRITE | PROT_EXEC);
    if (count > 1)
        run_from(arguments[1]);
    for (const uint32_t *word = words; word < words_end; word++, tried++) {
        loop[kept % SLOTS] = *word;
        int end = try_loop(BRIEFLY);
        hash = mix(hash, end);
        if (end != SIGALRM) {
            loop[kept % SLOTS] = nothing;
        } else if (++kept % SLOTS == 0) {
            if (kept <= HOT_LOOPS * SLOTS)
                hash = mix(hash, try_loop(UNTIL_HOT));
            for (unsigned slot = 0; slot < SLOTS; slot++)
                loop[slot] = nothing;
        }
    }
    show("tried", tried);
    show("kept", kept);
    show("hash", hash);
    return 0;
}
