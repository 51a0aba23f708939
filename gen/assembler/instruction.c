/* Matches a line against the forms of its mnemonic. The first that takes its operands wins. */
#include <ctype.h>
#include <string.h>

#include "assembler/state.h"

#define MAX_USAGES 4

struct matcher {
    struct assembler *assembler;
    const char *at, *pattern;
    struct field *const *field; /* the next */
    struct written *operand;    /* where its value goes */
};

static const struct named_register *register_at(const struct assembler *assembler, const char *at)
{
    return dialect_register(assembler->dialect, scan_word(at, scan_token(at)).text);
}

/* A missing prefix is the likeliest slip, and then a number past the last of its series. */
static struct suggestion suggest_register(const struct assembler *assembler,
                                          const struct operand *operand, const char *name)
{
    const struct dialect *dialect = assembler->dialect;
    struct suggestion suggestion = {.wanted = name};
    const char *completed = arena_format(assembler->arena, "%s%s", operand->prefix, name);
    if (dialect_register(dialect, completed))
        return (struct suggestion){name, completed, 0};
    size_t stem = strcspn(name, "0123456789");
    FOR_EACH (spelling, dialect->register_spellings) {
        if (dialect_register(dialect, spelling)->registers != operand->registers)
            continue;
        if (name[stem] && strncmp(spelling, name, stem) == 0 &&
            isdigit((unsigned char)spelling[stem]))
            suggestion = (struct suggestion){name, spelling, 0};
        else
            suggestion_offer(&suggestion, spelling);
    }
    return suggestion;
}

static bool miss_register(const struct matcher *matcher, const struct operand *operand)
{
    struct assembler *assembler = matcher->assembler;
    const char *at = matcher->at;
    struct location place = assembler_token(assembler, at);
    if (!assembler->miss.wanted)
        return miss_record(&assembler->miss, MISS_SYNTAX, place, "a register is missing");
    struct word word = scan_word(at, scan_token(at));
    const char *example = arena_format(assembler->arena, "a register such as %s%s", operand->prefix,
                                       operand->names.items[operand->first + (operand->count > 1)]);
    if (register_at(assembler, at))
        return miss_record(&assembler->miss, MISS_SYNTAX, place,
                           "'%s' is the wrong kind of register; expected %s", word.text, example);

    const struct symbol *symbol = table_get(&assembler->by_name, word.text);
    bool prefixed = *operand->prefix && *at == *operand->prefix;
    if ((symbol && symbol->pass) || !(isalpha((unsigned char)*at) || prefixed))
        return assembler_expected(assembler, at, example);
    struct suggestion suggestion = suggest_register(assembler, operand, word.text);
    return miss_record(&assembler->miss, MISS_SYNTAX, place, "there is no register '%s'%s",
                       word.text, suggestion_text(assembler->arena, &suggestion, ""));
}

/* Takes NAME, with the operand's prefix, if it stands whole at the matcher's place. */
static bool accept_name(struct matcher *matcher, const struct operand *operand, const char *name)
{
    const char *at = matcher->at + strlen(operand->prefix);
    size_t length = strlen(name);
    if (!length || isdigit((unsigned char)*name) ||
        !text_starts_with(matcher->at, operand->prefix) || strncasecmp(at, name, length) != 0 ||
        scan_is_name_character(at[length]))
        return false;
    matcher->at = at + length;
    return true;
}

static bool match_name(struct matcher *matcher, const struct operand *operand, uint64_t *value)
{
    for (*value = 0; *value < operand->names.count; ++*value)
        if (accept_name(matcher, operand, operand->names.items[*value]))
            return true;
    FOR_EACH (control, matcher->assembler->dialect->isa->controls) {
        *value = control.number;
        if (operand->kind == OPERAND_CONTROL && accept_name(matcher, operand, control.name.text))
            return true;
    }
    return false;
}

/* An unknown name is more likely a slip in one of the operand's names than a missing label. */
static bool miss_name(const struct matcher *matcher, const struct operand *operand)
{
    struct assembler *assembler = matcher->assembler;
    const char *name = location_text(assembler->arena, assembler->unknown);
    struct suggestion suggestion = {.wanted = name};
    FOR_EACH (known, operand->names)
        suggestion_offer(&suggestion, known);
    FOR_EACH (control, assembler->dialect->isa->controls)
        if (operand->kind == OPERAND_CONTROL)
            suggestion_offer(&suggestion, control.name.text);
    return miss_record(&assembler->miss, MISS_VALUE, assembler->unknown,
                       "'%s' is no name for '%s'%s", name, operand->name.text,
                       suggestion_text(assembler->arena, &suggestion, ""));
}

