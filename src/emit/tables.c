/* Writes S.rowinfo and S.symtable, which tell where each row comes from and where each variable
 * sits. MPT3's conversion to a piecewise affine system is driven by these two tables. */
#include "emit/script.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_DEPENDS = 64, /* past this a row lists its own variables, to keep the text linear */
    HUMAN_LENGTH = 200,
    LINE_LENGTH = 400,
};

static void put_key(Buffer *out, const char *key)
{
    put_text(out, ", '");
    put_text(out, key);
    put_text(out, "', ");
}

static void put_string_field(Buffer *out, const char *key, const char *text)
{
    put_key(out, key);
    put_matlab_string(out, text);
}

static void put_int_field(Buffer *out, const char *key, int value)
{
    put_key(out, key);
    put_int(out, value);
}

/* HYSDEL writes -1 for no line. */
static void put_line_field(Buffer *out, const char *key, int line)
{
    put_int_field(out, key, line > 0 ? line : -1);
}

/* Writes `key` and `key`_computed. HYSDEL writes NaN for no bound. */
static void put_bound_fields(Script *script, const char *key, Coef bound, bool computed)
{
    put_key(script->out, key);
    put_coef(&script->formulas, script->out, coef_is_finite(bound) ? bound : coef_number(NAN),
             LEVEL_SUM);
    put_text(script->out, ", '");
    put_text(script->out, key);
    put_text(script->out, computed ? "_computed', 1" : "_computed', 0");
}

static void open_record(Buffer *out, const char *table, int index, const char *key)
{
    put_text(out, table);
    put_char(out, '{');
    put_int(out, index + 1);
    put_text(out, "} = struct('");
    put_text(out, key);
    put_text(out, "', ");
}

typedef struct {
    Script *script;
    Reads reads;
    const Item *item; /* that `reads` is of */
    Buffer human;
} RowWriter;

static void put_depends(RowWriter *writer, const Row *row, const Item *item)
{
    const Mld *mld = writer->script->mld;
    Buffer *out = writer->script->out;
    if (item && item != writer->item) {
        reads_clear(&writer->reads);
        reads_add(&writer->reads, item->value);
        reads_add(&writer->reads, item->otherwise);
        reads_add(&writer->reads, item->condition);
        writer->item = item;
    }
    bool of_item = item && writer->reads.variables.count <= MOST_DEPENDS;
    int count = of_item ? writer->reads.variables.count : row->count;
    const char *separator = "";
    size_t line_start = out->length;
    put_text(out, ", 'depends', {{");
    for (int i = 0; i < count; i++) {
        int id = of_item ? writer->reads.variables.items[i] : mld->variable[row->entries[i].column];
        if (!of_item && item && item->kind != ITEM_UPDATE && id == item->target)
            continue;
        put_text(out, separator);
        separator = ", ";
        if (out->length - line_start > LINE_LENGTH) {
            put_text(out, "...\n  ");
            line_start = out->length;
        }
        put_matlab_string(out, mld->model->variables.items[id].name);
    }
    put_text(out, "}}");
}

/* A formula's name would mean nothing once the script has run. */
static void put_human_term(RowWriter *writer, Coef coef, bool negate, const char *name, bool first)
{
    Formulas *formulas = &writer->script->formulas;
    if (coef_stands_alone(formulas, coef)) {
        put_term(formulas, &writer->human, coef, negate, name, first);
        return;
    }
    put_text(&writer->human, first ? "(...)" : " + (...)");
    if (name) {
        put_char(&writer->human, '*');
        put_text(&writer->human, name);
    }
}

/* The row as an equation for `target`, or without one as an inequality. */
static const char *human_row(RowWriter *writer, const Row *row, const char *target)
{
    Buffer *text = &writer->human;
    text->length = 0;
    if (target) {
        put_text(text, target);
        put_text(text, " = ");
    }
    for (int i = 0; i < row->count; i++) {
        if (i > 0 && text->length > HUMAN_LENGTH) {
            put_text(text, " + ...");
            break;
        }
        const Variable *variable = variable_at(writer->script->mld, row->entries[i].column);
        put_human_term(writer, row->entries[i].value, false, variable->name, i == 0);
    }
    if (!target) {
        put_text(text, row->count ? " <= " : "0 <= ");
        put_human_term(writer, row->constant, true, NULL, true);
    } else if (row->count == 0 || !coef_is(row->constant, 0)) {
        put_human_term(writer, row->constant, false, NULL, row->count == 0);
    }
    return buffer_text(text);
}

