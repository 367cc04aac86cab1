/* An interval says how large a quantity can be, and not how large it is. Along a horizon intervals
 * grow exponentially even where the plant is stable, and a bound of 1e9 stands for none. Units
 * taken from such widths would leave the real values below the tolerances. So a size comes from the
 * first steps, and stays near the numbers that the problem itself compares the quantity with. */
#include "search/scales.h"

#include "simplex/lines.h"

enum { EARLY_STEPS = 4 };
#define MOST_GROWTH 64
#define MOST_ABOVE_DATA 1e3
#define SCALED_WIDTH 16
#define LARGEST_COST 1e4

double *usual_sizes(Arena *arena, const Domain *domain)
{
    const System *system = domain->system;
    double *sizes = NEW_ARRAY(arena, double, system->columns.count);
    Arena *scratch = arena_child(arena);
    double *early = NEW_ARRAY(scratch, double, system->columns.count);
    int *seen = NEW_ARRAY(scratch, int, system->columns.count);
    for (int j = 0; j < system->columns.count; j++) {
        const Quantity *column = &system->columns.items[j];
        Interval box = domain->box[j];
        /* The last step of a horizon has columns that nothing uses. */
        if (domain->first_use[j] == domain->first_use[j + 1])
            continue;
        double size = column->binary ? 1 : larger(fabs(box.min), fabs(box.max));
        sizes[column->series] = larger(sizes[column->series], size);
        if (seen[column->series] < EARLY_STEPS) {
            early[column->series] = larger(early[column->series], size);
            seen[column->series] += !interval_is_point(box);
        }
    }
    for (int j = 0; j < system->columns.count; j++)
        sizes[j] = smaller(sizes[j], MOST_GROWTH * early[j]);
    arena_free(scratch);
    return sizes;
}

/* By series: the largest of its given values, references and thresholds. */
static double *find_data(Arena *arena, const System *system)
{
    double *data = NEW_ARRAY(arena, double, system->columns.count);
    for (int j = 0; j < system->columns.count; j++) {
        const Quantity *column = &system->columns.items[j];
        double given = column->bounds.min == column->bounds.max ? fabs(column->bounds.min) : 0;
        data[column->series] =
            larger(data[column->series], larger(given, fabs(column->price.anchor)));
    }
    for (int i = 0; i < system->links.count; i++) {
        const Link *link = &system->links.items[i];
        if (link->kind != LINK_THRESHOLD)
            continue;
        LpTerm term = link->sides[0].terms[0];
        double edge = link->strict ? link->sides[0].min : link->sides[1].max;
        double *own = &data[system->columns.items[term.column].series];
        *own = larger(*own, fabs(edge / term.value));
    }
    return data;
}

const double *scales_find(Arena *arena, const Domain *domain)
{
    const System *system = domain->system;
    double *scales = NEW_ARRAY(arena, double, system->columns.count);
    Arena *scratch = arena_child(arena);
    const double *sizes = usual_sizes(scratch, domain);
    const double *data = find_data(scratch, system);
    /* Where the data show that sizes are overstated, those without data are too. */
    double overstated = 1;
    for (int j = 0; j < system->columns.count; j++)
        if (data[j] > 0 && isfinite(sizes[j]))
            overstated = larger(overstated, sizes[j] / MOST_ABOVE_DATA / larger(data[j], 1));
    for (int j = 0; j < system->columns.count; j++) {
        int series = system->columns.items[j].series;
        double size = isinf(sizes[series]) ? data[series]
                      : data[series] > 0
                          ? smaller(sizes[series], MOST_ABOVE_DATA * larger(data[series], 1))
                          : sizes[series] / overstated;
        scales[j] = larger(size, 1);
    }
    arena_free(scratch);
    return scales;
}

static double power_below(double number)
{
    return number > 0 ? ldexp(1, ilogb(number)) : 1;
}

static Affine in_units(Arena *arena, Affine sum, const double *units, double divisor)
{
    LpTerm *terms = NEW_ARRAY(arena, LpTerm, sum.count);
    for (int k = 0; k < sum.count; k++)
        terms[k] = (LpTerm){sum.terms[k].column,
                            sum.terms[k].value * units[sum.terms[k].column] / divisor};
    return (Affine){terms, sum.count, sum.constant / divisor};
}

static void scale_row(const Formulation *formulation, LpRow *row)
{
    double reals = 0;
    double binaries = 0;
    for (int k = 0; k < row->count; k++) {
        LpTerm *term = &row->terms[k];
        term->value *= formulation->units[term->column];
        double *largest = formulation->lp.columns.items[term->column].integer ? &binaries : &reals;
        *largest = larger(*largest, fabs(term->value));
    }
    double factor = 1 / power_below(reals > 0 ? larger(reals, binaries / SCALED_WIDTH) : binaries);
    for (int k = 0; k < row->count; k++)
        row->terms[k].value *= factor;
    row->min *= factor;
    row->max *= factor;
}

/* Returns the largest cost of a unit. */
static double choose_units(Formulation *formulation, const double *scales, bool *any)
{
    const Lp *lp = &formulation->lp;
    double largest = 0;
    for (int j = 0; j < lp->columns.count; j++) {
        const LpColumn *column = &lp->columns.items[j];
        int origin = formulation->origins.items[j].column;
        double width =
            scales && origin >= 0 ? smaller(column->max - column->min, scales[origin]) : 1;
        formulation->units[j] = power_below(larger(width / SCALED_WIDTH, 1));
        *any = *any || formulation->units[j] != 1;
        largest = larger(largest, fabs(column->cost) * formulation->units[j]);
    }
    for (int i = 0; i < formulation->squares.count; i++) {
        Square *square = &formulation->squares.items[i];
        for (int k = 0; k < square->distance.count; k++)
            square->unit =
                larger(square->unit, formulation->units[square->distance.terms[k].column]);
        largest = larger(largest, square->weight * square->unit * square->unit);
    }
    return largest;
}

void formulation_scale(Formulation *formulation, int image_count, const double *scales)
{
    Lp *lp = &formulation->lp;
    double *units = formulation->units = NEW_ARRAY(lp->arena, double, lp->columns.count);
    bool any = false;
    double largest = choose_units(formulation, scales, &any);
    double cost_unit = formulation->cost_unit = power_below(larger(largest / LARGEST_COST, 1));
    for (int i = 0; i < formulation->squares.count; i++) {
        Square *square = &formulation->squares.items[i];
        units[square->column] = cost_unit;
        square->weight *= square->unit * square->unit / cost_unit;
        square->distance = in_units(lp->arena, square->distance, units, square->unit);
    }
    for (int j = 0; j < lp->columns.count; j++) {
        LpColumn *column = &lp->columns.items[j];
        column->min /= units[j];
        column->max /= units[j];
        column->cost *= units[j] / cost_unit;
    }
    for (int i = 0; i < lp->rows.count; i++)
        scale_row(formulation, &lp->rows.items[i]);
    for (int j = 0; any && j < image_count; j++)
        formulation->images[j] = in_units(lp->arena, formulation->images[j], units, 1);
}
