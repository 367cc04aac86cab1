/* Feeds the rows to a formula as a question comes to need them.
 *
 * Each row is loosened by rounding error. The two halves of an equality have constants that were
 * rounded apart, and taken exactly they may contradict each other, which would prove anything.
 */
#include "prove/solutions.h"

#include <float.h>

#include "prove/tolerance.h"
#include "prove/whole.h"

static void adopt_digits(Solutions *solutions, int column);

static Value column_value(Solutions *solutions, int column)
{
    const Subject *subject = solutions->subject;
    if (!context_mention(&solutions->context, column))
        return solutions->values[column];
    Formula *formula = solutions->formula;
    Interval interval = subject_interval(subject, column);
    Known known = solutions->known[column];
    solutions->values[column] =
        subject_is_binary(subject, column)
            ? value_open(formula, TYPE_BOOL, interval)
            : value_real(formula_real(formula, known.min, known.max, interval.scale,
                                      !interval_is_moderate(interval)));
    if (known.ordered) {
        Literal certainly = column_value(solutions, column + 1).possibly;
        CLAUSE(formula, negated(certainly), solutions->values[column].possibly);
    }
    adopt_digits(solutions, column);
    return solutions->values[column];
}

Form solutions_row(Solutions *solutions, const Row *row)
{
    Form form = {.constant = row->constant.value, .scale = fabs(row->constant.value)};
    for (int k = 0; k < row->count; k++) {
        Value value = column_value(solutions, row->entries[k].column);
        form_add(solutions->formula, &form, row->entries[k].value.value,
                 value_form(solutions->formula, value, 0));
    }
    return form;
}

static const Item *item_of(const Subject *subject, int group)
{
    return &subject->mld->model->items.items[subject->groups.items[group].item];
}

/* Of the sum that a digit's item compares with 0. */
static Form shortfall_of(Solutions *solutions, const Item *digit)
{
    const Expr *sum = digit->value->operands[0];
    Form form = {.constant = sum->constant.value};
    for (int i = 0; i < sum->count; i++) {
        Value value =
            column_value(solutions, solutions->subject->mld->column[sum->operands[i]->variable]);
        form_add(solutions->formula, &form, sum->coefs[i].value,
                 value_form(solutions->formula, value, 0));
    }
    return form;
}

/* A statement about a whole number is then judged by the rows' own digits of it. */
static void adopt_digits(Solutions *solutions, int column)
{
    for (int i = 0; i < solutions->digits[column].count; i++) {
        int group = solutions->digits[column].items[i];
        const Item *digit = item_of(solutions->subject, group);
        context_assume(&solutions->context, group);
        Literal below =
            column_value(solutions, solutions->subject->mld->column[digit->target]).possibly;
        formula_adopt_half(solutions->formula, shortfall_of(solutions, digit), below);
    }
}

/* The truth value that a Boolean output's row is nearer to. */
static Literal row_truth(Solutions *solutions, const Row *row)
{
    Formula *formula = solutions->formula;
    double constant = row->constant.value;
    if (row->count == 1 && subject_is_binary(solutions->subject, row->entries[0].column) &&
        (constant == 0 || constant == 1) && row->entries[0].value.value == 1 - 2 * constant)
        return column_value(solutions, row->entries[0].column).possibly ^ (constant == 1);
    Form form = solutions_row(solutions, row);
    Literal truth = sat_variable(formula->sat);
    formula_at_most(formula, negated(truth), form, 0.5, ROLE_PLAIN);
    formula_at_most(formula, truth, form_negated(formula, form), -0.5, ROLE_PLAIN);
    return truth;
}

static Literal truth_at(Solutions *solutions, int column)
{
    const Mld *mld = solutions->subject->mld;
    return column < mld->column_count
               ? column_value(solutions, column).possibly
               : row_truth(solutions, &mld->outputs[column - mld->column_count]);
}

