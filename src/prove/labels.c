/* Compares the members of the JSON format with what the source declares. A file may leave out a
 * whole list or number at its top, and then says nothing wrong by it. */
#include "prove/labels.h"

#include <string.h>

typedef struct {
    const Subject *subject;
    Finding *finding;
    bool differs;

    const json_t *entry; /* the object at hand */
    const char *name;    /* of what it describes */
    int variable;        /* of the source, or -1 */
} Audit;

static const char *text_of(Arena *arena, const json_t *value)
{
    if (!value)
        return "absent";
    if (json_is_number(value))
        return arena_printf(arena, "%.15g", json_number_value(value));
    if (json_is_string(value))
        return arena_printf(arena, "%.60s", json_string_value(value));
    return json_is_boolean(value) ? truth_name(json_is_true(value))
           : json_is_null(value)  ? "null"
                                  : "not one value";
}

static void expect(Audit *audit, bool agrees, const char *key, const char *wanted)
{
    if (agrees || audit->differs)
        return;
    Arena *arena = audit->subject->arena;
    const Model *model = audit->subject->model;
    Finding *finding = audit->finding;
    audit->differs = true;
    *finding = (Finding){.kind = "mislabelled", .variable = audit->variable};
    if (audit->variable >= 0) {
        finding->span = model->variables.items[audit->variable].declaration;
        finding->instance = model->variables.items[audit->variable].instance;
    }
    finding->message = arena_printf(arena, "the file has another %s for '%s'", key, audit->name);
    finding->by_source = arena_printf(arena, "%s is %s", key, wanted);
    finding->by_rows =
        arena_printf(arena, "%s is %s", key, text_of(arena, json_object_get(audit->entry, key)));
}

static void expect_number_if(Audit *audit, bool agrees, const char *key, double wanted)
{
    if (!agrees)
        expect(audit, false, key,
               isfinite(wanted) ? arena_printf(audit->subject->arena, "%.15g", wanted) : "null");
}

/* What is not finite is null. */
static void expect_number(Audit *audit, const char *key, double wanted)
{
    const json_t *value = json_object_get(audit->entry, key);
    expect_number_if(audit,
                     isfinite(wanted) ? json_is_number(value) && json_number_value(value) == wanted
                                      : json_is_null(value),
                     key, wanted);
}

/* NULL wants no such member. */
static void expect_text(Audit *audit, const char *key, const char *wanted)
{
    const json_t *value = json_object_get(audit->entry, key);
    expect(audit,
           wanted ? json_is_string(value) && strcmp(json_string_value(value), wanted) == 0 : !value,
           key, wanted ? wanted : "absent");
}

/* An absent one is false. */
static void expect_flag(Audit *audit, const char *key, bool wanted)
{
    const json_t *value = json_object_get(audit->entry, key);
    expect(audit, wanted ? json_is_true(value) : !value || json_is_false(value), key,
           truth_name(wanted));
}

/* The rows promise nothing outside the declared bounds. An output's are only handed on. */
static void audit_bound(Audit *audit, const char *key, double sign, double declared, bool output)
{
    const json_t *value = json_object_get(audit->entry, key);
    if (output && isfinite(declared))
        expect_number(audit, key, declared);
    else
        expect_number_if(audit,
                         json_is_number(value) ? sign * json_number_value(value) <= sign * declared
                                               : json_is_null(value) && !isfinite(declared),
                         key, declared);
}

static const char *kind_of(const Mld *mld, int column)
{
    static const char *const kinds[] = {"x", "u", "d", "z", "y"};
    return kinds[mld_block_of(mld, column)];
}

static int position_of(const Mld *mld, int column)
{
    return column - mld->blocks[mld_block_of(mld, column)].first;
}

static void audit_attributes(Audit *audit, const Variable *variable, int half)
{
    bool ternary = variable->type == TYPE_TERNARY;
    expect_text(audit, "ternary", ternary ? variable->name : NULL);
    expect_text(audit, "half", !ternary ? NULL : half ? "certainly" : "possibly");
    expect_flag(audit, "integer", variable->whole);
    expect_flag(audit, "measured", variable->measured);
    if (variable->kind != KIND_STATE)
        return;
    double start = variable->start.value;
    expect_number(audit, "start", !ternary ? start : half ? start == 1 : start > 0);
    expect_flag(audit, "fixed", variable->fixed);
}

