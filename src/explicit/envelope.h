/* The cheapest of many pieces, at each point. */
#ifndef MLDC_EXPLICIT_ENVELOPE_H
#define MLDC_EXPLICIT_ENVELOPE_H

#include "explicit/pieces.h"

typedef struct {
    Piece piece;
    Polyhedra parts; /* of its region, where no other is known to be as cheap; trimmed */
    Arena *arena;    /* of all that */
    int sequence;
} Claim;

/* Where two costs differ by an affine function, a plane divides their claims. Where they differ by
 * a curved one that changes its sign, both keep their claims. */
typedef struct {
    Space space;
    int results; /* of each piece */
    double gap;  /* costs that differ by less than this share are equal */
    VECTOR(Claim) claims;
} Envelope;

/* Pieces of one sequence do not overlap. Where costs are equal, the earlier claim stands. */
void envelope_add(Envelope *envelope, const Piece *piece, int sequence);
/* Whether the piece would gain nothing. */
bool envelope_dominates(const Envelope *envelope, const Piece *piece);
/* Whether claims of different sequences share an interior. */
bool envelope_overlaps(const Envelope *envelope, Watch *watch);

#endif
