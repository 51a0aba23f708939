#include "engine/native.h"

#include <string.h>

#include "engine/reference.h"

sl_native_code *sl_native_code_at(const struct sl_native_page *native, uint64_t pc)
{
    uint64_t offset = pc & SL_PAGE_MASK;
    for (size_t low = 0, high = native ? native->entry_count : 0; low < high;) {
        size_t middle = (low + high) / 2;
        if (native->entries[middle].offset == offset)
            return native->entries[middle].code;
        if (native->entries[middle].offset < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

static void count_earlier(struct sl_cpu *cpu)
{
    cpu->native.retired += cpu->native.site->earlier;
    cpu->branches.conditional += cpu->native.site->conditionals;
}

uint64_t sl_native_finish(struct sl_machine *machine)
{
    struct sl_cpu *cpu = machine->cpu;
    const struct sl_native_site *site = cpu->native.site;
    struct sl_decoded decoded = {
        .operation = site->operation, .length = site->length, .linkage = site->linkage};
    memcpy(decoded.operands, site + 1,
           machine->model->isa->operations[site->operation].operand_size);
    cpu->pc = cpu->native.page + site->offset;
    count_earlier(cpu);
    cpu->fetches += sl_counts_fetches(cpu);
    struct sl_step step;
    sl_reference_execute(machine, &decoded, &step);
    return step.next_pc;
}

void sl_native_interrupt(struct sl_cpu *cpu)
{
    if (cpu->op != SL_NATIVE_OP(cpu))
        return;
    sl_native_settle(cpu);
    count_earlier(cpu);
}

uint64_t sl_native_instructions(const struct sl_machine *machine)
{
    uint64_t total = 0;
    for (unsigned node = 0; node < sl_machine_node_count(machine); node++)
        for (unsigned core = 0; core < machine->model->cores; core++)
            total += sl_machine_node(machine, node)->cores[core].cpu->native.retired;
    return total;
}
