#include "engine/block.h"

#include <string.h>

#include "engine/fetch.h"
#include "engine/fusion.h"
#include "engine/native.h"
#include "engine/probe.h"
#include "memory/access.h"
#include "profile/legs.h"
#include "system/guards.h"
#include "translate/translator.h"

struct builder {
    struct sl_machine *machine;
    struct sl_op *next; /* the first free slot */
    struct sl_fusion_item items[SL_MAX_BLOCK_OPS];
    size_t count;
    unsigned instructions;
    uint64_t offset; /* from a pc to its address in the core's space */
    uint64_t first_pc;
    uint64_t fetched_line;
    uint64_t end; /* of the bytes decoded */
    bool in_slot;
    bool ended; /* by an instruction that never goes on to the next */

    struct sl_leg_op *leg_op; /* of the leg that is being drafted, or NULL */
    struct sl_leg_draft leg;
};

/* Handlers take a block's first operands for the tag of a line, and no line has this one in any
 * context. */
#define NO_LINE SL_MAX_CONTEXTS

static struct sl_op *add_op(struct builder *builder, unsigned kind, unsigned traits, unsigned slots,
                            uint64_t pc, unsigned length)
{
    struct sl_op *op = builder->next;
    builder->next += slots;
    builder->items[builder->count++] = (struct sl_fusion_item){op, kind, traits & SL_JUMPS};
    *sl_code_note(builder->machine->code, op) = (struct sl_op_note){
        .pc = pc,
        .kind = kind,
        .in_slot = builder->in_slot,
        .earlier = builder->instructions,
        .length = length,
        .slots = slots,
        .jumps = traits & (SL_JUMPS | SL_ANNULS),
        .direct = (traits & (SL_JUMPS | SL_INDIRECT | SL_DELAYED)) == SL_JUMPS,
    };
    return op;
}

/* A fetch from the line that was fetched last is a hit that changes nothing, unless the hierarchy
 * says otherwise. */
static void add_fetches(struct builder *builder, uint64_t pc, unsigned length)
{
    const struct sl_memory_path *path = &builder->machine->cpu->memory;
    uint64_t first = pc >> path->fetch_shift, offset = path->fetch_is_virtual ? 0 : builder->offset;
    for (uint64_t line = first; line <= (pc + length - 1) >> path->fetch_shift; line++) {
        if (!builder->instructions || line != builder->fetched_line ||
            path->fetch_every_instruction) {
            unsigned kind = line == first ? SL_OP_FETCH : SL_OP_FETCH_MORE;
            add_op(builder, kind, 0, 1, pc, length)->operands =
                sl_stc_tag((line << path->fetch_shift) + offset, path->fetch_shift);
        }
        builder->fetched_line = line;
    }
}

static void end_leg(struct builder *builder)
{
    if (builder->leg_op)
        builder->leg_op->leg = sl_legs_find(builder->machine->legs, &builder->leg);
    builder->leg_op = NULL;
}

static void add_to_leg(struct builder *builder, uint64_t pc, const struct sl_decoded *decoded)
{
    if (builder->leg_op && !sl_leg_draft_add(&builder->leg, builder->machine, pc, decoded))
        end_leg(builder);
    if (!builder->leg_op) {
        builder->leg_op = (struct sl_leg_op *)add_op(builder, SL_OP_LEG, 0, SL_LEG_SLOTS, pc, 0);
        builder->leg_op->op.operands = NO_LINE;
        builder->leg_op->earlier = builder->instructions;
        sl_leg_draft_start(&builder->leg, builder->in_slot);
        sl_leg_draft_add(&builder->leg, builder->machine, pc, decoded);
    }
}

static void add_instruction(struct builder *builder, uint64_t pc, const struct sl_decoded *decoded)
{
    const struct sl_operation *operation =
        &builder->machine->model->isa->operations[decoded->operation];
    if (builder->machine->legs)
        add_to_leg(builder, pc, decoded);
    if (builder->machine->cpu->memory.fetch)
        add_fetches(builder, pc, decoded->length);

    unsigned slots = SL_OP_SLOTS(operation->operand_size, operation->traits);
    struct sl_op *op = add_op(builder, SL_OP_FIRST_OPERATION + decoded->operation,
                              operation->traits, slots, pc, decoded->length);
    memcpy((char *)op + offsetof(struct sl_op, operands), decoded->operands,
           operation->operand_size);
    builder->instructions++;
    builder->end = pc + decoded->length;
    if (operation->traits & SL_USES_PC)
        *sl_op_site(op, slots) = (struct sl_site){pc, SL_UNLINKED, builder->instructions,
                                                  decoded->length, decoded->linkage};
}

/* An op of the engine's own that leaves the block. PC and LENGTH end where the last instruction
 * does. */
static struct sl_op *add_exit(struct builder *builder, enum sl_engine_op kind, uint64_t pc,
                              unsigned length)
{
    unsigned slots = SL_OP_SLOTS(0, SL_USES_PC);
    unsigned traits =
        SL_JUMPS | (kind == SL_OP_DELAYED_INDIRECT || kind == SL_OP_FAR ? SL_INDIRECT : 0);
    struct sl_op *op = add_op(builder, kind, traits, slots, pc, length);
    *sl_op_site(op, slots) = (struct sl_site){pc, SL_UNLINKED, builder->instructions, 0, 0};
    return op;
}

