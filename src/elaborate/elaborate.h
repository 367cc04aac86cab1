/* From text to the source model, and expressions from outside it. */
#ifndef MLDC_ELABORATE_ELABORATE_H
#define MLDC_ELABORATE_ELABORATE_H

#include "model/model.h"

/* Parses, resolves and checks. NULL after errors. */
Model *model_elaborate(Arena *arena, Diagnostics *diagnostics, const Options *options,
                       const Source *source);

/* A number for one entry of a parameter: Model.parameters[parameter], column-major from 0. */
typedef struct {
    int parameter;
    int entry;
    double value; /* a truth value as in model/expr.h */
} ParameterValue;

/* Finds "k", "T1.k", "price(2)" or "A(1,2)". An array's name alone gives an entry of -1. */
bool model_find_parameter(const Model *model, const char *name, ParameterValue *found);
/* Reports an error at `place`, and is false, if the parameter sets a size, a range or an index. */
bool model_parameter_may_vary(const Model *model, int parameter, Span place);
/* The same source with these numbers, which the parameters defined by them follow. Its variables
 * have the same ids. No file is parsed again, and no warning is repeated. NULL after errors. */
Model *model_with_parameters(Arena *arena, Diagnostics *diagnostics, const Model *model,
                             const ParameterValue *values, int count);

/* The rest read an expression in the top model's names. `label` stands for the file name in
 * messages. */

/* A BOOL, such as that of --assume; an array means all of its entries. NULL after errors. */
const Expr *model_condition(const Model *model, const char *label, const char *text);

/* One real number, such as that of --cost: an EXPR_SUM, whose own operands may also be
 * EXPR_SQUAREs with positive coefficients. NULL after errors. */
const Expr *model_cost(const Model *model, const char *label, const char *text);

typedef struct {
    Type type;
    int rows, columns;
    const double *values; /* column-major and finite; truth values as in model/expr.h */
} Constant;

/* What -D would take: numbers, pi, functions and the model's parameters. False after errors, which
 * a NULL label keeps from being reported. */
bool model_constant(const Model *model, const char *label, const char *text, Constant *constant);

#endif
