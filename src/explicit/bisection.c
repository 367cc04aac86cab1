/* Each node halves the shapes by a plane, and a shape that the plane crosses goes to both sides.
 * The plane is the best of a sample, as judged on the shapes' corners. Overlapping shapes cannot
 * all be parted, and in many dimensions the copies multiply, so a tree has a budget of copies; a
 * leaf may then list several shapes, each with the faces that the way there has not settled. */
#include "explicit/bisection.h"

enum { COPIES = 8, MOST_DEPTH = 64, PLANES_TRIED = 40, SHAPES_ASKED = 64 };

typedef struct {
    int label;
    Polyhedron shape; /* inside the node */
} Occupant;

typedef VECTOR(Occupant) Occupants;

void put_face_form(Arena *arena, Doubles *forms, Givens givens, const Face *face)
{
    double largest = largest_entry(face->normal, givens.count);
    for (int j = 0; j < givens.count; j++)
        PUSH(arena, *forms,
             fabs(face->normal[j]) < 1e-14 ? 0 : face->normal[j] / largest / givens.items[j].unit);
    PUSH(arena, *forms, -face->bound / largest);
}

/* A face and its opposite share a plane, whose inner side is the one that has the points on it. */
static int code_of(Bisection *bisection, Space scratch, const Face *face)
{
    int size = scratch.size;
    int first = 0;
    while (first + 1 < size && fabs(face->normal[first]) < 1e-6)
        first++;
    bool outer = face->lean != LEAN_NONE ? face->lean < 0 : face->normal[first] < 0;
    bool exact = face->lean == LEAN_OPEN || face->lean == LEAN_CLOSED;
    face = outer ? face_opposite(scratch, face) : face;

    double *key = NEW_ARRAY(scratch.arena, double, size + 1);
    for (int j = 0; j <= size; j++)
        key[j] = round((j < size ? face->normal[j] : face->bound) * 0x1p40) + 0.0;
    size_t length = (size_t)(size + 1) * sizeof *key;
    int plane = table_find(&bisection->planes, key, length);
    if (plane < 0) {
        Arena *arena = bisection->space.arena;
        plane = bisection->lookup->planes.count / (size + 1);
        table_put(&bisection->planes, COPY_ARRAY(arena, key, size + 1), length, plane);
        put_face_form(arena, &bisection->lookup->planes, bisection->givens, face);
    }
    return FACE_CODES * plane + (outer ? FACE_OUTER : 0) + (exact ? FACE_EXACT : 0);
}

static bool is_among(Faces faces, const Face *face)
{
    for (int i = 0; i < faces.count; i++)
        if (faces.items[i] == face)
            return true;
    return false;
}

static int add_leaf(Bisection *bisection, Space scratch, Faces path, Occupants occupants)
{
    Arena *arena = bisection->space.arena;
    Ints *lists = &bisection->lookup->lists;
    int start = lists->count;
    PUSH(arena, *lists, occupants.count);
    for (int i = 0; i < occupants.count; i++) {
        Faces faces = occupants.items[i].shape.faces;
        PUSH(arena, *lists, occupants.items[i].label);
        int tally = lists->count;
        PUSH(arena, *lists, 0);
        for (int k = 0; k < faces.count; k++)
            if (!is_among(path, faces.items[k]))
                PUSH(arena, *lists, code_of(bisection, scratch, faces.items[k]));
        lists->items[tally] = lists->count - tally - 1;
    }
    return 2 * start + 1;
}

/* Less is better, and INFINITY stands for a plane that parts nothing. */
static double score_of(Space space, const Face *plane, Occupants occupants)
{
    double counts[2] = {0, 0};
    int stride = 1 + occupants.count / SHAPES_ASKED;
    int asked = 0;
    for (int i = 0; i < occupants.count; i += stride, asked++) {
        const Polyhedron *shape = &occupants.items[i].shape;
        double middle = face_excess(plane, shape->centre, space.size);
        Interval span = {middle - shape->radius, middle + shape->radius};
        for (long k = 0; k < 2L * space.size; k++) {
            double excess = face_excess(plane, shape->corners + k * space.size, space.size);
            span = interval_join(span, (Interval){excess, excess});
        }
        counts[0] += span.min < -LEANING / 2;
        counts[1] += span.max > LEANING / 2;
    }
    return counts[0] == asked || counts[1] == asked ? INFINITY
                                                    : counts[0] * counts[0] + counts[1] * counts[1];
}

/* Faces from all over the list and, among many shapes, planes across each axis. */
static Faces candidates_of(Space space, Faces path, Occupants occupants)
{
    Faces own = {0};
    for (int i = 0; i < occupants.count; i += 1 + occupants.count / PLANES_TRIED) {
        Faces faces = occupants.items[i].shape.faces;
        for (int k = 0; k < faces.count; k++)
            if (!is_among(path, faces.items[k]))
                PUSH(space.arena, own, faces.items[k]);
    }
    Faces candidates = {0};
    for (int i = 0; i < own.count; i += 1 + own.count / PLANES_TRIED)
        PUSH(space.arena, candidates, own.items[i]);
    for (int j = 0; occupants.count > 8 && j < space.size; j++) {
        double sum = 0;
        for (int i = 0; i < occupants.count; i++)
            sum += occupants.items[i].shape.centre[j];
        PUSH(space.arena, candidates, face_of_bound(space, j, 1, sum / occupants.count));
    }
    return candidates;
}

