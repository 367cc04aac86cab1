/* The meaning of expressions and items, as parts of a formula. This reads the source model directly
 * and shares no code with unrolling or with the rows. */
#ifndef MLDC_PROVE_ENCODE_H
#define MLDC_PROVE_ENCODE_H

#include "eval/flow.h"
#include "prove/formula.h"
#include "prove/intervals.h"

/* A real has a form. A truth value has two literals, which for a BOOL are the same. */
typedef struct {
    Form form;
    Literal possibly, certainly;
    bool is_real;
} Value;

typedef VECTOR(Value) Values;

/* How the comparison f <= 0 is read. */
typedef enum {
    /* To judge a point of the rows: true up to the tolerance, and false from there on. */
    READING_JUDGE,
    /* The steps that the rows must admit: true, or false beyond the band. */
    READING_REQUIRED,
    /* The steps that they may admit: also false at 0, when eps is 0. */
    READING_ALLOWED,
    /* As a user means it in a question: there is no band. */
    READING_PLAIN,
    /* In a witness, which must have a value everywhere: the switch is inside the band. */
    READING_WITNESS,
} Reading;

/* The value of an item or a state's next value, while a condition holds. */
typedef struct {
    Literal when;
    Value value;
} Case;

typedef VECTOR(Case) Cases;

typedef struct {
    Arena *arena;
    const Model *model;
    Reading reading;
    /* Gives a variable's value. */
    Value (*bind)(void *data, int variable);
    void *data;

    Formula *formula;
    struct Memo *memos; /* by expression */
    int round;
    Values pieces; /* the operands of sums that are not variables */

    /* A judge cannot tell the truth at a tie, so the nth tie is taken as bit n of `choice`, and has
     * an excuse: a literal that is true only where f is clearly on the other side. */
    unsigned choice;
    Ints excuses;
    bool blurred;       /* a tie has come of large numbers, and not of an eps of 0 */
    double extra_scale; /* of each comparison, for explicit bounds */
} Encoder;

enum { MOST_TIES = 10 };

/* The model's pool must not grow afterwards. */
Encoder encoder_new(Arena *arena, const Model *model, Reading reading, Value (*bind)(void *, int),
                    void *data);
/* Forgets what it has encoded, and goes on in this formula. */
void encoder_start(Encoder *encoder, Formula *formula);

Value value_real(Form form);
Value value_truth(Literal possibly, Literal certainly);
/* 0 or false. */
Value value_zero(Type type);
/* A new unknown. A TERNARY has only its legal patterns. */
Value value_open(Formula *formula, Type type, Interval interval);
/* A real, or half of a truth value: 0 for `possibly` and 1 for `certainly`. */
Form value_form(Formula *formula, Value value, int half);
/* At the point found last. */
double value_at(const Formula *formula, Value value);
/* True only where the two differ, reals by more than the margin. */
Literal value_differs(Formula *formula, Value a, Value b, Margin margin);

/* A new unknown for a variable. An INT that no definition makes whole is whole by this. */
Value encode_open(Encoder *encoder, const Variable *variable, Interval interval);
/* A form less the nearest whole number in the range. */
Form encode_fraction(Encoder *encoder, Form form, Range range);
/* NULL is the real 0. */
Value encode_expr(Encoder *encoder, const Expr *expr);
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
