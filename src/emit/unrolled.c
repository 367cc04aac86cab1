/* Prints the unrolled model as source. Variables are declared in the order of their vectors and
 * items keep their order, so the text compiles to the same places and the same rows. Parameters
 * with values have been folded into the coefficients; symbolic ones stay. */
#include "emit/emit.h"

#include <string.h>

#include "emit/catalog.h"
#include "emit/coefficients.h"
#include "emit/identifiers.h"

enum { LINE_LENGTH = 88 };

#define USUAL_EPSILON 1e-6

typedef struct {
    Arena *arena;
    const Mld *mld;
    Buffer head; /* up to the parameters, which are known last */
    Buffer body;
    Buffer *out; /* one of those */
    size_t line_start;
    const char **names; /* by column */
    Formulas formulas;
    Coef epsilon; /* the band that the printed text has by default */
    bool wrote_inf;
} Printer;

static void new_line(Printer *printer, const char *indent)
{
    put_char(printer->out, '\n');
    printer->line_start = printer->out->length;
    put_text(printer->out, indent);
}

static void wrap(Printer *printer)
{
    if (printer->out->length - printer->line_start > LINE_LENGTH)
        new_line(printer, "         ");
}

static const char *name_of(const Printer *printer, int variable)
{
    return printer->names[printer->mld->column[variable]];
}

static void put_value(Printer *printer, Coef coef)
{
    if (coef_is_finite(coef)) {
        put_coef(&printer->formulas, printer->out, coef, LEVEL_SUM);
        return;
    }
    put_text(printer->out, coef.value < 0 ? "-inf" : "inf");
    printer->wrote_inf = true;
}

/* With `eps` it is the old form [min, max, eps]. */
static void put_range(Printer *printer, Range range, const Coef *eps)
{
    put_text(printer->out, " [");
    put_value(printer, range.min);
    put_text(printer->out, ", ");
    put_value(printer, range.max);
    if (eps) {
        put_text(printer->out, ", ");
        put_value(printer, *eps);
    }
    put_char(printer->out, ']');
}

static void put_terms(Printer *printer, const Expr *sum, bool negate)
{
    for (int i = 0; i < sum->count; i++) {
        const char *name = name_of(printer, sum->operands[i]->variable);
        if (sum->operands[i]->type != TYPE_REAL)
            name = arena_printf(printer->arena, "(REAL %s)", name);
        wrap(printer);
        put_term(&printer->formulas, printer->out, sum->coefs[i], negate, name, i == 0);
    }
}

static void put_sum(Printer *printer, const Expr *sum)
{
    put_terms(printer, sum, false);
    if (sum->count == 0 || !coef_is(sum->constant, 0))
        put_term(&printer->formulas, printer->out, sum->constant, false, NULL, sum->count == 0);
}

/* -h + 4 <= 0 reads better as h >= 4, which gives the same sum back. */
static void put_comparison(Printer *printer, const Expr *sum, Relation relation)
{
    bool turn = relation != RELATION_EQ && sum->count > 0 && sum->coefs[0].value < 0;
    put_terms(printer, sum, turn);
    put_text(printer->out, sum->count ? "" : "0");
    put_text(printer->out, relation == RELATION_EQ ? " =" : turn ? " >" : " <");
    put_text(printer->out, relation == RELATION_LT ? " " : "= ");
    put_term(&printer->formulas, printer->out, sum->constant, !turn, NULL, true);
}

/* Every connective inside another is in parentheses: HYSDEL's precedence surprises people. */
static void put_logic(Printer *printer, const Expr *expr, bool enclose)
{
    static const char *const signs[] = {
        [EXPR_AND] = " & ", [EXPR_OR] = " | ", [EXPR_IMPLIES] = " -> ", [EXPR_IFF] = " <-> "};
    if (expr->kind == EXPR_VARIABLE) {
        put_text(printer->out, name_of(printer, expr->variable));
    } else if (expr->kind == EXPR_TRUTH) {
        put_text(printer->out, expr->constant.value > 0 ? "TRUE" : "FALSE");
    } else if (expr->kind == EXPR_NOT) {
        put_char(printer->out, '~');
        put_logic(printer, expr->operands[0], true);
    } else {
        put_text(printer->out, enclose ? "(" : "");
        for (int i = 0; i < expr->count; i++) {
            wrap(printer);
            put_text(printer->out, i ? signs[expr->kind] : "");
            put_logic(printer, expr->operands[i], true);
        }
        put_text(printer->out, enclose ? ")" : "");
    }
}

