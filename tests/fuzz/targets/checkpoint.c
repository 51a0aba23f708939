/* Restores a checkpoint with a few of its fields changed, behind its checksum and compression.
 *
 * An input is a byte that chooses one of the files in checkpoints/, a byte for the mode, and edits.
 * Each edit chooses a field's name, one of the fields of that name, a change and a number. So a
 * rare field is tried as often as a common one, and inputs are short. If the first byte is
 * WHOLE_FILE, the rest is a file, which is only given its checksum. */
#include "snapshot/checkpoint.h"

#include <ctype.h>
#include <glob.h>
#include <stdlib.h>

#include "../fuzz.h"
#include "../runs.h"
#include "engine/names.h"
#include "snapshot/container.h"
#include "support/hash.h"

#define DIRECTORY "checkpoints/"
#define PATH "input.checkpoint"

enum {
    WHOLE_FILE = 255,
    MOST_ORIGINALS = 32,
    MOST_BYTES = 1 << 21,
    MOST_FIELDS = 1 << 16,
    MOST_NAMES = 1024,
    MOST_EDITS = 8,
    LONGEST_NUMBER = 10,
    MORE = 128, /* in a byte of a number */
    TRAILER_SIZE = 24,
    INSTRUCTIONS = 300,
};

enum change {
    SET,
    ADD,
    SUBTRACT,
    SET_BYTE, /* of those that the number counts */
    CHANGES,
};

struct original {
    char *path;
    enum fuzz_machine machine;
    uint8_t *bytes;
    size_t size;
    struct field {
        uint32_t name, offset; /* of its number */
    } * fields;
    size_t field_count, name_count;
    const char *names[MOST_NAMES];
};

struct edit {
    size_t offset;
    enum change change;
    uint64_t number;
};

FUZZ_WRAP(sl_container_read);

static struct original originals[MOST_ORIGINALS];
static size_t original_count;

/* While a file is restored, either it is being learnt or its contents are replaced. */
static struct original *learning;
static struct fuzz_input replacement;

static void learn_field(struct original *original, const char *name)
{
    size_t index = 0;
    while (index < original->name_count && strcmp(original->names[index], name) != 0)
        index++;
    FUZZ_REQUIRE(index < MOST_NAMES && original->field_count < MOST_FIELDS);
    original->names[index] = name;
    original->name_count += index == original->name_count;
    original->fields[original->field_count++] = (struct field){index, original->size};
}

/* A field's name is read in one piece, with its terminator. */
static void learn(struct original *original, const void *bytes, size_t length)
{
    FUZZ_REQUIRE(original->size + length <= MOST_BYTES);
    const char *text = memcpy(original->bytes + original->size, bytes, length);
    original->size += length;
    if (length > 2 && islower((uint8_t)*text) && strnlen(text, length) == length - 1)
        learn_field(original, text);
}

bool __wrap_sl_container_read(struct sl_container *container, void *bytes, size_t length)
{
    if (!replacement.bytes) {
        bool read = __real_sl_container_read(container, bytes, length);
        if (learning && read)
            learn(learning, bytes, length);
        return read;
    }
    if (length > replacement.size)
        return false;
    memcpy(bytes, replacement.bytes, length);
    replacement = (struct fuzz_input){replacement.bytes + length, replacement.size - length};
    return true;
}

static bool restore(enum fuzz_machine machine, char *path, unsigned how)
{
    struct fuzz_run run;
    char *mode = (char *)sl_mode_names[how % SL_MODE_COUNT];
    char *other[] = {"--seed=0", "--cold", "--record", "--by-space"};
    bool restored = fuzz_run_start(
        &run, machine,
        FUZZ_ARGUMENTS("--restore", path, "--mode", mode, other[how / SL_MODE_COUNT % 4]));
    if (restored)
        fuzz_run_finish(&run, INSTRUCTIONS);
    fuzz_run_end(&run);
    return restored;
}

/* A file is called MACHINE-MODE-..., and all of it is read only in that mode. */
static enum sl_mode mode_of(const char *path)
{
    enum sl_mode mode = SL_MODE_COUNT - 1;
    while (mode && !strstr(path, sl_mode_names[mode]))
        mode--;
    return mode;
}

