/* Turns the items of the unrolled model into assignments, in an order in which each reads only
 * what is known. Long expressions are cut into temporaries, which bounds both the length of a line
 * and its nesting: MATLAB refuses parentheses more than 32 deep. */
#include "emit/straight_line.h"

#include <string.h>

enum { LONGEST_EXPRESSION = 80, DEEPEST_SIZE = 4 };

/* One that nothing reads is left out, since no result depends on it. The two halves of a TERNARY
 * go together. */
static Ints free_auxiliaries(Arena *arena, const Model *model)
{
    const Variable *variables = model->variables.items;
    Reads reads = {.arena = arena};
    reads_clear(&reads);
    for (int i = 0; i < model->items.count; i++) {
        if (!rule_is_encoding(model->items.items[i].rule))
            reads_add_item(&reads, &model->items.items[i]);
    }
    Ints found = {0};
    for (int i = 0; i < reads.variables.count; i++) {
        int id = reads.variables.items[i];
        if (variables[id].rule == RULE_INTEGER)
            reads_add_item(&reads, &model->items.items[variables[id].definition]);
        if (variables[id].kind != KIND_AUX || variables[id].definition >= 0)
            continue;
        PUSH(arena, found, id);
        if (half_name(model, id)) {
            int possibly = variables[variables[id].owner].halves;
            reads_add(&reads, variables[id == possibly ? possibly + 1 : possibly].expr);
        }
    }
    return found;
}

static int first_obstacle(const Model *model, Ints free, int most_choices)
{
    for (int i = 0; i < free.count; i++) {
        if (i >= most_choices || model->variables.items[free.items[i]].type == TYPE_REAL)
            return free.items[i];
    }
    return -1;
}

bool step_is_explicit(const Mld *mld, const char *purpose, int most_choices, Ints *choices)
{
    const Model *model = mld->model;
    int loop = model->source->loop >= 0 ? model->source->loop : model->loop;
    Arena *scratch = arena_child(model->arena);
    Ints free = free_auxiliaries(scratch, model);
    int obstacle = loop >= 0 ? loop : first_obstacle(model, free, most_choices);
    for (int i = 0; obstacle < 0 && i < free.count; i++)
        PUSH(model->arena, *choices, free.items[i]);
    arena_free(scratch);
    if (obstacle < 0)
        return true;
    const Variable *variable = &model->variables.items[obstacle];
    report_error(model->diagnostics, variable->declaration, "%s cannot compute '%s', as %s",
                 purpose, variable->name,
                 loop >= 0 ? "it is on a loop of definitions" : "nothing defines it");
    report_hint(model->diagnostics,
                "this model takes a solver: write its matrices to a .m or .json file, or run "
                "'mldc sim --mld'");
    report_instances(model->diagnostics, variable->instance);
    return false;
}

static Arena *arena_of(const StepWriter *writer)
{
    return writer->catalog->arena;
}

static const char *entry_of(const StepWriter *writer, int column, bool next)
{
    const Dialect *dialect = writer->dialect;
    Place place = place_of(writer->catalog->mld, column);
    return arena_printf(arena_of(writer), "%c%s%c%d%c", place.kind, next ? "n" : "",
                        dialect->brackets[0], place.position + dialect->first_index,
                        dialect->brackets[1]);
}

static const char *variable_text(const StepWriter *writer, int variable)
{
    return entry_of(writer, writer->catalog->mld->column[variable], false);
}

static const char *truth_text(const StepWriter *writer, int variable)
{
    return arena_printf(arena_of(writer), "%s%s", variable_text(writer, variable),
                        writer->dialect->truth);
}

static const char *coef_text(const StepWriter *writer, Coef coef)
{
    Buffer text = {.arena = arena_of(writer)};
    put_coef(writer->formulas, &text, coef, LEVEL_SUM);
    return buffer_text(&text);
}

static const char *call(const StepWriter *writer, const char *function, const char *first,
                        const char *second)
{
    return arena_printf(arena_of(writer), "%s%s(%s%s%s)", writer->prefix, function, first,
                        second ? ", " : "", second ? second : "");
}

static void assign(const StepWriter *writer, const char *target, const char *value)
{
    put_format(writer->out, "%s%s = %s;\n", writer->dialect->indent, target, value);
}

/* Puts a temporary in the place of a text that has grown long, and tells whether it did. */
static bool shorten(StepWriter *writer, Buffer *text)
{
    if (text->length <= LONGEST_EXPRESSION)
        return false;
    const Dialect *dialect = writer->dialect;
    const char *name = arena_printf(arena_of(writer), dialect->temporary, ++writer->temporaries);
    put_format(writer->out, "%s%s%s = %s;\n", dialect->indent, dialect->declare, name,
               buffer_text(text));
    text->length = 0;
    put_text(text, name);
    return true;
}