/* Follows a delayed jump with what runs if it is taken, and links it to what comes after that. */
static void add_taken_slot(struct builder *builder, unsigned traits, uint64_t pc,
                           const struct sl_decoded *slot)
{
    struct sl_op *jump = builder->items[builder->count - 1].op;
    uint64_t fetched_line = builder->fetched_line;
    builder->in_slot = true;
    add_instruction(builder, pc, slot);
    add_exit(builder, traits & SL_INDIRECT ? SL_OP_DELAYED_INDIRECT : SL_OP_DELAYED, pc,
             slot->length);
    builder->in_slot = false;
    builder->instructions--;
    builder->fetched_line = fetched_line;
    if (!(traits & SL_ENDS_BLOCK))
        sl_op_site(jump, sl_code_note(builder->machine->code, jump)->slots)->link =
            (char *)builder->next - (char *)jump;
}

static bool fetch(const struct builder *builder, uint64_t pc, struct sl_fetched *fetched,
                  unsigned *traits)
{
    bool confined = builder->machine->system;
    if ((confined && (pc ^ builder->first_pc) >> SL_PAGE_SHIFT) ||
        !(confined ? sl_fetch_within_page : sl_fetch)(builder->machine, pc, fetched) ||
        fetched->aliased || sl_probe_has_breakpoint(builder->machine, pc) ||
        sl_stops_include(builder->machine, pc))
        return false;
    *traits = builder->machine->model->isa->operations[fetched->decoded.operation].traits;
    return true;
}

/* Adds the instruction at *PC and any delay slot, and moves *PC on. A jump is left to be stepped if
 * its slot is anything but a plain instruction. Gives false if the block can go no further. */
static bool add_next(struct builder *builder, uint64_t *pc)
{
    struct sl_fetched first, slot;
    unsigned traits, slot_traits;
    if (!fetch(builder, *pc, &first, &traits))
        return false;
    uint64_t next = *pc + first.decoded.length;
    bool delayed = traits & SL_DELAYED;
    if (builder->instructions + delayed >= SL_MAX_BLOCK_INSTRUCTIONS ||
        (delayed && (!fetch(builder, next, &slot, &slot_traits) ||
                     slot_traits & (SL_JUMPS | SL_ANNULS | SL_ENDS_BLOCK))))
        return false;
    add_instruction(builder, *pc, &first.decoded);
    *pc = next;
    if (delayed)
        add_taken_slot(builder, traits, next, &slot.decoded);
    builder->ended = traits & SL_ENDS_BLOCK;
    return !builder->ended;
}

/* Most of it is too large to clear. */
static void begin(struct builder *builder, struct sl_machine *machine, uint64_t pc, uint64_t start)
{
    builder->machine = machine;
    builder->next = sl_code_free_ops(machine->code);
    builder->count = builder->instructions = 0;
    builder->offset = start - pc;
    builder->first_pc = pc;
    builder->fetched_line = 0;
    builder->in_slot = builder->ended = false;
    builder->leg_op = NULL;
}

static void add_native(struct builder *builder, uint64_t pc, sl_native_code *code)
{
    struct sl_op *op = add_op(builder, SL_OP_NATIVE, 0, SL_NATIVE_SLOTS, pc, 0);
    *(struct sl_native_op *)op =
        (struct sl_native_op){{.operands = NO_LINE}, code, (pc + builder->offset) & ~SL_PAGE_MASK};
    sl_op_site(op, SL_NATIVE_SLOTS)->pc = pc;
    builder->end = pc + 1;
}

/* Native code cannot pause in the middle. */
static bool may_pause(const struct sl_machine *machine, const struct sl_native_page *native,
                      uint64_t page)
{
    for (uint64_t at = 0; (machine->probe || machine->stops) && at < SL_PAGE_SIZE; at++)
        if (sl_native_covers(native, at) &&
            (sl_probe_has_breakpoint(machine, page + at) || sl_stops_include(machine, page + at)))
            return true;
    return false;
}

static void add_instructions(struct builder *builder, uint64_t pc,
                             const struct sl_native_page *native)
{
    uint64_t end = pc;
    while (add_next(builder, &end) && (end ^ pc) >> SL_PAGE_SHIFT == 0 &&
           !sl_code_find(builder->machine->code, end, end + builder->offset) &&
           !sl_native_code_at(native, end))
        continue;
    end_leg(builder);
    if (builder->instructions && !builder->ended)
        add_exit(builder, SL_OP_CONTINUE, end, 0);
}

const struct sl_block *sl_block_decode(struct sl_machine *machine, uint64_t pc, uint64_t start)
{
    struct builder builder;
    begin(&builder, machine, pc, start);
    struct sl_block outline = {.pc = pc, .start = start, .native = sl_translator_find(machine)};
    sl_native_code *code = sl_native_code_at(outline.native, pc);
    outline.is_native = code && !may_pause(machine, outline.native, pc & ~SL_PAGE_MASK);
    if (outline.is_native)
        add_native(&builder, pc, code);
    else
        add_instructions(&builder, pc, outline.native);
    if (builder.count == 0)
        return NULL;
    sl_fusion_assign(machine->fusions, builder.items, builder.count);

    /* A page with code must have no write entry. */
    uint64_t end = outline.end = builder.end + builder.offset;
    if (machine->system)
        sl_guard_code(machine->system, start);
    else if (!sl_code_has_page(machine->code, start) || !sl_code_has_page(machine->code, end - 1))
        sl_stc_forget(machine, sl_current_space(machine), start, end - start);
    return sl_code_add(machine->code, outline, builder.next);
}

void sl_block_link_far(struct sl_machine *machine, const struct sl_op *origin, uint64_t target)
{
    if (sl_op_site(origin, sl_code_note(machine->code, origin)->slots)->link != SL_UNLINKED)
        return;
    struct builder builder;
    begin(&builder, machine, target, target);
    add_exit(&builder, SL_OP_FAR, target, 0)->operands = NO_LINE;
    sl_fusion_assign(machine->fusions, builder.items, builder.count);
    sl_code_link_far(machine->code, origin, builder.next);
}
