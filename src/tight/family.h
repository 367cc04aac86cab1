/* The rows for thresholds and switches that all turn on one sum. */
#ifndef MLDC_TIGHT_FAMILY_H
#define MLDC_TIGHT_FAMILY_H

#include "tight/cases.h"

enum { MOST_MEMBERS = 48 };

typedef struct {
    const Link *link;
    double scale; /* a threshold's term, or a switch's jump less its constant, is scale * the sum */
} Member;

typedef struct {
    Affine sum; /* over the columns w, with no constant */
    VECTOR(Member) members;
} Family;

/* value <= 0, as a row of this item. */
typedef struct {
    Affine value;
    int item;
} TightRow;

typedef VECTOR(TightRow) TightRows;

/* Adds rows that can stand for those of all the members, whose conditions are open. False, with
 * nothing added, when the conditions are too loosely tied or the sum has no bounds. */
bool family_rows(Arena *arena, Domain *domain, Cases *cases, const Family *family, TightRows *rows);

#endif
