/* The meaning of a model's items and of its next states, from that of their expressions. */
#ifndef MLDC_PROVE_ENCODE_ITEMS_H
#define MLDC_PROVE_ENCODE_ITEMS_H

#include "eval/flow.h"
#include "prove/encode.h"

/* The value of an item or a state's next value, while a condition holds. */
typedef struct {
    Literal when;
    Value value;
} Case;

typedef VECTOR(Case) Cases;

Cases encode_item(Encoder *encoder, const Item *item);
/* With sampling and resets. `flows` is by variable. */
Cases encode_next(Encoder *encoder, const Flow *flows, int state);
/* Makes an item hold while the guard is true. An update or a reset only keeps to its bands. */
void encode_fact(Encoder *encoder, const Item *item, Literal guard);

/* The value of the case that holds at the point found last. */
double cases_at(const Formula *formula, Cases cases);

/* Whether a MUST item is a comparison without a band. */
bool is_plain_constraint(const Item *item);
/* The sum that the item's first or second explicit bounds are about. */
const Expr *bounded_sum(const Item *item, int branch);

#endif
