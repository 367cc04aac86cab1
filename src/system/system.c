/* Reads one step of an MLD model as a system. AD, DA and LINEAR items come from their definitions,
 * and everything else from its rows. Explicit bounds may cut steps off, so what the classic
 * constants allow is kept as a constraint: the system has exactly the steps of the classic rows. */
#include "system/system.h"

#include <float.h>
#include <string.h>

typedef struct {
    System *system;
    const Mld *mld;
    bool numbers_only;
    int *first_row; /* by item; with next_row, the list of its constraints. -1 ends it */
    int *next_row;
    Table sums; /* from a sum's direction to the link that defines its column */
} Reader;

int system_add_column(System *system, const char *name, Interval bounds, int step)
{
    Quantity column = {.name = name, .bounds = bounds, .step = step, .price = {.peak = -1}};
    column.series = system->columns.count;
    column.largest = interval_size(bounds);
    PUSH(system->arena, system->columns, column);
    return system->columns.count - 1;
}

long system_terms(const System *system)
{
    long terms = system->columns.count;
    for (int i = 0; i < system->links.count; i++)
        terms += 1 + system->links.items[i].sides[0].count + system->links.items[i].sides[1].count;
    return terms;
}

Affine affine_combine(Arena *arena, Affine a, double scale, Affine b)
{
    LpTerm *terms = NEW_ARRAY(arena, LpTerm, a.count + b.count);
    for (int i = 0; i < a.count; i++)
        terms[i] = a.terms[i];
    for (int i = 0; i < b.count; i++)
        terms[a.count + i] = (LpTerm){b.terms[i].column, scale * b.terms[i].value};
    return (Affine){terms, lp_merge_terms(terms, a.count + b.count),
                    a.constant + scale * b.constant};
}

Affine affine_scale(Arena *arena, double scale, Affine affine)
{
    return affine_combine(arena, (Affine){0}, scale, affine);
}

Affine affine_of_column(Arena *arena, int column)
{
    LpTerm *term = NEW(arena, LpTerm);
    *term = (LpTerm){column, 1};
    return (Affine){term, 1, 0};
}

const void *affine_direction(Arena *arena, Affine affine, size_t *length)
{
    double *key = NEW_ARRAY(arena, double, 2 * affine.count);
    for (int i = 0; i < affine.count; i++) {
        key[i] = affine.terms[i].column;
        key[affine.count + i] = affine.terms[i].value / affine.terms[0].value;
    }
    *length = 2 * (size_t)affine.count * sizeof *key;
    return key;
}

double affine_value(Affine affine, const double *values)
{
    double sum = affine.constant;
    for (int i = 0; i < affine.count; i++)
        sum += affine.terms[i].value * values[affine.terms[i].column];
    return sum;
}

static double number_of(Coef coef, bool numbers_only)
{
    return coef.symbol && numbers_only ? NAN : coef.value;
}

Affine affine_of_row(Arena *arena, const Row *row, bool numbers_only)
{
    LpTerm *terms = NEW_ARRAY(arena, LpTerm, row->count);
    for (int i = 0; i < row->count; i++)
        terms[i] = (LpTerm){row->entries[i].column, number_of(row->entries[i].value, numbers_only)};
    return (Affine){terms, lp_merge_terms(terms, row->count),
                    number_of(row->constant, numbers_only)};
}

Affine affine_of_sum(Arena *arena, const Mld *mld, const Expr *sum, bool numbers_only)
{
    LpTerms terms = {0};
    double constant = number_of(sum->constant, numbers_only);
    for (int i = 0; i < sum->count; i++) {
        int column = mld->column[sum->operands[i]->variable];
        double scale = number_of(sum->coefs[i], numbers_only);
        if (column < mld->column_count) {
            PUSH(arena, terms, ((LpTerm){column, scale}));
            continue;
        }
        const Row *row = &mld->outputs[column - mld->blocks[BLOCK_Y].first];
        constant += scale * number_of(row->constant, numbers_only);
        for (int k = 0; k < row->count; k++) {
            double value = scale * number_of(row->entries[k].value, numbers_only);
            PUSH(arena, terms, ((LpTerm){row->entries[k].column, value}));
        }
    }
    return affine_of_terms(terms, constant);
}

