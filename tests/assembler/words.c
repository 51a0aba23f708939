/* Prints seeded words for every form of every instruction of a shipped ISA, whose ignored bits are
 * zero. A line has the mnemonic, the bytes, and the assembly with relative targets as `.+N`.
 *
 * usage: words DESCRIPTIONS ISA COUNT */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "assembler/disassemble.h"

#define MAX_TRIES 100000

/* SplitMix64 */
static uint64_t draw(uint64_t *seed)
{
    uint64_t value = *seed += 0x9e3779b97f4a7c15;
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return value ^ value >> 31;
}

/* Half of all operands are at an end of their range, with a sign or without. */
static uint64_t draw_word(const struct instruction *instruction, uint64_t *seed)
{
    uint64_t word = instruction->match;
    FOR_EACH (field, instruction->fields) {
        uint64_t sign = UINT64_C(1) << (field->operand->width - 1);
        const uint64_t ends[] = {0, UINT64_MAX, sign, sign - 1};
        uint64_t choice = draw(seed) % (2 * COUNT_OF(ends));
        uint64_t value = choice < COUNT_OF(ends) ? ends[choice] : draw(seed);
        FOR_EACH (place, field->placements)
            word |= sl_low(value >> place.low, place.width) << place.position;
        FOR_EACH (place, field->copies)
            word |= sl_low(value >> place.low, place.width) << place.position;
    }
    return word;
}

static void print_word(struct arena *arena, const struct instruction *instruction, uint64_t word)
{
    const struct isa *isa = instruction->isa;
    struct text text = text_start(arena);
    text_add(&text, "%s\t", instruction->mnemonic);
    for (unsigned i = 0; i < instruction->length; i++)
        text_add(&text, "%s0x%02x", i ? "," : "",
                 (uint8_t)(word >> 8 * (isa->big_endian ? isa->longest - 1 - i : i)));
    text_add(&text, "\t");
    size_t next = 0;
    for (const char *at = instruction->assembly; *at; at++) {
        const struct field *field = *at == '{' ? instruction->fields.items[next++] : NULL;
        if (field && field->operand->style == SL_OPERAND_RELATIVE)
            text_add(&text, ".%+" PRId64,
                     (int64_t)sl_wide_signed(disassemble_value(instruction, field, word, 0),
                                             isa->address_width));
        else if (field)
            disassemble_field(&text, instruction, field, word, 0);
        else if (*at != '}')
            text_append(&text, at, 1);
    }
    puts(text.data);
}

static bool print_words(struct diagnostics *diagnostics, const struct isa *isa, unsigned long count)
{
    uint64_t seed = 0;
    FOR_EACH (instruction, isa->instructions) {
        unsigned long found = 0;
        for (unsigned tries = 0; found < count && tries < MAX_TRIES; tries++) {
            uint64_t word = draw_word(instruction, &seed);
            if (word_decode(isa, word) != instruction)
                continue;
            print_word(diagnostics->arena, instruction, word);
            found++;
        }
        if (!found)
            return report_error(diagnostics, instruction->name.at, "no word decodes as this");
    }
    return true;
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("usage: words DESCRIPTIONS ISA COUNT\n", stderr);
        return EXIT_FAILURE;
    }
    struct arena arena = {.exhausted = abort};
    struct diagnostics diagnostics = diagnostics_start(&arena);
    struct library *library = library_open(&diagnostics, argv[1]);
    const struct declaration *declaration =
        library_find(library, KIND_ISA, (struct name){.text = argv[2]}, NULL);
    struct component *component =
        declaration ? component_create(library, declaration, NULL, NULL) : NULL;
    const struct isa *isa = component ? isa_check(component) : NULL;
    bool printed =
        isa && !diagnostics.errors && print_words(&diagnostics, isa, strtoul(argv[3], NULL, 0));
    fputs(diagnostics.text.data, stderr);
    arena_release(&arena);
    return printed ? EXIT_SUCCESS : EXIT_FAILURE;
}