/* `base + 4` can be written `4` where the base is the zero register. */
static bool omit_base(struct matcher *matcher, const struct storage *file, struct written *written)
{
    const char *next = matcher->pattern;
    if (!file->has_zero || !scan_accept(&next, '+') || *scan_space(next) != '{' ||
        (*matcher->field)->operand->registers)
        return false;
    written->value = file->zero;
    matcher->pattern = next;
    return true;
}

static bool match_operand(struct matcher *matcher)
{
    struct assembler *assembler = matcher->assembler;
    const struct operand *operand = (*matcher->field++)->operand;
    struct written *written = matcher->operand++;
    matcher->pattern = scan_space(matcher->pattern + strlen("{}"));
    *written = (struct written){.at = assembler_token(assembler, matcher->at)};
    if (operand->kind == OPERAND_REGISTER) {
        const struct named_register *named = register_at(assembler, matcher->at);
        if (!named || named->registers != operand->registers)
            return omit_base(matcher, operand->registers, written) ||
                   miss_register(matcher, operand);
        written->value = named->number;
        matcher->at = scan_token(matcher->at);
        return true;
    }
    if (match_name(matcher, operand, &written->value))
        return true;
    /* `(base)` means `0(base)`. */
    written->value = 0;
    if (*matcher->pattern == '(' && *matcher->at == '(' &&
        register_at(assembler, scan_space(matcher->at + 1)))
        return true;
    bool all_known = !assembler->unknown.source;
    if (!expression_read(assembler, &matcher->at, written))
        return false;
    bool has_names = operand->names.count || operand->kind == OPERAND_CONTROL;
    return !(has_names && all_known && assembler->unknown.source && assembler->miss.wanted) ||
           miss_name(matcher, operand);
}

/* `base + {}` can also be written `base - 4`, and as `base` alone where the operand is zero. */
static bool match_addend(struct matcher *matcher)
{
    const struct operand *operand = (*matcher->field)->operand;
    matcher->pattern = scan_space(matcher->pattern + 1);
    if (scan_accept(&matcher->at, '+') || *matcher->at == '-')
        return true;
    if (operand->registers && !operand->registers->has_zero)
        return assembler_expected(matcher->assembler, matcher->at, "'+'");
    *matcher->operand++ =
        (struct written){.value = operand->registers ? operand->registers->zero : 0,
                         .at = assembler_token(matcher->assembler, matcher->at)};
    matcher->field++;
    matcher->pattern += strlen("{}");
    return true;
}

/* A register that the assembly fixes can be spelt in any of its ways. */
static bool match_literal(struct matcher *matcher)
{
    struct assembler *assembler = matcher->assembler;
    const char *pattern = matcher->pattern, *end = scan_token(pattern);
    size_t length = end - pattern;
    const struct named_register *fixed = register_at(assembler, pattern);
    const struct named_register *given = fixed ? register_at(assembler, matcher->at) : NULL;
    matcher->pattern = end;
    if (given && given->registers == fixed->registers && given->number == fixed->number) {
        matcher->at = scan_token(matcher->at);
        return true;
    }
    if (strncasecmp(matcher->at, pattern, length) == 0 &&
        !(scan_is_name_character(end[-1]) && *end != '{' &&
          scan_is_name_character(matcher->at[length]))) {
        matcher->at += length;
        return true;
    }
    return assembler_expected(assembler, matcher->at,
                              assembler->miss.wanted
                                  ? arena_format(assembler->arena, "'%.*s'", (int)length, pattern)
                                  : "");
}

