/* `mldc explicit`: reads its settings, has the law computed and checked, and reports on it. */
#include "command/explicit.h"

#include <string.h>

#include "command/deliver.h"
#include "command/partition.h"
#include "command/posing.h"
#include "command/unknowns.h"
#include "law/law_files.h"

enum { DEFAULT_MOST_PIECES = 5000 };

#define REDUCE                                                                                \
    "shorten --horizon or --control-horizon, narrow the states with --region, or free fewer " \
    "parameters"

typedef struct {
    Query *query;
    Posing posing;
    Synthesis synthesis;
    Audit audit;
} Report;

static const char *cost_text(Arena *arena, double cost)
{
    return isnan(cost)   ? "no answer"
           : isinf(cost) ? "no plan"
                         : arena_printf(arena, "the cost %.9g", cost);
}

static Outcome refuse_wrong_law(const Report *report)
{
    Arena *arena = report->query->arena;
    const Audit *audit = &report->audit;
    return answer_undecided(
        report->query, "numerical",
        arena_printf(arena,
                     "the law fails its check at %s: it has %s, where mpc has %s, and %s after the "
                     "law's input. Narrower bounds, or units nearer to 1, may help",
                     signals_text(arena, report->posing.law.parameters, audit->point, 17),
                     cost_text(arena, audit->claimed), cost_text(arena, audit->best),
                     cost_text(arena, audit->attained)));
}

static Outcome refuse_open_range(const Report *report)
{
    const Signal *signal = &report->posing.law.parameters.items[report->synthesis.culprit];
    const char *name = signal_name(report->query->arena, signal);
    Diagnostics *diagnostics = report->query->diagnostics;
    report_error(diagnostics, NO_SPAN, "a law needs bounds on '%s'", name);
    if (signal->role == ROLE_STATE)
        report_hint(diagnostics, "declare them, or give them as in --region '%s >= -10 & %s <= 10'",
                    name, name);
    else
        report_hint(diagnostics, "give them as in --free '%s=[-10,10]'", name);
    return OUTCOME_ERROR;
}

static Outcome explain(const Report *report, Halt halt)
{
    Query *query = report->query;
    switch (halt) {
    case HALT_TOO_WIDE:
        return refuse_width(query, "shorten --horizon");
    case HALT_NO_BOUNDS:
        return refuse_open_range(report);
    case HALT_TOO_MANY:
        report_error(query->diagnostics, NO_SPAN,
                     "the law grows past %d regions before merging, after %d mode sequences",
                     report->posing.design.most_pieces, report->synthesis.sequences);
        report_hint(query->diagnostics, REDUCE "; --max-regions raises the limit");
        return OUTCOME_ERROR;
    case HALT_UNBOUNDED:
        report_error(query->diagnostics, NO_SPAN, "the cost can fall without end");
        report_hint(query->diagnostics,
                    "bound the inputs and states that it rewards, or give them a weight");
        return OUTCOME_ERROR;
    case HALT_WATCH:
        return answer_undecided(query, "time_limit",
                                arena_printf(query->arena, "%s after %d mode sequences; " REDUCE,
                                             watch_reason(query->watch),
                                             report->synthesis.sequences));
    default:
        return answer_undecided(query, "numerical",
                                "rounding keeps a mode sequence from being solved. Narrower "
                                "bounds, or units nearer to 1, may help");
    }
}

static Outcome answer_no_plan(Query *query)
{
    put_text(&query->text, query->json ? "{\"status\": \"infeasible\"}\n"
                                       : "infeasible: there is no plan from any state\n");
    return OUTCOME_REFUTED;
}

static json_t *names_json(Arena *arena, json_t *answer, const char *key, Signals signals)
{
    json_t *list = document_set(arena, answer, key, json_array());
    for (int i = 0; i < signals.count; i++)
        document_append(arena, list, document_string(arena, signal_name(arena, &signals.items[i])));
    return list;
}

static void footprint_json(Arena *arena, json_t *object, Footprint footprint)
{
    document_set(arena, object, "bytes", json_integer(footprint.bytes));
    document_set(arena, object, "float_bytes", json_integer(footprint.float_bytes));
    document_set(arena, object, "operations", json_integer(footprint.operations));
}