double side_coefficient(const LpRow *side, int column)
{
    for (int i = 0; i < side->count; i++)
        if (side->terms[i].column == column)
            return side->terms[i].value;
    return 0;
}

bool affine_is_numeric(Affine affine)
{
    bool numeric = isfinite(affine.constant);
    for (int i = 0; i < affine.count; i++)
        numeric = numeric && isfinite(affine.terms[i].value);
    return numeric;
}

/* The side on which value - less lies in the range. `less` is a column, or -1 for none. */
static LpRow side_of(Arena *arena, Affine value, int less, Interval range)
{
    LpTerm *terms = NEW_ARRAY(arena, LpTerm, value.count + 1);
    int count = 0;
    for (; count < value.count; count++)
        terms[count] = value.terms[count];
    if (less >= 0)
        terms[count++] = (LpTerm){less, -1};
    return (LpRow){terms, lp_merge_terms(terms, count), range.min - value.constant,
                   range.max - value.constant};
}

static Link *add_link(System *system, LinkKind kind, const char *name, int target, int item)
{
    Link link = {.kind = kind, .target = target, .condition = -1, .item = item, .name = name};
    PUSH(system->arena, system->links, link);
    return &system->links.items[system->links.count - 1];
}

static Link *add_equation(System *system, int target, Affine value, int item)
{
    Link *link = add_link(system, LINK_EQUATION, system->columns.items[target].name, target, item);
    link->sides[0] = side_of(system->arena, value, target, (Interval){0, 0});
    return link;
}

int system_define(System *system, const char *name, Affine value, int step)
{
    int column = system_add_column(system, name, EVERYWHERE, step);
    add_equation(system, column, value, -1)->step = step;
    return column;
}

int system_define_max(System *system, const char *name, const Affine *values, int count, int step)
{
    int column = system_add_column(system, name, EVERYWHERE, step);
    for (int i = 0; i < count; i++) {
        Link *link = add_link(system, LINK_ROW, name, column, -1);
        link->sides[0] = side_of(system->arena, values[i], column, (Interval){-INFINITY, 0});
        link->step = step;
    }
    return column;
}

void system_add_row(System *system, const char *name, Affine value, Interval range, int step)
{
    Link *link = add_link(system, LINK_ROW, name, -1, -1);
    link->sides[0] = side_of(system->arena, value, -1, range);
    link->step = step;
}

static Interval interval_of(const Reader *reader, Range range)
{
    double min = number_of(range.min, reader->numbers_only);
    double max = number_of(range.max, reader->numbers_only);
    return (Interval){isnan(min) ? -INFINITY : min, isnan(max) ? INFINITY : max};
}

/* A multiple of one column that equals the terms of `sum`. Thresholds on one sum share the column,
 * so that what one of them says is known to the others. */
static LpTerm name_sum(Reader *reader, Affine sum, int item, const char *owner)
{
    System *system = reader->system;
    if (sum.count == 1)
        return sum.terms[0];
    size_t length = 0;
    const void *key = affine_direction(system->arena, sum, &length);
    int known = table_find(&reader->sums, key, length);
    if (known >= 0) {
        const Link *link = &system->links.items[known];
        double scale = sum.count > 0 ? sum.terms[0].value / link->sides[0].terms[0].value : 1;
        return (LpTerm){link->target, scale};
    }
    table_put(&reader->sums, key, length, system->links.count);
    const char *name = arena_printf(system->arena, "%s.sum", owner);
    int column = system_add_column(system, name, EVERYWHERE, 0);
    sum.constant = 0;
    add_equation(system, column, sum, item);
    return (LpTerm){column, 1};
}