static bool match(struct assembler *assembler, struct spelling spelling, const char *at,
                  struct written *operands)
{
    struct matcher matcher = {assembler, at, spelling.operands,
                              spelling.form.instruction->fields.items, operands};
    assembler->unknown = NOWHERE;
    if (spelling.suffix >= 0) {
        *matcher.operand++ =
            (struct written){.value = spelling.suffix, .at = assembler_token(assembler, at)};
        matcher.field++;
    }
    for (;;) {
        matcher.pattern += strspn(matcher.pattern, " \t\n");
        matcher.at = scan_space(matcher.at);
        if (!*matcher.pattern)
            return !*matcher.at || assembler_expected(assembler, matcher.at, "the end of the line");
        bool adds = *matcher.pattern == '+' && *scan_space(matcher.pattern + 1) == '{';
        if (!(*matcher.pattern == '{' ? match_operand
              : adds                  ? match_addend
                                      : match_literal)(&matcher))
            return false;
    }
}

static bool is_nearer(const struct miss *miss, const struct miss *best)
{
    return miss->nearness > best->nearness ||
           (miss->nearness == MISS_SYNTAX && best->nearness == MISS_SYNTAX &&
            miss->at.offset > best->at.offset);
}

/* After a failure, the assembler has the nearest miss. */
static bool try_forms(struct assembler *assembler, const struct mnemonic *mnemonic, const char *at,
                      struct encoding *encoding)
{
    struct miss best = {.nearness = MISS_NONE};
    FOR_EACH (spelling, mnemonic->spellings) {
        struct written operands[SL_MAX_OPERANDS];
        if (match(assembler, spelling, at, operands) && symbols_were_known(assembler) &&
            encode_form(encoding, spelling.form, operands))
            return true;
        if (is_nearer(&assembler->miss, &best))
            best = assembler->miss;
    }
    assembler->miss = best;
    return false;
}

static bool fits_syntax(struct assembler *assembler, const struct mnemonic *mnemonic,
                        const char *at)
{
    struct miss kept = assembler->miss;
    struct written operands[SL_MAX_OPERANDS];
    bool fits = false;
    assembler->miss.wanted = false;
    FOR_EACH (spelling, mnemonic->spellings)
        fits = fits || (match(assembler, spelling, at, operands) && !assembler->unknown.source);
    assembler->miss = kept;
    return fits;
}

/* A mnemonic that differs by a last letter and takes these operands, or else the usage. */
static const char *advise(struct assembler *assembler, const struct mnemonic *mnemonic,
                          const char *at)
{
    struct arena *arena = assembler->arena;
    size_t length = strlen(mnemonic->text);
    FOR_EACH (other, assembler->dialect->mnemonics) {
        size_t other_length = strlen(other->text);
        bool akin = (other_length == length + 1 && text_starts_with(other->text, mnemonic->text)) ||
                    (other_length + 1 == length && text_starts_with(mnemonic->text, other->text));
        if (akin && *scan_space(at) && fits_syntax(assembler, other, at))
            return arena_format(arena, "did you mean '%s'?", other->text);
    }
    string_list usages = {0};
    struct table seen = {0};
    FOR_EACH (spelling, mnemonic->spellings) {
        const char *usage =
            arena_format(arena, "`%s`", form_usage(arena, spelling.form.instruction));
        if (usages.count < MAX_USAGES && !table_get(&seen, usage))
            PUSH(arena, usages, usage);
        table_set(arena, &seen, usage, assembler);
    }
    return arena_format(arena, "write %s", text_enumerate(arena, usages, "or"));
}

static bool miss_mnemonic(struct assembler *assembler, const char *start, const char *end)
{
    const struct dialect *dialect = assembler->dialect;
    struct location at = assembler_place(assembler, start, end);
    struct word word = scan_word(start, end);
    if (!assembler->miss.wanted)
        return miss_record(&assembler->miss, MISS_SYNTAX, at, "the mnemonic is unknown");
    const char *isa = dialect->isa->component->declaration->name.text;
    const char *absence = dialect_absence(dialect, word.text);
    if (absence)
        return miss_record(&assembler->miss, MISS_SYNTAX, at, "%s has no instruction '%s'%s", isa,
                           word.text, absence);
    struct suggestion suggestion = {.wanted = word.text}, fitting = suggestion;
    FOR_EACH (mnemonic, dialect->mnemonics) {
        suggestion_offer(&suggestion, mnemonic->text);
        if (fits_syntax(assembler, mnemonic, end))
            suggestion_offer(&fitting, mnemonic->text);
    }
    const char *next = scan_space(end);
    const char *advice =
        suggestion_text(assembler->arena, fitting.best ? &fitting : &suggestion, "");
    if (!fitting.best && (!*next || *next == '.' || instruction_is_at(assembler, next)))
        advice = "; a label needs a ':' after it";
    if (directive_exists(arena_format(assembler->arena, ".%s", word.text)))
        advice = arena_format(assembler->arena, "; did you mean '.%s'?", word.text);
    return miss_record(&assembler->miss, MISS_SYNTAX, at, "%s has no instruction '%s'%s", isa,
                       word.text, advice);
}

