/* `mldc steady`: finds an equilibrium. */
#ifndef MLDC_SIM_STEADY_H
#define MLDC_SIM_STEADY_H

#include "query/query.h"

/* Its setting is assume. The query's x, u and y each get one step. OUTCOME_REFUTED when there is no
 * equilibrium. */
extern const Question STEADY_QUESTION;

#endif
