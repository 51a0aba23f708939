/* Proves that each word decodes in at most one way. */
#include <inttypes.h>
#include <stdlib.h>

#include "model/isa_parts.h"

/* Guards are compared by trying every value of the bits that they read, up to this many. */
#define MAX_TRIED_BITS 20

/* The operations of guards that all those tries can evaluate in one ISA. */
#define MAX_EFFORT 200000000

enum verdict {
    DISJOINT,
    OVERLAPPING,
    UNDECIDED,
    TOO_LABORIOUS,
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

static int64_t count_operations(const struct value *value)
{
    int64_t count = 1;
    for (size_t i = 0; value && i < value->arguments.count; i++)
        count += count_operations(value->arguments.items[i]);
    return count;
}

/* The fixed bits of A and B agree. *EFFORT is what is left of MAX_EFFORT. */
static enum verdict compare(const struct instruction *a, const struct instruction *b,
                            int64_t *effort, uint64_t *word)
{
    int64_t cost = count_operations(a->guard) + count_operations(b->guard);
    uint64_t free_bits = (bits_read(a->guard) | bits_read(b->guard)) & ~(a->mask | b->mask);
    uint64_t choice = 0;
    for (unsigned tries = 0; tries < 1U << MAX_TRIED_BITS; tries++) {
        if ((*effort -= cost) < 0)
            return TOO_LABORIOUS;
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

static void check_pair(const struct instruction *earlier, const struct instruction *later,
                       int64_t *effort)
{
    const struct isa *isa = later->isa;
    struct diagnostics *diagnostics = isa->component->diagnostics;
    uint64_t word = 0;
    if (*effort < 0 || beats(earlier, later) || beats(later, earlier))
        return;
    enum verdict verdict = compare(earlier, later, effort, &word);
    if (verdict == DISJOINT)
        return;
    const char *name = later->name.text, *other = earlier->name.text;
    unsigned length = earlier->length > later->length ? earlier->length : later->length;
    if (verdict == OVERLAPPING)
        report_error(diagnostics, later->name.at,
                     "'%s' overlaps '%s': the word 0x%0*" PRIx64 " matches both; change the "
                     "encoding, or let it win with `over %s`",
                     name, other, 2 * (int)length,
                     isa->big_endian ? word >> 8 * (isa->longest - length) : word, other);
    else if (verdict == TOO_LABORIOUS)
        report_error(diagnostics, later->name.at,
                     "proving this ISA's guards apart passes %d operations at '%s' and '%s'; put "
                     "fixed bits in the encodings, or let one win with `over`",
                     MAX_EFFORT, name, other);
    else
        report_error(diagnostics, later->name.at,
                     "the guards of '%s' and '%s' read more than %d bits, too many to prove them "
                     "apart; let one win with `over`",
                     name, other, MAX_TRIED_BITS);
    report_note(diagnostics, earlier->name.at, "'%s' is declared here", other);
}

struct contender {
    struct instruction *instruction;
    size_t winners; /* that beat it and are not yet placed */
};

static int compare_places(const void *left, const void *right)
{
    const struct contender *const *a = left, *const *b = right;
    return (*a > *b) - (*a < *b);
}

static void report_cycle(const struct isa *isa, const struct contender *contenders)
{
    const struct instruction *last = NULL;
    for (size_t i = 0; i < isa->instructions.count; i++)
        if (contenders[i].winners && contenders[i].instruction->beats.count)
            last = contenders[i].instruction;
    report_error(isa->component->diagnostics, last ? last->name.at : NOWHERE,
                 "the `over` clauses form a cycle, so no instruction wins");
}

/* Each round places, in the description's order, the instructions that no unplaced one beats. */
static void order_winners_first(struct isa *isa)
{
    struct arena *arena = isa->component->arena;
    size_t count = isa->instructions.count, placed = 0;
    struct contender *contenders = arena_allocate(arena, count * sizeof *contenders);
    struct contender **order = arena_allocate(arena, count * sizeof *order);
    struct table by_symbol = {0};
    for (size_t i = 0; i < count; i++) {
        contenders[i].instruction = isa->instructions.items[i];
        table_set(arena, &by_symbol, contenders[i].instruction->symbol, &contenders[i]);
    }
    FOR_EACH (instruction, isa->instructions)
        FOR_EACH (loser, instruction->beats)
            ((struct contender *)table_get(&by_symbol, loser->symbol))->winners++;
    for (size_t i = 0; i < count; i++)
        if (!contenders[i].winners)
            order[placed++] = &contenders[i];
    for (size_t at = 0, end; at < (end = placed);) {
        for (; at < end; at++) {
            FOR_EACH (loser, order[at]->instruction->beats) {
                struct contender *freed = table_get(&by_symbol, loser->symbol);
                if (!--freed->winners)
                    order[placed++] = freed;
            }
        }
        qsort(order + end, placed - end, sizeof *order, compare_places);
    }
    if (placed < count)
        report_cycle(isa, contenders);
    for (size_t i = 0; placed == count && i < count; i++)
        isa->instructions.items[i] = order[i]->instruction;
}

/* Most pairs differ in their fixed bits, which are kept side by side for speed. */
void overlap_check(struct isa *isa)
{
    struct instruction *const *instructions = isa->instructions.items;
    struct {
        uint64_t mask, match;
    } *fixed = arena_allocate(isa->component->arena, isa->instructions.count * sizeof *fixed);
    int64_t effort = MAX_EFFORT;
    for (size_t later = 0; later < isa->instructions.count && effort >= 0; later++) {
        uint64_t mask = fixed[later].mask = instructions[later]->mask;
        uint64_t match = fixed[later].match = instructions[later]->match;
        if (diagnostics_give_up(isa->component->diagnostics))
            break;
        for (size_t earlier = 0; earlier < later; earlier++)
            if (!((fixed[earlier].match ^ match) & fixed[earlier].mask & mask))
                check_pair(instructions[earlier], instructions[later], &effort);
    }
    order_winners_first(isa);
}
