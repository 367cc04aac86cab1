/* Merges twice: parts with one input and one cost into patches, and patches with one input into
 * regions. One tree finds the region, and each region has a tree of its own for the cost. */
#include "explicit/assembly.h"

#include "explicit/bisection.h"
#include "explicit/quadric.h"
#include "explicit/unions.h"

typedef struct {
    Polyhedron shape;
    int cost; /* in the law's table */
} Patch;

typedef VECTOR(Patch) Patches;

typedef struct {
    const Envelope *envelope;
    Givens givens;
    Watch *watch;
    Law *law;
    Synthesis *synthesis;
    Bisection costs;
    Polyhedra regions;
} Assembly;

static double unit_at(const Assembly *assembly, int place)
{
    return place < assembly->givens.count ? assembly->givens.items[place].unit : 1;
}

static int add_gain(Assembly *assembly, const double *results)
{
    Law *law = assembly->law;
    int width = law->parameters.count + 1;
    for (int i = 0; i < law->inputs.count; i++) {
        const double *form = results + (ptrdiff_t)i * width;
        const Signal *input = &law->inputs.items[i];
        double range = fmax(fabs(input->min), fabs(input->max));
        double least =
            1e-14 * fmax(largest_entry(form, width), isfinite(range) ? fmin(range, 1) : 0);
        for (int j = 0; j < width; j++) {
            double entry = fabs(form[j]) < least ? 0 : form[j] / unit_at(assembly, j);
            PUSH(assembly->envelope->space.arena, law->gains,
                 input->whole && fabs(entry - round(entry)) < 1e-7 ? round(entry) : entry);
        }
    }
    return law->gains.count / (law->inputs.count * width) - 1;
}

static int add_cost(Assembly *assembly, const double *factors)
{
    Law *law = assembly->law;
    int width = law->parameters.count + 1;
    const double *triangle = factors + width;
    for (int j = 0; j < width; j++) {
        double entry = factors[j] / unit_at(assembly, j);
        for (int i = 0; !law->quadratic && j == width - 1 && i < width; i++)
            entry += triangle[i * width + j] * triangle[i * width + j];
        PUSH(assembly->envelope->space.arena, law->costs, entry);
    }
    for (int i = 0; law->quadratic && i < width; i++)
        for (int j = i; j < width; j++)
            PUSH(assembly->envelope->space.arena, law->costs,
                 triangle[i * width + j] / unit_at(assembly, j));
    return law->costs.count / law_cost_width(law) - 1;
}

static void add_sample(Assembly *assembly, const Polyhedron *shape)
{
    Space space = assembly->envelope->space;
    double *point = NEW_ARRAY(space.arena, double, space.size);
    for (int j = 0; j < space.size; j++) {
        const Signal *signal = &assembly->law->parameters.items[j];
        double value = shape->centre[j] * signal->unit;
        point[j] = fmin(fmax(signal->whole ? round(value) : value, signal->min), signal->max);
    }
    PUSH(space.arena, assembly->synthesis->samples, ((Sample){point, shape->radius}));
}

/* A law that compares costs anyway loses nothing if a piece has more than it claims. */
static void add_parts(const Assembly *assembly, const Claim *claim, Polyhedra *parts)
{
    Space space = assembly->envelope->space;
    if (!assembly->law->overlaps || claim->parts.count == 1) {
        for (int i = 0; i < claim->parts.count; i++)
            PUSH(space.arena, *parts, claim->parts.items[i]);
        return;
    }
    Space scratch = space_scratch(space);
    Polyhedron hull = common_hull(scratch, claim->parts);
    hull = polyhedron_of(scratch, faces_join(scratch, claim->piece.region.faces, hull.faces),
                         hull.centre);
    polyhedron_trim(scratch, &hull);
    PUSH(space.arena, *parts, polyhedron_copy(space, &hull));
    arena_free(scratch.arena);
}

static Patches patches_of(Assembly *assembly, Ints claims)
{
    Space space = assembly->envelope->space;
    const Claim *all = assembly->envelope->claims.items;
    const double **costs = NEW_ARRAY(space.arena, const double *, claims.count);
    for (int i = 0; i < claims.count; i++)
        costs[i] = all[claims.items[i]].piece.factors;
    Groups groups =
        groups_of(space.arena, costs, claims.count, 1, (space.size + 2) * (space.size + 1));
    Patches patches = {NEW_ARRAY(space.arena, Patch, claims.count), 0, claims.count};
    for (int g = 0; g < groups.count; g++) {
        Polyhedra parts = {0};
        for (int i = 0; i < groups.items[g].count; i++)
            add_parts(assembly, &all[claims.items[groups.items[g].items[i]]], &parts);
        int cost = add_cost(assembly, costs[groups.items[g].items[0]]);
        Unions unions = unions_of(space, parts, assembly->watch);
        for (int i = 0; i < unions.count; i++) {
            PUSH(space.arena, patches, ((Patch){unions.items[i].shape, cost}));
            add_sample(assembly, &unions.items[i].shape);
        }
    }
    assembly->synthesis->pieces += patches.count;
    return patches;
}

