/* Grows the set of facts behind a question. Each widening doubles it, so that all the failed
 * attempts together cost no more than the last. */
#include "prove/context.h"

#include "prove/links.h"

enum { MOST_CANDIDATES = 40 };

Context context_new(Arena *arena, int nodes, int facts, void (*assume)(void *, int), void *data)
{
    return (Context){.arena = arena,
                     .nodes = NEW_ARRAY(arena, Node, nodes),
                     .fact_rounds = NEW_ARRAY(arena, int, facts),
                     .fact_count = facts,
                     .assume = assume,
                     .data = data};
}

void context_clear(Context *context)
{
    context->round++;
    context->size = context->mentioned.count = 0;
    for (int growth = 0; growth < GROWTH_COUNT; growth++)
        context->done[growth] = 0;
}

bool context_has(const Context *context, int node)
{
    return context->nodes[node].round == context->round;
}

Ints context_nodes(Arena *arena, const Context *context)
{
    int count = context->mentioned.count;
    Ints nodes = {COPY_ARRAY(arena, context->mentioned.items, count), count, count};
    sort_ints(nodes);
    return nodes;
}

bool context_mention(Context *context, int node)
{
    if (context_has(context, node))
        return false;
    context->nodes[node].round = context->round;
    PUSH(context->arena, context->mentioned, node);
    return true;
}

void context_assume(Context *context, int fact)
{
    if (fact < 0 || context->fact_rounds[fact] == context->round)
        return;
    context->fact_rounds[fact] = context->round;
    context->size++;
    context->assume(context->data, fact);
}

void context_assume_each(Context *context, Ints facts)
{
    for (int i = 0; i < facts.count; i++)
        context_assume(context, facts.items[i]);
}

void context_assume_all(Context *context)
{
    for (int fact = 0; fact < context->fact_count; fact++)
        context_assume(context, fact);
}

/* Deals with the nodes mentioned so far, and not with those that this brings in. */
static void grow_once(Context *context, Growth growth)
{
    for (int end = context->mentioned.count; context->done[growth] < end;) {
        const Node *node = &context->nodes[context->mentioned.items[context->done[growth]++]];
        if (growth == GROWTH_NEIGHBOURS)
            context_assume_each(context, node->touching);
        if (growth != GROWTH_INNER || node->inner)
            context_assume_each(context, node->defining);
    }
}

bool context_widen(Context *context, Growth last)
{
    int before = context->size;
    for (int growth = 0; growth <= (int)last && context->size == before; growth++)
        while (context->done[growth] < context->mentioned.count && context->size <= 2 * before)
            grow_once(context, (Growth)growth);
    return context->size > before;
}

void context_close(Context *context, Growth last)
{
    while (context_widen(context, last))
        continue;
}

Answer context_decide(Context *context, Formula *formula, Literal goal, Growth last)
{
    Answer answer = ANSWER_YES;
    do
        answer = formula_solve(formula, &goal, 1);
    while (answer == ANSWER_YES && context_widen(context, last));
    return answer;
}

Answer context_find(Context *context, Formula *formula, Literal goal, bool (*confirm)(void *data),
                    void *data)
{
    Answer answer = context_decide(context, formula, goal, GROWTH_NEIGHBOURS);
    if (answer != ANSWER_YES)
        return answer;
    context_assume_all(context);
    for (int candidate = 0; candidate < MOST_CANDIDATES; candidate++) {
        answer = formula_solve(formula, &goal, 1);
        if (answer != ANSWER_YES)
            return candidate == 0 ? answer : ANSWER_UNKNOWN;
        formula_sharpen(formula);
        if (confirm(data))
            return ANSWER_YES;
        sat_exclude(formula->sat);
    }
    return ANSWER_UNKNOWN;
}
