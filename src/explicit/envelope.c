/* A point leaves one claim only for another that has it, so no tolerance on costs can open a hole.
 */
#include "explicit/envelope.h"

#include "explicit/quadric.h"

typedef enum { OLD_WINS, NEW_WINS, DIVIDED, CONTESTED } Verdict;

typedef struct {
    Verdict verdict;
    const Face *cheaper; /* if divided: where the new piece is */
} Contest;

/* The cost of `dear` less that of `cheap`, plus what the gap allows near a point. A cost that is
 * small everywhere is not held to an absolute gap. */
static double *margin_of(Space space, double gap, const double *dear, const double *cheap,
                         const double *point)
{
    int count = (space.size + 1) * (space.size + 1);
    double *margin = COPY_ARRAY(space.arena, dear, count);
    add_multiple(margin, -1, cheap, count);
    add_multiple(margin, quadratic_at(cheap, point, space.size) < 0 ? -gap : gap, cheap, count);
    margin[count - 1] += gap * fmin(1, largest_entry(cheap, count) / 100);
    return margin;
}

/* The negative of a function with no curvature. */
static double *negative_form(Space space, const double *matrix)
{
    double *form = NEW_ARRAY(space.arena, double, space.size + 1);
    add_multiple(form, -2, matrix + (ptrdiff_t)space.size * (space.size + 1), space.size + 1);
    form[space.size] /= 2;
    return form;
}

/* The most that a cost's terms of second order add up to in a piece, whatever their signs. */
static double curved_terms(const double *matrix, const Piece *piece, int size)
{
    double sum = 0;
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            sum += fabs(matrix[i * (size + 1) + j]) * interval_size(piece->region.box[i]) *
                   interval_size(piece->region.box[j]);
    return sum;
}

/* Costs that are too steep to be compared here are left for the law to compare. */
static double doubt_of(const Piece *a, const Piece *b, int size)
{
    double doubt = 4e-13 * (curved_terms(a->cost, a, size) + curved_terms(b->cost, b, size));
    double cost = fabs(quadratic_at(a->cost, a->region.centre, size));
    return doubt > 1e-8 * (1 + cost) ? doubt : 0;
}

static bool never_cheaper(Space space, double gap, const Piece *dear, const Piece *cheap,
                          Polyhedron *common)
{
    double *margin = margin_of(space, gap, dear->cost, cheap->cost, common->centre);
    margin[(space.size + 1) * (space.size + 1) - 1] -= doubt_of(dear, cheap, space.size);
    if (quadratic_at(margin, common->centre, space.size) < 0)
        return false;
    if (quadratic_curvature(margin, space.size) == 0) {
        const double *form = negative_form(space, margin);
        return polyhedron_reach(space, common, form) + form[space.size] <= 0;
    }
    polyhedron_trim(space, common);
    return quadratic_nonnegative(space, margin, common);
}

static Contest contest_of(Space space, double gap, const Piece *new, const Piece *old,
                          Polyhedron *common)
{
    if (never_cheaper(space, gap, new, old, common))
        return (Contest){.verdict = OLD_WINS};
    if (never_cheaper(space, gap, old, new, common))
        return (Contest){.verdict = NEW_WINS};
    const double *gain = margin_of(space, 0, old->cost, new->cost, common->centre);
    const Face *cheaper = face_of_form(space, negative_form(space, gain), LEAN_NONE);
    if (quadratic_curvature(gain, space.size) >
            NOISE * quadratic_curvature(old->cost, space.size) ||
        doubt_of(new, old, space.size) > 0)
        return (Contest){.verdict = CONTESTED};
    if (!cheaper)
        return (Contest){.verdict = quadratic_at(gain, common->centre, space.size) > 0 ? NEW_WINS
                                                                                       : OLD_WINS};
    return (Contest){DIVIDED, cheaper};
}

/* A trimmed polyhedron with one more face, which comes first so that it divides first. Its box and
 * corners only bound it. */
static Polyhedron with_face(Space space, const Polyhedron *polyhedron, const Face *face)
{
    Polyhedron cut = *polyhedron;
    cut.faces = faces_join(space, (Faces){&face, 1, 1}, cut.faces);
    return cut;
}

/* Moves a claim to memory of its own, and frees what it had. */
static void settle(Envelope *envelope, Claim *claim, Polyhedra parts)
{
    Claim moved = {.sequence = claim->sequence};
    if (parts.count > 0) {
        Space space = space_scratch(envelope->space);
        long width = space.size + 1;
        moved.arena = space.arena;
        moved.piece =
            (Piece){polyhedron_copy(space, &claim->piece.region),
                    COPY_ARRAY(space.arena, claim->piece.results, envelope->results * width),
                    COPY_ARRAY(space.arena, claim->piece.cost, width * width),
                    COPY_ARRAY(space.arena, claim->piece.factors, (width + 1) * width)};
        for (int i = 0; i < parts.count; i++)
            PUSH(space.arena, moved.parts, polyhedron_copy(space, &parts.items[i]));
    }
    arena_free(claim->arena);
    *claim = moved;
}

/* A new piece, on its way through the claims. */
typedef struct {
    Space space;
    double gap;
    const Piece *piece;
    Polyhedra left; /* of its region */
} Challenge;

