/* The first stack. From the stack pointer up: the count of arguments, the pointers to them and to
 * the environment, the auxiliary vector, and the bytes that those point at. */
#include <unistd.h>

#include "process/image.h"
#include "process/loader.h"
#include "process/random.h"
#include "process/state.h"

enum {
    STACK_ALIGNMENT = 16,
    RANDOM_BYTES = 16,
};

/* The next places to fill in the two halves. */
struct builder {
    struct sl_process *process;
    uint64_t word, byte;
    int result; /* not 0 after any failure */
};

static void put_word(struct builder *builder, uint64_t value)
{
    unsigned size = builder->process->abi->word_size;
    builder->result |= sl_guest_store(builder->process, builder->word, size, value);
    builder->word += size;
}

static uint64_t put_bytes(struct builder *builder, const void *bytes, size_t length)
{
    uint64_t address = builder->byte;
    builder->result |= sl_guest_write(builder->process, address, bytes, length);
    builder->byte += length;
    return address;
}

static void put_strings(struct builder *builder, char *const *strings)
{
    for (; *strings; strings++)
        put_word(builder, put_bytes(builder, *strings, strlen(*strings) + 1));
    put_word(builder, 0);
}

/* Returns how many STRINGS there are, and adds their size to BYTES. */
static size_t measure(char *const *strings, size_t *bytes)
{
    size_t count = 0;
    for (; strings[count]; count++)
        *bytes += strlen(strings[count]) + 1;
    return count;
}

static uint64_t header_address(const struct sl_image *program)
{
    uint64_t offset = program->header.e_phoff;
    for (size_t i = 0; i < program->segment_count; i++) {
        const GElf_Phdr *segment = &program->segments[i];
        if (segment->p_type == PT_LOAD && offset - segment->p_offset < segment->p_filesz)
            return program->bias + segment->p_vaddr + (offset - segment->p_offset);
    }
    return 0;
}

static void put_auxiliary_vector(struct builder *builder, const struct sl_image *program,
                                 const char *name, uint64_t interpreter)
{
    struct sl_process *process = builder->process;
    uint8_t random[RANDOM_BYTES];
    sl_random_fill(process, random, sizeof random);
    uint64_t random_address = put_bytes(builder, random, sizeof random);
    uint64_t name_address = put_bytes(builder, name, strlen(name) + 1);
    const struct sl_abi_constant entries[] = {
        {"AT_HWCAP", process->abi->hardware_capabilities},
        {"AT_PAGESZ", SL_PAGE_SIZE},
        {"AT_CLKTCK", SL_TICKS_PER_SECOND},
        {"AT_PHDR", header_address(program)},
        {"AT_PHENT", program->header.e_phentsize},
        {"AT_PHNUM", program->segment_count},
        {"AT_BASE", interpreter},
        {"AT_FLAGS", 0},
        {"AT_ENTRY", program->bias + program->header.e_entry},
        {"AT_UID", getuid()},
        {"AT_EUID", geteuid()},
        {"AT_GID", getgid()},
        {"AT_EGID", getegid()},
        {"AT_SECURE", 0},
        {"AT_RANDOM", random_address},
        {"AT_EXECFN", name_address},
        {"AT_NULL", 0},
    };
    process->memory->auxiliary_vector = builder->word;
    for (size_t i = 0; i < sizeof entries / sizeof *entries; i++) {
        uint64_t type;
        if (sl_guest_find(process, "auxiliary", entries[i].name, &type)) {
            put_word(builder, type);
            put_word(builder, entries[i].value);
        }
    }
    process->memory->auxiliary_size = builder->word - process->memory->auxiliary_vector;
}

int sl_load_stack(struct sl_process *process, const struct sl_image *image,
                  const struct sl_program *program, uint64_t interpreter, struct sl_error *error)
{
    const struct sl_abi *abi = process->abi;
    struct sl_address_space *memory = process->memory;
    size_t bytes = RANDOM_BYTES + strlen(program->name) + 1 + abi->word_size;
    size_t argument_count = measure(program->arguments, &bytes);
    size_t words = 1 + argument_count + 1 + measure(program->environment, &bytes) + 1 +
                   2 * sl_guest_table(process, "auxiliary")->count;
    if (bytes + words * abi->word_size > SL_ARGUMENT_ROOM) {
        sl_fail(error, "the arguments and environment exceed %d MiB; pass less of them",
                SL_ARGUMENT_ROOM >> 20);
        return -E2BIG;
    }

    const GElf_Phdr *wishes = sl_image_segment(image, PT_GNU_STACK);
    struct sl_mapping stack = {
        .address = abi->stack_top - SL_STACK_SIZE,
        .length = SL_STACK_SIZE,
        .rights = SL_READ | SL_WRITE | (wishes && wishes->p_flags & PF_X ? SL_EXECUTE : 0),
        .file = -1,
    };
    struct builder builder = {.process = process, .byte = abi->stack_top - bytes};
    builder.result = sl_space_map(memory->space, &stack);
    memory->stack_bottom = stack.address;
    sl_stack_grow(process, process->limits[RLIMIT_STACK].rlim_cur);

    builder.word = (builder.byte - words * abi->word_size) / STACK_ALIGNMENT * STACK_ALIGNMENT;
    memory->first_stack_pointer = builder.word;
    put_word(&builder, argument_count);
    memory->arguments = builder.byte;
    put_strings(&builder, program->arguments);
    memory->environment = builder.byte;
    put_strings(&builder, program->environment);
    memory->strings_end = builder.byte;
    put_auxiliary_vector(&builder, image, program->name, interpreter);
    if (builder.result == 0)
        return 0;
    sl_fail(error, "there is not enough memory for the stack of %s; raise --memory-limit",
            program->name);
    return -ENOMEM;
}
