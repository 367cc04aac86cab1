/* Checks a law against a solver that plans for one point at a time. */
#ifndef MLDC_EXPLICIT_AUDIT_H
#define MLDC_EXPLICIT_AUDIT_H

#include "explicit/synthesis.h"

typedef struct {
    const double *point;
    const double *inputs; /* the first ones, to be held; or NULL */
    /* With no bands, and from any point within a few of the law's tolerances. */
    bool loosely;
} Inquiry;

typedef struct {
    void *data;
    /* The least cost: INFINITY if there is no plan, and NaN if that is not known. It may write the
     * plan's first inputs. */
    double (*plan)(void *data, Inquiry inquiry, double *inputs);
} Planner;

typedef struct {
    Halt halt; /* HALT_NUMERICAL if the law is wrong */
    int points;
    /* Where it is wrong, and the costs there: its own, the best, and the best after its input. */
    const double *point;
    double claimed, best, attained;
} Audit;

/* At the synthesis's samples, and at random points. */
Audit audit_law(Arena *arena, const Law *law, const Synthesis *synthesis, double gap,
                Planner planner, Watch *watch);

#endif