static void put_json(const Report *report)
{
    Query *query = report->query;
    Arena *arena = query->arena;
    const Law *law = &report->posing.law;
    json_t *answer = document_keep(arena, json_object());
    document_set(arena, answer, "status", json_string("optimal"));
    names_json(arena, answer, "parameters", law->parameters);
    names_json(arena, answer, "inputs", law->inputs);
    document_set(arena, answer, "regions", json_integer(law->regions.count));
    document_set(arena, answer, "pieces", json_integer(report->synthesis.pieces));
    document_set(arena, answer, "overlaps", json_boolean(law->overlaps));
    document_set(arena, answer, "sequences", json_integer(report->synthesis.sequences));
    document_set(arena, answer, "pruned", json_integer(report->synthesis.pruned));
    document_set(arena, answer, "checked", json_integer(report->audit.points));
    footprint_json(arena, answer, law_footprint(arena, law, true));
    footprint_json(arena, document_set(arena, answer, "input_only", json_object()),
                   law_footprint(arena, law, false));
    if (query_text(query, "x0")) {
        document_set(arena, answer, "cost", document_number(query->cost));
        json_t *steps = document_set(arena, answer, "u", json_array());
        json_t *first = query->u.steps ? document_append(arena, steps, json_array()) : NULL;
        for (int i = 0; first && i < query->u.width; i++)
            document_append(arena, first, document_number(query->u.values[i]));
    }
    put_document(&query->text, answer);
    put_char(&query->text, '\n');
}

static void put_summary(const Report *report)
{
    Query *query = report->query;
    Buffer *out = &query->text;
    const Law *law = &report->posing.law;
    put_format(out, "%d region%s%s over ", law->regions.count, law->regions.count == 1 ? "" : "s",
               law->overlaps ? ", compared by cost," : "");
    for (int j = 0; j < law->parameters.count; j++)
        put_format(out, "%s%s", j ? ", " : "",
                   signal_name(query->arena, &law->parameters.items[j]));
    put_format(out, "\n%d before merging, from %d mode sequences; %d branches dominated early\n",
               report->synthesis.pieces, report->synthesis.sequences, report->synthesis.pruned);
    for (int with_cost = 0; with_cost < 2; with_cost++) {
        Footprint footprint = law_footprint(query->arena, law, with_cost);
        put_format(out, "%s: %ld bytes (%ld in float), at most %ld operations a call\n",
                   with_cost ? "with the cost" : "input only", footprint.bytes,
                   footprint.float_bytes, footprint.operations);
    }
    put_format(out, "agrees with mpc at %d points\n", report->audit.points);
    if (!query_text(query, "x0"))
        return;
    put_format(out,
               "at %s: ", signals_text(query->arena, law->parameters, report->posing.start, 6));
    if (query->u.steps)
        put_format(out, "%s, cost %.10g\n",
                   signals_text(query->arena, law->inputs, query->u.values, 10), query->cost);
    else
        put_text(out, "no plan\n");
}

static void write_law(const void *law, Buffer *out, const char *name, const char *ending)
{
    if (strcmp(ending, ".json") == 0)
        put_law_json(out, law);
    else
        (strcmp(ending, ".h") == 0 ? put_law_c : put_law_matlab)(out, law, name);
}

static Outcome hand_over(const Report *report, Sheet *sheet)
{
    Query *query = report->query;
    const Law *law = &report->posing.law;
    Buffer image = {.arena = query->arena};
    Outcome drawn = query_text(query, "plot") ? draw_law(query, sheet, law, &image) : OUTCOME_DONE;
    if (drawn == OUTCOME_UNDECIDED)
        return explain(report, HALT_WATCH);
    if (drawn != OUTCOME_DONE || !deliver(query, write_law, law, image))
        return OUTCOME_ERROR;
    double *inputs = NEW_ARRAY(query->arena, double, law->inputs.count);
    if (query_text(query, "x0") && law_evaluate(law, report->posing.start, inputs, &query->cost))
        query->u = (Series){1, law->inputs.count, inputs};
    query->law = COPY_ARRAY(query->arena, law, 1);
    (query->json ? put_json : put_summary)(report);
    return OUTCOME_DONE;
}