static void put_big_m(Script *script, const Item *item, const Range big_m[2])
{
    bool computed = !item->explicit_bounds[0];
    put_text(script->out, " ...\n  ");
    if (item->kind == ITEM_AD) {
        Coef eps = item->value->constant;
        bool is_usual = coef_equals(eps, script->mld->model->epsilon);
        put_bound_fields(script, "aff_min", big_m[0].min, computed);
        put_bound_fields(script, "aff_max", big_m[0].max, computed);
        put_bound_fields(script, "aff_eps", eps, computed && is_usual);
        return;
    }
    put_bound_fields(script, "then_min", big_m[0].min, computed);
    put_bound_fields(script, "then_max", big_m[0].max, computed);
    put_bound_fields(script, "else_min", big_m[1].min, !item->explicit_bounds[1]);
    put_bound_fields(script, "else_max", big_m[1].max, !item->explicit_bounds[1]);
}

static void put_row_table(RowWriter *writer, Part part, const char *table)
{
    Script *script = writer->script;
    Buffer *out = script->out;
    int count = part_size(script->mld, part);
    put_format(out, "\n%s = cell(1, %d);\n", table, count);
    for (int i = 0; i < count; i++) {
        const Row *row = part_row(script->mld, part, i);
        Origin origin = row_origin(&script->catalog, part, i);
        open_record(out, table, i, "section");
        put_matlab_string(out, origin.section);
        put_string_field(out, "item_type", origin.item_type);
        put_string_field(out, "defines", origin.defines ? origin.defines : "NONE");
        put_depends(writer, row, origin.item);
        put_int_field(out, "group", origin.group);
        put_int_field(out, "subgroup", origin.subgroup);
        put_int_field(out, "subindex", origin.subindex);
        put_string_field(out, "source", origin.source);
        put_line_field(out, "sourceline", origin.line);
        if (origin.item && (origin.item->kind == ITEM_AD || origin.item->kind == ITEM_DA))
            put_big_m(script, origin.item, script->mld->big_m[row->item]);
        const char *target = part == PART_CONSTRAINTS ? NULL : origin.defines;
        put_string_field(out, "human", human_row(writer, row, target));
        put_text(out, ");\n");
    }
}

void put_rowinfo(Script *script)
{
    RowWriter writer = {
        .script = script, .reads = {.arena = script->arena}, .human = {.arena = script->arena}};
    put_row_table(&writer, PART_UPDATES, "S.rowinfo.state_upd");
    put_row_table(&writer, PART_OUTPUTS, "S.rowinfo.output");
    put_row_table(&writer, PART_CONSTRAINTS, "S.rowinfo.ineq");
}

/* States and inputs are known before the step, so reading one adds nothing. */
static void order_target(const Model *model, Reads *reads, const Item *item, int *orders)
{
    int highest = 0;
    reads_clear(reads);
    reads_add_item(reads, item);
    for (int i = 0; i < reads->variables.count; i++) {
        int read = reads->variables.items[i];
        Kind kind = model->variables.items[read].kind;
        if (kind == KIND_STATE || kind == KIND_INPUT)
            continue;
        if (orders[read] == 0)
            return;
        highest = orders[read] > highest ? orders[read] : highest;
    }
    orders[item->target] = highest + 1;
}

/* By variable. As in HYSDEL, 0 marks what takes a solver: a free auxiliary, a variable on a loop,
 * and all that reads them. MPT3 looks for that 0. */