/* The language cannot name a one-way comparison, so these are its rows, on a free auxiliary. */
static void put_one_way(Printer *printer, const Item *item)
{
    const Mld *mld = printer->mld;
    put_format(printer->out, "0*(REAL %s) <= 0; ", name_of(printer, item->target));
    put_sum(printer, item->value->operands[0]);
    put_text(printer->out, " <= ");
    put_term(&printer->formulas, printer->out, mld->big_m[item - mld->model->items.items][0].max,
             false, arena_printf(printer->arena, "(1 - (REAL %s))", name_of(printer, item->target)),
             true);
}

static void put_threshold(Printer *printer, const Item *item)
{
    const Expr *comparison = item->value;
    const Range *bounds = item->explicit_bounds[0];
    bool usual = coef_equals(comparison->constant, printer->epsilon);
    if (item->kind == ITEM_MUST && comparison->relation == RELATION_LT && !usual) {
        put_sum(printer, comparison->operands[0]);
        put_text(printer->out, " <= ");
        put_term(&printer->formulas, printer->out, comparison->constant, true, NULL, true);
        return;
    }
    if (bounds) {
        put_sum(printer, comparison->operands[0]);
        put_text(printer->out, comparison->relation == RELATION_LT ? " < 0" : " <= 0");
        put_range(printer, *bounds, &comparison->constant);
        return;
    }
    put_comparison(printer, comparison->operands[0], comparison->relation);
    if (item->kind == ITEM_AD && !usual) {
        put_text(printer->out, " [");
        put_value(printer, comparison->constant);
        put_char(printer->out, ']');
    }
}

static void put_branch(Printer *printer, const char *word, const Expr *sum, const Range *bounds)
{
    static const Coef no_band = {0};
    put_text(printer->out, word);
    put_sum(printer, sum);
    if (bounds)
        put_range(printer, *bounds, &no_band);
}

static void put_right_side(Printer *printer, const Item *item)
{
    if (item->rule == RULE_ONE_WAY) {
        put_one_way(printer, item);
    } else if (item->kind == ITEM_DA) {
        put_text(printer->out, "{ IF ");
        put_logic(printer, item->condition, false);
        put_branch(printer, " THEN ", item->value, item->explicit_bounds[0]);
        if (item->otherwise)
            put_branch(printer, " ELSE ", item->otherwise, item->explicit_bounds[1]);
        put_text(printer->out, " }");
    } else if (item->value->kind == EXPR_COMPARE) {
        put_threshold(printer, item);
    } else if (item->value->kind == EXPR_SUM) {
        put_sum(printer, item->value);
    } else {
        put_logic(printer, item->value, false);
    }
}

static Section section_of(const Model *model, const Item *item)
{
    static const Section sections[] = {
        [ITEM_AD] = SECTION_AD, [ITEM_LOGIC] = SECTION_LOGIC,   [ITEM_LINEAR] = SECTION_LINEAR,
        [ITEM_DA] = SECTION_DA, [ITEM_OUTPUT] = SECTION_OUTPUT, [ITEM_MUST] = SECTION_MUST};
    if (item->rule == RULE_ONE_WAY)
        return SECTION_MUST;
    if (item->kind != ITEM_UPDATE)
        return sections[item->kind];
    return model->variables.items[item->target].type == TYPE_REAL ? SECTION_CONTINUOUS
                                                                  : SECTION_AUTOMATA;
}

static void put_items(Printer *printer)
{
    const Model *model = printer->mld->model;
    Buffer *out = printer->out;
    for (int i = 0; i < model->items.count; i++) {
        const Item *item = &model->items.items[i];
        Section section = section_of(model, item);
        if (i == 0 || section != section_of(model, item - 1))
            put_format(out, "%s\n    %s {", i ? "\n    }" : "", section_name(section));
        new_line(printer, "      ");
        if (item->target >= 0 && section != SECTION_MUST) {
            put_text(out, name_of(printer, item->target));
            put_text(out, " = ");
        }
        put_right_side(printer, item);
        put_char(out, ';');
        if (item->rule == RULE_SOURCE || !item->statement)
            continue;
        put_format(out, " /* %s, line %d", rule_name(item->rule), span_line(item->statement->span));
        if (item->statement->instance)
            put_format(out, " in %s", item->statement->instance->path);
        put_text(out, " */");
    }
    put_text(out, model->items.count ? "\n    }" : "");
}

