#include "process/mappings.h"

#include <linux/major.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "process/state.h"

enum {
    STACK_GUARD = 1 << 20,
    ZERO_MINOR = 5, /* of the host's /dev/zero */
};

SL_DICTIONARY(protections, "protection", {"PROT_READ", SL_READ}, {"PROT_WRITE", SL_READ | SL_WRITE},
              {"PROT_EXEC", SL_EXECUTE});
SL_DICTIONARY(map_flags, "map", SL_HOST(MAP_SHARED), SL_HOST(MAP_PRIVATE), SL_HOST(MAP_FIXED),
              SL_HOST(MAP_ANONYMOUS), SL_HOST(MAP_FIXED_NOREPLACE), SL_HOST(MAP_HUGETLB),
              SL_HOST(MAP_NORESERVE));
SL_DICTIONARY(remap_flags, "remap", SL_HOST(MREMAP_MAYMOVE), SL_HOST(MREMAP_FIXED));

struct sl_address_space *sl_address_space_fork(const struct sl_address_space *original)
{
    struct sl_address_space *memory = malloc(sizeof *memory);
    if (!memory)
        return NULL;
    *memory = *original;
    memory->references = 1;
    memory->executable = strdup(original->executable);
    memory->space = sl_space_fork(original->space);
    if (memory->executable && memory->space)
        return memory;
    sl_address_space_release(memory);
    return NULL;
}

void sl_address_space_release(struct sl_address_space *memory)
{
    if (!memory || --memory->references > 0)
        return;
    sl_space_destroy(memory->space);
    free(memory->executable);
    free(memory);
}

uint64_t sl_return_code_page(const struct sl_process *process)
{
    return process->abi->stack_top - SL_STACK_ROOM - STACK_GUARD / 2;
}

/* Whether a range lies in the address space; if so, rounding it up to pages cannot overflow. */
static bool fits(const struct sl_process *process, uint64_t address, uint64_t length)
{
    uint64_t top = process->abi->stack_top;
    return length <= top && address <= top - length;
}

static bool is_vacant(const struct sl_process *process, uint64_t address, uint64_t length)
{
    return address >= SL_LOWEST_ADDRESS && fits(process, address, length) &&
           sl_space_is_free(process->memory->space, address, length);
}

/* Linux by default refuses only a single request for more memory than the machine has. */
static bool is_excessive(const struct sl_process *process, uint64_t length)
{
    return length > sl_memory_size(process);
}

/* Whether memory, and not a file, would have to hold all of MAPPING. */
static bool needs_memory(const struct sl_mapping *mapping)
{
    return mapping->shared ? mapping->file < 0 : mapping->rights & SL_WRITE;
}

bool sl_mapping_place(const struct sl_process *process, uint64_t length, uint64_t *address)
{
    uint64_t ceiling = process->abi->stack_top - SL_STACK_ROOM - STACK_GUARD;
    return sl_space_find_free(process->memory->space, SL_LOWEST_ADDRESS, ceiling, length, address);
}

static int map_zeros(struct sl_process *process, uint64_t address, uint64_t length, unsigned rights)
{
    if (!is_vacant(process, address, length) || is_excessive(process, length))
        return -ENOMEM;
    struct sl_mapping zeros = {.address = address, .length = length, .rights = rights, .file = -1};
    return sl_space_map(process->memory->space, &zeros);
}

void sl_stack_grow(struct sl_process *process, uint64_t size)
{
    uint64_t bottom = process->abi->stack_top - sl_page_up(sl_lesser(size, SL_STACK_ROOM));
    uint64_t present = process->memory->stack_bottom;
    struct sl_mapping stack;
    if (bottom < present && sl_space_next(process->memory->space, present, &stack) &&
        map_zeros(process, bottom, present - bottom, stack.rights) == 0)
        process->memory->stack_bottom = bottom;
}

