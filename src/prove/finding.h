/* What verify and check have to say about one place in a model, as text and as JSON. */
#ifndef MLDC_PROVE_FINDING_H
#define MLDC_PROVE_FINDING_H

#include "base/json.h"
#include "prove/links.h"

/* How many variables an example shows in text. */
enum { MOST_SHOWN = 16 };

typedef struct {
    int variable;
    double value;
} Assignment;

typedef VECTOR(Assignment) Example;

typedef struct {
    const char *kind; /* as JSON names it: "dead_branch" */
    const char *message;
    Span span;
    const Instance *instance;
    int variable; /* that it is about, or -1 */
    Example example;
    Example whole; /* for JSON, where the example is only a part of it; else empty */

    /* A refutation has both results. */
    const char *by_source, *by_rows;
} Finding;

typedef VECTOR(Finding) Findings;

/* These have no message or example yet. */
Finding finding_at_item(const char *kind, const Item *item);
/* At the statement that gives a variable its value, or else at its declaration. */
Finding finding_at_variable(Arena *arena, const char *kind, const Links *links, int variable);

/* Gives a refutation its step. `values` is by variable; `items` are what it is about. */
void finding_show_step(Arena *arena, Finding *finding, const Links *links, Ints items,
                       const double *values);

/* A truth value's word, or a number to ten digits. */
const char *value_text(Arena *arena, Type type, double value);
/* "model.hys:12", with the instance if there is one. */
const char *place_text(Arena *arena, Span span, const Instance *instance);

void put_finding(Buffer *out, const Model *model, const Finding *finding);
/* Of many findings of one kind, only the first are written. */
void put_findings(Buffer *out, const Model *model, Findings findings);
/* Fills an object that has its owner already. */
void finding_to_json(Arena *arena, const Model *model, const Finding *finding, json_t *object);
void findings_to_json(Arena *arena, const Model *model, Findings findings, json_t *array);

#endif
