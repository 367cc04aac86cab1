/* A convex hull that needs no new variable.
 *
 * Take switches z = f + d (g s + c) on one sum s. Each gives the product d s as an affine function
 * of z, f and d. If their conditions exclude or imply each other, as those of gears or of the
 * pieces of a curve do, the binaries determine the share of each case, a case being one set of
 * their truth values. The products and s itself then determine the portion of s in each case, and
 * the hull takes two rows for each:
 *
 *     share * least s  <=  portion  <=  share * greatest s
 *
 * That is fewer rows than the big-M form has. They imply the members' definitions: once no share is
 * negative, whole binaries give one case a share of 1 and the others none.
 *
 * Thresholds on s have cases too, but only one portion, s itself, and so two rows in all. Those are
 * written for a threshold alone. Of several, only the shares are kept from being negative: solvers
 * tighten a row with one binary from the initial state, and gain more by that than by the hull.
 * Thresholds and switches are never mixed, as that makes rows that lie only a band apart, which
 * glpsol then takes for infeasible.
 */
#include "tight/family.h"

#include <stdint.h>

#include "system/shares.h"

typedef struct {
    Arena *arena;
    Domain *domain;
    const Family *family;
    TightRows *rows;
    Ints binaries;

    int count;                   /* of cases */
    uint64_t truths[MOST_CASES]; /* a bit for each member */
    Interval ranges[MOST_CASES];
    Affine shares[MOST_CASES];
    bool switches; /* else the members are thresholds */
} Analysis;

/* By how much rounding can make a range of one point look empty. Its ends come from big-M
 * constants, which add up the terms of the sum and may cancel. Several thresholds keep their own
 * rows, so a case too many does them no harm. */
static double rounding_of(const Analysis *analysis, Interval range)
{
    const Family *family = analysis->family;
    double size = fmax(fabs(range.min), fabs(range.max));
    for (int i = 0; family->members.count > 1 && i < family->sum.count; i++) {
        LpTerm term = family->sum.terms[i];
        Interval box = analysis->domain->box[term.column];
        size += fabs(term.value) * fmax(fabs(box.min), fabs(box.max));
    }
    for (int i = 0; family->members.count > 1 && i < family->members.count; i++) {
        Member member = family->members.items[i];
        const LpRow *side = domain_side(analysis->domain, member.link);
        size = fmax(size, fmax(fabs(side->min), fabs(side->max)) / fabs(member.scale));
    }
    return 1e-12 * size;
}

static void keep_case(void *data)
{
    Analysis *analysis = data;
    const Family *family = analysis->family;
    Interval range = EVERYWHERE;
    uint64_t truths = 0;
    for (int i = 0; i < family->members.count; i++) {
        Member member = family->members.items[i];
        const LpRow *side = domain_side(analysis->domain, member.link);
        truths |= (uint64_t)(side == &member.link->sides[1]) << i;
        if (member.link->kind != LINK_THRESHOLD)
            continue;
        double ends[2] = {side->min / member.scale, side->max / member.scale};
        range = interval_meet(range, (Interval){ends[member.scale < 0], ends[member.scale > 0]});
    }
    /* Propagation allows a tolerance, and may have stopped before it saw that thresholds clash. */
    if (range.min - range.max > rounding_of(analysis, range))
        return;
    range = (Interval){fmin(range.min, range.max), fmax(range.min, range.max)};
    analysis->truths[analysis->count] = truths;
    analysis->ranges[analysis->count++] =
        interval_within(range, interval_tidy(domain_range(analysis->domain, family->sum), 0));
}

/* The member's condition times the sum. */
static Affine product_of(const Analysis *analysis, Member member)
{
    const Link *link = member.link;
    Affine rest = {link->sides[0].terms, link->sides[0].count, -link->sides[0].min};
    rest = affine_combine(analysis->arena, rest, link->jump.constant,
                          affine_of_column(analysis->arena, link->condition));
    return affine_scale(analysis->arena, -1 / member.scale, rest);
}

/* An equation for each member and a last one for the whole: over the cases' shares, or over their
 * portions. NULL unless they determine all of those. */
