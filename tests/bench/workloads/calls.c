/* An integer mix with many calls, without libraries: sorting through a comparison function, a
 * binary tree, a hash table of words, and a sieve. */
#include "../../programs/guests/freestanding.h"

enum {
    ROUNDS = 500,
    KEYS = 4096,
    SLOTS = 2048,
    SIEVE = 30000,
};

static uint32_t keys[KEYS];

static uint32_t draw(void)
{
    static uint32_t state = 1;
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state;
}

SEPARATE static bool precedes(uint32_t a, uint32_t b)
{
    return a < b;
}

SEPARATE static void sort(uint32_t *list, int count, bool (*before)(uint32_t, uint32_t))
{
    if (count < 2)
        return;
    uint32_t pivot = list[count / 2];
    int low = 0, high = count - 1;
    for (;; low++, high--) {
        while (before(list[low], pivot))
            low++;
        while (before(pivot, list[high]))
            high--;
        if (low >= high)
            break;
        uint32_t kept = list[low];
        list[low] = list[high];
        list[high] = kept;
    }
    sort(list, low, before);
    sort(list + low, count - low, before);
}

struct node {
    struct node *children[2];
    uint32_t key;
};

SEPARATE static uint32_t weigh(const struct node *node, uint32_t depth)
{
    if (!node)
        return depth;
    return weigh(node->children[0], depth + 1) * 3 + weigh(node->children[1], depth + 1);
}

static uint32_t grow_tree(void)
{
    static struct node nodes[KEYS];
    struct node *root = NULL;
    for (int i = 0; i < KEYS; i++) {
        struct node **place = &root;
        while (*place)
            place = &(*place)->children[keys[i] > (*place)->key];
        nodes[i] = (struct node){.key = keys[i]};
        *place = &nodes[i];
    }
    return weigh(root, 0);
}

SEPARATE static uint32_t hash_word(const char *word)
{
    uint32_t hash = 5381;
    while (*word)
        hash = hash * 33 ^ (uint8_t)*word++;
    return hash;
}

static uint32_t count_words(void)
{
    static uint16_t counts[SLOTS];
    uint32_t total = 0;
    for (int i = 0; i < KEYS; i++) {
        char word[12], *end = word;
        for (uint32_t rest = keys[i]; rest; rest /= 26)
            *end++ = (char)('a' + rest % 26);
        *end = '\0';
        total += counts[hash_word(word) % SLOTS]++;
    }
    return total;
}

static uint32_t count_primes(uint8_t mark)
{
    static uint8_t marks[SIEVE];
    uint32_t count = 0;
    for (int i = 2; i < SIEVE; i++) {
        if (marks[i] == mark)
            continue;
        count++;
        for (int k = 2 * i; k < SIEVE; k += i)
            marks[k] = mark;
    }
    return count;
}

int main(void)
{
    uint64_t hash = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < KEYS; i++)
            keys[i] = draw();
        hash = mix(hash, grow_tree());
        hash = mix(hash, count_words());
        hash = mix(hash, count_primes(round % 255 + 1));
        sort(keys, KEYS, precedes);
        hash = mix(hash, keys[round]);
    }
    show("calls", hash);
    return 0;
}
