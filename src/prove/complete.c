/* Proves that every step of the source satisfies the rows.
 *
 * A step gives values to the declared variables only, so the introduced ones need a witness. Their
 * definitions in the unrolled model supply it. Each is read as a function that has a value at every
 * point, and they form no circle, so a wrong one can make the proof fail but cannot remove a step
 * from it. For the same reason a refutation does not rest on them: it is shown that no values at
 * all will do.
 *
 * The published bounds of the columns count as rows here, since a solver is given them too.
 */
#include "prove/steps.h"
#include "prove/subject.h"
#include "prove/sweep.h"
#include "prove/tolerance.h"

typedef struct {
    const Subject *subject;
    Steps *steps;
    Encoder witness;
    Rows rows; /* the constraints, then the bounds */
    VECTOR(RowGroup) groups;
    Evaluator *evaluator;
    Proof proof;
    RowGroup group; /* being proved */
    double scale;   /* of its rows */
} Prover;

static Value half_of(Value whole, bool second)
{
    return value_bool(second ? whole.certainly : whole.possibly);
}

/* A digit is its threshold's own literal. The later digits then compare the same forms as those
 * that make the source's number whole, and are the same literals too. */
static Value new_witness(Prover *prover, int id)
{
    const Model *unrolled = prover->subject->mld->model;
    const Variable *variable = &unrolled->variables.items[id];
    if (!prover->subject->witnessed[id])
        return value_zero(variable->type);
    const Item *item = &unrolled->items.items[variable->definition];
    if (item->kind == ITEM_AD && item->rule == RULE_INTEGER)
        return encode_item(&prover->witness, item).items[0].value;
    return value_open(prover->steps->formula, variable->type, prover->steps->intervals[id]);
}

/* Of a variable of the unrolled model. */
static Value witness_value(void *data, int variable)
{
    Prover *prover = data;
    Steps *steps = prover->steps;
    const Model *unrolled = prover->subject->mld->model;
    if (variable < steps->model->variables.count)
        return steps_value(steps, variable);
    int whole = source_whole(unrolled, variable);
    if (whole >= 0)
        return half_of(steps_value(steps, whole),
                       variable != unrolled->variables.items[whole].halves);
    if (context_mention(&steps->context, variable))
        steps->values[variable] = new_witness(prover, variable);
    return steps->values[variable];
}

/* After the items, the facts are the definitions of the introduced variables, in their order. */
static void assume_witness(void *data, int fact)
{
    Prover *prover = data;
    const Model *source = prover->subject->model;
    const Model *unrolled = prover->subject->mld->model;
    int variable = fact - source->items.count + source->variables.count;
    if (fact < source->items.count || !prover->subject->witnessed[variable])
        return;
    encode_fact(&prover->witness,
                &unrolled->items.items[unrolled->variables.items[variable].definition],
                LITERAL_TRUE);
}

static Form column_form(Prover *prover, int column)
{
    const Subject *subject = prover->subject;
    Formula *formula = prover->steps->formula;
    int id = subject->variable[column];
    if (id >= 0)
        return value_form(formula, steps_value(prover->steps, id), column - subject->column[id]);
    Value value = witness_value(prover, subject->mld->variable[column]);
    return value.is_real && subject_is_binary(subject, column) ? (Form){0}
                                                               : value_form(formula, value, 0);
}

static Form row_form(Prover *prover, const Row *row)
{
    Form form = {.constant = row->constant.value};
    for (int k = 0; k < row->count; k++)
        form_add(prover->steps->formula, &form, row->entries[k].value.value,
                 column_form(prover, row->entries[k].column));
    form.scale = subject_row_scale(prover->subject, row);
    return form;
}

/* The values of the source's variables, if the evaluator finds that they are a step. */
static const double *replay_step(Prover *prover)
{
    const Subject *subject = prover->subject;
    const Model *model = subject->model;
    int count = model->variables.count;
    double *found = NEW_ARRAY(subject->arena, double, count);
    for (int id = 0; id < count; id++)
        found[id] = steps_at(prover->steps, id);
    if (!prover->evaluator)
        prover->evaluator = evaluator_new(subject->arena, model);
    double *values = COPY_ARRAY(subject->arena, found, count);
    StepFaults faults =
        evaluator_step(prover->evaluator, values, NEW_ARRAY(subject->arena, double, count));
    bool is_step = faults.violated < 0 && faults.in_band < 0;
    for (int id = 0; id < count; id++) {
        const Variable *variable = &model->variables.items[id];
        if (variable->kind != KIND_OUTPUT && variable->kind != KIND_RATE)
            is_step = is_step && !evaluator_out_of_range(model, id, values[id]) &&
                      fabs(values[id] - found[id]) <=
                          tolerance(subject->intervals[id].scale + fabs(found[id]));
    }
    return is_step ? values : NULL;
}

