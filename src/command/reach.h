/* `mldc reach`: a shortest trace to a target. */
#ifndef MLDC_COMMAND_REACH_H
#define MLDC_COMMAND_REACH_H

#include "query/query.h"

extern const Question REACH_QUESTION;

#endif