typedef enum { SIDE_BOTH, SIDE_LEFT, SIDE_RIGHT } Side;

/* The sum f, or one side of it as left - right. The sizes of the sides tell the rounding error. */
static const char *sum_text(StepWriter *writer, const Expr *sum, Side side)
{
    Buffer text = {.arena = arena_of(writer)};
    for (int i = 0; i <= sum->count; i++) {
        Coef coef = i < sum->count ? sum->coefs[i] : sum->constant;
        if (coef_is(coef, 0) || (side != SIDE_BOTH && (coef.value < 0) != (side == SIDE_RIGHT)))
            continue;
        shorten(writer, &text);
        const char *factor =
            i < sum->count ? variable_text(writer, sum->operands[i]->variable) : NULL;
        put_term(writer->formulas, &text, coef, side == SIDE_RIGHT, factor, text.length == 0);
    }
    return text.length ? buffer_text(&text) : "0";
}

static const char *definition_size(StepWriter *writer, int id, int depth);

/* The total size of a sum's variable terms. */
static const char *terms_size(StepWriter *writer, const Expr *sum, int depth)
{
    if (!writer->texts[sum->id]) {
        Buffer text = {.arena = arena_of(writer)};
        for (int i = 0; i < sum->count; i++) {
            const char *size = definition_size(writer, sum->operands[i]->variable, depth + 1);
            put_term(writer->formulas, &text, coef_number(fabs(sum->coefs[i].value)), false, size,
                     i == 0);
            shorten(writer, &text);
        }
        writer->texts[sum->id] = text.length ? buffer_text(&text) : "0";
    }
    return writer->texts[sum->id];
}

/* A real that is a small difference of large terms has their rounding error. */
static const char *definition_size(StepWriter *writer, int id, int depth)
{
    const Model *model = writer->catalog->mld->model;
    const Variable *variable = &model->variables.items[id];
    if (variable->type != TYPE_REAL || variable->kind == KIND_STATE || variable->definition < 0 ||
        depth > DEEPEST_SIZE)
        return call(writer, "size", variable_text(writer, id), NULL);
    const Item *item = &model->items.items[variable->definition];
    const char *size = terms_size(writer, item->value, depth);
    if (item->kind != ITEM_DA)
        return arena_printf(arena_of(writer), "(%s)", size);
    const char *otherwise = item->otherwise ? terms_size(writer, item->otherwise, depth) : "0";
    return arena_printf(arena_of(writer), "(%s ? %s : %s)",
                        truth_text(writer, item->condition->variable), size, otherwise);
}

/* That a <= b, allowing for the noise of terms of this size, if one is given. */
static const char *at_most(const StepWriter *writer, const char *a, const char *b, const char *size)
{
    if (size)
        b = arena_printf(arena_of(writer), "%s + %s", b, call(writer, "noise", size, NULL));
    return call(writer, "at_most", a, b);
}

static const char *comparison_text(StepWriter *writer, const Expr *comparison, bool banded)
{
    const char *left = sum_text(writer, comparison->operands[0], SIDE_LEFT);
    const char *right = sum_text(writer, comparison->operands[0], SIDE_RIGHT);
    if (banded)
        return arena_printf(arena_of(writer), "%sgap(%s, %s, %s) %s 0", writer->prefix, left, right,
                            coef_text(writer, comparison->constant),
                            comparison->relation == RELATION_LT ? "<" : "<=");
    const char *size =
        writer->dialect->may_be_narrow ? terms_size(writer, comparison->operands[0], 0) : NULL;
    const char *below = at_most(writer, left, right, size);
    if (comparison->relation != RELATION_EQ)
        return below;
    return arena_printf(arena_of(writer), "%s && %s", below, at_most(writer, right, left, size));
}

static const char *logic_text(StepWriter *writer, const Expr *expr);

static void put_operand(Buffer *text, const char *operand)
{
    bool compound = strchr(operand, ' ') != NULL;
    put_text(text, compound ? "(" : "");
    put_text(text, operand);
    put_text(text, compound ? ")" : "");
}

static void shorten_logic(StepWriter *writer, Buffer *text)
{
    if (shorten(writer, text))
        put_text(text, writer->dialect->truth);
}

static void put_connective(StepWriter *writer, Buffer *text, const Expr *expr)
{
    if (expr->kind == EXPR_NOT || expr->kind == EXPR_IMPLIES)
        put_text(text, writer->dialect->negation);
    put_operand(text, logic_text(writer, expr->operands[0]));
    for (int i = 1; i < expr->count; i++) {
        shorten_logic(writer, text);
        const char *operand = logic_text(writer, expr->operands[i]);
        if (expr->kind == EXPR_IFF) {
            const char *both = call(writer, "same", buffer_text(text), operand);
            text->length = 0;
            put_text(text, both);
        } else {
            put_text(text, expr->kind == EXPR_AND ? " && " : " || ");
            put_operand(text, operand);
        }
    }
    shorten_logic(writer, text);
}

