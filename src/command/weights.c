/* A weight is a number for each variable, or a matrix. Either becomes rows: one for each number
 * that is not 0, the matrix's own, or in the 2-norm those of its factor. */
#include "command/weights.h"

#include <string.h>
#include <strings.h>

#include "command/settings.h"
#include "control/lqr.h"
#include "query/value.h"

static const char *const SETTINGS[TERM_COUNT] = {"state-weight", "input-weight", "change-weight",
                                                 "output-weight", "terminal-weight"};
static const char *const NAMES[TERM_COUNT] = {"states", "inputs", "changes", "outputs", "terminal"};

/* A weight as its settings have left it so far. */
typedef struct {
    double *numbers; /* by variable */
    Dense matrix;    /* in their place, if it has rows */
} Draft;

static Ints variables_of(const Problem *problem, Term term)
{
    return term == TERM_OUTPUTS                           ? problem->outputs
           : term == TERM_STATES || term == TERM_TERMINAL ? problem->states
                                                          : problem->inputs;
}

static bool read_norm(Query *query, Problem *problem)
{
    static const char *const WORDS[] = {[NORM_1] = "1", [NORM_INF] = "inf", [NORM_2] = "2"};
    const char *word = query_text(query, "norm");
    for (Norm norm = NORM_1; norm <= NORM_2; norm++) {
        problem->norm = norm;
        if (!word || strcmp(word, WORDS[norm]) == 0)
            return true;
    }
    report_error(query->diagnostics, NO_SPAN, "--norm is 1, inf or 2, not '%.60s'", word);
    return false;
}

/* Several rows that hold just one number for each variable are a vector. */
static bool as_matrix(const Query *query, const char *text, int count, Dense *matrix)
{
    Constant constant = {0};
    if (strchr(text, '=') || !text[strspn(text, "0123456789+-.,[] ")])
        return false;
    if (!model_constant(query->model, NULL, text, &constant) &&
        !model_constant(query->model, NULL, arena_printf(query->arena, "[%s]", text), &constant))
        return false;
    if (constant.rows < 2 || constant.rows * constant.columns == count ||
        (constant.columns == 1 && count > 1))
        return false;
    Dense transposed = {
        constant.columns, constant.rows,
        COPY_ARRAY(query->arena, constant.values, constant.rows * constant.columns)};
    *matrix = dense_transpose(query->arena, transposed);
    return true;
}

static bool check_matrix(Query *query, const Problem *problem, Term term, Dense matrix)
{
    Ints variables = variables_of(problem, term);
    bool square = problem->norm == NORM_2;
    if (matrix.columns != variables.count || (square && matrix.rows != variables.count)) {
        report_error(query->diagnostics, NO_SPAN,
                     "--%s: the matrix is %dx%d, but needs %s for each of %d variable%s (%s)",
                     SETTINGS[term], matrix.rows, matrix.columns,
                     square ? "a row and a column" : "a column", variables.count,
                     variables.count == 1 ? "" : "s",
                     list_names(query->arena, query->model, variables));
        return false;
    }
    if (dense_size(matrix) > LARGEST_NUMBER) {
        report_error(query->diagnostics, NO_SPAN, "--%s: %g is too large for the solver",
                     SETTINGS[term], dense_size(matrix));
        return false;
    }
    if (square && dense_squares((Algebra){query->arena}, matrix).rank < 0) {
        report_error(query->diagnostics, NO_SPAN,
                     "--%s: the matrix is indefinite, so the cost is not convex", SETTINGS[term]);
        report_hint(query->diagnostics, "it has a negative eigenvalue; if it is meant to be "
                                        "singular, give its entries with more digits");
        return false;
    }
    return true;
}

static bool is_lqr(const char *text)
{
    if (!text)
        return false;
    text += strspn(text, " \t");
    return strncasecmp(text, "lqr", 3) == 0 && !text[3 + strspn(text + 3, " \t")];
}

