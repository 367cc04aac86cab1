/* Writes the script that makes the structure S. The Hybrid Toolbox turns S into a class, so the
 * fields and their order are fixed. The script runs in its caller's workspace, so whatever it needs
 * for a moment it keeps in S. */
#include "emit/emit.h"

#include <string.h>

#include "emit/script.h"

/* The real or the Boolean rows or columns of a matrix, and its letter in the field's name. */
typedef struct {
    const char *letter;
    int first, count;
} Band;

/* Returns how many bands the vector has: d and z have one type each, and so has a constant. */
static int bands_of(const Mld *mld, BlockName name, Band bands[2])
{
    if (name == BLOCK_COUNT) {
        bands[0] = (Band){"", 0, 1};
        return 1;
    }
    Block block = mld->blocks[name];
    int count = 0;
    if (name != BLOCK_D)
        bands[count++] = (Band){"r", 0, block.reals};
    if (name != BLOCK_Z)
        bands[count++] = (Band){"b", block.reals, block.count - block.reals};
    return count;
}

static Matrix submatrix(Arena *arena, const Matrix *whole, Band rows, Band columns)
{
    Matrix part = {.rows = rows.count, .columns = columns.count};
    for (int i = 0; i < whole->triplets.count; i++) {
        Triplet triplet = whole->triplets.items[i];
        triplet.row -= rows.first;
        triplet.column -= columns.first;
        if (triplet.row >= 0 && triplet.row < rows.count && triplet.column >= 0 &&
            triplet.column < columns.count)
            PUSH(arena, part.triplets, triplet);
    }
    return part;
}

/* Writes Arr, Arb, Abr and Abb, and adds to `joins` the statement that makes A of them. Empty
 * pieces are left out of that, as MATLAB and Octave differ on the shapes that they give.
 * Each band has its own brackets, which Octave needs to join a sym with numbers. */
static void put_pieces(Script *script, Arena *arena, const MatrixKind *kind, Buffer *joins)
{
    Matrix whole = mld_matrix(arena, script->mld, kind);
    Band rows[2], columns[2];
    int row_bands = bands_of(script->mld, kind->part == PART_UPDATES ? BLOCK_X : BLOCK_Y, rows);
    int column_bands = bands_of(script->mld, kind->block, columns);
    Buffer pieces = {.arena = arena};
    for (int i = 0; i < row_bands; i++) {
        const char *separator = pieces.length ? "]; [" : "";
        for (int j = 0; j < column_bands; j++) {
            const char *field =
                arena_printf(arena, "S.%s%s%s", kind->name, rows[i].letter, columns[j].letter);
            Matrix piece = submatrix(arena, &whole, rows[i], columns[j]);
            put_matlab_matrix(script, script->out, field, &piece);
            if (piece.rows > 0 && piece.columns > 0) {
                put_text(&pieces, separator);
                put_text(&pieces, field);
                separator = ", ";
            }
        }
    }
    if (pieces.length)
        put_format(joins, "S.%s = [[%s]];\n", kind->name, buffer_text(&pieces));
    else
        put_format(joins, "S.%s = " CALL(zeros) "%d, %d);\n", kind->name, whole.rows,
                   whole.columns);
}

static bool is_written(const Script *script, const MatrixKind *kind)
{
    return kind->block != BLOCK_COUNT || kind->part == PART_CONSTRAINTS ||
           script->options->constants == CONSTANTS_DIRECT;
}

static void put_matrices(Script *script)
{
    Buffer joins = {.arena = script->arena};
    for (const MatrixKind *kind = MATRIX_KINDS; kind < MATRIX_KINDS + MATRIX_COUNT; kind++) {
        if (!is_written(script, kind))
            continue;
        Arena *arena = arena_child(script->arena);
        if (kind->part == PART_CONSTRAINTS) {
            Matrix matrix = mld_matrix(arena, script->mld, kind);
            const char *field = arena_printf(arena, "S.%s", kind->name);
            put_matlab_matrix(script, script->out, field, &matrix);
        } else {
            put_pieces(script, arena, kind, &joins);
        }
        arena_free(arena);
    }
    put_text(script->out, buffer_text(&joins));
}