uint64_t sl_mapped_bytes(const struct sl_process *process)
{
    uint64_t total = 0;
    struct sl_mapping mapping;
    for (uint64_t end = 0; sl_space_next(process->memory->space, end, &mapping);) {
        end = mapping.address + mapping.length;
        total += mapping.rights ? mapping.length : 0;
    }
    return total;
}

/* A break that cannot be moved is reported by returning the old one. */
static int64_t serve_brk(struct sl_process *process, const uint64_t *argument)
{
    struct sl_address_space *plan = process->memory;
    if (argument[0] < plan->heap_start || !fits(process, argument[0], 0))
        return (int64_t)plan->heap_end;
    uint64_t present = sl_page_up(plan->heap_end), wanted = sl_page_up(argument[0]);
    int result = 0;
    if (wanted > present)
        result = map_zeros(process, present, wanted - present, SL_READ | SL_WRITE);
    else if (wanted < present)
        result = sl_space_unmap(process->memory->space, wanted, present - wanted);
    if (result == 0)
        plan->heap_end = argument[0];
    return (int64_t)plan->heap_end;
}

static int choose_file(struct sl_process *process, uint64_t descriptor, struct sl_mapping *mapping)
{
    struct sl_file *file = sl_descriptor_file(process, descriptor);
    struct stat status;
    if (!file)
        return -EBADF;
    if (file->regular) {
        mapping->file = file->host;
        mapping->name = sl_file_path(file);
        return 0;
    }
    if (!file->readable)
        return -EACCES;
    bool zeros = fstat(file->host, &status) == 0 && S_ISCHR(status.st_mode) &&
                 status.st_rdev == makedev(MEM_MAJOR, ZERO_MINOR);
    return zeros ? 0 : -ENODEV;
}

static int choose_address(struct sl_process *process, uint64_t wanted, uint64_t flags,
                          struct sl_mapping *mapping)
{
    if (!(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE))) {
        mapping->address = sl_page_down(wanted);
        bool placed = is_vacant(process, mapping->address, mapping->length) ||
                      sl_mapping_place(process, mapping->length, &mapping->address);
        return placed ? 0 : -ENOMEM;
    }
    mapping->address = wanted;
    if (wanted & SL_PAGE_MASK)
        return -EINVAL;
    if (!fits(process, wanted, mapping->length))
        return -ENOMEM;
    if (wanted < SL_LOWEST_ADDRESS)
        return -EPERM;
    bool must_be_vacant = flags & MAP_FIXED_NOREPLACE;
    return must_be_vacant && !is_vacant(process, wanted, mapping->length) ? -EEXIST : 0;
}

static int64_t serve_mmap(struct sl_process *process, const uint64_t *argument)
{
    uint64_t flags = sl_flags_to_host(process, &map_flags, argument[3]);
    if (!argument[1] || argument[5] & SL_PAGE_MASK || !(flags & (MAP_SHARED | MAP_PRIVATE)))
        return -EINVAL;
    if (!fits(process, 0, argument[1]) || flags & MAP_HUGETLB)
        return -ENOMEM;
    struct sl_mapping mapping = {
        .length = sl_page_up(argument[1]),
        .rights = sl_flags_to_host(process, &protections, argument[2]),
        .shared = flags & MAP_SHARED,
        .file = -1,
        .offset = argument[5],
    };
    int result;
    if (!(flags & MAP_ANONYMOUS) && (result = choose_file(process, argument[4], &mapping)) < 0)
        return result;
    if (!(flags & MAP_NORESERVE) && needs_memory(&mapping) && is_excessive(process, mapping.length))
        return -ENOMEM;
    if ((result = choose_address(process, argument[0], flags, &mapping)) < 0 ||
        (result = sl_space_map(process->memory->space, &mapping)) < 0)
        return result;
    return (int64_t)mapping.address;
}

