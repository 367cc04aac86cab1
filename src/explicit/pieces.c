/* Keeps a list of the parts of the domain that are not accounted for. A point inside one is either
 * in a piece or cut off by a proof of infeasibility, and that is taken out of the part. Stepping
 * from piece to piece across faces would be quicker, but on degenerate programs it can leave holes;
 * this ends only when nothing is left. */
#include "explicit/pieces.h"

#include <stdint.h>

#include "law/law.h"

/* At points that rounding makes useless, before a part is given up. */
enum { MOST_ATTEMPTS = 12, MOST_TURNS_A_PIECE = 20000 };

typedef struct {
    Space space;
    Sequence sequence;
    PieceSearch search;
    Complementarity *problem;
    Polyhedron domain;
    Faces cuts;
    PieceList pieces;
    VECTOR(Interval) boxes; /* those of the pieces, side by side for a quick scan */
    uint64_t dice;
    long turns;
    bool counted; /* the census has been taken */
} Cover;

/* The centre itself is often on a face, since problems have symmetries. */
static const double *point_inside(Cover *cover, Space space, const Polyhedron *part)
{
    double *point = COPY_ARRAY(space.arena, part->centre, space.size);
    for (int i = 0; i < space.size; i++) {
        cover->dice = cover->dice * 6364136223846793005U + 1442695040888963407U;
        point[i] += ((double)(cover->dice >> 11) * 0x1p-53 - 0.5) * part->radius / sqrt(space.size);
    }
    return point;
}

/* The face on which a form is at least 0, or NULL if it is constant. */
static Face *face_of_condition(Space space, const double *condition, Lean lean)
{
    if (largest_entry(condition, space.size) <= NOISE * fabs(condition[space.size]))
        return NULL;
    double *form = NEW_ARRAY(space.arena, double, space.size + 1);
    add_multiple(form, -1, condition, space.size + 1);
    return face_of_form(space, form, lean);
}

/* Adds a form of the program, at the basis's solution, to one over the parameters. */
static void substitute(const Parametric *program, const Basis *basis, const double *form,
                       double *to)
{
    int width = program->parameters + 1;
    add_multiple(to, 1, form, width);
    for (int i = 0; i < program->variables; i++)
        if (basis->solution[i])
            add_multiple(to, form[width + i], basis->solution[i], width);
}

/* Turns a form into the rows of a triangle by plane rotations, which keep the sum of squares. */
static void absorb_square(double *triangle, double *form, int width)
{
    for (int i = 0; i < width; i++) {
        double *row = triangle + (ptrdiff_t)i * width;
        if (form[i] == 0)
            continue;
        double length = hypot(row[i], form[i]);
        double cosine = row[i] / length;
        double sine = form[i] / length;
        for (int j = i; j < width; j++) {
            double old[] = {row[j], form[j]};
            row[j] *= cosine;
            form[j] *= cosine;
            add_multiple(row + j, sine, old + 1, 1);
            add_multiple(form + j, -sine, old, 1);
        }
    }
}

static const double *factors_of(Arena *arena, const Parametric *program, const Basis *basis)
{
    int width = program->parameters + 1;
    double *factors = NEW_ARRAY(arena, double, (width + 1L) * width);
    substitute(program, basis, program->linear, factors);
    for (int k = 0; k < program->squares.count; k++) {
        double square[MOST_PARAMETERS + 1] = {0};
        substitute(program, basis, program->squares.items[k], square);
        for (int j = 0; j < width; j++)
            square[j] *= sqrt(program->weights.items[k]);
        absorb_square(factors + width, square, width);
    }
    return factors;
}

static const double *cost_of(Arena *arena, const double *factors, int size)
{
    int width = size + 1;
    double *cost = NEW_ARRAY(arena, double, (long)width *width);
    for (int i = 0; i < width; i++) {
        cost[i * width + size] += factors[i] / 2;
        cost[size * width + i] += factors[i] / 2;
        const double *row = factors + (i + 1L) * width;
        for (int j = i; j < width; j++)
            for (int k = i; k < width; k++)
                cost[j * width + k] += row[j] * row[k];
    }
    return cost;
}