static void put_bounds(Script *script, BlockName name, bool upper)
{
    const Mld *mld = script->mld;
    Block block = mld->blocks[name];
    Arena *arena = arena_child(script->arena);
    Matrix vector = {.rows = block.count, .columns = 1};
    for (int i = 0; i < block.count; i++) {
        Range bounds = mld->bounds[mld->variable[block.first + i]];
        PUSH(arena, vector.triplets, ((Triplet){i, 0, upper ? bounds.max : bounds.min}));
    }
    char field[] = {'S', '.', "xudzy"[name], upper ? 'u' : 'l', 0};
    put_matlab_matrix(script, script->out, field, &vector);
    arena_free(arena);
}

/* A parameter may lie outside a formula's domain, as in 1/g or sqrt(g). */
static void check_results(Script *script)
{
    static const char *const refusal =
        "\n  clear S;\n  " CALL(error) "'error: with these parameters %s is not real%s');\nend\n";
    for (const MatrixKind *kind = MATRIX_KINDS; kind < MATRIX_KINDS + MATRIX_COUNT; kind++) {
        if (!is_written(script, kind))
            continue;
        put_format(script->out, "if ~isreal(S.%s) || ~" CALL(all) "isfinite(S.%s(:)))", kind->name,
                   kind->name);
        put_format(script->out, refusal, kind->name, " and finite");
    }
    put_text(script->out, "if ~isreal([S.xl; S.xu; S.ul; S.uu; S.yl; S.yu; S.zl; S.zu])");
    put_format(script->out, refusal, "a bound", "");
}

bool emit_matlab(Buffer *out, const Mld *mld, const char *name)
{
    static const BlockName bounded[] = {BLOCK_U, BLOCK_X, BLOCK_Y, BLOCK_D, BLOCK_Z};
    (void)name;
    if (!parameters_are_fields(mld->model))
        return false;
    const Options *options = mld->model->options;
    bool direct = options->constants == CONSTANTS_DIRECT;
    put_format(out,
               "%% The MLD form of %s, written by mldc. Running this script makes S.\n"
               "%%   x+ = A x + B1 u + B2 d + B3 z%s\n"
               "%%   y  = C x + D1 u + D2 d + D3 z%s\n"
               "%%   E2 d + E3 z <= E1 u + E4 x + E5\n\n",
               mld->model->name, direct ? " + B5" : "", direct ? " + D5" : "");
    Script *script = script_open(out, mld, "S.formula", options->matlab_symbolic);
    put_text(out, "S = feval('struct');\n");

    put_text(script->out, "S.name = ");
    put_matlab_string(script->out, mld->model->name);
    /* MPT3 takes version 2 to mean that it can find each branch by its row's place, and would make
     * a wrong piecewise affine system of the tight rows. It refuses a lower one. */
    put_format(script->out,
               ";\nS.MLDisvalid = 1;\nS.MLDstructver = %s\nS.MLDsymtable = %d;\n"
               "S.MLDrowinfo = %d;\n\n",
               options->tight ? "1; % so that toPWA stops: it needs --form=classic" : "2;",
               !options->no_symbol_table, !options->no_row_info);
    put_matrices(script);
    if (!options->no_row_info)
        put_rowinfo(script);
    put_format(script->out, "S.ne = %d;\n", mld->constraints.count);
    if (!options->no_symbol_table)
        put_symtable(script);

    Size sizes[SIZE_COUNT];
    mld_sizes(mld, sizes);
    put_char(script->out, '\n');
    for (int i = 0; i < SIZE_COUNT - 1; i++)
        put_format(script->out, "S.%s = %d;\n", sizes[i].name, sizes[i].value);
    for (int i = 0; i < COUNT_OF(bounded); i++) {
        put_bounds(script, bounded[i], false);
        put_bounds(script, bounded[i], true);
    }
    if (script_checks(script))
        check_results(script);
    if (script->formulas.count > 0)
        put_text(script->out, "S = rmfield(S, 'formula');\n");
    script_close(script);
    return true;
}
