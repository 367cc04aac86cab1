/* Proves that every solution of the rows obeys every statement.
 *
 * Each claim is that the rows leave no point at which one variable differs from what its statement
 * gives, or at which one MUST item fails. Definitions go first, in their order, so that what a
 * claim shows about its variable's range can serve the later ones.
 */
#include "prove/encode_items.h"
#include "prove/solutions.h"
#include "prove/sweep.h"
#include "prove/tolerance.h"

typedef enum {
    CLAIM_ORDER, /* a TERNARY never has the fourth pattern */
    CLAIM_WHOLE, /* an INT that rows must make whole */
    CLAIM_VALUE, /* an auxiliary or an output */
    CLAIM_NEXT,
    CLAIM_MUST,
} ClaimKind;

typedef struct {
    ClaimKind kind;
    int variable;
    int item; /* or -1 */
} Claim;

typedef struct {
    const Subject *subject;
    Solutions *solutions;
    Evaluator *evaluator;
    Proof proof;

    Claim claim;
    double scale;
    Margin margin;
    Known range; /* of the statement's value */
} Prover;

typedef VECTOR(Claim) Claims;

static const Variable *claimed_variable(const Prover *prover)
{
    return &prover->subject->model->variables.items[prover->claim.variable];
}

static const Item *claimed_item(const Prover *prover)
{
    int item = prover->claim.item;
    return item < 0 ? NULL : &prover->subject->model->items.items[item];
}

/* The row that gives a next state or an output; NULL for an auxiliary. */
static const Row *result_row(const Prover *prover, int half)
{
    const Mld *mld = prover->subject->mld;
    int column = prover->subject->column[prover->claim.variable] + half;
    if (prover->claim.kind == CLAIM_NEXT)
        return &mld->updates[column];
    return column < mld->column_count ? NULL : &mld->outputs[column - mld->column_count];
}

/* Two matrix exponentials agree relative to the matrix's norm, and less well when that is large. */
static void allow_for_flow(Prover *prover, const Flow *flow, const Mode *mode, double scale)
{
    const Model *model = prover->subject->model;
    if (flow->integral.count == 0 || model->options->euler)
        return;
    double stiffness = 0;
    double gain = 1;
    for (int i = 0; i < flow->growth.count; i++)
        gain = fmax(gain, fabs(flow->growth.items[i].weight));
    for (int i = 0; i < flow->integral.count; i++) {
        const Expr *derivative =
            flow_slope(model, prover->subject->links->flows, mode, flow->integral.items[i].rate);
        for (int k = 0; k < derivative->count; k++) {
            double size = fabs(derivative->coefs[k].value);
            gain = fmax(gain, size * fabs(flow->integral.items[i].weight));
            if (flow_evolves(model, derivative->operands[k]))
                stiffness = fmax(stiffness, size * model->sample_time.value);
        }
    }
    double error = SAMPLING_ERROR + 4 * rounding(stiffness);
    Margin *margin = &prover->margin;
    *margin = (Margin){fmax(margin->absolute, error * scale), fmax(margin->relative, error),
                       fmax(margin->floor, error * gain)};
}

static void allow_for_sampling(Prover *prover, double scale)
{
    const Flow *flow = &prover->subject->links->flows[prover->claim.variable];
    allow_for_flow(prover, flow, NULL, scale);
    if (!flow->modes)
        return;
    const Circuit *circuit =
        &prover->subject->model->circuits.items[claimed_variable(prover)->circuit];
    for (int i = 0; i < circuit->leaves.count; i++)
        allow_for_flow(prover, &flow->modes[i], circuit->leaves.items[i], scale);
}

static Literal truth_differs(Prover *prover, Value value)
{
    Solutions *solutions = prover->solutions;
    Formula *formula = solutions->formula;
    if (!result_row(prover, 0))
        return value_differs(formula, solutions_variable(solutions, prover->claim.variable), value,
                             prover->margin);
    Literal differs = LITERAL_FALSE;
    for (int half = 0; half <= (claimed_variable(prover)->type == TYPE_TERNARY); half++) {
        Form row = solutions_row(solutions, result_row(prover, half));
        Form gap = form_minus(formula, row, value_form(formula, value, half));
        differs = formula_or(formula, differs, formula_differs(formula, gap, prover->margin));
    }
    return differs;
}