static int64_t serve_munmap(struct sl_process *process, const uint64_t *argument)
{
    if (argument[0] & SL_PAGE_MASK || !argument[1] || !fits(process, argument[0], argument[1]))
        return -EINVAL;
    return sl_space_unmap(process->memory->space, argument[0], sl_page_up(argument[1]));
}

/* Checks the address and length that a call starts with, and returns the length in whole pages. */
static int64_t mapped_length(const struct sl_process *process, const uint64_t *argument)
{
    if (argument[0] & SL_PAGE_MASK)
        return -EINVAL;
    if (!fits(process, argument[0], argument[1]) ||
        !sl_space_is_mapped(process->memory->space, argument[0], argument[1]))
        return -ENOMEM;
    return (int64_t)sl_page_up(argument[1]);
}

static int64_t serve_mprotect(struct sl_process *process, const uint64_t *argument)
{
    if (argument[1] && argument[2] & ~sl_guest_all_flags(process, "protection"))
        return -EINVAL;
    int64_t length = mapped_length(process, argument);
    if (length <= 0)
        return length;
    uint64_t start = argument[0], end = start + length;
    if (argument[2] & sl_guest_value(process, "protection", "PROT_GROWSDOWN")) {
        if (start < process->memory->stack_bottom)
            return -EINVAL;
        start = process->memory->stack_bottom;
    }
    unsigned rights = sl_flags_to_host(process, &protections, argument[2]);
    return sl_space_protect(process->memory->space, start, end - start, rights);
}

static int64_t relocate(struct sl_process *process, uint64_t from, uint64_t old_length, uint64_t to,
                        uint64_t length)
{
    struct sl_space *space = process->memory->space;
    int result;
    if ((result = sl_space_unmap(space, to, length)) < 0 ||
        (result = sl_space_move(space, from, old_length, to)) < 0)
        return result;
    if (length > old_length &&
        (result = sl_space_extend(space, to + old_length, length - old_length)) < 0) {
        sl_space_move(space, to, old_length, from);
        return result;
    }
    return (int64_t)to;
}

static int64_t serve_mremap(struct sl_process *process, const uint64_t *argument)
{
    uint64_t from = argument[0], to = argument[4];
    uint64_t flags = sl_flags_to_host(process, &remap_flags, argument[3]);
    if (from & SL_PAGE_MASK || !argument[1] || !argument[2] || flags == MREMAP_FIXED ||
        sl_flags_to_guest(process, &remap_flags, flags) != (uint32_t)argument[3])
        return -EINVAL;
    if (mapped_length(process, argument) < 0)
        return -EFAULT;
    if (!fits(process, 0, argument[2]))
        return -ENOMEM;
    uint64_t old_length = sl_page_up(argument[1]), length = sl_page_up(argument[2]);
    if (flags & MREMAP_FIXED &&
        (to & SL_PAGE_MASK || to < SL_LOWEST_ADDRESS || !fits(process, to, length) ||
         (to < from + old_length && from < to + length)))
        return -EINVAL;

    struct sl_mapping mapping;
    if (length > old_length && is_excessive(process, length - old_length) &&
        sl_space_next(process->memory->space, from, &mapping) && needs_memory(&mapping))
        return -ENOMEM;

    int result = 0;
    if (length < old_length) {
        if ((result = sl_space_unmap(process->memory->space, from + length, old_length - length)) <
            0)
            return result;
        old_length = length;
    }
    if (flags & MREMAP_FIXED)
        return relocate(process, from, old_length, to, length);
    if (length == old_length)
        return (int64_t)from;
    if (is_vacant(process, from + old_length, length - old_length)) {
        result = sl_space_extend(process->memory->space, from + old_length, length - old_length);
        return result < 0 ? result : (int64_t)from;
    }
    if (!(flags & MREMAP_MAYMOVE) || !sl_mapping_place(process, length, &to))
        return -ENOMEM;
    return relocate(process, from, old_length, to, length);
}

