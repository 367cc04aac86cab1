/* A hash table from byte strings to numbers, and the search for a near name. */
#ifndef MLDC_BASE_TABLE_H
#define MLDC_BASE_TABLE_H

#include "base/arena.h"

typedef struct TableSlot TableSlot;

/* Start one as `Table table = {.arena = arena};`. Keys are not copied. */
typedef struct {
    Arena *arena;
    TableSlot *slots;
    size_t capacity;
    size_t count;
} Table;

/* -1 when the key is absent. */
int table_find(const Table *table, const void *key, size_t length);
void table_put(Table *table, const void *key, size_t length, int value);
Table table_copy(Arena *arena, const Table *table);
int table_find_name(const Table *table, const char *name);
void table_put_name(Table *table, const char *name, int value);

/* Finds what a mistyped word meant. Start one as `Nearest nearest = {.word = typo};`. */
typedef struct {
    const char *word;
    const char *best; /* NULL while no candidate is near */
    int distance;
} Nearest;

void nearest_offer(Nearest *nearest, const char *candidate);

#endif