static const char *logic_text(StepWriter *writer, const Expr *expr)
{
    if (expr->kind == EXPR_VARIABLE)
        return truth_text(writer, expr->variable);
    if (expr->kind == EXPR_TRUTH)
        return expr->constant.value > 0 ? "1" : "0";
    if (!writer->texts[expr->id]) {
        Buffer text = {.arena = arena_of(writer)};
        put_connective(writer, &text, expr);
        writer->texts[expr->id] = buffer_text(&text);
    }
    return writer->texts[expr->id];
}

static const char *value_text(StepWriter *writer, const Item *item)
{
    const Expr *value = item->value;
    if (value->kind == EXPR_COMPARE)
        return comparison_text(writer, value,
                               value->relation == RELATION_LT ||
                                   (item->kind == ITEM_AD && value->relation == RELATION_LE));
    return value->kind == EXPR_SUM ? sum_text(writer, value, SIDE_BOTH) : logic_text(writer, value);
}

/* That `value` lies in the range, which has an end. */
static const char *range_text(const StepWriter *writer, const char *value, Range range,
                              const char *size)
{
    const char *above = NULL, *below = NULL;
    if (coef_is_finite(range.min))
        above = at_most(writer, coef_text(writer, range.min), value, size);
    if (coef_is_finite(range.max))
        below = at_most(writer, value, coef_text(writer, range.max), size);
    if (above && below)
        return arena_printf(arena_of(writer), "%s && %s", above, below);
    return above ? above : below;
}

static void require_of(const StepWriter *writer, const Variable *variable, const char *condition,
                       Fault fault, const char *complaint)
{
    const char *message =
        arena_printf(arena_of(writer), "variable %.200s %s", variable->name, complaint);
    writer->dialect->require(writer, condition, fault, span_line(variable->declaration), message);
}

static void check_bounds(StepWriter *writer, BlockName name)
{
    const Mld *mld = writer->catalog->mld;
    for (int i = 0; i < mld->blocks[name].reals; i++) {
        int column = mld->blocks[name].first + i;
        const Variable *variable = variable_at(mld, column);
        if (!coef_is_finite(variable->bounds.min) && !coef_is_finite(variable->bounds.max))
            continue;
        bool noisy = writer->dialect->may_be_narrow && name >= BLOCK_Z;
        const char *inside =
            range_text(writer, entry_of(writer, column, false), variable->bounds,
                       noisy ? definition_size(writer, mld->variable[column], 0) : NULL);
        require_of(writer, variable, inside, FAULT_OUT_OF_BOUNDS, "is out of bounds");
    }
}

void put_value_checks(StepWriter *writer)
{
    const Mld *mld = writer->catalog->mld;
    for (int column = 0; column < mld->blocks[BLOCK_D].first; column++) {
        const Variable *variable = variable_at(mld, column);
        const char *entry = entry_of(writer, column, false);
        if (variable->type == TYPE_REAL) {
            require_of(writer, variable, call(writer, "is_finite", entry, NULL),
                       FAULT_ILLEGAL_VALUE, "is not a finite number");
            if (variable->whole)
                require_of(writer, variable, call(writer, "is_whole", entry, NULL),
                           FAULT_ILLEGAL_VALUE, "is not a whole number");
            continue;
        }
        require_of(writer, variable, call(writer, "is_binary", entry, NULL), FAULT_ILLEGAL_VALUE,
                   "is neither 0 nor 1");
        const char *half = half_name(mld->model, mld->variable[column]);
        if (half && strcmp(half, "certainly") == 0) {
            const char *ordered = arena_printf(arena_of(writer), "%s <= %s", entry,
                                               entry_of(writer, column - 1, false));
            require_of(writer, &mld->model->variables.items[variable->owner], ordered,
                       FAULT_ILLEGAL_VALUE, "is no TERNARY value: certainly, but not possibly");
        }
    }
}

/* Explicit bounds are checked just as far as the rows enforce them. With f1 in [m1, M1] and f2 in
 * [m2, M2], a DA's rows need f1 - f2 in [m1 - M2, M1 - m2], whichever branch is taken. */
