/* The tight form. Probing narrows the columns' intervals, and then the rows of the AD and DA items
 * are written again, a family at a time. An item keeps its classic rows if they hold a symbol, or
 * if explicit bounds or those of an output make them a constraint. No variable is added: a larger
 * hull costs a solver more at each node than it saves in nodes. */
#include "tight/tight.h"

#include "tight/merge.h"
#include "tight/substitution.h"
#include "tight/ties.h"

/* A member of another scale would have its tolerances stretched by as much. */
#define WIDEST_SCALE 1e3

typedef struct {
    Arena *arena; /* the result's */
    Arena *scratch;
    const Mld *classic;
    const System *system;
    Domain *domain;
    Cases *cases;
    VECTOR(Family) families;
    Table family_of[2]; /* thresholds, switches: from a sum's direction to its latest family */
    Rows *rows;         /* by item */
    bool *rewritten;    /* by item */
    Table logic_rows;   /* those over binaries alone, so that none is written twice */
} Tightener;

static bool keeps_classic_rows(const Tightener *tightener, const Link *link)
{
    const Mld *mld = tightener->classic;
    const Item *item = &mld->model->items.items[link->item];
    for (int branch = 0; branch < (item->kind == ITEM_DA ? 2 : 1); branch++) {
        Range range = mld->big_m[link->item][branch];
        if (item->explicit_bounds[branch] || range.min.symbol || range.max.symbol)
            return true;
    }
    if (item->kind == ITEM_DA &&
        (sum_reads_output(mld, item->value) || sum_reads_output(mld, item->otherwise) ||
         mld->column[item->condition->variable] >= mld->column_count))
        return true;
    return link->condition >= 0 && domain_truth(tightener->domain, link->condition) >= 0;
}

static void enrol(Tightener *tightener, const Link *link)
{
    const Mld *mld = tightener->classic;
    const Expr *value = mld->model->items.items[link->item].value;
    Affine sum = link->kind == LINK_SWITCH
                     ? link->jump
                     : affine_of_sum(tightener->scratch, mld, value->operands[0], true);
    if (sum.count == 0)
        return;
    sum.constant = 0;
    size_t length = 0;
    const void *key = affine_direction(tightener->scratch, sum, &length);
    Table *family_of = &tightener->family_of[link->kind == LINK_SWITCH];
    int index = table_find(family_of, key, length);
    Family *family = index >= 0 ? &tightener->families.items[index] : NULL;
    double scale = family ? sum.terms[0].value / family->sum.terms[0].value : 1;
    if (!family || family->members.count == MOST_MEMBERS || fabs(scale) > WIDEST_SCALE ||
        fabs(scale) < 1 / WIDEST_SCALE) {
        table_put(family_of, key, length, tightener->families.count);
        PUSH(tightener->scratch, tightener->families, ((Family){.sum = sum}));
        family = &tightener->families.items[tightener->families.count - 1];
        scale = 1;
    }
    PUSH(tightener->scratch, family->members, ((Member){link, scale}));
}

/* Whether an equal row over binaries alone has been seen; it has been from now on. */
static bool repeats_logic(Tightener *tightener, Affine value)
{
    double *key = NEW_ARRAY(tightener->scratch, double, 2 * value.count + 1);
    size_t length = 0;
    key[length++] = value.constant + 0.0;
    for (int i = 0; i < value.count; i++) {
        if (!mld_is_binary(tightener->classic, value.terms[i].column))
            return false;
        key[length++] = value.terms[i].column;
        key[length++] = value.terms[i].value;
    }
    bool seen = table_find(&tightener->logic_rows, key, length * sizeof *key) >= 0;
    table_put(&tightener->logic_rows, key, length * sizeof *key, 0);
    return seen;
}

static void add_row(Tightener *tightener, int item, Affine value)
{
    if (repeats_logic(tightener, value))
        return;
    Rows *rows = &tightener->rows[item];
    Row row =
        row_of_affine(tightener->arena, value, (Row){.item = item, .subindex = rows->count + 1});
    PUSH(tightener->scratch, *rows, row);
}

static bool rewrite(Tightener *tightener, const Family *family)
{
    Arena *arena = arena_child(tightener->scratch);
    TightRows rows = {0};
    bool done = family_rows(arena, tightener->domain, tightener->cases, family, &rows);
    for (int i = 0; i < rows.count; i++)
        add_row(tightener, rows.items[i].item, rows.items[i].value);
    for (int i = 0; done && i < family->members.count; i++)
        tightener->rewritten[family->members.items[i].link->item] = true;
    arena_free(arena);
    return done;
}

/* Together if they can be, else each alone. */
static void rewrite_family(Tightener *tightener, const Family *family)
{
    if (family->members.count > 1 && rewrite(tightener, family))
        return;
    for (int i = 0; i < family->members.count; i++) {
        Member member = family->members.items[i];
        Family single = {affine_scale(tightener->scratch, member.scale, family->sum),
                         {&(Member){member.link, 1}, 1, 1}};
        rewrite(tightener, &single);
    }
}

/* Branches that differ by a constant make an equation. */
static void rewrite_equation(Tightener *tightener, const Link *link)
{
    Affine value = {link->sides[0].terms, link->sides[0].count, -link->sides[0].min};
    add_row(tightener, link->item, value);
    add_row(tightener, link->item, affine_scale(tightener->scratch, -1, value));
    tightener->rewritten[link->item] = true;
}

