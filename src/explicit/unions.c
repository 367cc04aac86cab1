/* The union of two polyhedra is convex when it is all of their hull, which is bounded by those
 * faces of each that the other obeys. A point of the hull outside both misses one of the remaining
 * faces of each, so each pair of those is a linear program. */
#include "explicit/unions.h"

#include <stdlib.h>

enum { MOST_GAPS = 200 }; /* while testing whether many parts fill their hull */

static double widest_band(const Polyhedron *polyhedron)
{
    double band = 0;
    for (int i = 0; i < polyhedron->faces.count; i++)
        band = fmax(band, polyhedron->faces.items[i]->band);
    return band;
}

/* A quick proof that the union is not convex. */
static bool has_gap_between_corners(Space space, const Polyhedron *a, const Polyhedron *b,
                                    double margin)
{
    int size = space.size;
    for (int i = 0; i < 2 * size; i++) {
        for (int k = 0; k < 2 * size; k += 1 + size / 4) {
            for (int j = 0; j < size; j++)
                space.point[j] = (a->corners[i * size + j] + b->corners[k * size + j]) / 2;
            double slack = margin + 1e-13 * largest_entry(space.point, size);
            if (faces_excess(space, a->faces, space.point, slack) > slack &&
                faces_excess(space, b->faces, space.point, slack) > slack)
                return true;
        }
    }
    return false;
}

/* Of two faces on one plane, the hull takes the one that leans. False if they lean apart. */
static bool add_to_hull(Space space, Faces *hull, const Face *face)
{
    for (int i = 0; i < hull->count; i++) {
        const Face *known = hull->items[i];
        if (!faces_coincide(space, known, 1, face))
            continue;
        if (abs(face->lean) > abs(known->lean))
            hull->items[i] = face;
        return face->lean * known->lean >= 0;
    }
    PUSH(space.arena, *hull, face);
    return true;
}

static bool sort_faces(Space space, const Polyhedron *own, const Polyhedron *other, Faces *hull,
                       Faces *inner)
{
    for (int i = 0; i < own->faces.count; i++) {
        const Face *face = own->faces.items[i];
        if (!polyhedron_obeys(space, other, face, SLIVER))
            PUSH(space.arena, *inner, face);
        else if (!add_to_hull(space, hull, face))
            return false;
    }
    return true;
}

/* Whether they are the two sides of one threshold. */
static bool only_band_between(Space space, const Face *a, const Face *b)
{
    if ((a->lean == LEAN_OPEN) == (b->lean == LEAN_OPEN))
        return false;
    Face *widened = face_copy(space, a);
    widened->bound += a->band + b->band;
    return faces_coincide(space, widened, -1, b);
}

static bool fills_hull(Space space, const Polyhedron *a, const Polyhedron *b, Faces *hull)
{
    Faces inner[2] = {{0}};
    if (!sort_faces(space, a, b, hull, &inner[0]) || !sort_faces(space, b, a, hull, &inner[1]))
        return false;
    for (int i = 0; i < inner[0].count; i++) {
        for (int k = 0; k < inner[1].count; k++) {
            if (only_band_between(space, inner[0].items[i], inner[1].items[k]))
                continue;
            const Face *outside[] = {face_opposite(space, inner[0].items[i]),
                                     face_opposite(space, inner[1].items[k])};
            Faces faces = faces_join(space, *hull, (Faces){outside, 2, 2});
            double *point = COPY_ARRAY(space.arena, a->centre, space.size);
            if (tableau_deepest(space.tableau, faces, hull->count, point) > SLIVER)
                return false;
        }
    }
    return true;
}

static void absorb(Space space, Union *into, const Union *other)
{
    for (int i = 0; i < other->members.count; i++)
        PUSH(space.arena, into->members, other->members.items[i]);
}

static bool join_pair(Space space, Union *into, const Union *other)
{
    const Polyhedron *a = &into->shape;
    const Polyhedron *b = &other->shape;
    double margin = SLAB + widest_band(a) + widest_band(b);
    if (boxes_apart(a->box, b->box, space.size, margin) ||
        has_gap_between_corners(space, a, b, margin))
        return false;
    Space scratch = space_scratch(space);
    Faces hull = {0};
    bool convex = fills_hull(scratch, a, b, &hull);
    if (convex) {
        Polyhedron joined = polyhedron_of(scratch, hull, a->centre);
        polyhedron_trim(scratch, &joined);
        into->shape = polyhedron_copy(space, &joined);
        absorb(space, into, other);
    }
    arena_free(scratch.arena);
    return convex;
}

/* False if faces on one plane lean apart. */
static bool find_hull(Space space, Polyhedra parts, Polyhedron *hull)
{
    Faces faces = {0};
    bool agreed = true;
    for (int i = 0; i < parts.count; i++) {
        for (int k = 0; k < parts.items[i].faces.count; k++) {
            const Face *face = parts.items[i].faces.items[k];
            bool obeyed = true;
            for (int j = 0; obeyed && j < parts.count; j++)
                obeyed = face_excess(face, parts.items[j].centre, space.size) <= SLIVER;
            for (int j = 0; obeyed && j < parts.count; j++)
                obeyed = j == i || polyhedron_obeys(space, &parts.items[j], face, SLIVER);
            agreed = (!obeyed || add_to_hull(space, &faces, face)) && agreed;
        }
    }
    *hull = polyhedron_of(space, faces, parts.items[0].centre);
    polyhedron_trim(space, hull);
    return agreed;
}

