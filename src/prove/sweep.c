/* A sum of n absolute values, or of n casts, has 2^n cases. They need not be tried once each piece
 * is known to equal the variable that stands for it in the rows.
 *
 * Which variable that is, nobody says, but it is likely to be the one after the last match. Any
 * pair that has agreed at all the points seen so far is put to the proof; a failure gives a new
 * point, which tells other pairs apart too.
 */
#include "prove/sweep.h"

#include "prove/tolerance.h"

enum { FEW_PIECES = 2 };

typedef struct {
    Formula *formula;
    Values values;      /* the pieces, then the candidates */
    double *signatures; /* a weighted sum of each one's values so far */
    double total;       /* of the weights */
    unsigned state;
} Sweep;

static unsigned next_bits(Sweep *sweep)
{
    sweep->state = sweep->state * 1664525U + 1013904223U;
    return sweep->state >> 12;
}

static void record_point(Sweep *sweep)
{
    double weight = 1 + ldexp(next_bits(sweep), -20);
    sweep->total += weight;
    for (int i = 0; i < sweep->values.count; i++) {
        Value value = sweep->values.items[i];
        sweep->signatures[i] += weight * value_at(sweep->formula, value);
        /* So that the next point is unlike this one. */
        if (!value.is_real)
            sat_prefer(sweep->formula->sat, value.possibly ^ (int)(next_bits(sweep) >> 19));
    }
}

static bool try_pair(Sweep *sweep, Value piece, Value candidate, double precision)
{
    Formula *formula = sweep->formula;
    Margin margin = {.absolute = precision * piece.form.scale};
    Literal differs = value_differs(formula, piece, candidate, margin);
    Answer answer = formula_solve(formula, &differs, 1);
    if (answer == ANSWER_YES) {
        formula_sharpen(formula);
        record_point(sweep);
    } else if (answer == ANSWER_NO && piece.is_real) {
        formula_within(formula, LITERAL_TRUE, form_minus(formula, piece.form, candidate.form),
                       margin.absolute);
    } else if (answer == ANSWER_NO) {
        formula_link(formula, piece.possibly, candidate.possibly);
    }
    /* For reals this literal is free to be false, and its constraints are then out of the way. */
    if (piece.is_real)
        CLAUSE(formula, negated(differs));
    return answer == ANSWER_NO;
}

void sweep(Formula *formula, Values pieces, Values candidates, double scale)
{
    if (pieces.count <= FEW_PIECES)
        return;
    for (int i = 0; i < pieces.count; i++)
        scale = fmax(scale, pieces.items[i].form.scale);
    Sweep sweep = {.formula = formula};
    for (int i = 0; i < pieces.count + candidates.count; i++)
        PUSH(formula->arena, sweep.values,
             i < pieces.count ? pieces.items[i] : candidates.items[i - pieces.count]);
    sweep.signatures = NEW_ARRAY(formula->arena, double, sweep.values.count);

    int next[2] = {0}; /* candidate, for truth values and for reals */
    for (int i = 0; i < pieces.count && !watch_expired(formula->watch); i++) {
        Value piece = pieces.items[i];
        for (int tried = 0; tried < candidates.count; tried++) {
            int k = (next[piece.is_real] + tried) % candidates.count;
            double near = 1e-8 * sweep.total * (piece.is_real ? piece.form.scale : 1);
            if (candidates.items[k].is_real == piece.is_real &&
                fabs(sweep.signatures[i] - sweep.signatures[pieces.count + k]) <= near &&
                try_pair(&sweep, piece, candidates.items[k],
                         lemma_precision(scale, i, pieces.count))) {
                next[piece.is_real] = k + 1;
                break;
            }
        }
    }
}