static bool read_ternary_values(Query *query, Law *law)
{
    const char *mapping = query_text(query, "ternary-values");
    law->signed_ternary =
        mapping ? strcmp(mapping, "signed") == 0 : query->model->options->signed_ternary;
    if (!mapping || law->signed_ternary || strcmp(mapping, "ordinal") == 0)
        return true;
    report_error(query->diagnostics, NO_SPAN,
                 "--ternary-values takes ordinal or signed, not '%.60s'", mapping);
    return false;
}

static bool read_problem(Query *query, Posing *posing)
{
    const Setup *read = setup_read(query);
    if (!read)
        return false;
    Setup *setup = COPY_ARRAY(query->arena, read, 1);
    add_measured_unknowns(query, &setup->problem, &setup->scenario.first, &setup->unknowns);
    if (!read_expression(query, "region", &setup->problem.extras[EXTRA_FROM]) ||
        !pose_for_law(query, setup, posing) || !read_ternary_values(query, &posing->law))
        return false;
    if (posing->law.parameters.count > MOST_PARAMETERS) {
        report_error(query->diagnostics, NO_SPAN, "a law takes at most %d parameters, not %d",
                     MOST_PARAMETERS, posing->law.parameters.count);
        report_hint(query->diagnostics, "reduce the model's states, or plan on line with mpc");
        return false;
    }
    posing->design.most_pieces = DEFAULT_MOST_PIECES;
    return query_int(query, "max-regions", 1, 10000000, &posing->design.most_pieces);
}

static Outcome answer_explicit(Query *query)
{
    Report report = {query};
    Posing *posing = &report.posing;
    int errors = query->diagnostics->errors;
    Sheet sheet;
    if (!can_deliver(query, ".h, .json or .m") || !read_problem(query, posing) ||
        !sheet_read(query, posing->law.parameters, posing->start, &sheet))
        return query->diagnostics->errors > errors ? OUTCOME_ERROR : explain(&report, HALT_WATCH);

    report.synthesis = synthesise(query->arena, &posing->design, &posing->law);
    if (report.synthesis.halt != HALT_NONE)
        return explain(&report, report.synthesis.halt);
    report.audit = audit_law(query->arena, &posing->law, &report.synthesis, posing->design.gap,
                             planner_of(posing), query->watch);
    if (report.audit.halt == HALT_NUMERICAL)
        return refuse_wrong_law(&report);
    if (report.audit.halt != HALT_NONE)
        return explain(&report, report.audit.halt);
    return posing->law.regions.count > 0 ? hand_over(&report, &sheet) : answer_no_plan(query);
}

static const Option OPTIONS[] = {
    {"output", "FILE", "write FILE.h, FILE.json or FILE.m; may be repeated", .letter = 'o'},
    {"free", "NAMES", "more parameters: ref.NAME, u0.NAME, a measured input; with =[min,max]"},
    {"region", "EXPR", "a condition on the states, outside which no law is needed"},
    {"x0", "VECTOR", "also print the law's input and cost at this state"},
    {"gap", "G", "take costs within G * (1 + |cost|) as equal (default: 1e-6)"},
    {"max-regions", "N", "refuse a law with more regions before merging (default: 5000)"},
    {"ternary-values", "MAPPING", "a TERNARY in C: ordinal, 1 to 3 (default), or signed, -1 to 1"},
    {"plot", "FILE", "draw the partition to FILE.svg or FILE.png, through gnuplot"},
    {"axes", "NAMES", "the plot's two parameters (default: the first two)"},
    {"at", "VECTOR", "the other parameters in the plot, as name=value (default: as they start)"},
    {NULL},
};

const Question EXPLICIT_QUESTION = {
    .command =
        {
            .name = "explicit",
            .summary = "compute mpc's first input for all states, as C or MATLAB code",
            .description =
                "Solves the problem of mpc ahead of time. The law is piecewise affine, and is\n"
                "looked up in a tree, with no solver. It is checked against mpc before it is\n"
                "written. Its size grows fast with the horizon and the number of states.\n",
            .example = "mldc explicit examples/buck.hys --horizon 3 --ref vC=5 -o law.h",
        },
    .options = OPTIONS,
    .shared = PROBLEM_OPTIONS,
    .answer = answer_explicit,
};