static void rewrite_links(Tightener *tightener)
{
    const System *system = tightener->system;
    const Item *items = tightener->classic->model->items.items;
    for (int i = 0; i < system->links.count; i++) {
        const Link *link = &system->links.items[i];
        if (link->condition >= 0 && !keeps_classic_rows(tightener, link))
            enrol(tightener, link);
        else if (link->kind == LINK_EQUATION && items[link->item].kind == ITEM_DA &&
                 !keeps_classic_rows(tightener, link))
            rewrite_equation(tightener, link);
    }
    for (int i = 0; i < tightener->families.count; i++)
        rewrite_family(tightener, &tightener->families.items[i]);
}

/* The clauses of a definition follow each other. */
static void rewrite_logic(Tightener *tightener)
{
    const System *system = tightener->system;
    for (int first = 0, end = 0; first < system->links.count; first = end) {
        const Link *link = &system->links.items[first];
        while (end < system->links.count && system->links.items[end].item == link->item)
            end++;
        if (link->kind != LINK_ROW ||
            tightener->classic->model->items.items[link->item].kind != ITEM_LOGIC)
            continue;
        Arena *arena = arena_child(tightener->scratch);
        TightRows rows = {0};
        tightener->rewritten[link->item] =
            logic_rows(arena, tightener->domain, tightener->cases, link, end - first, &rows);
        for (int i = 0; i < rows.count; i++)
            add_row(tightener, link->item, rows.items[i].value);
        arena_free(arena);
    }
}

/* False when the model has no step at all. */
static bool narrow_domain(Tightener *tightener)
{
    Domain *domain = tightener->domain;
    bool possible = domain_settle(domain);
    domain_focus(domain, 0);
    bool *probed = NEW_ARRAY(tightener->scratch, bool, tightener->system->columns.count);
    for (int i = 0; possible && i < tightener->system->links.count; i++) {
        int condition = tightener->system->links.items[i].condition;
        if (condition >= 0 && !probed[condition]) {
            probed[condition] = true;
            possible = cases_probe(tightener->cases, condition);
        }
    }
    return possible;
}

static void narrow_bounds(const Tightener *tightener, Mld *tight)
{
    const Mld *classic = tightener->classic;
    tight->bounds = COPY_ARRAY(tightener->arena, classic->bounds, classic->model->variables.count);
    for (int j = classic->blocks[BLOCK_Z].first; j < classic->column_count; j++) {
        Range declared = classic->model->variables.items[classic->variable[j]].bounds;
        Range *range = &tight->bounds[classic->variable[j]];
        if (coef_is_finite(declared.min) || coef_is_finite(declared.max) || range->min.symbol ||
            range->max.symbol)
            continue;
        Interval known = {range->min.value, range->max.value};
        known = interval_within(known, interval_tidy(tightener->domain->box[j], 0));
        *range = (Range){coef_number(known.min), coef_number(known.max)};
    }
}

/* Rounds the limits of rows over binaries, and makes those rows known. */
static void round_logic(Tightener *tightener, Rows *rows)
{
    for (int i = 0; i < rows->count; i++) {
        Row *row = &rows->items[i];
        ItemKind kind = tightener->classic->model->items.items[row->item].kind;
        Affine value = affine_of_row(tightener->scratch, row, true);
        if ((kind != ITEM_MUST && kind != ITEM_LOGIC) || tightener->rewritten[row->item] ||
            !affine_is_numeric(value))
            continue;
        value.constant = system_whole_constant(tightener->system, value);
        row->constant = coef_number(value.constant);
        repeats_logic(tightener, value);
    }
}

/* An item's new rows stand where its classic ones did. */
static Rows merge_rows(const Tightener *tightener, Rows classic)
{
    Rows merged = {0};
    for (int i = 0; i < classic.count; i++) {
        int item = classic.items[i].item;
        if (!tightener->rewritten[item])
            PUSH(tightener->arena, merged, classic.items[i]);
        for (int k = 0; k < tightener->rows[item].count; k++)
            PUSH(tightener->arena, merged, tightener->rows[item].items[k]);
        tightener->rows[item].count = 0;
    }
    return merged;
}

Mld *mld_tighten(const Mld *classic)
{
    classic = mld_merge_repeats(classic);
    Arena *arena = classic->model->arena;
    Arena *scratch = arena_child(arena);
    Mld *tight = COPY_ARRAY(arena, classic, 1);
    int width = 0;
    Tightener tightener = {arena,
                           scratch,
                           classic,
                           system_of_step(scratch, classic, true, &width),
                           .family_of = {{.arena = scratch}, {.arena = scratch}},
                           .logic_rows = {.arena = scratch}};
    tightener.domain = domain_new(scratch, tightener.system);
    tightener.cases = cases_new(scratch, tightener.domain);
    tightener.rows = NEW_ARRAY(scratch, Rows, classic->model->items.count);
    tightener.rewritten = NEW_ARRAY(scratch, bool, classic->model->items.count);
    if (classic->constraints.count > 0 && narrow_domain(&tightener)) {
        Rows rows = classic->constraints;
        rows.items = COPY_ARRAY(scratch, rows.items, rows.count);
        rewrite_logic(&tightener);
        round_logic(&tightener, &rows);
        rewrite_links(&tightener);
        tight->constraints = merge_rows(&tightener, rows);
        substitute_equations(tight, tightener.system);
        narrow_bounds(&tightener, tight);
    }
    arena_free(scratch);
    return tight;
}
