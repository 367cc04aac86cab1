/* Writes a C99 header for embedded use: the sizes, the sparse matrices, the bounds, and a step on
 * the MLD's vectors. It allocates nothing and calls no library. Each table sits inside a function,
 * so one that a program does not use costs no memory and draws no warning. */
#include "emit/emit.h"

#include <string.h>

#include "emit/c_text.h"
#include "emit/identifiers.h"
#include "emit/straight_line.h"

static const char TYPES[] =
    "typedef enum {\n"
    "    $NO_FAULT,\n"
    "#ifndef $OK\n"
    "    $OK = $NO_FAULT,\n"
    "#endif\n"
    "    $ILLEGAL_VALUE, /* not finite, or no BOOL or TERNARY value; nothing was computed */\n"
    "    $OUT_OF_BOUNDS, /* the step was computed all the same */\n"
    "    $MUST_VIOLATED  /* likewise */\n"
    "} @fault;\n\n"
    "/* The first fault of a step, with its line in the model. */\n"
    "typedef struct {\n"
    "    @fault fault;\n"
    "    int line;\n"
    "    const char *message;\n"
    "} @result;\n\n"
    "typedef struct {\n"
    "    long row, column; /* from 0 */\n"
    "    double value;\n"
    "} @entry;\n\n"
    "/* The entries that are not 0, by row and then by column. */\n"
    "typedef struct {\n"
    "    long rows, columns, count;\n"
    "    const @entry *entries;\n"
    "} @matrix;\n\n"
    "/* An absent bound is -DBL_MAX or DBL_MAX. */\n"
    "typedef struct {\n"
    "    double lower, upper;\n"
    "} @range;\n\n"
    "/* sum += matrix * vector */\n"
    "static inline void @multiply_add(@matrix matrix, const double *vector, double *sum)\n"
    "{\n"
    "    for (long i = 0; i < matrix.count; i++) {\n"
    "        const @entry *entry = &matrix.entries[i];\n"
    "        sum[entry->row] += entry->value * vector[entry->column];\n"
    "    }\n"
    "}\n";

static const char HELPERS[] =
    "\nstatic inline double @size(double a)\n"
    "{\n    return a < 0 ? -a : a;\n}\n\n"
    "static inline int @is_finite(double a)\n"
    "{\n    return @size(a) <= DBL_MAX;\n}\n\n"
    "static inline int @is_binary(double a)\n"
    "{\n    return a == 0 || a == 1;\n}\n\n"
    "static inline int @is_whole(double a)\n"
    "{\n    return @size(a) < 2e9 && a == (double)(long)a;\n}\n\n"
    "static inline int @same(double a, double b)\n"
    "{\n    return a == b;\n}\n\n"
    "/* What rounding may do to terms of this total size, where a double has only 32 bits. */\n"
    "static inline double @noise(double size)\n"
    "{\n    return DBL_MANT_DIG < 53 && @is_finite(size) ? 4 * DBL_EPSILON * size : 0;\n}\n\n"
    "/* a - b, or 0 when that is rounding error, far inside the threshold's band. */\n"
    "static inline double @gap(double a, double b, double band)\n"
    "{\n"
    "    double size = @size(a - b), sides = @size(a) + @size(b);\n"
    "    return size <= band / 10 && size <= band / 1000 + 1e-9 * sides + @noise(sides) ? 0 : a - "
    "b;\n"
    "}\n\n"
    "static inline int @at_most(double a, double b)\n"
    "{\n"
    "    double sides = 2 * (@size(a) < @size(b) ? @size(a) : @size(b));\n"
    "    return a - b <= 1e-9 * (1 + sides) + @noise(sides);\n"
    "}\n\n"
    "static inline void @report(@result *result, @fault fault, int line, const char *message)\n"
    "{\n"
    "    if (result->fault == $NO_FAULT) {\n"
    "        result->fault = fault;\n"
    "        result->line = line;\n"
    "        result->message = message;\n"
    "    }\n"
    "}\n";

