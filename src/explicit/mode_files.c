/* Cuts each mode's two matrices into the named ones. */
#include "explicit/mode_files.h"

#include "base/json.h"
#include "emit/script.h"
#include "law/slice.h"
#include "query/value.h"

typedef enum { ROWS_REGION, ROWS_NEXT, ROWS_OUTPUTS } RowSet;
typedef enum { COLUMNS_X, COLUMNS_U, COLUMNS_BOTH, COLUMNS_CONSTANT } ColumnSet;

typedef struct {
    const char *json, *matlab; /* its names; either may be NULL */
    RowSet rows;
    ColumnSet columns;
} Member;

static const Member MEMBERS[] = {
    {"H", NULL, ROWS_REGION, COLUMNS_BOTH},   {NULL, "guardX", ROWS_REGION, COLUMNS_X},
    {NULL, "guardU", ROWS_REGION, COLUMNS_U}, {"K", "guardC", ROWS_REGION, COLUMNS_CONSTANT},
    {"A", "A", ROWS_NEXT, COLUMNS_X},         {"B", "B", ROWS_NEXT, COLUMNS_U},
    {"f", "f", ROWS_NEXT, COLUMNS_CONSTANT},  {"C", "C", ROWS_OUTPUTS, COLUMNS_X},
    {"D", "D", ROWS_OUTPUTS, COLUMNS_U},      {"g", "g", ROWS_OUTPUTS, COLUMNS_CONSTANT},
};

static Slice slice_of(const Pwa *pwa, const AffineMode *mode, const Member *member)
{
    int size = pwa->states + pwa->inputs;
    const int rows[] = {mode->faces, pwa->states, pwa->outputs};
    const int columns[] = {pwa->states, pwa->inputs, size, -1};
    const int offsets[] = {0, pwa->states, 0, size};
    bool region = member->rows == ROWS_REGION;
    long offset =
        offsets[member->columns] + (member->rows == ROWS_OUTPUTS ? pwa->states * (size + 1L) : 0);
    return (Slice){rows[member->rows] ? (region ? mode->region : mode->step) + offset : NULL,
                   rows[member->rows], columns[member->columns], size + 1,
                   region && member->columns == COLUMNS_CONSTANT ? -1 : 1};
}

static int column_of(const Pwa *pwa, int index)
{
    int size = pwa->states + pwa->inputs;
    return index < size ? index : pwa->mld->blocks[BLOCK_Y].first + index - size;
}

const char *pwa_name(const Pwa *pwa, int index)
{
    return variable_at(pwa->mld, column_of(pwa, index))->name;
}

static int first_of(const Pwa *pwa, int vector)
{
    return (vector > 0) * pwa->states + (vector > 1) * pwa->inputs + (vector > 2) * pwa->outputs;
}

void put_pwa_json(Buffer *out, const Pwa *pwa)
{
    json_t *names = document_keep(out->arena, json_object());
    for (int vector = 0; vector < 3; vector++) {
        json_t *list = document_set(out->arena, names, (char[]){"xuy"[vector], 0}, json_array());
        for (int i = first_of(pwa, vector); i < first_of(pwa, vector + 1); i++)
            document_append(out->arena, list, document_string(out->arena, pwa_name(pwa, i)));
    }
    put_text(out, "{\"format\": \"mldc-pwa\", \"version\": 1, \"names\": ");
    put_document(out, names);
    put_text(out, ", \"modes\": [");
    for (int i = 0; i < pwa->modes.count; i++) {
        put_text(out, i ? ",\n {" : "\n {");
        for (int k = 0; k < COUNT_OF(MEMBERS); k++) {
            if (!MEMBERS[k].json)
                continue;
            put_format(out, "%s\"%s\": ", k ? ", " : "", MEMBERS[k].json);
            put_slice_json(out, slice_of(pwa, &pwa->modes.items[i], &MEMBERS[k]));
        }
        put_char(out, '}');
    }
    put_text(out, "]}\n");
}

/* An output's bounds are no constraint, though MPT3 would take them for one. */
static void put_bounds(Buffer *out, const Pwa *pwa, int vector)
{
    Doubles ends = {0};
    for (int i = first_of(pwa, vector); i < first_of(pwa, vector + 1); i++) {
        Range bounds = variable_at(pwa->mld, column_of(pwa, i))->bounds;
        PUSH(out->arena, ends, vector < 2 ? bounds.min.value : -INFINITY);
        PUSH(out->arena, ends, vector < 2 ? bounds.max.value : INFINITY);
    }
    for (int end = 0; end < 2; end++) {
        put_format(out, "sysStruct.%c%s = ", "xuy"[vector], end ? "max" : "min");
        put_slice_matlab(out,
                         (Slice){ends.count ? ends.items + end : NULL, ends.count / 2, 1, 2, 1});
        put_text(out, ";\n");
    }
    put_format(out, "sysStruct.%sName = {",
               vector == 0   ? "State"
               : vector == 1 ? "Input"
                             : "Output");
    for (int i = first_of(pwa, vector); i < first_of(pwa, vector + 1); i++) {
        put_text(out, i > first_of(pwa, vector) ? ", " : "");
        put_matlab_string(out, pwa_name(pwa, i));
    }
    put_text(out, "};\n");
}

/* MPT3 takes flat regions only from a structure that has Uset. */
static void put_input_sets(Buffer *out, const Pwa *pwa)
{
    bool any = false;
    for (int j = 0; j < pwa->states + pwa->inputs; j++)
        any = any || column_is_whole(pwa->mld, j);
    if (!any)
        return;
    put_text(out, "sysStruct.Uset = {");
    for (int j = pwa->states; j < pwa->states + pwa->inputs; j++) {
        Range bounds = variable_at(pwa->mld, j)->bounds;
        put_text(out, j > pwa->states ? ", " : "");
        if (column_is_whole(pwa->mld, j))
            put_format(out, "%.0f:%.0f", bounds.min.value, bounds.max.value);
        else
            put_text(out, "[-Inf Inf]");
    }
    put_text(out, "};\n");
}

void put_pwa_matlab(Buffer *out, const Pwa *pwa)
{
    put_text(out,
             "% A model in piecewise-affine form, written by mldc. In MPT3: PWASystem(sysStruct)\n"
             "% Mode i holds where guardX{i} * x + guardU{i} * u <= guardC{i}.\n"
             "sysStruct = struct();\n");
    for (int k = 0; k < COUNT_OF(MEMBERS); k++)
        if (MEMBERS[k].matlab)
            put_format(out, "sysStruct.%s = {};\n", MEMBERS[k].matlab);
    for (int i = 0; i < pwa->modes.count; i++) {
        for (int k = 0; k < COUNT_OF(MEMBERS); k++) {
            if (!MEMBERS[k].matlab)
                continue;
            put_format(out, "sysStruct.%s{%d} = ", MEMBERS[k].matlab, i + 1);
            put_slice_matlab(out, slice_of(pwa, &pwa->modes.items[i], &MEMBERS[k]));
            put_text(out, ";\n");
        }
    }
    for (int vector = 0; vector < 3; vector++)
        put_bounds(out, pwa, vector);
    put_input_sets(out, pwa);
    double period = sample_period(pwa->mld->model->source);
    put_text(out, "sysStruct.Ts = ");
    put_number(out, period > 0 ? period : 1);
    put_text(out, ";\n");
}
