#include "process/loader.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "process/image.h"
#include "process/paths.h"
#include "process/state.h"

/* Programs are not searched for, but a bare name is a common slip. */
static void suggest_program(const struct sl_process *process, const char *name,
                            struct sl_error *error)
{
    static const char *const directories[] = {"/usr/bin", "/bin", "/usr/sbin", "/usr/games"};
    char guess[PATH_MAX], host[PATH_MAX];
    for (size_t i = 0; !strchr(name, '/') && i < sizeof directories / sizeof *directories; i++) {
        snprintf(guess, sizeof guess, "%s/%s", directories[i], name);
        if (*name && sl_path_in_sysroot(process, guess, true, host)) {
            sl_fail(error, "cannot open %s: %s; to run the sysroot's, name it as %s", name,
                    strerror(ENOENT), guess);
            return;
        }
    }
}

/* The host's file wins if it can run here; otherwise the sysroot's, if there is one. */
static bool open_program(struct sl_process *process, struct sl_image *image, struct sl_error *error)
{
    const char *name = process->options->arguments[0], *path = name;
    char inside[PATH_MAX];
    const char *stand_in = process->options->image;
    if (!sl_image_open(process, stand_in ? stand_in : path, name, image, error)) {
        if (stand_in)
            return false;
        if (!sl_path_in_sysroot(process, name, true, inside)) {
            if (access(name, F_OK) != 0)
                suggest_program(process, name, error);
            return false;
        }
        path = inside;
        if (!sl_image_open(process, path, name, image, error))
            return false;
    }
    if ((process->executable = realpath(path, NULL)) || (process->executable = strdup(path)))
        return true;
    sl_image_close(image);
    return sl_fail(error, "out of memory");
}

/* Cross compilers keep their libraries in /usr/TRIPLET. */
static void suggest_sysroot(const struct sl_process *process, const char *interpreter, char *text,
                            size_t size)
{
    glob_t found;
    *text = '\0';
    if (glob("/usr/*-linux-*", GLOB_ONLYDIR, NULL, &found) != 0)
        return;
    for (size_t i = 0; i < found.gl_pathc && !*text; i++) {
        char path[2 * PATH_MAX];
        struct sl_image image;
        struct sl_error ignored;
        snprintf(path, sizeof path, "%s%s", found.gl_pathv[i], interpreter);
        if (sl_image_open(process, path, path, &image, &ignored)) {
            sl_image_close(&image);
            snprintf(text, size, ", or --sysroot %s for the cross compiler's", found.gl_pathv[i]);
        }
    }
    globfree(&found);
}

static bool open_interpreter(struct sl_process *process, const struct sl_image *program,
                             struct sl_image *image, struct sl_error *error)
{
    const char *name = program->interpreter;
    char path[PATH_MAX], cross[PATH_MAX];
    if (sl_path_in_sysroot(process, name, true, path)) {
        struct sl_error cause;
        return sl_image_open(process, path, name, image, &cause) ||
               sl_fail(error, "the sysroot %s has an unusable interpreter: %s",
                       process->options->sysroot, cause.message);
    }
    if (sl_image_open(process, name, name, image, error))
        return true;
    suggest_sysroot(process, name, cross, sizeof cross);
    char debian[SL_EXAMPLE_SIZE] = "DIR for a directory of libraries";
    if (process->abi->debian_architecture)
        snprintf(debian, sizeof debian, "\"$(simloom-sysroot %s)\" for Debian's libraries",
                 process->abi->debian_architecture);
    const char *sysroot = process->options->sysroot;
    return sl_fail(error,
                   "%s is dynamically linked and needs %s, %s%s; give --sysroot %s%s, or link it "
                   "with -static",
                   program->name, name,
                   sysroot ? "which is not in the sysroot " : "but no sysroot was given",
                   sysroot ? sysroot : "", debian, cross);
}

static unsigned rights_of(const GElf_Phdr *segment)
{
    return (segment->p_flags & (PF_R | PF_W) ? SL_READ : 0) |
           (segment->p_flags & PF_W ? SL_WRITE : 0) | (segment->p_flags & PF_X ? SL_EXECUTE : 0);
}

