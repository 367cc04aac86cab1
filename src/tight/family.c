/* A convex hull that needs no new variable.
 *
 * Take switches z = f + d (g s + c) on one sum s. Each gives the product d s as an affine function
 * of z, f and d. If their conditions exclude or imply each other, as those of gears or of the
 * pieces of a curve do, these products and s itself determine the portion of s in each mode, a mode
 * being one set of truth values of the conditions. With the thresholds on s, a mode falls into
 * cases, and the binaries determine each case's share. The hull then takes two rows for each mode:
 *
 *     sum of share * least s  <=  the mode's portion  <=  sum of share * greatest s
 *
 * over its cases. That is fewer rows than the big-M form has. They imply the members' definitions:
 * once no share is negative, whole binaries give one case a share of 1 and the others none.
 */
#include "tight/family.h"

#include <stdint.h>

#include "tight/shares.h"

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
    int mode_of[MOST_CASES];

    int modes;
    uint64_t switches; /* the members' bits */
    uint64_t mode_truths[MOST_CASES];
} Analysis;

/* An end of the range that lies at the far edge of a band moves to the threshold itself. */
static Interval across_bands(const Family *family, Interval range)
{
    for (int i = 0; i < family->members.count; i++) {
        Member member = family->members.items[i];
        const Link *link = member.link;
        if (link->kind != LINK_THRESHOLD)
            continue;
        double ends[2] = {link->sides[0].min / member.scale, link->sides[1].max / member.scale};
        double edge = ends[!link->strict];
        double far = ends[link->strict];
        if (fabs(range.min - far) <= 1e-3 * (far - edge))
            range.min = edge;
        if (fabs(range.max - far) <= 1e-3 * (edge - far))
            range.max = edge;
    }
    return range;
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
    if (range.min - range.max > 1e-12 * fmax(fabs(range.min), fabs(range.max)))
        return;
    range = (Interval){fmin(range.min, range.max), fmax(range.min, range.max)};
    analysis->truths[analysis->count] = truths;
    range = interval_within(range, interval_tidy(domain_range(analysis->domain, family->sum), 0));
    analysis->ranges[analysis->count++] = analysis->switches ? across_bands(family, range) : range;
}

static void find_modes(Analysis *analysis)
{
    for (int c = 0; c < analysis->count; c++) {
        uint64_t truths = analysis->truths[c] & analysis->switches;
        int mode = 0;
        while (mode < analysis->modes && analysis->mode_truths[mode] != truths)
            mode++;
        analysis->mode_truths[mode] = truths;
        analysis->modes += mode == analysis->modes;
        analysis->mode_of[c] = mode;
    }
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

/* An equation for each member and a last one for the whole: over the cases' shares, or over the
 * modes' portions. NULL unless they determine all of those. */
static const ShareEquation *solve_for(const Analysis *analysis, bool portions)
{
    const Family *family = analysis->family;
    int count = family->members.count;
    int unknowns = portions ? analysis->modes : analysis->count;
    const uint64_t *truths = portions ? analysis->mode_truths : analysis->truths;
    ShareEquation *equations = NEW_ARRAY(analysis->arena, ShareEquation, count + 1);
    for (int i = 0; i < count; i++) {
        Member member = family->members.items[i];
        if (portions && member.link->kind != LINK_SWITCH)
            continue;
        equations[i].value = portions ? product_of(analysis, member)
                                      : affine_of_column(analysis->arena, member.link->condition);
        for (int c = 0; c < unknowns; c++)
            equations[i].weights[c] = (double)(truths[c] >> i & 1);
    }
    equations[count].value = portions ? family->sum : (Affine){.constant = 1};
    for (int c = 0; c < unknowns; c++)
        equations[count].weights[c] = 1;
    bool solved[MOST_CASES] = {false};
    return shares_solve(analysis->arena, equations, count + 1, unknowns, solved) == unknowns
               ? equations
               : NULL;
}

/* A row counts as one of the first member whose target it holds. */
static void add_row(const Analysis *analysis, double sign, Affine value, int own)
{
    const Family *family = analysis->family;
    if (value.count == 0 && sign * value.constant <= 0)
        return;
    LpRow side = {(LpTerm *)value.terms, value.count, 0, 0};
    int owner = own < family->members.count ? own : -1;
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; owner < 0 && i < family->members.count; i++) {
            const Link *link = family->members.items[i].link;
            if ((link->kind == LINK_SWITCH) == (pass == 0) &&
                side_coefficient(&side, link->target) != 0)
                owner = i;
        }
    }
    TightRow row = {affine_scale(analysis->arena, sign, value),
                    family->members.items[owner < 0 ? 0 : owner].link->item};
    PUSH(analysis->arena, *analysis->rows, row);
}

