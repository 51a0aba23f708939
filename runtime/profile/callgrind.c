#include "profile/callgrind.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "profile/calls.h"
#include "profile/dwarf.h"
#include "support/output_file.h"

/* The counts of an instruction, or of its calls to one function. */
struct entry {
    const struct sl_site_counts *site;
    const struct sl_arc *arc; /* or NULL */
};

struct writer {
    struct sl_watch *watch;
    FILE *out;
    struct sl_map names;
    bool shows[SL_MOST_EVENTS];
};

static int order_of(uint64_t first, uint64_t second)
{
    return (first > second) - (first < second);
}

static int compare_functions(const struct sl_function *first, const struct sl_function *second)
{
    if (first->module == second->module)
        return order_of(first->address, second->address);
    int order = strcmp(first->module ? first->module->path : "",
                       second->module ? second->module->path : "");
    return order ? order : order_of(first->address, second->address);
}

static int compare(const void *left, const void *right)
{
    const struct entry *first = left, *second = right;
    int order = compare_functions(first->site->function, second->site->function);
    order = order ? order : order_of(first->site->address, second->site->address);
    return order                       ? order
           : first->arc && second->arc ? compare_functions(first->arc->to, second->arc->to)
                                       : !second->arc - !first->arc;
}

/* A name is written once, with a number that then stands for it. KIND tells the three sets apart.
 */
static void write_name(struct writer *writer, const char *key, char kind, const char *directory,
                       const char *name)
{
    struct sl_pool *pool = &writer->watch->pool;
    size_t *number = sl_map_obtain(&writer->names, pool, kind, (uintptr_t)name, sizeof *number);
    if (number && *number) {
        fprintf(writer->out, "%s=(%zu)\n", key, *number);
    } else if (number) {
        *number = writer->names.count;
        fprintf(writer->out, "%s=(%zu) %s%s%s\n", key, *number,
                directory ? sl_pool_name(pool, directory) : "", directory ? "/" : "",
                sl_pool_name(pool, name));
    }
}

static void write_file(struct writer *writer, const char *key, struct sl_source_line line)
{
    write_name(writer, key, 'f', line.file && *line.file != '/' ? line.directory : NULL,
               line.file ? line.file : "???");
}

static struct sl_source_line first_line(const struct writer *writer,
                                        const struct sl_function *function)
{
    return sl_dwarf_line(&writer->watch->modules, function->has_symbol ? function->module : NULL,
                         function->address);
}

static void write_module(struct writer *writer, const char *key, const struct sl_module *module)
{
    write_name(writer, key, 'o', NULL, module ? module->path : "???");
}

/* FILE is that of the caller. */
static void write_callee(struct writer *writer, const struct sl_arc *arc, const char *file)
{
    struct sl_source_line line = first_line(writer, arc->to);
    if (arc->to->module != arc->from->function->module)
        write_module(writer, "cob", arc->to->module);
    if (line.file != file)
        write_file(writer, "cfi", line);
    write_name(writer, "cfn", 'n', NULL, arc->to->name);
    fprintf(writer->out, "calls=%" PRIu64 " 0x%" PRIx64 " %u\n",
            arc->progress.calls ? arc->progress.calls : 1, arc->to->address, line.number);
}

/* The format has no negative counts, which a call has if a miss before it changes its class. */
static void write_counts(const struct writer *writer, const int64_t *counts)
{
    const struct sl_watch *watch = writer->watch;
    for (unsigned event = 0; event < watch->events.count; event++)
        if (writer->shows[event] && counts[event] > 0)
            fprintf(writer->out, " %" PRId64, counts[event]);
        else if (writer->shows[event])
            fputs(" 0", writer->out);
    fputc('\n', writer->out);
}

static void write_header(const struct writer *writer, const int64_t *totals)
{
    struct sl_watch *watch = writer->watch;
    fprintf(writer->out,
            "# callgrind format\nversion: 1\ncreator: simloom-%s\ncmd:", PACKAGE_VERSION);
    for (char *const *word = watch->machine->options->arguments; *word; word++)
        fprintf(writer->out, " %s", sl_pool_name(&watch->pool, *word));
    fprintf(writer->out,
            "\ndesc: Machine: %s\npositions: instr line\nevents:", watch->machine->model->name);
    for (unsigned event = 0; event < watch->events.count; event++) {
        if (!writer->shows[event])
            continue;
        fputc(' ', writer->out);
        for (const char *at = watch->events.names[event]; *at; at++)
            fputc(isalnum((unsigned char)*at) ? *at : '_', writer->out);
    }
    fputs("\nsummary:", writer->out);
    write_counts(writer, totals);
}

static void write_entries(struct writer *writer, const struct sl_buffer *entries)
{
    const struct sl_function *function = NULL;
    const char *file = NULL;
    SL_EACH (const struct entry, entry, entries) {
        const struct sl_site_counts *site = entry->site;
        if (!function || site->function != function) {
            function = site->function;
            struct sl_source_line first = first_line(writer, function);
            write_module(writer, "\nob", function->module);
            write_file(writer, "fl", first);
            write_name(writer, "fn", 'n', NULL, function->name);
            file = first.file;
        }
        struct sl_source_line line =
            sl_dwarf_line(&writer->watch->modules, function->module, site->address);
        if (line.file != file)
            write_file(writer, "fi", line);
        file = line.file;
        if (entry->arc)
            write_callee(writer, entry->arc, file);
        fprintf(writer->out, "0x%" PRIx64 " %u", site->address, line.number);
        write_counts(writer, entry->arc ? entry->arc->counts : site->counts);
    }
}

bool sl_callgrind_write(struct sl_watch *watch, const char *path, struct sl_error *error)
{
    struct sl_buffer entries = {0};
    int64_t totals[SL_MOST_EVENTS] = {0};
    SL_EACH_SITE (site, watch->legs) {
        sl_counts_add(&watch->events, totals, site->counts, 1);
        if (!sl_counts_are_zero(&watch->events, site->counts))
            sl_pool_append(&watch->pool, &entries, &(struct entry){site, NULL},
                           sizeof(struct entry));
    }
    SL_EACH_IN_MAP (const struct sl_arc, arc, &watch->legs->arcs)
        if (!sl_counts_are_zero(&watch->events, arc->counts))
            sl_pool_append(&watch->pool, &entries, &(struct entry){arc->from, arc},
                           sizeof(struct entry));
    if (entries.size)
        qsort(entries.bytes, entries.size / sizeof(struct entry), sizeof(struct entry), compare);

    char *text = NULL;
    size_t size = 0;
    struct writer writer = {.watch = watch, .out = open_memstream(&text, &size)};
    for (unsigned event = 0; event < watch->events.count; event++)
        writer.shows[event] = sl_event_is_shown(&watch->events, watch->machine, event);
    if (writer.out) {
        write_header(&writer, totals);
        write_entries(&writer, &entries);
    }
    bool written = writer.out && fclose(writer.out) == 0 && !watch->pool.lacks_memory
                       ? sl_output_write(path, text, size, 0666, error)
                       : sl_fail(error, "there is not enough memory to write the profile");
    free(text);
    sl_map_free(&writer.names);
    sl_buffer_free(&entries);
    return written;
}
