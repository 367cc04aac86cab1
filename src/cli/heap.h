#ifndef MLDC_CLI_HEAP_H
#define MLDC_CLI_HEAP_H

/* Call first; it changes nothing but speed. The pages stay with the process until the result, which
 * may be NULL, is freed. */
void *prepare_heap(void);

#endif
