/* What the parts of the assembler share.
 *
 * The assembler reads the whole source again and again, with the symbols of the pass before, until
 * none moves. Only the pass after that reports errors and keeps bytes. */
#ifndef SIMLOOM_ASSEMBLER_STATE_H
#define SIMLOOM_ASSEMBLER_STATE_H

#include "assembler/assembler.h"
#include "assembler/encode.h"
#include "assembler/scanner.h"

struct assembler {
    struct arena *arena;
    struct diagnostics *diagnostics;
    const struct dialect *dialect;
    const struct source *source;
    struct lines lines;
    struct program *program;

    unsigned pass;
    bool final;
    enum section_kind section, previous_section;
    struct table by_name, tallies;
    VECTOR(struct symbol *) symbols;
    VECTOR(struct symbol *) fresh_labels; /* those with no byte after them yet */
    bool after_jump;                      /* the next bytes are in a delay slot */

    struct miss miss;
    struct location unknown; /* the first name without a value, since this was cleared */
};

/* ---- assembler.c */

struct location assembler_place(const struct assembler *assembler, const char *start,
                                const char *end);
struct location assembler_token(const struct assembler *assembler, const char *at);

/* Records that WHAT should stand at AT, and gives false. */
bool assembler_expected(struct assembler *assembler, const char *at, const char *what);

uint64_t assembler_address(const struct assembler *assembler);

/* Adds COUNT bytes to the section: those of BYTES, or FILL if that is NULL. */
bool assembler_emit(struct assembler *assembler, struct location at, const void *bytes,
                    uint64_t count, uint8_t fill);

/* ---- symbols.c */

struct symbol *symbol_named(struct assembler *assembler, const char *name);

/* The latest or the next of the labels that are called NUMBER. */
struct symbol *symbol_numbered(struct assembler *assembler, const char *number, bool next);

bool symbol_define_label(struct assembler *assembler, const char *start, const char *end);

/* Reads the expression at *AT as the value of the name from START to END. */
bool symbol_define_constant(struct assembler *assembler, const char *start, const char *end,
                            const char **at);

/* In the final pass, records a miss and gives false if a name had no value. */
bool symbols_were_known(struct assembler *assembler);

/* ---- expression.c, instruction.c and directive.c. On a miss they record it and give false. */

bool expression_read(struct assembler *assembler, const char **at, struct written *result);

bool instruction_assemble(struct assembler *assembler, const char *at);

/* Whether AT is an instruction with all its operands. */
bool instruction_is_at(struct assembler *assembler, const char *at);

bool directive_perform(struct assembler *assembler, const char *at);
bool directive_exists(const char *name);

#endif
