/* Runs a boiler's burner from the header that mldc writes, as its controller would: it reads three
 * pressure switches, takes a step, and acts on the output.
 *
 *     mldc examples/voting.hys -5 -o voting.h
 *     cc -std=c99 -I. examples/clients/burner.c -o burner && ./burner
 */
#include <stdio.h>

#include "voting.h"

/* The switches are well, then one fails its self-test, a second one lies, and the wiring breaks. */
static const int READINGS[][3] = {
    {VOTING_FALSE, VOTING_FALSE, VOTING_FALSE},
    {VOTING_FALSE, VOTING_UNKNOWN, VOTING_FALSE},
    {VOTING_TRUE, VOTING_UNKNOWN, VOTING_FALSE},
    {VOTING_TRUE, VOTING_UNKNOWN, VOTING_FALSE},
    {VOTING_TRUE, 255, VOTING_FALSE},
};

int main(void)
{
    voting_state state;
    voting_start(&state);
    for (size_t k = 0; k < sizeof READINGS / sizeof *READINGS; k++) {
        voting_input input = {.high_1 = READINGS[k][0],
                              .high_2 = READINGS[k][1],
                              .high_3 = READINGS[k][2],
                              .reset = 0};
        voting_output output = {0};
        voting_result result = voting_step(&state, &input, &state, &output);
        if (result.fault != VOTING_OK)
            printf("step %zu: %s (line %d)\n", k, result.message, result.line);
        else
            printf("step %zu: firing %.1f, pressure %.2f%s%s\n", k, output.firing, state.pressure,
                   output.service ? ", service due" : "", state.tripped ? ", tripped" : "");
    }
    return 0;
}
