#include "support/symbol.h"

#include <ctype.h>
#include <string.h>

#include "support/text.h"

static const char reserved_words[] =
    " alignas alignof asm auto bool break case char const constexpr continue default do double "
    "else enum extern false float for goto if inline int linux long nullptr offsetof register "
    "restrict return short signed sizeof static static_assert struct switch thread_local true "
    "typedef typeof typeof_unqual union unix unsigned void volatile while "
    /* The parameters of generated functions. */
    "context cpu decoded form length operands set state step values word ";

/* Generated functions and the runtime's names start with these. */
static const char *const reserved_prefixes[] = {
    "sl_", "SL_", "SIMLOOM_", "isa_", "abi_", "direction_", "target_", "return_", "policy_", "as_",
};

/* Any longer name without a small letter may be a macro. */
#define LONGEST_CAPITALS 3

static bool has_small_letter(const char *name)
{
    return strpbrk(name, "abcdefghijklmnopqrstuvwxyz");
}

static bool is_reserved(struct arena *arena, const char *name)
{
    /* Numbering adds an underscore, which could complete a prefix. */
    for (size_t i = 0; i < COUNT_OF(reserved_prefixes); i++)
        if (text_starts_with(arena_format(arena, "%s_", name), reserved_prefixes[i]))
            return true;
    bool capitals = strlen(name) > LONGEST_CAPITALS && !has_small_letter(name);
    return capitals || text_ends_with(name, "_t") ||
           strstr(reserved_words, arena_format(arena, " %s ", name));
}

/* A double underscore joins the parts of a fused handler's name, so no part has or touches one. */
static char *plain_letters(struct arena *arena, const char *name)
{
    char *plain = arena_copy(arena, name, strlen(name));
    for (char *at = plain; *at; at++)
        if (!isalnum((unsigned char)*at))
            *at = at == plain || at[-1] == '_' || !at[1] ? 'x' : '_';
    return plain;
}

/* A suffix can pass through the runtime's macros, which expand it before they paste it. */
static bool may_be_macro(struct arena *arena, const char *name)
{
    return strstr(" bool false linux NULL true unix ", arena_format(arena, " %s ", name)) ||
           (!has_small_letter(name) && strchr(name, '_')) || strstr(name, "_careful_");
}

const char *symbol_claim_suffix(struct arena *arena, struct table *pool, const char *name)
{
    const char *base = plain_letters(arena, name);
    if (may_be_macro(arena, base))
        base = arena_format(arena, "the_%s", base);
    unsigned *uses = table_get(pool, base);
    const char *symbol = base;
    while (uses && table_get(pool, symbol))
        symbol = arena_format(arena, "%s_%u", base, ++*uses + 1);
    table_set(arena, pool, symbol, arena_allocate(arena, sizeof *uses));
    return symbol;
}

const char *symbol_claim(struct arena *arena, struct table *pool, const char *name)
{
    const char *plain = plain_letters(arena, name);
    if (is_reserved(arena, plain))
        plain = arena_format(arena, "the_%s", plain);
    return symbol_claim_suffix(arena, pool, plain);
}

const char *symbol_quote(struct arena *arena, const char *text)
{
    if (!text)
        return "NULL";
    struct text quoted = text_start(arena);
    text_append(&quoted, "\"", 1);
    for (const char *at = text; *at; at++) {
        if (*at < ' ' || *at > '~' || strchr("\"\\?*", *at))
            text_add(&quoted, "\\%03o", (unsigned char)*at);
        else
            text_append(&quoted, at, 1);
    }
    text_append(&quoted, "\"", 1);
    return quoted.data;
}
