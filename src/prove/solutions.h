/* Questions about the solutions of the rows. Groups of rows are the facts, and columns the nodes.
 */
#ifndef MLDC_PROVE_SOLUTIONS_H
#define MLDC_PROVE_SOLUTIONS_H

#include "prove/context.h"
#include "prove/encode.h"
#include "prove/subject.h"

/* What holds of a column in every solution: its declared bounds, and what has been proved. */
typedef struct {
    double min, max;
    bool ordered; /* the first half of a TERNARY: the second implies it */
} Known;

typedef struct {
    const Subject *subject;
    Known *known; /* by column */
    Ints *served; /* by source item: the groups that serve it */
    Ints *digits; /* by column: the groups that are proved to make a digit of it, in their order */

    Context context;
    Encoder encoder; /* judges the source's statements at a solution */
    Formula *formula;
    Value *values; /* by column, once mentioned */
} Solutions;

Solutions *solutions_new(Arena *arena, const Subject *subject);
/* Starts a question, with an empty formula. */
void solutions_start(Solutions *solutions);

/* These mention the columns that they read. An output is its row. */
Value solutions_variable(void *data, int variable);
Form solutions_row(Solutions *solutions, const Row *row);
/* The columns mentioned so far that may stand for pieces. */
Values solutions_introduced(const Solutions *solutions);

/* The point found last, by column and with y; NULL unless plain arithmetic finds that it is inside
 * the declared bounds and satisfies every row. */
double *solutions_point(Arena *arena, const Solutions *solutions);

#endif
