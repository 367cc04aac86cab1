/* Poses a problem of control for all parameters at once, and for one point at a time. */
#ifndef MLDC_COMMAND_POSING_H
#define MLDC_COMMAND_POSING_H

#include "command/settings.h"
#include "explicit/audit.h"

typedef struct {
    Query *query;
    const Setup *setup;
    Controller *controller;
    const Horizon *horizon; /* with the parameters left open */
    Law law;                /* with its signals */
    Design design;          /* with its system and columns */
    double *start;          /* the parameters as --x0 and the other options give them */
} Posing;

/* False after errors, or when the watch has expired. */
bool pose_for_law(Query *query, const Setup *setup, Posing *posing);
Planner planner_of(Posing *posing);

#endif
