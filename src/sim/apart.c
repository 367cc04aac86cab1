/* Once its states and inputs are fixed, a step of a large plant falls into many small programs. The
 * simplex method takes more than linear time, and branching multiplies the parts' choices, so they
 * are solved one by one. */
#include "sim/apart.h"

#include <math.h>

static int leader_of(int *leaders, int column)
{
    while (leaders[column] != column)
        column = leaders[column] = leaders[leaders[column]];
    return column;
}

Piece *find_pieces(Arena *arena, const Lp *lp)
{
    int count = lp->columns.count;
    int *leaders = NEW_ARRAY(arena, int, count + 1);
    int *anchors = NEW_ARRAY(arena, int, lp->rows.count);
    for (int j = 0; j <= count; j++)
        leaders[j] = j;
    for (int i = 0; i < lp->rows.count; i++) {
        const LpRow *row = &lp->rows.items[i];
        anchors[i] = count;
        for (int k = 0; k < row->count; k++) {
            if (!is_open(lp, row->terms[k].column))
                continue;
            int leader = leader_of(leaders, row->terms[k].column);
            if (anchors[i] == count)
                anchors[i] = leader;
            leaders[leader] = anchors[i];
        }
    }
    Piece *pieces = NEW_ARRAY(arena, Piece, count + 1);
    for (int j = 0; j < count; j++) {
        Piece *piece = &pieces[leader_of(leaders, j)];
        if (is_open(lp, j))
            PUSH(arena, piece->columns, j);
    }
    for (int i = 0; i < lp->rows.count; i++) {
        Piece *piece = &pieces[leader_of(leaders, anchors[i])];
        PUSH(arena, piece->rows, i);
    }
    return pieces;
}

Lp piece_program(Arena *arena, const Lp *lp, const Piece *piece, int *places)
{
    Lp part = {.arena = arena};
    for (int j = 0; j < piece->columns.count; j++) {
        places[piece->columns.items[j]] = j;
        PUSH(arena, part.columns, lp->columns.items[piece->columns.items[j]]);
    }
    LpTerms terms = {0};
    for (int i = 0; i < piece->rows.count; i++) {
        const LpRow *row = &lp->rows.items[piece->rows.items[i]];
        double fixed = 0;
        terms.count = 0;
        for (int k = 0; k < row->count; k++) {
            LpTerm term = row->terms[k];
            if (is_open(lp, term.column))
                PUSH(arena, terms, ((LpTerm){places[term.column], term.value}));
            else
                fixed += term.value * lp->columns.items[term.column].min;
        }
        if (!isfinite(fixed))
            fixed = NAN; /* which the solver reports as trouble */
        lp_add_row(&part, terms.items, terms.count, row->min - fixed, row->max - fixed);
    }
    return part;
}

LpResult solve_apart(const Lp *lp, LpOptions options)
{
    Arena *scratch = arena_child(lp->arena);
    const Piece *pieces = find_pieces(scratch, lp);
    int *places = NEW_ARRAY(scratch, int, lp->columns.count);
    LpResult whole = {LP_OPTIMAL, NAN, NEW_ARRAY(lp->arena, double, lp->columns.count)};
    for (int j = 0; j < lp->columns.count; j++)
        whole.point[j] = lp->columns.items[j].min;

    for (int p = lp->columns.count; p >= 0; p--) {
        if (!pieces[p].columns.count && !pieces[p].rows.count)
            continue;
        Arena *arena = arena_child(scratch);
        Lp part = piece_program(arena, lp, &pieces[p], places);
        LpResult result = lp_solve(&part, options);
        bool has_point = result.point;
        for (int j = 0; has_point && whole.point && j < part.columns.count; j++)
            whole.point[pieces[p].columns.items[j]] = result.point[j];
        arena_free(arena);
        if (!has_point)
            whole.point = NULL;
        if (result.status != LP_OPTIMAL)
            whole.status = result.status;
        /* An unbounded part makes the whole so only if all the others have points. */
        if (!has_point && result.status != LP_UNBOUNDED)
            break;
    }
    arena_free(scratch);
    if (whole.point)
        whole.cost = lp_cost(lp, whole.point);
    return whole;
}
