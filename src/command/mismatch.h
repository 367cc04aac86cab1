/* Reads how the plant of a closed loop differs from the model. */
#ifndef MLDC_COMMAND_MISMATCH_H
#define MLDC_COMMAND_MISMATCH_H

#include "control/loop.h"
#include "query/query.h"

/* Sets the scenario's plant, if there are --plant settings or unmeasured inputs. False after
 * reporting an error. */
bool read_plant(Query *query, const Problem *problem, Course unmeasured, Scenario *scenario);

#endif
