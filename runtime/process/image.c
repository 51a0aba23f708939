#include "process/image.h"

#include <ar.h>
#include <ctype.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "process/state.h"
#include "support/shell.h"
#include "support/symbols.h"

enum {
    SAMPLE_SIZE = 256, /* enough of a file to tell what it is */
};

static bool damaged(const struct sl_image *image, const char *how, struct sl_error *error)
{
    return sl_fail(error, "%s is a truncated or corrupt ELF file: %s; build or copy it again",
                   image->name, how);
}

static bool is_text(const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (iscntrl((unsigned char)bytes[i]) && !isspace((unsigned char)bytes[i]))
            return false;
    return true;
}

static bool check_magic(const struct sl_process *process, const struct sl_image *image,
                        struct sl_error *error)
{
    const char *name = image->name, *architecture = process->abi->architecture;
    char sample[SAMPLE_SIZE + 1] = "";
    ssize_t length = pread(image->file, sample, SAMPLE_SIZE, 0);
    if (length < 0)
        return sl_fail(error, "cannot read %s: %s", name, strerror(errno));
    if (strncmp(sample, ELFMAG, SELFMAG) == 0)
        return true;
    if (length == 0)
        return sl_fail(error, "%s is empty, not an ELF program; build or copy it again", name);
    if (strncmp(sample, "#!", 2) == 0 && is_text(sample, strcspn(sample, "\n")))
        return sl_fail(error,
                       "%s is a script (%.*s), not an ELF program; run a %s build of its "
                       "interpreter, with the script as an argument",
                       name, (int)strcspn(sample, "\r\n"), sample, architecture);
    if (strncmp(sample, ARMAG, SARMAG) == 0)
        return sl_fail(error,
                       "%s is an archive, not an ELF program; link or unpack it, and run "
                       "the program that results",
                       name);
    if (is_text(sample, length))
        return sl_fail(error,
                       "%s is text, not an ELF program; if it is source code, compile it first, as "
                       "in: %s -O2 -static -o program %s",
                       name, process->abi->compiler, sl_shell_word(name).text);
    return sl_fail(error,
                   "%s is not an ELF program; name a Linux program for %s, such as %s builds", name,
                   architecture, process->abi->compiler);
}

static bool check_target(const struct sl_process *process, const struct sl_image *image,
                         struct sl_error *error)
{
    const struct sl_abi *abi = process->abi;
    const GElf_Ehdr *header = &image->header;
    unsigned bits = header->e_ident[EI_CLASS] == ELFCLASS64 ? 64 : 32;
    bool big_endian = header->e_ident[EI_DATA] == ELFDATA2MSB;
    if (header->e_machine == abi->elf_machine && bits == 8 * abi->word_size &&
        big_endian == abi->big_endian)
        return true;
    char unknown[32];
    snprintf(unknown, sizeof unknown, "ELF machine %u", header->e_machine);
    const char *target = sl_guest_name(process, "machine_name", header->e_machine);
    const char *order = big_endian == abi->big_endian || header->e_machine != abi->elf_machine ? ""
                        : abi->big_endian ? "big-endian "
                                          : "little-endian ";
    return sl_fail(error,
                   "%s is a %u-bit %s-endian program for %s, but machine %s runs %s%s programs; "
                   "compile it with %s, or choose another machine (simloom list)",
                   image->name, bits, big_endian ? "big" : "little", *target ? target : unknown,
                   process->kernel->machine->model->name, order, abi->architecture, abi->compiler);
}

static bool check_type(const struct sl_process *process, const struct sl_image *image,
                       struct sl_error *error)
{
    const char *name = image->name;
    switch (image->header.e_type) {
    case ET_EXEC:
        return true;
    case ET_DYN:
        return image->header.e_entry != 0 ||
               sl_fail(error, "%s is a shared library, not a program; run a program that uses it",
                       name);
    case ET_REL:
        return sl_fail(error,
                       "%s is an object file, not a program; link it first, as in: "
                       "%s -static -o program %s",
                       name, process->abi->compiler, sl_shell_word(name).text);
    case ET_CORE:
        return sl_fail(error, "%s is a core dump, not a program; run the program that made it",
                       name);
    default:
        return damaged(image, "its type is unknown", error);
    }
}

/* Such a program would die at its first privileged instruction or device. */
static bool check_not_bare_metal(const struct sl_process *process, const struct sl_image *image,
                                 Elf *elf, struct sl_error *error)
{
    const struct sl_abi *abi = process->abi;
    uint64_t address;
    if (!abi->complete_machine || sl_is_linux_program(elf) ||
        !((abi->bare_metal_entry && image->header.e_entry == abi->bare_metal_entry) ||
          sl_symbol_named(elf, "tohost", &address) ||
          sl_symbol_named(elf, "sys_semihost", &address)))
        return true;
    return sl_fail(error, "%s is a bare-metal program, but %s runs Linux programs; run it on %s",
                   image->name, process->kernel->machine->model->name, abi->complete_machine);
}

