/* Prints seeded cases for every instruction of a machine's ISA, as guests/layout.h describes them.
 *
 * usage: cases DESCRIPTIONS MACHINE SEED COUNT KEPT_SLOTS MOST_NANS
 *
 * KEPT_SLOTS has a bit for each slot that the runner needs for itself. MOST_NANS limits the NaNs
 * among the operands of a case, for a peer that chooses between two in its own way.
 *
 * The description only chooses the inputs. What they must give is for the peer to say. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "behaviour/effects.h"
#include "guests/layout.h"
#include "model/machine.h"
#include "needs.h"
#include "simloom/page.h"
#include "values.h"

#define MAX_TRIES 100000
#define FLOAT_FACTOR 6 /* floating point has more corners, so it gets more cases */
#define LONGEST_ACCESS 8

#define FLOATS (PRIMITIVE_SET(PRIMITIVE_FLOAT) | PRIMITIVE_SET(PRIMITIVE_FLOAT_CONVERT))
#define COUNTERS                                                                                   \
    (PRIMITIVE_SET(PRIMITIVE_INSTRUCTIONS) | PRIMITIVE_SET(PRIMITIVE_CYCLES) |                     \
     PRIMITIVE_SET(PRIMITIVE_NANOSECONDS))

struct maker {
    struct arena *arena;
    const struct isa *isa;
    uint64_t seed, kept_slots, most_nans;

    /* The case being made. */
    const struct instruction *operation;
    uint64_t word, pc, target;
    uint64_t operands[SL_MAX_OPERANDS]; /* by the operation's fields */
    uint64_t slots[MAX_SLOTS];
    bool set[MAX_SLOTS];
};

static uint64_t slot_of(const struct maker *maker, const struct storage *file, uint64_t number)
{
    FOR_EACH (storage, maker->isa->component->behaviour.storages) {
        if (storage == file)
            break;
        number += storage->is_registers ? storage->dimensions.items[0] : 0;
    }
    return number;
}

static uint64_t operand_of(const struct maker *maker, const struct field *field)
{
    size_t i = 0;
    while (maker->operation->fields.items[i] != field)
        i++;
    return maker->operands[i];
}

static uint64_t *register_of(struct maker *maker, const struct field *field)
{
    return &maker->slots[slot_of(maker, field->operand->registers, operand_of(maker, field))];
}

static bool is_zero_register(const struct maker *maker, const struct field *field)
{
    const struct storage *file = field->operand->registers;
    return file->has_zero && operand_of(maker, field) == file->zero;
}

static struct value *evaluate(struct maker *maker, const struct value *value)
{
    if (value->kind == VALUE_VARIABLE && value->variable->definition)
        return evaluate(maker, value->variable->definition);
    uint64_t result = value->constant;
    if (value->kind == VALUE_OPERAND) {
        result = operand_of(maker, value->field);
    } else if (value->kind == VALUE_REGISTER) {
        result = is_zero_register(maker, value->field) ? 0 : *register_of(maker, value->field);
    } else if (value->kind == VALUE_CALL) { /* a check that passes the address on */
        return evaluate(maker, value->arguments.items[0]);
    } else if (value->kind == VALUE_PRIMITIVE) {
        result = maker->pc + (value->primitive == PRIMITIVE_PC ? 0 : maker->operation->length);
    } else if (value->kind == VALUE_OPERATION) {
        struct value copy = *value;
        copy.arguments = (value_list){0};
        FOR_EACH (argument, value->arguments)
            PUSH(maker->arena, copy.arguments, evaluate(maker, argument));
        result = value_evaluate(&copy, NULL, NULL);
    }
    return value_constant(maker->arena, result, value->type);
}

/* Sets the register in ADDRESS, if there is one, so that it comes near WANTED. Gives the result. */
static uint64_t aim(struct maker *maker, const struct value *address, uint64_t wanted)
{
    const struct field *base = register_in(address);
    if (base) {
        *register_of(maker, base) = 0;
        *register_of(maker, base) =
            sl_low(wanted - evaluate(maker, address)->constant, address->type.width);
    }
    return evaluate(maker, address)->constant;
}

