/* What the outputs say of each variable and row, in the words that HYSDEL's clients know. */
#ifndef MLDC_EMIT_CATALOG_H
#define MLDC_EMIT_CATALOG_H

#include "mld/mld.h"

/* Where a variable sits. */
typedef struct {
    BlockName block;
    char kind;    /* x, u, d, z or y */
    char type;    /* r or b */
    int position; /* in its vector, from 0 */
    int index;    /* among those of its kind and type, from 1 */
} Place;

/* Where a row comes from. */
typedef struct {
    const char *section;
    const char *item_type;
    const char *defines; /* or NULL */
    const char *source;  /* "" and line 0 for a state or output that nothing defines */
    int line;
    int group, subgroup, subindex;
    const Item *item; /* or NULL */
} Origin;

typedef struct {
    Arena *arena;
    const Mld *mld;
    int *subgroups;        /* by item */
    const char **excerpts; /* by group, made on demand */
} Catalog;

typedef struct {
    const char *name; /* "nxr" */
    int value;
} Size;

/* nxr nxb nx nur nub nu nyr nyb ny nd nz, then ne. */
enum { SIZE_COUNT = 12 };
void mld_sizes(const Mld *mld, Size sizes[SIZE_COUNT]);

/* Of x, u, d, z and y together. */
int place_count(const Mld *mld);
Place place_of(const Mld *mld, int column);
const Variable *variable_at(const Mld *mld, int column);
/* 0 for an auxiliary that unrolling introduced. */
int declaration_line(const Variable *variable);
/* "possibly" or "certainly"; NULL unless the variable is half of a TERNARY. */
const char *half_name(const Model *model, int variable);
/* Whether a published bound was worked out, and not declared. */
bool bound_is_computed(Coef declared, Coef published);

Catalog catalog_new(Arena *arena, const Mld *mld);
int part_size(const Mld *mld, Part part);
const Row *part_row(const Mld *mld, Part part, int index);
Origin item_origin(Catalog *catalog, int item);
Origin row_origin(Catalog *catalog, Part part, int index);

/* For the formats that hold only numbers: reports each parameter without a value, or else a
 * coefficient that the values leave undefined, and then is false. */
bool mld_require_numbers(const Mld *mld, const char *purpose);

#endif