static const Face *choose_plane(Space space, Faces path, Occupants occupants)
{
    Faces candidates = candidates_of(space, path, occupants);
    const Face *best = NULL;
    double least = INFINITY;
    for (int i = 0; i < candidates.count; i++) {
        double score = score_of(space, candidates.items[i], occupants);
        if (score < least) {
            least = score;
            best = candidates.items[i];
        }
    }
    return best;
}

/* A face of the shape that lies on the node's plane gives way to it. */
static Occupant inside_plane(Space space, Occupant occupant, const Face *plane, bool crossed)
{
    Faces faces = occupant.shape.faces;
    if (crossed) {
        faces = faces_join(space, (Faces){&plane, 1, 1}, faces);
        occupant.shape = polyhedron_of(space, faces, occupant.shape.centre);
        polyhedron_trim(space, &occupant.shape);
        return occupant;
    }
    for (int i = 0; i < faces.count; i++) {
        if (faces_coincide(space, faces.items[i], 1, plane)) {
            occupant.shape.faces = faces_join(space, faces, (Faces){0});
            occupant.shape.faces.items[i] = plane;
        }
    }
    return occupant;
}

static void share_out(Space space, Occupants occupants, const Face *const planes[2],
                      Occupants sides[2])
{
    for (int i = 0; i < occupants.count; i++) {
        const Polyhedron *shape = &occupants.items[i].shape;
        bool on[2] = {!polyhedron_obeys(space, shape, planes[1], LEANING / 2),
                      !polyhedron_obeys(space, shape, planes[0], LEANING / 2)};
        on[0] = on[0] || !on[1];
        for (int side = 0; side < 2; side++)
            if (on[side])
                PUSH(space.arena, sides[side],
                     inside_plane(space, occupants.items[i], planes[side], on[!side]));
    }
}

/* `path` holds the faces that are known to hold at this node. */
static int add_subtree(Bisection *bisection, Faces path, Occupants occupants, double budget,
                       int depth)
{
    Space space = space_scratch(bisection->space);
    bool parting = occupants.count > 1 && depth < MOST_DEPTH && !watch_expired(bisection->watch);
    const Face *plane = parting ? choose_plane(space, path, occupants) : NULL;
    const Face *planes[2] = {plane, plane ? face_opposite(space, plane) : NULL};
    Occupants sides[2] = {{0}};
    if (plane)
        share_out(space, occupants, planes, sides);
    int total = sides[0].count + sides[1].count;
    int root = 0;
    if (sides[0].count == 0 || sides[1].count == 0 || total == 2 * occupants.count ||
        total > budget) {
        root = add_leaf(bisection, space, path, occupants);
    } else {
        Ints *nodes = &bisection->lookup->nodes;
        int code = code_of(bisection, space, plane);
        int start = nodes->count;
        root = 2 * (start / 3);
        for (int i = 0; i < 3; i++)
            PUSH(bisection->space.arena, *nodes, code / FACE_CODES);
        for (int side = 0; side < 2; side++) {
            Faces longer = faces_join(space, path, (Faces){&planes[side], 1, 1});
            int child = add_subtree(bisection, longer, sides[side],
                                    budget * sides[side].count / total, depth + 1);
            nodes->items[start + 1 + (code & FACE_OUTER ? !side : side)] = child;
        }
    }
    arena_free(space.arena);
    return root;
}

static Faces leaned(Space space, Faces faces)
{
    Faces moved = faces_join(space, faces, (Faces){0});
    for (int i = 0; i < moved.count; i++) {
        Face *face = face_copy(space, faces.items[i]);
        face->bound += face->lean > 0 ? LEANING : face->lean < 0 ? -LEANING : 0;
        moved.items[i] = face;
    }
    return moved;
}

int bisect(Bisection *bisection, Faces within, Polyhedra shapes, const int *labels)
{
    Space space = space_scratch(bisection->space);
    Faces path = leaned(space, within);
    Occupants occupants = {0};
    for (int i = 0; i < shapes.count; i++) {
        const Polyhedron *shape = &shapes.items[i];
        Occupant occupant = {
            labels[i], polyhedron_of(space, faces_join(space, path, leaned(space, shape->faces)),
                                     shape->centre)};
        if (occupant.shape.radius > 0) {
            polyhedron_trim(space, &occupant.shape);
            PUSH(space.arena, occupants, occupant);
        }
    }
    /* Even what is too thin to keep has an answer. */
    if (occupants.count == 0)
        PUSH(space.arena, occupants, ((Occupant){labels[0], shapes.items[0]}));
    int root = add_subtree(bisection, path, occupants, (double)COPIES * occupants.count, 0);
    arena_free(space.arena);
    return root;
}
