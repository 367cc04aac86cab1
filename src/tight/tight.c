/* The tight form. */
#include "tight/tight.h"

#include "tight/big_m.h"
#include "tight/cases.h"

enum { SHORT_ROW = 64 };

typedef struct {
    Arena *arena; /* the result's */
    Arena *scratch;
    const Mld *classic;
    Mld *tight;
    const System *system;
    Domain *domain;
    int *link_of; /* by item: its threshold or switch, from 1 */
    int subindex;
} Tightener;

/* value <= 0. */
static void add_row(Tightener *tightener, int item, Affine value)
{
    Entry *entries = NEW_ARRAY(tightener->arena, Entry, value.count);
    for (int i = 0; i < value.count; i++)
        entries[i] = (Entry){value.terms[i].column, coef_number(value.terms[i].value)};
    Row row = {entries, value.count, coef_number(value.constant), item, ++tightener->subindex};
    PUSH(tightener->arena, tightener->tight->constraints, row);
}

static bool add_link_rows(Tightener *tightener, const Link *link)
{
    const Mld *mld = tightener->classic;
    Arena *scratch = tightener->scratch;
    if (link->condition >= mld->column_count ||
        domain_truth(tightener->domain, link->condition) >= 0)
        return false;
    Interval ranges[2] = {big_m_range(tightener->domain, link, false),
                          big_m_range(tightener->domain, link, true)};
    if (!isfinite(ranges[0].max - ranges[0].min) || !isfinite(ranges[1].max - ranges[1].min))
        return false;
    BigM rows[MOST_BIG_M_ROWS];
    int count = big_m_rows(link, ranges, rows);
    for (int i = 0; i < count; i++) {
        const LpRow *side = &link->sides[rows[i].side];
        Affine sum = {side->terms, side->count, 0};
        if (link->kind == LINK_THRESHOLD)
            sum = affine_of_sum(scratch, mld,
                                mld->model->items.items[link->item].value->operands[0], true);
        sum.constant = -(isinf(rows[i].range.min) ? rows[i].range.max : rows[i].range.min);
        sum = affine_combine(scratch, sum, rows[i].slope,
                             (Affine){&(LpTerm){link->condition, 1}, 1, 0});
        add_row(tightener, link->item,
                affine_combine(scratch, (Affine){0}, isinf(rows[i].range.min) ? 1 : -1, sum));
    }
    return true;
}

Mld *mld_tighten(const Mld *classic)
{
    Arena *arena = classic->model->arena;
    Arena *scratch = arena_child(arena);
    int width = 0;
    Tightener tightener = {.arena = arena, .scratch = scratch, .classic = classic};
    tightener.tight = COPY_ARRAY(arena, classic, 1);
    tightener.system = system_of_step(scratch, classic, true, &width);
    tightener.domain = domain_new(scratch, tightener.system);
    tightener.link_of = NEW_ARRAY(scratch, int, classic->model->items.count);
    if (!domain_settle(tightener.domain)) {
        arena_free(scratch);
        return tightener.tight;
    }
    domain_focus(tightener.domain, 0);
    for (int i = 0; i < tightener.system->links.count; i++)
        if (tightener.system->links.items[i].condition >= 0)
            tightener.link_of[tightener.system->links.items[i].item] = i + 1;
    tightener.tight->constraints = (Rows){0};
    bool replaced = false;
    for (int i = 0; i < classic->constraints.count; i++) {
        Row row = classic->constraints.items[i];
        if (row.subindex == 1) {
            int link = tightener.link_of[row.item];
            tightener.subindex = 0;
            replaced = link && add_link_rows(&tightener, &tightener.system->links.items[link - 1]);
        }
        if (!replaced)
            PUSH(arena, tightener.tight->constraints, row);
    }
    arena_free(scratch);
    return tightener.tight;
}
