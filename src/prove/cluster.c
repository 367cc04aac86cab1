/* Puts a cluster of constraints to GLPK, in rational arithmetic.
 *
 * When A w <= b has no point, Farkas' lemma gives y >= 0 with y A = 0 and y b < 0. The constraints
 * with y > 0 are the cause, and a second program finds a y that leans on few assigned Booleans.
 */
#include "prove/cluster.h"

#include <math.h>
#include <string.h>

typedef struct {
    Lp lp;
    Ints columns; /* of the formula, in the program's order */
} Program;

static const Constraint *member(const Cluster *cluster, int index)
{
    return &cluster->formula->constraints.items[cluster->members.items[index]];
}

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
        const Constraint *constraint = member(cluster, i);
        terms.count = 0;
        for (int k = 0; k < constraint->count; k++) {
            int id = constraint->terms[k].column;
            const Column *column = &cluster->formula->columns.items[id];
            if (cluster->places[id] < 0) {
                bool pinned = cluster_pins(cluster, column);
                cluster->places[id] =
                    lp_add_column(&program.lp, pinned ? column->value : column->min,
                                  pinned ? column->value : column->max, false);
                PUSH(arena, program.columns, id);
            }
            PUSH(arena, terms, ((LpTerm){cluster->places[id], constraint->terms[k].value}));
        }
        lp_add_row(&program.lp, terms.items, terms.count, -INFINITY, constraint->limit);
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

/* The program for y. Each multiplier has the literal that would switch its constraint off. */
typedef struct {
    const Sat *sat;
    Lp lp;
    LpTerms *sums; /* y A by column, and last y b */
    int last;
    Ints ways_out;
    int suspects; /* those of them that may yet be true */
} Alternative;

static void add_multiplier(Alternative *dual, const LpTerm *terms, int count, double limit,
                           Literal way_out)
{
    if (isinf(limit))
        return;
    Arena *arena = dual->lp.arena;
    int y = lp_add_column(&dual->lp, 0, INFINITY, false);
    bool suspect = !sat_forced(dual->sat, negated(way_out));
    dual->lp.columns.items[y].cost = suspect;
    dual->suspects += suspect;
    PUSH(arena, dual->ways_out, way_out);
    for (int k = 0; k < count; k++)
        PUSH(arena, dual->sums[terms[k].column], ((LpTerm){y, terms[k].value}));
    PUSH(arena, dual->sums[dual->last], ((LpTerm){y, limit}));
}

static void rule_out(const Cluster *cluster, const Program *program)
{
    Arena *arena = program->lp.arena;
    Sat *sat = cluster->formula->sat;
    Alternative dual = {.sat = sat, .lp = {.arena = arena}, .last = program->columns.count};
    dual.sums = NEW_ARRAY(arena, LpTerms, dual.last + 1);
    for (int i = 0; i < cluster->members.count; i++) {
        const LpRow *row = &program->lp.rows.items[i];
        add_multiplier(&dual, row->terms, row->count, row->max, negated(member(cluster, i)->guard));
    }
    for (int j = 0; j < program->columns.count; j++) {
        const Column *column = &cluster->formula->columns.items[program->columns.items[j]];
        add_multiplier(&dual, &(LpTerm){j, 1}, 1, column->max, LITERAL_FALSE);
        add_multiplier(&dual, &(LpTerm){j, -1}, 1, -column->min, LITERAL_FALSE);
        if (cluster_pins(cluster, column))
            add_multiplier(&dual, &(LpTerm){j, 1 - 2 * column->value}, 1, -column->value,
                           other_value(column));
    }
    for (int j = 0; j <= dual.last; j++) {
        double total = j == dual.last ? -1 : 0;
        lp_add_row(&dual.lp, dual.sums[j].items, dual.sums[j].count, total, total);
    }

    /* Without a y, everything is blamed. */
    LpResult result = {.status = LP_FAILED};
    if (dual.suspects > 2)
        result = solve_exactly(cluster, &dual.lp);
    int count = 0;
    for (int y = 0; y < dual.ways_out.count; y++)
        if (result.status != LP_OPTIMAL || result.point[y] != 0)
            dual.ways_out.items[count++] = dual.ways_out.items[y];
    sat_clause(sat, dual.ways_out.items, count);
}

Answer cluster_solve(Cluster *cluster)
{
    Arena *arena = arena_child(cluster->scratch);
    Program program = program_of(cluster, arena);
    LpResult result = solve_exactly(cluster, &program.lp);
    if (result.status == LP_INFEASIBLE)
        rule_out(cluster, &program);
    else if (result.status == LP_OPTIMAL && !cluster->relaxed)
        move_point(cluster, &program, result.point);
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
        const Constraint *constraint = member(cluster, i);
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
    widen_slacks(cluster, &program, ROLE_THRESHOLD, 1.0 / 16);
    arena_free(arena);
}