static const char *upper_case(Arena *arena, const char *text)
{
    char *upper = arena_string(arena, text, strlen(text));
    for (char *c = upper; *c; c++) {
        if (*c >= 'a' && *c <= 'z')
            *c = (char)(*c - 'a' + 'A');
    }
    return upper;
}

static void comment(Buffer *out, const char *text)
{
    put_text(out, "    ");
    put_c_comment(out, text);
    put_char(out, '\n');
}

static void choose(Buffer *out, const char *target, const char *condition, const char *value,
                   const char *otherwise)
{
    put_format(out, "    %s = %s ? %s : %s;\n", target, condition, value, otherwise);
}

static void require(const StepWriter *writer, const char *condition, Fault fault, int line,
                    const char *message)
{
    static const char *const faults[] = {[FAULT_ILLEGAL_VALUE] = "ILLEGAL_VALUE",
                                         [FAULT_OUT_OF_BOUNDS] = "OUT_OF_BOUNDS",
                                         [FAULT_MUST_VIOLATED] = "MUST_VIOLATED"};
    put_format(writer->out, "    if (!(%s))\n        %sreport(&result, %s%s, %d, ", condition,
               writer->prefix, upper_case(writer->catalog->arena, writer->prefix), faults[fault],
               line);
    put_c_string(writer->out, message);
    put_text(writer->out, ");\n");
}

static const Dialect C99 = {.indent = "    ",
                            .first_index = 0,
                            .brackets = "[]",
                            .negation = "!",
                            .truth = " != 0",
                            .declare = "const double ",
                            .temporary = "t%d",
                            .may_be_narrow = true,
                            .comment = comment,
                            .choose = choose,
                            .require = require};

static void put_constants(const Header *header)
{
    Size sizes[SIZE_COUNT];
    mld_sizes(header->mld, sizes);
    put_text(header->out, "enum {\n");
    for (int i = 0; i < SIZE_COUNT; i++)
        put_format(header->out, "    %s%s = %d%s\n", header->upper,
                   upper_case(header->arena, sizes[i].name), sizes[i].value,
                   i < SIZE_COUNT - 1 ? "," : "");
    put_text(header->out, "};\n\n/* The values of a TERNARY. A BOOL is 0 or 1. */\n");
    put_code(header, header->mld->model->options->signed_ternary
                         ? "enum { $FALSE = -1, $UNKNOWN = 0, $TRUE = 1 };\n\n"
                         : "enum { $FALSE = 1, $UNKNOWN = 2, $TRUE = 3 };\n\n");
}

static void put_matrix(Header *header, const MatrixKind *kind)
{
    Buffer *out = header->out;
    Arena *scratch = arena_child(header->arena);
    Matrix matrix = mld_matrix(scratch, header->mld, kind);
    int count = matrix.triplets.count;
    put_format(out, "\nstatic inline %smatrix %s%s(void)\n{\n", header->lower, header->lower,
               kind->name);
    if (count > 0)
        put_code(header, "    static const @entry entries[] = {");
    for (int i = 0; i < count; i++) {
        const Triplet *triplet = &matrix.triplets.items[i];
        put_text(out, i % 4 ? " {" : "\n        {");
        put_int(out, triplet->row);
        put_text(out, ", ");
        put_int(out, triplet->column);
        put_text(out, ", ");
        put_coef(&header->formulas, out, triplet->value, LEVEL_SUM);
        put_text(out, i < count - 1 ? "}," : "}};\n");
    }
    put_format(out, "    const %smatrix matrix = {%d, %d, %d, %s};\n    return matrix;\n}\n",
               header->lower, matrix.rows, matrix.columns, count, count ? "entries" : "0");
    arena_free(scratch);
}

static void put_bound(Header *header, Coef bound, const char *absent)
{
    if (isfinite(bound.value))
        put_coef(&header->formulas, header->out, bound, LEVEL_SUM);
    else
        put_text(header->out, absent);
}

