/* Puts a cluster of constraints to GLPK, in rational arithmetic.
 *
 * When A w <= b has no point, Farkas' lemma gives y >= 0 with y A = 0 and y b < 0. The constraints
 * with y > 0 are the cause, and a second program finds a y that leans on few assigned Booleans.
 */
#include "prove/cluster.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Of a goal's scale. */
#define VISIBLE_EXCESS 1e-5

/* Rational arithmetic is quick on so few. */
enum { FEW_MEMBERS = 4 };

typedef struct {
    Lp lp;
    Ints columns; /* of the formula, in the program's order */
} Program;

static LpResult solve_exactly(const Cluster *cluster, const Lp *lp)
{
    return lp_solve(lp,
                    (LpOptions){.watch = cluster->formula->watch, .relax = true, .exact = true});
}

static Program program_of(const Cluster *cluster, Arena *arena)
{
    Program program = {.lp = {.arena = arena}};
    LpTerms terms = {0};
    for (int i = 0; i < cluster->members.count; i++) {
        const Constraint *constraint = cluster_member(cluster, i);
        terms.count = 0;
        long double limit = constraint->limit;
        for (int k = 0; k < constraint->count; k++) {
            int id = constraint->terms[k].column;
            const Column *column = &cluster->formula->columns.items[id];
            if (cluster->movable && !cluster->movable[id]) {
                long double term = (long double)constraint->terms[k].value * column->value;
                limit -= term - (column->literal ? 0 : DBL_EPSILON / 4 * fabsl(term));
                continue;
            }
            if (cluster->places[id] < 0) {
                bool pinned = cluster_pins(cluster, column);
                cluster->places[id] =
                    lp_add_column(&program.lp, pinned ? column->value : column->min,
                                  pinned ? column->value : column->max, false);
                PUSH(arena, program.columns, id);
            }
            PUSH(arena, terms, ((LpTerm){cluster->places[id], constraint->terms[k].value}));
        }
        lp_add_row(&program.lp, terms.items, terms.count, -INFINITY, (double)limit);
    }
    for (int j = 0; j < program.columns.count; j++)
        cluster->places[program.columns.items[j]] = -1;
    return program;
}

static void move_point(const Cluster *cluster, const Program *program, const double *point)
{
    for (int j = 0; j < program->columns.count; j++)
        cluster->formula->columns.items[program->columns.items[j]].value = point[j];
}

/* What a multiplier belongs to: a member, or the value of a pinned column, or a plain bound. */
typedef struct {
    Literal way_out; /* would switch it off */
    int member;      /* or -1 */
    int column;      /* of the program, or -1 */
} Cause;

typedef VECTOR(Cause) Causes;

/* The program for y. */
typedef struct {
    const Sat *sat;
    Lp lp;
    LpTerms *sums; /* y A by column, and last y b */
    int last;
    Causes causes;
    int suspects; /* those whose way out may yet be true */
} Alternative;

static void add_multiplier(Alternative *dual, const LpTerm *terms, int count, double limit,
                           Cause cause)
{
    if (isinf(limit))
        return;
    Arena *arena = dual->lp.arena;
    int y = lp_add_column(&dual->lp, 0, INFINITY, false);
    bool suspect = !sat_forced(dual->sat, negated(cause.way_out));
    dual->lp.columns.items[y].cost = suspect ? 1 : cause.member >= 0 ? 1.0 / 64 : 0;
    dual->suspects += suspect;
    PUSH(arena, dual->causes, cause);
    for (int k = 0; k < count; k++)
        PUSH(arena, dual->sums[terms[k].column], ((LpTerm){y, terms[k].value}));
    PUSH(arena, dual->sums[dual->last], ((LpTerm){y, limit}));
}

/* A goal's limit is lowered by `excess` times its scale. */
static Alternative alternative_of(const Cluster *cluster, const Program *program, double excess)
{
    Arena *arena = program->lp.arena;
    Alternative dual = {
        .sat = cluster->formula->sat, .lp = {.arena = arena}, .last = program->columns.count};
    dual.sums = NEW_ARRAY(arena, LpTerms, dual.last + 1);
    for (int i = 0; i < cluster->members.count; i++) {
        const LpRow *row = &program->lp.rows.items[i];
        const Constraint *constraint = cluster_member(cluster, i);
        double limit = row->max - (constraint->role == ROLE_GOAL ? excess * constraint->scale : 0);
        add_multiplier(&dual, row->terms, row->count, limit,
                       (Cause){negated(constraint->guard), i, -1});
    }
    for (int j = 0; j < program->columns.count; j++) {
        const Column *column = &cluster->formula->columns.items[program->columns.items[j]];
        Cause bound = {LITERAL_FALSE, -1, -1};
        add_multiplier(&dual, &(LpTerm){j, 1}, 1, column->max, bound);
        add_multiplier(&dual, &(LpTerm){j, -1}, 1, -column->min, bound);
        if (cluster_pins(cluster, column))
            add_multiplier(&dual, &(LpTerm){j, 1 - 2 * column->value}, 1, -column->value,
                           (Cause){other_value(column), -1, j});
    }
    for (int j = 0; j <= dual.last; j++) {
        double total = j == dual.last ? -1 : 0;
        lp_add_row(&dual.lp, dual.sums[j].items, dual.sums[j].count, total, total);
    }
    return dual;
}

/* Without a y, everything is blamed. */
static Causes causes_in(Alternative *dual, const double *y)
{
    Causes causes = {0};
    for (int i = 0; i < dual->causes.count; i++)
        if (!y || y[i] != 0)
            PUSH(dual->lp.arena, causes, dual->causes.items[i]);
    return causes;
}