static bool read_text(Query *query, const Problem *problem, Term term, const char *text,
                      Draft *draft)
{
    Ints variables = variables_of(problem, term);
    if (as_matrix(query, text, variables.count, &draft->matrix))
        return check_matrix(query, problem, term, draft->matrix);
    if (draft->matrix.rows > 0 && strchr(text, '=')) {
        report_error(query->diagnostics, NO_SPAN, "--%s: weights by name cannot change a matrix",
                     SETTINGS[term]);
        report_hint(query->diagnostics, "give the whole weight, as a vector or a matrix");
        return false;
    }
    draft->matrix.rows = 0;
    Query one = *query;
    one.settings.items = &(Setting){SETTINGS[term], text};
    one.settings.count = 1;
    return read_numbers(&one, SETTINGS[term], variables, true, draft->numbers);
}

static void make_rows(Query *query, Problem *problem, Term term, Draft draft)
{
    Arena *arena = query->arena;
    Ints variables = variables_of(problem, term);
    Weight *weight = &problem->weights[term];
    if (draft.matrix.rows > 0 && problem->norm == NORM_2) {
        Squares squares = dense_squares((Algebra){arena}, draft.matrix);
        squares.rows.rows = squares.rank;
        weight_add_rows(arena, weight, squares.rows, squares.weights, variables, NAMES[term]);
    } else if (draft.matrix.rows > 0) {
        weight_add_rows(arena, weight, draft.matrix, NULL, variables, NAMES[term]);
    }
    for (int i = 0; draft.matrix.rows == 0 && i < variables.count; i++) {
        int id = variables.items[i];
        if (draft.numbers[id] == 0)
            continue;
        WeightRow row = {draft.numbers[id], affine_of_column(arena, id),
                         arena_printf(arena, "%s.%s", query->model->variables.items[id].name,
                                      term == TERM_CHANGES ? "change" : "value")};
        PUSH(arena, *weight, row);
    }
}

static bool read_weight(Query *query, Problem *problem, Term term, Draft *draft)
{
    Strings texts = query_texts(query, SETTINGS[term]);
    for (int i = 0; i < texts.count; i++)
        if (!(term == TERM_TERMINAL && is_lqr(texts.items[i])) &&
            !read_text(query, problem, term, texts.items[i], draft))
            return false;
    make_rows(query, problem, term, *draft);
    return true;
}

static bool weigh_referenced(Ints variables, const Situation *first, double *numbers)
{
    bool any = false;
    for (int i = 0; i < variables.count; i++) {
        if (!isnan(course_value(first->references, 0, variables.items[i]))) {
            numbers[variables.items[i]] = 1;
            any = true;
        }
    }
    return any;
}

static bool has_cost_expression(const Problem *problem)
{
    return problem->extras[EXTRA_COST] || problem->extras[EXTRA_TERMINAL_COST];
}

/* Until a weight or a cost says what to track, whatever has a reference weighs 1. With no reference
 * and no weight at all, every state does. */
static double *default_weights(const Query *query, const Problem *problem, const Situation *first)
{
    double *numbers = filled_row(query, 0);
    if (query_text(query, "state-weight") || query_text(query, "output-weight") ||
        has_cost_expression(problem))
        return numbers;
    bool any = weigh_referenced(problem->states, first, numbers);
    any = weigh_referenced(problem->outputs, first, numbers) || any;
    any = any || query_text(query, "input-weight") || query_text(query, "change-weight") ||
          (query_text(query, "terminal-weight") && !problem->lqr);
    for (int i = 0; !any && i < problem->states.count; i++)
        numbers[problem->states.items[i]] = 1;
    return numbers;
}

static bool check_lqr(Query *query, const Problem *problem)
{
    if (problem->norm != NORM_2) {
        report_error(query->diagnostics, NO_SPAN, "--terminal-weight lqr needs --norm 2");
        return false;
    }
    if (problem->weights[TERM_STATES].count + problem->weights[TERM_OUTPUTS].count == 0) {
        report_error(query->diagnostics, NO_SPAN,
                     "--terminal-weight lqr needs a weight on a state or an output");
        return false;
    }
    if (problem->weights[TERM_CHANGES].count > 0 || problem->extras[EXTRA_COST])
        report_warning(query->diagnostics, NO_SPAN, "--terminal-weight lqr leaves out --%s",
                       problem->extras[EXTRA_COST] ? "cost" : "change-weight");
    return true;
}