static void check_explicit_bounds(StepWriter *writer, int index, Origin origin)
{
    const Item *item = origin.item;
    const Range *big_m = writer->catalog->mld->big_m[index];
    Arena *arena = arena_of(writer);
    const char *low = coef_text(writer, big_m[0].min), *high = coef_text(writer, big_m[0].max);
    const char *holds;
    if (item->kind == ITEM_AD) {
        const char *f = sum_text(writer, item->value->operands[0], SIDE_BOTH);
        Buffer truth = {.arena = arena};
        put_operand(&truth, truth_text(writer, item->target));
        const char *d = buffer_text(&truth);
        holds =
            arena_printf(arena, "(%s && %s) || (%s%s && %s)", d, call(writer, "at_most", low, f),
                         writer->dialect->negation, d, call(writer, "at_most", f, high));
    } else {
        const char *f1 = sum_text(writer, item->value, SIDE_BOTH);
        const char *f2 = item->otherwise ? sum_text(writer, item->otherwise, SIDE_BOTH) : "0";
        holds = arena_printf(
            arena, "%sat_most((%s) + (%s), (%s) + (%s)) && %sat_most((%s) + (%s), (%s) + (%s))",
            writer->prefix, f1, coef_text(writer, big_m[1].min), f2, high, writer->prefix, f2, low,
            f1, coef_text(writer, big_m[1].max));
    }
    writer->dialect->require(writer, holds, FAULT_OUT_OF_BOUNDS, origin.line,
                             arena_printf(arena, "bounds violated: %s", origin.source));
}

static void put_item(StepWriter *writer, int index)
{
    const Dialect *dialect = writer->dialect;
    Origin origin = item_origin(writer->catalog, index);
    const Item *item = origin.item;
    if (origin.group != writer->group && *origin.source && item->kind != ITEM_MUST) {
        dialect->comment(writer->out,
                         arena_printf(arena_of(writer), "line %d: %s", origin.line, origin.source));
        writer->group = origin.group;
    }
    const char *value = value_text(writer, item);
    if (item->kind == ITEM_MUST) {
        dialect->require(
            writer, value, FAULT_MUST_VIOLATED, origin.line,
            arena_printf(arena_of(writer), "MUST constraint violated: %s", origin.source));
        return;
    }
    const char *target =
        entry_of(writer, writer->catalog->mld->column[item->target], item->kind == ITEM_UPDATE);
    if (item->kind == ITEM_DA)
        dialect->choose(writer->out, target, logic_text(writer, item->condition), value,
                        item->otherwise ? sum_text(writer, item->otherwise, SIDE_BOTH) : "0");
    else
        assign(writer, target, value);
    if (item->explicit_bounds[0] || item->explicit_bounds[1])
        check_explicit_bounds(writer, index, origin);
}

static void move_to_bound(const StepWriter *writer, const char *entry, const char *beyond,
                          Coef bound)
{
    if (!coef_is_finite(bound))
        return;
    const char *limit = coef_text(writer, bound);
    writer->dialect->choose(writer->out, entry,
                            arena_printf(arena_of(writer), "%s %s %s", entry, beyond, limit), limit,
                            entry);
}

/* What nothing defines is 0, and a free auxiliary is as near to 0 as its bounds allow. */
static void put_undefined(const StepWriter *writer)
{
    const Mld *mld = writer->catalog->mld;
    for (int column = 0; column < place_count(mld); column++) {
        const Variable *variable = variable_at(mld, column);
        if (variable->definition >= 0 || variable->kind == KIND_INPUT)
            continue;
        const char *entry = entry_of(writer, column, variable->kind == KIND_STATE);
        assign(writer, entry, "0");
        if (variable->kind == KIND_AUX && variable->type == TYPE_REAL) {
            move_to_bound(writer, entry, "<", variable->bounds.min);
            move_to_bound(writer, entry, ">", variable->bounds.max);
        }
    }
}

void put_step(StepWriter *writer)
{
    const Model *model = writer->catalog->mld->model;
    writer->texts = NEW_ARRAY(arena_of(writer), const char *, model->pool->count);
    check_bounds(writer, BLOCK_X);
    check_bounds(writer, BLOCK_U);
    put_undefined(writer);
    for (int i = 0; i < writer->choices.count; i++)
        assign(writer, variable_text(writer, writer->choices.items[i]),
               arena_printf(arena_of(writer), "bitget(choice, %d)", i + 1));
    for (int i = 0; i < model->order.count; i++)
        put_item(writer, model->order.items[i]);
    check_bounds(writer, BLOCK_Z);
    check_bounds(writer, BLOCK_Y);
    for (int i = 0; i < model->items.count; i++) {
        const Item *item = &model->items.items[i];
        bool is_settled = item->rule == RULE_TERNARY_ORDER && writer->choices.count == 0;
        is_settled |= item->rule == RULE_INTEGER;
        if ((item->kind == ITEM_MUST && !is_settled) || item->kind == ITEM_UPDATE)
            put_item(writer, i);
    }
}