static int *computable_orders(Arena *arena, const Model *model)
{
    int *orders = NEW_ARRAY(arena, int, model->variables.count);
    Reads reads = {.arena = arena};
    for (int i = 0; i < model->variables.count; i++) {
        const Variable *variable = &model->variables.items[i];
        orders[i] = variable->definition < 0 && variable->kind != KIND_AUX;
    }
    for (int i = 0; i < model->order.count; i++)
        order_target(model, &reads, &model->items.items[model->order.items[i]], orders);
    for (int i = 0; i < model->items.count; i++) {
        if (model->items.items[i].kind == ITEM_UPDATE)
            order_target(model, &reads, &model->items.items[i], orders);
    }
    return orders;
}

static void put_variable(Script *script, int column, const int *orders)
{
    const Model *model = script->mld->model;
    Buffer *out = script->out;
    int id = script->mld->variable[column];
    const Variable *variable = &model->variables.items[id];
    Place place = place_of(script->mld, column);
    Range bounds = script->mld->bounds[id];
    put_string_field(out, "type", (char[]){place.type, 0});
    int line = declaration_line(variable);
    put_line_field(out, "line_of_declaration", line);
    put_line_field(out, "line_of_first_use", line ? variable->first_use : 0);
    put_int_field(out, "computable_order", orders[id]);
    put_string_field(out, "kind", (char[]){place.kind, 0});
    put_int_field(out, "index", place.index);
    if (variable->definition < 0)
        put_text(out, ", 'defined', NaN");
    else
        put_int_field(out, "defined", item_origin(&script->catalog, variable->definition).group);
    put_bound_fields(script, "min", bounds.min,
                     bound_is_computed(variable->bounds.min, bounds.min));
    put_bound_fields(script, "max", bounds.max,
                     bound_is_computed(variable->bounds.max, bounds.max));
    if (half_name(model, id)) {
        put_string_field(out, "ternary", model->variables.items[variable->owner].name);
        put_string_field(out, "half", half_name(model, id));
    }
    put_text(out, ");\n");
}

static void put_parameter(Script *script, int number, int index)
{
    const Parameter *parameter = &script->mld->model->parameters.items[number];
    Buffer *out = script->out;
    put_string_field(out, "type", parameter->type == TYPE_REAL ? "r" : "b");
    put_line_field(out, "line_of_declaration", span_line(parameter->declaration));
    put_line_field(out, "line_of_first_use", parameter->first_use);
    put_text(out, ", 'computable_order', -1, 'kind', 'p');\n");
    const char *target = arena_printf(script->arena, "S.symtable{%d}.value", index + 1);
    const char *field = script->formulas.spelling.parameters[number];
    if (!parameter->has_value && !parameter->first_use) {
        put_format(out, "try\n  %s = %s;\ncatch\n  %s = NaN;\nend\n", target, field, target);
        return;
    }
    if (!parameter->has_value || script->options->parametric) {
        put_format(out, "%s = %s;\n", target, field);
        return;
    }
    Matrix value = parameter_matrix(script->arena, parameter);
    put_matlab_matrix(script, out, target, &value);
}

typedef struct {
    const char *name;
    int column;    /* or -1 */
    int parameter; /* or -1 */
} Listed;

static int by_name(const void *a, const void *b)
{
    const Listed *first = a, *second = b;
    int order = strcmp(first->name, second->name);
    return order ? order : first->column - second->column;
}

void put_symtable(Script *script)
{
    const Model *model = script->mld->model;
    int places = place_count(script->mld), count = places + model->parameters.count;
    Listed *list = NEW_ARRAY(script->arena, Listed, count);
    for (int i = 0; i < places; i++)
        list[i] = (Listed){variable_at(script->mld, i)->name, i, -1};
    for (int i = 0; i < model->parameters.count; i++)
        list[places + i] = (Listed){model->parameters.items[i].name, -1, i};
    qsort(list, (size_t)count, sizeof *list, by_name);

    const int *orders = computable_orders(script->arena, model);
    put_format(script->out, "\nS.symtable = cell(1, %d);\n", count);
    for (int i = 0; i < count; i++) {
        open_record(script->out, "S.symtable", i, "name");
        put_matlab_string(script->out, list[i].name);
        if (list[i].column >= 0)
            put_variable(script, list[i].column, orders);
        else
            put_parameter(script, list[i].parameter, i);
    }
}
