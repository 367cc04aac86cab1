/* Turns the cheapest pieces into the tables of a law. */
#ifndef MLDC_EXPLICIT_ASSEMBLY_H
#define MLDC_EXPLICIT_ASSEMBLY_H

#include "explicit/envelope.h"
#include "explicit/synthesis.h"

/* The envelope has a claim. Fills in the synthesis's pieces and samples, or its halt. */
void assemble_law(const Envelope *envelope, Givens givens, const Design *design, Law *law,
                  Synthesis *synthesis);

#endif
