/* Atomic operations under contention, and what else threads see of each other's memory. */
#include "system.h"

#include <setjmp.h>

#define ROUNDS 10001

/* The narrow counters share a word. */
struct counters {
    _Atomic uint8_t bytes[2];
    _Atomic uint16_t half;
    _Atomic uint32_t word;
    _Atomic unsigned long widest;
};

#define WIDE_STEP (~0UL / 0xffff)
#define ADD_BY_EXCHANGE(counter, step)                                                             \
    for (__auto_type seen = atomic_load(counter);                                                  \
         !atomic_compare_exchange_weak(counter, &seen, seen + (step));)                            \
    continue

static struct counters *counters;
static pthread_barrier_t barrier;
static struct channel up, down;

static void *count(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        counters->bytes[0] += 1;
        counters->bytes[1] -= 1;
        counters->half += 3;
        counters->word += 5;
        counters->widest += WIDE_STEP;
        ADD_BY_EXCHANGE(&counters->bytes[0], 1);
        ADD_BY_EXCHANGE(&counters->half, 3);
        ADD_BY_EXCHANGE(&counters->word, 5);
        ADD_BY_EXCHANGE(&counters->widest, WIDE_STEP);
    }
    return unused;
}

static void check_counters(unsigned long rounds)
{
    EQUAL(counters->bytes[0], (uint8_t)(2 * rounds));
    EQUAL(counters->bytes[1], (uint8_t)-rounds);
    EQUAL(counters->half, (uint16_t)(6 * rounds));
    EQUAL(counters->word, 10 * rounds);
    EQUAL(counters->widest, 2 * rounds * WIDE_STEP);
}

static void between_threads(void)
{
    counters = map(PAGE, MAP_PRIVATE);
    run_team(count);
    check_counters(TEAM * ROUNDS);
}

/* Each process reaches the counters at an address of its own. */
static void between_processes(void)
{
    pid_t children[TEAM];
    int file = make_file("counters", "");
    OK(ftruncate(file, PAGE));
    for (int i = 0; i < TEAM; i++) {
        counters = mmap(NULL, PAGE, READ_WRITE, MAP_SHARED, file, 0);
        children[i] = split();
        if (children[i] == 0)
            _exit(count(NULL) != NULL);
    }
    for (int i = 0; i < TEAM; i++)
        EXITS(children[i], 0);
    check_counters(TEAM * ROUNDS);
}

/* The top of the stack is a node's number in the low byte, under a count of changes. */
enum {
    NODES = TEAM + 2,
    NODE_MASK = 0xff
};
static atomic_uint top, below[NODES + 1];
static int uses[NODES + 1];

static void push(unsigned node)
{
    unsigned seen = top;
    do
        below[node] = seen & NODE_MASK;
    while (!atomic_compare_exchange_weak(&top, &seen, (seen | NODE_MASK) + 1 + node));
}

static unsigned pop(void)
{
    unsigned seen = top;
    while (!atomic_compare_exchange_weak(&top, &seen,
                                         (seen | NODE_MASK) + 1 + below[seen & NODE_MASK]))
        continue;
    return seen & NODE_MASK;
}

static void *churn(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        unsigned node = pop();
        uses[node]++;
        push(node);
    }
    return unused;
}

static void stack(void)
{
    int used = 0, nodes = 0;
    for (int node = 1; node <= NODES; node++)
        push(node);
    run_team(churn);
    for (unsigned node; (node = pop()); nodes++)
        used += uses[node];
    EQUAL(nodes, NODES);
    EQUAL(used, TEAM * ROUNDS);
}

/* A plain store must break the others' reservations, or their next write undoes it. */
static void *store_or_rewrite(void *index)
{
    static volatile unsigned word;
    pthread_barrier_wait(&barrier);
    for (unsigned i = 1; i <= 5 * ROUNDS; i++) {
        if (index) {
            unsigned seen = word;
            __sync_bool_compare_and_swap(&word, seen, seen);
        } else {
            EQUAL(word, i - 1);
            word = i;
        }
    }
    return NULL;
}

static void plain_stores(void)
{
    OK(pthread_barrier_init(&barrier, NULL, TEAM));
    run_team(store_or_rewrite);
}

static void *code;