static void start(void)
{
    static glob_t found;
    FUZZ_REQUIRE(glob(DIRECTORY "*", 0, NULL, &found) == 0 && found.gl_pathc <= MOST_ORIGINALS);
    for (; original_count < found.gl_pathc; original_count++) {
        char *path = found.gl_pathv[original_count];
        learning = &originals[original_count];
        *learning = (struct original){
            .path = path,
            .machine = fuzz_machine_named(path + strlen(DIRECTORY)),
            .bytes = malloc(MOST_BYTES),
            .fields = calloc(MOST_FIELDS, sizeof *learning->fields),
        };
        FUZZ_REQUIRE(restore(learning->machine, path, mode_of(path)));
    }
    learning = NULL;
}

static struct edit take_edit(struct fuzz_input *input, const struct original *original)
{
    size_t name = fuzz_take(input, 2) % original->name_count, count = 0, index = 0;
    for (size_t i = 0; i < original->field_count; i++)
        count += original->fields[i].name == name;
    FUZZ_REQUIRE(count);
    for (size_t skipped = fuzz_take(input, 1) % count;
         original->fields[index].name != name || skipped--;)
        index++;
    enum change change = fuzz_take(input, 1) % CHANGES;
    return (struct edit){original->fields[index].offset, change, fuzz_take_number(input)};
}

/* Gives the new size. */
static size_t apply(struct edit edit, uint8_t *bytes, size_t size)
{
    uint64_t number = 0;
    size_t end = edit.offset;
    for (unsigned shift = 0; end < size && shift < 64; shift += 7) {
        number |= (uint64_t)(bytes[end] % MORE) << shift;
        if (bytes[end++] < MORE)
            break;
    }
    if (edit.change == SET_BYTE) {
        if (number && number <= size - end)
            bytes[end + (edit.number >> 8) % number] = edit.number;
        return size;
    }
    number = edit.change == SET   ? edit.number
             : edit.change == ADD ? number + edit.number
                                  : number - edit.number;
    uint8_t digits[LONGEST_NUMBER];
    size_t count = 0;
    for (; number >= MORE; number /= MORE)
        digits[count++] = number | MORE;
    digits[count++] = number;
    memmove(bytes + edit.offset + count, bytes + end, size - end);
    memcpy(bytes + edit.offset, digits, count);
    return edit.offset + count + size - end;
}

static int later_first(const void *left, const void *right)
{
    size_t one = ((const struct edit *)left)->offset, other = ((const struct edit *)right)->offset;
    return (one < other) - (one > other);
}

static void restore_edited(const struct original *original, unsigned how, struct fuzz_input input)
{
    static uint8_t bytes[MOST_BYTES + MOST_EDITS * LONGEST_NUMBER];
    struct edit edits[MOST_EDITS];
    size_t count = 0, size = original->size;
    while (input.size && count < MOST_EDITS)
        edits[count++] = take_edit(&input, original);
    qsort(edits, count, sizeof *edits, later_first);
    memcpy(bytes, original->bytes, size);
    for (size_t i = 0; i < count; i++)
        size = apply(edits[i], bytes, size);
    replacement = (struct fuzz_input){bytes, size};
    restore(original->machine, original->path, how ^ mode_of(original->path));
    replacement.bytes = NULL;
}

static void restore_file(unsigned how, struct fuzz_input input)
{
    uint8_t *bytes = memcpy(malloc(input.size + 1), input.bytes, input.size);
    if (input.size >= TRAILER_SIZE) {
        size_t length = input.size - TRAILER_SIZE;
        uint64_t seal[] = {length, XXH3_64bits(bytes, length)};
        memcpy(bytes + input.size - sizeof seal, seal, sizeof seal);
    }
    fuzz_write(PATH, (struct fuzz_input){bytes, input.size});
    free(bytes);
    restore(FUZZ_BARE, PATH, how);
}

static void run(struct fuzz_input input)
{
    unsigned choice = fuzz_take(&input, 1), how = fuzz_take(&input, 1);
    if (choice == WHOLE_FILE)
        restore_file(how, input);
    else
        restore_edited(&originals[choice % original_count], how, input);
}

const struct fuzz_target fuzz_checkpoint = {.name = "checkpoint", .start = start, .run = run};