/* A suffix can start with a comma. */
static const struct mnemonic *read_mnemonic(const struct assembler *assembler, const char *start,
                                            const char **end)
{
    *end = scan_name(start);
    const char *longer = **end == ',' ? scan_name(*end + 1) : *end;
    const struct mnemonic *mnemonic =
        dialect_mnemonic(assembler->dialect, scan_word(start, longer).text);
    if (!mnemonic)
        return dialect_mnemonic(assembler->dialect, scan_word(start, *end).text);
    *end = longer;
    return mnemonic;
}

bool instruction_is_at(struct assembler *assembler, const char *at)
{
    const struct mnemonic *mnemonic = read_mnemonic(assembler, at, &at);
    return mnemonic && fits_syntax(assembler, mnemonic, at);
}

static bool check_place(struct assembler *assembler, const struct encoding *encoding)
{
    unsigned alignment = assembler->dialect->alignment;
    if (assembler->section != SECTION_TEXT) {
        assembler->section = SECTION_TEXT;
        return miss_record(&assembler->miss, MISS_VALUE, encoding->at,
                           "this instruction is among data, where it cannot run; write .text "
                           "before it");
    }
    if (encoding->address % alignment == 0)
        return true;
    assembler_emit(assembler, encoding->at, NULL, -encoding->address % alignment, 0);
    return miss_record(&assembler->miss, MISS_VALUE, encoding->at,
                       "the data before this instruction leaves it misaligned; write `.balign %u` "
                       "after that data",
                       alignment);
}

/* After a label, the code is more likely the start of something else than a delay slot. */
static bool emit_code(struct assembler *assembler, const struct encoding *encoding)
{
    const struct isa *isa = assembler->dialect->isa;
    bool in_slot = assembler->after_jump && !assembler->fresh_labels.count;
    if (!assembler_emit(assembler, encoding->at, encoding->bytes, encoding->length, 0))
        return false;
    assembler->after_jump = isa->has_delay_slots && encoding->jumps;
    return !in_slot || encoding->length <= isa->longest ||
           miss_record(&assembler->miss, MISS_VALUE, encoding->at,
                       "this stands for %zu instructions, but only one fits in the delay slot of "
                       "the jump before it; put another instruction between them",
                       encoding->length / isa->longest);
}

bool instruction_assemble(struct assembler *assembler, const char *at)
{
    const char *end;
    const struct mnemonic *mnemonic = read_mnemonic(assembler, at, &end);
    if (!mnemonic)
        return miss_mnemonic(assembler, at, end);
    struct miss *miss = &assembler->miss;
    struct encoding encoding = {.dialect = assembler->dialect,
                                .miss = miss,
                                .at = assembler_place(assembler, at, end),
                                .address = assembler_address(assembler)};
    if (!check_place(assembler, &encoding))
        return false;
    bool wanted = miss->wanted;
    miss->wanted = false;
    bool encoded = try_forms(assembler, mnemonic, end, &encoding);
    miss->wanted = wanted;
    if (encoded)
        return emit_code(assembler, &encoding);

    /* It takes room all the same, so that the distances in other messages are right. */
    unsigned length = mnemonic->spellings.items[0].form.instruction->length;
    assembler_emit(assembler, encoding.at, NULL, length ? length : assembler->dialect->isa->longest,
                   0);
    if (wanted && !try_forms(assembler, mnemonic, end, &encoding) &&
        miss->nearness == MISS_SYNTAX && !text_starts_with(miss->message, "there is no")) {
        const char *advice = advise(assembler, mnemonic, end);
        miss->message = arena_format(assembler->arena, "%s; %s", miss->message, advice);
    }
    return false;
}
