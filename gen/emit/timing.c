/* Writes what the timed modes need: in isa.c the resources of each operation, and in machine.c the
 * core's plan. */
#include "emit/parts.h"
#include "model/usage.h"

/* Such an index wraps around, and counts where the register is kept. */
static const char *element_of(struct arena *arena, const struct isa *isa, struct use use)
{
    struct dialect dialect = isa_dialect(isa);
    return arena_format(arena, "((uint64_t)(%s) %% %" PRIu64 "%s)",
                        emit_value(arena, &dialect, use.index), use.storage->dimensions.items[0],
                        use.storage->has_high_pairs ? " ^ 1" : "");
}

static void write_use(struct text *out, const struct isa *isa, struct use use)
{
    const struct storage *storage = use.storage;
    const struct operand *operand = use.field ? use.field->operand : NULL;
    unsigned count = storage_resources(storage);
    const char *element = "0";
    if (operand && count > 1) {
        element = arena_format(out->arena, "operands->%s",
                               use.writes && field_is_split(use.field) ? operand->written_symbol
                                                                       : operand->symbol);
        count = operand->pair ? 2 : 1;
    } else if (use.index) {
        element = element_of(out->arena, isa, use);
        count = 1;
    }
    const char *call = arena_format(
        out->arena, "sl_note_%s(usage, %u + %s, %u); /* %s */", use.writes ? "targets" : "sources",
        storage_first_resource(isa, storage), element, count, storage->name.text);
    if (use.writes && storage->has_zero && count == 1 && storage_resources(storage) > 1)
        text_line(out, "if (%s != %" PRIu64 ")\n    %s", element,
                  operand ? storage->dimensions.items[0] : storage->zero ^ storage->has_high_pairs,
                  call);
    else
        text_line(out, "%s", call);
}

void emit_operation_case(struct text *out, const struct instruction *operation)
{
    text_line(out,
              "case isa_op_%s: {\nconst struct operands_%s *operands = (const void "
              "*)decoded->operands;",
              operation->symbol, operation->symbol);
}

void emit_usage(struct text *out, const struct isa *isa)
{
    text_line(out, "SL_MANY_CASES static void find_usage(const struct sl_decoded *decoded, "
                   "struct sl_usage *usage)\n{\nswitch (decoded->operation) {");
    FOR_EACH (operation, isa->operations) {
        struct usage usage = usage_infer(operation);
        emit_operation_case(out, operation);
        FOR_EACH (use, usage.uses)
            write_use(out, isa, use);
        text_line(out, "break;\n}");
    }
    text_line(out, "}\n}\n");
}

static void write_classes(struct text *out, const struct machine *machine)
{
    const struct pipeline *pipeline = machine->pipeline;
    text_line(out, "static const uint8_t class_of[] = {");
    FOR_EACH (operation, machine->isa->operations) {
        unsigned named = pipeline->named[operation->operation];
        unsigned class = named ? named - 1 : usage_infer(operation).kind;
        text_line(out, "%u, /* %s: %s */", class, operation->symbol,
                  pipeline->plan.classes[class].name);
    }
    text_line(out, "};\n");
}

void emit_pipeline(struct text *out, const struct machine *machine)
{
    const struct sl_pipeline_plan *plan = &machine->pipeline->plan;
    write_classes(out, machine);
    text_line(out, "/* %s */",
              emit_origin(out->arena, machine->pipeline->component->declaration->name));
    text_line(out, "static const struct sl_pipeline_plan pipeline = {\n.name = %s,",
              symbol_quote(out->arena, plan->name));
    text_line(out, ".class_count = %u,\n.unit_count = %u,\n.classes = {", plan->class_count,
              plan->unit_count);
    for (const struct sl_class *class = plan->classes; class < plan->classes + plan->class_count;
         class ++)
        text_line(out, "{%s, .latency = %u, .cycles = %u, .interval = %u, .unit = %u},",
                  symbol_quote(out->arena, class->name), class->latency, class->cycles,
                  class->interval, class->unit);
    struct text copies = text_start(out->arena);
    for (unsigned unit = 0; unit <= plan->unit_count; unit++)
        text_item(&copies, ", ", "%u", plan->copies[unit]);
    text_line(out, "},\n.copies = {%s},\n.class_of = class_of,", copies.data);
    text_line(out, ".taken_penalty = %u,\n.write_buffer = %u,", plan->taken_penalty,
              plan->write_buffer);
    text_line(out, ".fetch_width = %u,\n.issue_width = %u,\n.commit_width = %u,", plan->fetch_width,
              plan->issue_width, plan->commit_width);
    text_line(out,
              ".reorder_buffer = %u,\n.issue_queue = %u,\n.load_queue = %u,\n.store_queue = %u,",
              plan->reorder_buffer, plan->issue_queue, plan->load_queue, plan->store_queue);
    text_line(out, ".rename_registers = %u,\n.outstanding_misses = %u,\n};\n",
              plan->rename_registers, plan->outstanding_misses);
}
