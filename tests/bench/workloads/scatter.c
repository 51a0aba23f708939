/* The cache-hostile workload: fills and probes a hash table, sorts its keys, and searches them, all
 * in 48 MiB. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
    ROUNDS = 2,
    SLOT_BITS = 21,
    SLOTS = 1 << SLOT_BITS,
    KEYS = SLOTS / 2,
    UPDATES = 3 * KEYS,
    DIGIT_BITS = 11,
    DIGITS = 1 << DIGIT_BITS,
    KEY_BITS = 4 * DIGIT_BITS,
};

/* A count of 0 marks a free slot. */
static struct slot {
    uint64_t key, count;
} table[SLOTS];

static uint64_t keys[KEYS], spare[KEYS];

/* One of CHOICES keys, which are spread over KEY_BITS. */
static uint64_t random_key(uint64_t *seed, uint64_t choices)
{
    *seed = *seed * 6364136223846793005 + 1;
    uint64_t key = (*seed >> 32) % choices * 0x9e3779b97f4a7c15;
    return (key ^ key >> 29) % (UINT64_C(1) << KEY_BITS);
}

static struct slot *find_slot(uint64_t key)
{
    size_t index = key * 0xd1342543de82ef95 >> (64 - SLOT_BITS);
    while (table[index].count != 0 && table[index].key != key)
        index = (index + 1) % SLOTS;
    return &table[index];
}

/* Counts random keys in the table, and returns how many different ones it has put in `keys`. */
static size_t count_keys(uint64_t *seed)
{
    size_t distinct = 0;
    memset(table, 0, sizeof table);
    for (int i = 0; i < UPDATES; i++) {
        uint64_t key = random_key(seed, KEYS);
        struct slot *slot = find_slot(key);
        if (slot->count++ == 0)
            keys[distinct++] = slot->key = key;
    }
    return distinct;
}

/* One pass of a radix sort. */
static void distribute(uint64_t *to, const uint64_t *from, size_t count, int shift)
{
    size_t starts[DIGITS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        starts[(from[i] >> shift) % DIGITS + 1]++;
    for (int digit = 0; digit < DIGITS; digit++)
        starts[digit + 1] += starts[digit];
    for (size_t i = 0; i < count; i++)
        to[starts[(from[i] >> shift) % DIGITS]++] = from[i];
}

static void sort_keys(size_t count)
{
    for (int shift = 0; shift < KEY_BITS; shift += 2 * DIGIT_BITS) {
        distribute(spare, keys, count, shift);
        distribute(keys, spare, count, shift + DIGIT_BITS);
    }
}

/* The number of sorted keys that are less than KEY. */
static size_t rank_of(uint64_t key, size_t count)
{
    size_t low = 0, high = count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (keys[middle] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int main(void)
{
    uint64_t seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        size_t distinct = count_keys(&seed);
        sort_keys(distinct);
        uint64_t checksum = 0;
        for (int i = 0; i < KEYS; i++) {
            uint64_t key = random_key(&seed, 2 * KEYS);
            if (find_slot(key)->count != 0)
                checksum += rank_of(key, distinct);
        }
        printf("%zu keys, checksum %" PRIu64 "\n", distinct, checksum);
    }
    return 0;
}
