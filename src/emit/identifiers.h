/* Identifiers for names that are not, such as "U(1,3)", "T1.level" or that of a file. */
#ifndef MLDC_EMIT_IDENTIFIERS_H
#define MLDC_EMIT_IDENTIFIERS_H

#include "base/table.h"

static inline bool is_printable(char c)
{
    return c >= ' ' && c <= '~';
}

/* "U_1_3": it starts with a letter, and holds only letters, digits and underscores. */
const char *identifier_from(Arena *arena, const char *text);

/* Distinct identifiers for distinct names. A name that is an identifier stays, unless `taken` has
 * it; the rest come near. All the results are added to `taken`. With `underscore_first`, an
 * identifier may start with an underscore. */
const char **identifiers_for(Table *taken, const char *const *names, int count,
                             bool underscore_first);
/* Adds words that are separated by spaces. */
void reserve_words(Table *taken, const char *words);

#endif