static void warn_of_measured(Query *query, const Problem *problem, const Situation *first,
                             Term term)
{
    const Weight *weight = &problem->weights[term];
    bool *weighed = NEW_ARRAY(query->arena, bool, query->model->variables.count);
    for (int i = 0; i < weight->count; i++)
        for (int k = 0; k < weight->items[i].sum.count; k++)
            weighed[weight->items[i].sum.terms[k].column] = true;
    Ints dropped = {0};
    for (int i = 0; i < problem->inputs.count; i++) {
        int input = problem->inputs.items[i];
        if (weighed[input] && !isnan(course_value(first->measured, 0, input)))
            PUSH(query->arena, dropped, input);
    }
    if (dropped.count == 0)
        return;
    report_warning(query->diagnostics, NO_SPAN,
                   term == TERM_INPUTS
                       ? "--input-weight is dropped for what is measured and not chosen: %s"
                       : "--change-weight is dropped for what is measured and not chosen: %s",
                   list_names(query->arena, query->model, dropped));
    report_hint(query->diagnostics, "give weights by name, to the chosen inputs alone");
}

/* The least effort that meets a condition or a limit is a fair question. */
static void warn_of_idle_cost(Query *query, const Problem *problem)
{
    bool aimed =
        problem->states.count + problem->outputs.count == 0 || problem->extras[EXTRA_TARGET] ||
        has_cost_expression(problem) || problem->weights[TERM_STATES].count > 0 ||
        problem->weights[TERM_OUTPUTS].count > 0 || problem->weights[TERM_TERMINAL].count > 0;
    for (int i = 0; i < problem->limits.count; i++)
        aimed = aimed ||
                query->model->variables.items[problem->limits.items[i].variable].kind != KIND_INPUT;
    if (aimed)
        return;
    report_warning(query->diagnostics, NO_SPAN, "the cost weighs no state and no output");
    report_hint(query->diagnostics,
                "say what to track with --ref, --state-weight or --output-weight");
}

/* A cost or a weight turns the default weights off, which is easy to overlook. The Riccati weight
 * takes its mode from the references of the states and inputs. */
static void warn_of_idle_references(Query *query, const Problem *problem)
{
    const Weight *weights = problem->weights;
    const struct {
        const char *setting;
        Term term;
        bool used_elsewhere;
    } references[] = {{"ref", TERM_STATES, problem->lqr || weights[TERM_TERMINAL].count > 0},
                      {"input-ref", TERM_INPUTS, problem->lqr},
                      {"output-ref", TERM_OUTPUTS, false}};
    for (int i = 0; i < COUNT_OF(references); i++) {
        Term term = references[i].term;
        if (!query_text(query, references[i].setting) || weights[term].count > 0 ||
            references[i].used_elsewhere)
            continue;
        report_warning(query->diagnostics, NO_SPAN, "--%s has no effect, as the %s have no weight",
                       references[i].setting, NAMES[term]);
        report_hint(query->diagnostics, "give one with --%s", SETTINGS[term]);
    }
}

bool read_weights(Query *query, const Situation *first, Problem *problem)
{
    problem->lqr = is_lqr(query_text(query, "terminal-weight"));
    Draft states = {default_weights(query, problem, first), {0}};
    Draft outputs = {COPY_ARRAY(query->arena, states.numbers, query->model->variables.count), {0}};
    if (!read_norm(query, problem) || !read_weight(query, problem, TERM_STATES, &states) ||
        !read_weight(query, problem, TERM_INPUTS, &(Draft){filled_row(query, 0), {0}}) ||
        !read_weight(query, problem, TERM_OUTPUTS, &outputs) ||
        !read_weight(query, problem, TERM_CHANGES, &(Draft){filled_row(query, 0), {0}}) ||
        !read_weight(query, problem, TERM_TERMINAL, &states) ||
        (problem->lqr && !check_lqr(query, problem)))
        return false;
    warn_of_measured(query, problem, first, TERM_INPUTS);
    warn_of_measured(query, problem, first, TERM_CHANGES);
    warn_of_idle_cost(query, problem);
    warn_of_idle_references(query, problem);
    return true;
}
