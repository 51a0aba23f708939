/* The commands that deal with assembly: asm, disasm, explain and reference. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "assembler/assembler.h"
#include "assembler/explain.h"
#include "assembler/listing.h"
#include "driver/commands.h"
#include "support/file.h"
#include "support/host_file.h"
#include "support/output_file.h"

static bool is_shipped(const struct invocation *invocation, const char *name, enum kind kind)
{
    const char *file = arena_format(invocation->arena, "%s%s", name, kind_names[kind].extension);
    FOR_EACH (path, invocation->library->shipped)
        if (text_equal(file_base_name(path), file))
            return true;
    return false;
}

/* The last machine or ISA in the file. */
static const struct declaration *find_in_file(const struct invocation *invocation, const char *path)
{
    const struct description_file *file = library_load(invocation->library, path, NOWHERE);
    for (size_t i = file ? file->syntax.declarations.count : 0; i-- > 0;)
        if (declaration_kind(file->syntax.declarations.items[i]) == KIND_MACHINE)
            return file->syntax.declarations.items[i];
    return file ? library_find_in(invocation->library, KIND_ISA, path, NOWHERE) : NULL;
}

static const struct declaration *find_named(const struct invocation *invocation, const char *name)
{
    struct suggestion suggestion = {.wanted = name};
    for (enum kind kind = KIND_MACHINE; kind <= KIND_ISA; kind++) {
        if (is_shipped(invocation, name, kind))
            return library_find(invocation->library, kind, (struct name){.text = name}, NULL);
        FOR_EACH (path, invocation->library->shipped) {
            const char *base = file_base_name(path);
            if (text_ends_with(base, kind_names[kind].extension))
                suggestion_offer(&suggestion,
                                 arena_copy(invocation->arena, base, strcspn(base, ".")));
        }
    }
    if (library_is_path(name) || access(name, F_OK) == 0)
        return find_in_file(invocation, name);
    report_error(invocation->diagnostics, NOWHERE, "there is no ISA or machine named '%s'%s", name,
                 suggestion_text(invocation->arena, &suggestion, "; `simloom list` names them"));
    return NULL;
}

/* The first operand is an ISA or a machine, by name or by path. Sets *HOME if it is a machine.
 * Gives NULL after errors. */
static struct isa *load_isa(const struct invocation *invocation, const struct machine **home)
{
    const char *name = invocation->operands.items[0];
    if (is_assembly_path(name) && !is_shipped(invocation, name, KIND_ISA)) {
        report_error(invocation->diagnostics, NOWHERE,
                     "%s is assembly; the ISA or the machine comes first", name);
        return NULL;
    }
    const struct declaration *declaration = find_named(invocation, name);
    if (!declaration)
        return NULL;
    if (declaration_kind(declaration) == KIND_MACHINE) {
        const struct machine *machine =
            machine_load(invocation->library, name, invocation->settings);
        if (machine && !machine->isa)
            report_error(invocation->diagnostics, declaration->name.at, "'%s' has no isa; set one",
                         machine->name);
        *home = machine;
        return machine ? machine->isa : NULL;
    }
    if (invocation->settings.count) {
        report_error(invocation->diagnostics, NOWHERE, "--set needs a machine, but '%s' is an ISA",
                     name);
        return NULL;
    }
    struct component *component = component_create(invocation->library, declaration, NULL, NULL);
    struct isa *isa = component ? isa_check(component) : NULL;
    return invocation->diagnostics->errors ? NULL : isa;
}

static const struct dialect *load_dialect(const struct invocation *invocation)
{
    struct isa *isa = load_isa(invocation, &(const struct machine *){NULL});
    return isa ? dialect_create(isa) : NULL;
}

bool assemble_file(const struct invocation *invocation, struct isa *isa,
                   const struct machine *machine, const char *path, struct text *elf)
{
    const struct dialect *dialect = dialect_create(isa);
    if (!dialect)
        return false;
    const char *problem = NULL;
    const struct source *source = source_read(invocation->arena, path, &problem);
    if (!source)
        return report_error(invocation->diagnostics, NOWHERE, "cannot read %s: %s", path, problem);
    const struct program *program = assemble(dialect, source, machine);
    return program && program_write_elf(program, elf);
}

static bool write_destination(const struct invocation *invocation, struct text contents,
                              mode_t mode)
{
    struct sl_error error;
    return spares_descriptions(invocation, invocation->destination) &&
           (sl_output_write(invocation->destination, contents.data, contents.length, mode,
                            &error) ||
            report_error(invocation->diagnostics, NOWHERE, "%s", error.message));
}

bool command_asm(struct invocation *invocation)
{
    const char *path = invocation->operands.items[1];
    if (sl_same_file(path, invocation->destination))
        return report_error(invocation->diagnostics, NOWHERE,
                            "%s is the source, and would be overwritten; give another file", path);
    const struct machine *machine = NULL;
    struct isa *isa = load_isa(invocation, &machine);
    struct text elf = text_start(invocation->arena);
    return isa && assemble_file(invocation, isa, machine, path, &elf) &&
           write_destination(invocation, elf, 0777);
}

bool command_disasm(struct invocation *invocation)
{
    const struct isa *isa = load_isa(invocation, &(const struct machine *){NULL});
    return isa && listing_write(&invocation->output, isa, invocation->operands.items[1]);
}

bool command_explain(struct invocation *invocation)
{
    const struct dialect *dialect = load_dialect(invocation);
    return dialect && explain(&invocation->output, dialect, invocation->operands.items[1]);
}

bool command_reference(struct invocation *invocation)
{
    const struct dialect *dialect = load_dialect(invocation);
    if (!dialect)
        return false;
    struct text page = text_start(invocation->arena);
    reference_write(invocation->destination ? &page : &invocation->output, dialect);
    return !invocation->destination || write_destination(invocation, page, 0666);
}

bool is_assembly_path(const char *path)
{
    return file_has_extension(path, ".s") || file_has_extension(path, ".asm");
}

const char *assemble_in_memory(const struct invocation *invocation, const struct machine *machine,
                               const char *path)
{
    struct text elf = text_start(invocation->arena);
    if (!assemble_file(invocation, machine->isa, machine, path, &elf))
        return NULL;
    int file = memfd_create("program", 0);
    /* The guest owns the standard streams, even those that are closed. */
    int kept = file < 0 || file > STDERR_FILENO ? file : fcntl(file, F_DUPFD, STDERR_FILENO + 1);
    if (kept != file)
        close(file);
    if (kept >= 0 && sl_write_all(kept, elf.data, elf.length, SL_AT_POSITION))
        return arena_format(invocation->arena, "/proc/self/fd/%d", kept);
    report_error(invocation->diagnostics, NOWHERE, "cannot keep the assembled program: %s",
                 strerror(errno));
    return NULL;
}
