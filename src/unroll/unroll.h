/* From a model to a simpler one with the same steps, in which each item gives rows directly.
 *
 * In the result:
 *   - A sum's operands are variables; a BOOL one stands for its cast.
 *   - A BOOL expression holds only variables, constants, NOT, AND, OR, IMPLIES and IFF, and its CNF
 *     is small. The exceptions are the value of an AD item, and of a MUST item that is one
 *     comparison with <=, < or ==.
 *   - An AD item whose comparison is one-way has an eps of 0, and its rows only make it
 *     imply the comparison. To read it as any other AD item changes no step.
 *   - A DA's condition is a variable.
 *   - A Boolean update or output is a variable; with -5 it may be a constant or a negation too.
 *   - There are no derivatives or resets, and nothing reads a rate.
 *   - No item reads or defines a TERNARY. It stays in the table, and its halves take its place.
 * Outputs may still be read. Items made from the source's come first, in its order.
 */
#ifndef MLDC_UNROLL_UNROLL_H
#define MLDC_UNROLL_UNROLL_H

#include "model/model.h"

/* NULL after errors, unless they abandon the work: see arena_guard. */
Model *model_unroll(const Model *source);

#endif
