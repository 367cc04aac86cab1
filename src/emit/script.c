/* The frame of a MATLAB file: it checks and defines the parameters, then the formulas over them,
 * and then runs the body. Strings and matrices are written here too. */
#include "emit/script.h"

#include "emit/identifiers.h"

/* A matrix is written out in full when it is this narrow, and small or mostly filled. */
enum { DENSE_COLUMNS = 24, DENSE_ENTRIES = 600, DENSE_RATIO = 4 };

void put_matlab_string(Buffer *out, const char *text)
{
    put_char(out, '\'');
    while (*text) {
        size_t length = 0;
        while (is_printable(text[length]) && text[length] != '\'')
            length++;
        put_bytes(out, text, length);
        text += length;
        if (*text)
            put_text(out, *text++ == '\'' ? "''" : "?");
    }
    put_char(out, '\'');
}

static void put_dense(Script *script, Buffer *out, const Matrix *matrix)
{
    bool scalar = matrix->rows == 1 && matrix->columns == 1;
    int next = 0;
    put_text(out, scalar ? " = " : " = [");
    for (int row = 0; row < matrix->rows; row++) {
        put_text(out, matrix->rows > 1 ? "\n  " : "");
        for (int column = 0; column < matrix->columns; column++) {
            const Triplet *triplets = matrix->triplets.items;
            put_text(out, column ? ", " : "");
            if (next < matrix->triplets.count && triplets[next].row == row &&
                triplets[next].column == column)
                put_coef(&script->formulas, out, triplets[next++].value, LEVEL_SUM);
            else
                put_char(out, '0');
        }
    }
    put_text(out, scalar ? ";\n" : "];\n");
}

/* The target holds the table of triplets for a moment. */
static void put_triplets(Script *script, Buffer *out, const char *target, const Matrix *matrix)
{
    put_text(out, " = [");
    for (int i = 0; i < matrix->triplets.count; i++) {
        const Triplet *triplet = &matrix->triplets.items[i];
        put_text(out, "\n  ");
        put_int(out, triplet->row + 1);
        put_text(out, ", ");
        put_int(out, triplet->column + 1);
        put_text(out, ", ");
        put_coef(&script->formulas, out, triplet->value, LEVEL_SUM);
    }
    put_format(out, "];\n%s = " CALL(full) CALL(sparse) "%s(:, 1), %s(:, 2), %s(:, 3), %d, %d));\n",
               target, target, target, target, matrix->rows, matrix->columns);
}

/* sparse() takes no sym, and in Octave nor does a literal in which some row has none. */
static void put_entries(Script *script, Buffer *out, const char *target, const Matrix *matrix)
{
    put_format(out, " = sym(" CALL(zeros) "%d, %d));\n", matrix->rows, matrix->columns);
    for (int i = 0; i < matrix->triplets.count; i++) {
        const Triplet *triplet = &matrix->triplets.items[i];
        put_format(out, "%s(%d, %d) = ", target, triplet->row + 1, triplet->column + 1);
        put_coef(&script->formulas, out, triplet->value, LEVEL_SUM);
        put_text(out, ";\n");
    }
}

static bool has_symbol(const Matrix *matrix)
{
    for (int i = 0; i < matrix->triplets.count; i++) {
        if (matrix->triplets.items[i].value.symbol)
            return true;
    }
    return false;
}

void put_matlab_matrix(Script *script, Buffer *out, const char *target, const Matrix *matrix)
{
    long size = (long)matrix->rows * matrix->columns, count = matrix->triplets.count;
    put_text(out, target);
    if (count == 0 && size != 1)
        put_format(out, " = " CALL(zeros) "%d, %d);\n", matrix->rows, matrix->columns);
    else if (script->symbolic && size > 1 && has_symbol(matrix))
        put_entries(script, out, target, matrix);
    else if (matrix->columns <= DENSE_COLUMNS &&
             (size <= DENSE_ENTRIES || size <= DENSE_RATIO * count))
        put_dense(script, out, matrix);
    else
        put_triplets(script, out, target, matrix);
}

Matrix parameter_matrix(Arena *arena, const Parameter *parameter)
{
    Matrix matrix = {.rows = parameter->rows, .columns = parameter->columns};
    for (int row = 0; row < matrix.rows; row++) {
        for (int column = 0; column < matrix.columns; column++) {
            Triplet triplet = {row, column, parameter->definition[column * matrix.rows + row]};
            if (!coef_is(triplet.value, 0))
                PUSH(arena, matrix.triplets, triplet);
        }
    }
    return matrix;
}

static void put_sym(Script *script, Buffer *out, const Parameter *parameter, const char *field)
{
    put_format(out, "%s = sym('%s'", field, identifier_from(script->arena, parameter->name));
    if (parameter->rows != 1 || parameter->columns != 1)
        put_format(out, ", [%d, %d]", parameter->rows, parameter->columns);
    put_text(out, ");\n");
}

/* These go among the definitions of formulas, as each kind may read the other. */
static void define_parameters(Script *script)
{
    const Model *model = script->mld->model;
    bool parametric = script->options->parametric;
    Buffer text = {.arena = script->arena};
    for (int i = 0; i < model->parameters.count; i++) {
        const Parameter *parameter = &model->parameters.items[i];
        const char *field = script->formulas.spelling.parameters[i];
        text.length = 0;
        if (script->symbolic && parameter_is_open(script->options, parameter)) {
            put_sym(script, &text, parameter, field);
        } else if (parametric && parameter->has_value) {
            Matrix value = parameter_matrix(script->arena, parameter);
            put_matlab_matrix(script, &text, field, &value);
        }
        put_text(&script->formulas.definitions, buffer_text(&text));
    }
}

bool script_checks(const Script *script)
{
    return script->mld->model->pool->symbols.list.count > 0 && !script->symbolic &&
           !script->options->no_params_checks;
}

Script *script_open(Buffer *file, const Mld *mld, const char *store, bool symbolic)
{
    const Model *model = mld->model;
    Arena *arena = arena_child(model->arena);
    const char **fields = NEW_ARRAY(arena, const char *, model->parameters.count);
    for (int i = 0; i < model->parameters.count; i++)
        fields[i] = arena_printf(arena, "params.%s", model->parameters.items[i].name);
    Spelling spelling = {fields, "", arena_printf(arena, "%s{", store), "}", true};

    Script *script = NEW(arena, Script);
    *script = (Script){.arena = arena,
                       .mld = mld,
                       .options = model->options,
                       .store = store,
                       .symbolic = symbolic,
                       .formulas = formulas_new(arena, model, spelling),
                       .catalog = catalog_new(arena, mld),
                       .out = file,
                       .file = file};
    if (!symbolic && !model->options->no_params_checks)
        check_parameters(script);
    define_parameters(script);
    if (model->pool->symbols.list.count > 0 || script->formulas.definitions.length > 0) {
        script->out = NEW(arena, Buffer);
        script->out->arena = arena;
    }
    return script;
}

void script_close(Script *script)
{
    Buffer *body = script->out;
    if (body != script->file) {
        Buffer checks = {.arena = script->arena};
        script->out = &checks;
        if (script_checks(script))
            check_ranges(script);
        if (script->formulas.count > 0)
            put_format(script->file, "%s = " CALL(cell) "1, %d);\n", script->store,
                       script->formulas.count);
        put_text(script->file, buffer_text(&script->formulas.definitions));
        put_text(script->file, buffer_text(&checks));
        put_text(script->file, buffer_text(body));
    }
    arena_free(script->arena);
}
