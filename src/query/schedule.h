/* Parameters that change from step to step, as a file from trace_read_schedule gives them. Past the
 * file's end its last row holds. Everywhere here the file may be NULL, or have no parameters. */
#ifndef MLDC_QUERY_SCHEDULE_H
#define MLDC_QUERY_SCHEDULE_H

#include "elaborate/elaborate.h"
#include "query/trace.h"

/* The model under one row's values. Its source variables have the ids of the query's model, but the
 * introduced ones and the rows may differ. The MLDs are NULL under no-rows. */
typedef struct {
    const Model *model;
    const Mld *classic, *mld;
} Stage;

static inline bool schedule_varies(const Trace *file)
{
    return file && file->varying.count;
}

/* As model_require_values, less what the file gives. */
bool schedule_require_values(const Query *query, const Trace *file, const char *purpose);
/* Whether two rows give the same values. */
bool schedule_same(const Trace *file, int row, int other);
/* One for each of file->varying. */
ParameterValue *schedule_values(Arena *arena, const Trace *file, int row);
/* False after errors, which name the row. A sample time that differs from that of the query's
 * model is one, except in row 0. */
bool schedule_compile(Arena *arena, const Query *query, const Trace *file, int row, Stage *stage);

/* Lets a trace that has no rows yet show the file's parameters. Call it before query_show. */
void trace_follow(Trace *trace, const Trace *file);
/* Copies the parameters of the file's row to a row of such a trace. */
void schedule_fill(const Trace *file, int row, double *values);

#endif
