/* One stack holds the vertices still to visit. Under the needs of each open vertex lies its
 * complement, which comes up again when they are all done. */
#include "model/graph.h"

typedef enum { UNSEEN, OPEN, OPEN_AND_NEEDED, DONE } Visit;

static void reverse(Ints *stack, int from)
{
    for (int to = stack->count - 1; from < to; from++, to--) {
        int kept = stack->items[from];
        stack->items[from] = stack->items[to];
        stack->items[to] = kept;
    }
}

Ordering graph_order(Arena *arena, int count, ListNeeds *list_needs, void *data)
{
    Ordering result = {0};
    Arena *scratch = arena_child(arena);
    Visit *visits = NEW_ARRAY(scratch, Visit, count);
    Ints stack = {0};
    for (int root = 0; root < count; root++) {
        PUSH(scratch, stack, root);
        while (stack.count) {
            int vertex = stack.items[--stack.count];
            if (vertex < 0) {
                visits[~vertex] = DONE;
                PUSH(arena, result.order, ~vertex);
            } else if (visits[vertex] == OPEN) {
                visits[vertex] = OPEN_AND_NEEDED;
                PUSH(arena, result.feedback, vertex);
            } else if (visits[vertex] == UNSEEN) {
                visits[vertex] = OPEN;
                PUSH(scratch, stack, ~vertex);
                int first = stack.count;
                list_needs(data, vertex, scratch, &stack);
                reverse(&stack, first);
            }
        }
    }
    arena_free(scratch);
    return result;
}
