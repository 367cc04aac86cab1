/* Writes S.rowinfo and S.symtable, which tell where each row comes from and where each variable
 * sits. MPT3's conversion to a piecewise affine system is driven by these two tables. */
#include "emit/script.h"

#include <stdlib.h>
#include <string.h>

#include "emit/levels.h"

enum {
    MOST_DEPENDS = 64, /* past this a row lists its own variables, to keep the text linear */
    HUMAN_LENGTH = 200,
    LINE_LENGTH = 400,
};

/* These tables are most of the file, so each key is one piece of text of a known length. */
#define PUT_LITERAL(out, text) put_bytes(out, text, sizeof(text) - 1)
#define PUT_KEY(out, key) PUT_LITERAL(out, ", '" key "', ")
#define PUT_STRING(out, key, text) (PUT_KEY(out, key), put_matlab_string(out, text))
#define PUT_INT(out, key, value) (PUT_KEY(out, key), put_int(out, value))
#define PUT_BOUND(script, out, key, bound, computed) \
    (PUT_KEY(out, key), put_bound(script, out, bound), PUT_INT(out, key "_computed", computed))

/* HYSDEL writes -1 for no line. */
static int line_or_none(int line)
{
    return line > 0 ? line : -1;
}

/* HYSDEL writes NaN for no bound. */
static void put_bound(Script *script, Buffer *out, Coef bound)
{
    put_coef(&script->formulas, out, coef_is_finite(bound) ? bound : coef_number(NAN), LEVEL_SUM);
}

static void open_record(Buffer *out, const char *table, int index)
{
    put_text(out, table);
    put_char(out, '{');
    put_int(out, index + 1);
    PUT_LITERAL(out, "} = " CALL(struct));
}

typedef struct {
    Script *script;
    Reads reads;
    bool by_row;       /* `depends` lists the row's own variables */
    Buffer head, tail; /* the fields before and after subindex, which an item's rows share */
    Buffer human;
} RowWriter;