/* A control register is one that the ISA declares, and that does not show the peer's own clock. */
static uint64_t choose_operand(struct maker *maker, const struct operand *operand)
{
    if (operand->kind == OPERAND_IMMEDIATE && !operand->names.count)
        return random_integer(&maker->seed, operand->width);
    for (size_t i = 0; operand->kind == OPERAND_CONTROL && i < 100 * maker->isa->controls.count;
         i++) {
        const struct control *control =
            &maker->isa->controls.items[sl_random(&maker->seed, maker->isa->controls.count)];
        if (!performs(control->read, COUNTERS))
            return control->number;
    }
    /* Few registers make it likely that two operands are the same one. */
    return sl_low(random_bits(&maker->seed), operand->width) %
           (sl_random(&maker->seed, 4) ? UINT64_MAX : 3);
}

static const struct instruction *decode(const struct isa *isa, uint64_t word)
{
    FOR_EACH (instruction, isa->instructions)
        if (instruction_matches(instruction, word))
            return instruction;
    return NULL;
}

static void place(struct maker *maker, struct placement placement, uint64_t value)
{
    maker->word &= ~(sl_ones(placement.width) << placement.position);
    maker->word |= sl_low(value >> placement.low, placement.width) << placement.position;
}

static bool choose_word(struct maker *maker, const struct instruction *instruction)
{
    maker->word = instruction->match | (random_bits(&maker->seed) & ~instruction->mask);
    FOR_EACH (field, instruction->fields) {
        uint64_t value = choose_operand(maker, field->operand);
        FOR_EACH (placement, field->placements)
            place(maker, placement, value);
        FOR_EACH (copy, field->copies)
            place(maker, copy, value);
    }
    return decode(maker->isa, maker->word) == instruction;
}

static uint64_t operand_in_word(const struct field *field, const void *word)
{
    return field_extract(field, *(const uint64_t *)word);
}

static bool choose_registers(struct maker *maker, const struct instruction *instruction)
{
    enum theme theme = sl_random(&maker->seed, THEME_COUNT);
    uint64_t previous = 0;
    for (size_t i = 0; i < maker->operation->fields.count; i++) {
        const struct field *field = maker->operation->fields.items[i];
        maker->operands[i] = instruction->base
                                 ? (uint64_t)value_evaluate(instruction->arguments.items[i],
                                                            operand_in_word, &maker->word)
                                 : field_extract(field, maker->word);
        const struct storage *file = field->operand->registers;
        if (!file)
            continue;
        uint64_t slot = slot_of(maker, file, maker->operands[i]);
        if (slot >= FIRST_EXTRA_SLOT || (slot < 64 && maker->kept_slots >> slot & 1))
            return false;
        bool first_file = slot == maker->operands[i];
        unsigned width = field->operand->pair ? 64 : file->type.width;
        if (sl_random(&maker->seed, 8))
            previous = random_value(&maker->seed, first_file ? THEME_INTEGER : theme, width);
        uint64_t halves =
            field->operand->pair == PAIR_HIGH ? previous << 32 | previous >> 32 : previous;
        for (unsigned part = 0; part < (field->operand->pair ? 2U : 1U); part++) {
            maker->slots[slot + part] = sl_low(halves >> 32 * part, file->type.width);
            maker->set[slot + part] = true;
        }
    }
    return true;
}

static bool has_too_many_nans(struct maker *maker)
{
    uint64_t count = 0;
    FOR_EACH (field, maker->operation->fields) {
        const struct operand *operand = field->operand;
        if (!operand->registers || !field->read)
            continue;
        const uint64_t *slot = register_of(maker, field);
        bool high = operand->pair == PAIR_HIGH;
        count += operand->pair ? is_nan(slot[!high] << 32 | slot[high], 64)
                               : is_nan(*slot, operand->registers->type.width);
    }
    return count > maker->most_nans && performs(maker->operation->body, FLOATS);
}

/* Half of the instructions lie at the end of a page, and so some lie across it. */
static void start_case(struct maker *maker)
{
    uint64_t step = maker->isa->lengths.items[0];
    maker->pc = CODE_START + CODE_BYTES / 2 -
                step * sl_random(&maker->seed, sl_random(&maker->seed, 2) ? 3 : 1000);
    maker->target = 0;
    for (size_t i = 0; i < MAX_SLOTS; i++)
        maker->set[i] = false;
}