/* Can the introduced variables satisfy the rows, with the declared ones at these values? */
static Answer rows_admit(const Prover *prover, const double *values)
{
    const Subject *subject = prover->subject;
    Formula *formula = formula_new(subject->arena, subject->watch);
    int count = subject->mld->column_count + subject->mld->blocks[BLOCK_Y].count;
    Form *columns = NEW_ARRAY(formula->arena, Form, count);
    for (int column = 0; column < count; column++) {
        int id = subject->variable[column];
        if (id < 0 && subject_is_binary(subject, column))
            columns[column] = formula_cast(formula, sat_variable(formula->sat));
        else if (id < 0)
            columns[column] = formula_real(formula, -INFINITY, INFINITY, 0, false);
        else if (subject->model->variables.items[id].type != TYPE_TERNARY)
            columns[column].constant = values[id];
        else
            columns[column].constant =
                column == subject->column[id] ? values[id] > 0 : values[id] == 1;
        columns[column].scale = fabs(columns[column].constant);
    }
    for (int i = 0; i < prover->rows.count; i++) {
        const Row *row = &prover->rows.items[i];
        Form form = {.constant = row->constant.value};
        for (int k = 0; k < row->count; k++)
            form_add(formula, &form, row->entries[k].value.value, columns[row->entries[k].column]);
        double slack = tolerance(subject_row_scale(subject, row)) / 8 + 8 * rounding(form.scale);
        formula_at_most(formula, LITERAL_TRUE, form, slack, ROLE_PLAIN);
    }
    Answer answer = formula_solve(formula, NULL, 0);
    arena_free(formula->arena);
    return answer;
}

static bool is_bound(const Prover *prover, int row)
{
    return row >= prover->subject->mld->constraints.count;
}

static Finding finding_for(const Prover *prover, const char *kind)
{
    const Subject *subject = prover->subject;
    RowGroup group = prover->group;
    if (is_bound(prover, group.first)) {
        int id = subject->variable[prover->rows.items[group.first].entries[0].column];
        const Variable *variable = id < 0 ? NULL : &subject->model->variables.items[id];
        if (variable)
            return (Finding){.kind = kind,
                             .span = variable->declaration,
                             .instance = variable->instance,
                             .variable = id};
    }
    if (group.item < 0)
        return (Finding){.kind = kind, .variable = -1};
    Finding finding = finding_at_item(kind, &subject->mld->model->items.items[group.item]);
    int origin = subject->origins[group.item];
    finding.variable = origin < 0 ? -1 : subject->model->items.items[origin].target;
    return finding;
}

static const char *worst_miss(Prover *prover)
{
    Arena *arena = prover->subject->arena;
    int worst = prover->group.first;
    double miss = -INFINITY;
    for (int i = worst; i < prover->group.first + prover->group.count; i++) {
        double value = form_value(prover->steps->formula, row_form(prover, &prover->rows.items[i]));
        worst = value > miss ? i : worst;
        miss = fmax(miss, value);
    }
    if (!is_bound(prover, worst))
        return arena_printf(arena, "no solution; row %d fails by %g", worst + 1, miss);
    const Mld *mld = prover->subject->mld;
    int id = mld->variable[prover->rows.items[worst].entries[0].column];
    return arena_printf(arena, "no solution; the published bound of %s fails by %g",
                        mld->model->variables.items[id].name, miss);
}

static bool replay(void *data)
{
    Prover *prover = data;
    const Subject *subject = prover->subject;
    Arena *arena = subject->arena;
    const double *values = replay_step(prover);
    if (!values || rows_admit(prover, values) != ANSWER_NO)
        return false;
    Finding finding = finding_for(prover, "incomplete");
    finding.message = "the rows refuse a step that the source allows";
    finding.by_source = "a step";
    const Variable *target =
        finding.variable < 0 ? NULL : &subject->model->variables.items[finding.variable];
    if (target && target->kind != KIND_STATE)
        finding.by_source = arena_printf(arena, "a step, with %s = %s", target->name,
                                         value_text(arena, target->type, values[finding.variable]));
    finding.by_rows = worst_miss(prover);
    int origin = prover->group.item < 0 ? -1 : subject->origins[prover->group.item];
    finding_show_step(arena, &finding, subject->links, (Ints){&origin, origin >= 0, 1}, values);
    prover->proof.refutation = finding;
    return true;
}