Value solutions_variable(void *data, int variable)
{
    Solutions *solutions = data;
    const Subject *subject = solutions->subject;
    const Variable *own = &subject->model->variables.items[variable];
    int column = subject->column[variable];
    if (own->kind == KIND_RATE)
        return encode_expr(&solutions->encoder, flow_derivative(subject->model, own->owner));
    if (own->type != TYPE_REAL) {
        Literal possibly = truth_at(solutions, column);
        return value_truth(possibly,
                           own->type == TYPE_BOOL ? possibly : truth_at(solutions, column + 1));
    }
    if (own->kind != KIND_OUTPUT)
        return column_value(solutions, column);
    Form form =
        solutions_row(solutions, &subject->mld->outputs[column - subject->mld->column_count]);
    form.scale = fmax(form.scale, subject->intervals[variable].scale);
    return value_real(form);
}

static void assume(void *data, int fact)
{
    Solutions *solutions = data;
    const Subject *subject = solutions->subject;
    RowGroup group = subject->groups.items[fact];
    for (int i = group.first; i < group.first + group.count; i++) {
        const Row *row = &subject->mld->constraints.items[i];
        formula_at_most(solutions->formula, LITERAL_TRUE, solutions_row(solutions, row),
                        rounding(subject_row_scale(subject, row)), ROLE_PLAIN);
    }
}

static void push_once(Arena *arena, Ints *list, int fact)
{
    if (list->count == 0 || list->items[list->count - 1] != fact)
        PUSH(arena, *list, fact);
}

static void link_group(Arena *arena, Solutions *solutions, int fact)
{
    const Subject *subject = solutions->subject;
    const Mld *mld = subject->mld;
    RowGroup group = subject->groups.items[fact];
    Node *nodes = solutions->context.nodes;
    int target = group.item < 0 ? -1 : mld->model->items.items[group.item].target;
    int origin = group.item < 0 ? -1 : subject->origins[group.item];
    int column = target < 0 ? -1 : mld->column[target];
    if (column >= 0 && column < mld->column_count)
        PUSH(arena, nodes[column].defining, fact);
    if (origin >= 0 && (column < 0 || subject->variable[column] >= 0))
        PUSH(arena, solutions->served[origin], fact);
    for (int i = group.first; i < group.first + group.count; i++) {
        const Row *row = &mld->constraints.items[i];
        for (int k = 0; k < row->count; k++) {
            Node *node = &nodes[row->entries[k].column];
            push_once(arena, target < 0 && origin < 0 ? &node->defining : &node->touching, fact);
        }
    }
}

/* The domain: a column's declared bounds. */
static Known declared(const Subject *subject, int column)
{
    int id = subject->variable[column];
    Range bounds = id < 0 ? range_all() : subject->model->variables.items[id].bounds;
    return (Known){.min = bounds.min.value, .max = bounds.max.value};
}

/* The declared variable that a group claims to give a digit of, as its column; or -1. */
static int counted_column(const Subject *subject, int group)
{
    const Item *item = subject->groups.items[group].item < 0 ? NULL : item_of(subject, group);
    if (!item || item->kind != ITEM_AD || item->rule != RULE_INTEGER ||
        !subject_is_binary(subject, subject->mld->column[item->target]))
        return -1;
    const Expr *sum = item->value->operands[0];
    for (int i = 0; i < sum->count; i++)
        if (subject->mld->column[sum->operands[i]->variable] >= subject->mld->column_count)
            return -1;
    int column = sum->count ? subject->mld->column[sum->operands[0]->variable] : -1;
    return column >= 0 && subject->variable[column] >= 0 ? column : -1;
}

static bool makes_digit(Solutions *solutions, int group)
{
    const Item *digit = item_of(solutions->subject, group);
    solutions_start(solutions);
    Formula *formula = solutions->formula;
    context_assume(&solutions->context, group);
    Literal own = column_value(solutions, solutions->subject->mld->column[digit->target]).possibly;
    Literal differs =
        formula_xor(formula, own, formula_below_half(formula, shortfall_of(solutions, digit)));
    return formula_solve(formula, &differs, 1) == ANSWER_NO;
}

