#include "engine/code_cache.h"

#include <string.h>

#include "engine/splicer.h"
#include "support/pages.h"

#define OP_SLOTS (UINT64_C(1) << 22)
#define RECORD_BYTES (UINT64_C(1) << 26)
#define BLOCK_BUCKETS 131072
#define PAGE_BUCKETS 4096

/* Decoding costs as much as stepping several times, and much of a short process runs only once.
 * That does not matter to a run with few blocks. */
#define EAGER_BLOCKS 8192
#define COLD_VISITS 4
#define VISIT_COUNTERS 65536

/* The most that one block can need, with the largest operands, two new pages and a link. */
#define BLOCK_SLOTS (SL_MAX_BLOCK_OPS * (SL_MAX_OPERANDS + 2))
#define BLOCK_RECORD_BYTES                                                                         \
    (sizeof(struct sl_block) + 2 * sizeof(struct code_page) + sizeof(struct sl_incoming_link))

struct sl_incoming_link {
    const struct sl_op *origin;
    struct sl_incoming_link *next;
};

struct code_page {
    const struct sl_space *space;
    uint64_t number;
    struct code_page *next;
    struct sl_block *blocks;
    uint64_t decoded[SL_PAGE_SIZE / 64]; /* a bit for each byte that some block came from */
};

struct sl_code_cache {
    struct sl_machine *machine;
    struct sl_splicer *splicer; /* or NULL */
    size_t ops_used, record_bytes_used;
    uint64_t blocks_decoded, cold_visits;
    uint8_t visits[VISIT_COUNTERS]; /* by a hash, and forgotten before they would all be warm */
    struct sl_block *blocks[BLOCK_BUCKETS];
    struct code_page *pages[PAGE_BUCKETS];
    _Alignas(64) struct sl_op ops[OP_SLOTS];
    struct sl_op_note notes[OP_SLOTS];
    _Alignas(8) char records[RECORD_BYTES];
};

/* An empty entry holds a pc that belongs in another entry. Zero does that for all but the first
 * of each context. */
static void clear_jump(struct sl_cpu *cpu, uint64_t index)
{
    cpu->jumps[index].pc = index % sl_jump_index(sl_jump_skew(1)) == 0 ? UINT64_MAX : 0;
}

void sl_code_clear_jumps(struct sl_cpu *cpu)
{
    while (cpu->filled_jump_count)
        cpu->jumps[cpu->filled_jumps[--cpu->filled_jump_count]] = (struct sl_jump_entry){0};
    for (unsigned context = 0; context < SL_MAX_CONTEXTS; context++)
        clear_jump(cpu, sl_jump_index(sl_jump_skew(context)));
}

void sl_code_forget_jumps(struct sl_cpu *cpu, uint64_t low, uint64_t high)
{
    for (size_t i = 0; i < cpu->filled_jump_count; i++)
        if (cpu->jumps[cpu->filled_jumps[i]].pc - low <= high - low)
            clear_jump(cpu, cpu->filled_jumps[i]);
}

struct sl_code_cache *sl_code_create(struct sl_machine *machine)
{
    struct sl_code_cache *code = sl_pages_allocate(sizeof *code);
    if (code)
        code->machine = machine;
    return code;
}

void sl_code_destroy(struct sl_code_cache *code)
{
    if (code)
        sl_splicer_destroy(code->splicer);
    sl_pages_free(code, sizeof *code);
}

static void drop_all(struct sl_code_cache *code)
{
    if (code->splicer)
        sl_splicer_clear(code->splicer);
    if (code->ops_used) {
        memset(code->blocks, 0, sizeof code->blocks);
        memset(code->pages, 0, sizeof code->pages);
    }
    code->ops_used = code->record_bytes_used = 0;
    for (unsigned core = 0; core < code->machine->model->cores; core++)
        sl_code_clear_jumps(code->machine->cores[core].cpu);
}

