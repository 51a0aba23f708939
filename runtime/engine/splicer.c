#include "engine/splicer.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "simloom/bits.h"
#include "support/pages.h"

#define CAPACITY (UINT64_C(1) << 28)
#define BLOCK_ALIGNMENT 16

/* Templates reach the rest of the simulator with 32-bit offsets, so both lie in the low 2 GiB. */
#ifdef MAP_32BIT
#define NEAR_THE_PROGRAM MAP_32BIT
#else
#define NEAR_THE_PROGRAM 0
#endif

struct sl_splicer {
    const struct sl_handlers *handlers;
    char *memory;
    size_t used;
};

/* One template on its way to its place. */
struct copy {
    const struct sl_template *template;
    const struct sl_op *op;
    uint64_t pc;
    uintptr_t holes[SL_HOLE_ADDRESS];
};

struct sl_splicer *sl_splicer_create(const struct sl_handlers *handlers)
{
    struct sl_splicer *splicer = handlers ? malloc(sizeof *splicer) : NULL;
    if (!splicer)
        return NULL;
    *splicer = (struct sl_splicer){
        .handlers = handlers,
        .memory = mmap(NULL, CAPACITY, PROT_READ | PROT_WRITE | PROT_EXEC,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | NEAR_THE_PROGRAM, -1, 0),
    };
    if (splicer->memory == MAP_FAILED) {
        free(splicer);
        return NULL;
    }
    sl_pages_prefer_huge(splicer->memory, CAPACITY);
    sl_splicer_clear(splicer);
    return splicer;
}

void sl_splicer_destroy(struct sl_splicer *splicer)
{
    if (splicer)
        munmap(splicer->memory, CAPACITY);
    free(splicer);
}

void sl_splicer_use(struct sl_splicer *splicer, const struct sl_handlers *handlers)
{
    splicer->handlers = handlers;
}

bool sl_splicer_is_full(const struct sl_splicer *splicer)
{
    return splicer->used > CAPACITY / 2;
}

/* Offset 0 stands for no code. */
void sl_splicer_clear(struct sl_splicer *splicer)
{
    splicer->used = BLOCK_ALIGNMENT;
}

static uint64_t read_field(const struct copy *copy, const struct sl_patch *patch)
{
    uint64_t bits = copy->pc;
    if (patch->hole == SL_HOLE_FIELD)
        memcpy(&bits, (const char *)copy->op + patch->bit / 64 * sizeof bits, sizeof bits);
    bits >>= patch->bit % 64;
    return (patch->is_signed ? (uint64_t)sl_signed(bits, patch->width)
                             : sl_low(bits, patch->width)) *
           patch->scale;
}

static void fill(const struct copy *copy, const struct sl_patch *patch)
{
    uintptr_t place = copy->holes[patch->part] + patch->at;
    uint64_t value = patch->hole >= SL_HOLE_FIELD     ? read_field(copy, patch)
                     : patch->hole == SL_HOLE_ADDRESS ? (uintptr_t)patch->address
                                                      : copy->holes[patch->hole];
    value += patch->addend - (patch->relative ? place : 0);
    uint32_t low_half = value;
    if (patch->bytes == sizeof value)
        memcpy((void *)place, &value, sizeof value);
    else
        memcpy((void *)place, &low_half, sizeof low_half);
}

static void place(const struct copy *copy)
{
    const struct sl_template *template = copy->template;
    for (enum sl_part part = 0; part < SL_PART_COUNT; part++)
        memcpy((void *)copy->holes[part], template->code[part], template->size[part]);
    for (size_t i = 0; i < template->patch_count; i++)
        fill(copy, &template->patches[i]);
}

static const struct sl_template *template_of(const struct sl_splicer *splicer,
                                             const struct sl_op_note *note)
{
    const struct sl_template *own =
        &splicer->handlers->templates[SL_TEMPLATE_FIRST_OP + note->kind];
    const struct sl_template *common = splicer->handlers->common_templates;
    if (common && !own->code[SL_PART_MAIN])
        own = &common[SL_TEMPLATE_FIRST_OP + note->kind];
    return own->code[SL_PART_MAIN] ? own : &splicer->handlers->templates[SL_TEMPLATE_DIVERT];
}