/* The statement behind the rows, which keeps a step out of their bands. */
static void assume_origin(Prover *prover, int origin)
{
    Steps *steps = prover->steps;
    context_assume(&steps->context, origin);
    int target = origin < 0 ? -1 : steps->model->items.items[origin].target;
    if (target < 0)
        return;
    const Variable *variable = &steps->model->variables.items[target];
    context_assume_each(&steps->context,
                        links_sources(steps->formula->arena, steps->links,
                                      variable->kind == KIND_RATE ? variable->owner : target));
}

static Values introduced_values(const Prover *prover)
{
    const Steps *steps = prover->steps;
    Values values = {0};
    Ints nodes = context_nodes(steps->formula->arena, &steps->context);
    for (int i = 0; i < nodes.count; i++)
        if (subject_names_piece(prover->subject, nodes.items[i]))
            PUSH(steps->formula->arena, values, steps->values[nodes.items[i]]);
    return values;
}

static void start_question(Prover *prover)
{
    steps_start(prover->steps);
    encoder_start(&prover->witness, prover->steps->formula);
}

/* Starts a question. The result is true only where a row of the group fails. */
static Literal pose(Prover *prover)
{
    start_question(prover);
    Formula *formula = prover->steps->formula;
    Ints failures = {0};
    for (int i = prover->group.first; i < prover->group.first + prover->group.count; i++) {
        Form form = row_form(prover, &prover->rows.items[i]);
        prover->scale = fmax(prover->scale, form.scale);
        if (!(form_max(formula, form) < tolerance(form.scale)) || isinf(form.scale))
            PUSH(formula->arena, failures, formula_exceeds(formula, form, margin_for(form.scale)));
    }
    return formula_any(formula, failures.items, failures.count);
}

/* Its band holds no whole number. The source's statement says so, while the digits would show it
 * only case by case. */
static bool compares_whole_numbers(const Prover *prover)
{
    int index = prover->group.item;
    const Item *item = index < 0 ? NULL : &prover->subject->mld->model->items.items[index];
    return item && item->kind == ITEM_AD && item->value->kind == EXPR_COMPARE &&
           item->value->operands[0]->whole && item->rule != RULE_INTEGER;
}

static Answer find_failure(Prover *prover)
{
    Steps *steps = prover->steps;
    Context *context = &steps->context;
    /* The rows of an introduced variable mostly follow from its definition alone. */
    if (!compares_whole_numbers(prover)) {
        Literal goal = pose(prover);
        Answer answer = context_decide(context, steps->formula, goal, GROWTH_INNER);
        if (answer != ANSWER_YES)
            return answer;
    }
    Literal goal = pose(prover);
    int item = prover->group.item;
    assume_origin(prover, item < 0 ? -1 : prover->subject->origins[item]);
    context_close(context, GROWTH_INNER);
    sweep(steps->formula, steps->encoder.pieces, introduced_values(prover), prover->scale);
    return context_find(context, steps->formula, goal, replay, prover);
}

static void settle(Prover *prover)
{
    const Subject *subject = prover->subject;
    prover->scale = 0;
    Answer answer = find_failure(prover);
    prover->proof.tolerance = fmax(prover->proof.tolerance, tolerance(prover->scale));
    prover->proof.proved += answer == ANSWER_NO;
    prover->proof.refuted = answer == ANSWER_YES;
    if (answer == ANSWER_UNKNOWN && !watch_expired(subject->watch)) {
        Finding finding = finding_for(prover, "open");
        finding.message = "it was not decided whether every step satisfies the rows of this";
        PUSH(subject->arena, prover->proof.notes, finding);
    }
}

/* Where a published bound is narrower than interval arithmetic gives, the rows may count on it. So
 * it is proved first, and then spares later claims the cases behind it. */
