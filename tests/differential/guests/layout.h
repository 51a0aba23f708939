/* What the maker of cases and the guest that runs them agree on.
 *
 * A case is a line: NAME BYTES PC TARGET SEED, then pairs of SLOT VALUE, all but the name in hex.
 * A slot is a register, counted through the ISA's files in the order of their declarations. TARGET
 * is where the instruction may jump to, or 0. */
#ifndef SIMLOOM_TESTS_LAYOUT_H
#define SIMLOOM_TESTS_LAYOUT_H

#define CODE_START 0x20000000
#define CODE_BYTES 0x800000
#define MAX_STUB_BYTES 16
#define MAX_SLOTS 68

/* The last slots are random. The runner's assembly puts them in state that is no register file. */
#define FIRST_EXTRA_SLOT 64

/* Loads and stores go to a window that lies across the end of a page. */
#define DATA_START 0x30000000
#define DATA_BYTES 0x2000
#define WINDOW_BYTES 64
#define WINDOW_START (DATA_START + DATA_BYTES / 2 - WINDOW_BYTES / 2)

#endif
