/* Proves that each word decodes in at most one way. */
#include <inttypes.h>

#include "model/isa_parts.h"

/* Guards are compared by trying every value of the bits that they read, up to this many. */
#define MAX_TRIED_BITS 20

enum verdict {
    DISJOINT,
    OVERLAPPING,
    UNDECIDED,
};

static uint64_t bits_read(const struct value *value)
{
    uint64_t bits = 0;
    if (!value)
        return 0;
    if (value->kind == VALUE_OPERAND)
        FOR_EACH (placement, value->field->placements)
            bits |= sl_ones(placement.width) << placement.position;
    FOR_EACH (argument, value->arguments)
        bits |= bits_read(argument);
    return bits;
}

static enum verdict compare(const struct instruction *a, const struct instruction *b,
                            uint64_t *word)
{
    if ((a->match ^ b->match) & a->mask & b->mask)
        return DISJOINT;
    uint64_t free_bits = (bits_read(a->guard) | bits_read(b->guard)) & ~(a->mask | b->mask);
    uint64_t choice = 0;
    for (unsigned tries = 0; tries < 1U << MAX_TRIED_BITS; tries++) {
        *word = a->match | b->match | choice;
        if (instruction_matches(a, *word) && instruction_matches(b, *word))
            return OVERLAPPING;
        choice = (choice - free_bits) & free_bits;
        if (choice == 0)
            return DISJOINT;
    }
    return UNDECIDED;
}

static bool beats(const struct instruction *winner, const struct instruction *loser)
{
    FOR_EACH (beaten, winner->beats)
        if (beaten == loser)
            return true;
    return false;
}

static void check_pair(const struct instruction *earlier, const struct instruction *later)
{
    const struct isa *isa = later->isa;
    struct diagnostics *diagnostics = isa->component->diagnostics;
    uint64_t word;
    enum verdict verdict = compare(earlier, later, &word);
    if (verdict == DISJOINT || beats(earlier, later) || beats(later, earlier))
        return;
    const char *name = later->name.text, *other = earlier->name.text;
    unsigned length = earlier->length > later->length ? earlier->length : later->length;
    if (verdict == OVERLAPPING)
        report_error(diagnostics, later->name.at,
                     "'%s' overlaps '%s': the word 0x%0*" PRIx64 " matches both; change the "
                     "encoding, or let it win with `over %s`",
                     name, other, 2 * (int)length,
                     isa->big_endian ? word >> 8 * (isa->longest - length) : word, other);
    else
        report_error(diagnostics, later->name.at,
                     "the guards of '%s' and '%s' read more than %d bits, too many to prove them "
                     "apart; let one win with `over`",
                     name, other, MAX_TRIED_BITS);
    report_note(diagnostics, earlier->name.at, "'%s' is declared here", other);
}

/* Each round places the instructions that no unplaced one beats. */
static void order_winners_first(struct isa *isa)
{
    struct arena *arena = isa->component->arena;
    instruction_list waiting = isa->instructions, ordered = {0};
    while (waiting.count) {
        struct table beaten = {0};
        FOR_EACH (instruction, waiting)
            FOR_EACH (loser, instruction->beats)
                table_set(arena, &beaten, loser->symbol, loser);
        instruction_list still = {0};
        FOR_EACH (instruction, waiting) {
            instruction_list *list = table_get(&beaten, instruction->symbol) ? &still : &ordered;
            PUSH(arena, *list, instruction);
        }
        if (still.count == waiting.count) {
            const struct instruction *last = NULL;
            FOR_EACH (instruction, still)
                last = instruction->beats.count ? instruction : last;
            report_error(isa->component->diagnostics, last ? last->name.at : NOWHERE,
                         "the `over` clauses form a cycle, so no instruction wins");
            return;
        }
        waiting = still;
    }
    isa->instructions = ordered;
}

void overlap_check(struct isa *isa)
{
    for (size_t later = 0; later < isa->instructions.count; later++)
        for (size_t earlier = 0; earlier < later; earlier++)
            check_pair(isa->instructions.items[earlier], isa->instructions.items[later]);
    order_winners_first(isa);
}
