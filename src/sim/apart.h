/* Solves a program in the parts that share no open column. */
#ifndef MLDC_SIM_APART_H
#define MLDC_SIM_APART_H

#include "lp/lp.h"

/* As lp_solve. It takes no steering. */
LpResult solve_apart(const Lp *lp, LpOptions options);

#endif