static Literal real_differs(Prover *prover, Cases cases)
{
    Solutions *solutions = prover->solutions;
    Formula *formula = solutions->formula;
    const Row *row = result_row(prover, 0);
    Form result = row ? solutions_row(solutions, row)
                      : solutions_variable(solutions, prover->claim.variable).form;
    double scale = solutions->encoder.extra_scale + (row ? 0 : result.scale);
    for (int i = 0; i < cases.count; i++)
        scale += cases.items[i].value.form.scale;
    prover->scale = scale;
    prover->margin = margin_for(scale);
    if (prover->claim.kind == CLAIM_NEXT)
        allow_for_sampling(prover, scale);

    Literal differs = LITERAL_FALSE;
    for (int i = 0; i < cases.count; i++) {
        Form value = cases.items[i].value.form;
        Form gap = form_minus(formula, result, value);
        Literal apart = formula_differs(formula, gap, prover->margin);
        differs = formula_or(formula, differs, formula_and(formula, cases.items[i].when, apart));
        double slack = formula_widest_margin(formula, gap, prover->margin);
        prover->range.min =
            fmin(prover->range.min, -form_max(formula, form_negated(formula, value)) - slack);
        prover->range.max = fmax(prover->range.max, form_max(formula, value) + slack);
    }
    return differs;
}

static Literal constraint_fails(Prover *prover, const Item *item)
{
    Solutions *solutions = prover->solutions;
    if (!is_plain_constraint(item))
        return negated(encode_expr(&solutions->encoder, item->value).possibly);
    Form f = encode_expr(&solutions->encoder, item->value->operands[0]).form;
    prover->scale = f.scale;
    prover->margin = margin_for(f.scale);
    return item->value->relation == RELATION_EQ
               ? formula_differs(solutions->formula, f, prover->margin)
               : formula_exceeds(solutions->formula, f, prover->margin);
}

/* True only where the claim fails, with the ties taken as the encoder's choice says. */
static Literal claim_fails(Prover *prover)
{
    Solutions *solutions = prover->solutions;
    Encoder *encoder = &solutions->encoder;
    Claim claim = prover->claim;
    if (claim.kind == CLAIM_MUST)
        return constraint_fails(prover, claimed_item(prover));
    if (claim.kind == CLAIM_ORDER) {
        Value value = solutions_variable(solutions, claim.variable);
        return formula_and(solutions->formula, negated(value.possibly), value.certainly);
    }
    if (claim.kind == CLAIM_WHOLE) {
        Form value = solutions_variable(solutions, claim.variable).form;
        Form fraction = encode_fraction(encoder, value, claimed_variable(prover)->bounds);
        prover->scale = fraction.scale;
        prover->margin = margin_for(fraction.scale);
        return formula_differs(solutions->formula, fraction, prover->margin);
    }
    Type type = claimed_variable(prover)->type;
    Cases cases = {&(Case){LITERAL_TRUE, value_zero(type)}, 1, 1};
    if (claim.kind == CLAIM_NEXT)
        cases = encode_next(encoder, prover->subject->links->flows, claim.variable);
    else if (claim.item >= 0)
        cases = encode_item(encoder, claimed_item(prover));
    return type == TYPE_REAL ? real_differs(prover, cases)
                             : truth_differs(prover, cases.items[0].value);
}

/* A claim fails only if every way to take its ties either fails or is clearly not the case. */
static Literal pose(Prover *prover)
{
    Encoder *encoder = &prover->solutions->encoder;
    Formula *formula = prover->solutions->formula;
    const Item *item = claimed_item(prover);
    encoder->extra_scale = item ? explicit_size(item) : 0;
    encoder->blurred = false;
    prover->scale = 0;
    prover->margin = margin_for(1);
    prover->range = (Known){.min = INFINITY, .max = -INFINITY};
    Literal goal = LITERAL_TRUE;
    for (encoder->choice = 0;; encoder->choice++) {
        encoder_start(encoder, formula);
        Literal fails = claim_fails(prover);
        Literal excused = formula_any(formula, encoder->excuses.items, encoder->excuses.count);
        goal = formula_and(formula, goal, formula_or(formula, fails, excused));
        int ties = encoder->excuses.count < MOST_TIES ? encoder->excuses.count : MOST_TIES;
        if ((encoder->choice + 1) >> ties)
            return goal;
    }
}

static Finding finding_for(const Prover *prover, const char *kind)
{
    const Subject *subject = prover->subject;
    if (prover->claim.kind == CLAIM_MUST)
        return finding_at_item(kind, claimed_item(prover));
    Finding finding =
        finding_at_variable(subject->arena, kind, subject->links, prover->claim.variable);
    if (prover->claim.kind == CLAIM_ORDER || prover->claim.kind == CLAIM_WHOLE) {
        finding.span = claimed_variable(prover)->declaration;
        finding.instance = claimed_variable(prover)->instance;
    }
    return finding;
}

/* From a point to the source's variables. */
static double *values_at(const Prover *prover, const double *point)
{
    const Subject *subject = prover->subject;
    const Model *model = subject->model;
    double *values = NEW_ARRAY(subject->arena, double, model->variables.count);
    for (int id = 0; id < model->variables.count; id++) {
        int column = subject->column[id];
        if (column >= 0)
            values[id] = model->variables.items[id].type == TYPE_TERNARY
                             ? TRUTH_UNKNOWN * (point[column] + point[column + 1])
                             : point[column];
    }
    for (int i = 0; i < model->order.count; i++) {
        const Item *item = &model->items.items[model->order.items[i]];
        if (item->kind == ITEM_DERIVATIVE)
            values[item->target] = evaluator_item(prover->evaluator, item, values);
    }
    return values;
}

