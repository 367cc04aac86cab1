/* At each point the law must exist where a plan does, state the least cost, and give an input from
 * which that cost is reached. */
#include "explicit/audit.h"

#include <stdint.h>

/* A sample nearer than this to a face is on it, for a solver's tolerances. */
#define SHALLOW 1e-6

enum { RANDOM_POINTS = 100, MOST_RANDOM_POINTS = 500 };

typedef struct {
    const Law *law;
    Planner planner;
    double tolerance;
    double *inputs, *planned;
    Audit audit;
} Auditor;

static bool at_most(const Auditor *auditor, double a, double b)
{
    return a <= b || a - b <= auditor->tolerance * (1 + fabs(b));
}

static bool agree(const Auditor *auditor, double a, double b)
{
    return at_most(auditor, a, b) && at_most(auditor, b, a);
}

static bool same_inputs(const Auditor *auditor)
{
    for (int i = 0; i < auditor->law->inputs.count; i++)
        if (!(fabs(auditor->inputs[i] - auditor->planned[i]) <= 1e-9 * fabs(auditor->planned[i])))
            return false;
    return true;
}

static double plan(Auditor *auditor, const double *inputs, bool loosely)
{
    return auditor->planner.plan(
        auditor->planner.data, (Inquiry){auditor->audit.point, inputs, loosely}, auditor->planned);
}

/* The law may beat a plan, since it takes a threshold as written wherever no real input can steer
 * clear of the band, and gives a flat region some thickness. Its cost must then be reached loosely.
 * Next to a face the planner may answer for the other side, so there the law need only reach its
 * own cost. */
static bool holds_at(Auditor *auditor, Sample sample)
{
    Audit *audit = &auditor->audit;
    audit->point = sample.point;
    audit->points++;
    bool found = law_evaluate(auditor->law, sample.point, auditor->inputs, &audit->claimed);
    audit->claimed = found ? audit->claimed : INFINITY;
    audit->attained = audit->best = plan(auditor, NULL, false);
    if (!found)
        return audit->best == INFINITY;
    if (sample.depth > SHALLOW && !at_most(auditor, audit->claimed, audit->best))
        return false;
    if (agree(auditor, audit->claimed, audit->best) && same_inputs(auditor))
        return true;
    audit->attained = plan(auditor, auditor->inputs, false);
    return agree(auditor, audit->claimed, audit->attained) ||
           (!(audit->attained < audit->claimed) &&
            at_most(auditor, plan(auditor, auditor->inputs, true), audit->claimed)) ||
           (sample.depth <= SHALLOW && audit->attained < audit->claimed);
}

static double draw(uint64_t *dice)
{
    *dice = *dice * 6364136223846793005U + 1442695040888963407U;
    return (double)(*dice >> 11) * 0x1p-53;
}

/* A law may fill little of its box, so every other point lies beside a sample instead. */
static Sample random_sample(Arena *arena, const Law *law, const Synthesis *synthesis, int turn,
                            uint64_t *dice)
{
    int count = synthesis->samples.count;
    const double *near =
        turn % 2 && count > 0 ? synthesis->samples.items[(int)(draw(dice) * count)].point : NULL;
    double share = near ? 0.01 + 0.3 * draw(dice) : 1;
    double *point = NEW_ARRAY(arena, double, law->parameters.count);
    for (int j = 0; j < law->parameters.count; j++) {
        const Signal *signal = &law->parameters.items[j];
        double offset = draw(dice) * (signal->max - signal->min + signal->whole);
        point[j] = signal->min + (signal->whole ? floor(offset) : offset);
        if (near)
            point[j] = signal->whole ? near[j] : near[j] + share * (point[j] - near[j]);
        if (signal->half == HALF_CERTAINLY)
            point[j] = fmin(point[j], point[j - 1]);
    }
    return (Sample){point, 1};
}

Audit audit_law(Arena *arena, const Law *law, const Synthesis *synthesis, double gap,
                Planner planner, Watch *watch)
{
    Auditor auditor = {law, planner, 1e-5 + 10 * gap, NEW_ARRAY(arena, double, law->inputs.count),
                       .planned = NEW_ARRAY(arena, double, law->inputs.count)};
    int inside = synthesis->samples.count;
    int total = inside + (int)fmin(RANDOM_POINTS + law->regions.count / 5.0, MOST_RANDOM_POINTS);
    uint64_t dice = 1;
    for (int i = 0; i < total && auditor.audit.halt == HALT_NONE; i++) {
        Sample sample = i < inside ? synthesis->samples.items[i]
                                   : random_sample(arena, law, synthesis, i, &dice);
        if (!holds_at(&auditor, sample))
            auditor.audit.halt = HALT_NUMERICAL;
        watch_stage(watch, "checking the law, point %d of %d", i + 1, total);
        if (watch_expired(watch))
            auditor.audit.halt = HALT_WATCH;
    }
    return auditor.audit;
}
