/* The directives: sections, data, alignment and symbols. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "assembler/state.h"

#define MAX_ALIGNMENT_POWER 16

struct call {
    struct assembler *assembler;
    struct location name;
    const char *at;
    unsigned detail;
};

static bool expect_comma(struct call *call)
{
    return scan_accept(&call->at, ',') || assembler_expected(call->assembler, call->at, "','");
}

static bool read_name(struct call *call, const char **start)
{
    *start = scan_space(call->at);
    call->at = scan_name(*start);
    return call->at != *start || assembler_expected(call->assembler, *start, "a name");
}

/* WHAT completes "... must be from LEAST to MOST". */
static bool read_bounded(struct call *call, const char *what, int64_t least, int64_t most,
                         struct written *written)
{
    struct assembler *assembler = call->assembler;
    if (!expression_read(assembler, &call->at, written) || !symbols_were_known(assembler))
        return false;
    if (assembler->unknown.source)
        written->value = least > 0 ? least : 0;
    int64_t value = (int64_t)written->value;
    return (value >= least && value <= most) ||
           miss_record(&assembler->miss, MISS_VALUE, written->at,
                       "%s must be from %" PRId64 " to %" PRId64 ", not %" PRId64, what, least,
                       most, value);
}

static bool read_fill(struct call *call, struct written *fill)
{
    return read_bounded(call, "a byte", INT8_MIN, UINT8_MAX, fill);
}

static bool enter_section(struct call *call)
{
    call->assembler->previous_section = call->assembler->section;
    call->assembler->section = call->detail;
    call->assembler->fresh_labels.count = 0;
    return true;
}

static bool enter_previous(struct call *call)
{
    call->detail = call->assembler->previous_section;
    return enter_section(call);
}

/* Every section joins one of the program's four, by its name or else by its flags. */
static bool enter_named(struct call *call)
{
    static const struct {
        const char *prefix;
        enum section_kind kind;
    } families[] = {{".text", SECTION_TEXT},    {".rodata", SECTION_RODATA},
                    {".rdata", SECTION_RODATA}, {".srodata", SECTION_RODATA},
                    {".bss", SECTION_BSS},      {".sbss", SECTION_BSS},
                    {".note", SECTION_NONE},    {".comment", SECTION_NONE}};
    const char *name;
    scan_accept(&call->at, '"');
    if (!read_name(call, &name))
        return false;
    const char *flags = strstr(call->at, ",");
    bool runs = flags && scan_accept(&flags, ',') && scan_accept(&flags, '"') &&
                memchr(flags, 'x', strcspn(flags, "\""));
    call->detail = runs ? SECTION_TEXT : SECTION_DATA;
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (text_starts_with(name, families[i].prefix))
            call->detail = families[i].kind;
    call->at += strlen(call->at);
    return enter_section(call);
}

/* Fills a gap in code with the longest `padding` that fits, so that it can be run through. */
static bool pad_code(const struct call *call, uint64_t count)
{
    struct assembler *assembler = call->assembler;
    const struct dialect *dialect = assembler->dialect;
    if (!assembler->final || !count)
        return assembler_emit(assembler, call->name, NULL, count, 0);
    VECTOR(struct encoding *) choices = {0};
    FOR_EACH (form, dialect->paddings) {
        struct encoding *encoding =
            NEW(assembler->arena, encoding, .dialect = dialect, .miss = &assembler->miss);
        if (encode_form(encoding, form, NULL) && encoding->length)
            PUSH(assembler->arena, choices, encoding);
    }
    for (uint64_t length; count; count -= length) {
        const struct encoding *best = NULL;
        FOR_EACH (choice, choices)
            if (count % choice->length == 0 && (!best || choice->length > best->length))
                best = choice;
        length = best ? best->length : 1;
        if (!assembler_emit(assembler, call->name, best ? best->bytes : NULL, length, 0))
            return false;
    }
    return true;
}

/* FILL is NULL for the section's own. */
static bool align_to(const struct call *call, uint64_t alignment, const struct written *fill)
{
    struct assembler *assembler = call->assembler;
    if (assembler->section == SECTION_NONE)
        return true;
    struct section *section = &assembler->program->sections[assembler->section];
    section->alignment = alignment > section->alignment ? alignment : section->alignment;
    uint64_t count = -section->size & (alignment - 1);
    if (!fill && assembler->section == SECTION_TEXT)
        return pad_code(call, count);
    return assembler_emit(assembler, call->name, NULL, count, fill ? fill->value : 0);
}

static bool read_alignment(struct call *call, bool in_bytes, uint64_t *alignment)
{
    struct written written;
    if (!(in_bytes ? read_bounded(call, "an alignment", 1, 1 << MAX_ALIGNMENT_POWER, &written)
                   : read_bounded(call, "this power of two", 0, MAX_ALIGNMENT_POWER, &written)))
        return false;
    *alignment = in_bytes ? written.value : UINT64_C(1) << written.value;
    return !(*alignment & (*alignment - 1)) ||
           miss_record(&call->assembler->miss, MISS_VALUE, written.at,
                       "an alignment must be a power of two, not %" PRIu64, *alignment);
}

