/* Touching the heap a page at a time is a tenth of the time that a usual model takes. Where the
 * system allows, the first pages are asked for together. */
#define _DEFAULT_SOURCE
#include "cli/heap.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

/* A piece is small enough for malloc to take it from the heap, and not to map it by itself. */
enum { PAGE = 4096, PIECES = 3, PIECE_PAGES = 24 };

void *prepare_heap(void)
{
    char *pieces[PIECES];
    for (int i = 0; i < PIECES; i++) {
        pieces[i] = malloc((size_t)(PIECE_PAGES + 1) * PAGE);
#ifdef MADV_POPULATE_WRITE
        if (pieces[i])
            madvise(pieces[i] + PAGE - (uintptr_t)pieces[i] % PAGE, (size_t)PIECE_PAGES * PAGE,
                    MADV_POPULATE_WRITE);
#endif
    }
    void *stopper = malloc(PAGE);
    for (int i = 0; i < PIECES; i++)
        free(pieces[i]);
    return stopper;
}
