/* Accesses and instructions that straddle two pages, and code and data whose mapping changes after
 * they have been used. */
#include "tables.h"

#define SECOND (VIRTUAL + PAGE)
#define LAST (PAGE / 4 - 1)
#define LOAD_A0(number) (0x00000513U | (number) << 20) /* li a0, number */

/* The second page's frame comes before the first's. */
static void map_both(word first, word second)
{
    map(VIRTUAL, frames[1], first);
    map(SECOND, frames[0], second);
    __asm__ volatile("fence.i");
}

static void straddling_data(void)
{
    frames[1][LAST] = 0x22221111;
    frames[0][0] = 0x44443333;
    map_both(V | R | W, V | R | W);
    expect_result("a load joins two frames", attempt(SUPERVISOR, LOAD, SECOND - 2, 0), 0x33332222);
    attempt(SUPERVISOR, STORE, SECOND - 1, 0x77665588);
    expect("a store puts its start in the first frame", frames[1][LAST], 0x88221111);
    expect("and its end in the second", frames[0][0], 0x44776655);
    expect("and makes both dirty", *entry_for(VIRTUAL, 0) & *entry_for(SECOND, 0) & D, D);

    map_both(V | R | W, 0);
    expect_fault("a load's fault in the second page names that page",
                 attempt(SUPERVISOR, LOAD, SECOND - 2, 0), LOAD_PAGE, SECOND);
    map_both(V | R | W, V | R);
    expect_fault("a store's does too", attempt(SUPERVISOR, STORE, SECOND - 2, 0), STORE_PAGE,
                 SECOND);
    expect("and nothing is stored", frames[1][LAST], 0x88221111);
    map_both(0, 0);
    expect_fault("with both missing, a load names its own address",
                 attempt(SUPERVISOR, LOAD, SECOND - 2, 0), LOAD_PAGE, SECOND - 2);
    map_both(V | R, V | R | W);
    expect_fault("a store's fault in the first page names its own address",
                 attempt(SUPERVISOR, STORE, SECOND - 2, 0), STORE_PAGE, SECOND - 2);
    expect("and leaves the second alone", frames[0][0], 0x44776655);
}

/* FRAME gets the second half of `li a0, NUMBER`, and an ecall. */
static void put_second_half(volatile unsigned *frame, unsigned number)
{
    frame[0] = LOAD_A0(number) >> 16 | ECALL_WORD << 16;
    frame[1] = 0;
    __asm__ volatile("fence.i");
}

static void straddling_code(void)
{
    frames[1][LAST] = 0x0001 | LOAD_A0(0) << 16; /* c.nop, and the first half */
    put_second_half(frames[0], 5);
    put_second_half(frames[2], 6);
    map_both(V | X, V | X);
    expect_result("an instruction joins two frames", attempt(SUPERVISOR, JUMP, SECOND - 4, 0), 5);
    map(SECOND, frames[2], V | X);
    expect_result("its second half follows a new mapping", attempt(SUPERVISOR, JUMP, SECOND - 4, 0),
                  6);
    put_second_half(frames[2], 7);
    expect_result("and a store", attempt(SUPERVISOR, JUMP, SECOND - 4, 0), 7);
    map_both(V | X, V | R);
    expect_fault("a fetch's fault in the second page names that page",
                 attempt(SUPERVISOR, JUMP, SECOND - 4, 0), FETCH_PAGE, SECOND);
    expect("with mepc at the instruction's start", trap.epc, SECOND - 2);

    frames[1][LAST] = 0x90020001; /* c.nop, c.ebreak */
    map_both(V | X, 0);
    expect("a short instruction at the end needs no second page",
           attempt(SUPERVISOR, JUMP, SECOND - 4, 0), BREAKPOINT);
    frames[1][LAST] = LOAD_A0(8);
    frames[0][0] = ECALL_WORD;
    map_both(V | X, 0);
    expect_fault("code faults where it runs off its page", attempt(SUPERVISOR, JUMP, SECOND - 4, 0),
                 FETCH_PAGE, SECOND);
    expect("after the instruction before has run", trap.a0, 8);
    map(SECOND, frames[0], V | X);
    expect("and goes on once the page is there", attempt(SUPERVISOR, JUMP, SECOND - 4, 0), NO_TRAP);
}

static void put_code(volatile unsigned *frame, unsigned number)
{
    frame[0] = LOAD_A0(number);
    frame[1] = ECALL_WORD;
    __asm__ volatile("fence.i");
}