/* Adds to `kept` what the old part keeps, and returns whether that is less than it had. */
static bool challenge_part(Challenge *challenge, const Piece *old, const Polyhedron *part,
                           Polyhedra *kept)
{
    Space space = challenge->space;
    Polyhedron won = challenge->piece->region;
    Polyhedron common;
    Contest contest = {.verdict = CONTESTED};
    if (polyhedra_overlap(space, &won, part, &common))
        contest = contest_of(space, challenge->gap, challenge->piece, old, &common);
    if (contest.verdict == OLD_WINS)
        polyhedra_subtract(space, &challenge->left, part);
    if (contest.verdict == DIVIDED) {
        Polyhedron lost = with_face(space, part, face_opposite(space, contest.cheaper));
        polyhedra_subtract(space, &challenge->left, &lost);
        won = with_face(space, &won, contest.cheaper);
    }
    if (contest.verdict == OLD_WINS || contest.verdict == CONTESTED) {
        PUSH(space.arena, *kept, *part);
        return false;
    }
    Polyhedra rest = {0};
    PUSH(space.arena, rest, *part);
    bool changed = polyhedra_subtract(space, &rest, &won);
    for (int i = 0; i < rest.count; i++)
        PUSH(space.arena, *kept, rest.items[i]);
    return changed;
}

static Challenge challenge_of(const Envelope *envelope, const Piece *piece)
{
    Challenge challenge = {space_scratch(envelope->space), envelope->gap, .piece = piece};
    PUSH(challenge.space.arena, challenge.left, piece->region);
    return challenge;
}

static bool may_meet(const Claim *claim, const Piece *piece, int size)
{
    return !boxes_apart(claim->piece.region.box, piece->region.box, size, -SLIVER);
}

typedef struct {
    int claim;
    Polyhedra kept;
} Loss;

/* The old claims change only at the end, as what is left of the piece shares their faces. */
void envelope_add(Envelope *envelope, const Piece *piece, int sequence)
{
    Challenge challenge = challenge_of(envelope, piece);
    Space space = challenge.space;
    VECTOR(Loss) losses = {0};
    for (int i = 0; i < envelope->claims.count && challenge.left.count > 0; i++) {
        const Claim *claim = &envelope->claims.items[i];
        if (claim->sequence == sequence || !may_meet(claim, piece, space.size))
            continue;
        Loss loss = {.claim = i};
        bool changed = false;
        for (int k = 0; k < claim->parts.count; k++)
            changed |=
                challenge_part(&challenge, &claim->piece, &claim->parts.items[k], &loss.kept);
        if (changed)
            PUSH(space.arena, losses, loss);
    }
    if (challenge.left.count > 0) {
        Claim added = {*piece, .sequence = sequence};
        settle(envelope, &added, challenge.left);
        PUSH(envelope->space.arena, envelope->claims, added);
        for (int i = losses.count - 1; i >= 0; i--) {
            Claim *claim = &envelope->claims.items[losses.items[i].claim];
            settle(envelope, claim, losses.items[i].kept);
            if (claim->parts.count == 0)
                *claim = envelope->claims.items[--envelope->claims.count];
        }
    }
    arena_free(space.arena);
}

/* Most pieces that gain something do so at their centre. */
static bool gains_at_centre(const Envelope *envelope, const Piece *piece)
{
    Space space = envelope->space;
    const double *centre = piece->region.centre;
    double own = quadratic_at(piece->cost, centre, space.size);
    for (int i = 0; i < envelope->claims.count; i++) {
        const Piece *old = &envelope->claims.items[i].piece;
        if (faces_excess(space, old->region.faces, centre, SLIVER) <= SLIVER &&
            quadratic_at(old->cost, centre, space.size) <= own + envelope->gap * (1 + fabs(own)))
            return false;
    }
    return true;
}

bool envelope_dominates(const Envelope *envelope, const Piece *piece)
{
    if (gains_at_centre(envelope, piece))
        return false;
    Challenge challenge = challenge_of(envelope, piece);
    Space space = challenge.space;
    for (int i = 0; i < envelope->claims.count && challenge.left.count > 0; i++) {
        const Claim *claim = &envelope->claims.items[i];
        for (int k = 0; may_meet(claim, piece, space.size) && k < claim->parts.count; k++) {
            Polyhedron common;
            if (polyhedra_overlap(space, &piece->region, &claim->parts.items[k], &common) &&
                never_cheaper(space, envelope->gap, piece, &claim->piece, &common))
                polyhedra_subtract(space, &challenge.left, &claim->parts.items[k]);
        }
    }
    bool dominated = challenge.left.count == 0;
    arena_free(space.arena);
    return dominated;
}

static bool claims_overlap(Space space, const Claim *a, const Claim *b)
{
    for (int i = 0; i < a->parts.count; i++) {
        for (int k = 0; k < b->parts.count; k++) {
            Polyhedron common;
            if (polyhedra_overlap(space, &a->parts.items[i], &b->parts.items[k], &common) &&
                common.radius > SLAB)
                return true;
        }
    }
    return false;
}

bool envelope_overlaps(const Envelope *envelope, Watch *watch)
{
    bool overlap = false;
    for (int i = 0; !overlap && i < envelope->claims.count; i++) {
        const Claim *claim = &envelope->claims.items[i];
        Space space = space_scratch(envelope->space);
        for (int k = 0; !overlap && k < i; k++)
            overlap = claim->sequence != envelope->claims.items[k].sequence &&
                      claims_overlap(space, claim, &envelope->claims.items[k]);
        arena_free(space.arena);
        overlap = overlap || watch_expired(watch);
    }
    return overlap;
}
