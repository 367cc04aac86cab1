/* A solver's tolerances are about as wide as a threshold's band, so only its binaries and its bound
 * are taken. The best point with those binaries comes from the search, and is exact. While that is
 * not within the gap of the bound, a row cuts those binaries off and the solver is asked again.
 *
 * For a solver that takes no squares, the same rounds add tangents at each point. That is outer
 * approximation. */
#include "control/delegate.h"

#include "search/program.h"

enum { MOST_ROUNDS = 200, FIRST_TANGENTS = 8, NODES_OF_DOUBT = 100 };

/* Of 1 + |cost|: a bound further than this above a point is wrong. */
#define BOUND_NOISE 1e-5
/* Solvers take a smaller coefficient for 0, however large its column is, or presolve it wrongly. */
#define FAINT 1e-7

/* The column `above` is at least weight * (column - centre)^2. */
typedef struct {
    int column, above;
    double weight, centre;
} Parabola;

typedef struct {
    Arena *arena;
    const Delegate *delegate;
    const System *system;
    SearchOptions options;
    Diagnostics *diagnostics;
    double deadline; /* of this search alone */
    const Affine *images;
    Lp lp;
    VECTOR(Parabola) parabolas;
    Solution best;
    double cut_off; /* no point that a row has cut off is cheaper */
    double left;    /* nor any of the others */
} Dialogue;

static void add_tangent(Dialogue *dialogue, Parabola parabola, double at)
{
    double slope = 2 * parabola.weight * (at - parabola.centre);
    if (fabs(slope) < FAINT)
        return;
    LpTerm terms[] = {{parabola.above, 1}, {parabola.column, -slope}};
    lp_add_row(&dialogue->lp, terms, COUNT_OF(terms), -slope * (at + parabola.centre) / 2,
               INFINITY);
}

/* The first tangents close in on the centre from each bound. */
static void replace_squares(Dialogue *dialogue)
{
    Lp *lp = &dialogue->lp;
    for (int j = 0, count = lp->columns.count; j < count; j++) {
        LpColumn column = lp->columns.items[j];
        if (column.square == 0)
            continue;
        Parabola parabola = {j, lp_add_column(lp, 0, INFINITY, false), column.square,
                             -column.cost / (2 * column.square)};
        lp->columns.items[parabola.above].cost = 1;
        lp->columns.items[j].cost = lp->columns.items[j].square = 0;
        lp->constant -= parabola.weight * parabola.centre * parabola.centre;
        PUSH(dialogue->arena, dialogue->parabolas, parabola);
        for (int side = -1; side <= 1; side += 2) {
            double reach = (side < 0 ? column.min : column.max) - parabola.centre;
            reach = isfinite(reach) ? reach : side * 100;
            for (int k = 0; k < FIRST_TANGENTS; k++)
                add_tangent(dialogue, parabola, parabola.centre + ldexp(reach, -k));
        }
    }
}

/* Each faint term leaves its row, which is widened by all that the term could add. No point is
 * lost, so the solver's bound still holds. */
static void relax_faint_terms(Lp *lp)
{
    for (int i = 0; i < lp->rows.count; i++) {
        LpRow *row = &lp->rows.items[i];
        LpTerms kept = {0};
        for (int k = 0; k < row->count; k++) {
            LpTerm term = row->terms[k];
            if (fabs(term.value) >= FAINT) {
                PUSH(lp->arena, kept, term);
                continue;
            }
            const LpColumn *column = &lp->columns.items[term.column];
            Interval span = interval_scale((Interval){column->min, column->max}, term.value);
            row->min -= span.max;
            row->max -= span.min;
        }
        row->terms = kept.items;
        row->count = kept.count;
    }
}

static mldc_sparse sparse_rows(Arena *arena, const Lp *lp)
{
    Ints rows = {0};
    Ints columns = {0};
    Doubles values = {0};
    for (int i = 0; i < lp->rows.count; i++) {
        for (int k = 0; k < lp->rows.items[i].count; k++) {
            PUSH(arena, rows, i);
            PUSH(arena, columns, lp->rows.items[i].terms[k].column);
            PUSH(arena, values, lp->rows.items[i].terms[k].value);
        }
    }
    return (mldc_sparse){lp->rows.count, lp->columns.count, rows.count,
                         rows.items,     columns.items,     values.items};
}

