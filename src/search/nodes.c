/* A binary heap of nodes. Of two with one bound the deeper comes first, as it is nearer a point. */
#include "search/nodes.h"

#include <stdlib.h>

static void free_nodes(void *data)
{
    const Nodes *nodes = data;
    for (int i = 0; i < nodes->heap.count; i++)
        free(nodes->heap.items[i]);
}

Nodes *nodes_new(Arena *arena)
{
    Nodes *nodes = NEW(arena, Nodes);
    nodes->arena = arena;
    arena_defer(arena, free_nodes, nodes);
    return nodes;
}

static bool precedes(const Node *a, const Node *b)
{
    return a->bound != b->bound ? a->bound < b->bound : a->depth > b->depth;
}

/* Comes first, so that running out of memory loses no node. */
static void make_room(Nodes *nodes)
{
    PUSH(nodes->arena, nodes->heap, NULL);
    nodes->heap.count--;
}

static void insert(Nodes *nodes, Node *node)
{
    Node **heap = nodes->heap.items;
    int place = nodes->heap.count++;
    for (; place > 0 && precedes(node, heap[(place - 1) / 2]); place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = node;
    nodes->bytes += node->bytes;
}

void nodes_add(Nodes *nodes, Ints path, Branch branch, double bound, const Relaxation *relaxation)
{
    make_room(nodes);
    int depth = path.count + (branch.literal >= 0);
    size_t head = (sizeof(Node) + (size_t)depth * sizeof(Literal) + 7) / 8 * 8;
    size_t bytes = head + (relaxation ? relaxation_basis_size(relaxation) : 0);
    Node *node = malloc(bytes);
    if (!node)
        arena_escape(nodes->arena, ESCAPE_NO_MEMORY);
    *node = (Node){bound, branch, bytes, relaxation ? (char *)node + head : NULL, depth};
    for (int i = 0; i < depth; i++)
        node->path[i] = i < path.count ? path.items[i] : branch.literal;
    if (relaxation)
        relaxation_store(relaxation, (char *)node + head);
    insert(nodes, node);
}

void nodes_move(Nodes *from, Nodes *to)
{
    if (to)
        make_room(to);
    Node **heap = from->heap.items;
    Node *first = heap[0];
    Node *last = heap[--from->heap.count];
    int place = 0;
    for (int child = 1; child < from->heap.count; place = child, child = 2 * child + 1) {
        child += child + 1 < from->heap.count && precedes(heap[child + 1], heap[child]);
        if (!precedes(heap[child], last))
            break;
        heap[place] = heap[child];
    }
    heap[place] = last;
    from->bytes -= first->bytes;
    if (to)
        insert(to, first);
    else
        free(first);
}
