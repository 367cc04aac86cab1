/* The rows for thresholds, or for switches, that all turn on one sum. */
#ifndef MLDC_TIGHT_FAMILY_H
#define MLDC_TIGHT_FAMILY_H

#include "system/cases.h"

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

/* Adds rows for the members, whose conditions are open. True if they can stand for the members'
 * own. Several thresholds get only the rows that order them, and there are none when the conditions
 * are too loosely tied or the sum has no bounds. */
bool family_rows(Arena *arena, Domain *domain, Cases *cases, const Family *family, TightRows *rows);

#endif
