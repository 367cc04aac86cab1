/* Tries regulator.c on the host, against the plant that mldc writes: a start from rest, and then
 * steps of the load.
 *
 *     mldc explicit --problem examples/buck_law.json -o buck_law.h
 *     mldc examples/buck.hys -5 -o buck.h
 *     cc -I. examples/clients/converter.c examples/clients/regulator.c -o converter && ./converter
 */
#include <stdio.h>

#include "buck.h"
#include "regulator.h"

enum { PERIODS = 40 }; /* at each load */

static const double LOADS[] = {5, 2.5, 10}; /* ohms */

int main(void)
{
    buck_state state = {.iL = 0, .vC = 0};
    for (size_t i = 0; i < sizeof LOADS / sizeof *LOADS; i++) {
        buck_input input = {0};
        double peak = 0;
        for (int k = 0; k < PERIODS; k++) {
            input.load = state.vC / LOADS[i];
            input.duty = regulate((float)state.iL, (float)state.vC, (float)input.load);
            buck_result result = buck_step(&state, &input, &state, NULL);
            if (result.fault != BUCK_OK) {
                printf("%s\n", result.message);
                return 1;
            }
            peak = state.iL > peak ? state.iL : peak;
        }
        printf("load %.1f A: %.3f V at a duty of %.3f, with at most %.2f A in the coil\n",
               input.load, state.vC, input.duty, peak);
    }
    return 0;
}