/* Each is proved from its own rows alone, before any is relied on. */
static void find_digits(Arena *arena, Solutions *solutions)
{
    const Subject *subject = solutions->subject;
    Ints proved = {0};
    for (int group = 0; group < subject->groups.count; group++)
        if (counted_column(subject, group) >= 0 && makes_digit(solutions, group))
            PUSH(arena, proved, group);
    for (int i = 0; i < proved.count; i++)
        PUSH(arena, solutions->digits[counted_column(subject, proved.items[i])], proved.items[i]);
}

Solutions *solutions_new(Arena *arena, const Subject *subject)
{
    int columns = subject->mld->column_count;
    Solutions *solutions = NEW(arena, Solutions);
    *solutions = (Solutions){
        .subject = subject,
        .known = NEW_ARRAY(arena, Known, columns),
        .served = NEW_ARRAY(arena, Ints, subject->model->items.count),
        .digits = NEW_ARRAY(arena, Ints, columns),
        .context = context_new(arena, columns, subject->groups.count, assume, solutions),
        .encoder = encoder_new(arena, subject->model, READING_JUDGE, solutions_variable, solutions),
        .values = NEW_ARRAY(arena, Value, columns),
    };
    for (int column = 0; column < columns; column++) {
        solutions->known[column] = declared(subject, column);
        solutions->context.nodes[column].inner = subject->variable[column] < 0;
    }
    for (int fact = 0; fact < subject->groups.count; fact++)
        link_group(arena, solutions, fact);
    find_digits(arena, solutions);
    return solutions;
}

void solutions_start(Solutions *solutions)
{
    if (solutions->formula)
        arena_free(solutions->formula->arena);
    solutions->formula = formula_new(solutions->context.arena, solutions->subject->watch);
    context_clear(&solutions->context);
    encoder_start(&solutions->encoder, solutions->formula);
}

Values solutions_introduced(const Solutions *solutions)
{
    Values values = {0};
    const Subject *subject = solutions->subject;
    Arena *arena = solutions->formula->arena;
    Ints columns = context_nodes(arena, &solutions->context);
    for (int i = 0; i < columns.count; i++)
        if (subject_names_piece(subject, subject->mld->variable[columns.items[i]]))
            PUSH(arena, values, solutions->values[columns.items[i]]);
    return values;
}

static bool satisfies(const Subject *subject, const Row *row, const double *point)
{
    long double sum = row->constant.value;
    long double size = fabsl(sum);
    for (int k = 0; k < row->count; k++) {
        long double term = (long double)row->entries[k].value.value * point[row->entries[k].column];
        sum += term;
        size += fabsl(term);
    }
    return sum <= rounding(subject_row_scale(subject, row)) + 4 * DBL_EPSILON * size;
}

double *solutions_point(Arena *arena, const Solutions *solutions)
{
    const Subject *subject = solutions->subject;
    const Mld *mld = subject->mld;
    double *point = NEW_ARRAY(arena, double, mld->column_count + mld->blocks[BLOCK_Y].count);
    for (int column = 0; column < mld->column_count; column++) {
        Known domain = declared(subject, column);
        double value = context_has(&solutions->context, column)
                           ? value_at(solutions->formula, solutions->values[column])
                           : 0;
        point[column] = fmin(fmax(value, domain.min), domain.max);
    }
    for (int i = 0; i < mld->constraints.count; i++)
        if (!satisfies(subject, &mld->constraints.items[i], point))
            return NULL;
    for (int i = 0; i < mld->blocks[BLOCK_Y].count; i++)
        point[mld->column_count + i] = row_value(&mld->outputs[i], point);
    return point;
}
