#include "driver/kit.h"

#include <string.h>

#include "support/cache_directory.h"
#include "support/file.h"
#include "support/symbol.h"

#define INCLUDE "#include \""

struct flattener {
    const struct toolchain *toolchain;
    emitted_list files;
    string_list included;
    struct text *out;
};

static const char *emitted_text(emitted_list files, const char *name)
{
    FOR_EACH (file, files)
        if (text_equal(file->name, name))
            return file->text.data;
    return NULL;
}

static const char *text_of(const struct flattener *flattener, const char *name)
{
    struct text text = text_start(flattener->out->arena);
    const char *emitted = emitted_text(flattener->files, name);
    if (!emitted)
        file_read(
            arena_format(text.arena, "%s/%s", flattener->toolchain->installation->headers, name),
            MAX_HEADER_BYTES, &text);
    return emitted ? emitted : text.data;
}

/* Writes a header as string literals, with those that it includes in their places. */
static void flatten(struct flattener *flattener, const char *name)
{
    struct arena *arena = flattener->out->arena;
    FOR_EACH (earlier, flattener->included)
        if (text_equal(earlier, name))
            return;
    PUSH(arena, flattener->included, name);
    for (const char *line = text_of(flattener, name); *line;) {
        size_t length = strcspn(line, "\n");
        const char *rest = line + strlen(INCLUDE), *text = line + strspn(line, " ");
        if (text_starts_with(line, INCLUDE))
            flatten(flattener, arena_copy(arena, rest, strcspn(rest, "\"")));
        else
            text_add(flattener->out, "%s\n",
                     symbol_quote(
                         arena, arena_format(arena, "%.*s\n", (int)(line + length - text), text)));
        line += length + (line[length] != '\0');
    }
}

static const char *joined(struct arena *arena, string_list words)
{
    struct text text = text_start(arena);
    FOR_EACH (word, words)
        text_item(&text, " ", "%s", word);
    return symbol_quote(arena, text.data);
}

/* A translation depends on the decoder too, so a hash of that is part of its source. */
struct emitted_file *kit_write(const struct toolchain *toolchain, emitted_list files)
{
    struct arena *arena = toolchain->arena;
    struct emitted_file *file =
        NEW(arena, emitted_file, .name = "kit.c", .text = text_start(arena));
    struct text *out = &file->text;
    struct flattener flattener = {toolchain, files, .out = out};
    const char *decoder = emitted_text(files, "isa.c");
    text_add(out,
             "#include \"simloom/native.h\"\n\nstatic const char common[] =\n\"/* %s */\\n\"\n",
             sl_cache_name_of(&decoder, 1).text);
    flatten(&flattener, "simloom/native_state.h");
    flatten(&flattener, "isa.h");
    text_add(out, ";\n\nstatic const char *const sets[%d] = {\n", SL_HANDLER_SETS);
    size_t common = flattener.included.count;
    for (enum sl_handler_set set = 0; set < SL_HANDLER_SETS; set++) {
        const char *name = arena_format(arena, "native_%s.h", handler_set_names[set]);
        if (!emitted_text(files, name))
            continue;
        flattener.included.count = common;
        text_add(out, "[%d] =\n", set);
        flatten(&flattener, name);
        text_add(out, ",\n");
    }
    text_add(out, "};\n\nconst struct sl_native_kit machine_kit = {%s, %s, common, sets};\n",
             joined(arena, toolchain->compiler), joined(arena, toolchain_translate(toolchain)));
    return file;
}