void sl_code_restart(struct sl_code_cache *code, const struct sl_handlers *handlers)
{
    if (code->splicer && handlers)
        sl_splicer_use(code->splicer, handlers);
    else {
        sl_splicer_destroy(code->splicer);
        code->splicer = sl_splicer_create(handlers);
    }
    drop_all(code);
}

bool sl_code_make_room(struct sl_code_cache *code)
{
    if (code->ops_used + BLOCK_SLOTS <= OP_SLOTS &&
        code->record_bytes_used + BLOCK_RECORD_BYTES <= RECORD_BYTES &&
        !(code->splicer && sl_splicer_is_full(code->splicer)))
        return false;
    drop_all(code);
    return true;
}

static void *new_record(struct sl_code_cache *code, size_t size)
{
    void *record = code->records + code->record_bytes_used;
    code->record_bytes_used += size;
    return memset(record, 0, size);
}

/* Spaces have their code at the same addresses, so each starts at its own place in the tables. */
static uint64_t scatter(const struct sl_space *space)
{
    return (uintptr_t)space * UINT64_C(0x9e3779b97f4a7c15) >> 32;
}

static size_t block_bucket(const struct sl_space *space, uint64_t start)
{
    return ((start >> 1 ^ start >> 16) + scatter(space)) % BLOCK_BUCKETS;
}

static size_t page_bucket(const struct sl_space *space, uint64_t number)
{
    return (number + scatter(space)) % PAGE_BUCKETS;
}

bool sl_code_is_cold(struct sl_code_cache *code, uint64_t start)
{
    uint64_t index = ((start >> 1) + scatter(sl_current_space(code->machine))) % VISIT_COUNTERS;
    if (code->blocks_decoded < EAGER_BLOCKS || code->visits[index] == COLD_VISITS)
        return false;
    code->visits[index]++;
    if (++code->cold_visits % VISIT_COUNTERS == 0)
        memset(code->visits, 0, sizeof code->visits);
    return true;
}

static struct code_page *find_page(const struct sl_code_cache *code, const struct sl_space *space,
                                   uint64_t number)
{
    struct code_page *page = code->pages[page_bucket(space, number)];
    while (page && (page->number != number || page->space != space))
        page = page->next;
    return page;
}

static struct sl_block **next_in_page(struct sl_block *block, const struct code_page *page)
{
    return &block->next_in_page[block->start >> SL_PAGE_SHIFT != page->number];
}

/* The part of a range that lies in a page, as offsets into the page. */
struct extent {
    uint64_t first, last;
};

static struct extent clip(const struct code_page *page, uint64_t first, uint64_t last)
{
    return (struct extent){
        first >> SL_PAGE_SHIFT == page->number ? first & SL_PAGE_MASK : 0,
        last >> SL_PAGE_SHIFT == page->number ? last & SL_PAGE_MASK : SL_PAGE_MASK,
    };
}

/* The bits of word WORD of a page's map that EXTENT covers. */
static uint64_t extent_bits(struct extent extent, uint64_t word)
{
    uint64_t from = word == extent.first / 64 ? UINT64_MAX << extent.first % 64 : UINT64_MAX;
    return word == extent.last / 64 ? from & UINT64_MAX >> (63 - extent.last % 64) : from;
}

static bool overlaps(const uint64_t *map, struct extent extent)
{
    uint64_t hit = 0;
    for (uint64_t word = extent.first / 64; word <= extent.last / 64; word++)
        hit |= map[word] & extent_bits(extent, word);
    return hit;
}

static void mark(struct code_page *page, const struct sl_block *block)
{
    for (uint64_t word = 0; block->is_native && word < SL_PAGE_SIZE / 64; word++)
        page->decoded[word] |= block->native->covers[word];
    struct extent extent = clip(page, block->start, block->end - 1);
    for (uint64_t word = extent.first / 64; word <= extent.last / 64; word++)
        page->decoded[word] |= extent_bits(extent, word);
}