static bool start_is_default(const Variable *state, Range bounds)
{
    if (!bounds.min.symbol && !bounds.max.symbol)
        return coef_is(state->start, fmin(fmax(0, bounds.min.value), bounds.max.value));
    return false;
}

static void put_attributes(Printer *printer, const Variable *variable, Range bounds)
{
    Buffer *out = printer->out;
    int count = 0;
    if (variable->kind == KIND_STATE && !start_is_default(variable, bounds) &&
        !(variable->start.value < bounds.min.value || variable->start.value > bounds.max.value)) {
        put_text(out, count++ ? ", start = " : " (start = ");
        if (variable->type == TYPE_REAL)
            put_value(printer, variable->start);
        else
            put_text(out, "TRUE");
    }
    if (variable->kind == KIND_STATE && !variable->fixed)
        put_text(out, count++ ? ", fixed = FALSE" : " (fixed = FALSE");
    if (variable->kind == KIND_INPUT && variable->measured)
        put_text(out, count++ ? ", measured = TRUE" : " (measured = TRUE");
    if (variable->quantity && variable->kind != KIND_AUX)
        put_format(out, "%squantity = \"%s\"", count++ ? ", " : " (", variable->quantity);
    put_text(out, count ? ")" : "");
}

static void note_renaming(Buffer *out, const char *name, const char *identifier)
{
    if (strcmp(name, identifier) != 0)
        put_format(out, " /* %s */", name);
}

static void put_declarations(Printer *printer, const char *title, int first, int count)
{
    if (count == 0)
        return;
    put_format(printer->out, "\n    %s {", title);
    for (int column = first; column < first + count; column++) {
        const Variable *variable = variable_at(printer->mld, column);
        new_line(printer, variable->type == TYPE_REAL ? "      REAL " : "      BOOL ");
        put_text(printer->out, printer->names[column]);
        const Range *implied = printer->mld->implied;
        Range bounds = implied ? implied[printer->mld->variable[column]] : variable->bounds;
        if (variable->type == TYPE_REAL &&
            (coef_is_finite(bounds.min) || coef_is_finite(bounds.max)))
            put_range(printer, bounds, NULL);
        put_attributes(printer, variable, bounds);
        put_char(printer->out, ';');
        note_renaming(printer->out, variable->name, printer->names[column]);
    }
    put_text(printer->out, "\n    }");
}

static bool is_epsilon(const Parameter *parameter)
{
    return strcmp(parameter->name, "MLD_epsilon") == 0;
}

static bool parameter_stays(const Model *model, const Parameter *parameter)
{
    return parameter_is_open(model->options, parameter) ||
           (is_epsilon(parameter) && !coef_is(model->epsilon, USUAL_EPSILON));
}

static void put_parameter_bounds(Printer *printer, const Parameter *parameter)
{
    int count = bounds_are_uniform(parameter) ? 1 : parameter->rows * parameter->columns;
    for (int i = 0; i < count; i++) {
        put_text(printer->out, i ? "; " : " [");
        wrap(printer);
        put_value(printer, parameter->bounds[i].min);
        put_text(printer->out, ", ");
        put_value(printer, parameter->bounds[i].max);
    }
    put_char(printer->out, ']');
}

static void put_definition(Printer *printer, const Parameter *parameter)
{
    bool scalar = parameter->rows == 1 && parameter->columns == 1;
    put_text(printer->out, scalar ? " = " : " = [");
    for (int row = 0; row < parameter->rows; row++) {
        for (int column = 0; column < parameter->columns; column++) {
            put_text(printer->out, column ? ", " : row ? "; " : "");
            if (!scalar)
                wrap(printer);
            put_value(printer, parameter->definition[column * parameter->rows + row]);
        }
    }
    put_text(printer->out, scalar ? "" : "]");
}

/* These go among the definitions of formulas, as each kind may read the other. */
static void declare_parameters(Printer *printer)
{
    const Model *model = printer->mld->model;
    Buffer text = {.arena = printer->arena};
    printer->out = &text;
    printer->epsilon = coef_number(USUAL_EPSILON);
    for (int i = 0; i < model->parameters.count; i++) {
        const Parameter *parameter = &model->parameters.items[i];
        const char *identifier = printer->formulas.spelling.parameters[i];
        if (!parameter_stays(model, parameter))
            continue;
        text.length = printer->line_start = 0;
        put_format(&text, "      %s %s", type_name(parameter->type), identifier);
        if (parameter->rows != 1 || parameter->columns != 1)
            put_format(&text, "(%d, %d)", parameter->rows, parameter->columns);
        if (is_epsilon(parameter))
            printer->epsilon = model->epsilon;
        if (parameter->bounds)
            put_parameter_bounds(printer, parameter);
        if (parameter->has_value)
            put_definition(printer, parameter);
        put_char(&text, ';');
        note_renaming(&text, parameter->name, identifier);
        put_char(&text, '\n');
        put_text(&printer->formulas.definitions, buffer_text(&text));
    }
    printer->out = NULL;
}

