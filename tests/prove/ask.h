/* Puts verify and check to a model in this process. */
#ifndef MLDC_TESTS_PROVE_ASK_H
#define MLDC_TESTS_PROVE_ASK_H

#include "support.h"

#include "base/json.h"
#include "prove/prove.h"

typedef struct {
    Outcome outcome;
    const char *text;
    const json_t *json;
} Reply;

/* The answer is JSON. `saved` is the path for --mld, or NULL. `mld` need not be the compiler's. */
Reply ask_verify(Arena *arena, const Model *model, const Mld *mld, const char *saved);
/* `assumption` may be NULL. */
Reply ask_check(Arena *arena, const Model *model, const char *assumption);

/* A model from the insides of its two blocks. */
const char *system_text(const char *interface, const char *implementation);
/* Writes that model to m.hys. */
void write_system(const char *interface, const char *implementation);

#endif
