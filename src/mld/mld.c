/* Reads a finished MLD: its blocks, its rows at a point, and its named matrices. */
#include "mld/mld.h"

const MatrixKind MATRIX_KINDS[MATRIX_COUNT] = {
    {"A", PART_UPDATES, BLOCK_X, 1},           {"B1", PART_UPDATES, BLOCK_U, 1},
    {"B2", PART_UPDATES, BLOCK_D, 1},          {"B3", PART_UPDATES, BLOCK_Z, 1},
    {"B5", PART_UPDATES, BLOCK_COUNT, 1},      {"C", PART_OUTPUTS, BLOCK_X, 1},
    {"D1", PART_OUTPUTS, BLOCK_U, 1},          {"D2", PART_OUTPUTS, BLOCK_D, 1},
    {"D3", PART_OUTPUTS, BLOCK_Z, 1},          {"D5", PART_OUTPUTS, BLOCK_COUNT, 1},
    {"E1", PART_CONSTRAINTS, BLOCK_U, -1},     {"E2", PART_CONSTRAINTS, BLOCK_D, 1},
    {"E3", PART_CONSTRAINTS, BLOCK_Z, 1},      {"E4", PART_CONSTRAINTS, BLOCK_X, -1},
    {"E5", PART_CONSTRAINTS, BLOCK_COUNT, -1},
};

BlockName mld_block_of(const Mld *mld, int column)
{
    BlockName name = BLOCK_Y;
    while (column < mld->blocks[name].first)
        name--;
    return name;
}

bool mld_is_binary(const Mld *mld, int column)
{
    const Block *block = &mld->blocks[mld_block_of(mld, column)];
    return column >= block->first + block->reals;
}

double row_value(const Row *row, const double *point)
{
    double value = row->constant.value;
    for (int i = 0; i < row->count; i++)
        value += row->entries[i].value.value * point[row->entries[i].column];
    return value;
}

void mld_gather(const Mld *mld, BlockName block, const double *values, double *part)
{
    const Variable *variables = mld->model->variables.items;
    for (int i = 0; i < mld->blocks[block].count; i++) {
        int id = mld->variable[mld->blocks[block].first + i];
        int whole = variables[id].owner;
        if (whole >= 0)
            part[i] = values[whole] >= (id == variables[whole].halves ? TRUTH_UNKNOWN : 1);
        else if (id < mld->model->source->variables.count)
            part[i] = values[id];
    }
}

void mld_scatter(const Mld *mld, BlockName block, const double *part, double *values)
{
    const Variable *variables = mld->model->variables.items;
    for (int i = 0; i < mld->blocks[block].count; i++) {
        int id = mld->variable[mld->blocks[block].first + i];
        int whole = variables[id].owner;
        if (whole >= 0 && id == variables[whole].halves)
            values[whole] = (round(part[i]) + round(part[i + 1])) / 2;
        else if (id < mld->model->source->variables.count)
            values[id] = variables[id].type == TYPE_REAL && !variables[id].whole
                             ? part[i]
                             : round(part[i]) + 0.0;
    }
}

Matrix mld_matrix(Arena *arena, const Mld *mld, const MatrixKind *kind)
{
    const Row *const rows[] = {mld->updates, mld->outputs, mld->constraints.items};
    const int counts[] = {mld->blocks[BLOCK_X].count, mld->blocks[BLOCK_Y].count,
                          mld->constraints.count};
    bool constants = kind->block == BLOCK_COUNT;
    Block block = constants ? (Block){.count = 1} : mld->blocks[kind->block];
    Matrix matrix = {.rows = counts[kind->part], .columns = block.count};
    for (int i = 0; i < matrix.rows; i++) {
        const Row *row = &rows[kind->part][i];
        for (int k = 0; k < (constants ? 1 : row->count); k++) {
            Entry entry = constants ? (Entry){0, row->constant} : row->entries[k];
            int column = entry.column - block.first;
            if (column < 0 || column >= block.count || coef_is(entry.value, 0))
                continue;
            if (kind->sign < 0)
                entry.value = coef_negate(&mld->model->pool->symbols, entry.value);
            PUSH(arena, matrix.triplets, ((Triplet){i, column, entry.value}));
        }
    }
    return matrix;
}
