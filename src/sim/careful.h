/* Solves a step's rows more finely than a threshold's band. */
#ifndef MLDC_SIM_CAREFUL_H
#define MLDC_SIM_CAREFUL_H

#include "sim/forced.h"

/* As lp_solve, for rows of the form sum <= max whose integers are binary. */
LpResult solve_carefully(const Lp *lp, const Leeway *leeways, LpOptions options);

#endif
