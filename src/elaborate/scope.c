/* Names: reads a system's declarations into a scope, and looks names up. Nothing is evaluated here,
 * so a declaration may use a name that comes later. */
#include <string.h>

#include "base/limits.h"
#include "elaborate/elaborator.h"

/* The sections of declarations. */
typedef struct {
    const char *word;
    const char *part;
    BindingKind kind;
    Kind role;
} Declaring;

static const Declaring DECLARING[] = {
    {"STATE", "INTERFACE", BINDING_VARIABLE, KIND_STATE},
    {"INPUT", "INTERFACE", BINDING_VARIABLE, KIND_INPUT},
    {"OUTPUT", "INTERFACE", BINDING_VARIABLE, KIND_OUTPUT},
    {"PARAMETER", "INTERFACE", BINDING_PARAMETER, KIND_AUX},
    {"MODULE", "INTERFACE", BINDING_INSTANCE, KIND_AUX},
    {"AUX", "IMPLEMENTATION", BINDING_VARIABLE, KIND_AUX},
};

int section_named(const char *word)
{
    for (int section = SECTION_AD; section <= SECTION_BREAK; section++)
        if (strcmp(word, section_name((Section)section)) == 0)
            return section;
    return -1;
}

void count_declared(Elaborator *elaborator, long count, Span span)
{
    elaborator->declared += count;
    if (elaborator->declared > LIMIT_VARIABLES)
        report_fatal(elaborator->diagnostics, span,
                     "the model declares more than the limit of %d scalars", LIMIT_VARIABLES);
}

Binding *scope_find(const Scope *scope, const char *name)
{
    int found = table_find_name(&scope->names, name);
    return found < 0 ? NULL : scope->bindings.items[found];
}

bool enters_instance(const Scope *scope, const Node *node)
{
    const Binding *root = scope_find(scope, path_root(node)->text);
    return root && root->kind == BINDING_INSTANCE;
}

Binding *add_binding(Elaborator *elaborator, Scope *scope, BindingKind kind, const char *name)
{
    Arena *arena = elaborator->arena;
    Binding *binding = NEW(arena, Binding);
    *binding = (Binding){.kind = kind, .scope = scope, .name = name, .given_in = scope};
    if (name) {
        table_put_name(&scope->names, name, scope->bindings.count);
        if (scope->instance)
            binding->name = arena_printf(arena, "%s.%s", scope->instance->path, name);
    }
    PUSH(arena, scope->bindings, binding);
    if (kind == BINDING_PARAMETER) {
        binding->vertex = elaborator->parameters.count;
        PUSH(arena, elaborator->parameters, binding);
    }
    return binding;
}

/* Takes apart name(shape) [bounds] (attributes) = value. */
static Binding read_declarator(const Node *declarator)
{
    Binding form = {.declared = declarator->first, .bounds = node_child(declarator, NODE_MATRIX)};
    const Node *list = node_child(declarator, NODE_LIST);
    const Node *value = node_child(declarator, NODE_VALUE);
    form.attributes = list ? list->first : NULL;
    form.given = value ? value->first : NULL;
    form.was_number = form.given && form.given->kind == NODE_NUMBER;
    if (!list && form.declared->kind == NODE_CALL && form.declared->last->kind == NODE_SETTING) {
        form.attributes = form.declared->first->next;
        form.declared = form.declared->first;
    }
    if (form.declared->kind == NODE_CALL) {
        form.shape = form.declared->first->next;
        form.declared = form.declared->first;
    }
    form.is_scalar =
        !form.shape &&
        (!form.given || (form.given->kind != NODE_MATRIX && form.given->kind != NODE_RANGE));
    return form;
}

/* What is wrong with a declarator in this section, or NULL. */
static const char *misfit(const Binding *form, const char *name)
{
    bool state = form->kind == BINDING_VARIABLE && form->role == KIND_STATE;
    if (form->declared->kind == NODE_INTEG &&
        (!state || form->type != TYPE_REAL || form->whole || form->shape))
        return "an integral is declared in STATE, as REAL, and has the shape of what it integrates";
    if (!name && form->declared->kind != NODE_INTEG)
        return "only a name, or an integral such as e'integ, can be declared";
    bool bare =
        form->declared->kind == NODE_NAME && !form->bounds && !form->attributes && !form->given;
    if (form->kind == BINDING_INDEX && (!bare || form->shape))
        return "an index is declared by its name alone";
    if (form->kind == BINDING_INSTANCE && (!bare || (form->shape && form->shape->next)))
        return "an instance is declared by its name alone, or with one size, as in tank T(3)";
    if (form->given && form->kind != BINDING_PARAMETER)
        return state ? "a state's initial value is written (start = value)"
                     : "only a parameter is declared with a value";
    if (form->bounds && form->type == TYPE_TERNARY)
        return "a TERNARY takes no bounds";
    if (form->attributes && (form->kind != BINDING_VARIABLE || form->role == KIND_AUX))
        return "only a state, an input or an output takes attributes";
    return NULL;
}

static void bind_declarator(Elaborator *elaborator, Scope *scope, const Node *declarator,
                            Binding form)
{
    const char *name = path_text(elaborator->arena, form.declared);
    const char *fault = misfit(&form, name);
    const Binding *earlier = name ? scope_find(scope, name) : NULL;
    if (earlier) {
        hint(elaborator, "it is first declared on line %d", span_line(earlier->span));
        complain(elaborator, form.declared->span, "'%s' is declared twice", name);
        return;
    }
    if (fault)
        complain(elaborator, declarator->span, "%s", fault);
    if (fault && !name)
        return;
    count_declared(elaborator, 1, declarator->span);
    Binding *binding = add_binding(elaborator, scope, form.kind, name);
    form.scope = form.given_in = scope;
    form.name = binding->name;
    form.vertex = binding->vertex;
    form.span = form.declared->span;
    form.broken |= fault != NULL;
    *binding = form;
}

