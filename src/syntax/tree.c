/* Builds nodes, and keeps the tree shallow enough to walk by recursion. */
#include "syntax/tree.h"

#include <string.h>

#include "base/limits.h"

_Noreturn void report_too_deep(Diagnostics *diagnostics, Span span)
{
    report_fatal(diagnostics, span, "this is nested deeper than the limit of %d levels",
                 LIMIT_NESTING);
}

static void adopt(Diagnostics *diagnostics, Node *parent, const Node *child)
{
    parent->count++;
    if (child->depth >= LIMIT_NESTING)
        report_too_deep(diagnostics, child->span);
    if (child->depth >= parent->depth)
        parent->depth = (short)(child->depth + 1);
}

Node *node_append(Diagnostics *diagnostics, Node *parent, Node *child)
{
    if (!child)
        return parent;
    adopt(diagnostics, parent, child);
    if (parent->last)
        parent->last->next = child;
    else
        parent->first = child;
    parent->last = child;
    parent->span.end = child->span.end > parent->span.end ? child->span.end : parent->span.end;
    return parent;
}

Node *node_new(Diagnostics *diagnostics, NodeKind kind, Span span, Node *first, Node *second)
{
    Node *node = NEW(diagnostics->arena, Node);
    node->kind = kind;
    node->span = span;
    return node_append(diagnostics, node_append(diagnostics, node, first), second);
}

Node *node_head(Diagnostics *diagnostics, NodeKind kind, Span span, Node *head, Node *list)
{
    list->kind = kind;
    list->span = span;
    if (!head)
        return list;
    adopt(diagnostics, list, head);
    head->next = list->first;
    list->first = head;
    if (!list->last)
        list->last = head;
    return list;
}

Node *node_chain(Diagnostics *diagnostics, NodeKind kind, Node *left, Sign sign, Node *right)
{
    if (left->kind != kind || left->grouped)
        left = node_new(diagnostics, kind, left->span, left, NULL);
    right->sign = sign;
    return node_append(diagnostics, left, right);
}

const Node *node_child(const Node *parent, NodeKind kind)
{
    EACH_FROM (child, parent->first)
        if (child->kind == kind)
            return child;
    return NULL;
}

bool node_is_word(const Node *node, const char *word)
{
    return node->kind == NODE_NAME && strcmp(node->text, word) == 0;
}
