/* `mldc mpc`: optimal inputs, as one plan or in a closed loop. */
#ifndef MLDC_COMMAND_MPC_H
#define MLDC_COMMAND_MPC_H

#include "query/query.h"

extern const Question MPC_QUESTION;

#endif