static void changed_tables(void)
{
    word load = LOAD, jump = JUMP;
    put_code(frames[0], 1);
    put_code(frames[2], 2);
    map(VIRTUAL, frames[0], V | RWX);
    expect_result("a load finds its frame", attempt(SUPERVISOR, load, VIRTUAL, 0), LOAD_A0(1));
    expect_result("a fetch finds its frame", attempt(SUPERVISOR, jump, VIRTUAL, 0), 1);
    map(VIRTUAL, frames[2], V | RWX);
    expect_result("a load follows a new entry", attempt(SUPERVISOR, load, VIRTUAL, 0), LOAD_A0(2));
    expect_result("a fetch follows a new entry", attempt(SUPERVISOR, jump, VIRTUAL, 0), 2);
    expect_result("the supervisor can change an entry between two loads",
                  attempt(SUPERVISOR,
                          CODE("lw a2, (a0); lw a3, (a1); addi a3, a3, -2048; sw a3, (a1);"
                               "sfence.vma a0; lw a0, (a0)"),
                          VIRTUAL, (word)entry_for(VIRTUAL, 0)),
                  LOAD_A0(1));

    word pointer = *entry_for(VIRTUAL, 1);
    map(SECOND, frames[0], V | R);
    attempt(SUPERVISOR, load, SECOND, 0);
    set_entry(VIRTUAL, 1, 0);
    expect("removing a table removes all its pages", attempt(SUPERVISOR, load, SECOND, 0),
           LOAD_PAGE);
    set_entry(VIRTUAL, 1, pointer);

    /* j SECOND */
    frames[1][0] = 0x0000106f;
    map_both(V | X, V | X);
    for (int i = 0; i < 3; i++)
        attempt(SUPERVISOR, jump, VIRTUAL, 0);
    map(SECOND, frames[2], V | X);
    expect_result("a direct jump follows a new entry", attempt(SUPERVISOR, jump, VIRTUAL, 0), 2);

    frames[1][0] = 0x0005a023; /* sw zero, (a1) */
    frames[1][1] = 0x12000073; /* sfence.vma */
    frames[1][2] = ECALL_WORD;
    map_both(V | X, 0);
    expect("code can unmap itself", attempt(SUPERVISOR, jump, VIRTUAL, (word)entry_for(VIRTUAL, 0)),
           FETCH_PAGE);
}

static void aliases(void)
{
    word patch = CODE("sw a1, (a0); fence.i; li a1, 4096; sub a0, a0, a1; jr a0");
    put_code(frames[0], 1);
    map(VIRTUAL, frames[0], V | X);
    map(SECOND, frames[0], V | R | W);
    expect_result("code can be written through an alias",
                  attempt(SUPERVISOR, patch, SECOND, LOAD_A0(3)), 3);
    expect_result("also after it has run", attempt(SUPERVISOR, patch, SECOND, LOAD_A0(4)), 4);

    frames[0][0] = 0x00b62423; /* sw a1, 8(a2) */
    frames[0][1] = 0x0000100f; /* fence.i */
    frames[0][2] = LOAD_A0(1);
    frames[0][3] = ECALL_WORD;
    __asm__ volatile("fence.i");
    expect_result(
        "code can change its own next instructions through an alias",
        attempt(SUPERVISOR, CODE("li a2, 4096; add a2, a2, a0; jr a0"), VIRTUAL, LOAD_A0(9)), 9);
}

/* Zalrsc: an sc fails unless it is to the bytes that were reserved, whatever their address was. */
static void moved_reservations(void)
{
    word doubled = MEMORY + (64 << 20), space = BIT(XLEN == 64 ? 44 : 22);
    map(VIRTUAL, frames[2], V | R | W);
    expect_result("an sc fails where a new entry gives its address another frame",
                  attempt(SUPERVISOR,
                          CODE("lr.w a2, (a0); lw a3, (a1); addi a3, a3, -2048; sw a3, (a1);"
                               "sfence.vma a0; sc.w a0, a2, (a0)"),
                          VIRTUAL, (word)entry_for(VIRTUAL, 0)),
                  1);
    word other = new_table();
    map(VIRTUAL, frames[2], V | R | W);
    expect_result("an sc fails where a new satp does",
                  attempt(SUPERVISOR, CODE("lr.w a2, (a0); csrw satp, a1; sc.w a0, a2, (a0)"),
                          VIRTUAL, other | space),
                  1);
    WRITE(satp, other);
    map(doubled, frames[0], V | R | W);
    expect_result("an sc fails where MPRV does",
                  attempt(MACHINE,
                          CODE("lr.w a2, (a0); csrs mstatus, a1; sc.w a0, a2, (a0);"
                               "csrc mstatus, a1"),
                          doubled, MPRV | MPP(SUPERVISOR)),
                  1);
    expect_result("an sc succeeds where its page stays",
                  attempt(SUPERVISOR, CODE("lr.w a2, (a0); sc.w a0, a2, (a0)"), doubled, 0), 0);
}

static void changed_satp(void)
{
    word first = READ(satp), load = CODE("lw a2, (a0); csrw satp, a1; sfence.vma; lw a0, (a0)");
    put_code(frames[0], 1);
    put_code(frames[2], 2);
    map(VIRTUAL, frames[0], V | RWX);
    attempt(SUPERVISOR, JUMP, VIRTUAL, 0);
    word second = new_table();
    map(VIRTUAL, frames[2], V | RWX);
    expect_result("a load follows a new satp", attempt(SUPERVISOR, load, VIRTUAL, second),
                  LOAD_A0(2));
    expect_result("a fetch follows a new satp", attempt(SUPERVISOR, JUMP, VIRTUAL, 0), 2);
    WRITE(satp, first);
    __asm__ volatile("sfence.vma");
    expect_result("and the old one again", attempt(SUPERVISOR, JUMP, VIRTUAL, 0), 1);
    expect("without a scheme, addresses are physical", attempt(SUPERVISOR, load, VIRTUAL, 0),
           LOAD_ACCESS);
}

static void cases(void)
{
    straddling_data();
    straddling_code();
    changed_tables();
    aliases();
    moved_reservations();
    changed_satp();
}

void test(void)
{
    in_each_scheme(cases);
}