static void add_mode_rows(const Analysis *analysis, int mode, Affine portion, int own)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        Affine value = portion;
        for (int c = 0; c < analysis->count; c++) {
            double end = sign < 0 ? analysis->ranges[c].min : analysis->ranges[c].max;
            if (analysis->mode_of[c] == mode)
                value = affine_combine(analysis->arena, value, -end, analysis->shares[c]);
        }
        add_row(analysis, sign, value, own);
    }
}

/* The two rows of a mode with one case keep its share from being negative, and so do the bounds of
 * a share that is one binary or its negation. */
static bool needs_share_row(const Analysis *analysis, int index)
{
    int companions = 0;
    for (int c = 0; c < analysis->count; c++)
        companions += c != index && analysis->mode_of[c] == analysis->mode_of[index];
    Interval range = analysis->ranges[index];
    return analysis->shares[index].count > 1 && (companions > 0 || range.max - range.min < 1e-2);
}

static void add_rows(Analysis *analysis, const ShareEquation *shares, const ShareEquation *portions)
{
    int count = analysis->family->members.count;
    for (int i = 0; i <= count; i++)
        if (shares[i].pivot >= 0)
            analysis->shares[shares[i].pivot] = shares[i].value;
    for (int i = 0; i <= count; i++) {
        if (portions[i].pivot >= 0)
            add_mode_rows(analysis, portions[i].pivot, portions[i].value, i);
        for (int sign = -1; portions[i].pivot < 0 && sign <= 1; sign += 2)
            add_row(analysis, sign, portions[i].value, i);
    }
    for (int i = 0; i <= count; i++) {
        if (shares[i].pivot >= 0 && needs_share_row(analysis, shares[i].pivot))
            add_row(analysis, -1, shares[i].value, i);
        for (int sign = -1; shares[i].pivot < 0 && sign <= 1; sign += 2)
            add_row(analysis, sign, shares[i].value, i);
    }
}

bool family_rows(Arena *arena, Domain *domain, Cases *cases, const Family *family, TightRows *rows)
{
    Analysis analysis = {.arena = arena, .domain = domain, .family = family, .rows = rows};
    for (int i = 0; i < family->members.count; i++) {
        const Link *link = family->members.items[i].link;
        PUSH(arena, analysis.binaries, link->condition);
        analysis.switches |= (uint64_t)(link->kind == LINK_SWITCH) << i;
    }
    int count = analysis.binaries.count;
    if (cases_split(cases, analysis.binaries.items, count, count + 1, keep_case, &analysis) < 0 ||
        analysis.count < 2)
        return false;
    for (int c = 0; c < analysis.count; c++)
        if (!isfinite(analysis.ranges[c].max - analysis.ranges[c].min))
            return false;
    find_modes(&analysis);
    const ShareEquation *shares = solve_for(&analysis, false);
    const ShareEquation *portions = shares ? solve_for(&analysis, true) : NULL;
    if (portions)
        add_rows(&analysis, shares, portions);
    return portions != NULL;
}
