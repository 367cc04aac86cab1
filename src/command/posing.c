/* A law is computed from the horizon that mpc searches, with the states and the unknowns left open.
 * It is checked against plans that get them as numbers. */
#include "command/posing.h"

#include "command/deliver.h"
#include "control/bands.h"
#include "emit/catalog.h"

static void add_parameter(Posing *posing, Signal signal, int column, double value)
{
    Arena *arena = posing->query->arena;
    signal.start = signal_entry(&signal, value);
    PUSH(arena, posing->law.parameters, signal);
    PUSH(arena, posing->design.parameters, column);
}

static int source_of(const Mld *mld, int column)
{
    int id = mld->variable[column];
    return half_name(mld->model, id) ? mld->model->variables.items[id].owner : id;
}

static void add_unknown(Posing *posing, Horizon *horizon, int index)
{
    const Situation *first = &posing->setup->scenario.first;
    Unknown unknown = posing->setup->unknowns.items[index];
    const Mld *mld = horizon->stages[0]->mld;
    for (int j = 0; unknown.kind == UNKNOWN_MEASURED && j < mld->blocks[BLOCK_U].count; j++) {
        int column = mld->blocks[BLOCK_U].first + j;
        if (source_of(mld, column) != unknown.variable)
            continue;
        Signal signal = signal_of_column(mld, column);
        signal.role = ROLE_MEASURED;
        horizon->system.columns.items[column].bounds = unknown.range;
        add_parameter(posing, signal, column, course_value(first->measured, 0, unknown.variable));
    }
    if (unknown.kind == UNKNOWN_MEASURED)
        return;
    const Variable *variable = &posing->setup->problem.model->variables.items[unknown.variable];
    bool previous = unknown.kind == UNKNOWN_PREVIOUS;
    Signal signal = {variable->name, previous ? ROLE_PREVIOUS : ROLE_REFERENCE,
                     .whole = variable->type == TYPE_BOOL || (previous && variable->whole)};
    add_parameter(posing, signal, horizon->unknowns[index],
                  previous ? first->values[unknown.variable]
                           : course_value(first->references, 0, unknown.variable));
}

static bool region_reads_parameters(const Posing *posing, const Horizon *horizon)
{
    const Extra *region = &horizon->stages[0]->extras[EXTRA_FROM];
    const Mld *mld = horizon->stages[0]->mld;
    for (int j = 0; region->statement && j < mld->blocks[BLOCK_U].count; j++) {
        int column = mld->blocks[BLOCK_U].first + j;
        if (!region->reads[column] ||
            !isnan(course_value(posing->setup->scenario.first.measured, 0, source_of(mld, column))))
            continue;
        report_error(posing->query->diagnostics, region->statement->span,
                     "--region depends on '%s', which the law chooses",
                     variable_at(mld, column)->name);
        report_hint(posing->query->diagnostics, "limit an input with --min and --max");
        return false;
    }
    return true;
}

static bool has_work(const Posing *posing)
{
    bool chosen = false;
    for (int i = 0; i < posing->setup->problem.inputs.count; i++)
        chosen = chosen || isnan(course_value(posing->setup->scenario.first.measured, 0,
                                              posing->setup->problem.inputs.items[i]));
    if (chosen && posing->law.parameters.count > 0)
        return true;
    report_error(posing->query->diagnostics, NO_SPAN,
                 chosen ? "the law would have no parameter, as the model has no state"
                        : "there is no input for a law to choose");
    return false;
}

bool pose_for_law(Query *query, const Setup *setup, Posing *posing)
{
    const Problem *problem = &setup->problem;
    Situation open = setup->scenario.first;
    double *values = COPY_ARRAY(query->arena, open.values, problem->model->variables.count);
    for (int i = 0; i < problem->states.count; i++)
        values[problem->states.items[i]] = NAN;
    open.values = values;
    open.unknowns = setup->unknowns;
    *posing =
        (Posing){query, setup, controller_new(query->arena, problem, &open, query->diagnostics),
                 .law = {.model = problem->model->name}};
    if (!posing->controller)
        return false;
    controller_attend(posing->controller, query->diagnostics, query->watch);
    Horizon *horizon = controller_horizon(posing->controller, query->arena, &open);
    if (!horizon || !region_reads_parameters(posing, horizon))
        return false;
    posing->horizon = horizon;
    posing->design = (Design){&horizon->system, .gap = problem->effort.gap, .watch = query->watch};
    const Mld *mld = horizon->stages[0]->mld;
    for (int j = 0; j < mld->blocks[BLOCK_X].count; j++)
        add_parameter(posing, signal_of_column(mld, j), j,
                      setup->scenario.first.values[source_of(mld, j)]);
    for (int i = 0; i < setup->unknowns.count; i++)
        add_unknown(posing, horizon, i);
    for (int j = 0; j < mld->blocks[BLOCK_U].count; j++) {
        PUSH(query->arena, posing->law.inputs,
             signal_of_column(mld, mld->blocks[BLOCK_U].first + j));
        PUSH(query->arena, posing->design.inputs, mld->blocks[BLOCK_U].first + j);
    }
    posing->start = NEW_ARRAY(query->arena, double, posing->law.parameters.count);
    for (int j = 0; j < posing->law.parameters.count; j++)
        posing->start[j] = posing->law.parameters.items[j].start;
    return has_work(posing);
}