static void audit_column(Audit *audit, int column)
{
    const Subject *subject = audit->subject;
    const Mld *mld = subject->mld;
    bool binary = subject_is_binary(subject, column);
    int position = position_of(mld, column);
    audit->variable = subject->variable[column];
    audit->name = mld->model->variables.items[mld->variable[column]].name;
    expect_text(audit, "kind", kind_of(mld, column));
    expect_text(audit, "type", binary ? "b" : "r");
    expect_number(audit, "position", position);
    expect_number(audit, "index",
                  position + 1 - (binary ? mld->blocks[mld_block_of(mld, column)].reals : 0));
    const Variable *variable =
        audit->variable < 0 ? NULL : &subject->model->variables.items[audit->variable];
    Range bounds = binary     ? (Range){coef_number(0), coef_number(1)}
                   : variable ? variable->bounds
                              : range_all();
    audit_bound(audit, "min", -1, bounds.min.value, column >= mld->column_count);
    audit_bound(audit, "max", 1, bounds.max.value, column >= mld->column_count);
    if (variable)
        audit_attributes(audit, variable, column - subject->column[audit->variable]);
}

static void audit_length(Audit *audit, const json_t *list, const char *key, int wanted)
{
    if (audit->differs || (json_is_array(list) && json_array_size(list) == (size_t)wanted))
        return;
    Arena *arena = audit->subject->arena;
    audit->differs = true;
    *audit->finding = (Finding){.kind = "mislabelled",
                                .message = arena_printf(arena, "the file lists other %s", key),
                                .variable = -1,
                                .by_source = arena_printf(arena, "%d", wanted),
                                .by_rows = arena_printf(arena, "%zu", json_array_size(list))};
}

static void audit_variables(Audit *audit, const json_t *list)
{
    const Mld *mld = audit->subject->mld;
    int count = mld->column_count + mld->blocks[BLOCK_Y].count;
    audit_length(audit, list, "variables", count);
    for (int column = 0; column < count && !audit->differs; column++) {
        audit->entry = json_array_get(list, (size_t)column);
        audit_column(audit, column);
    }
}

static void audit_ternaries(Audit *audit, const json_t *list)
{
    const Subject *subject = audit->subject;
    int count = 0;
    for (int id = 0; id < subject->model->variables.count; id++) {
        const Variable *variable = &subject->model->variables.items[id];
        if (variable->type != TYPE_TERNARY)
            continue;
        int column = subject->column[id];
        audit->entry = json_array_get(list, (size_t)count++);
        audit->name = variable->name;
        audit->variable = id;
        expect_text(audit, "name", variable->name);
        expect_text(audit, "kind", kind_of(subject->mld, column));
        expect_number(audit, "possibly", position_of(subject->mld, column));
        expect_number(audit, "certainly", position_of(subject->mld, column + 1));
        if (variable->kind == KIND_STATE) {
            expect_text(audit, "start", truth_name(variable->start.value));
            expect_flag(audit, "fixed", variable->fixed);
        }
    }
    audit_length(audit, list, "ternaries", count);
}

bool labels_differ(const Subject *subject, const json_t *file, Finding *finding)
{
    const Model *model = subject->model;
    Audit audit = {subject, finding, .entry = file, .name = model->name, .variable = -1};
    if (json_object_get(file, "sample_time"))
        expect_number(&audit, "sample_time", model->sample_time.value);
    if (json_object_get(file, "epsilon"))
        expect_number(&audit, "epsilon", model->epsilon.value);
    if (json_object_get(file, "variables"))
        audit_variables(&audit, json_object_get(file, "variables"));
    if (json_object_get(file, "ternaries"))
        audit_ternaries(&audit, json_object_get(file, "ternaries"));
    return audit.differs;
}