static void read_threshold(Reader *reader, int index, int target)
{
    System *system = reader->system;
    const Expr *compare = reader->mld->model->items.items[index].value;
    Affine sum =
        affine_of_sum(system->arena, reader->mld, compare->operands[0], reader->numbers_only);
    double eps = number_of(compare->constant, reader->numbers_only);
    if (!affine_is_numeric(sum) || isnan(eps))
        return;
    const char *name = system->columns.items[target].name;
    LpTerm term = name_sum(reader, sum, index, name);
    Affine value = {&term, 1, sum.constant};
    Interval range = interval_of(reader, reader->mld->big_m[index][0]);

    /* The range is rounded together with the constant. Where the terms are tiny beside that, what
     * is left of it after subtracting the constant again would bound them wrongly. */
    double rounding = 4 * DBL_EPSILON * fabs(sum.constant);
    if (range.max - range.min < 1e6 * rounding)
        range = (Interval){range.min - rounding, range.max + rounding};
    Link *link = add_link(system, LINK_THRESHOLD, name, target, index);
    link->condition = target;
    link->strict = compare->relation == RELATION_LT;
    link->sides[0] =
        side_of(system->arena, value, -1, (Interval){link->strict ? 0 : eps, range.max});
    link->sides[1] =
        side_of(system->arena, value, -1, (Interval){range.min, link->strict ? -eps : 0});
}

static Affine read_branch(const Reader *reader, const Expr *sum)
{
    return sum ? affine_of_sum(reader->system->arena, reader->mld, sum, reader->numbers_only)
               : (Affine){0};
}

bool sum_reads_output(const Mld *mld, const Expr *sum)
{
    for (int i = 0; sum && i < sum->count; i++)
        if (mld->column[sum->operands[i]->variable] >= mld->column_count)
            return true;
    return false;
}

static void read_switch(Reader *reader, int index, int target)
{
    System *system = reader->system;
    const Mld *mld = reader->mld;
    const Item *item = &mld->model->items.items[index];
    Affine branches[2] = {read_branch(reader, item->otherwise), read_branch(reader, item->value)};
    if (!affine_is_numeric(branches[0]) || !affine_is_numeric(branches[1]))
        return;
    const char *name = system->columns.items[target].name;
    Affine jump = affine_combine(system->arena, branches[1], -1, branches[0]);
    Interval then = interval_of(reader, mld->big_m[index][0]);
    Interval otherwise = interval_of(reader, mld->big_m[index][1]);
    Interval spread = {then.min - otherwise.max, then.max - otherwise.min};
    if (item->explicit_bounds[0] || item->explicit_bounds[1] ||
        sum_reads_output(mld, item->value) || sum_reads_output(mld, item->otherwise)) {
        system_add_row(system, arena_printf(system->arena, "%s.range", name), jump, spread, 0);
        system->links.items[system->links.count - 1].item = index;
    }

    int condition = mld->column[item->condition->variable];
    if (condition >= mld->column_count) {
        const Row *row = &mld->outputs[condition - mld->blocks[BLOCK_Y].first];
        Affine truth = affine_of_row(system->arena, row, false);
        condition = system_add_column(system, arena_printf(system->arena, "%s.if", name),
                                      (Interval){0, 1}, 0);
        system->columns.items[condition].binary = true;
        add_equation(system, condition, truth, index);
    }
    if (jump.count == 0) {
        Affine indicator = {&(LpTerm){condition, 1}, 1, 0};
        add_equation(system, target,
                     affine_combine(system->arena, branches[0], jump.constant, indicator), index);
        return;
    }
    Link *link = add_link(system, LINK_SWITCH, name, target, index);
    link->condition = condition;
    link->jump = jump;
    link->spread = spread;
    for (int side = 0; side < 2; side++)
        link->sides[side] = side_of(system->arena, branches[side], target, (Interval){0, 0});
}

static const Source *text_of(const Reader *reader, int item)
{
    const Statement *statement = reader->mld->model->items.items[item].statement;
    return statement ? statement->span.source : NULL;
}

/* Two constraints in a row that bound one sum from both ends become one. They must come from one
 * text, as a condition from the command line does not hold at every step. */
static bool joins_last(const Reader *reader, int item, Affine value)
{
    System *system = reader->system;
    if (system->links.count == 0)
        return false;
    Link *last = &system->links.items[system->links.count - 1];
    LpRow *side = &last->sides[0];
    if (last->kind != LINK_ROW || last->target >= 0 || last->strict || side->count != value.count ||
        text_of(reader, last->item) != text_of(reader, item))
        return false;
    for (int i = 0; i < value.count; i++)
        if (side->terms[i].column != value.terms[i].column ||
            side->terms[i].value != -value.terms[i].value)
            return false;
    side->min = fmax(side->min, value.constant);
    return true;
}

