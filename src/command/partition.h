/* Draws polyhedra in a plane of two variables, with the others fixed. */
#ifndef MLDC_COMMAND_PARTITION_H
#define MLDC_COMMAND_PARTITION_H

#include "law/law.h"
#include "query/query.h"

/* The plane, from --axes and --at. */
typedef struct {
    Signals variables;
    int axes[2];   /* the second is -1 when there is only one variable */
    double *point; /* the values of the others */
} Sheet;

/* `point` has the defaults. False after errors. */
bool sheet_read(Query *query, Signals variables, const double *point, Sheet *sheet);

/* Each shape is a list of forms that are at most 0 in it. Appends the image for --plot. */
Outcome draw_shapes(Query *query, const Sheet *sheet, const Doubles *shapes, int count,
                    Buffer *image);
Outcome draw_law(Query *query, const Sheet *sheet, const Law *law, Buffer *image);

#endif