static void add_region(Assembly *assembly, const Union *merged, Patches patches, int gain)
{
    Arena *arena = assembly->envelope->space.arena;
    Polyhedra shapes = {0};
    Ints labels = {0};
    for (int i = 0; i < merged->members.count; i++) {
        PUSH(arena, shapes, patches.items[merged->members.items[i]].shape);
        PUSH(arena, labels, patches.items[merged->members.items[i]].cost);
    }
    Region region = {gain,
                     .root = bisect(&assembly->costs, merged->shape.faces, shapes, labels.items)};
    for (int i = 0; i < merged->shape.faces.count; i++)
        put_face_form(arena, &region.faces, assembly->givens, merged->shape.faces.items[i]);
    PUSH(arena, assembly->law->regions, region);
    PUSH(arena, assembly->regions, merged->shape);
}

static void add_regions(Assembly *assembly, Ints claims)
{
    Space space = assembly->envelope->space;
    int gain = add_gain(assembly, assembly->envelope->claims.items[claims.items[0]].piece.results);
    Patches patches = patches_of(assembly, claims);
    Polyhedra shapes = {0};
    for (int i = 0; i < patches.count; i++)
        PUSH(space.arena, shapes, patches.items[i].shape);
    Unions unions = unions_of(space, shapes, assembly->watch);
    for (int i = 0; i < unions.count; i++)
        add_region(assembly, &unions.items[i], patches, gain);
}

static void add_search(Assembly *assembly)
{
    Space space = assembly->envelope->space;
    Law *law = assembly->law;
    Faces box = {0};
    for (int j = 0; j < space.size; j++) {
        const Signal *signal = &law->parameters.items[j];
        double spare = assembly->givens.items[j].whole ? 0.5 : 0;
        PUSH(space.arena, box, face_of_bound(space, j, -1, signal->min / signal->unit - spare));
        PUSH(space.arena, box, face_of_bound(space, j, 1, signal->max / signal->unit + spare));
    }
    int *labels = NEW_ARRAY(space.arena, int, assembly->regions.count);
    for (int i = 0; i < assembly->regions.count; i++)
        labels[i] = i;
    watch_stage(assembly->watch, "building the tree of %d regions", assembly->regions.count);
    Bisection bisection = {space, assembly->givens, assembly->watch, &law->by_input,
                           .planes = {.arena = space.arena}};
    law->root = bisect(&bisection, box, assembly->regions, labels);
}

void assemble_law(const Envelope *envelope, Givens givens, const Design *design, Law *law,
                  Synthesis *synthesis)
{
    Space space = envelope->space;
    Watch *watch = design->watch;
    Assembly assembly = {
        envelope,  givens,
        watch,     law,
        synthesis, .costs = {space, givens, watch, &law->by_cost, {.arena = space.arena}}};
    const double **results = NEW_ARRAY(space.arena, const double *, envelope->claims.count);
    for (int i = 0; i < envelope->claims.count; i++) {
        const Piece *piece = &envelope->claims.items[i].piece;
        results[i] = piece->results;
        law->quadratic = law->quadratic || quadratic_curvature(piece->cost, space.size) > 0;
    }
    law->overlaps = law->quadratic && envelope_overlaps(envelope, watch);
    law->tolerance = 5 * LEANING;
    Groups groups =
        groups_of(space.arena, results, envelope->claims.count, envelope->results, space.size + 1);
    for (int g = 0; g < groups.count && !watch_expired(watch); g++) {
        watch_stage(watch, "merging, input %d of %d", g + 1, groups.count);
        add_regions(&assembly, groups.items[g]);
        if (synthesis->pieces > design->most_pieces) {
            synthesis->halt = HALT_TOO_MANY;
            return;
        }
    }
    if (!watch_expired(watch))
        add_search(&assembly);
    synthesis->halt = watch_expired(watch) ? HALT_WATCH : HALT_NONE;
}
