/* What the parts of the C header share. */
#ifndef MLDC_EMIT_C_TEXT_H
#define MLDC_EMIT_C_TEXT_H

#include "emit/catalog.h"
#include "emit/coefficients.h"

/* Every name that the header declares starts with one of its two prefixes, so that a program can
 * include several. */
typedef struct {
    Buffer *out;
    Arena *arena; /* scratch */
    const Mld *mld;
    const char *lower; /* as in "plant_" */
    const char *upper; /* as in "PLANT_" */
    Formulas formulas;
} Header;

/* Writes code in which @ stands for the lower prefix and $ for the upper one. */
void put_code(const Header *header, const char *code);
/* Both keep any text from ending them, or from reading as a trigraph. */
void put_c_string(Buffer *out, const char *text);
void put_c_comment(Buffer *out, const char *text);

/* Adds the words that a member of a structure must not be. */
void reserve_macros(const Header *header, Table *taken);

/* The structures that hold states, inputs and outputs by name, and the functions on them. */
void put_named_interface(Header *header);

#endif
