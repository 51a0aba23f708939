/* Labels and constants. */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "assembler/state.h"

/* How many labels of one number this pass has met. */
struct tally {
    unsigned pass;
    uint64_t count;
};

static struct symbol *find(struct assembler *assembler, const char *key, bool named)
{
    struct symbol *symbol = table_get(&assembler->by_name, key);
    if (!symbol) {
        key = arena_copy(assembler->arena, key, strlen(key));
        symbol = NEW(assembler->arena, symbol, .name = named ? key : NULL, .section = SECTION_NONE);
        table_set(assembler->arena, &assembler->by_name, key, symbol);
        PUSH(assembler->arena, assembler->symbols, symbol);
    }
    return symbol;
}

struct symbol *symbol_named(struct assembler *assembler, const char *name)
{
    return find(assembler, name, true);
}

static struct tally *tally_of(struct assembler *assembler, const char *number)
{
    struct tally *tally = table_get(&assembler->tallies, number);
    if (!tally) {
        tally = NEW(assembler->arena, tally, .count = 0);
        table_set(assembler->arena, &assembler->tallies,
                  arena_copy(assembler->arena, number, strlen(number)), tally);
    }
    if (tally->pass != assembler->pass)
        *tally = (struct tally){.pass = assembler->pass};
    return tally;
}

struct symbol *symbol_numbered(struct assembler *assembler, const char *number, bool next)
{
    char key[2 * MAX_NAME_LENGTH];
    snprintf(key, sizeof key, "%s:%" PRIu64, number, tally_of(assembler, number)->count + next);
    return find(assembler, key, false);
}

/* Gives NULL after a miss. A constant can be given a new value, but a label cannot. */
static struct symbol *claim(struct assembler *assembler, const char *start, const char *end,
                            bool is_label)
{
    struct location at = assembler_place(assembler, start, end);
    struct word name = scan_word(start, end);
    struct symbol *symbol = NULL;
    if (end - start > MAX_NAME_LENGTH) {
        miss_record(&assembler->miss, MISS_VALUE, at, "a name has at most %d characters",
                    MAX_NAME_LENGTH);
    } else if (is_label && !name.text[strspn(name.text, "0123456789")]) {
        symbol = symbol_numbered(assembler, name.text, true);
        tally_of(assembler, name.text)->count++;
    } else if (isdigit((unsigned char)*start) || text_equal(name.text, ".")) {
        miss_record(&assembler->miss, MISS_VALUE, at,
                    "'%s' cannot be a name; start it with a letter", name.text);
    } else {
        symbol = symbol_named(assembler, name.text);
    }
    if (symbol && symbol->pass == assembler->pass && (is_label || symbol->is_label)) {
        miss_record(&assembler->miss, MISS_VALUE, at,
                    "'%s' is already defined on line %u; choose another name", name.text,
                    location_line(symbol->at));
        return NULL;
    }
    if (symbol) {
        symbol->at = at;
        symbol->pass = assembler->pass;
        symbol->is_label = is_label;
    }
    return symbol;
}

bool symbol_define_label(struct assembler *assembler, const char *start, const char *end)
{
    struct symbol *symbol = claim(assembler, start, end, true);
    if (!symbol)
        return false;
    symbol->value = assembler_address(assembler);
    symbol->section = assembler->section;
    symbol->known = true;
    PUSH(assembler->arena, assembler->fresh_labels, symbol);
    return true;
}

bool symbol_define_constant(struct assembler *assembler, const char *start, const char *end,
                            const char **at)
{
    struct written written;
    if (!expression_read(assembler, at, &written))
        return false;
    struct symbol *symbol = claim(assembler, start, end, false);
    if (!symbol)
        return false;
    symbol->value = written.value;
    symbol->known = !assembler->unknown.source;
    return symbols_were_known(assembler);
}

bool symbols_were_known(struct assembler *assembler)
{
    struct miss *miss = &assembler->miss;
    struct location at = assembler->unknown;
    if (!at.source || !assembler->final)
        return true;
    if (!miss->wanted)
        return miss_record(miss, MISS_VALUE, at, "a name is unknown");
    const char *name = location_text(assembler->arena, at);
    if (isdigit((unsigned char)*name))
        return miss_record(miss, MISS_VALUE, at, "there is no label '%.*s:' %s this line",
                           (int)at.length - 1, name,
                           text_ends_with(name, "f") ? "after" : "before");
    const struct symbol *symbol = table_get(&assembler->by_name, name);
    if (symbol && symbol->pass)
        return miss_record(miss, MISS_VALUE, at,
                           "'%s' has no value: it depends on itself, or on an undefined name",
                           name);
    struct suggestion suggestion = {.wanted = name};
    FOR_EACH (other, assembler->symbols)
        if (other->pass && other->name)
            suggestion_offer(&suggestion, other->name);
    FOR_EACH (spelling, assembler->dialect->register_spellings)
        if (!isalpha((unsigned char)*spelling) &&
            (*spelling == *name || text_equal(spelling + 1, name)))
            suggestion_offer(&suggestion, spelling);
    return miss_record(miss, MISS_VALUE, at, "'%s' is not defined%s", name,
                       suggestion_text(assembler->arena, &suggestion, ""));
}