Polyhedron common_hull(Space space, Polyhedra parts)
{
    Polyhedron hull;
    find_hull(space, parts, &hull);
    return hull;
}

static bool covers_corners(Space space, Polyhedra parts, const Polyhedron *hull)
{
    bool covered = true;
    for (int i = 0; covered && i < 2 * space.size; i++) {
        const double *corner = hull->corners + (ptrdiff_t)i * space.size;
        covered = false;
        for (int k = 0; !covered && k < parts.count; k++)
            covered = faces_excess(space, parts.items[k].faces, corner, SLAB) <= SLAB;
    }
    return covered;
}

/* Parts may fill their hull although no two of them do, like the blades of a fan. Only interiors
 * are compared here, so flat parts and bands are left to the pairs. */
static void join_all(Space space, Unions *unions)
{
    Space scratch = space_scratch(space);
    Polyhedra parts = {0};
    bool solid = true;
    for (int i = 0; i < unions->count; i++) {
        PUSH(scratch.arena, parts, unions->items[i].shape);
        solid = solid && has_interior(&parts.items[i]) && widest_band(&parts.items[i]) == 0;
    }
    Polyhedron hull;
    if (solid && find_hull(scratch, parts, &hull) && covers_corners(scratch, parts, &hull)) {
        Polyhedra gaps = {0};
        PUSH(scratch.arena, gaps, hull);
        for (int i = 0; i < parts.count && gaps.count <= MOST_GAPS; i++)
            polyhedra_subtract(scratch, &gaps, &parts.items[i]);
        if (gaps.count == 0) {
            unions->items[0].shape = polyhedron_copy(space, &hull);
            while (unions->count > 1)
                absorb(space, &unions->items[0], &unions->items[--unions->count]);
        }
    }
    arena_free(scratch.arena);
}

/* No two of the unions so far can be joined, so only a new one needs to be tried against them. */
Unions unions_of(Space space, Polyhedra parts, Watch *watch)
{
    Unions unions = {0};
    for (int i = 0; i < parts.count; i++) {
        Union added = {.shape = parts.items[i]};
        PUSH(space.arena, added.members, i);
        for (int k = watch_expired(watch) ? -1 : unions.count - 1; k >= 0; k--) {
            if (!join_pair(space, &unions.items[k], &added))
                continue;
            added = unions.items[k];
            unions.items[k] = unions.items[--unions.count];
            k = unions.count;
        }
        PUSH(space.arena, unions, added);
    }
    if (unions.count > 2 && !watch_expired(watch))
        join_all(space, &unions);
    return unions;
}

typedef struct {
    double digest; /* equal keys have near digests */
    double size;
    int index;
} Digest;

static int by_digest(const void *a, const void *b)
{
    const Digest *x = a, *y = b;
    return x->digest != y->digest ? (x->digest > y->digest ? 1 : -1) : x->index - y->index;
}

static bool keys_agree(const double *a, const double *b, int length)
{
    for (int i = 0; i < length; i++)
        if (fabs(a[i] - b[i]) > NOISE * (0.1 + fabs(a[i])))
            return false;
    return true;
}

static const double *const *in_like_units(Arena *arena, const double *const *keys, int count,
                                          int rows, int width)
{
    double *sizes = NEW_ARRAY(arena, double, rows);
    for (int i = 0; i < count; i++)
        for (int j = 0; j < rows * width; j++)
            sizes[j / width] = fmax(sizes[j / width], fabs(keys[i][j]));
    const double **scaled = NEW_ARRAY(arena, const double *, count);
    for (int i = 0; i < count; i++) {
        double *key = NEW_ARRAY(arena, double, (long)rows *width);
        for (int j = 0; j < rows * width; j++)
            key[j] = keys[i][j] == 0 ? 0 : keys[i][j] / fmin(sizes[j / width], 1);
        scaled[i] = key;
    }
    return scaled;
}

Groups groups_of(Arena *arena, const double *const *keys, int count, int rows, int width)
{
    int length = rows * width;
    keys = in_like_units(arena, keys, count, rows, width);
    Digest *order = NEW_ARRAY(arena, Digest, count);
    for (int i = 0; i < count; i++) {
        order[i].index = i;
        for (int j = 0; j < length; j++) {
            order[i].digest += keys[i][j] / (j + M_SQRT2);
            order[i].size += 0.1 + fabs(keys[i][j]);
        }
    }
    qsort(order, (size_t)count, sizeof *order, by_digest);
    int *leaders = NEW_ARRAY(arena, int, count);
    for (int i = 0; i < count; i++) {
        int own = order[i].index;
        leaders[own] = own;
        for (int k = i - 1; k >= 0 && leaders[own] == own &&
                            order[i].digest - order[k].digest <= NOISE * order[i].size;
             k--)
            if (keys_agree(keys[own], keys[leaders[order[k].index]], length))
                leaders[own] = leaders[order[k].index];
    }
    Groups groups = {0};
    int *numbers = NEW_ARRAY(arena, int, count); /* by leader, from 1 */
    for (int i = 0; i < count; i++) {
        if (numbers[leaders[i]] == 0) {
            PUSH(arena, groups, (Ints){0});
            numbers[leaders[i]] = groups.count;
        }
        PUSH(arena, groups.items[numbers[leaders[i]] - 1], i);
    }
    return groups;
}