static int map_segment(struct sl_process *process, const struct sl_image *image,
                       const GElf_Phdr *segment)
{
    static const uint8_t zeros[SL_PAGE_SIZE];
    uint64_t start = image->bias + segment->p_vaddr, first = sl_page_down(start);
    uint64_t data_end = start + segment->p_filesz, end = sl_page_up(start + segment->p_memsz);
    uint64_t file_end = segment->p_filesz ? sl_page_up(data_end) : first;
    struct sl_mapping data = {
        .address = first,
        .length = file_end - first,
        .rights = SL_READ | SL_WRITE,
        .file = image->file,
        .offset = sl_page_down(segment->p_offset),
        .name = image->name,
    };
    struct sl_mapping rest = {.address = file_end, .length = end - file_end, .file = -1};
    int result;
    if ((data.length && (result = sl_space_map(process->space, &data)) < 0) ||
        (rest.length && (result = sl_space_map(process->space, &rest)) < 0))
        return result;
    if (data.length && segment->p_memsz > segment->p_filesz)
        sl_guest_write(process, data_end, zeros, file_end - data_end);
    return sl_space_protect(process->space, first, end - first, rights_of(segment));
}

/* Maps IMAGE with its lowest page at BASE, if it can be moved. */
static bool map_image(struct sl_process *process, struct sl_image *image, uint64_t base,
                      struct sl_error *error)
{
    if (image->header.e_type == ET_EXEC)
        base = image->low;
    image->bias = base - image->low;
    uint64_t length = image->high - image->low;
    bool fits = base + length <= process->abi->stack_top - SL_STACK_ROOM &&
                sl_space_is_free(process->space, base, length);
    int result = fits ? 0 : -ENOMEM;
    for (size_t i = 0; i < image->segment_count && result == 0; i++)
        if (image->segments[i].p_type == PT_LOAD && image->segments[i].p_memsz)
            result = map_segment(process, image, &image->segments[i]);
    return result == 0 ||
           sl_fail(error, "cannot map the %llu MiB of %s: %s; make its static data smaller",
                   (unsigned long long)(length >> 20), image->name, strerror(-result));
}

/* Where a position-independent program goes: the ABI's base, aligned as its segments ask. */
static uint64_t program_base(const struct sl_process *process, const struct sl_image *program)
{
    uint64_t base = sl_page_down(process->abi->program_base);
    for (size_t i = 0; i < program->segment_count; i++) {
        uint64_t alignment = program->segments[i].p_align;
        if (program->segments[i].p_type == PT_LOAD && __builtin_popcountll(alignment) == 1 &&
            alignment <= base)
            base &= ~(alignment - 1);
    }
    return base;
}

static bool load_interpreter(struct sl_process *process, const struct sl_image *program,
                             uint64_t *base, uint64_t *entry, struct sl_error *error)
{
    struct sl_image image;
    if (!open_interpreter(process, program, &image, error))
        return false;
    uint64_t address;
    bool loaded = sl_mapping_place(process, image.high - image.low, &address)
                      ? map_image(process, &image, address, error)
                      : sl_fail(error, "%s leaves no room for its interpreter", program->name);
    *base = image.bias;
    *entry = image.bias + image.header.e_entry;
    sl_image_close(&image);
    return loaded;
}

bool sl_load_program(struct sl_process *process, uint64_t *entry, struct sl_error *error)
{
    struct sl_image program;
    if (!open_program(process, &program, error))
        return false;
    bool loaded = map_image(process, &program, program_base(process, &program), error);
    process->memory.heap_start = process->memory.heap_end = program.bias + program.high;
    *entry = program.bias + program.header.e_entry;
    uint64_t interpreter = 0;
    if (loaded && *program.interpreter)
        loaded = load_interpreter(process, &program, &interpreter, entry, error);
    loaded = loaded && sl_load_stack(process, &program, interpreter, error);
    sl_image_close(&program);
    if (loaded)
        process->abi->start(sl_hook_step(process), process->memory.first_stack_pointer);
    return loaded;
}
