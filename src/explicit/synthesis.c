/* Solves each mode sequence for all parameters, and keeps the cheapest piece at each point. The
 * first steps of a sequence cost no more than the whole, so where the pieces so far beat those
 * everywhere, all that goes on from them is skipped. */
#include "explicit/synthesis.h"

#include "explicit/assembly.h"

typedef struct {
    const Design *design;
    Givens givens;
    Envelope envelope;
    Synthesis synthesis;
    int fresh; /* pieces of the sequence at hand that are not yet compared */
} Solver;

static void show_progress(const Solver *solver)
{
    watch_stage(solver->design->watch, "%d mode sequences solved, %d pieces kept, %d new",
                solver->synthesis.sequences, solver->envelope.claims.count, solver->fresh);
}

static bool count_piece(void *data, const Piece *piece)
{
    (void)piece;
    Solver *solver = data;
    solver->fresh++;
    show_progress(solver);
    return true;
}

static Halt visit_sequence(void *data, const Cell *cell)
{
    Solver *solver = data;
    const Design *design = solver->design;
    Space space = space_scratch(solver->envelope.space);
    PieceList pieces = {0};
    Halt halt =
        pieces_of(space, sequence_of(space, cell, solver->givens, design->inputs),
                  (PieceSearch){design->watch, design->most_pieces, count_piece, solver}, &pieces);
    for (int i = 0; halt == HALT_NONE && i < pieces.count; i++) {
        envelope_add(&solver->envelope, &pieces.items[i], solver->synthesis.sequences);
        solver->fresh--;
        show_progress(solver);
        /* Later sequences take some of the claims away. */
        if (solver->envelope.claims.count / 2 > design->most_pieces)
            halt = HALT_TOO_MANY;
        else if (watch_expired(design->watch))
            halt = HALT_WATCH;
    }
    solver->fresh = 0;
    solver->synthesis.sequences++;
    arena_free(space.arena);
    return halt;
}

static bool is_dominated(void *envelope, const Piece *piece)
{
    return envelope_dominates(envelope, piece);
}

static bool is_promising(void *data, const Cell *cell)
{
    Solver *solver = data;
    if (solver->envelope.claims.count == 0)
        return true;
    Space space = space_scratch(solver->envelope.space);
    Sequence beginning = sequence_of(space, cell, solver->givens, (Ints){0});
    PieceSearch search = {solver->design->watch, solver->design->most_pieces, is_dominated,
                          &solver->envelope};
    PieceList pieces = {0};
    bool promising = !isfinite(beginning.program.linear[space.size]) ||
                     pieces_of(space, beginning, search, &pieces) != HALT_NONE;
    solver->synthesis.pruned += !promising;
    arena_free(space.arena);
    return promising;
}

/* Propagation's range replaces a declared one that is much wider. It is kept clear of what is
 * feasible, so that it adds no faces. */
static Interval range_of(Interval declared, Interval derived, bool whole)
{
    double width = derived.max - derived.min;
    if (declared.max - declared.min <= 4 * width || (whole && isfinite(interval_size(declared))))
        return declared;
    double step = whole ? 1 : exp2(floor(log2(fmax(width, 1e-3 * interval_size(derived)) / 16)));
    step = step > 0 ? step : 1;
    return interval_meet(declared, (Interval){(ceil(derived.min / step) - 2) * step,
                                              (floor(derived.max / step) + 2) * step});
}

/* Tolerances follow the unit, but bands do not. So a wide range is scaled down only in part. */
static double unit_of(Interval range)
{
    double size = fmax((range.max - range.min) / 2, interval_size(range) / 1000);
    return size > 0 ? exp2(round(log2(size > 64 ? sqrt(64 * size) : size))) : 1;
}

/* False if that ends the work, as it does when nothing is feasible. */
static bool bound_parameters(Arena *arena, Solver *solver, System *system, Law *law)
{
    const Domain *domain = domain_without_bands(arena, system);
    for (int i = 0; domain && i < law->parameters.count; i++) {
        Signal *signal = &law->parameters.items[i];
        int column = solver->design->parameters.items[i];
        Interval *bounds = &system->columns.items[column].bounds;
        if (!isfinite(interval_size(domain->box[column]))) {
            solver->synthesis.halt = HALT_NO_BOUNDS;
            solver->synthesis.culprit = i;
            return false;
        }
        *bounds = range_of(*bounds, domain->box[column], signal->whole);
        signal->min = bounds->min;
        signal->max = bounds->max;
        signal->unit = signal->whole ? 1 : unit_of(*bounds);
        PUSH(arena, solver->givens,
             ((Given){column, signal->whole || bounds->min == bounds->max, signal->unit}));
    }
    return domain != NULL;
}

Synthesis synthesise(Arena *arena, const Design *design, Law *law)
{
    Solver solver = {design, .envelope = {space_new(arena, design->parameters.count),
                                          design->inputs.count, .gap = design->gap}};
    System system = *design->system;
    COPY_VECTOR(arena, system.columns);
    if (!bound_parameters(arena, &solver, &system, law))
        return solver.synthesis;
    CellSearch search = {&system,       solver.givens, design->inputs, .exact_thresholds = true,
                         design->watch, &solver,       visit_sequence, is_promising};
    solver.synthesis.halt = cells_visit(arena, &search);
    if (solver.synthesis.halt == HALT_NONE && solver.envelope.claims.count > 0)
        assemble_law(&solver.envelope, solver.givens, design, law, &solver.synthesis);
    return solver.synthesis;
}