static bool replay_constraint(const Prover *prover, const double *values, Finding *finding)
{
    const Item *item = claimed_item(prover);
    finding->by_source = "this constraint fails";
    finding->by_rows = "all of them hold";
    if (!is_plain_constraint(item))
        return evaluator_item(prover->evaluator, item, values) == 0;
    double f = evaluator_expr(prover->evaluator, item->value->operands[0], values);
    double miss = item->value->relation == RELATION_EQ ? fabs(f) : f;
    finding->by_source = arena_printf(prover->subject->arena, "this constraint fails by %g", miss);
    return miss > prover->margin.absolute / 2;
}

static bool replay_fraction(const Prover *prover, const double *values, Finding *finding)
{
    Arena *arena = prover->subject->arena;
    const char *name = claimed_variable(prover)->name;
    double value = values[prover->claim.variable];
    finding->by_source = arena_printf(arena, "%s is a whole number", name);
    finding->by_rows = arena_printf(arena, "%s = %.15g", name, value);
    return fabs(value - round(value)) > prover->margin.absolute / 2;
}

static bool replay_value(const Prover *prover, const double *point, const double *values,
                         Finding *finding)
{
    Arena *arena = prover->subject->arena;
    Claim claim = prover->claim;
    const Variable *variable = claimed_variable(prover);
    double halves[2] = {0};
    for (int half = 0; half <= (variable->type == TYPE_TERNARY); half++)
        halves[half] = claim.kind == CLAIM_NEXT
                           ? row_value(result_row(prover, half), point)
                           : point[prover->subject->column[claim.variable] + half];
    double given = 0;
    if (claim.kind == CLAIM_NEXT)
        given = evaluator_next(prover->evaluator, claim.variable, values);
    else if (claim.item >= 0)
        given = evaluator_item(prover->evaluator, claimed_item(prover), values);

    const char *name =
        arena_printf(arena, "%s%s", claim.kind == CLAIM_NEXT ? "next " : "", variable->name);
    finding->by_source =
        arena_printf(arena, "%s = %s", name, value_text(arena, variable->type, given));
    if (variable->type != TYPE_TERNARY) {
        finding->by_rows =
            arena_printf(arena, "%s = %s", name, value_text(arena, variable->type, halves[0]));
        return fabs(halves[0] - given) > prover->margin.absolute / 2;
    }
    bool legal = (halves[0] == 1 && (halves[1] == 0 || halves[1] == 1)) ||
                 (halves[0] == 0 && halves[1] == 0);
    finding->by_rows = legal ? arena_printf(arena, "%s = %s", name,
                                            truth_name(TRUTH_UNKNOWN * (halves[0] + halves[1])))
                             : arena_printf(arena, "%s.possibly = %.10g, %s.certainly = %.10g",
                                            name, halves[0], name, halves[1]);
    if (claim.kind == CLAIM_ORDER) {
        finding->by_source = arena_printf(arena, "%s is false, unknown or true", name);
        return !legal;
    }
    return fabs(halves[0] - (given > 0)) + fabs(halves[1] - (given == 1)) >
           prover->margin.absolute / 2;
}

/* Plain arithmetic must find the rows satisfied, and the evaluator the statement broken. */
static bool replay(void *data)
{
    Prover *prover = data;
    const Subject *subject = prover->subject;
    Claim claim = prover->claim;
    const double *point = solutions_point(subject->arena, prover->solutions);
    /* With more ties than were tried, the point may only have taken one the other way. */
    if (!point || prover->solutions->encoder.excuses.count > MOST_TIES)
        return false;
    if (!prover->evaluator)
        prover->evaluator = evaluator_new(subject->arena, subject->model);
    const double *values = values_at(prover, point);
    Finding finding = finding_for(prover, "unsound");
    if (claim.kind == CLAIM_MUST    ? !replay_constraint(prover, values, &finding)
        : claim.kind == CLAIM_WHOLE ? !replay_fraction(prover, values, &finding)
                                    : !replay_value(prover, point, values, &finding))
        return false;

    Ints items = {&claim.item, claim.item >= 0, 1};
    if (claim.kind == CLAIM_NEXT)
        items = links_sources(subject->arena, subject->links, claim.variable);
    const Ints *resets = claim.kind == CLAIM_NEXT ? &claimed_variable(prover)->resets : &(Ints){0};
    for (int i = resets->count - 1; i >= 0; i--) {
        const Item *reset = &subject->model->items.items[resets->items[i]];
        if (evaluator_expr(prover->evaluator, reset->condition, values) == 1) {
            finding.span = reset->statement->span;
            finding.instance = reset->statement->instance;
        }
    }
    finding.message = "the rows allow what this does not";
    finding_show_step(subject->arena, &finding, subject->links, items, values);
    prover->proof.refutation = finding;
    return true;
}