enum alignment_unit {
    IN_POWERS,
    IN_BYTES,
    AS_THE_ISA_SAYS,
};

static bool align(struct call *call)
{
    bool in_bytes = call->detail == AS_THE_ISA_SAYS ? call->assembler->dialect->align_in_bytes
                                                    : call->detail == IN_BYTES;
    uint64_t alignment;
    struct written fill;
    if (!read_alignment(call, in_bytes, &alignment))
        return false;
    if (!scan_accept(&call->at, ','))
        return align_to(call, alignment, NULL);
    return read_fill(call, &fill) && align_to(call, alignment, &fill);
}

/* Where the ISA asks for it, a number is aligned to its size, and takes its labels along. */
static bool align_number(const struct call *call)
{
    struct assembler *assembler = call->assembler;
    if (!assembler->dialect->align_data || assembler->section == SECTION_NONE)
        return true;
    uint64_t gap = -assembler->program->sections[assembler->section].size & (call->detail - 1);
    FOR_EACH (label, assembler->fresh_labels)
        label->value += gap;
    return align_to(call, call->detail, &(struct written){.value = 0});
}

static bool emit_number(const struct call *call, struct location at, uint64_t value)
{
    uint8_t bytes[sizeof value];
    bool big_endian = call->assembler->dialect->isa->big_endian;
    for (unsigned i = 0; i < call->detail; i++)
        bytes[big_endian ? call->detail - 1 - i : i] = value >> 8 * i;
    return assembler_emit(call->assembler, at, bytes, call->detail, 0);
}

static bool add_packed_integers(struct call *call)
{
    unsigned width = 8 * call->detail;
    int64_t most = width < 64 ? (int64_t)sl_ones(width) : INT64_MAX;
    int64_t least = width < 64 ? -(most / 2) - 1 : INT64_MIN;
    do {
        struct written written;
        if (!read_bounded(call, width == 8 ? "a byte" : "a number of this size", least, most,
                          &written) ||
            !emit_number(call, written.at, written.value))
            return false;
    } while (scan_accept(&call->at, ','));
    return true;
}

static bool add_integers(struct call *call)
{
    return align_number(call) && add_packed_integers(call);
}

static bool add_floats(struct call *call)
{
    if (!align_number(call))
        return false;
    do {
        const char *start = scan_space(call->at);
        char *end;
        union {
            float narrow;
            double wide;
            uint32_t narrow_bits;
            uint64_t wide_bits;
        } number;
        bool narrow = call->detail == sizeof number.narrow;
        if (narrow)
            number.narrow = strtof(start, &end);
        else
            number.wide = strtod(start, &end);
        if (end == start)
            return assembler_expected(call->assembler, start, "a number such as 1.5");
        call->at = end;
        if (!emit_number(call, assembler_place(call->assembler, start, end),
                         narrow ? number.narrow_bits : number.wide_bits))
            return false;
    } while (scan_accept(&call->at, ','));
    return true;
}

/* The detail is the number of zeros after each. */
static bool add_strings(struct call *call)
{
    struct assembler *assembler = call->assembler;
    do {
        if (!scan_accept(&call->at, '"'))
            return assembler_expected(assembler, call->at, "text in straight double quotes");
        struct location quote = assembler_place(assembler, call->at - 1, call->at);
        while (*call->at != '"') {
            const char *start = call->at;
            char byte;
            if (!*start)
                return miss_record(&assembler->miss, MISS_VALUE, quote,
                                   "this text has no closing quote on its line");
            if (assembler->source->is_guessed && !isascii(*start))
                return miss_record(&assembler->miss, MISS_VALUE, assembler_token(assembler, start),
                                   "the file is not UTF-8, so this character is uncertain; save "
                                   "it as that, or write a byte such as \\xe9");
            if (!scan_character(&call->at, &byte))
                return miss_record(&assembler->miss, MISS_VALUE,
                                   assembler_place(assembler, start, start + 2),
                                   "this is no escape; write \\\\ for a backslash");
            if (!assembler_emit(assembler, quote, &byte, 1, 0))
                return false;
        }
        call->at++;
        if (!assembler_emit(assembler, quote, NULL, call->detail, 0))
            return false;
    } while (scan_accept(&call->at, ','));
    return true;
}

static bool add_space(struct call *call)
{
    struct written count, fill = {0};
    return read_bounded(call, "a size", 0, INT32_MAX, &count) &&
           (!scan_accept(&call->at, ',') || read_fill(call, &fill)) &&
           assembler_emit(call->assembler, count.at, NULL, count.value, fill.value);
}

