/* The plain-text side of an answer that has a trajectory. */
#include "control/display.h"

bool prepare_display(Query *query, Trace *trace)
{
    if (query->json && query_text(query, "csv")) {
        report_error(query->diagnostics, NO_SPAN, "choose one of --csv and --json");
        return false;
    }
    return query_show(query, trace) && query_can_plot(query);
}

void put_trace_and_verdict(Query *query, const Trace *trace, const char *verdict, Outcome outcome)
{
    bool csv = query_text(query, "csv");
    if (trace)
        (csv ? put_trace_csv : put_trace_table)(&query->text, trace);
    if (!csv)
        put_format(&query->text, "%s\n", verdict);
    else if (outcome != OUTCOME_DONE)
        report_warning(query->diagnostics, NO_SPAN, "%s", verdict);
}
