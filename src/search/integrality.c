/* A column is whole if it is given a whole value, or defined as whole multiples of whole ones. */
#include "search/integrality.h"

static bool is_whole(double number)
{
    return number == round(number) && fabs(number) < 1e9;
}

static bool side_is_whole(const LpRow *side, int target, const bool *whole)
{
    for (int k = 0; k < side->count; k++) {
        LpTerm term = side->terms[k];
        if (term.column == target ? term.value != -1 : !whole[term.column] || !is_whole(term.value))
            return false;
    }
    return is_whole(side->min) && side_coefficient(side, target) != 0;
}

const bool *whole_columns(Arena *arena, const System *system)
{
    bool *whole = NEW_ARRAY(arena, bool, system->columns.count);
    for (int j = 0; j < system->columns.count; j++) {
        const Quantity *column = &system->columns.items[j];
        whole[j] = column->binary ||
                   (column->bounds.min == column->bounds.max && is_whole(column->bounds.min));
    }
    for (int i = 0; i < system->links.count; i++) {
        const Link *link = &system->links.items[i];
        if ((link->kind == LINK_EQUATION || link->kind == LINK_SWITCH) && !whole[link->target])
            whole[link->target] =
                side_is_whole(&link->sides[0], link->target, whole) &&
                side_is_whole(&link->sides[link_side_count(link) - 1], link->target, whole);
    }
    return whole;
}

/* Euclid's algorithm, on numbers with at most three decimals; -1 once one has more. */
static long common_divisor(long divisor, double number)
{
    double thousandths = fabs(1000 * number);
    if (divisor < 0 || thousandths > 2e9 ||
        fabs(thousandths - round(thousandths)) > 1e-13 * thousandths)
        return -1;
    for (long other = lround(thousandths); other != 0;) {
        long rest = divisor % other;
        divisor = other;
        other = rest;
    }
    return divisor;
}

double cost_grain(const System *system, const bool *whole)
{
    long divisor = 0;
    for (int j = 0; j < system->columns.count && divisor >= 0; j++) {
        const Quantity *column = &system->columns.items[j];
        Price price = column->price;
        if (price_is_zero(price) || column->bounds.min == column->bounds.max)
            continue;
        if (!whole[j] || price.peak >= 0 || !is_whole(price.anchor))
            return 0;
        divisor = common_divisor(common_divisor(divisor, price.below), price.above);
        divisor = common_divisor(divisor, price.square);
    }
    return divisor > 0 ? (double)divisor / 1000 : 0;
}
