/* A polyhedron keeps a point deep inside, from which each program on it starts. Its box and its
 * corners settle most questions without one. */
#include "explicit/polyhedron.h"

#include <string.h>

Space space_new(Arena *arena, int size)
{
    return (Space){arena, size, tableau_new(arena, size), NEW_ARRAY(arena, double, size)};
}

Space space_scratch(Space space)
{
    space.arena = arena_child(space.arena);
    return space;
}

static size_t face_bytes(Space space)
{
    return sizeof(Face) + (size_t)space.size * sizeof(double);
}

Face *face_of_form(Space space, const double *form, Lean lean)
{
    double largest = largest_entry(form, space.size);
    if (largest == 0)
        return NULL;
    Face *face = arena_alloc(space.arena, 1, face_bytes(space));
    for (int i = 0; i < space.size; i++)
        face->normal[i] = form[i] / largest;
    double length = sqrt(dot(face->normal, face->normal, space.size));
    for (int i = 0; i < space.size; i++)
        face->normal[i] /= length;
    face->bound = -form[space.size] / largest / length;
    face->lean = lean;
    return face;
}

Face *face_of_bound(Space space, int coordinate, int sign, double value)
{
    Face *face = arena_alloc(space.arena, 1, face_bytes(space));
    face->normal[coordinate] = sign;
    face->bound = sign * value;
    return face;
}

Face *face_copy(Space space, const Face *face)
{
    return arena_copy(space.arena, face, 1, face_bytes(space));
}

Face *face_opposite(Space space, const Face *face)
{
    Face *opposite = face_copy(space, face);
    for (int i = 0; i < space.size; i++)
        opposite->normal[i] = -face->normal[i];
    opposite->bound = -face->bound;
    opposite->band = 0;
    opposite->lean = (Lean)-face->lean;
    return opposite;
}

const Face *face_kept_clear(Space space, const Face *face)
{
    if (face->lean != LEAN_OPEN || face->band >= SLAB)
        return face;
    Face *inner = face_copy(space, face);
    inner->bound -= SLAB - face->band;
    return inner;
}

bool faces_coincide(Space space, const Face *a, int sign, const Face *b)
{
    bool same = fabs(a->bound - sign * b->bound) <= SLIVER;
    for (int i = 0; same && i < space.size; i++)
        same = fabs(a->normal[i] - sign * b->normal[i]) <= SLIVER;
    return same;
}

Faces faces_join(Space space, Faces a, Faces b)
{
    int count = a.count + b.count;
    Faces both = {NEW_ARRAY(space.arena, const Face *, count), count, count};
    for (int i = 0; i < count; i++)
        both.items[i] = i < a.count ? a.items[i] : b.items[i - a.count];
    return both;
}

double faces_excess(Space space, Faces faces, const double *point, double enough)
{
    double most = -INFINITY;
    for (int i = 0; i < faces.count && most <= enough; i++) {
        double excess = face_excess(faces.items[i], point, space.size);
        most = excess > most ? excess : most;
    }
    return most;
}

Polyhedron polyhedron_of(Space space, Faces faces, const double *near)
{
    double *centre = near ? COPY_ARRAY(space.arena, near, space.size)
                          : NEW_ARRAY(space.arena, double, space.size);
    return (Polyhedron){faces, centre, .radius = tableau_deepest(space.tableau, faces, 0, centre)};
}

Polyhedron polyhedron_cut(Space space, const Polyhedron *polyhedron, const Face *face)
{
    Faces faces = faces_join(space, polyhedron->faces, (Faces){&face, 1, 1});
    if (-face_excess(face, polyhedron->centre, space.size) >= polyhedron->radius)
        return (Polyhedron){faces, polyhedron->centre, .radius = polyhedron->radius};
    return polyhedron_of(space, faces, polyhedron->centre);
}

Polyhedron polyhedron_copy(Space space, const Polyhedron *polyhedron)
{
    Polyhedron copy = *polyhedron;
    copy.faces = faces_join(space, copy.faces, (Faces){0});
    for (int i = 0; i < copy.faces.count; i++)
        copy.faces.items[i] = face_copy(space, copy.faces.items[i]);
    copy.centre = COPY_ARRAY(space.arena, copy.centre, space.size);
    if (copy.box) {
        copy.box = COPY_ARRAY(space.arena, copy.box, space.size);
        copy.corners = COPY_ARRAY(space.arena, copy.corners, 2 * space.size * space.size);
    }
    return copy;
}

/* Whether one of the faces leaves nothing of a box, which may be NULL. */
static bool excludes_box(Space space, Faces faces, const Interval *box)
{
    for (int i = 0; box && i < faces.count; i++) {
        const Face *face = faces.items[i];
        double least = 0;
        for (int j = 0; j < space.size; j++)
            if (face->normal[j] != 0)
                least += face->normal[j] * (face->normal[j] > 0 ? box[j].min : box[j].max);
        if (least > face->bound - SLIVER)
            return true;
    }
    return false;
}

