/* The bands of a horizon's thresholds. */
#ifndef MLDC_CONTROL_BANDS_H
#define MLDC_CONTROL_BANDS_H

#include "control/horizon.h"

/* Call last. Where fixed values alone put a threshold inside its band, the rows would admit no
 * step although the statement has one. This opens the band there. */
void horizon_open_bands(Horizon *horizon);
/* Lets each threshold's sides meet, so that the system holds every step of the statements. False
 * when there was no band to close. */
bool horizon_close_bands(Horizon *horizon);
/* Once for the open sides, and once for the closed ones. */
enum { MOST_WIDENINGS = 2 };

/* Makes each band as wide as the search needs to tell its sides apart, if the point then lies in
 * one. False if it would not, and nothing has changed. The system may lose steps by this, so it
 * then serves to find a plan, and proves nothing. */
bool horizon_widen_bands(Horizon *horizon, const double *point);

#endif
