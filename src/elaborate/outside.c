/* Expressions from outside a finished model: conditions, costs and constants. */
#include <string.h>

#include "elaborate/elaborate.h"
#include "elaborate/elaborator.h"

typedef struct {
    const Model *model;
    const char *label;
    const char *text;
    Step *step;
    const Node *node;
    const Expr *expr;
    Constant constant;
    bool done;
} Request;

static void answer(void *data)
{
    Request *request = data;
    const Model *model = request->model;
    Diagnostics *diagnostics = model->diagnostics;
    const Source *source = source_decode(diagnostics->arena, diagnostics, request->label,
                                         request->text, strlen(request->text));
    request->node = source ? parse_expression(diagnostics, source) : NULL;
    if (!request->node)
        return;
    /* The names are the compilation's; the memory and the messages are this model's. */
    Model view = *model;
    Elaborator elaborator = *model->scope->elaborator;
    elaborator.model = &view;
    elaborator.pool = model->pool;
    elaborator.symbols = &model->pool->symbols;
    elaborator.diagnostics = diagnostics;
    elaborator.arena = model->arena;
    elaborator.sum = (Sum){.pool = model->pool};
    elaborator.scope = model->scope;
    elaborator.frozen = true;
    elaborator.selections.items = NULL;
    elaborator.selections.count = elaborator.selections.capacity = 0;
    model->pool->place = request->node->span;
    int errors = diagnostics->errors;
    if (attempt(&elaborator, request->step, request) && elaborator.selections.count) {
        Arena *scratch = arena_child(model->arena);
        settle_selections(&elaborator,
                          ranges_new(scratch, model->source ? model->source : model, false));
        arena_free(scratch);
    }
    request->done = diagnostics->errors == errors;
}

static void read_condition(Elaborator *elaborator, void *subject)
{
    Request *request = subject;
    Value value = evaluate(elaborator, request->node);
    require_type(elaborator, request->node, value, TYPE_BOOL);
    request->expr = join_cells(elaborator, EXPR_AND, value.cells, value_count(value));
}

const Expr *model_condition(const Model *model, const char *label, const char *text)
{
    Request request = {.model = model, .label = label, .text = text, .step = read_condition};
    answer(&request);
    return request.done ? request.expr : NULL;
}

static void read_cost(Elaborator *elaborator, void *subject)
{
    Request *request = subject;
    const Node *node = request->node;
    const char *fault = NULL;
    /* Squares take no binaries, so a product with a BOOL or an INT is first tried as part of one.
     */
    for (int mixed = 0; mixed < 2 && !request->expr; mixed++) {
        elaborator->products = mixed ? PRODUCTS_MIXED : PRODUCTS_QUADRATIC;
        Value value = evaluate_real(elaborator, node);
        if (value_count(value) != 1) {
            hint(elaborator, "sum(...) adds up the entries of a vector");
            fail(elaborator, node, "a cost is one number, not %dx%d", value.rows, value.columns);
        }
        request->expr =
            convex_squares(elaborator, node, cell_sum(elaborator, node, value.cells[0]), &fault);
    }
    if (!request->expr) {
        hint(elaborator, "%s", fault);
        fail(elaborator, node, "this cost is not a convex quadratic");
    }
}

const Expr *model_cost(const Model *model, const char *label, const char *text)
{
    Request request = {.model = model, .label = label, .text = text, .step = read_cost};
    answer(&request);
    return request.done ? request.expr : NULL;
}

static void read_constant(Elaborator *elaborator, void *subject)
{
    Request *request = subject;
    Value value = evaluate_constant(elaborator, request->node, "this value");
    double *numbers = NEW_ARRAY(elaborator->arena, double, value_count(value));
    for (int i = 0; i < value_count(value); i++) {
        Cell cell = value.cells[i];
        numbers[i] = value.type == TYPE_REAL
                         ? cell_known(elaborator, request->node, cell, "this value")
                         : cell.expr->constant.value;
    }
    request->constant = (Constant){value.type, value.rows, value.columns, numbers};
}

static void answer_quietly(Request *request)
{
    Model quiet = *request->model;
    Diagnostics *heard = quiet.pool->symbols.diagnostics;
    Arena *arena = arena_child(quiet.arena);
    Diagnostics unheard = {.arena = arena};
    quiet.diagnostics = quiet.pool->symbols.diagnostics = &unheard;
    Request copy = *request;
    copy.model = &quiet;
    copy.label = "";
    Escape escape = arena_guard(arena, answer, &copy);
    quiet.pool->symbols.diagnostics = heard;
    quiet.pool->place = NO_SPAN;
    arena_free(arena);
    if (escape == ESCAPE_NO_MEMORY)
        arena_escape(quiet.arena, escape);
    request->done = copy.done;
    request->constant = copy.constant;
}

bool model_constant(const Model *model, const char *label, const char *text, Constant *constant)
{
    Request request = {.model = model, .label = label, .text = text, .step = read_constant};
    if (label)
        answer(&request);
    else
        answer_quietly(&request);
    *constant = request.constant;
    return request.done;
}