static bool read_type(Elaborator *elaborator, const Node *word, const Declaring *section,
                      BindingKind *kind, Type *type)
{
    if (section->kind == BINDING_INSTANCE || node_is_word(word, "INT"))
        return true;
    Nearest nearest = {.word = word->text};
    nearest_offer(&nearest, "INT");
    for (*type = TYPE_REAL; *type <= TYPE_TERNARY; ++*type) {
        if (node_is_word(word, type_name(*type)))
            return true;
        nearest_offer(&nearest, type_name(*type));
    }
    *type = TYPE_REAL;
    if (node_is_word(word, "INDEX")) {
        *kind = BINDING_INDEX;
        if (strcmp(section->word, "AUX") == 0)
            return true;
        complain(elaborator, word->span, "an INDEX is declared in AUX");
        return false;
    }
    nearest_offer(&nearest, "INDEX");
    if (nearest.best && !nearest.distance)
        complain(elaborator, word->span, "keywords are in upper case: write %s, not '%s'",
                 nearest.best, word->text);
    else
        complain(elaborator, word->span, "'%s' is not a type: write REAL, INT, BOOL or TERNARY",
                 word->text);
    return false;
}

static void bind_declaration(Elaborator *elaborator, Scope *scope, const Declaring *section,
                             const Node *declaration)
{
    bool parameters = section->kind == BINDING_PARAMETER;
    if (declaration->kind == NODE_SETTING) {
        const Node *set = declaration->first;
        set = set->kind == NODE_CALL ? set->first : set;
        if (!parameters || set->kind != NODE_MEMBER)
            complain(elaborator, declaration->span,
                     "a declaration starts with its type: REAL, INT, BOOL or TERNARY");
        return;
    }
    BindingKind kind = section->kind;
    Type type = TYPE_REAL;
    bool known = read_type(elaborator, declaration->first, section, &kind, &type);
    EACH_FROM (declarator, declaration->first->next) {
        Binding form = read_declarator(declarator);
        if (parameters && form.declared->kind == NODE_MEMBER && form.given &&
            enters_instance(scope, form.declared))
            continue; /* it sets an instance's parameter */
        form.kind = kind;
        form.type = type;
        form.whole = kind != BINDING_INSTANCE && node_is_word(declaration->first, "INT");
        form.role = section->role;
        form.module = declaration->first;
        form.broken = !known;
        bind_declarator(elaborator, scope, declarator, form);
    }
}

static void report_stray_section(Elaborator *elaborator, const Node *word, const char *part)
{
    Nearest nearest = {.word = word->text};
    for (int i = 0; i < COUNT_OF(DECLARING); i++)
        nearest_offer(&nearest, DECLARING[i].word);
    for (int section = SECTION_AD; section <= SECTION_BREAK; section++)
        nearest_offer(&nearest, section_name((Section)section));
    if (nearest.best && node_is_word(word, nearest.best)) {
        complain(elaborator, word->span, "the section %s belongs in %s", word->text,
                 strcmp(part, "INTERFACE") == 0 ? "IMPLEMENTATION" : "INTERFACE");
        return;
    }
    if (nearest.best)
        hint(elaborator, "did you mean %s?", nearest.best);
    complain(elaborator, word->span, "'%s' is not a section", word->text);
}

static void bind_section(Elaborator *elaborator, Scope *scope, const Node *section,
                         const char *part)
{
    const Node *word = section->first;
    if (strcmp(part, "IMPLEMENTATION") == 0 && section_named(word->text) >= 0)
        return;
    for (int i = 0; i < COUNT_OF(DECLARING); i++) {
        if (node_is_word(word, DECLARING[i].word) && strcmp(part, DECLARING[i].part) == 0) {
            EACH_FROM (declaration, word->next)
                bind_declaration(elaborator, scope, &DECLARING[i], declaration);
            return;
        }
    }
    report_stray_section(elaborator, word, part);
    elaborator->incomplete = true;
}

/* With both `a` and `a.b`, a reader could not tell a name from a path, nor could MATLAB. */
static void refuse_declared_starts(Elaborator *elaborator, const Scope *scope, Binding *binding)
{
    for (const Node *node = binding->declared; node->kind == NODE_MEMBER; node = node->first) {
        const char *start = path_text(elaborator->arena, node->first);
        if (!start || !scope_find(scope, start))
            continue;
        complain(elaborator, binding->span, "'%s' is declared too, so no name can start with '%s.'",
                 start, start);
        binding->broken = true;
    }
}

/* The instances come first, since `REAL T.k = 1;` declares a parameter only if T is none. */
void bind_names(Elaborator *elaborator, Scope *scope)
{
    elaborator->scope = scope;
    for (int modules = 1; modules >= 0; modules--)
        EACH_FROM (part, scope->system->first->next)
            EACH_FROM (section, part->first->next)
                if (node_is_word(section->first, "MODULE") == modules)
                    bind_section(elaborator, scope, section, part->first->text);
    for (int i = 0; i < scope->bindings.count; i++)
        refuse_declared_starts(elaborator, scope, scope->bindings.items[i]);
}