double system_whole_constant(const System *system, Affine value)
{
    for (int i = 0; i < value.count; i++)
        if (!system->columns.items[value.terms[i].column].binary ||
            value.terms[i].value != round(value.terms[i].value))
            return value.constant;
    return ceil(value.constant - FEASIBILITY);
}

static void read_rows(Reader *reader, int index, int target)
{
    System *system = reader->system;
    const Item *item = &reader->mld->model->items.items[index];
    const Statement *statement = item->statement;
    bool strict = item->kind == ITEM_MUST && item->value->kind == EXPR_COMPARE &&
                  item->value->relation == RELATION_LT && !item->value->operands[0]->whole;
    for (int i = reader->first_row[index]; i >= 0; i = reader->next_row[i]) {
        const Row *row = &reader->mld->constraints.items[i];
        Affine value = affine_of_row(system->arena, row, reader->numbers_only);
        if (!affine_is_numeric(value))
            continue;
        value.constant = system_whole_constant(system, value);
        if (target < 0 && !strict && joins_last(reader, index, value))
            continue;
        const char *name = target >= 0 ? system->columns.items[target].name
                                       : arena_printf(system->arena, "must.line%d",
                                                      statement ? span_line(statement->span) : 0);
        Link *link = add_link(system, LINK_ROW, name, target, index);
        link->sides[0] = side_of(system->arena, value, -1, (Interval){-INFINITY, 0});
        link->strict = strict;
    }
}

static void read_item(Reader *reader, int index)
{
    const Item *item = &reader->mld->model->items.items[index];
    int target = item->target >= 0 ? reader->mld->column[item->target] : -1;
    if (item->kind == ITEM_AD) {
        read_threshold(reader, index, target);
    } else if (item->kind == ITEM_DA) {
        read_switch(reader, index, target);
    } else if (item->kind == ITEM_LINEAR) {
        Affine value = read_branch(reader, item->value);
        if (affine_is_numeric(value))
            add_equation(reader->system, target, value, index);
    } else {
        read_rows(reader, index, item->kind == ITEM_LOGIC ? target : -1);
    }
}

static void add_model_column(Reader *reader, int column)
{
    const Mld *mld = reader->mld;
    const Variable *variable = &mld->model->variables.items[mld->variable[column]];
    bool binary = mld_is_binary(mld, column);
    Interval bounds = binary ? (Interval){0, 1} : interval_of(reader, variable->bounds);
    int added = system_add_column(reader->system, variable->name, bounds, 0);
    reader->system->columns.items[added].binary = binary;
}

System *system_of_step(Arena *arena, const Mld *mld, bool numbers_only, int *width)
{
    const Model *model = mld->model;
    System *system = NEW(arena, System);
    system->arena = arena;
    system->looped = model->loop >= 0;
    Reader reader = {system, mld, numbers_only, .sums = {.arena = arena}};
    reader.first_row = NEW_ARRAY(arena, int, model->items.count);
    reader.next_row = NEW_ARRAY(arena, int, mld->constraints.count);
    memset(reader.first_row, -1, (size_t)model->items.count * sizeof(int));
    for (int i = mld->constraints.count - 1; i >= 0; i--) {
        reader.next_row[i] = reader.first_row[mld->constraints.items[i].item];
        reader.first_row[mld->constraints.items[i].item] = i;
    }

    for (int column = 0; column < mld->column_count; column++)
        add_model_column(&reader, column);
    bool *ordered = NEW_ARRAY(arena, bool, model->items.count);
    for (int i = 0; i < model->order.count; i++) {
        ordered[model->order.items[i]] = true;
        read_item(&reader, model->order.items[i]);
    }
    for (int i = 0; i < model->items.count; i++)
        if (!ordered[i])
            read_item(&reader, i);

    *width = system->columns.count;
    for (int i = 0; !numbers_only && i < mld->blocks[BLOCK_X].count; i++) {
        add_model_column(&reader, i);
        add_equation(system, *width + i, affine_of_row(arena, &mld->updates[i], false),
                     mld->updates[i].item);
    }
    return system;
}

bool system_has_squares(const System *system)
{
    for (int j = 0; j < system->columns.count; j++)
        if (system->columns.items[j].price.square > 0 && !system->columns.items[j].binary)
            return true;
    return false;
}
