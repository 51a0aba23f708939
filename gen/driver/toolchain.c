#include "driver/toolchain.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "support/file.h"
#include "support/host.h"
#include "support/programs.h"

#ifdef __x86_64__
#define HOST_FLAGS " -fcf-protection=none"
#else
#define HOST_FLAGS ""
#endif

/* Handlers need -O2 for their tail calls. Each should end in a jump of its own, for the host to
 * predict, and spend nothing on hardening: a guest's addresses never reach the host's stack. */
#define COMMON_FLAGS                                                                               \
    "-std=gnu11 -O2 -w -pipe -fno-pie -fno-stack-protector -fno-tree-vectorize "                   \
    "-fno-asynchronous-unwind-tables" HOST_FLAGS
#define GCC_FLAGS                                                                                  \
    " -fno-crossjumping -fno-tree-tail-merge -fno-partial-inlining -ftrack-macro-expansion=0"

/* A template is cut out as a section, and must refer to no table of its own addresses. Code that is
 * hoisted above a guest's branch would cost saved registers on both ways. */
#define TEMPLATE_FLAGS "-ffunction-sections -fno-jump-tables -fno-lto"
#define GCC_TEMPLATE_FLAGS                                                                         \
    " -fno-ipa-icf -fno-code-hoisting -fno-tree-pre -falign-jumps=1 -falign-loops=1 "              \
    "-freorder-blocks-and-partition"

/* See simloom/native_state.h. */
#define TRANSLATION_FLAGS "-fno-lto"
#ifdef __x86_64__
#define GCC_TRANSLATION_FLAGS " -DSL_PINNED -fno-code-hoisting"
#else
#define GCC_TRANSLATION_FLAGS ""
#endif
#define LIBRARY_FLAGS                                                                              \
    "-fPIC -fno-plt -shared -nostdlib -Wl,-z,noseparate-code,-z,norelro -x c - -lgcc"

/* See --enable-sanitizers. A report needs the tables to show its stack. */
#define SANITIZED_MODEL_FLAGS SANITIZER_FLAGS " -O1 -fasynchronous-unwind-tables"

static void add_words(struct arena *arena, string_list *list, const char *text)
{
    string_list words = text_words(arena, text);
    FOR_EACH (word, words)
        PUSH(arena, *list, word);
}

static void choose_flags(struct toolchain *toolchain, const char *path, bool portable)
{
    struct arena *arena = toolchain->arena;
    bool clang = strstr(file_base_name(path), "clang");
    FOR_EACH (word, toolchain->compiler)
        clang = clang || strstr(file_base_name(word), "clang");
    add_words(arena, &toolchain->flags, clang ? COMMON_FLAGS : COMMON_FLAGS GCC_FLAGS);
    if (!portable && sl_host_has_x86_64_v3())
        PUSH(arena, toolchain->flags, "-march=x86-64-v3");
    add_words(arena, &toolchain->flags, sl_environment("SIMLOOM_CFLAGS", ""));
    toolchain->template_flags = clang ? TEMPLATE_FLAGS : TEMPLATE_FLAGS GCC_TEMPLATE_FLAGS;
    toolchain->translation_flags =
        clang ? TRANSLATION_FLAGS : TRANSLATION_FLAGS GCC_TRANSLATION_FLAGS;
    toolchain->model_flags = *SANITIZER_FLAGS ? SANITIZED_MODEL_FLAGS : "";
}

bool toolchain_find(struct diagnostics *diagnostics, const struct installation *installation,
                    bool portable, struct toolchain *toolchain)
{
    struct arena *arena = diagnostics->arena;
    *toolchain = (struct toolchain){.arena = arena, .installation = installation};
    toolchain->compiler = text_words(arena, sl_environment("SIMLOOM_CC", HOST_COMPILER));
    char found[PATH_MAX], path[PATH_MAX];
    if (!sl_find_program(toolchain->compiler.items[0], found) || !realpath(found, path))
        return report_error(diagnostics, NOWHERE,
                            "building a simulator needs the C compiler %s, which was not found; "
                            "install it, or name another in SIMLOOM_CC",
                            toolchain->compiler.items[0]);
    choose_flags(toolchain, path, portable);

    struct text identity = text_start(arena);
    text_add(&identity, "%s\n", sl_file_identity(path).text);
    FOR_EACH (word, toolchain->compiler)
        text_add(&identity, "%s\n", word);
    FOR_EACH (word, toolchain->flags)
        text_add(&identity, "%s\n", word);
    text_add(&identity, "%s", toolchain->model_flags);
    string_list headers = {0};
    file_list(arena, installation->headers, &headers);
    FOR_EACH (header, headers)
        file_read(header, MAX_HEADER_BYTES, &identity);
    toolchain->compile_identity = identity.data;
    toolchain->generator_identity =
        arena_format(arena, "%s", sl_file_identity("/proc/self/exe").text);
    toolchain->link_identity = arena_format(
        arena, "%s %s", sl_file_identity(installation->runtime).text, RUNTIME_LIBRARIES);
    return true;
}

static string_list start_command(const struct toolchain *toolchain, const char *output)
{
    string_list command = {0};
    FOR_EACH (word, toolchain->compiler)
        PUSH(toolchain->arena, command, word);
    FOR_EACH (word, toolchain->flags)
        PUSH(toolchain->arena, command, word);
    PUSH(toolchain->arena, command, "-o");
    PUSH(toolchain->arena, command, output);
    return command;
}

string_list toolchain_compile(const struct toolchain *toolchain, const char *source,
                              const char *object, const char *more_flags)
{
    string_list command = start_command(toolchain, object);
    add_words(toolchain->arena, &command, more_flags);
    const char *rest[] = {"-I", toolchain->installation->headers, "-c", source};
    for (size_t i = 0; i < COUNT_OF(rest); i++)
        PUSH(toolchain->arena, command, rest[i]);
    return command;
}

string_list toolchain_translate(const struct toolchain *toolchain)
{
    string_list flags = {0};
    FOR_EACH (word, toolchain->flags)
        PUSH(toolchain->arena, flags, word);
    add_words(toolchain->arena, &flags, toolchain->translation_flags);
    add_words(toolchain->arena, &flags, LIBRARY_FLAGS);
    return flags;
}

string_list toolchain_link(const struct toolchain *toolchain, string_list objects,
                           const char *program, bool replays)
{
    string_list command = start_command(toolchain, program);
    FOR_EACH (object, objects)
        PUSH(toolchain->arena, command, object);
    PUSH(toolchain->arena, command, toolchain->installation->runtime);
    add_words(toolchain->arena, &command, RUNTIME_LIBRARIES " -no-pie -rdynamic");
    add_words(toolchain->arena, &command, *SANITIZER_FLAGS ? SANITIZER_FLAGS : "-Wl,--strip-debug");
    if (replays)
        add_words(toolchain->arena, &command, REPLAY_LIBRARIES);
    return command;
}
