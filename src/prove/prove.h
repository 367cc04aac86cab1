/* The questions that are answered by proof. */
#ifndef MLDC_PROVE_PROVE_H
#define MLDC_PROVE_PROVE_H

#include "query/query.h"

/* Do the rows mean what the statements say? */
extern const Question VERIFY_QUESTION;
/* Which truth values are feasible, and what is wrong with the model? */
extern const Question CHECK_QUESTION;

#endif