static int64_t serve_madvise(struct sl_process *process, const uint64_t *argument)
{
    const char *advice = sl_guest_name(process, "advice", (uint32_t)argument[2]);
    int64_t length = *advice ? mapped_length(process, argument) : -EINVAL;
    struct sl_space *space = process->memory->space;
    /* A hole in the range is reported, but does not spare the rest. */
    if (sl_equal(advice, "MADV_DONTNEED") && length && length != -EINVAL &&
        fits(process, argument[0], argument[1]))
        sl_space_discard(space, argument[0], sl_page_up(argument[1]));
    if (length <= 0)
        return length;
    if (sl_equal(advice, "MADV_DONTFORK") || sl_equal(advice, "MADV_DOFORK"))
        return sl_space_bequeath(space, argument[0], length, SL_NOT_INHERITED,
                                 sl_equal(advice, "MADV_DONTFORK"));
    if (sl_equal(advice, "MADV_WIPEONFORK") || sl_equal(advice, "MADV_KEEPONFORK"))
        return sl_space_bequeath(space, argument[0], length, SL_INHERITED_EMPTY,
                                 sl_equal(advice, "MADV_WIPEONFORK"));
    return 0;
}

static int64_t serve_msync(struct sl_process *process, const uint64_t *argument)
{
    uint64_t waits = argument[2] & sl_guest_value(process, "sync_flag", "MS_SYNC");
    if ((uint32_t)argument[2] &
        ~SL_FLAGS(process, "sync_flag", "MS_INVALIDATE", waits ? "MS_SYNC" : "MS_ASYNC"))
        return -EINVAL;
    int64_t length = mapped_length(process, argument);
    if (length <= 0 || !waits)
        return length < 0 ? length : 0;
    return sl_space_flush(process->memory->space, argument[0], length);
}

/* Every page counts as resident, whatever the host has done with it. */
static int64_t serve_mincore(struct sl_process *process, const uint64_t *argument)
{
    int64_t length = mapped_length(process, argument);
    if (length < 0)
        return length;
    for (uint64_t page = 0; page < length / SL_PAGE_SIZE; page++)
        if (sl_guest_store(process, argument[2] + page, 1, true) < 0)
            return -EFAULT;
    return 0;
}

/* No page is ever swapped out, so locking one only checks that it is there. */
static int64_t serve_mlock(struct sl_process *process, const uint64_t *argument)
{
    uint64_t start = sl_page_down(argument[0]), length = argument[0] - start + argument[1];
    int64_t result = mapped_length(process, (const uint64_t[]){start, length});
    return result < 0 ? result : 0;
}

static int64_t serve_mlock2(struct sl_process *process, const uint64_t *argument)
{
    if ((uint32_t)argument[2] & ~sl_guest_value(process, "memory_lock", "MLOCK_ONFAULT"))
        return -EINVAL;
    return serve_mlock(process, argument);
}

static int64_t serve_mlockall(struct sl_process *process, const uint64_t *argument)
{
    uint64_t scope = SL_FLAGS(process, "memory_lock", "MCL_CURRENT", "MCL_FUTURE");
    uint64_t flags = (uint32_t)argument[0] & ~sl_guest_value(process, "memory_lock", "MCL_ONFAULT");
    return flags && !(flags & ~scope) ? 0 : -EINVAL;
}

const struct sl_call sl_mapping_calls[] = {
    {"brk", serve_brk, 1},         {"madvise", serve_madvise, 3},
    {"mincore", serve_mincore, 3}, {"mlock", serve_mlock, 2},
    {"mlock2", serve_mlock2, 3},   {"mlockall", serve_mlockall, 1},
    {"mmap", serve_mmap, 6},       {"mprotect", serve_mprotect, 3},
    {"mremap", serve_mremap, 5},   {"msync", serve_msync, 3},
    {"munlock", serve_mlock, 2},   {"munlockall", NULL, 0},
    {"munmap", serve_munmap, 2},   {0},
};
