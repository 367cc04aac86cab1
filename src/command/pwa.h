/* The question of `mldc pwa`. */
#ifndef MLDC_COMMAND_PWA_H
#define MLDC_COMMAND_PWA_H

#include "query/query.h"

extern const Question PWA_QUESTION;

#endif
