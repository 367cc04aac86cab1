/* The meaning of expressions, as parts of a formula. This reads the source model directly and
 * shares no code with unrolling or with the rows. */
#ifndef MLDC_PROVE_ENCODE_H
#define MLDC_PROVE_ENCODE_H

#include "prove/encoded.h"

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

/* A new unknown for a variable. An INT that no definition makes whole is whole by this. */
Value encode_open(Encoder *encoder, const Variable *variable, Interval interval);
/* A form less the nearest whole number in the range. */
Form encode_fraction(Encoder *encoder, Form form, Range range);
/* NULL is the real 0. */
Value encode_expr(Encoder *encoder, const Expr *expr);
/* For a witness: a comparison that switches at 0 itself. */
Literal encode_seamless(Encoder *encoder, const Expr *comparison);
/* The part of a derivative's sum that is held during a sample. */
Form encode_held(Encoder *encoder, const Expr *slope);

#endif
