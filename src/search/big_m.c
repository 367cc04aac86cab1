/* With d a binary and R0, R1 the ranges of a quantity while d is false and true, the rows are
 *
 *     threshold f:              f in (1 - d) R0 + d R1
 *     z = f0 + d (f1 - f0):     z - f0 in d R1,   f1 - z in (1 - d) R0
 *
 * where for a switch the quantity is the jump f1 - f0. The classic rows bound f1 and f0 apart and
 * over the whole domain, which loses both what the branches share and what the condition says. */
#include "search/big_m.h"

static Affine varying_part(const Link *link)
{
    return link->kind == LINK_SWITCH ? link->jump : (Affine){link->sides[0].terms, 1, 0};
}

static Interval within_link(const Link *link, bool truth, Interval range)
{
    const LpRow *side = &link->sides[truth];
    Interval allowed = link->kind == LINK_SWITCH ? link->spread : (Interval){side->min, side->max};
    return interval_within(allowed, range);
}

Interval big_m_range(Domain *domain, const Link *link, bool truth)
{
    int mark = domain->trail.count;
    if (!domain_assume(domain, link->condition, truth))
        domain_undo(domain, mark);
    Interval range = domain_range(domain, varying_part(link));
    domain_undo(domain, mark);
    return within_link(link, truth, range);
}

static BigM at_least(int side, double offset, double when_false, double when_true)
{
    return (BigM){side,
                  false,
                  when_false - when_true,
                  {offset + when_false, INFINITY},
                  {offset + when_false, offset + when_true}};
}

static BigM at_most(int side, double offset, double when_false, double when_true)
{
    return (BigM){side,
                  true,
                  when_false - when_true,
                  {-INFINITY, offset + when_false},
                  {offset + when_false, offset + when_true}};
}

int big_m_rows(const Link *link, const Interval ranges[2], BigM rows[MOST_BIG_M_ROWS])
{
    if (link->kind == LINK_THRESHOLD) {
        rows[0] = at_least(0, 0, ranges[0].min, ranges[1].min);
        rows[1] = at_most(0, 0, ranges[0].max, ranges[1].max);
        return 2;
    }
    rows[0] = at_most(1, link->sides[1].min, ranges[0].max, 0);
    rows[1] = at_least(1, link->sides[1].min, ranges[0].min, 0);
    rows[2] = at_most(0, link->sides[0].min, 0, -ranges[1].min);
    rows[3] = at_least(0, link->sides[0].min, 0, -ranges[1].max);
    return 4;
}
