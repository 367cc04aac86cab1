/* Reads the sizes, variables and matrices of a compiled model. */
#include <string.h>

#include "api/handle.h"
#include "query/value.h"

static const Block *block_named(const mldc_model *model, char letter)
{
    static const char letters[] = {
        [BLOCK_X] = 'x', [BLOCK_U] = 'u', [BLOCK_D] = 'd', [BLOCK_Z] = 'z', [BLOCK_Y] = 'y'};
    const char *found = memchr(letters, letter, sizeof letters);
    return found && model && model->compiled.mld ? &model->compiled.mld->blocks[found - letters]
                                                 : NULL;
}

const char *mldc_model_name(const mldc_model *model)
{
    return model && model->compiled.mld ? model->compiled.mld->model->name : NULL;
}

int mldc_size(const mldc_model *model, const char *name)
{
    if (!mldc_model_name(model) || !name || name[0] != 'n')
        return -1;
    if (strcmp(name, "ne") == 0)
        return model->compiled.mld->constraints.count;
    const Block *block = block_named(model, name[1]);
    if (!block || !name[2])
        return block ? block->count : -1;
    if (name[3] || name[1] == 'd' || name[1] == 'z')
        return -1;
    return name[2] == 'r' ? block->reals : name[2] == 'b' ? block->count - block->reals : -1;
}

mldc_variable mldc_variable_at(const mldc_model *model, char vector, int index)
{
    const Block *block = block_named(model, vector);
    if (!block || index < 0 || index >= block->count)
        return (mldc_variable){0};
    const Mld *mld = model->compiled.mld;
    int id = mld->variable[block->first + index];
    return (mldc_variable){mld->model->variables.items[id].name, index >= block->reals,
                           mld->bounds[id].min.value, mld->bounds[id].max.value};
}

mldc_declaration mldc_declaration_at(const mldc_model *model, char vector, int index)
{
    const Block *block = block_named(model, vector);
    if (!block || index < 0 || index >= block->count)
        return (mldc_declaration){0};
    const Mld *mld = model->compiled.mld;
    const Variable *variables = mld->model->variables.items;
    int id = mld->variable[block->first + index];
    const Variable *own =
        variables[id].owner >= 0 ? &variables[variables[id].owner] : &variables[id];
    double start = own->kind == KIND_STATE ? own->start.value : 0;
    if (own->type == TYPE_TERNARY && !isnan(start))
        start = start >= (id == own->halves ? TRUTH_UNKNOWN : 1);
    return (mldc_declaration){own->name, own->whole ? "INT" : type_name(own->type), own->quantity,
                              start, own->measured};
}

double mldc_sample_time(const mldc_model *model)
{
    return mldc_model_name(model) ? sample_period(model->compiled.mld->model->source) : 0;
}

static mldc_sparse make_sparse(Arena *arena, Matrix matrix)
{
    int count = matrix.triplets.count;
    int *rows = NEW_ARRAY(arena, int, count);
    int *columns = NEW_ARRAY(arena, int, count);
    double *values = NEW_ARRAY(arena, double, count);
    for (int i = 0; i < count; i++) {
        rows[i] = matrix.triplets.items[i].row;
        columns[i] = matrix.triplets.items[i].column;
        values[i] = matrix.triplets.items[i].value.value;
    }
    return (mldc_sparse){matrix.rows, matrix.columns, count, rows, columns, values};
}

typedef struct {
    const char *name;
    mldc_sparse *matrix;
} Request;

static mldc_status read_matrix(mldc_model *model, void *data)
{
    const Request *request = data;
    require_rows(model);
    int index = 0;
    while (index < MATRIX_COUNT && strcmp(MATRIX_KINDS[index].name, request->name) != 0)
        index++;
    if (index == MATRIX_COUNT)
        REFUSE(model, "there is no matrix '%s'", request->name);
    mldc_sparse *kept = &model->compiled.matrices[index];
    if (!kept->row) {
        View view = view_of(model, model->call);
        if (!model_require_values(view.source, "a matrix of numbers"))
            return MLDC_ERROR;
        *kept = make_sparse(model->compiled.arena,
                            mld_matrix(model->call, view.mld, &MATRIX_KINDS[index]));
    }
    *request->matrix = *kept;
    return MLDC_OK;
}

mldc_status mldc_matrix(mldc_model *model, const char *name, mldc_sparse *matrix)
{
    *matrix = (mldc_sparse){0};
    return api_call(model, read_matrix, &(Request){name ? name : "", matrix});
}
