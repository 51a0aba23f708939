#include "generator.h"

#include <stdlib.h>

#include "fuzz.h"

static const char *const isa_paths[] = {
    "desc/isa/riscv/rv64gc.isa",
    "desc/isa/mips/mips32.isa",
    "desc/isa/sparc/sparc_v8.isa",
    "examples/classroom/pocket.isa",
};

static const struct dialect *dialects[COUNT_OF(isa_paths)];

/* A model points at these two, so they stay where they are while their contents are exchanged. */
static struct arena arena = {.exhausted = abort};
static struct diagnostics diagnostics;

static struct arena lasting;
static string_list shipped;
static struct invocation invocation;

void fuzz_generator_start(bool wants_dialects)
{
    diagnostics = diagnostics_start(&arena);
    struct library *library = library_open(&diagnostics, "desc");
    shipped = library->shipped;
    for (size_t i = 0; wants_dialects && i < COUNT_OF(isa_paths); i++) {
        const struct declaration *found = library_find_in(library, KIND_ISA, isa_paths[i], NOWHERE);
        FUZZ_REQUIRE(found);
        dialects[i] = dialect_create(declaration_check(library, found));
    }
    FUZZ_REQUIRE(shipped.count && !diagnostics.errors);
    lasting = arena;
}

const struct dialect *fuzz_dialect(unsigned number)
{
    return dialects[number % COUNT_OF(dialects)];
}

struct invocation *fuzz_invocation_begin(void)
{
    arena = (struct arena){.exhausted = lasting.exhausted};
    diagnostics = diagnostics_start(&arena);
    invocation = (struct invocation){
        .arena = &arena,
        .diagnostics = &diagnostics,
        .installation.descriptions = "desc",
        .library = NEW(&arena, library, &arena, &diagnostics, .shipped = shipped),
        .output = text_start(&arena),
    };
    return &invocation;
}

void fuzz_invocation_end(void)
{
    FUZZ_REQUIRE(!diagnostics.errors == !diagnostics.text.length);
    arena_release(&arena);
}
