/* `mldc sim`: runs a model from an initial state under given inputs. */
#ifndef MLDC_SIM_SIM_H
#define MLDC_SIM_SIM_H

#include "query/query.h"

/* Settings: x0, inputs, u, steps, mld, show, csv and plot. A step that breaks a MUST item or leaves
 * the domain ends the run as OUTCOME_REFUTED, with a diagnostic and the steps before it. */
extern const Question SIM_QUESTION;

#endif