static Course copy_row(Arena *arena, Course course, int width)
{
    Course copy = course_new(arena, 1, width);
    for (int id = 0; id < width; id++)
        copy.rows[0][id] = course_value(course, 0, id);
    return copy;
}

static Situation situation_of(Arena *arena, const Posing *posing, const double *point)
{
    const Problem *problem = &posing->setup->problem;
    int width = problem->model->variables.count;
    Situation situation = posing->setup->scenario.first;
    double *values = COPY_ARRAY(arena, situation.values, width);
    situation.values = values;
    situation.references = copy_row(arena, situation.references, width);
    situation.measured = copy_row(arena, situation.measured, width);
    mld_scatter(problem->classic, BLOCK_X, point, values);
    int place = problem->classic->blocks[BLOCK_X].count;
    for (int i = 0; i < posing->setup->unknowns.count; i++) {
        Unknown unknown = posing->setup->unknowns.items[i];
        double *row = unknown.kind == UNKNOWN_REFERENCE  ? situation.references.rows[0]
                      : unknown.kind == UNKNOWN_MEASURED ? situation.measured.rows[0]
                                                         : values;
        bool halves = posing->law.parameters.items[place].half != HALF_NONE;
        row[unknown.variable] = halves ? (point[place] + point[place + 1]) / 2 : point[place];
        place += 1 + halves;
    }
    return situation;
}

static void hold_near(Horizon *horizon, int column, double value, double room)
{
    Interval *bounds = &horizon->system.columns.items[column].bounds;
    *bounds = interval_meet(*bounds, (Interval){value - room, value + room});
}

static Horizon *loose_horizon(Arena *arena, const Posing *posing, const double *point)
{
    Horizon *horizon = COPY_ARRAY(arena, posing->horizon, 1);
    COPY_VECTOR(arena, horizon->system.columns);
    COPY_VECTOR(arena, horizon->system.links);
    horizon_close_bands(horizon);
    for (int j = 0; j < posing->law.parameters.count; j++) {
        const Signal *signal = &posing->law.parameters.items[j];
        hold_near(horizon, posing->design.parameters.items[j], point[j],
                  signal->whole ? 0 : 20 * posing->law.tolerance * signal->unit);
    }
    return horizon;
}

static double plan_at(void *data, Inquiry inquiry, double *inputs)
{
    const Posing *posing = data;
    Arena *arena = arena_child(posing->query->arena);
    Situation situation = situation_of(arena, posing, inquiry.point);
    Horizon *horizon = inquiry.loosely ? loose_horizon(arena, posing, inquiry.point)
                                       : controller_horizon(posing->controller, arena, &situation);
    Ints columns = posing->design.inputs;
    Solution solution = {.status = LP_FAILED};
    if (horizon) {
        for (int i = 0; inquiry.inputs && i < columns.count; i++) {
            const Signal *signal = &posing->law.inputs.items[i];
            double room = (inquiry.loosely ? 1e-7 : 1e-9) * (fabs(inquiry.inputs[i]) + 1e-3);
            hold_near(horizon, columns.items[i], inquiry.inputs[i], signal->whole ? 0 : room);
        }
        solution =
            search(arena, &horizon->system,
                   (SearchOptions){.watch = posing->query->watch, .gap = 1e-7, .threads = 1});
    }
    for (int i = 0; solution.point && i < columns.count; i++)
        inputs[i] = solution.point[columns.items[i]];
    arena_free(arena);
    return solution.status == LP_OPTIMAL      ? solution.cost
           : solution.status == LP_INFEASIBLE ? INFINITY
                                              : NAN;
}

Planner planner_of(Posing *posing)
{
    return (Planner){posing, plan_at};
}
