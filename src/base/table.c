/* Open addressing with linear probing, at most half full. */
#include "base/table.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>

struct TableSlot {
    const void *key;
    uint32_t length;
    uint32_t hash;
    int value;
};

static uint32_t hash_bytes(const void *key, size_t length)
{
    const unsigned char *bytes = key;
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ bytes[i]) * 0x100000001b3U;
    return (uint32_t)(hash ^ hash >> 32);
}

static TableSlot *find_slot(const Table *table, const void *key, size_t length, uint32_t hash)
{
    for (size_t i = hash;; i++) {
        TableSlot *slot = &table->slots[i & (table->capacity - 1)];
        if (!slot->key ||
            (slot->hash == hash && slot->length == length && memcmp(slot->key, key, length) == 0))
            return slot;
    }
}

int table_find(const Table *table, const void *key, size_t length)
{
    if (!table->count)
        return -1;
    const TableSlot *slot = find_slot(table, key, length, hash_bytes(key, length));
    return slot->key ? slot->value : -1;
}

static void enlarge(Table *table)
{
    Table larger = *table;
    larger.capacity = table->capacity ? 2 * table->capacity : 16;
    larger.slots = NEW_ARRAY(table->arena, TableSlot, larger.capacity);
    for (size_t i = 0; i < table->capacity; i++) {
        TableSlot slot = table->slots[i];
        if (slot.key)
            *find_slot(&larger, slot.key, slot.length, slot.hash) = slot;
    }
    *table = larger;
}

void table_put(Table *table, const void *key, size_t length, int value)
{
    if (2 * table->count >= table->capacity)
        enlarge(table);
    uint32_t hash = hash_bytes(key, length);
    TableSlot *slot = find_slot(table, key, length, hash);
    table->count += !slot->key;
    *slot = (TableSlot){key, (uint32_t)length, hash, value};
}

Table table_copy(Arena *arena, const Table *table)
{
    return (Table){arena, COPY_ARRAY(arena, table->slots, table->capacity), table->capacity,
                   table->count};
}

int table_find_name(const Table *table, const char *name)
{
    return table_find(table, name, strlen(name));
}

void table_put_name(Table *table, const char *name, int value)
{
    table_put(table, name, strlen(name), value);
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Whether `edits` insertions, deletions, changes or swaps make one word of the other. */
static bool within(const char *a, const char *b, int edits)
{
    for (; *a && same_letter(*a, *b); a++)
        b++;
    if (!*a || !*b)
        return strlen(a) + strlen(b) <= (size_t)edits;
    if (!edits)
        return false;
    bool swapped = same_letter(a[0], b[1]) && same_letter(a[1], b[0]);
    return within(a + 1, b, edits - 1) || within(a, b + 1, edits - 1) ||
           within(a + 1, b + 1, edits - 1) || (swapped && within(a + 2, b + 2, edits - 1));
}

void nearest_offer(Nearest *nearest, const char *candidate)
{
    size_t length = strlen(nearest->word);
    int most = length < 2 ? 0 : length < 6 ? 1 : 2;
    if (nearest->best && nearest->distance <= most)
        most = nearest->distance - 1;
    for (int edits = 0; edits <= most; edits++) {
        if (within(nearest->word, candidate, edits)) {
            nearest->best = candidate;
            nearest->distance = edits;
            return;
        }
    }
}
