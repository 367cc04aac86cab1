/* What verify is about: a source model and the rows that claim to stand for it.
 *
 * The column of each declared variable follows from the source alone, by the order that the
 * language fixes. All that comes from the unrolled model is a hint: it says where to look first.
 */
#ifndef MLDC_PROVE_SUBJECT_H
#define MLDC_PROVE_SUBJECT_H

#include "base/watch.h"
#include "mld/mld.h"
#include "prove/finding.h"
#include "prove/intervals.h"

/* Consecutive rows that come from one item of the unrolled model. */
typedef struct {
    int first, count;
    int item; /* or -1 */
} RowGroup;

typedef struct {
    Arena *arena;
    Watch *watch;
    const Model *model;
    const Links *links;
    const Mld *mld;

    int *column;   /* by source variable: its first column, with y after z; -1 for a rate */
    int *variable; /* by column: the source variable, or -1 where it is introduced */

    /* By variable of the unrolled model, whose first are the source's. */
    const Interval *intervals; /* over the steps that keep to the explicit bounds */
    bool *witnessed;           /* an introduced one has a definition that gives it a value */

    VECTOR(RowGroup) groups;
    int *origins; /* by unrolled item: the source item that it serves, or -1 */
} Subject;

/* NULL after reporting that the sizes do not fit the model. */
const Subject *subject_new(Arena *arena, Watch *watch, const Model *model, const Mld *mld);

bool subject_is_binary(const Subject *subject, int column);
/* Whether a variable of the unrolled model may stand for a piece of a source expression. */
bool subject_names_piece(const Subject *subject, int variable);
/* The values that a column takes in the steps of the source. */
Interval subject_interval(const Subject *subject, int column);
/* The size of a row's terms. A big-M far above the model's own numbers does not count in full, or
 * it would buy the row a wide tolerance. */
double subject_row_scale(const Subject *subject, const Row *row);

/* How one direction of the proof went. */
typedef struct {
    int claims, proved;
    double tolerance; /* the widest that a claim was given */
    bool refuted;
    Finding refutation;
    Findings notes; /* claims left open, and limits of what was proved */
} Proof;

/* Every solution of the rows obeys every statement. */
Proof prove_sound(const Subject *subject);
/* Every step of the source, outside the bands, satisfies the rows. */
Proof prove_complete(const Subject *subject);

#endif
