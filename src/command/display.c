/* What the answers of mpc and reach share: their endings in words, and their trajectories. */
#include "command/display.h"

#include <string.h>

Outcome outcome_of(Ending ending)
{
    return ending == ENDING_PROVED       ? OUTCOME_DONE
           : ending == ENDING_IMPOSSIBLE ? OUTCOME_REFUTED
           : ending == ENDING_ERROR      ? OUTCOME_ERROR
                                         : OUTCOME_UNDECIDED;
}

const char *limit_words(Ending ending, const Watch *watch)
{
    if (ending == ENDING_WATCH)
        return watch && watch->cancelled ? "cancelled" : "time limit";
    return ending == ENDING_SECONDS ? "plan time limit"
           : ending == ENDING_NODES ? "node limit"
                                    : "numerical trouble";
}

const char *limit_status(Ending ending)
{
    return ending == ENDING_NODES       ? "node_limit"
           : ending >= ENDING_PRECISION ? "undecided"
                                        : "time_limit";
}

void warn_of_precision(Query *query, Ending ending)
{
    if (ending == ENDING_PRECISION) {
        report_warning(query->diagnostics, NO_SPAN, "the solver lost too much precision to decide");
        report_hint(
            query->diagnostics,
            "narrow the widest bounds, or choose units that bring the numbers closer together");
    } else if (ending == ENDING_BAND) {
        report_warning(
            query->diagnostics, NO_SPAN,
            "the answer hangs on a threshold whose band is too narrow for the size of its numbers");
        report_hint(query->diagnostics, "raise MLD_epsilon to 1e-7 of what is compared, as with "
                                        "-DMLD_epsilon=0.01, or choose larger units");
    } else if (ending == ENDING_REPLAY) {
        report_warning(query->diagnostics, NO_SPAN,
                       "the solver's answer does not follow the model's statements");
        report_hint(
            query->diagnostics,
            "very wide bounds cause this; narrow them, and check the rows with 'mldc verify'");
    }
}

void trace_extend(Trace *trace, Course trajectory)
{
    for (int row = 0; row < trajectory.count; row++)
        memcpy(trace_add_row(trace), trajectory.rows[row],
               (size_t)trace->model->variables.count * sizeof(double));
}

void put_trace_and_verdict(Query *query, const Trace *trace, const char *margin,
                           const char *verdict, Outcome outcome)
{
    bool csv = query_text(query, "csv");
    if (trace)
        (csv ? put_trace_csv : put_trace_table)(&query->text, trace);
    if (!csv && margin)
        put_format(&query->text, "%s\n", margin);
    if (!csv)
        put_format(&query->text, "%s\n", verdict);
    else if (outcome != OUTCOME_DONE)
        report_warning(query->diagnostics, NO_SPAN, "%s", verdict);
}