static bool read_segments(struct sl_image *image, Elf *elf, struct sl_error *error)
{
    size_t count = image->header.e_phnum;
    if (image->header.e_phentsize != gelf_fsize(elf, ELF_T_PHDR, 1, EV_CURRENT))
        return damaged(image, "its program headers have the wrong size", error);
    if (!(image->segments = calloc(count + 1, sizeof *image->segments)))
        return sl_fail(error, "out of memory");
    for (; image->segment_count < count; image->segment_count++)
        if (!gelf_getphdr(elf, (int)image->segment_count, &image->segments[image->segment_count]))
            return damaged(image, "its program headers cannot be read", error);
    return true;
}

static bool check_segments(const struct sl_process *process, struct sl_image *image,
                           uint64_t file_size, struct sl_error *error)
{
    uint64_t limit = process->abi->stack_top - SL_STACK_ROOM;
    image->low = limit;
    for (size_t i = 0; i < image->segment_count; i++) {
        const GElf_Phdr *segment = &image->segments[i];
        if (segment->p_type != PT_LOAD || segment->p_memsz == 0)
            continue;
        if (segment->p_filesz &&
            (segment->p_filesz > file_size || segment->p_offset > file_size - segment->p_filesz))
            return damaged(image, "a segment runs past the end of the file", error);
        if (segment->p_filesz > segment->p_memsz ||
            (segment->p_filesz && (segment->p_vaddr - segment->p_offset) & SL_PAGE_MASK))
            return damaged(image, "a segment has an impossible size or alignment", error);
        if (segment->p_memsz > limit || segment->p_vaddr > limit - segment->p_memsz)
            return sl_fail(error,
                           "%s has a segment beyond the address space of a %s process, which ends "
                           "at %#llx; link it as a Linux program",
                           image->name, process->abi->architecture, (unsigned long long)limit);
        uint64_t end = sl_page_up(segment->p_vaddr + segment->p_memsz);
        image->low = sl_lesser(image->low, sl_page_down(segment->p_vaddr));
        image->high = end > image->high ? end : image->high;
    }
    return image->high != 0 || damaged(image, "it has nothing to load", error);
}

static bool read_interpreter(struct sl_image *image, struct sl_error *error)
{
    const GElf_Phdr *segment = sl_image_segment(image, PT_INTERP);
    if (!segment)
        return true;
    ssize_t size = (ssize_t)sl_lesser(segment->p_filesz, sizeof image->interpreter);
    if (size < 2 ||
        pread(image->file, image->interpreter, size, (off_t)segment->p_offset) != size ||
        image->interpreter[size - 1] != '\0')
        return damaged(image, "the name of its interpreter cannot be read", error);
    return true;
}

/* A count of 0, in either byte order, means that the true one is elsewhere: see elf(5). */
bool sl_image_has_vast_table(int file)
{
    union {
        Elf32_Ehdr narrow;
        Elf64_Ehdr wide;
    } header = {0};
    if (pread(file, &header, sizeof header, 0) < 0)
        return false;
    return header.wide.e_ident[EI_CLASS] == ELFCLASS64
               ? header.wide.e_shoff && !header.wide.e_shnum
               : header.narrow.e_shoff && !header.narrow.e_shnum;
}

static bool examine(const struct sl_process *process, struct sl_image *image,
                    struct sl_error *error)
{
    struct stat status;
    if (fstat(image->file, &status) != 0)
        return sl_fail(error, "cannot read %s: %s", image->name, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return sl_fail(error, "%s is %s, not an ELF program; name the program's own file",
                       image->name, S_ISDIR(status.st_mode) ? "a directory" : "a device or a pipe");
    if (!check_magic(process, image, error))
        return false;
    if (process->kernel->confinement.directory && sl_image_has_vast_table(image->file))
        return damaged(image, "it has too many sections", error);

    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(image->file, ELF_C_READ, NULL);
    bool good = (elf && gelf_getehdr(elf, &image->header)) ||
                damaged(image, "its header cannot be read", error);
    good = good && check_target(process, image, error) && check_type(process, image, error) &&
           (process->memory || check_not_bare_metal(process, image, elf, error)) &&
           read_segments(image, elf, error) &&
           check_segments(process, image, status.st_size, error) && read_interpreter(image, error);
    elf_end(elf);
    return good;
}

bool sl_image_open(const struct sl_process *process, const char *path, const char *name,
                   struct sl_image *image, struct sl_error *error)
{
    /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
    *image = (struct sl_image){.file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC), .name = name};
    if (image->file < 0)
        return sl_fail(error, "cannot open %s: %s; check the program's path and rights", name,
                       strerror(errno));
    if (examine(process, image, error))
        return true;
    sl_image_close(image);
    return false;
}

void sl_image_close(struct sl_image *image)
{
    close(image->file);
    free(image->segments);
    *image = (struct sl_image){.file = -1};
}

const GElf_Phdr *sl_image_segment(const struct sl_image *image, unsigned type)
{
    for (size_t i = 0; i < image->segment_count; i++)
        if (image->segments[i].p_type == type)
            return &image->segments[i];
    return NULL;
}