struct sl_op *sl_code_free_ops(struct sl_code_cache *code)
{
    return &code->ops[code->ops_used];
}

static void claim_ops(struct sl_code_cache *code, struct sl_op *end)
{
    struct sl_op *ops = sl_code_free_ops(code);
    code->ops_used = end - code->ops;
    if (code->splicer)
        sl_splice(code->splicer, ops, end, sl_code_note(code, ops));
}

const struct sl_block *sl_code_add(struct sl_code_cache *code, struct sl_block outline,
                                   struct sl_op *ops_end)
{
    uint64_t start = outline.start, end = outline.end;
    struct sl_block *block = new_record(code, sizeof *block);
    const struct sl_space *space = sl_current_space(code->machine);
    struct sl_block **bucket = &code->blocks[block_bucket(space, start)];
    *block = outline;
    block->space = space;
    block->ops = sl_code_free_ops(code);
    block->next_in_bucket = *bucket;
    *bucket = block;
    code->blocks_decoded++;
    claim_ops(code, ops_end);

    for (uint64_t number = start >> SL_PAGE_SHIFT; number <= (end - 1) >> SL_PAGE_SHIFT; number++) {
        struct code_page *page = find_page(code, space, number);
        if (!page) {
            page = new_record(code, sizeof *page);
            page->space = space;
            page->number = number;
            page->next = code->pages[page_bucket(space, number)];
            code->pages[page_bucket(space, number)] = page;
        }
        *next_in_page(block, page) = page->blocks;
        page->blocks = block;
        mark(page, block);
    }
    return block;
}

struct sl_op_note *sl_code_note(struct sl_code_cache *code, const struct sl_op *op)
{
    return &code->notes[op - code->ops];
}

const struct sl_block *sl_code_find(const struct sl_code_cache *code, uint64_t pc, uint64_t start)
{
    const struct sl_space *space = sl_current_space(code->machine);
    const struct sl_block *block = code->blocks[block_bucket(space, start)];
    while (block && (block->pc != pc || block->start != start || block->space != space))
        block = block->next_in_bucket;
    return block;
}

bool sl_code_has_page(const struct sl_code_cache *code, uint64_t address)
{
    const struct code_page *page =
        find_page(code, sl_current_space(code->machine), address >> SL_PAGE_SHIFT);
    return page && page->blocks;
}

/* A block starts with a fetch, unless a profile counts it. If that is from the line that the jump
 * was fetched from, and such a repeat changes nothing, spliced code enters after it. */
static const struct sl_op *entry_from(const struct sl_code_cache *code,
                                      const struct sl_op_note *origin, const struct sl_block *block)
{
    const struct sl_memory_path *path = &code->machine->cpu->memory;
    bool repeats = path->fetch && !block->is_native && !code->machine->legs &&
                   !path->fetch_every_instruction &&
                   ((origin->pc + origin->length - 1) ^ block->pc) >> path->fetch_shift == 0;
    return block->ops + repeats;
}

/* With no BLOCK, unlinks. */
static void set_link(struct sl_code_cache *code, const struct sl_op *origin,
                     const struct sl_block *block)
{
    const struct sl_op_note *note = sl_code_note(code, origin);
    sl_op_site(origin, note->slots)->link =
        block ? (const char *)block->ops - (const char *)origin : SL_UNLINKED;
    if (code->splicer)
        sl_splicer_link(code->splicer, origin, note, block ? entry_from(code, note, block) : NULL);
}

