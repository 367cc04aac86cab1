#ifndef REGULATOR_H
#define REGULATOR_H

/* The duty cycle for the next period, from the coil's current, the output and the load's current.
 */
float regulate(float current, float voltage, float load);

#endif
