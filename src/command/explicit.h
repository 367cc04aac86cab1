/* The question of `mldc explicit`. */
#ifndef MLDC_COMMAND_EXPLICIT_H
#define MLDC_COMMAND_EXPLICIT_H

#include "query/query.h"

extern const Question EXPLICIT_QUESTION;

#endif
