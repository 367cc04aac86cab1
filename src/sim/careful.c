/* What the rows do not force is left by a tie, a loop or a free auxiliary. GLPK proposes binaries
 * for each such piece, and nearly always they pass the finer test. On a threshold it may propose
 * the wrong ones, or none; the piece is then searched here, and no branch is given up on the word
 * of floating point alone. */
#include "sim/careful.h"

#include <math.h>

/* Rational arithmetic takes too long beyond this. */
enum { MOST_EXACT_ROWS = 400 };

/* How far the rows with an open column are moved out. */
typedef enum {
    WIDEN_NOT,
    WIDEN_BY_ROUNDING,
    WIDEN_INSIDE_BANDS,
    WIDEN_FULLY,
} Widening;

typedef struct {
    Forcing forcing;
    Watch *watch;
    double finest; /* a tenth of the narrowest band */
    int *places;
    double *point;

    /* Of the piece in hand. */
    const Piece *piece;
    bool first_point;
    Widening widening; /* that its reals may need */
    LpStatus status;   /* LP_INFEASIBLE until there is a point */
    double best;
} Solver;

static double margin(const Solver *solver, Balance balance, Widening widening)
{
    return widening == WIDEN_NOT           ? 0
           : widening == WIDEN_BY_ROUNDING ? balance.rounding
           : widening == WIDEN_INSIDE_BANDS
               ? balance.rounding + fmin(balance.allowance, solver->finest)
               : balance.rounding + balance.allowance;
}

static Lp widened_program(Arena *arena, const Solver *solver, Widening widening)
{
    Lp part = piece_program(arena, &solver->forcing.lp, solver->piece, solver->places);
    for (int i = 0; i < part.rows.count; i++) {
        Balance balance = row_balance(&solver->forcing, solver->piece->rows.items[i], NULL);
        LpRow *row = &part.rows.items[i];
        row->max = row->count ? balance.room + margin(solver, balance, widening) : INFINITY;
    }
    return part;
}

static bool is_accurate(const Solver *solver, const Lp *part, const double *point)
{
    Lp reach = *part;
    reach.rows.count = 0;
    bool accurate = lp_violation(&reach, point) <= fmin(1e-11, solver->finest);
    for (int i = 0; accurate && i < part->rows.count; i++) {
        const LpRow *row = &part->rows.items[i];
        Balance balance = row_balance(&solver->forcing, solver->piece->rows.items[i], NULL);
        double sum = 0;
        double size = 0;
        for (int k = 0; k < row->count; k++) {
            sum += row->terms[k].value * point[row->terms[k].column];
            size += fabs(row->terms[k].value * point[row->terms[k].column]);
        }
        accurate = sum - row->max <= balance.rounding + 1e-15 * size +
                                         fmin(1e-13 + 1e-11 * size, solver->finest / 10);
    }
    return accurate;
}

static LpResult solve_exactly(Arena *arena, const Solver *solver, Widening widening)
{
    Lp part = widened_program(arena, solver, widening);
    return lp_solve(&part, (LpOptions){.watch = solver->watch,
                                       .relax = true,
                                       .exact = part.rows.count <= MOST_EXACT_ROWS});
}

static int open_column(const Solver *solver, bool integer)
{
    for (int j = 0; j < solver->piece->columns.count; j++) {
        int column = solver->piece->columns.items[j];
        if (is_open(&solver->forcing.lp, column) &&
            solver->forcing.lp.columns.items[column].integer == integer)
            return j;
    }
    return -1;
}

static bool is_finished(const Solver *solver)
{
    return solver->status != LP_INFEASIBLE && (solver->status != LP_OPTIMAL || solver->first_point);
}

static bool is_better(const Solver *solver, double cost)
{
    return solver->status == LP_INFEASIBLE || cost < solver->best - 1e-9 * (1 + fabs(cost));
}

/* With every binary fixed. */
static void solve_reals(Arena *arena, Solver *solver)
{
    Lp part = widened_program(arena, solver, WIDEN_NOT);
    LpResult result = {.status = LP_OPTIMAL, .point = NEW_ARRAY(arena, double, part.columns.count)};
    if (open_column(solver, false) >= 0) {
        result = lp_solve(&part, (LpOptions){.watch = solver->watch, .relax = true});
        if (result.status != LP_OPTIMAL || !is_accurate(solver, &part, result.point))
            result = solve_exactly(arena, solver, solver->widening);
    }
    if (result.status != LP_OPTIMAL) {
        solver->status = result.status == LP_INFEASIBLE ? solver->status : result.status;
        return;
    }
    for (int j = 0; j < part.columns.count; j++)
        if (!is_open(&part, j))
            result.point[j] = part.columns.items[j].min;
    double cost = lp_cost(&part, result.point);
    if (!is_better(solver, cost))
        return;
    solver->status = LP_OPTIMAL;
    solver->best = cost;
    for (int j = 0; j < part.columns.count; j++)
        solver->point[solver->piece->columns.items[j]] = result.point[j];
}

static void search(Solver *solver, int column, double value);

