/* Evaluates a law, by the same steps as the code that is generated for it, and counts them. */
#include "law/law.h"

#include <math.h>

/* What a point misses an exact face by. */
#define FAR 1e30

const char *signal_name(Arena *arena, const Signal *signal)
{
    static const char *const halves[] = {"", ".possibly", ".certainly"};
    const char *prefix = signal->role == ROLE_REFERENCE  ? "ref."
                         : signal->role == ROLE_PREVIOUS ? "u0."
                                                         : "";
    return arena_printf(arena, "%s%s%s", prefix, signal->variable, halves[signal->half]);
}

const char *signals_text(Arena *arena, Signals signals, const double *values, int digits)
{
    Buffer text = {.arena = arena};
    for (int j = 0; j < signals.count; j++)
        put_format(&text, "%s%s=%.*g", j ? "," : "", signal_name(arena, &signals.items[j]), digits,
                   values[j] + 0.0);
    return buffer_text(&text);
}

double signal_entry(const Signal *signal, double value)
{
    return signal->half == HALF_POSSIBLY    ? value >= TRUTH_UNKNOWN
           : signal->half == HALF_CERTAINLY ? value == 1
                                            : value;
}

static void copy_signals(Arena *arena, Signals *signals)
{
    COPY_VECTOR(arena, *signals);
    for (int i = 0; i < signals->count; i++)
        signals->items[i].variable = arena_printf(arena, "%s", signals->items[i].variable);
}

static void copy_lookup(Arena *arena, Lookup *lookup)
{
    COPY_VECTOR(arena, lookup->planes);
    COPY_VECTOR(arena, lookup->nodes);
    COPY_VECTOR(arena, lookup->lists);
}

const Law *law_copy(Arena *arena, const Law *law)
{
    Law *copy = COPY_ARRAY(arena, law, 1);
    copy->model = arena_printf(arena, "%s", law->model);
    copy_signals(arena, &copy->parameters);
    copy_signals(arena, &copy->inputs);
    copy_lookup(arena, &copy->by_input);
    copy_lookup(arena, &copy->by_cost);
    COPY_VECTOR(arena, copy->regions);
    for (int i = 0; i < copy->regions.count; i++)
        COPY_VECTOR(arena, copy->regions.items[i].faces);
    COPY_VECTOR(arena, copy->gains);
    COPY_VECTOR(arena, copy->costs);
    return copy;
}

int law_cost_width(const Law *law)
{
    int width = law->parameters.count + 1;
    return width + (law->quadratic ? width * (width + 1) / 2 : 0);
}

static double within(const Signal *signal, double value)
{
    return value < signal->min ? signal->min : value > signal->max ? signal->max : value;
}

/* Of the parameters from `first` on, each moved into its range. */
static double value_of(const Law *law, const double *form, const double *point, int first)
{
    double sum = form[law->parameters.count - first];
    for (int j = first; j < law->parameters.count; j++)
        sum += form[j - first] * within(&law->parameters.items[j], point[j]);
    return sum;
}

static double plane_at(const Law *law, const Lookup *lookup, int plane, const double *point)
{
    return value_of(law, lookup->planes.items + plane * (law->parameters.count + 1L), point, 0);
}

static double cost_at(const Law *law, int label, const double *point)
{
    int size = law->parameters.count;
    const double *row = law->costs.items + (long)label * law_cost_width(law);
    double sum = value_of(law, row, point, 0);
    row += size + 1;
    for (int i = 0; law->quadratic && i <= size; row += size + 1 - i++) {
        double term = value_of(law, row, point, i);
        sum += term * term;
    }
    return sum;
}

static double region_cost(const Law *law, int region, const double *point);

/* The candidate that the point misses by least, if that is at most `limit`; else -1. Where they
 * overlap, all that it misses by no more than the tolerance compete by their costs. */
static int look_up(const Law *law, const Lookup *lookup, int link, const double *point,
                   double limit)
{
    while (link % 2 == 0) {
        const int *node = lookup->nodes.items + link / 2 * 3L;
        link = node[plane_at(law, lookup, node[0], point) <= 0 ? 1 : 2];
    }
    const int *entry = lookup->lists.items + link / 2;
    int count = *entry++;
    int best = -1;
    double cheapest = INFINITY;
    for (int i = 0; i < count; i++, entry += 2 + entry[1]) {
        double miss = 0;
        for (int k = 0; k < entry[1] && miss <= limit; k++) {
            int face = entry[2 + k];
            double value = plane_at(law, lookup, face / FACE_CODES, point);
            if ((value > 0) != (face & FACE_OUTER))
                miss = fmax(miss, face & FACE_EXACT ? FAR : fabs(value));
        }
        if (miss > limit)
            continue;
        if (law->overlaps && count > 1 && miss <= law->tolerance) {
            double cost = (lookup == &law->by_input ? region_cost : cost_at)(law, *entry, point);
            best = cost < cheapest ? *entry : best;
            cheapest = fmin(cost, cheapest);
            limit = law->tolerance;
            continue;
        }
        best = *entry;
        limit = miss;
        if (miss == 0)
            break;
    }
    return best;
}

