/* Writes coefficients, with a name for each expression that is too large to repeat. */
#include "emit/coefficients.h"

#include <stdint.h>
#include <string.h>

/* An expression of more operations and parameters than this gets a name. */
enum { LARGEST_INLINE = 6 };

enum { SLOT_BITS = 8 };

typedef struct Digits {
    double size;
    unsigned char length;
    char text[sizeof "1.2345678901234567e-308"];
} Digits;

typedef struct SymbolText {
    int size;   /* as written where it is used */
    int number; /* of its name, once defined */
    bool named;
    bool alone; /* no name stands in it */
    bool ready; /* every name that it needs is defined */
} SymbolText;

static int operand_count(const Symbol *symbol)
{
    if (symbol->op == OP_PARAMETER)
        return 0;
    return symbol->op >= OP_NEGATE ? 1 : 2;
}

/* NULL when that operand is absent or a number. */
static const Symbol *operand(const Symbol *symbol, int which)
{
    if (which >= operand_count(symbol))
        return NULL;
    return which == 0 ? symbol->left.symbol : symbol->right.symbol;
}

bool parameter_is_open(const Options *options, const Parameter *parameter)
{
    return !parameter->has_value || (options->parametric && parameter->type == TYPE_REAL);
}

bool bounds_are_uniform(const Parameter *parameter)
{
    const Range *bounds = parameter->bounds;
    for (int i = 1; i < parameter->rows * parameter->columns; i++) {
        if (!coef_equals(bounds[i].min, bounds->min) || !coef_equals(bounds[i].max, bounds->max))
            return false;
    }
    return true;
}

Formulas formulas_new(Arena *arena, const Model *model, Spelling spelling)
{
    return (Formulas){.model = model,
                      .spelling = spelling,
                      .definitions = {.arena = arena},
                      .digits = NEW_ARRAY(arena, Digits, 1 << SLOT_BITS)};
}

/* Symbols are still being made while the output is written, as when a matrix negates a row. */
static void measure_up_to(Formulas *formulas, const Symbol *last)
{
    const Symbols *symbols = &formulas->model->pool->symbols;
    for (int id = formulas->symbols.count; id <= last->id; id++) {
        SymbolText text = {.size = 1, .alone = true};
        for (int which = 0; which < 2; which++) {
            const Symbol *part = operand(symbols->list.items[id], which);
            if (part) {
                text.size += formulas->symbols.items[part->id].size;
                text.alone = text.alone && formulas->symbols.items[part->id].alone;
            }
        }
        if (text.size > LARGEST_INLINE)
            text = (SymbolText){.size = 1, .named = true};
        PUSH(formulas->definitions.arena, formulas->symbols, text);
    }
}

bool coef_stands_alone(Formulas *formulas, Coef coef)
{
    if (!coef.symbol)
        return true;
    measure_up_to(formulas, coef.symbol);
    return formulas->symbols.items[coef.symbol->id].alone;
}

/* Finding the digits of a long number is slow, and the same big-M constant stands in several
 * matrices and in both tables. So recent ones are kept, each in the slot of its hash. */
static void put_digits(Formulas *formulas, Buffer *out, double value)
{
    if (value < 0)
        put_char(out, '-');
    double size = fabs(value);
    uint64_t bits = 0;
    memcpy(&bits, &size, sizeof bits);
    Digits *slot = &formulas->digits[(bits * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - SLOT_BITS)];
    if (slot->length > 0 && slot->size == size) {
        put_bytes(out, slot->text, slot->length);
        return;
    }
    size_t start = out->length;
    put_number(out, size);
    slot->size = size;
    slot->length = (unsigned char)(out->length - start);
    memcpy(slot->text, out->data + start, slot->length);
}

static void put_name(const Formulas *formulas, Buffer *out, int number)
{
    put_text(out, formulas->spelling.before);
    put_int(out, number);
    put_text(out, formulas->spelling.after);
}

/* One index for a vector, so that a user may give it as a row or as a column. */
static void put_parameter(const Formulas *formulas, Buffer *out, const Symbol *symbol)
{
    const Parameter *parameter = &formulas->model->parameters.items[symbol->parameter];
    put_text(out, formulas->spelling.parameters[symbol->parameter]);
    if (parameter->rows == 1 && parameter->columns == 1)
        return;
    put_char(out, '(');
    if (parameter->rows > 1 && parameter->columns > 1) {
        put_int(out, symbol->entry % parameter->rows + 1);
        put_char(out, ',');
        put_int(out, symbol->entry / parameter->rows + 1);
    } else {
        put_int(out, symbol->entry + 1);
    }
    put_char(out, ')');
}

static Level level_of(Op op)
{
    switch (op) {
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_NEGATE:
        return LEVEL_SUM;
    case OP_MULTIPLY:
    case OP_DIVIDE:
        return LEVEL_PRODUCT;
    case OP_POWER:
        return LEVEL_POWER;
    default:
        return LEVEL_ATOM;
    }
}

