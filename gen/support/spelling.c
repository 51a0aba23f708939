#include "support/spelling.h"

#include <ctype.h>
#include <string.h>

#define LONGEST 48

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static int same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The insertions, deletions, changes and swaps of neighbours that turn A into B, ignoring case. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST + 1][LONGEST + 1] = {0};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = least(cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]),
                               least(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *candidate)
{
    const char *wanted = suggestion->wanted;
    size_t wanted_length = strlen(wanted), length = strlen(candidate);
    if (wanted_length > LONGEST || length > LONGEST || strcmp(wanted, candidate) == 0)
        return;
    size_t distance = edit_distance(wanted, wanted_length, candidate, length);
    if (distance > (wanted_length + 2) / 3 || distance >= wanted_length)
        return;
    if (!suggestion->best || distance < suggestion->distance) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

const char *suggestion_text(struct arena *arena, const struct suggestion *suggestion,
                            const char *otherwise)
{
    return suggestion->best ? arena_format(arena, "; did you mean '%s'?", suggestion->best)
                            : otherwise;
}
