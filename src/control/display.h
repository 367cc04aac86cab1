/* How mpc and reach show a trajectory. */
#ifndef MLDC_CONTROL_DISPLAY_H
#define MLDC_CONTROL_DISPLAY_H

#include "query/trace.h"

/* Reads --show, and checks --csv and --plot before the long work. False after an error. */
bool prepare_display(Query *query, Trace *trace);
/* The table, if there is a trace, and the verdict under it. CSV stands alone, so with --csv the
 * verdict is left out, or becomes a warning if it is bad news. */
void put_trace_and_verdict(Query *query, const Trace *trace, const char *verdict, Outcome outcome);

#endif
