#include "engine/fetch.h"

#include <string.h>

#include "memory/access.h"
#include "simloom/step.h"
#include "system/mmu.h"

/* Copies the SIZE bytes at ADDRESS, or those of them in its page, and gives how many. Only the
 * first NEEDED must be allowed. If there are none, FETCHED has the trap. */
static unsigned read_part(struct sl_machine *machine, uint64_t address, unsigned size,
                          unsigned needed, uint8_t *bytes, struct sl_fetched *fetched,
                          uint64_t *offset)
{
    uint64_t room = SL_PAGE_SIZE - (address & SL_PAGE_MASK);
    struct sl_page page;
    if (machine->system) {
        if (!sl_mmu_fetch(machine->cpu, address, room < needed ? room : needed, &page,
                          &fetched->trap))
            return 0;
        *offset = page.physical - (address & ~SL_PAGE_MASK);
    } else {
        enum sl_page_fault fault =
            sl_space_translate(sl_current_space(machine), address, SL_EXECUTE, &page);
        if (fault != SL_PAGE_PRESENT) {
            fetched->trap = sl_page_trap(fault, address, SL_EXECUTE);
            return 0;
        }
    }
    fetched->aliased |= page.aliased;
    if (offset == fetched->offsets)
        fetched->host = page.host + (address & SL_PAGE_MASK);
    if (room >= SL_MAX_INSTRUCTION_BYTES && size == machine->model->isa->longest)
        memcpy(bytes, page.host + (address & SL_PAGE_MASK), SL_MAX_INSTRUCTION_BYTES);
    else
        memcpy(bytes, page.host + (address & SL_PAGE_MASK), room < size ? room : size);
    return room < size ? room : size;
}

/* The longest class whose shared bits WORD has. */
static unsigned apparent_length(const struct sl_isa *isa, uint64_t word)
{
    unsigned length = isa->shortest;
    for (const struct sl_length_class *group = isa->lengths; group->length != isa->longest;) {
        group++;
        if ((word & group->mask) == group->match)
            length = group->length;
    }
    return length;
}

bool sl_decode(const struct sl_isa *isa, const uint8_t *bytes, struct sl_fetched *fetched)
{
    memcpy(&fetched->word, bytes, sizeof fetched->word);
    fetched->word = isa->big_endian ? sl_swap(fetched->word, isa->longest)
                                    : sl_low(fetched->word, 8 * isa->longest);
    bool legal = isa->decode(fetched->word, &fetched->decoded);
    if (!legal)
        fetched->decoded.length = apparent_length(isa, fetched->word);
    return legal;
}

static bool fetch(struct sl_machine *machine, uint64_t pc, struct sl_fetched *fetched, bool crosses)
{
    const struct sl_isa *isa = machine->model->isa;
    fetched->aliased = false;
    fetched->decoded.length = 0;
    fetched->offsets[0] = fetched->offsets[1] = 0;
    if (pc & (isa->alignment - 1)) {
        fetched->trap = (struct sl_trap_record){true, SL_TRAP_MISALIGNED_FETCH, pc, 0, false};
        return false;
    }

    uint8_t bytes[SL_MAX_INSTRUCTION_BYTES] = {0};
    unsigned count =
        read_part(machine, pc, isa->longest, isa->shortest, bytes, fetched, &fetched->offsets[0]);
    if (!count)
        return false;
    bool legal = sl_decode(isa, bytes, fetched);
    unsigned length = fetched->decoded.length;
    if (machine->system && fetched->aliased && length > isa->shortest)
        count = read_part(machine, pc, isa->longest, length, bytes, fetched, &fetched->offsets[0]);
    if (count && crosses && count < (machine->system ? length : isa->longest)) {
        count += read_part(machine, pc + count, isa->longest - count, length - count, bytes + count,
                           fetched, &fetched->offsets[1]);
        legal = sl_decode(isa, bytes, fetched);
    }
    if (fetched->decoded.length > count) {
        fetched->decoded.length = 0;
        return false;
    }
    if (!legal)
        fetched->trap = (struct sl_trap_record){true, SL_TRAP_ILLEGAL_INSTRUCTION,
                                                sl_fetched_bits(isa, fetched), 0, false};
    return legal;
}

bool sl_fetch(struct sl_machine *machine, uint64_t pc, struct sl_fetched *fetched)
{
    return fetch(machine, pc, fetched, true);
}

bool sl_fetch_within_page(struct sl_machine *machine, uint64_t pc, struct sl_fetched *fetched)
{
    return fetch(machine, pc, fetched, false);
}

uint64_t sl_fetched_bits(const struct sl_isa *isa, const struct sl_fetched *fetched)
{
    unsigned length = fetched->decoded.length;
    return isa->big_endian ? fetched->word >> 8 * (isa->longest - length)
                           : sl_low(fetched->word, 8 * length);
}
