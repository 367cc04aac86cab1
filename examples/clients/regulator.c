/* The part of a buck converter's firmware that chooses the duty cycle, from an explicit law. It
 * needs no library, and for a Cortex-M4 it builds with:
 *
 *     mldc explicit --problem examples/buck_law.json -o buck_law.h
 *     arm-none-eabi-gcc -mcpu=cortex-m4 -mfloat-abi=hard -ffreestanding -Os -I. \
 *         -c examples/clients/regulator.c
 */
#include "regulator.h"

#include "buck_law.h"

float regulate(float current, float voltage, float load)
{
    const float parameters[BUCK_LAW_NP] = {current, voltage, load};
    float inputs[BUCK_LAW_NU] = {0};
    /* Where no plan keeps to the limits, the switch stays open. */
    return buck_law_input_only_float(parameters, inputs) == 0 ? inputs[0] : 0;
}
