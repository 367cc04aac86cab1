/* Prints a run while it goes, so that neither its memory nor the time after its end grows with it.
 */
#ifndef MLDC_SIM_STREAM_H
#define MLDC_SIM_STREAM_H

#include "query/trace.h"

typedef struct Stream Stream;

/* Whether a run's steps stay in memory to its end, as rows or as text. */
bool stream_holds_all(const Query *query);
Stream *stream_new(Query *query, Trace *trace, int steps);
/* After each step. It may drop the trace's earlier rows. False when the writer has refused. */
bool stream_step(Stream *stream);
/* `members` are those that come before the trace's in JSON. */
bool stream_finish(Stream *stream, json_t *members);

#endif