static mldc_program arrays_of(Arena *arena, const Lp *lp)
{
    double *row_min = NEW_ARRAY(arena, double, lp->rows.count);
    double *row_max = NEW_ARRAY(arena, double, lp->rows.count);
    for (int i = 0; i < lp->rows.count; i++) {
        row_min[i] = lp->rows.items[i].min;
        row_max[i] = lp->rows.items[i].max;
    }
    double *min = NEW_ARRAY(arena, double, lp->columns.count);
    double *max = NEW_ARRAY(arena, double, lp->columns.count);
    double *cost = NEW_ARRAY(arena, double, lp->columns.count);
    double *square = NEW_ARRAY(arena, double, lp->columns.count);
    int *is_integer = NEW_ARRAY(arena, int, lp->columns.count);
    for (int j = 0; j < lp->columns.count; j++) {
        const LpColumn *column = &lp->columns.items[j];
        min[j] = column->min;
        max[j] = column->max;
        cost[j] = column->cost;
        square[j] = column->square;
        is_integer[j] = column->integer;
    }
    return (mldc_program){.rows = sparse_rows(arena, lp),
                          .row_min = row_min,
                          .row_max = row_max,
                          .min = min,
                          .max = max,
                          .cost = cost,
                          .square = square,
                          .is_integer = is_integer,
                          .constant = lp->constant};
}

static mldc_status ask_solver(Dialogue *dialogue, Arena *arena, mldc_solution *solution)
{
    const SearchOptions *options = &dialogue->options;
    mldc_program program = arrays_of(arena, &dialogue->lp);
    double deadline =
        fmin(dialogue->deadline, options->watch ? options->watch->deadline : INFINITY);
    program.gap = options->gap / 2;
    program.seconds = fmax(deadline - watch_now(), 1e-6);
    program.nodes = options->nodes > 0 ? options->nodes - dialogue->best.nodes : 0;
    program.threads = options->threads;
    *solution = (mldc_solution){NEW_ARRAY(arena, double, program.rows.columns), 0, -INFINITY, 0};
    mldc_status status = dialogue->delegate->solver(dialogue->delegate->data, &program, solution);
    if (status != MLDC_OK && status != MLDC_REFUTED && status != MLDC_UNDECIDED)
        report_fatal(dialogue->diagnostics, NO_SPAN, "the other solver has failed");
    for (int j = 0; j < program.rows.columns; j++)
        solution->has_point = solution->has_point && isfinite(solution->point[j]);
    dialogue->best.nodes += solution->nodes > 0 ? solution->nodes : 0;
    if (status == MLDC_REFUTED || isfinite(solution->bound))
        dialogue->left = status == MLDC_REFUTED ? INFINITY : fmax(dialogue->left, solution->bound);
    return status;
}

static void offer(Dialogue *dialogue, Solution solution)
{
    if (!solution.point || solution.cost >= dialogue->best.cost)
        return;
    dialogue->best.cost = solution.cost;
    dialogue->best.point =
        COPY_ARRAY(dialogue->arena, solution.point, dialogue->system->columns.count);
}

/* Finds the best point with the binaries of the program's `values`, and cuts them off. A solver
 * that has used up the time still gets its point completed. */
static LpStatus settle(Dialogue *dialogue, Arena *arena, const double *values)
{
    System fixed = *dialogue->system;
    COPY_VECTOR(arena, fixed.columns);
    double *guess = NEW_ARRAY(arena, double, fixed.columns.count);
    LpTerms changes = {0};
    double least = 1;
    for (int j = 0; j < fixed.columns.count; j++) {
        Quantity *column = &fixed.columns.items[j];
        Affine image = dialogue->images[j];
        guess[j] = interval_clamp(column->bounds, affine_value(image, values));
        if (!column->binary)
            continue;
        guess[j] = round(guess[j]);
        column->bounds = (Interval){guess[j], guess[j]};
        double sign = 1 - 2 * guess[j];
        least -= guess[j] + sign * image.constant;
        for (int k = 0; k < image.count; k++)
            PUSH(arena, changes, ((LpTerm){image.terms[k].column, sign * image.terms[k].value}));
    }
    Watch patient = dialogue->options.watch ? *dialogue->options.watch : (Watch){0};
    patient.deadline = INFINITY;
    Solution exact = search(arena, &fixed,
                            (SearchOptions){.watch = &patient,
                                            .stage = dialogue->options.stage,
                                            .gap = dialogue->options.gap / 2,
                                            .threads = 1,
                                            .guess = guess});
    if (patient.cancelled)
        dialogue->options.watch->cancelled = true;
    offer(dialogue, exact);
    if (exact.status != LP_OPTIMAL && exact.status != LP_INFEASIBLE)
        return exact.status;
    if (exact.status == LP_OPTIMAL)
        dialogue->cut_off = fmin(dialogue->cut_off, exact.bound);
    lp_add_row(&dialogue->lp, changes.items, changes.count, least, INFINITY);

    double *touch = COPY_ARRAY(arena, values, dialogue->lp.columns.count);
    for (int j = 0; exact.point && j < fixed.columns.count; j++) {
        Affine image = dialogue->images[j];
        if (image.count == 1)
            touch[image.terms[0].column] = (exact.point[j] - image.constant) / image.terms[0].value;
    }
    for (int i = 0; i < dialogue->parabolas.count; i++)
        add_tangent(dialogue, dialogue->parabolas.items[i],
                    touch[dialogue->parabolas.items[i].column]);
    return exact.status;
}

