#include "engine/block.h"

#include <string.h>

#include "engine/fetch.h"
#include "engine/fusion.h"
#include "memory/access.h"

struct builder {
    struct sl_machine *machine;
    struct sl_op *next; /* the first free slot */
    struct sl_fusion_item items[SL_MAX_BLOCK_OPS];
    size_t count;
    unsigned instructions;
    uint64_t fetched_line;
};

static struct sl_op *add_op(struct builder *builder, unsigned kind, unsigned traits, unsigned slots,
                            uint64_t pc, unsigned length)
{
    struct sl_op *op = builder->next;
    builder->next += slots;
    builder->items[builder->count++] = (struct sl_fusion_item){op, kind, traits & SL_JUMPS};
    *sl_code_note(builder->machine->code, op) = (struct sl_op_note){
        .pc = pc,
        .kind = kind,
        .earlier = builder->instructions,
        .length = length,
        .slots = slots,
        .jumps = traits & SL_JUMPS,
        .direct = (traits & (SL_JUMPS | SL_INDIRECT)) == SL_JUMPS,
    };
    return op;
}

/* A fetch from the line that was fetched last is a hit that changes nothing, unless the hierarchy
 * says otherwise. */
static void add_fetches(struct builder *builder, uint64_t pc, unsigned length)
{
    const struct sl_memory_path *path = &builder->machine->cpu->memory;
    uint64_t first = pc >> path->fetch_shift;
    for (uint64_t line = first; line <= (pc + length - 1) >> path->fetch_shift; line++) {
        if (builder->count == 0 || line != builder->fetched_line || path->fetch_every_instruction) {
            unsigned kind = line == first ? SL_OP_FETCH : SL_OP_FETCH_MORE;
            add_op(builder, kind, 0, 1, pc, length)->operands =
                sl_stc_tag(line << path->fetch_shift, path->fetch_shift);
        }
        builder->fetched_line = line;
    }
}

static unsigned add_instruction(struct builder *builder, uint64_t pc,
                                const struct sl_decoded *decoded)
{
    const struct sl_operation *operation =
        &builder->machine->model->isa->operations[decoded->operation];
    if (builder->machine->cpu->memory.fetch)
        add_fetches(builder, pc, decoded->length);

    unsigned slots = SL_OP_SLOTS(operation->operand_size, operation->traits);
    struct sl_op *op = add_op(builder, SL_OP_FIRST_OPERATION + decoded->operation,
                              operation->traits, slots, pc, decoded->length);
    memcpy((char *)op + offsetof(struct sl_op, operands), decoded->operands,
           operation->operand_size);
    builder->instructions++;
    if (operation->traits & SL_USES_PC)
        *sl_op_site(op, slots) = (struct sl_site){pc, SL_UNLINKED, builder->instructions,
                                                  decoded->length, decoded->linkage};
    return operation->traits;
}

static void add_continuation(struct builder *builder, uint64_t pc)
{
    unsigned slots = SL_OP_SLOTS(0, SL_USES_PC);
    struct sl_op *op = add_op(builder, SL_OP_CONTINUE, SL_JUMPS, slots, pc, 0);
    *sl_op_site(op, slots) = (struct sl_site){pc, SL_UNLINKED, builder->instructions, 0, 0};
}

const struct sl_block *sl_block_decode(struct sl_machine *machine, uint64_t pc)
{
    struct builder builder;
    builder.machine = machine;
    builder.next = sl_code_free_ops(machine->code);
    builder.count = builder.instructions = 0;
    builder.fetched_line = 0;

    uint64_t end = pc;
    unsigned traits = 0;
    struct sl_fetched fetched;
    while (!(traits & SL_ENDS_BLOCK) && builder.instructions < SL_MAX_BLOCK_INSTRUCTIONS &&
           (end ^ pc) >> SL_PAGE_SHIFT == 0 && (end == pc || !sl_code_find(machine->code, end)) &&
           sl_fetch(machine, end, &fetched) && !fetched.aliased) {
        traits = add_instruction(&builder, end, &fetched.decoded);
        end += fetched.decoded.length;
    }
    if (builder.instructions == 0)
        return NULL;
    if (!(traits & SL_ENDS_BLOCK))
        add_continuation(&builder, end);
    sl_fusion_assign(machine->fusions, builder.items, builder.count);

    /* A page with code must have no write entry. */
    if (!sl_code_has_page(machine->code, pc))
        sl_stc_forget(machine->cpu, pc & ~SL_PAGE_MASK, SL_PAGE_SIZE);
    if (!sl_code_has_page(machine->code, end - 1))
        sl_stc_forget(machine->cpu, (end - 1) & ~SL_PAGE_MASK, SL_PAGE_SIZE);
    return sl_code_add(machine->code, pc, end, builder.next);
}