bool polyhedra_overlap(Space space, const Polyhedron *a, const Polyhedron *b, Polyhedron *common)
{
    if ((a->box && b->box && boxes_apart(a->box, b->box, space.size, -SLIVER)) ||
        excludes_box(space, a->faces, b->box) || excludes_box(space, b->faces, a->box))
        return false;
    *common = polyhedron_of(space, faces_join(space, a->faces, b->faces), a->centre);
    return has_interior(common);
}

static double farthest(Space space, Faces faces, const double *from, const double *direction,
                       double enough)
{
    for (int i = 0; i < space.size; i++)
        space.point[i] = from[i];
    return tableau_farthest(space.tableau, faces, direction, enough, space.point);
}

double polyhedron_reach(Space space, const Polyhedron *polyhedron, const double *direction)
{
    double scale = largest_entry(direction, space.size);
    if (scale == 0)
        return 0;
    double *unit = COPY_ARRAY(space.arena, direction, space.size);
    for (int i = 0; i < space.size; i++)
        unit[i] /= scale;
    return scale * farthest(space, polyhedron->faces, polyhedron->centre, unit, INFINITY);
}

bool polyhedron_obeys(Space space, const Polyhedron *polyhedron, const Face *face, double margin)
{
    int size = space.size;
    double limit = face->bound + margin;
    if (dot(face->normal, polyhedron->centre, size) + polyhedron->radius > limit + NOISE)
        return false;
    if (polyhedron->box && box_reach(polyhedron->box, face->normal, size) <= limit)
        return true;
    for (int i = 0; polyhedron->box && i < 2 * size; i++)
        if (dot(face->normal, polyhedron->corners + (ptrdiff_t)i * size, size) > limit)
            return false;
    return farthest(space, polyhedron->faces, polyhedron->centre, face->normal, limit) <= limit;
}

static void find_box(Space space, Polyhedron *polyhedron)
{
    int size = space.size;
    Interval *box = NEW_ARRAY(space.arena, Interval, size);
    double *corners = NEW_ARRAY(space.arena, double, 2 * size * size);
    double *direction = NEW_ARRAY(space.arena, double, size);
    for (int i = 0; i < 2 * size; i++) {
        direction[i / 2] = i % 2 ? 1 : -1;
        double reach = farthest(space, polyhedron->faces, polyhedron->centre, direction, INFINITY);
        *(i % 2 ? &box[i / 2].max : &box[i / 2].min) = direction[i / 2] * reach;
        direction[i / 2] = 0;
        memcpy(corners + (ptrdiff_t)i * size, space.point, (size_t)size * sizeof *corners);
    }
    polyhedron->box = box;
    polyhedron->corners = corners;
}

/* A face that does not touch the box does not touch the polyhedron. */
void polyhedron_trim(Space space, Polyhedron *polyhedron)
{
    if (polyhedron->box)
        return;
    find_box(space, polyhedron);
    Faces all = polyhedron->faces;
    Faces kept = {NEW_ARRAY(space.arena, const Face *, all.count), 0, all.count};
    for (int i = 0; i < all.count; i++)
        if (box_reach(polyhedron->box, all.items[i]->normal, space.size) >
            all.items[i]->bound - SLIVER * (1 + fabs(all.items[i]->bound)))
            kept.items[kept.count++] = all.items[i];
    for (int i = kept.count - 1; i >= 0; i--) {
        const Face *face = kept.items[i];
        kept.items[i] = kept.items[--kept.count];
        double limit = face->bound + NOISE + 1e-14 * fabs(face->bound);
        if (farthest(space, kept, polyhedron->centre, face->normal, limit) > limit) {
            kept.items[kept.count++] = kept.items[i];
            kept.items[i] = face;
        }
    }
    polyhedron->faces = kept;
}

/* Part i is outside face i, and inside those before it that cut anything off. */
void polyhedron_subtract(Space space, const Polyhedron *whole, Faces faces, Polyhedra *rest)
{
    Faces inside = whole->faces;
    for (int i = 0; i < faces.count; i++) {
        const Face *face = faces.items[i];
        if (whole->box && box_reach(whole->box, face->normal, space.size) <= face->bound + SLIVER)
            continue;
        const Face *opposite = face_opposite(space, face);
        Polyhedron part = polyhedron_of(space, faces_join(space, inside, (Faces){&opposite, 1, 1}),
                                        whole->centre);
        if (!has_interior(&part))
            continue;
        PUSH(space.arena, *rest, part);
        inside = faces_join(space, inside, (Faces){&face, 1, 1});
    }
}

bool polyhedra_subtract(Space space, Polyhedra *parts, const Polyhedron *removed)
{
    bool any = false;
    for (int i = parts->count - 1; i >= 0; i--) {
        Polyhedron part = parts->items[i];
        Polyhedron common;
        if (!polyhedra_overlap(space, &part, removed, &common))
            continue;
        any = true;
        parts->items[i] = parts->items[--parts->count];
        int first = parts->count;
        polyhedron_subtract(space, &part, removed->faces, parts);
        for (int k = first; k < parts->count; k++)
            polyhedron_trim(space, &parts->items[k]);
    }
    return any;
}