static const ShareEquation *solve_for(const Analysis *analysis, bool portions)
{
    const Family *family = analysis->family;
    int count = family->members.count;
    ShareEquation *equations = NEW_ARRAY(analysis->arena, ShareEquation, count + 1);
    for (int i = 0; i < count; i++) {
        Member member = family->members.items[i];
        equations[i].value = portions ? product_of(analysis, member)
                                      : affine_of_column(analysis->arena, member.link->condition);
        for (int c = 0; c < analysis->count; c++)
            equations[i].weights[c] = (double)(analysis->truths[c] >> i & 1);
    }
    equations[count].value = portions ? family->sum : (Affine){.constant = 1};
    for (int c = 0; c < analysis->count; c++)
        equations[count].weights[c] = 1;
    bool solved[MOST_CASES] = {false};
    int found = shares_solve(analysis->arena, equations, count + 1, analysis->count, solved);
    return found == analysis->count ? equations : NULL;
}

/* A row counts as one of member `own`, or else of the first whose target it holds. */
static void add_row(const Analysis *analysis, double sign, Affine value, int own)
{
    const Family *family = analysis->family;
    if (value.count == 0 && sign * value.constant <= 0)
        return;
    LpRow side = {(LpTerm *)value.terms, value.count, 0, 0};
    int owner = own < family->members.count ? own : -1;
    for (int i = 0; owner < 0 && i < family->members.count; i++)
        if (side_coefficient(&side, family->members.items[i].link->target) != 0)
            owner = i;
    TightRow row = {affine_scale(analysis->arena, sign, value),
                    family->members.items[owner < 0 ? 0 : owner].link->item};
    PUSH(analysis->arena, *analysis->rows, row);
}

static void add_zero_rows(const Analysis *analysis, Affine value, int own)
{
    add_row(analysis, -1, value, own);
    add_row(analysis, 1, value, own);
}

/* The two rows for the portion of the sum in the cases from `first` to before `end`. */
static void add_portion_rows(const Analysis *analysis, int first, int end, Affine portion, int own)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        Affine value = portion;
        for (int c = first; c < end; c++) {
            double limit = sign < 0 ? analysis->ranges[c].min : analysis->ranges[c].max;
            value = affine_combine(analysis->arena, value, -limit, analysis->shares[c]);
        }
        add_row(analysis, sign, value, own);
    }
}

/* The two rows of a case's own portion keep its share from being negative, and so do the bounds of
 * a share that is one binary or its negation. */
static bool needs_share_row(const Analysis *analysis, int index)
{
    Interval range = analysis->ranges[index];
    return analysis->shares[index].count > 1 &&
           (!analysis->switches || range.max - range.min < 1e-2);
}

/* `portions` is NULL for thresholds. */
static void add_rows(Analysis *analysis, const ShareEquation *shares, const ShareEquation *portions)
{
    int count = analysis->family->members.count;
    for (int i = 0; i <= count; i++)
        if (shares[i].pivot >= 0)
            analysis->shares[shares[i].pivot] = shares[i].value;
    if (!portions && count == 1)
        add_portion_rows(analysis, 0, analysis->count, analysis->family->sum, 0);
    for (int i = 0; portions && i <= count; i++) {
        int pivot = portions[i].pivot;
        if (pivot >= 0)
            add_portion_rows(analysis, pivot, pivot + 1, portions[i].value, i);
        else
            add_zero_rows(analysis, portions[i].value, i);
    }
    for (int i = 0; i <= count; i++) {
        if (shares[i].pivot < 0)
            add_zero_rows(analysis, shares[i].value, i);
        else if (needs_share_row(analysis, shares[i].pivot))
            add_row(analysis, -1, shares[i].value, i);
    }
}

bool family_rows(Arena *arena, Domain *domain, Cases *cases, const Family *family, TightRows *rows)
{
    Analysis analysis = {.arena = arena, .domain = domain, .family = family, .rows = rows};
    analysis.switches = family->members.items[0].link->kind == LINK_SWITCH;
    for (int i = 0; i < family->members.count; i++)
        PUSH(arena, analysis.binaries, family->members.items[i].link->condition);
    int count = analysis.binaries.count;
    if (cases_split(cases, analysis.binaries.items, count, count + 1, keep_case, &analysis) < 0 ||
        analysis.count < 2)
        return false;
    for (int c = 0; c < analysis.count; c++)
        if (!isfinite(analysis.ranges[c].max - analysis.ranges[c].min))
            return false;
    const ShareEquation *shares = solve_for(&analysis, false);
    if (!shares)
        return false;
    add_rows(&analysis, shares, analysis.switches ? solve_for(&analysis, true) : NULL);
    return analysis.switches || count == 1;
}