/* The domain's faces come first, so that they stand for any that repeat them. */
static bool add_piece(Cover *cover, Space scratch, const Basis *basis, const double *point)
{
    Faces faces = faces_join(scratch, cover->domain.faces, (Faces){0});
    for (int i = 0; i < basis->conditions.count; i++) {
        const Face *face = face_of_condition(scratch, basis->conditions.items[i], LEAN_NONE);
        if (face && box_reach(cover->domain.box, face->normal, scratch.size) > face->bound)
            PUSH(scratch.arena, faces, face);
    }
    Polyhedron region = polyhedron_of(scratch, faces, point);
    if (!has_interior(&region))
        return false;
    polyhedron_trim(scratch, &region);
    Arena *arena = cover->space.arena;
    const Sequence *sequence = &cover->sequence;
    long width = scratch.size + 1;
    double *results = NEW_ARRAY(arena, double, sequence->results.count *width);
    for (int i = 0; i < sequence->results.count; i++)
        substitute(&sequence->program, basis, sequence->results.items[i], results + i * width);
    for (int j = 0; j < scratch.size; j++)
        PUSH(arena, cover->boxes, region.box[j]);
    const double *factors = factors_of(arena, &sequence->program, basis);
    PUSH(arena, cover->pieces,
         ((Piece){polyhedron_copy(cover->space, &region), results,
                  cost_of(arena, factors, scratch.size), factors}));
    return true;
}

/* What is known of a point: a piece that has it, or a cut that it misses. Neither, if the solver
 * has failed there. */
typedef struct {
    int piece;
    const Face *cut;
    Halt halt;
} Account;

static Account solve_at(Cover *cover, Space scratch, const double *point)
{
    Account account = {.piece = -1};
    Basis basis = complementarity_solve(cover->problem, point);
    if (basis.status == BASIS_UNBOUNDED) {
        account.halt = HALT_UNBOUNDED;
    } else if (basis.status == BASIS_INFEASIBLE) {
        Face *cut = face_of_condition(cover->space, basis.conditions.items[0], LEAN_HOLDS);
        if (!cut) {
            cut = face_copy(cover->space, cover->domain.faces.items[0]);
            cut->bound =
                -polyhedron_reach(scratch, &cover->domain, face_opposite(scratch, cut)->normal) - 1;
        }
        PUSH(cover->space.arena, cover->cuts, account.cut = cut);
    } else if (basis.status == BASIS_OPTIMAL && add_piece(cover, scratch, &basis, point)) {
        account.piece = cover->pieces.count - 1;
        PieceSearch search = cover->search;
        if (search.accept && !search.accept(search.data, &cover->pieces.items[account.piece]))
            account.halt = HALT_WATCH;
        else if (cover->pieces.count > search.most)
            account.halt = HALT_TOO_MANY;
    }
    return account;
}

/* Without a branch for each coordinate, which could not be predicted. */
static bool box_has(const Interval *box, const double *point, int size)
{
    int misses = 0;
    for (int j = 0; j < size; j++)
        misses += (point[j] < box[j].min - SLAB) + (point[j] > box[j].max + SLAB);
    return misses == 0;
}

static Account account_for(Cover *cover, Space scratch, const double *point)
{
    for (int i = 0; i < cover->cuts.count; i++)
        if (face_excess(cover->cuts.items[i], point, scratch.size) > 0)
            return (Account){-1, cover->cuts.items[i], HALT_NONE};
    for (int i = cover->pieces.count - 1; i >= 0; i--)
        if (box_has(cover->boxes.items + (ptrdiff_t)i * scratch.size, point, scratch.size) &&
            faces_excess(scratch, cover->pieces.items[i].region.faces, point, NOISE) <= NOISE)
            return (Account){.piece = i};
    return solve_at(cover, scratch, point);
}

/* Just outside a piece, on the ray from its centre along a face's normal. */
static const double *point_beyond(Space space, const Polyhedron *region, const Face *face)
{
    double length = INFINITY;
    for (int i = 0; i < region->faces.count; i++) {
        const Face *other = region->faces.items[i];
        double rate = dot(other->normal, face->normal, space.size);
        if (rate > 0)
            length = fmin(length, -face_excess(other, region->centre, space.size) / rate);
    }
    double *point = COPY_ARRAY(space.arena, region->centre, space.size);
    add_multiple(point, 1.01 * length, face->normal, space.size);
    return point;
}

/* Stepping across faces finds most pieces in a fraction of the time that it takes to prove that
 * none is missing. So a program with too many is refused early. */