static void rule_out(const Cluster *cluster, Causes causes)
{
    Literal *clause = NEW_ARRAY(cluster->scratch, Literal, causes.count);
    for (int i = 0; i < causes.count; i++)
        clause[i] = causes.items[i].way_out;
    sat_clause(cluster->formula->sat, clause, causes.count);
}

static bool leave_no_point(const Cluster *cluster, const Program *program, Causes causes)
{
    Lp part = {.arena = program->lp.arena};
    for (int j = 0; j < program->columns.count; j++) {
        const Column *column = &cluster->formula->columns.items[program->columns.items[j]];
        lp_add_column(&part, column->min, column->max, false);
    }
    for (int i = 0; i < causes.count; i++) {
        Cause cause = causes.items[i];
        if (cause.member >= 0)
            PUSH(part.arena, part.rows, program->lp.rows.items[cause.member]);
        if (cause.column >= 0 && cause.column < part.columns.count)
            part.columns.items[cause.column] = program->lp.columns.items[cause.column];
    }
    return solve_exactly(cluster, &part).status == LP_INFEASIBLE;
}

/* Floating point cannot see that a goal fails by its tolerance. But the reason why it fails by far
 * more is nearly always the same, and few constraints are then left to confirm exactly. */
static bool guess_cause(const Cluster *cluster, const Program *program)
{
    Alternative dual = alternative_of(cluster, program, VISIBLE_EXCESS);
    LpResult guess =
        lp_solve(&dual.lp, (LpOptions){.watch = cluster->formula->watch, .relax = true});
    if (guess.status != LP_OPTIMAL)
        return false;
    double largest = 0;
    for (int i = 0; i < dual.causes.count; i++)
        largest = fmax(largest, guess.point[i]);
    for (int i = 0; i < dual.causes.count; i++)
        if (guess.point[i] < 1e-13 * largest)
            guess.point[i] = 0;
    Causes causes = causes_in(&dual, guess.point);
    if (!leave_no_point(cluster, program, causes))
        return false;
    rule_out(cluster, causes);
    return true;
}

static void find_cause(const Cluster *cluster, const Program *program)
{
    Alternative dual = alternative_of(cluster, program, 0);
    LpResult result = {.status = LP_FAILED};
    if (dual.suspects > 2)
        result = solve_exactly(cluster, &dual.lp);
    rule_out(cluster, causes_in(&dual, result.status == LP_OPTIMAL ? result.point : NULL));
}

bool cluster_guess_cause(const Cluster *cluster)
{
    Arena *arena = arena_child(cluster->scratch);
    Program program = program_of(cluster, arena);
    bool found = guess_cause(cluster, &program);
    arena_free(arena);
    return found;
}

bool cluster_move(const Cluster *cluster)
{
    Arena *arena = arena_child(cluster->scratch);
    Program program = program_of(cluster, arena);
    LpResult result = solve_exactly(cluster, &program.lp);
    if (result.status == LP_OPTIMAL)
        move_point(cluster, &program, result.point);
    arena_free(arena);
    return result.status == LP_OPTIMAL;
}

Answer cluster_solve(Cluster *cluster)
{
    Arena *arena = arena_child(cluster->scratch);
    Program program = program_of(cluster, arena);
    LpResult result = {.status = LP_INFEASIBLE};
    if (cluster->members.count <= FEW_MEMBERS || !guess_cause(cluster, &program)) {
        result = solve_exactly(cluster, &program.lp);
        if (result.status == LP_INFEASIBLE)
            find_cause(cluster, &program);
        else if (result.status == LP_OPTIMAL && !cluster->relaxed)
            move_point(cluster, &program, result.point);
    }
    arena_free(arena);
    if (result.status == LP_INFEASIBLE)
        return ANSWER_NO;
    return result.status == LP_OPTIMAL ? ANSWER_YES : ANSWER_UNKNOWN;
}

/* Gives each constraint of the role a slack, and makes their sum large. Half of each is kept. */
static void widen_slacks(const Cluster *cluster, Program *program, Role role, double share)
{
    Lp *lp = &program->lp;
    int first = lp->columns.count;
    for (int i = 0; i < cluster->members.count; i++) {
        const Constraint *constraint = cluster_member(cluster, i);
        if (constraint->role != role)
            continue;
        int slack = lp_add_column(lp, 0, share * constraint->scale, false);
        lp->columns.items[slack].cost = -1;
        LpRow *row = &lp->rows.items[i];
        LpTerm *terms = NEW_ARRAY(lp->arena, LpTerm, row->count + 1);
        row->terms = memcpy(terms, row->terms, (size_t)row->count * sizeof *terms);
        row->terms[row->count++] = (LpTerm){slack, 1};
    }
    if (lp->columns.count == first)
        return;
    LpResult result = solve_exactly(cluster, lp);
    if (result.status != LP_OPTIMAL)
        return;
    move_point(cluster, program, result.point);
    for (int j = first; j < lp->columns.count; j++)
        lp->columns.items[j] = (LpColumn){.min = result.point[j] / 2, .max = result.point[j] / 2};
}

void cluster_sharpen(Cluster *cluster)
{
    Arena *arena = arena_child(cluster->scratch);
    Program program = program_of(cluster, arena);
    widen_slacks(cluster, &program, ROLE_GOAL, 1);
    /* Small slacks do not compete, so each threshold that can be avoided is. */
    widen_slacks(cluster, &program, ROLE_THRESHOLD, 1.0 / 4096);
    widen_slacks(cluster, &program, ROLE_THRESHOLD, 1.0 / 16);
    arena_free(arena);
}
