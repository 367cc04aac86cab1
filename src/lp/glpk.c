/* The only file that talks to GLPK.
 *
 * GLPK reports trouble by printing and aborting, and keeps its memory in an environment for each
 * thread. Here both hooks lead back to engine_solve by longjmp, which then frees the environment
 * and with it whatever GLPK held. The same jump ends a long simplex run when the watch expires:
 * GLPK has no callback there, but it does print progress. Its presolver is never used, as it rounds
 * bounds by more than a threshold's band.
 *
 * The environment is always our own, and no code of the host runs while it exists. Where the
 * calling thread has one already, or a solve is long enough for the listener to be due, the solve
 * is an errand on another thread. Most solves take less time than a thread does to start, so they
 * are first tried in place.
 */
#include <glpk.h>
#include <limits.h>
#include <math.h>
#include <setjmp.h>
#include <string.h>

#include "lp/engine.h"
#include "lp/errand.h"

enum {
    HEARING_MILLISECONDS = 25,
    /* A simplex run that warns this often is going round in circles. */
    MOST_WARNINGS = 200,
    /* The size of a problem that is tried in place, and of one in rational arithmetic, where a
     * single pivot can take seconds. */
    MOST_IN_PLACE = 10000,
    MOST_EXACT_IN_PLACE = 400,
};

/* The seconds that a solve gets in place. */
#define BRIEF 0.05

/* Below this, rounding in a problem's own numbers would make it infeasible. */
#define LEAST_TOLERANCE 1e-10
#define LEAST_SLOPE 1e-11

typedef struct {
    const Lp *lp;
    const LpOptions *options;
    Method method;
    glp_prob *problem;
    int *indices; /* one row, from 1 as GLPK counts */
    double *values;

    Lp whole; /* for rational arithmetic, with its shifts; else they are NULL */
    int *shifts;

    Scaled scaled; /* what GLPK is given */

    double *point;
    bool found;
    LpStatus status;

    Errand *errand;  /* or NULL in place */
    double deadline; /* on watch_now's clock */
    jmp_buf exit;
    bool may_jump; /* not in rational arithmetic, whose memory is not the environment's */
    bool no_memory;
    int warnings;
} Engine;

static bool must_stop(const Engine *engine)
{
    return watch_now() >= engine->deadline || errand_is_stopped(engine->errand);
}

static int hear_output(void *data, const char *text)
{
    Engine *engine = data;
    if (strstr(text, "no memory available") || strstr(text, "memory allocation"))
        engine->no_memory = true;
    if (!engine->may_jump || glp_at_error())
        return 1;
    if (must_stop(engine)) {
        engine->status = LP_STOPPED;
        longjmp(engine->exit, 1);
    }
    if (strstr(text, "Warning") && ++engine->warnings > MOST_WARNINGS) {
        engine->status = LP_FAILED;
        longjmp(engine->exit, 1);
    }
    return 1;
}

static void hear_error(void *data)
{
    Engine *engine = data;
    engine->status = LP_FAILED;
    longjmp(engine->exit, 1);
}

static int bound_type(double min, double max)
{
    if (isinf(min))
        return isinf(max) ? GLP_FR : GLP_UP;
    if (isinf(max))
        return GLP_LO;
    return min == max ? GLP_FX : GLP_DB;
}

static void load_row(Engine *engine, int index, const LpRow *row)
{
    for (int i = 0; i < row->count; i++) {
        engine->indices[i + 1] = row->terms[i].column + 1;
        engine->values[i + 1] = row->terms[i].value;
    }
    glp_set_mat_row(engine->problem, index, row->count, engine->indices, engine->values);
    glp_set_row_bnds(engine->problem, index, bound_type(row->min, row->max), row->min, row->max);
}

static void load_numbers(Engine *engine, const Lp *lp)
{
    glp_set_obj_coef(engine->problem, 0, lp->constant);
    for (int j = 0; j < lp->columns.count; j++) {
        const LpColumn *column = &lp->columns.items[j];
        glp_set_col_bnds(engine->problem, j + 1, bound_type(column->min, column->max), column->min,
                         column->max);
        glp_set_obj_coef(engine->problem, j + 1, column->cost);
    }
    for (int i = 0; i < lp->rows.count; i++)
        load_row(engine, i + 1, &lp->rows.items[i]);
}

static void load_problem(Engine *engine)
{
    const Lp *lp = engine->lp;
    glp_add_cols(engine->problem, lp->columns.count);
    glp_add_rows(engine->problem, lp->rows.count + 1); /* GLPK needs one; the last is free */
    load_numbers(engine, &engine->scaled.lp);
    for (int j = 0; j < lp->columns.count && !engine->options->relax; j++)
        if (lp->columns.items[j].integer)
            glp_set_col_kind(engine->problem, j + 1, GLP_IV);
}

