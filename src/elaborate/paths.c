/* Looks up names and paths. A dot leads into an instance, or is part of a declared name. */
#include <string.h>

#include "base/limits.h"
#include "elaborate/elaborator.h"
#include "syntax/slips.h"

const Node *path_root(const Node *node)
{
    while (node->first)
        node = node->first;
    return node;
}

const char *path_text(Arena *arena, const Node *node)
{
    if (node->kind != NODE_MEMBER)
        return node->kind == NODE_NAME ? node->text : NULL;
    const char *start = path_text(arena, node->first);
    return start && strlen(start) <= LIMIT_NAME_LENGTH
               ? arena_printf(arena, "%s.%s", start, node->last->text)
               : NULL;
}

/* The instance, or the array of them, that a path such as M.T(2) ends in; or NULL. */
static const Binding *find_instance(const Scope *scope, const Node *node)
{
    if (node->kind == NODE_CALL) {
        const Binding *array =
            node->first->kind == NODE_CALL ? NULL : find_instance(scope, node->first);
        return array && array->shape ? array : NULL;
    }
    const Binding *owner = node->kind == NODE_MEMBER ? find_instance(scope, node->first) : NULL;
    const Binding *found = owner ? scope_find(owner->elements.items[0], node->last->text)
                           : node->kind == NODE_NAME ? scope_find(scope, node->text)
                                                     : NULL;
    return found && found->elements.count ? found : NULL;
}

/* The longest start of a path that names instances, or NULL. */
static const Node *owner_of(const Scope *scope, const Node *node)
{
    for (; node->kind == NODE_MEMBER; node = node->first)
        if (find_instance(scope, node->first))
            return node->first;
    return NULL;
}

/* By the names of the path that come after `owner`. */
static Binding *find_after(const Scope *scope, const Node *node, const Node *owner)
{
    char name[LIMIT_NAME_LENGTH + 2];
    size_t start = sizeof name;
    for (; node != owner; node = node->first) {
        const Node *word = node->kind == NODE_MEMBER ? node->last : node;
        if (word->kind != NODE_NAME || strlen(word->text) >= start)
            return NULL;
        name[start - 1] = start == sizeof name ? 0 : '.';
        start -= strlen(word->text) + 1;
        memcpy(name + start, word->text, strlen(word->text));
    }
    return start < sizeof name ? scope_find(scope, name + start) : NULL;
}

Binding *find_binding(const Scope *scope, const Node *node)
{
    if (node->kind == NODE_NAME) {
        Binding *own = scope_find(scope, node->text);
        return own ? own : scope_find(&scope->elaborator->predefined, node->text);
    }
    const Node *owner = owner_of(scope, node);
    return find_after(owner ? find_instance(scope, owner)->elements.items[0] : scope, node, owner);
}

bool passes_array(const Scope *scope, const Node *node)
{
    for (const Node *part = owner_of(scope, node); part; part = part->first)
        if (find_instance(scope, part)->shape)
            return true;
    return false;
}

static void add_elements(Elaborator *elaborator, Arena *arena, Scopes *found, const Binding *array,
                         const Node *call)
{
    Scopes all = array->elements;
    if (call && elaborator) {
        Ints picked = evaluate_positions(elaborator, call, all.count);
        for (int i = 0; i < picked.count; i++)
            PUSH(arena, *found, all.items[picked.items[i]]);
        return;
    }
    double number = call && call->last->kind == NODE_NUMBER ? call->last->number : 0;
    bool one = number >= 1 && number <= all.count;
    for (int i = one ? (int)number - 1 : 0; i < (one ? (int)number : all.count); i++)
        PUSH(arena, *found, all.items[i]);
}

static Scopes find_scopes(Elaborator *elaborator, Arena *arena, const Scope *scope,
                          const Node *node)
{
    const Node *call = node->kind == NODE_CALL ? node : NULL;
    const Node *name = call ? call->first : node;
    Scopes found = {0};
    if (name->kind == NODE_NAME) {
        add_elements(elaborator, arena, &found, scope_find(scope, name->text), call);
        return found;
    }
    Scopes owners = find_scopes(elaborator, arena, scope, name->first);
    for (int i = 0; i < owners.count; i++)
        add_elements(elaborator, arena, &found, scope_find(owners.items[i], name->last->text),
                     call);
    return found;
}

Bindings find_bindings(Elaborator *elaborator, Arena *arena, const Scope *scope, const Node *node)
{
    Bindings found = {0};
    Binding *first = find_binding(scope, node);
    const Node *owner = first ? owner_of(scope, node) : NULL;
    if (first && !owner)
        PUSH(arena, found, first);
    Scopes scopes = owner ? find_scopes(elaborator, arena, scope, owner) : (Scopes){0};
    for (int i = 0; i < scopes.count; i++)
        PUSH(arena, found, find_after(scopes.items[i], node, owner));
    return found;
}

static void suggest_name(Elaborator *elaborator, const Scope *scope, const char *word)
{
    if (elaborator->diagnostics->errors > LIMIT_REPORTS)
        return;
    Nearest nearest = {.word = word};
    for (int i = 0; i < scope->bindings.count; i++) {
        const Node *declared = scope->bindings.items[i]->declared;
        if (declared->kind == NODE_NAME)
            nearest_offer(&nearest, declared->text);
    }
    static const char *const constants[] = {"TRUE", "FALSE", "UNKNOWN", "pi", "MLD_epsilon"};
    for (int i = 0; i < COUNT_OF(constants); i++)
        nearest_offer(&nearest, constants[i]);
    offer_functions(&nearest);
    if (keyword_like(word))
        hint(elaborator, "keywords are in upper case: did you mean %s?", keyword_like(word));
    else if (advice_for_word(word) && (!nearest.best || nearest.distance > 0))
        hint(elaborator, "%s", advice_for_word(word));
    else if (nearest.best)
        hint(elaborator, "did you mean '%s'?", nearest.best);
    else if (strcmp(word, "k") == 0)
        hint(elaborator, "if k is the step, leave it out: x = ... gives the next value, and "
                         "x'delayed(1) is the one before");
}

Binding *require_binding(Elaborator *elaborator, const Node *node)
{
    Binding *binding = find_binding(elaborator->scope, node);
    if (binding && binding->broken)
        give_up(elaborator);
    if (binding)
        return binding;
    if (node->kind == NODE_NAME) {
        if (is_function(node->text))
            fail(elaborator, node, "the function '%s' needs an argument", node->text);
        suggest_name(elaborator, elaborator->scope, node->text);
        fail(elaborator, node, "'%s' is not declared", node->text);
    }
    if (node->kind != NODE_MEMBER)
        fail(elaborator, node, "a name is needed here, not '%s'", quote(elaborator, node));
    const Node *start = node->first;
    const Binding *owner = find_instance(elaborator->scope, start);
    if (!owner) {
        bool indexed = start->kind == NODE_CALL;
        owner = require_binding(elaborator, indexed ? start->first : start);
        if (owner->kind == BINDING_INSTANCE)
            fail(elaborator, start, "'%s' is one instance, so it takes no index", owner->name);
        fail(elaborator, node, "'%s' is not an instance of a module, so it has no '%s'",
             quote(elaborator, start), node->last->text);
    }
    suggest_name(elaborator, owner->elements.items[0], node->last->text);
    fail(elaborator, node->last, "the instance '%s' declares no '%s'", owner->name,
         node->last->text);
}