static void keep_lemma(Prover *prover)
{
    Claim claim = prover->claim;
    if ((claim.kind != CLAIM_ORDER && claim.kind != CLAIM_VALUE) || result_row(prover, 0))
        return;
    const Subject *subject = prover->subject;
    Known *known = &prover->solutions->known[subject->column[claim.variable]];
    if (claimed_variable(prover)->type == TYPE_REAL) {
        known->min = fmax(known->min, prover->range.min);
        known->max = fmin(known->max, prover->range.max);
    }
    known->ordered |= claim.kind == CLAIM_ORDER;
}

static void add_note(Prover *prover, const char *kind, const char *message)
{
    Finding finding = finding_for(prover, kind);
    finding.message = message;
    PUSH(prover->subject->arena, prover->proof.notes, finding);
}

static void settle(Prover *prover)
{
    Solutions *solutions = prover->solutions;
    Context *context = &solutions->context;
    solutions_start(solutions);
    Literal goal = pose(prover);
    if (prover->claim.item >= 0)
        context_assume_each(context, solutions->served[prover->claim.item]);
    if (prover->claim.kind == CLAIM_WHOLE)
        context_assume_each(
            context, context->nodes[prover->subject->column[prover->claim.variable]].defining);
    context_close(context, GROWTH_INNER);
    if (solutions->encoder.excuses.count == 0)
        sweep(solutions->formula, solutions->encoder.pieces, solutions_introduced(solutions),
              prover->scale);

    Answer answer = context_find(context, solutions->formula, goal, replay, prover);
    prover->proof.refuted = answer == ANSWER_YES;
    if (answer == ANSWER_UNKNOWN && !watch_expired(prover->subject->watch))
        add_note(prover, "open", "it was not decided whether the rows keep to this");
    if (answer != ANSWER_NO)
        return;
    prover->proof.proved++;
    prover->proof.tolerance = fmax(prover->proof.tolerance, prover->margin.absolute);
    keep_lemma(prover);
    if (solutions->encoder.blurred)
        add_note(prover, "large_numbers",
                 "the numbers here are too large for the threshold's band, so close to the "
                 "threshold either truth value was accepted");
}

static Claims list_claims(Arena *arena, const Model *model)
{
    Claims claims = {0};
    const Variable *variables = model->variables.items;
    for (int id = 0; id < model->variables.count; id++) {
        if (variables[id].counted)
            PUSH(arena, claims, ((Claim){CLAIM_WHOLE, id, -1}));
        bool is_output = variables[id].kind == KIND_OUTPUT;
        if (is_output && variables[id].definition < 0)
            PUSH(arena, claims, ((Claim){CLAIM_VALUE, id, -1}));
        else if (!is_output && variables[id].type == TYPE_TERNARY &&
                 (variables[id].kind == KIND_STATE || variables[id].definition < 0))
            PUSH(arena, claims, ((Claim){CLAIM_ORDER, id, -1}));
    }
    for (int i = 0; i < model->order.count; i++) {
        int item = model->order.items[i];
        int id = model->items.items[item].target;
        if (variables[id].kind == KIND_AUX && variables[id].type == TYPE_TERNARY)
            PUSH(arena, claims, ((Claim){CLAIM_ORDER, id, item}));
        if (variables[id].kind != KIND_RATE)
            PUSH(arena, claims, ((Claim){CLAIM_VALUE, id, item}));
    }
    for (int i = 0; i < model->items.count; i++)
        if (model->items.items[i].kind == ITEM_MUST)
            PUSH(arena, claims, ((Claim){CLAIM_MUST, -1, i}));
    for (int id = 0; id < model->variables.count; id++)
        if (variables[id].kind == KIND_STATE)
            PUSH(arena, claims, ((Claim){CLAIM_NEXT, id, -1}));
    return claims;
}

Proof prove_sound(const Subject *subject)
{
    Arena *scratch = arena_child(subject->arena);
    Claims claims = list_claims(scratch, subject->model);
    Prover prover = {.subject = subject,
                     .solutions = solutions_new(scratch, subject),
                     .proof = {.claims = claims.count}};
    for (int i = 0; i < claims.count && !prover.proof.refuted; i++) {
        watch_stage(subject->watch, "soundness: claim %d of %d", i + 1, claims.count);
        if (watch_expired(subject->watch))
            break;
        prover.claim = claims.items[i];
        settle(&prover);
    }
    arena_free(scratch);
    return prover.proof;
}