static int milliseconds_left(const Engine *engine)
{
    double left = 1000 * (engine->deadline - watch_now());
    return left < INT_MAX - 1 ? (int)fmax(left, 0) + 1 : INT_MAX;
}

static void keep_point(Engine *engine, double (*value_of)(glp_prob *, int))
{
    for (int j = 0; j < engine->lp->columns.count; j++)
        engine->point[j] = ldexp(value_of(engine->problem, j + 1) * engine->scaled.units[j],
                                 engine->shifts ? -engine->shifts[j] : 0);
    engine->found = true;
}

static bool misses_rows(Engine *engine)
{
    keep_point(engine, glp_get_col_prim);
    engine->found = false;
    return lp_violation(engine->lp, engine->point) > 1e-7;
}

/* The rational simplex can be neither left by a jump nor told to stop, and looks at the clock only
 * between pivots. So the caller does not wait for it. It goes on from its basis in ever longer
 * spells, after each of which it can learn that nobody is waiting. */
static int solve_exactly(Engine *engine, glp_smcp *settings)
{
    load_numbers(engine, &engine->whole);
    settings->msg_lev = GLP_MSG_OFF;
    engine->may_jump = false;
    errand_let_go(engine->errand);
    int failure = GLP_ETMLIM;
    for (int spell = 0; failure == GLP_ETMLIM && !must_stop(engine); spell++) {
        settings->tm_lim = (int)fmin(milliseconds_left(engine), ldexp(1000, spell));
        failure = glp_exact(engine->problem, settings);
        if (failure == GLP_ESING || failure == GLP_EBADB) {
            glp_std_basis(engine->problem);
            failure = glp_exact(engine->problem, settings);
        }
    }
    return errand_rejoin(engine->errand) ? failure : GLP_ETMLIM;
}

static LpStatus solve_relaxation(Engine *engine)
{
    glp_prob *problem = engine->problem;
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_ON;
    settings.out_frq = settings.out_dly = HEARING_MILLISECONDS;
    settings.meth = engine->method == METHOD_PRIMAL ? GLP_PRIMAL : GLP_DUALP;
    double size = engine->lp->rows.count + engine->lp->columns.count;
    settings.it_lim = (int)fmin(10000 + 200 * size, INT_MAX);
    /* This scaling widens the tolerances by no one knows how much, so it is only a second resort.
     */
    if (engine->method == METHOD_SCALED)
        glp_scale_prob(problem, GLP_SF_GM | GLP_SF_EQ | GLP_SF_2N);

    int failure = glp_simplex(problem, &settings);
    if (!failure && glp_get_status(problem) == GLP_INFEAS) {
        /* The dual has no point, which leaves open whether the problem has one. */
        settings.meth = GLP_PRIMAL;
        failure = glp_simplex(problem, &settings);
    }
    if (!failure && !engine->shifts && glp_get_status(problem) == GLP_NOFEAS) {
        /* The way to a point may be by a slope that GLPK takes for 0, such as a band over a big-M.
         */
        glp_smcp finer = settings;
        finer.meth = GLP_PRIMAL;
        finer.tol_dj = LEAST_SLOPE;
        finer.tol_piv = LEAST_SLOPE;
        failure = glp_simplex(problem, &finer);
    }
    if (!failure && engine->scaled.largest_unit > 1 && glp_get_num_int(problem) == 0 &&
        glp_get_status(problem) == GLP_OPT && misses_rows(engine)) {
        settings.tol_bnd = fmax(settings.tol_bnd / engine->scaled.largest_unit, LEAST_TOLERANCE);
        failure = glp_simplex(problem, &settings);
    }
    if (engine->shifts)
        failure = solve_exactly(engine, &settings);
    if (failure)
        return failure == GLP_ETMLIM ? LP_STOPPED : LP_FAILED;
    switch (glp_get_status(problem)) {
    case GLP_OPT:
        return LP_OPTIMAL;
    case GLP_NOFEAS:
        return LP_INFEASIBLE;
    case GLP_UNBND:
        return LP_UNBOUNDED;
    default:
        return LP_FAILED;
    }
}

static void hear_search(glp_tree *tree, void *data)
{
    Engine *engine = data;
    engine->warnings = 0;
    if (glp_ios_reason(tree) == GLP_IBINGO)
        keep_point(engine, glp_mip_col_val);
    if ((engine->found && engine->options->first_point) || must_stop(engine))
        glp_ios_terminate(tree);
}

