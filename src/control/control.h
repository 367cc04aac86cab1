/* The questions that look along a horizon: `mldc mpc` and `mldc reach`. */
#ifndef MLDC_CONTROL_CONTROL_H
#define MLDC_CONTROL_CONTROL_H

#include "query/query.h"

extern const Question MPC_QUESTION;
extern const Question REACH_QUESTION;

#endif