void sl_code_link(struct sl_code_cache *code, const struct sl_op *origin,
                  const struct sl_block *block)
{
    if (!origin) {
        struct sl_cpu *cpu = code->machine->cpu;
        uint64_t index = sl_jump_index(block->pc + cpu->jump_skew);
        if (!cpu->jumps[index].op)
            cpu->filled_jumps[cpu->filled_jump_count++] = index;
        cpu->jumps[index] = (struct sl_jump_entry){block->pc, block->ops};
        if (code->machine->options->translator)
            cpu->native_jumps[index] = block->is_native ? ((struct sl_native_op *)block->ops)->code
                                                        : code->machine->handlers->leave_native;
        return;
    }
    if (sl_op_site(origin, sl_code_note(code, origin)->slots)->link != SL_UNLINKED)
        return;
    set_link(code, origin, block);
    struct sl_incoming_link *link = new_record(code, sizeof *link);
    *link = (struct sl_incoming_link){origin, block->incoming};
    ((struct sl_block *)block)->incoming = link;
}

void sl_code_link_far(struct sl_code_cache *code, const struct sl_op *origin, struct sl_op *ops_end)
{
    const struct sl_op *far = sl_code_free_ops(code);
    const struct sl_op_note *note = sl_code_note(code, origin);
    claim_ops(code, ops_end);
    sl_op_site(origin, note->slots)->link = (const char *)far - (const char *)origin;
    if (code->splicer)
        sl_splicer_link(code->splicer, origin, note, far);
}

/* Makes BLOCK unreachable, and takes it off the list of its page other than FROM. */
static void drop_block(struct sl_code_cache *code, struct sl_block *block,
                       const struct code_page *from)
{
    struct sl_block **at = &code->blocks[block_bucket(block->space, block->start)];
    while (*at != block)
        at = &(*at)->next_in_bucket;
    *at = block->next_in_bucket;

    for (const struct sl_incoming_link *link = block->incoming; link; link = link->next)
        set_link(code, link->origin, NULL);
    const struct sl_machine *machine = code->machine;
    unsigned contexts = machine->system ? SL_MAX_CONTEXTS : 1;
    for (struct sl_core *core = machine->cores; core < machine->cores + machine->model->cores;
         core++)
        for (unsigned context = 0; core->space == block->space && context < contexts; context++)
            clear_jump(core->cpu, sl_jump_index(block->pc + sl_jump_skew(context)));

    uint64_t other =
        block->start >> SL_PAGE_SHIFT ^ (block->end - 1) >> SL_PAGE_SHIFT ^ from->number;
    if (other != from->number) {
        struct code_page *page = find_page(code, block->space, other);
        for (at = &page->blocks; *at != block;)
            at = next_in_page(*at, page);
        *at = *next_in_page(block, page);
    }
}

static bool drop_in_page(struct sl_code_cache *code, struct code_page *page, uint64_t first,
                         uint64_t last)
{
    struct extent extent = clip(page, first, last);
    if (!overlaps(page->decoded, extent))
        return false;

    memset(page->decoded, 0, sizeof page->decoded);
    for (struct sl_block **at = &page->blocks; *at;) {
        struct sl_block *block = *at;
        if (block->is_native ? overlaps(block->native->covers, extent)
                             : block->start <= last && block->end > first) {
            *at = *next_in_page(block, page);
            drop_block(code, block, page);
        } else {
            mark(page, block);
            at = next_in_page(block, page);
        }
    }
    return true;
}

bool sl_code_drop(struct sl_code_cache *code, const struct sl_space *space, uint64_t address,
                  uint64_t length)
{
    if (length == 0)
        return false;
    uint64_t last = address + length - 1;
    uint64_t low = address >> SL_PAGE_SHIFT, high = last >> SL_PAGE_SHIFT;
    bool dropped = false;
    for (uint64_t number = low; number <= high && number - low < PAGE_BUCKETS; number++) {
        for (struct code_page **at = &code->pages[page_bucket(space, number)]; *at;) {
            struct code_page *page = *at;
            if (page->space == space && page->number >= low && page->number <= high)
                dropped |= drop_in_page(code, page, address, last);
            if (page->blocks)
                at = &page->next;
            else
                *at = page->next;
        }
    }
    return dropped;
}