static void write_code(uint32_t result)
{
#if defined __riscv
    uint32_t words[] = {0x00000513 | result << 20, 0x00008067}; /* li a0, result; ret */
#elif defined __mips__
    uint32_t words[] = {0x03e00008, 0x24020000 | result}; /* jr ra; li v0, result */
#elif defined __aarch64__
    uint32_t words[] = {0x52800000 | result << 5, 0xd65f03c0}; /* mov w0, result; ret */
#else
    uint32_t words[] = {0xb8 | result << 8, 0xc300}; /* mov eax, result; ret */
#endif
    memcpy(code, words, sizeof words);
    __builtin___clear_cache(code, (char *)code + sizeof words);
}

static void *write_or_run(void *index)
{
    for (int version = 1; version <= 2 * TEAM; version++) {
        if (version % TEAM == (long)index)
            write_code(version);
        pthread_barrier_wait(&barrier);
        for (int i = 0; i < 5000; i++)
            EQUAL(((int (*)(void))code)(), version);
        pthread_barrier_wait(&barrier);
    }
    return NULL;
}

static void modified_code(void)
{
    code = map(PAGE, MAP_PRIVATE);
    OK(mprotect(code, PAGE, READ_WRITE | PROT_EXEC));
    OK(pthread_barrier_init(&barrier, NULL, TEAM));
    run_team(write_or_run);
}

static volatile int *page;
static sigjmp_buf escape;

static void leave(int signal, siginfo_t *info, void *context)
{
    note(signal, info, context);
    siglongjmp(escape, 1);
}

/* Makes no system call between its accesses, so only the other thread's call can stop them. */
static void *access_until_fault(void *writing)
{
    if (sigsetjmp(escape, true))
        return noted.info.si_addr;
    page[0] = 1;
    post(up);
    for (;;)
        if (writing)
            page[0] = 1;
        else
            (void)page[0];
}

static void *read_twice(void *unused)
{
    EQUAL(page[0], 9);
    post(up);
    await(down);
    EQUAL(page[0], 0);
    return unused;
}

static void changed_mappings(void)
{
    up = make_channel(0), down = make_channel(0);
    handle(SIGSEGV, leave, 0);
    for (long writing = 0; writing < 2; writing++) {
        page = map(PAGE, MAP_PRIVATE);
        pthread_t thread = start(access_until_fault, (void *)writing);
        await(up);
        compute();
        OK(writing ? mprotect((void *)page, PAGE, PROT_READ) : munmap((void *)page, PAGE));
        EQUAL(join(thread), page);
    }
    page = map(PAGE, MAP_PRIVATE);
    page[0] = 9;
    pthread_t thread = start(read_twice, NULL);
    await(up);
    EQUAL(mmap((void *)page, PAGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0),
          page);
    post(down);
    join(thread);
}

#if defined __riscv || defined __mips__
/* Linux drops a reservation on its way back from the kernel. Here the reserved word is gone too. */
static void replaced_page(void)
{
    int *word = map(sizeof *word, MAP_PRIVATE), value = 1;
    *word = value;
#ifdef __riscv
    __asm__ volatile("lr.w %0, %1" : "=r"(value) : "A"(*word) : "memory");
#else
    __asm__ volatile("ll %0, %1" : "=r"(value) : "ZC"(*word) : "memory");
#endif
    CHECK(mmap(word, sizeof *word, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) ==
          word);
#ifdef __riscv
    __asm__ volatile("sc.w %0, %0, %1" : "+r"(value), "+A"(*word) : : "memory");
#else
    __asm__ volatile("sc %0, %1" : "+r"(value), "+ZC"(*word) : : "memory");
#endif
    EQUAL(*word, 0);
}
#endif

static const struct test_case cases[] = {
    {between_threads, WITH_PEER, "contended counters of each width lose nothing among threads"},
    {between_processes, ALONE, "contended counters of each width lose nothing among processes"},
    {stack, WITH_PEER, "a lock-free stack keeps its nodes"},
    {plain_stores, WITH_PEER, "compare-and-exchange never undoes another thread's plain store"},
    {modified_code, WITH_PEER, "code that one thread rewrites is what the others run"},
    {changed_mappings, WITH_PEER, "munmap, mprotect and mmap take effect in other threads"},
#if defined __riscv || defined __mips__
    {replaced_page, WITH_PEER, "a store-conditional fails after a call has replaced its page"},
#endif
};

MAIN(cases)
