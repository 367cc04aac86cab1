/* Advice for the usual slips. */
#ifndef MLDC_SYNTAX_SLIPS_H
#define MLDC_SYNTAX_SLIPS_H

#include <stdbool.h>

/* A token that the grammar cannot take. */
typedef struct {
    const char *token; /* "" at the end of the text */
    const char *earlier;
    const char *const *expected; /* as the grammar names them */
    int count;
} Surprise;

bool surprise_expects(const Surprise *surprise, const char *name);
bool starts_operand(const char *token);

/* Both are NULL when there is nothing to say. */
const char *likely_cause(const Surprise *surprise);
/* For a word of MATLAB or another language that this one lacks. */
const char *advice_for_word(const char *word);

#endif