static void put_bounds(Header *header, BlockName name)
{
    const Mld *mld = header->mld;
    Block block = mld->blocks[name];
    put_format(header->out, "\nstatic inline const %srange *%s%c_bounds(void)\n{\n", header->lower,
               header->lower, "xudzy"[name]);
    if (block.count == 0) {
        put_text(header->out, "    return 0;\n}\n");
        return;
    }
    put_code(header, "    static const @range bounds[] = {\n");
    for (int column = block.first; column < block.first + block.count; column++) {
        Range bounds = mld->bounds[mld->variable[column]];
        put_text(header->out, "        {");
        put_bound(header, bounds.min, "-DBL_MAX");
        put_text(header->out, ", ");
        put_bound(header, bounds.max, "DBL_MAX");
        put_text(header->out, "}, ");
        put_c_comment(header->out, variable_at(mld, column)->name);
        put_char(header->out, '\n');
    }
    put_text(header->out, "    };\n    return bounds;\n}\n");
}

static void put_vector_step(Header *header)
{
    Catalog catalog = catalog_new(header->arena, header->mld);
    StepWriter writer = {.out = header->out,
                         .dialect = &C99,
                         .prefix = header->lower,
                         .catalog = &catalog,
                         .formulas = &header->formulas};
    put_code(header, "\n/* One step on the vectors of the MLD. No two of them may overlap, and an "
                     "empty one may be null. */\n"
                     "static inline @result @step_vectors(const double *x, const double *u,\n"
                     "    double *xn, double *d, double *z, double *y)\n{\n"
                     "    @result result = {$NO_FAULT, 0, \"\"};\n"
                     "    (void)x, (void)u, (void)xn, (void)d, (void)z, (void)y;\n");
    put_value_checks(&writer);
    put_code(header, "    if (result.fault != $NO_FAULT)\n        return result;\n\n");
    put_step(&writer);
    put_text(header->out, "    return result;\n}\n");
}

bool emit_c(Buffer *out, const Mld *mld, const char *name)
{
    const Model *model = mld->model;
    if (!mld_require_numbers(mld, "C output") ||
        !step_is_explicit(mld, "the C step function", 0, &(Ints){0}))
        return false;
    Arena *arena = arena_child(model->arena);
    const char *lower =
        arena_printf(arena, "%s_", identifier_from(arena, name ? name : model->name));
    Header header = {
        out, arena, mld, lower, upper_case(arena, lower), {.model = model, .c_literals = true}};
    if (strlen(lower) == 2 && strchr("RWX", *header.upper)) {
        report_warning(model->diagnostics, NO_SPAN, "<unistd.h> gives %sOK another meaning",
                       header.upper);
        report_hint(model->diagnostics, "test for %sNO_FAULT, or give the header a longer name",
                    header.upper);
    }
    put_format(out, "/* The MLD form of %s, written by mldc.\n", model->name);
    put_code(&header, " *\n"
                      " *     x+ = A x + B1 u + B2 d + B3 z + B5\n"
                      " *     y  = C x + D1 u + D2 d + D3 z + D5\n"
                      " *     E2 d + E3 z <= E1 u + E4 x + E5\n"
                      " *\n"
                      " * To simulate, see @start and @step at the end of this file.\n"
                      " */\n"
                      "#ifndef $MLD_H\n#define $MLD_H\n\n#include <float.h>\n\n");
    put_constants(&header);
    put_code(&header, TYPES);
    for (int i = 0; i < MATRIX_COUNT; i++)
        put_matrix(&header, &MATRIX_KINDS[i]);
    for (BlockName block = BLOCK_X; block < BLOCK_COUNT; block++)
        put_bounds(&header, block);
    put_code(&header, HELPERS);
    put_vector_step(&header);
    put_named_interface(&header);
    put_text(out, "\n#endif\n");
    arena_free(arena);
    return true;
}