static void branch(Arena *arena, Solver *solver, int chosen)
{
    Lp part = widened_program(arena, solver, WIDEN_FULLY);
    LpResult relaxed = lp_solve(&part, (LpOptions){.watch = solver->watch, .relax = true});
    if (relaxed.status == LP_INFEASIBLE)
        relaxed = solve_exactly(arena, solver, WIDEN_FULLY);
    if (relaxed.status == LP_STOPPED)
        solver->status = LP_STOPPED;
    if (relaxed.status == LP_INFEASIBLE || (relaxed.point && !is_better(solver, relaxed.cost)))
        return;
    for (int j = 0; relaxed.point && j < part.columns.count; j++)
        if (part.columns.items[j].integer && is_open(&part, j) &&
            fabs(relaxed.point[j] - 0.5) < fabs(relaxed.point[chosen] - 0.5))
            chosen = j;
    bool nearer = relaxed.point && relaxed.point[chosen] > 0.5;
    for (int turn = 0; turn < 2 && !is_finished(solver); turn++)
        search(solver, solver->piece->columns.items[chosen], turn ? !nearer : nearer);
}

static LpColumn *save_columns(Arena *arena, const Solver *solver)
{
    LpColumn *saved = NEW_ARRAY(arena, LpColumn, solver->piece->columns.count);
    for (int j = 0; j < solver->piece->columns.count; j++)
        saved[j] = solver->forcing.lp.columns.items[solver->piece->columns.items[j]];
    return saved;
}

static void restore_columns(Solver *solver, const LpColumn *saved)
{
    for (int j = 0; j < solver->piece->columns.count; j++)
        solver->forcing.lp.columns.items[solver->piece->columns.items[j]] = saved[j];
}

/* Searches with one more binary fixed, or none for a column of -1. */
static void search(Solver *solver, int column, double value)
{
    Arena *arena = arena_child(solver->forcing.lp.arena);
    const LpColumn *saved = save_columns(arena, solver);
    if (column >= 0)
        force_value(&solver->forcing, column, value);
    if (force_columns(&solver->forcing, solver->piece)) {
        int binary = open_column(solver, true);
        if (binary < 0)
            solve_reals(arena, solver);
        else
            branch(arena, solver, binary);
    }
    restore_columns(solver, saved);
    arena_free(arena);
}

/* GLPK's optimum is that of wider rows, so if it holds in these it is theirs too. */
static void try_proposal(Solver *solver)
{
    Arena *arena = arena_child(solver->forcing.lp.arena);
    Lp part = widened_program(arena, solver, WIDEN_NOT);
    LpResult proposal =
        lp_solve(&part, (LpOptions){.watch = solver->watch, .first_point = solver->first_point});
    if (proposal.point) {
        const LpColumn *saved = save_columns(arena, solver);
        for (int j = 0; j < part.columns.count; j++)
            if (part.columns.items[j].integer)
                force_value(&solver->forcing, solver->piece->columns.items[j], proposal.point[j]);
        search(solver, -1, 0);
        restore_columns(solver, saved);
    }
    if (proposal.status == LP_STOPPED || proposal.status == LP_UNBOUNDED)
        solver->status = proposal.status;
    arena_free(arena);
}

/* A real that may move could carry a sum across its band, so that is tried last. */
static LpStatus solve_piece(Solver *solver, const Piece *piece, bool first_point)
{
    solver->piece = piece;
    solver->status = LP_INFEASIBLE;
    solver->widening = WIDEN_BY_ROUNDING;
    bool costly = false;
    for (int j = 0; j < piece->columns.count; j++)
        costly |= solver->forcing.lp.columns.items[piece->columns.items[j]].cost != 0;
    solver->first_point = first_point || !costly;
    if (open_column(solver, true) >= 0)
        try_proposal(solver);
    for (; solver->status == LP_INFEASIBLE && solver->widening < WIDEN_FULLY; solver->widening++)
        search(solver, -1, 0);
    return solver->status;
}

static LpStatus solve_pieces(Solver *solver, bool first_point)
{
    const Lp *lp = &solver->forcing.lp;
    Piece whole = {{0}, {0}};
    for (int j = 0; j < lp->columns.count; j++)
        PUSH(lp->arena, whole.columns, j);
    for (int i = 0; i < lp->rows.count; i++) {
        if (!isfinite(row_balance(&solver->forcing, i, NULL).room))
            return LP_FAILED;
        PUSH(lp->arena, whole.rows, i);
    }
    if (!force_columns(&solver->forcing, &whole))
        return LP_INFEASIBLE;
    for (int j = 0; j < lp->columns.count; j++)
        solver->point[j] = lp->columns.items[j].min;
    const Piece *pieces = find_pieces(lp->arena, lp);
    LpStatus status = LP_OPTIMAL;
    for (int p = 0; p < lp->columns.count; p++) {
        LpStatus own =
            pieces[p].columns.count ? solve_piece(solver, &pieces[p], first_point) : LP_OPTIMAL;
        /* An unbounded piece makes the whole so only if all the others have points. */
        if (own == LP_UNBOUNDED)
            status = own;
        else if (own != LP_OPTIMAL)
            return own;
    }
    return status;
}

LpResult solve_carefully(const Lp *lp, const Leeway *leeways, LpOptions options)
{
    double *point = NEW_ARRAY(lp->arena, double, lp->columns.count);
    Arena *scratch = arena_child(lp->arena);
    Solver solver = {.forcing = forcing_new(scratch, lp, leeways),
                     .watch = options.watch,
                     .finest = 1e-7,
                     .places = NEW_ARRAY(scratch, int, lp->columns.count),
                     .point = point};
    for (int i = 0; i < lp->rows.count; i++)
        if (leeways[i].compares && leeways[i].eps > 0)
            solver.finest = fmin(solver.finest, leeways[i].eps / 10);
    LpStatus status = solve_pieces(&solver, options.first_point);
    arena_free(scratch);
    if (status != LP_OPTIMAL)
        return (LpResult){.status = status, .cost = NAN};
    return (LpResult){.status = status, .cost = lp_cost(lp, point), .point = point};
}