static Halt take_census(Cover *cover)
{
    Halt halt = HALT_NONE;
    for (int i = 0; halt == HALT_NONE && i < cover->pieces.count; i++) {
        Space scratch = space_scratch(cover->space);
        Polyhedron region = cover->pieces.items[i].region;
        for (int k = 0; halt == HALT_NONE && k < region.faces.count; k++) {
            const double *point = point_beyond(scratch, &region, region.faces.items[k]);
            if (faces_excess(scratch, cover->domain.faces, point, 0) < 0)
                halt = account_for(cover, scratch, point).halt;
        }
        arena_free(scratch.arena);
        halt = watch_expired(cover->search.watch) ? HALT_WATCH : halt;
    }
    cover->counted = true;
    return halt;
}

/* Depth first, so that memory is that of one line of parts. */
static Halt cover_part(Cover *cover, Polyhedron part)
{
    if (watch_expired(cover->search.watch))
        return HALT_WATCH;
    if (++cover->turns > MOST_TURNS_A_PIECE * (cover->pieces.count + 1L))
        return HALT_NUMERICAL;
    Space scratch = space_scratch(cover->space);
    Polyhedra rest = {0};
    bool large = !cover->counted && cover->pieces.count > cover->search.most / 20;
    Halt halt = large ? take_census(cover) : HALT_NONE;
    for (int failures = 0; halt == HALT_NONE && has_interior(&part);) {
        Account account = account_for(cover, scratch, point_inside(cover, scratch, &part));
        halt = account.halt;
        if (account.piece >= 0) {
            if (part.faces.count > 4 * scratch.size + 8)
                polyhedron_trim(scratch, &part);
            polyhedron_subtract(scratch, &part, cover->pieces.items[account.piece].region.faces,
                                &rest);
            break;
        }
        if (account.cut) {
            part = polyhedron_cut(scratch, &part, account.cut);
        } else if (halt == HALT_NONE && ++failures == MOST_ATTEMPTS) {
            halt = part.radius < SLAB / 4 ? HALT_NONE : HALT_NUMERICAL;
            break;
        }
    }
    for (int i = 0; halt == HALT_NONE && i < rest.count; i++)
        halt = cover_part(cover, rest.items[i]);
    arena_free(scratch.arena);
    return halt;
}

/* Faces on the edge of what is feasible get their lean, and a pinned piece gets its thickness. */
static void finish_pieces(const Cover *cover, PieceList *pieces)
{
    Space space = cover->space;
    for (int i = 0; i < cover->pieces.count; i++) {
        Piece piece = cover->pieces.items[i];
        Faces faces = piece.region.faces;
        for (int k = 0; k < faces.count; k++)
            for (int c = 0; faces.items[k]->lean == LEAN_NONE && c < cover->cuts.count; c++)
                if (faces_coincide(space, faces.items[k], 1, cover->cuts.items[c]))
                    faces.items[k] = cover->cuts.items[c];
        if (cover->sequence.slabs.count > 0)
            piece.region = polyhedron_of(space, faces_join(space, cover->sequence.slabs, faces),
                                         piece.region.centre);
        if (!has_interior(&piece.region))
            continue;
        polyhedron_trim(space, &piece.region);
        PUSH(space.arena, *pieces, piece);
    }
}

/* The plane that a flat polyhedron lies in, or NULL if it is empty. */
static const Face *plane_of(Space space, const Polyhedron *flat)
{
    const Face *plane = NULL;
    for (int i = 0; !is_empty(space, flat) && i < flat->faces.count; i++) {
        const Face *face = flat->faces.items[i];
        if (!polyhedron_obeys(space, flat, face_opposite(space, face), SLAB / 2))
            continue;
        if (face->lean == LEAN_OPEN)
            return NULL;
        plane = plane ? plane : face;
    }
    return plane;
}

Halt pieces_of(Space space, Sequence sequence, PieceSearch search, PieceList *pieces)
{
    for (int pins = 0; pins <= space.size; pins++) {
        Cover cover = {space, sequence, search,
                       .domain = polyhedron_of(space, sequence.domain, NULL)};
        if (has_interior(&cover.domain)) {
            polyhedron_trim(space, &cover.domain);
            cover.problem = complementarity_new(space.arena, &sequence.program);
            Halt halt = cover_part(&cover, cover.domain);
            if (halt != HALT_NONE)
                return halt;
        }
        if (cover.pieces.count > 0) {
            finish_pieces(&cover, pieces);
            break;
        }
        Polyhedron flat =
            polyhedron_of(space, faces_join(space, sequence.domain, cover.cuts), NULL);
        const Face *plane = plane_of(space, &flat);
        if (!plane || !sequence_pin(space, &sequence, plane))
            break;
    }
    return HALT_NONE;
}