/* "formula_", or a longer word with which no name starts. */
static const char *formula_prefix(Arena *arena, const char *const *names, int count)
{
    static const char stem[] = "formula";
    size_t underscores = 0;
    for (int i = 0; i < count; i++) {
        size_t run =
            strncmp(names[i], stem, strlen(stem)) == 0 ? strspn(names[i] + strlen(stem), "_") : 0;
        underscores = run > underscores ? run : underscores;
    }
    Buffer prefix = {.arena = arena};
    put_text(&prefix, stem);
    for (size_t i = 0; i <= underscores; i++)
        put_char(&prefix, '_');
    return buffer_text(&prefix);
}

/* `reserved` holds the words that the text needs in their predefined meaning. */
static void print(Printer *printer, const char *reserved)
{
    const Mld *mld = printer->mld;
    const Model *model = mld->model;
    Arena *arena = printer->arena;
    int places = place_count(mld), count = places + model->parameters.count;
    const char **names = NEW_ARRAY(arena, const char *, count);
    for (int i = 0; i < count; i++)
        names[i] =
            i < places ? variable_at(mld, i)->name : model->parameters.items[i - places].name;
    Table taken = {.arena = arena};
    reserve_words(&taken, reserved);
    printer->names = identifiers_for(&taken, names, count, true);
    Spelling spelling = {printer->names + places, "      REAL ",
                         formula_prefix(arena, printer->names, count), "", false};
    printer->formulas = formulas_new(arena, model, spelling);
    printer->head = printer->body = (Buffer){.arena = arena};
    declare_parameters(printer);

    const Block *blocks = mld->blocks;
    printer->out = &printer->head;
    put_declarations(printer, "STATE", blocks[BLOCK_X].first, blocks[BLOCK_X].count);
    put_declarations(printer, "INPUT", blocks[BLOCK_U].first, blocks[BLOCK_U].count);
    put_declarations(printer, "OUTPUT", blocks[BLOCK_Y].first, blocks[BLOCK_Y].count);
    printer->out = &printer->body;
    put_declarations(printer, "AUX", blocks[BLOCK_D].first,
                     blocks[BLOCK_D].count + blocks[BLOCK_Z].count);
    put_items(printer);
}

/* The functions and constants that were written, but that a name in the model would hide. */
static const char *hidden_words(const Printer *printer)
{
    Table needed = {.arena = printer->arena};
    for (int op = OP_MIN; op <= OP_FLOOR; op++) {
        if (printer->formulas.used & (1U << op))
            table_put_name(&needed, op_name((Op)op), 0);
    }
    if (printer->wrote_inf)
        table_put_name(&needed, "inf", 0);
    Buffer hidden = {.arena = printer->arena};
    for (int i = 0; i < place_count(printer->mld) + printer->mld->model->parameters.count; i++) {
        if (table_find_name(&needed, printer->names[i]) >= 0)
            put_format(&hidden, "%s ", printer->names[i]);
    }
    return buffer_text(&hidden);
}

bool emit_unrolled(Buffer *out, const Mld *mld, const char *name)
{
    (void)name;
    const Model *model = mld->model;
    Printer printer = {.arena = arena_child(model->arena), .mld = mld};
    print(&printer, "");
    const char *hidden = hidden_words(&printer);
    if (*hidden)
        print(&printer, hidden);

    put_format(out, "/* %s, unrolled by mldc.%s */\nSYSTEM %s {\n  INTERFACE {", model->name,
               model->options->constants == CONSTANTS_DIRECT ? " Compile it with -5." : "",
               model->name);
    put_text(out, buffer_text(&printer.head));
    if (printer.formulas.definitions.length > 0) {
        put_text(out, "\n    PARAMETER {\n");
        put_text(out, buffer_text(&printer.formulas.definitions));
        put_text(out, "    }");
    }
    put_text(out, "\n  }\n  IMPLEMENTATION {");
    put_text(out, buffer_text(&printer.body));
    put_text(out, "\n  }\n}\n");
    arena_free(printer.arena);
    return true;
}