static bool make_case(struct maker *maker, const struct instruction *instruction)
{
    maker->operation = instruction->base ? instruction->base : instruction;
    struct needs needs = needs_of(maker->operation);
    start_case(maker);
    if (!choose_word(maker, instruction) || !choose_registers(maker, instruction) ||
        has_too_many_nans(maker))
        return false;
    if (needs.address) {
        /* Whether an access that is skipped can trap is left open by the manuals. */
        uint64_t offset = sl_random(&maker->seed, WINDOW_BYTES - LONGEST_ACCESS);
        if (needs.may_skip_access || (needs.may_trap && sl_random(&maker->seed, 8)))
            offset -= offset % LONGEST_ACCESS;
        if (aim(maker, needs.address, WINDOW_START + offset) - WINDOW_START >=
            WINDOW_BYTES - LONGEST_ACCESS)
            return false;
    }
    if (!needs.target)
        return true;
    maker->target = aim(maker, needs.target, CODE_START + sl_random(&maker->seed, SL_PAGE_SIZE));
    if (maker->target % maker->isa->lengths.items[0])
        return false;
    uint64_t distance =
        maker->target > maker->pc ? maker->target - maker->pc : maker->pc - maker->target;
    return maker->target - CODE_START < CODE_BYTES - MAX_STUB_BYTES &&
           distance >= 2 * MAX_STUB_BYTES;
}

static void print_case(struct maker *maker, const char *name, unsigned length)
{
    printf("%s ", name);
    for (unsigned i = 0; i < length; i++)
        printf("%02x", (uint8_t)(maker->word >>
                                 8 * (maker->isa->big_endian ? maker->isa->longest - 1 - i : i)));
    printf(" %" PRIx64 " %" PRIx64 " %" PRIx64, maker->pc, maker->target,
           random_bits(&maker->seed));
    for (unsigned slot = 0; slot < MAX_SLOTS; slot++)
        if (maker->set[slot])
            printf(" %x %" PRIx64, slot, maker->slots[slot]);
    putchar('\n');
}

static bool print_cases(struct maker *maker, const struct instruction *instruction, uint64_t count)
{
    const struct function *body = (instruction->base ? instruction->base : instruction)->body;
    if (performs(body, COUNTERS))
        return true;
    for (count *= performs(body, FLOATS) ? FLOAT_FACTOR : 1; count; count--) {
        unsigned tries = 0;
        while (!make_case(maker, instruction))
            if (++tries == MAX_TRIES)
                return report_error(maker->isa->component->diagnostics, instruction->name.at,
                                    "found no case for this instruction");
        print_case(maker, instruction->name.text, instruction->length);
    }
    return true;
}

/* Words a bit or two away from an instruction that the description does not have. */
static void print_illegal_cases(struct maker *maker, uint64_t count)
{
    const struct isa *isa = maker->isa;
    while (count) {
        start_case(maker);
        choose_word(maker,
                    isa->instructions.items[sl_random(&maker->seed, isa->instructions.count)]);
        for (int flip = 0; flip < 2; flip++)
            maker->word ^= UINT64_C(1) << sl_random(&maker->seed, 8 * isa->longest);
        if (!decode(isa, maker->word)) {
            print_case(maker, "(illegal)", isa->longest);
            count--;
        }
    }
}

int main(int argc, char **argv)
{
    if (argc != 7)
        return 2;
    struct arena arena = {.exhausted = abort};
    struct diagnostics diagnostics = diagnostics_start(&arena);
    const struct machine *machine =
        machine_load(library_open(&diagnostics, argv[1]), argv[2], (string_list){0});
    if (machine) {
        struct maker maker = {&arena, machine->isa, .seed = strtoull(argv[3], NULL, 0),
                              .kept_slots = strtoull(argv[5], NULL, 0),
                              .most_nans = strtoull(argv[6], NULL, 0)};
        uint64_t count = strtoull(argv[4], NULL, 0);
        FOR_EACH (instruction, machine->isa->instructions)
            print_cases(&maker, instruction, count);
        print_illegal_cases(&maker, 20 * count);
    }
    fputs(diagnostics.text.data, stderr);
    arena_release(&arena);
    return diagnostics.errors != 0;
}