static void put_ready(Formulas *formulas, Buffer *out, Coef coef, Level level);

/* Floating-point sums and products do not regroup, so a right operand keeps its parentheses. */
static void put_operation(Formulas *formulas, Buffer *out, const Symbol *symbol)
{
    Level level = level_of(symbol->op);
    formulas->used |= 1U << symbol->op;
    if (symbol->op == OP_PARAMETER) {
        put_parameter(formulas, out, symbol);
    } else if (symbol->op == OP_NEGATE) {
        put_char(out, '-');
        put_ready(formulas, out, symbol->left, LEVEL_ATOM);
    } else if (level == LEVEL_ATOM) {
        put_text(out, formulas->spelling.by_feval ? "feval('" : "");
        put_text(out, op_name(symbol->op));
        put_text(out, formulas->spelling.by_feval ? "', " : "(");
        put_ready(formulas, out, symbol->left, LEVEL_SUM);
        if (operand_count(symbol) == 2) {
            put_text(out, ", ");
            put_ready(formulas, out, symbol->right, LEVEL_SUM);
        }
        put_char(out, ')');
    } else {
        put_ready(formulas, out, symbol->left, level == LEVEL_POWER ? LEVEL_ATOM : level);
        put_char(out, ' ');
        put_text(out, op_name(symbol->op));
        put_char(out, ' ');
        put_ready(formulas, out, symbol->right, (Level)(level + 1));
    }
}

/* The recursion ends at names, so it is at most LARGEST_INLINE deep. */
static void put_ready(Formulas *formulas, Buffer *out, Coef coef, Level level)
{
    const Symbol *symbol = coef.symbol;
    if (symbol && formulas->symbols.items[symbol->id].named) {
        put_name(formulas, out, formulas->symbols.items[symbol->id].number);
        return;
    }
    bool enclose = symbol ? level_of(symbol->op) < level : coef.value < 0 && level > LEVEL_SUM;
    if (enclose)
        put_char(out, '(');
    if (symbol)
        put_operation(formulas, out, symbol);
    else
        put_digits(formulas, out, coef.value);
    if (enclose)
        put_char(out, ')');
}

static void define(Formulas *formulas, const Symbol *symbol)
{
    Buffer *out = &formulas->definitions;
    formulas->symbols.items[symbol->id].number = ++formulas->count;
    put_text(out, formulas->spelling.declare);
    put_name(formulas, out, formulas->count);
    put_text(out, " = ");
    put_operation(formulas, out, symbol);
    put_text(out, ";\n");
}

/* Defines the names that `root` needs, operands first. */
static void make_ready(Formulas *formulas, const Symbol *root)
{
    Ints *stack = &formulas->stack;
    measure_up_to(formulas, root);
    if (!formulas->symbols.items[root->id].ready)
        PUSH(formulas->definitions.arena, *stack, root->id);
    while (stack->count > 0) {
        const Symbol *symbol =
            formulas->model->pool->symbols.list.items[stack->items[stack->count - 1]];
        const Symbol *waiting = NULL;
        for (int which = 1; which >= 0; which--) {
            const Symbol *part = operand(symbol, which);
            if (part && !formulas->symbols.items[part->id].ready)
                waiting = part;
        }
        if (waiting) {
            PUSH(formulas->definitions.arena, *stack, waiting->id);
            continue;
        }
        stack->count--;
        formulas->symbols.items[symbol->id].ready = true;
        if (formulas->symbols.items[symbol->id].named)
            define(formulas, symbol);
    }
}

/* Without a point or an exponent it would be an integer, which may be too large for C. */
static void put_c_literal(Buffer *out, double value)
{
    size_t start = out->length;
    put_number(out, value);
    if (!strpbrk(buffer_text(out) + start, ".eE"))
        put_text(out, ".0");
}

void put_coef(Formulas *formulas, Buffer *out, Coef coef, Level level)
{
    if (formulas->c_literals) {
        put_c_literal(out, coef.value);
        return;
    }
    if (coef.symbol)
        make_ready(formulas, coef.symbol);
    put_ready(formulas, out, coef, level);
}

void put_term(Formulas *formulas, Buffer *out, Coef coef, bool negate, const char *factor,
              bool first)
{
    if (formulas->c_literals)
        coef.symbol = NULL;
    if (coef.symbol && coef.symbol->op == OP_NEGATE) {
        coef = coef.symbol->left;
        negate = !negate;
    } else if (!coef.symbol && coef.value <= 0) {
        negate = coef.value < 0 && !negate;
        coef.value = -coef.value;
    }
    if (!first)
        put_text(out, negate ? " - " : " + ");
    else if (negate)
        put_char(out, '-');
    if (!factor || !coef_is(coef, 1)) {
        /* HYSDEL 2 and MATLAB disagree about -k^2, so it is written -(k^2). */
        put_coef(formulas, out, coef, first && negate ? LEVEL_ATOM : LEVEL_PRODUCT);
        if (factor)
            put_char(out, '*');
    }
    if (factor)
        put_text(out, factor);
}
