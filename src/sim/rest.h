/* The equilibria of a source model, as the points of a formula. A "no" is exact. */
#ifndef MLDC_SIM_REST_H
#define MLDC_SIM_REST_H

#include "prove/steps.h"

typedef struct {
    Steps *steps;
    Formula *formula;
    Ints states;
    /* What is asked of a point: that each of those states be at rest, and last the assumptions. */
    Literal *demands;
    Literal exactly; /* takes away the allowance for rounding; the model's own Booleans come before
                        it */
    bool large;      /* so that a search within one mode is done in floating point */
} Rest;

/* The assumptions must have been made before this. */
Rest rest_new(Arena *arena, Watch *watch, const Model *model, Exprs assumptions);

/* Is there a point that meets the first `count` demands? */
Answer rest_meets(const Rest *rest, int count);
/* Is there an equilibrium with this literal true? */
Answer rest_find(const Rest *rest, Literal literal);
/* Every source variable at the point found last. */
void rest_read(const Rest *rest, double *values);

/* How far apart two values of a variable have to be, to belong to different equilibria. */
double rest_resolution(const Rest *rest, int variable, double value);
/* Is there an equilibrium that differs from `values` in one of these variables? */
Answer rest_find_other(const Rest *rest, Ints variables, const double *values);

/* A mode is a value for each of the model's Booleans, comparisons included. These literals ask for
 * the mode of a step, and for that of the point found last. */
Literal rest_mode_at(const Rest *rest, const double *values);
Literal rest_mode(const Rest *rest);
/* Looks for the equilibrium of least cost in a mode. It becomes the point found last. */
LpStatus rest_descend(const Rest *rest, Literal mode, Form cost);

/* A variable's value, with truth values as numbers. */
Form rest_form(const Rest *rest, int variable);
/* At its least, the 1-norm distance from the start attributes and zero inputs. */
Form rest_distance(const Rest *rest);
/* The least cost over all equilibria, to within `resolution`; it may be -INFINITY. False if the
 * search was cut short. `values` may be NULL; else it gets the best equilibrium that was seen. */
bool rest_minimise(const Rest *rest, Form cost, double resolution, double *least, double *values);

#endif