static void put_depends(RowWriter *writer, const Row *row, const Item *item)
{
    const Mld *mld = writer->script->mld;
    Buffer *out = &writer->head;
    bool of_item = !writer->by_row;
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
        formulas->spelling.by_feval = false;
        put_term(formulas, &writer->human, coef, negate, name, first);
        formulas->spelling.by_feval = true;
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

static void put_big_m(Script *script, Buffer *out, const Item *item, const Range big_m[2])
{
    bool computed = !item->explicit_bounds[0];
    put_text(out, " ...\n  ");
    if (item->kind == ITEM_AD) {
        Coef eps = item->value->constant;
        bool is_usual = coef_equals(eps, script->mld->model->epsilon);
        PUT_BOUND(script, out, "aff_min", big_m[0].min, computed);
        PUT_BOUND(script, out, "aff_max", big_m[0].max, computed);
        PUT_BOUND(script, out, "aff_eps", eps, computed && is_usual);
        return;
    }
    PUT_BOUND(script, out, "then_min", big_m[0].min, computed);
    PUT_BOUND(script, out, "then_max", big_m[0].max, computed);
    PUT_BOUND(script, out, "else_min", big_m[1].min, !item->explicit_bounds[1]);
    PUT_BOUND(script, out, "else_max", big_m[1].max, !item->explicit_bounds[1]);
}

static void write_head(RowWriter *writer, const Row *row, const Origin *origin)
{
    Buffer *out = &writer->head;
    out->length = 0;
    PUT_LITERAL(out, "'section', ");
    put_matlab_string(out, origin->section);
    PUT_STRING(out, "item_type", origin->item_type);
    PUT_STRING(out, "defines", origin->defines ? origin->defines : "NONE");
    put_depends(writer, row, origin->item);
    PUT_INT(out, "group", origin->group);
    PUT_INT(out, "subgroup", origin->subgroup);
    PUT_KEY(out, "subindex");
}

static void enter_item(RowWriter *writer, const Row *row, const Origin *origin)
{
    const Item *item = origin->item;
    reads_clear(&writer->reads);
    if (item) {
        reads_add(&writer->reads, item->value);
        reads_add(&writer->reads, item->otherwise);
        reads_add(&writer->reads, item->condition);
    }
    writer->by_row = !item || writer->reads.variables.count > MOST_DEPENDS;

    Buffer *out = &writer->tail;
    out->length = 0;
    PUT_STRING(out, "source", origin->source);
    PUT_INT(out, "sourceline", line_or_none(origin->line));
    if (item && (item->kind == ITEM_AD || item->kind == ITEM_DA))
        put_big_m(writer->script, out, item, writer->script->mld->big_m[row->item]);
    PUT_KEY(out, "human");
}

static void put_row_table(RowWriter *writer, Part part, const char *table)
{
    Script *script = writer->script;
    Buffer *out = script->out;
    int count = part_size(script->mld, part);
    put_format(out, "\n%s = " CALL(cell) "1, %d);\n", table, count);
    Origin origin = {0};
    for (int i = 0; i < count; i++) {
        const Row *row = part_row(script->mld, part, i);
        bool new_item = !origin.item || row->item != row[-1].item;
        if (new_item) {
            origin = row_origin(&script->catalog, part, i);
            enter_item(writer, row, &origin);
        }
        if (new_item || writer->by_row)
            write_head(writer, row, &origin);
        open_record(out, table, i);
        put_bytes(out, writer->head.data, writer->head.length);
        put_int(out, part == PART_CONSTRAINTS ? row->subindex : 1);
        put_bytes(out, writer->tail.data, writer->tail.length);
        const char *target = part == PART_CONSTRAINTS ? NULL : origin.defines;
        put_matlab_string(out, human_row(writer, row, target));
        put_text(out, ");\n");
    }
}

void put_rowinfo(Script *script)
{
    Buffer empty = {.arena = script->arena};
    RowWriter writer = {.script = script,
                        .reads = {.arena = script->arena},
                        .head = empty,
                        .tail = empty,
                        .human = empty};
    put_row_table(&writer, PART_UPDATES, "S.rowinfo.state_upd");
    put_row_table(&writer, PART_OUTPUTS, "S.rowinfo.output");
    put_row_table(&writer, PART_CONSTRAINTS, "S.rowinfo.ineq");
}

static void put_variable(Script *script, int column, const int *orders)
{
    const Model *model = script->mld->model;
    Buffer *out = script->out;
    int id = script->mld->variable[column];
    const Variable *variable = &model->variables.items[id];
    Place place = place_of(script->mld, column);
    Range bounds = script->mld->bounds[id];
    PUT_STRING(out, "type", ((char[]){place.type, 0}));
    int line = declaration_line(variable);
    PUT_INT(out, "line_of_declaration", line_or_none(line));
    PUT_INT(out, "line_of_first_use", line_or_none(line ? variable->first_use : 0));
    PUT_INT(out, "computable_order", orders[id]);
    PUT_STRING(out, "kind", ((char[]){place.kind, 0}));
    PUT_INT(out, "index", place.index);
    if (variable->definition < 0)
        put_text(out, ", 'defined', NaN");
    else
        PUT_INT(out, "defined", item_origin(&script->catalog, variable->definition).group);
    PUT_BOUND(script, out, "min", bounds.min, bound_is_computed(variable->bounds.min, bounds.min));
    PUT_BOUND(script, out, "max", bounds.max, bound_is_computed(variable->bounds.max, bounds.max));
    if (half_name(model, id)) {
        PUT_STRING(out, "ternary", model->variables.items[variable->owner].name);
        PUT_STRING(out, "half", half_name(model, id));
    }
    put_text(out, ");\n");
}

static void put_parameter(Script *script, int number, int index)
{
    const Parameter *parameter = &script->mld->model->parameters.items[number];
    Buffer *out = script->out;
    PUT_STRING(out, "type", parameter->type == TYPE_REAL ? "r" : "b");
    PUT_INT(out, "line_of_declaration", line_or_none(span_line(parameter->declaration)));
    PUT_INT(out, "line_of_first_use", line_or_none(parameter->first_use));
    put_text(out, ", 'computable_order', -1, 'kind', 'p');\n");
    const char *target = arena_printf(script->arena, "S.symtable{%d}.value", index + 1);
    const char *field = script->formulas.spelling.parameters[number];
    if (!parameter->has_value && !parameter->first_use) {
        put_format(out, "try\n  %s = %s;\ncatch\n  %s = NaN;\nend\n", target,
                   is_field_path(parameter->name) ? field : "NaN", target);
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
    put_format(script->out, "\nS.symtable = " CALL(cell) "1, %d);\n", count);
    for (int i = 0; i < count; i++) {
        open_record(script->out, "S.symtable", i);
        PUT_LITERAL(script->out, "'name', ");
        put_matlab_string(script->out, list[i].name);
        if (list[i].column >= 0)
            put_variable(script, list[i].column, orders);
        else
            put_parameter(script, list[i].parameter, i);
    }
}