static void narrow_interval(Prover *prover, int id, double precision)
{
    Steps *steps = prover->steps;
    Interval *known = &steps->intervals[id];
    Range published = prover->subject->mld->bounds[id];
    double slack = precision * known->scale;
    for (int sign = -1; sign <= 1; sign += 2) {
        double *end = sign < 0 ? &known->min : &known->max;
        double limit = (sign < 0 ? published.min.value : published.max.value) + sign * slack;
        if (!(sign * limit < sign * *end))
            continue;
        start_question(prover);
        Form room = {.constant = sign * limit};
        form_add(steps->formula, &room, -sign, witness_value(prover, id).form);
        formula_at_most(steps->formula, LITERAL_TRUE, room, 0, ROLE_GOAL);
        if (steps_decide(steps, LITERAL_TRUE) == ANSWER_NO)
            *end = limit;
    }
}

static void narrow_intervals(Prover *prover)
{
    const Subject *subject = prover->subject;
    const Model *unrolled = subject->mld->model;
    double scale = 0;
    for (int i = 0; i < prover->rows.count; i++)
        scale = fmax(scale, subject_row_scale(subject, &prover->rows.items[i]));
    for (int i = 0; i < unrolled->order.count && !watch_expired(subject->watch); i++) {
        int id = unrolled->items.items[unrolled->order.items[i]].target;
        const Variable *variable = &unrolled->variables.items[id];
        watch_stage(subject->watch, "completeness: bound %d of %d", i + 1, unrolled->order.count);
        if (variable->kind == KIND_AUX && variable->type == TYPE_REAL)
            narrow_interval(prover, id, lemma_precision(scale, i, unrolled->order.count));
    }
}

static void add_bounds(Arena *arena, Prover *prover, int column)
{
    const Mld *mld = prover->subject->mld;
    int id = mld->variable[column];
    Range range = mld->bounds[id];
    bool binary = subject_is_binary(prover->subject, column);
    const Variable *variable = &mld->model->variables.items[id];
    int item = variable->kind == KIND_STATE ? -1 : variable->definition;
    RowGroup group = {prover->rows.count, 0, item};
    for (int sign = -1; sign <= 1; sign += 2) {
        double limit = sign < 0 ? -range.min.value : range.max.value;
        /* Those declared for an output claim nothing. */
        bool handed_on = variable->kind == KIND_OUTPUT &&
                         coef_is_finite(sign < 0 ? variable->bounds.min : variable->bounds.max);
        if (limit == INFINITY || handed_on || (binary && limit >= (sign > 0)))
            continue;
        Entry entry = {column, coef_number(sign)};
        Row row = {COPY_ARRAY(arena, &entry, 1), 1, coef_number(-limit), item, 0};
        PUSH(arena, prover->rows, row);
        group.count++;
    }
    if (group.count > 0)
        PUSH(arena, prover->groups, group);
}

static void prepare(Arena *arena, Prover *prover)
{
    const Subject *subject = prover->subject;
    const Mld *mld = subject->mld;
    int declared = subject->model->variables.count;
    int introduced = mld->model->variables.count - declared;
    prover->steps = steps_new(arena, subject->watch, subject->links, READING_REQUIRED,
                              (StepOptions){.more_nodes = introduced,
                                            .more_facts = introduced,
                                            .within_explicit = true,
                                            .assumed = assume_witness,
                                            .data = prover});
    prover->steps->intervals = COPY_ARRAY(arena, subject->intervals, mld->model->variables.count);
    prover->witness = encoder_new(arena, mld->model, READING_WITNESS, witness_value, prover);
    for (int i = 0; i < introduced; i++) {
        Node *node = &prover->steps->context.nodes[declared + i];
        node->inner = true;
        PUSH(arena, node->defining, subject->model->items.count + i);
    }
    for (int i = 0; i < mld->constraints.count; i++)
        PUSH(arena, prover->rows, mld->constraints.items[i]);
    for (int i = 0; i < subject->groups.count; i++)
        PUSH(arena, prover->groups, subject->groups.items[i]);
    for (int column = 0; column < mld->column_count + mld->blocks[BLOCK_Y].count; column++)
        add_bounds(arena, prover, column);
}

Proof prove_complete(const Subject *subject)
{
    Arena *scratch = arena_child(subject->arena);
    Prover prover = {.subject = subject};
    prepare(scratch, &prover);
    narrow_intervals(&prover);
    prover.proof.claims = prover.groups.count;
    for (int i = 0; i < prover.groups.count && !prover.proof.refuted; i++) {
        watch_stage(subject->watch, "completeness: claim %d of %d", i + 1, prover.groups.count);
        if (watch_expired(subject->watch))
            break;
        prover.group = prover.groups.items[i];
        settle(&prover);
    }
    arena_free(scratch);
    return prover.proof;
}
