/* Shortcuts through a large cluster, which look only at a small part of it. */
#ifndef MLDC_PROVE_NEARBY_H
#define MLDC_PROVE_NEARBY_H

#include "prove/cluster.h"

/* Like cluster_solve, with a yes for the pinned binaries; unknown where it finds no shortcut. */
Answer nearby_solve(const Cluster *cluster);
/* Like cluster_sharpen, but in a large cluster only the goal's surroundings move. */
void nearby_sharpen(Cluster *cluster);

#endif