static bool move_to_offset(struct call *call)
{
    struct assembler *assembler = call->assembler;
    if (assembler->section == SECTION_NONE)
        return true;
    uint64_t size = assembler->program->sections[assembler->section].size;
    struct written offset;
    return read_bounded(call, "an offset in this section", (int64_t)size, INT32_MAX, &offset) &&
           assembler_emit(assembler, offset.at, NULL, offset.value - size, 0);
}

/* .comm NAME, SIZE [, ALIGNMENT] */
static bool add_common(struct call *call)
{
    struct assembler *assembler = call->assembler;
    const char *name;
    if (!read_name(call, &name))
        return false;
    const char *end = call->at;
    struct written size;
    uint64_t alignment = sizeof(uint64_t);
    if (!expect_comma(call) || !read_bounded(call, "a size", 0, INT32_MAX, &size) ||
        (scan_accept(&call->at, ',') && !read_alignment(call, true, &alignment)))
        return false;
    enum section_kind section = assembler->section;
    assembler->section = SECTION_BSS;
    bool added = align_to(call, alignment, NULL) && symbol_define_label(assembler, name, end) &&
                 assembler_emit(assembler, size.at, NULL, size.value, 0);
    assembler->section = section;
    return added;
}

static bool make_global(struct call *call)
{
    do {
        const char *name;
        if (!read_name(call, &name))
            return false;
        symbol_named(call->assembler, scan_word(name, call->at).text)->global = true;
    } while (scan_accept(&call->at, ','));
    return true;
}

/* With the detail set, a lone name is an option for another assembler. */
static bool define(struct call *call)
{
    const char *name;
    if (!read_name(call, &name))
        return false;
    const char *end = call->at;
    return (call->detail && !*scan_space(end)) ||
           (expect_comma(call) && symbol_define_constant(call->assembler, name, end, &call->at));
}

static bool ignore(struct call *call)
{
    call->at += strlen(call->at);
    return true;
}

static const struct directive {
    const char *names;
    bool (*perform)(struct call *call);
    unsigned detail;
} directives[] = {
    {".text", enter_section, SECTION_TEXT},
    {".rodata .rdata", enter_section, SECTION_RODATA},
    {".data", enter_section, SECTION_DATA},
    {".bss", enter_section, SECTION_BSS},
    {".section", enter_named, 0},
    {".previous", enter_previous, 0},
    {".byte", add_integers, 1},
    {".half .short .hword", add_integers, 2},
    {".word .long .int", add_integers, 4},
    {".dword .quad .xword", add_integers, 8},
    {".2byte", add_packed_integers, 2},
    {".4byte", add_packed_integers, 4},
    {".8byte", add_packed_integers, 8},
    {".float .single", add_floats, 4},
    {".double", add_floats, 8},
    {".ascii", add_strings, 0},
    {".asciz .asciiz .string", add_strings, 1},
    {".zero .space .skip", add_space, 0},
    {".align", align, AS_THE_ISA_SAYS},
    {".balign", align, IN_BYTES},
    {".p2align", align, IN_POWERS},
    {".org", move_to_offset, 0},
    {".comm .lcomm", add_common, 0},
    {".globl .global", make_global, 0},
    {".equ .eqv", define, false},
    {".set", define, true},
    /* These inform a linker or a debugger. */
    {".type .size .local .weak .hidden .extern .file .loc .ident .option .attribute .gnu_attribute "
     ".module .nan .ent .end .frame .mask .fmask .proc",
     ignore, 0},
};

/* Offers SUGGESTION, if there is one, each name that it passes. */
static const struct directive *find_directive(const char *name, struct arena *arena,
                                              struct suggestion *suggestion)
{
    size_t wanted = strlen(name);
    for (size_t i = 0; i < COUNT_OF(directives); i++) {
        for (const char *at = directives[i].names; *at;) {
            size_t length = strcspn(at, " ");
            if (length == wanted && strncasecmp(at, name, length) == 0)
                return &directives[i];
            if (suggestion)
                suggestion_offer(suggestion, arena_copy(arena, at, length));
            at = scan_space(at + length);
        }
    }
    return NULL;
}

bool directive_exists(const char *name)
{
    return find_directive(name, NULL, NULL);
}

bool directive_perform(struct assembler *assembler, const char *at)
{
    struct call call = {assembler, assembler_token(assembler, at), scan_name(at), 0};
    struct word name = scan_word(at, call.at);
    const struct directive *directive = find_directive(name.text, NULL, NULL);
    if (text_starts_with(name.text, ".cfi_"))
        return true;
    if (!directive) {
        struct suggestion suggestion = {.wanted = name.text};
        if (assembler->miss.wanted)
            find_directive(name.text, assembler->arena, &suggestion);
        return miss_record(&assembler->miss, MISS_SYNTAX, call.name, "there is no directive '%s'%s",
                           name.text, suggestion_text(assembler->arena, &suggestion, ""));
    }
    call.detail = directive->detail;
    return directive->perform(&call) &&
           (!*scan_space(call.at) || assembler_expected(assembler, call.at, "the end of the line"));
}