/* A solver's clock may run a little ahead. */
static Stop limit_met(Dialogue *dialogue, double since)
{
    Watch *watch = dialogue->options.watch;
    double soon = watch_now() + 0.02 * (watch_now() - since);
    if (watch && (watch_expired(watch) || soon >= watch->deadline))
        return STOP_WATCH;
    if (soon >= dialogue->deadline)
        return STOP_SECONDS;
    bool counted = dialogue->options.nodes > 0;
    return counted && dialogue->best.nodes >= dialogue->options.nodes ? STOP_NODES : STOP_NONE;
}

/* Where the solver has no point at all, a short search may show that it is wrong, or that the cost
 * falls without end. */
static LpStatus doubt(Dialogue *dialogue, LpStatus verdict)
{
    SearchOptions options = dialogue->options;
    options.nodes = NODES_OF_DOUBT;
    options.threads = 1;
    Solution own = search(dialogue->arena, dialogue->system, options);
    offer(dialogue, own);
    if (own.status == LP_UNBOUNDED)
        return own.status;
    dialogue->best.bound = own.point ? -INFINITY : dialogue->best.bound;
    return own.point ? LP_FAILED : verdict;
}

static LpStatus converse(Dialogue *dialogue)
{
    Solution *best = &dialogue->best;
    double since = watch_now();
    for (int round = 0; round < MOST_ROUNDS; round++) {
        Arena *scratch = arena_child(dialogue->arena);
        mldc_solution solution;
        mldc_status said = ask_solver(dialogue, scratch, &solution);
        bool has_point = solution.has_point && said != MLDC_REFUTED;
        double before = best->cost;
        LpStatus settled = has_point ? settle(dialogue, scratch, solution.point) : LP_FAILED;
        arena_free(scratch);
        if (settled == LP_UNBOUNDED)
            return settled;
        double size = 1 + fabs(best->cost);
        if (best->cost < before && dialogue->left > best->cost + BOUND_NOISE * size) {
            best->bound = -INFINITY;
            return LP_FAILED;
        }
        best->bound = fmin(dialogue->left, dialogue->cut_off);
        if (best->point && best->cost - best->bound <= dialogue->options.gap * size)
            return LP_OPTIMAL;
        if (said == MLDC_REFUTED)
            return best->point ? LP_FAILED : doubt(dialogue, LP_INFEASIBLE);
        best->stop = limit_met(dialogue, since);
        if (best->stop != STOP_NONE)
            return LP_STOPPED;
        if (said != MLDC_OK || (settled != LP_OPTIMAL && settled != LP_INFEASIBLE))
            return best->point ? LP_FAILED : doubt(dialogue, LP_FAILED);
    }
    return LP_FAILED;
}

Solution delegate_search(Arena *arena, const Delegate *delegate, const System *system,
                         SearchOptions options, Diagnostics *diagnostics)
{
    Dialogue dialogue = {
        .arena = arena,
        .delegate = delegate,
        .system = system,
        .options = options,
        .diagnostics = diagnostics,
        .deadline = options.seconds > 0 ? watch_now() + options.seconds : INFINITY,
        .best = {.status = LP_STOPPED, .stop = STOP_WATCH, .cost = INFINITY, .bound = -INFINITY},
        .cut_off = INFINITY,
        .left = -INFINITY,
    };
    const Program *program = program_of(arena, system, options.watch);
    if (!program)
        return dialogue.best;
    dialogue.best.stop = STOP_NONE;
    dialogue.images = program->images;
    dialogue.lp = lp_copy(arena, &program->lp);
    relax_faint_terms(&dialogue.lp);
    if (!delegate->takes_squares)
        replace_squares(&dialogue);
    LpStatus status = program->possible ? converse(&dialogue) : doubt(&dialogue, LP_INFEASIBLE);
    dialogue.best.status = status;
    return dialogue.best;
}
