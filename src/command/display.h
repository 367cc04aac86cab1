/* How mpc and reach show a trajectory. */
#ifndef MLDC_COMMAND_DISPLAY_H
#define MLDC_COMMAND_DISPLAY_H

#include "control/plan.h"
#include "query/trace.h"

#define THROUGH_A_BAND "through the band just past a threshold, whose width is MLD_epsilon"

Outcome outcome_of(Ending ending);
/* For an ending that leaves the question open: "time limit", and "time_limit" for JSON. */
const char *limit_words(Ending ending, const Watch *watch);
const char *limit_status(Ending ending);
/* Says in a warning what a numerical ending means and what helps. Others need none. */
void warn_of_precision(Query *query, Ending ending);
/* Adds the rows to a trace. */
void trace_extend(Trace *trace, Course trajectory);

/* The table, if there is a trace, any line on the bound and the gap, and the verdict. CSV stands
 * alone, so with --csv the verdict is left out, or becomes a warning if it is bad news. */
void put_trace_and_verdict(Query *query, const Trace *trace, const char *margin,
                           const char *verdict, Outcome outcome);

#endif