static double region_cost(const Law *law, int region, const double *point)
{
    int label = look_up(law, &law->by_cost, law->regions.items[region].root, point, INFINITY);
    return cost_at(law, label, point);
}

int law_region(const Law *law, const double *point)
{
    for (int j = 0; j < law->parameters.count; j++) {
        const Signal *signal = &law->parameters.items[j];
        if (!(fabs(point[j] - within(signal, point[j])) <= law->tolerance * signal->unit))
            return -1;
    }
    return law->regions.count > 0 ? look_up(law, &law->by_input, law->root, point, law->tolerance)
                                  : -1;
}

bool law_evaluate(const Law *law, const double *point, double *inputs, double *cost)
{
    int region = law_region(law, point);
    if (region < 0)
        return false;
    long width = law->parameters.count + 1;
    const double *gain =
        law->gains.items + law->regions.items[region].gain * width * law->inputs.count;
    for (int i = 0; i < law->inputs.count; i++)
        inputs[i] = within(&law->inputs.items[i], value_of(law, gain + i * width, point, 0));
    if (cost)
        *cost = region_cost(law, region, point);
    return true;
}

int index_bytes(Ints indices)
{
    int largest = 0;
    for (int i = 0; i < indices.count; i++)
        largest = indices.items[i] > largest ? indices.items[i] : largest;
    return largest < 1 << 8 ? 1 : largest < 1 << 16 ? 2 : 4;
}

Ints law_region_table(Arena *arena, const Law *law, bool roots)
{
    Ints table = {0};
    for (int i = 0; i < law->regions.count; i++)
        PUSH(arena, table, roots ? law->regions.items[i].root : law->regions.items[i].gain);
    return table;
}

static long larger(long a, long b)
{
    return a > b ? a : b;
}

/* `known` has the operations of each region's cost, for the trees of by_input. */
static long worst_operations(const Law *law, const Lookup *lookup, int link, const long *known,
                             bool with_cost)
{
    long form = 2L * law->parameters.count;
    if (link % 2 == 0) {
        const int *node = lookup->nodes.items + link / 2 * 3L;
        return form + 1 +
               larger(worst_operations(law, lookup, node[1], known, with_cost),
                      worst_operations(law, lookup, node[2], known, with_cost));
    }
    const int *entry = lookup->lists.items + link / 2;
    int count = *entry++;
    long search = 0;
    long dearest = 0;
    for (int i = 0; i < count; i++, entry += 2 + entry[1]) {
        long cost = known ? known[*entry] : 2L * law_cost_width(law);
        search += 3 + entry[1] * (form + 4) + (law->overlaps && count > 1 ? cost + 1 : 0);
        dearest = larger(dearest, cost);
    }
    return search + (with_cost ? dearest : 0);
}

static long lookup_bytes(const Lookup *lookup)
{
    return (long)lookup->nodes.count * index_bytes(lookup->nodes) +
           (long)lookup->lists.count * index_bytes(lookup->lists);
}

Footprint law_footprint(Arena *arena, const Law *law, bool with_cost)
{
    long size = law->parameters.count;
    long reals = law->by_input.planes.count + law->gains.count + 3 * size + 2L * law->inputs.count;
    long indices = lookup_bytes(&law->by_input) +
                   (long)law->regions.count * index_bytes(law_region_table(arena, law, false));
    if (with_cost || law->overlaps) {
        reals += law->by_cost.planes.count + law->costs.count;
        indices += lookup_bytes(&law->by_cost) +
                   (long)law->regions.count * index_bytes(law_region_table(arena, law, true));
    }
    long *known = NEW_ARRAY(arena, long, law->regions.count);
    for (int i = 0; i < law->regions.count; i++)
        known[i] = worst_operations(law, &law->by_cost, law->regions.items[i].root, NULL, true);
    long operations = 9 * size + law->inputs.count * (2 * size + 2) +
                      worst_operations(law, &law->by_input, law->root, known, with_cost);
    return (Footprint){indices + 8 * reals, indices + 4 * reals, operations};
}
