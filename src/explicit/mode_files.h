/* The files of a model in piecewise-affine form. */
#ifndef MLDC_EXPLICIT_MODE_FILES_H
#define MLDC_EXPLICIT_MODE_FILES_H

#include "explicit/affine_modes.h"

void put_pwa_json(Buffer *out, const Pwa *pwa);
/* A script that sets sysStruct, from which MPT3 builds a PWASystem. */
void put_pwa_matlab(Buffer *out, const Pwa *pwa);

/* Of entry `index` of [x; u; y]. */
const char *pwa_name(const Pwa *pwa, int index);

#endif