static LpStatus search(Engine *engine)
{
    const LpOptions *options = engine->options;
    glp_iocp settings;
    glp_init_iocp(&settings);
    settings.msg_lev = GLP_MSG_ON;
    settings.out_dly = HEARING_MILLISECONDS;
    settings.tm_lim = milliseconds_left(engine);
    settings.tol_int = options->integer_tolerance > 0 ? options->integer_tolerance : 1e-9;
    settings.tol_obj = options->gap > 0 ? options->gap : 1e-9;
    /* Its rounding heuristic accepts points with a looser tolerance than the band. */
    settings.sr_heur = GLP_OFF;
    settings.cb_func = hear_search;
    settings.cb_info = engine;
    if (options->first_point)
        settings.bt_tech = GLP_BT_DFS;
    if (engine->method == METHOD_PRIMAL) {
        settings.pp_tech = GLP_PP_NONE;
        settings.br_tech = GLP_BR_MFV;
    }

    int failure = glp_intopt(engine->problem, &settings);
    if (engine->found && options->first_point)
        return LP_OPTIMAL;
    if (failure)
        return failure == GLP_ESTOP || failure == GLP_ETMLIM ? LP_STOPPED : LP_FAILED;
    return engine->found ? LP_OPTIMAL : LP_INFEASIBLE;
}

/* False when it was left by a jump, after which GLPK's state is undefined. */
static bool run(Engine *engine)
{
    if (setjmp(engine->exit))
        return false;
    engine->problem = glp_create_prob();
    load_problem(engine);
    engine->status = solve_relaxation(engine);
    if (engine->status == LP_OPTIMAL && glp_get_num_int(engine->problem) > 0)
        engine->status = search(engine);
    else if (engine->status == LP_OPTIMAL)
        keep_point(engine, glp_get_col_prim);
    glp_delete_prob(engine->problem);
    return true;
}

/* `state` is what glp_init_env has said. A 1 on a new thread means a GLPK that was built with one
 * environment for all threads. The host's problems must then survive, so only an error, after which
 * nothing in GLPK is usable, may jump. */
static void run_in_environment(Engine *engine, int state)
{
    engine->no_memory = state > 1;
    if (state > 1)
        return;
    engine->may_jump = state == 0;
    glp_term_hook(hear_output, engine);
    glp_error_hook(hear_error, engine);
    if (run(engine) && state == 1) {
        glp_term_hook(NULL, NULL);
        glp_error_hook(NULL, NULL);
    } else {
        glp_free_env();
    }
}

static void run_errand(Errand *errand, void *data)
{
    Engine engine = *(Engine *)data;
    engine.errand = errand;
    run_in_environment(&engine, glp_init_env());
    if (errand_rejoin(errand))
        *(Engine *)data = engine;
}

/* False when the solve is still to be done. */
static bool run_in_place(Engine *engine, double seconds)
{
    int state = glp_init_env();
    if (state == 1)
        return false;
    Engine attempt = *engine;
    attempt.deadline = fmin(engine->deadline, watch_now() + seconds);
    run_in_environment(&attempt, state);
    if (attempt.status == LP_STOPPED && watch_now() < engine->deadline && isfinite(seconds))
        return false;
    *engine = attempt;
    return true;
}

static void run_somewhere(Engine *engine)
{
    Watch *watch = engine->options->watch;
    engine->deadline = watch ? watch->deadline : INFINITY;
    bool minded = watch && (watch->listener || (engine->shifts && isfinite(watch->deadline)));
    long size = engine->lp->columns.count;
    for (int i = 0; i < engine->lp->rows.count; i++)
        size += engine->lp->rows.items[i].count;
    bool small = size <= (engine->shifts ? MOST_EXACT_IN_PLACE : MOST_IN_PLACE);
    if ((!minded || small) && run_in_place(engine, minded ? BRIEF : INFINITY))
        return;
    ErrandResult result = errand_run(run_errand, engine, watch);
    if (result == ERRAND_ABANDONED)
        engine->status = LP_STOPPED;
    else if (result == ERRAND_NO_THREAD && !run_in_place(engine, INFINITY))
        engine->no_memory = true;
}

LpStatus engine_solve(const Lp *lp, const LpOptions *options, Method method, double *point,
                      bool *found)
{
    Arena *scratch = arena_child(lp->arena);
    Engine engine = {.lp = lp, .options = options, .method = method};
    engine.point = point;
    engine.indices = NEW_ARRAY(scratch, int, lp->columns.count + 1);
    engine.values = NEW_ARRAY(scratch, double, lp->columns.count + 1);
    if (options->exact && options->relax) {
        engine.whole.arena = scratch;
        engine.shifts = NEW_ARRAY(scratch, int, lp->columns.count);
        if (!make_whole(lp, &engine.whole, engine.shifts))
            return LP_FAILED;
    }
    engine.scaled = engine.shifts ? unscaled(scratch, lp) : scale_down(scratch, lp);
    run_somewhere(&engine);
    arena_free(scratch);
    if (engine.no_memory)
        arena_escape(lp->arena, ESCAPE_NO_MEMORY);
    *found = engine.found;
    return engine.status;
}