static struct copy plan(const struct sl_template *template, const struct sl_op *op,
                        const struct sl_op_note *note, uintptr_t main, uintptr_t side)
{
    uintptr_t leave = side + template->size[SL_PART_SIDE];
    return (struct copy){template,
                         op,
                         note->pc,
                         {
                             [SL_HOLE_MAIN] = main,
                             [SL_HOLE_SIDE] = side,
                             [SL_HOLE_OP] = (uintptr_t)op,
                             [SL_HOLE_NEXT] = main + template->size[SL_PART_MAIN],
                             [SL_HOLE_LEAVE] = leave,
                             [SL_HOLE_LINK] = leave,
                             [SL_HOLE_HANDLER] = (uintptr_t)op->handler,
                         }};
}

/* The main parts come first, end to end. Then each op has its side part and, if it jumps, its way
 * back to the engine. */
void sl_splice(struct sl_splicer *splicer, struct sl_op *ops, const struct sl_op *end,
               struct sl_op_note *notes)
{
    const struct sl_template *leave = &splicer->handlers->templates[SL_TEMPLATE_LEAVE];
    size_t leave_size = leave->size[SL_PART_MAIN] + leave->size[SL_PART_SIDE];
    size_t main_size = 0, side_size = 0;
    for (size_t i = 0; ops + i < end; i += notes[i].slots) {
        const struct sl_template *template = template_of(splicer, &notes[i]);
        main_size += template->size[SL_PART_MAIN];
        side_size += template->size[SL_PART_SIDE] + (notes[i].jumps ? leave_size : 0);
    }
    size_t size = (main_size + side_size + BLOCK_ALIGNMENT - 1) / BLOCK_ALIGNMENT * BLOCK_ALIGNMENT;
    if (size > CAPACITY - splicer->used)
        return;

    uintptr_t main = (uintptr_t)splicer->memory + splicer->used, side = main + main_size;
    splicer->used += size;
    for (size_t i = 0; ops + i < end; i += notes[i].slots) {
        struct copy copy = plan(template_of(splicer, &notes[i]), &ops[i], &notes[i], main, side);
        place(&copy);
        ops[i].handler = (sl_handler *)main;
        notes[i].side = side - (uintptr_t)splicer->memory;
        main = copy.holes[SL_HOLE_NEXT];
        side = copy.holes[SL_HOLE_LEAVE];
        if (notes[i].jumps) {
            copy = plan(leave, &ops[i], &notes[i], side, side + leave->size[SL_PART_MAIN]);
            place(&copy);
            side += leave_size;
        }
    }
    for (size_t i = 0; ops + i < end; i += notes[i].slots) {
        int32_t link = notes[i].jumps ? sl_op_site(&ops[i], notes[i].slots)->link : SL_UNLINKED;
        if (link != SL_UNLINKED)
            sl_splicer_link(splicer, &ops[i], &notes[i], (const void *)((char *)&ops[i] + link));
    }
}

/* Spliced code passes no op on, so it can be linked only to spliced code. */
void sl_splicer_link(const struct sl_splicer *splicer, const struct sl_op *origin,
                     const struct sl_op_note *note, const struct sl_op *target)
{
    if (!note->side)
        return;
    struct copy copy = plan(template_of(splicer, note), origin, note, (uintptr_t)origin->handler,
                            (uintptr_t)splicer->memory + note->side);
    if (target && (uintptr_t)target->handler - (uintptr_t)splicer->memory < CAPACITY)
        copy.holes[SL_HOLE_LINK] = (uintptr_t)target->handler;
    for (size_t i = 0; i < copy.template->patch_count; i++)
        if (copy.template->patches[i].hole == SL_HOLE_LINK)
            fill(&copy, &copy.template->patches[i]);
}
