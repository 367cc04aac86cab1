/* Writes a law as a C header: constant tables, and inline functions that walk them as law.c does.
 * The tables of reals and the functions come twice, for double and for float. */
#include "law/law_files.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <string.h>

#include "emit/c_text.h"
#include "emit/identifiers.h"

typedef struct {
    Header header;
    const Law *law;
    bool single; /* the precision that is being written */
} Writer;

/* As put_code; besides, ` stands for the real type, ~ for its suffix and ^ for `tree`. */
static void put_template(const Writer *writer, const char *code, const char *tree)
{
    for (; *code; code++) {
        if (*code == '`')
            put_text(writer->header.out, writer->single ? "float" : "double");
        else if (*code == '~')
            put_text(writer->header.out, writer->single ? "_float" : "");
        else
            put_code(&writer->header, *code == '^' ? tree : (char[]){*code, 0});
    }
}

static void put_real(const Writer *writer, double value)
{
    Buffer *out = writer->header.out;
    if (fabs(value) > (writer->single ? FLT_MAX : DBL_MAX)) {
        put_format(out, "%s%s_MAX", value < 0 ? "-" : "", writer->single ? "FLT" : "DBL");
        return;
    }
    size_t start = out->length;
    if (writer->single)
        put_format(out, "%.9g", fabs(value) < FLT_MIN ? 0 : (double)(float)value);
    else
        put_number(out, value);
    if (!strpbrk(buffer_text(out) + start, ".e"))
        put_text(out, ".0");
    put_text(out, writer->single ? "f" : "");
}

/* C has no empty array. */
static void put_reals(const Writer *writer, const char *name, Doubles table, int width)
{
    Buffer *out = writer->header.out;
    put_template(writer, "static const ` @^~[] = {", name);
    for (int i = 0; i < (table.count ? table.count : 1); i++) {
        put_text(out, i % width % 6 ? " " : "\n    ");
        put_real(writer, table.count ? table.items[i] : 0);
        put_char(out, ',');
    }
    put_text(out, "\n};\n");
}

static void put_indices(const Writer *writer, const char *name, Ints table)
{
    Buffer *out = writer->header.out;
    put_format(out, "static const uint%d_t %s%s[] = {", 8 * index_bytes(table),
               writer->header.lower, name);
    for (int i = 0; i < (table.count ? table.count : 3); i++) {
        put_text(out, i % 15 ? " " : "\n    ");
        put_int(out, table.count ? table.items[i] : 0);
        put_char(out, ',');
    }
    put_text(out, "\n};\n");
}

/* Sums are written out, as compilers unroll no loops when they optimise for size or at -O2. */
static void put_sum(const Writer *writer, int start, int first)
{
    int size = writer->law->parameters.count;
    put_format(writer->header.out, "form[%d]", start + size - first);
    for (int j = first; j < size; j++)
        put_format(writer->header.out, "%s+ form[%d] * p[%d]",
                   (j - first) % 4 == 3 ? "\n        " : " ", start + j - first, j);
    put_text(writer->header.out, ";\n");
}

static void put_values(const Writer *writer)
{
    const Law *law = writer->law;
    int size = law->parameters.count;
    put_template(writer, "\nstatic inline ` @value~(const ` *form, const ` *p)\n{\n    return ",
                 "");
    put_sum(writer, 0, 0);
    put_template(writer,
                 "}\n\nstatic inline ` @price_cost~(long label, const ` *p)\n{\n"
                 "    const ` *form = @costs~ + label * $COST_WIDTH;\n"
                 "    ` ^sum = @value~(form, p);\n",
                 law->quadratic ? "term, " : "");
    for (int i = 0, start = size + 1; law->quadratic && i <= size; start += size + 1 - i++) {
        put_text(writer->header.out, "    term = ");
        put_sum(writer, start, i);
        put_text(writer->header.out, "    sum += term * term;\n");
    }
    put_text(writer->header.out, "    return sum;\n}\n");
}

static const char FIND[] =
    "\n/* The candidate that p misses by least, if that is at most the limit; else -1. */\n"
    "static inline long @find_^~(long link, const ` *p, ` limit)\n"
    "{\n"
    "    long best = -1, at, count;\n"
    "    while (!(link & 1)) {\n"
    "        at = (link >> 1) * 3;\n"
    "        if (@value~(@^_planes~ + (long)@^_nodes[at] * ($NP + 1), p) <= 0)\n"
    "            link = (long)@^_nodes[at + 1];\n"
    "        else\n"
    "            link = (long)@^_nodes[at + 2];\n"
    "    }\n"
    "    at = link >> 1;\n"
    "    count = (long)@^_lists[at++];\n";

static const char CANDIDATES[] =
    "    for (long i = 0; i < count; i++, at += 2 + (long)@^_lists[at + 1]) {\n"
    "        ` miss = 0;\n"
    "        for (long k = 0; k < (long)@^_lists[at + 1] && miss <= limit; k++) {\n"
    "            long face = (long)@^_lists[at + 2 + k];\n"
    "            ` value = @value~(@^_planes~ + (face >> 2) * ($NP + 1), p);\n"
    "            if ((value > 0) == (face & 1))\n"
    "                continue;\n"
    "            value = face & 2 ? (`)1e30 : face & 1 ? -value : value;\n"
    "            miss = value > miss ? value : miss;\n"
    "        }\n"
    "        if (miss > limit)\n"
    "            continue;\n";

static const char COMPARE[] = "        if (count > 1 && miss <= p[$NP]) {\n"
                              "            ` cost = @price_^~((long)@^_lists[at], p);\n"
                              "            if (cost < cheapest) {\n"
                              "                best = (long)@^_lists[at];\n"
                              "                cheapest = cost;\n"
                              "            }\n"
                              "            limit = p[$NP];\n"
                              "            continue;\n"
                              "        }\n";

static const char TAKE[] = "        best = (long)@^_lists[at];\n"
                           "        limit = miss;\n"
                           "        if (miss <= 0)\n"
                           "            break;\n"
                           "    }\n"
                           "    return best;\n"
                           "}\n";

static const char REGION_COST[] =
    "\nstatic inline ` @price_region~(long region, const ` *p)\n"
    "{\n"
    "    return @price_cost~(@find_cost~((long)@cost_roots[region], p, (`)1e31), p);\n"
    "}\n";

static const char CONTROL[] =
    "\n/* Returns the region, or -1. p becomes the parameters, moved into their ranges, and then\n "
    "* the tolerance. */\n"
    "static inline long @apply~(const ` *parameters, ` *p, ` *u)\n"
    "{\n"
    "    long region;\n"
    "    for (int j = 0; j < $NP; j++) {\n"
    "        const ` *range = @ranges~ + 3 * j, value = parameters[j];\n"
    "        if (!(value >= range[0] - range[2] && value <= range[1] + range[2]))\n"
    "            return -1;\n"
    "        p[j] = value < range[0] ? range[0] : value > range[1] ? range[1] : value;\n"
    "    }\n"
    "    p[$NP] = @tolerance~(p);\n"
    "    region = @find_region~($ROOT, p, p[$NP]);\n"
    "    for (int i = 0; region >= 0 && i < $NU; i++) {\n"
    "        const ` *limits = @limits~ + 2 * i;\n"
    "        long row = (long)@region_gains[region] * $NU + i;\n"
    "        ` value = @value~(@gains~ + row * ($NP + 1), p);\n"
    "        u[i] = value < limits[0] ? limits[0] : value > limits[1] ? limits[1] : value;\n"
    "    }\n"
    "    return region;\n"
    "}\n"
    "\nstatic inline int @input_only~(const ` *parameters, ` *u)\n"
    "{\n"
    "    ` p[$NP + 1];\n"
    "    return @apply~(parameters, p, u) < 0;\n"
    "}\n"
    "\nstatic inline int @control~(const ` *parameters, ` *u, ` *cost)\n"
    "{\n"
    "    ` p[$NP + 1];\n"
    "    long region = @apply~(parameters, p, u);\n"
    "    if (region >= 0 && cost)\n"
    "        *cost = @price_region~(region, p);\n"
    "    return region < 0;\n"
    "}\n";

static void put_find(const Writer *writer, const char *tree)
{
    put_template(writer, FIND, tree);
    if (writer->law->overlaps)
        put_template(writer, "    ` cheapest = ^_MAX;\n", writer->single ? "FLT" : "DBL");
    put_template(writer, CANDIDATES, tree);
    if (writer->law->overlaps)
        put_template(writer, COMPARE, tree);
    put_template(writer, TAKE, tree);
}

static double rounding_of(const Writer *writer)
{
    return writer->single ? 4 * FLT_EPSILON : 0;
}

/* A plane's entries are at most 1 for parameters in their units, which bounds its rounding. In
 * float that follows the point, or wide bounds would blur the small regions around the origin. */
static void put_tolerance(const Writer *writer)
{
    Buffer *out = writer->header.out;
    Signals parameters = writer->law->parameters;
    put_template(writer, "\nstatic inline ` @tolerance~(const ` *p)\n{\n    ^return ",
                 writer->single ? "" : "(void)p;\n    ");
    double least = 1;
    for (int j = 0; j < parameters.count; j++)
        least = fmin(least, 64 / parameters.items[j].unit);
    put_real(writer, writer->law->tolerance + rounding_of(writer) * least);
    for (int j = 0; writer->single && j < parameters.count; j++) {
        put_format(out, "\n        + (p[%d] < 0 ? -p[%d] : p[%d]) * ", j, j, j);
        put_real(writer, rounding_of(writer) / parameters.items[j].unit);
    }
    put_text(out, ";\n}\n");
}

static void put_precision(const Writer *writer)
{
    const Law *law = writer->law;
    Arena *arena = writer->header.arena;
    int width = law->parameters.count + 1;
    Doubles ranges = {0};
    Doubles limits = {0};
    for (int j = 0; j < law->parameters.count; j++) {
        const Signal *signal = &law->parameters.items[j];
        PUSH(arena, ranges, signal->min);
        PUSH(arena, ranges, signal->max);
        PUSH(arena, ranges,
             law->tolerance * signal->unit +
                 rounding_of(writer) * fmax(fabs(signal->min), fabs(signal->max)));
    }
    for (int i = 0; i < law->inputs.count; i++) {
        PUSH(arena, limits, law->inputs.items[i].min);
        PUSH(arena, limits, law->inputs.items[i].max);
    }
    put_template(writer, "\n/* In `. */\n\n", "");
    put_reals(writer, "ranges", ranges, 3);
    put_reals(writer, "limits", limits, 2);
    put_reals(writer, "region_planes", law->by_input.planes, width);
    put_reals(writer, "gains", law->gains, width);
    put_reals(writer, "cost_planes", law->by_cost.planes, width);
    put_reals(writer, "costs", law->costs, law_cost_width(law));
    put_tolerance(writer);
    put_values(writer);
    put_find(writer, "cost");
    put_template(writer, REGION_COST, "");
    put_find(writer, "region");
    put_template(writer, CONTROL, "");
}

/* Returns the member of each signal. The halves of a TERNARY share one. */
static const char **put_structure(const Writer *writer, Signals signals, const char *title)
{
    const Header *header = &writer->header;
    Strings names = {0};
    for (int i = 0; i < signals.count; i++) {
        Signal whole = signals.items[i];
        whole.half = HALF_NONE;
        if (signals.items[i].half != HALF_CERTAINLY)
            PUSH(header->arena, names, signal_name(header->arena, &whole));
    }
    Table taken = {.arena = header->arena};
    reserve_macros(header, &taken);
    reserve_words(&taken, arena_printf(header->arena, "%sLAW_H %sREGIONS %sROOT", header->upper,
                                       header->upper, header->upper));
    const char **words = identifiers_for(&taken, names.items, names.count, false);
    const char **members = NEW_ARRAY(header->arena, const char *, signals.count);
    put_text(header->out, "\ntypedef struct {\n");
    for (int i = 0, k = -1; i < signals.count; i++) {
        const Signal *signal = &signals.items[i];
        k += signal->half != HALF_CERTAINLY;
        members[i] = words[k];
        if (signal->half == HALF_CERTAINLY)
            continue;
        put_format(header->out, "    %s %s; ", signal->whole ? "int" : "double", words[k]);
        put_c_comment(header->out,
                      arena_printf(header->arena, "[%d] %s, %s", i, names.items[k],
                                   signal->half ? "a TERNARY in two entries"
                                                : arena_printf(header->arena, "from %g to %g",
                                                               signal->min, signal->max)));
        put_char(header->out, '\n');
    }
    put_template(writer, "} @^;\n", title);
    return members;
}

static void put_step(const Writer *writer, const char **parameters, const char **inputs)
{
    const Header *header = &writer->header;
    const Law *law = writer->law;
    put_code(header, "\nstatic inline int @step(const @parameters *parameters, @input *input, "
                     "double *cost)\n{\n    double p[$NP], u[$NU];\n");
    for (int j = 0; j < law->parameters.count; j++) {
        Half half = law->parameters.items[j].half;
        put_format(header->out, "    p[%d] = parameters->%s", j, parameters[j]);
        put_code(header, half == HALF_POSSIBLY    ? " >= $UNKNOWN;\n"
                         : half == HALF_CERTAINLY ? " == $TRUE;\n"
                                                  : ";\n");
    }
    put_code(header, "    if (@control(p, u, cost) != 0)\n        return 1;\n");
    for (int i = 0; i < law->inputs.count; i++) {
        const Signal *input = &law->inputs.items[i];
        if (input->half == HALF_POSSIBLY)
            put_format(header->out, "    input->%s = %sFALSE + (u[%d] > 0.5) + (u[%d] > 0.5);\n",
                       inputs[i], header->upper, i, i + 1);
        else if (input->half == HALF_NONE)
            put_format(header->out, "    input->%s = %su[%d];\n", inputs[i],
                       input->whole ? "(int)" : "", i);
    }
    put_text(header->out, "    return 0;\n}\n");
}

static const char OPENING[] =
    " *\n"
    " *   int @control(const double *parameters, double *u, double *cost);\n"
    " *   int @input_only(const double *parameters, double *u);\n"
    " *   int @step(const @parameters *parameters, @input *input, double *cost);\n"
    " *\n"
    " * Each gives the best first input and returns 0, or changes nothing and returns 1 where "
    "there\n"
    " * is no plan. cost may be null. The first two also come for float, with names that end in\n"
    " * _float. The vectors are in the order of the structures below. It needs C99, and no "
    "library.\n"
    " */\n"
    "#ifndef $LAW_H\n#define $LAW_H\n\n#include <float.h>\n#include <stdint.h>\n\n";

static Header header_named(Buffer *out, const char *name)
{
    Arena *arena = arena_child(out->arena);
    char *lower = arena_printf(arena, "%s_", identifier_from(arena, name));
    char *upper = arena_printf(arena, "%s", lower);
    for (int i = 0; upper[i]; i++)
        upper[i] = (char)toupper((unsigned char)upper[i]);
    return (Header){out, arena, .lower = lower, .upper = upper};
}

void put_law_c(Buffer *out, const Law *law, const char *name)
{
    Writer writer = {header_named(out, name), .law = law};
    const Header *header = &writer.header;
    put_format(out, "/* An explicit control law for %s, written by mldc.\n * %s\n * %s\n",
               identifier_from(header->arena, law->model), LAW_IS_YOURS, LAW_IS_FREE);
    put_code(header, OPENING);
    put_template(&writer, "enum { $FALSE = ^, $UNKNOWN, $TRUE }; /* of a TERNARY */\n",
                 law->signed_ternary ? "-1" : "1");
    put_format(out, "enum { %sNP = %d, %sNU = %d, %sCOST_WIDTH = %d };\n", header->upper,
               law->parameters.count, header->upper, law->inputs.count, header->upper,
               law_cost_width(law));
    put_format(out, "#define %sREGIONS %dL\n#define %sROOT %dL\n", header->upper,
               law->regions.count, header->upper, law->root);
    const char **parameters = put_structure(&writer, law->parameters, "parameters");
    const char **inputs = put_structure(&writer, law->inputs, "input");
    put_text(out,
             "\n/* One tree leads to a region, and from each region another leads to its cost. "
             "*/\n");
    put_indices(&writer, "region_nodes", law->by_input.nodes);
    put_indices(&writer, "region_lists", law->by_input.lists);
    put_indices(&writer, "region_gains", law_region_table(header->arena, law, false));
    put_indices(&writer, "cost_roots", law_region_table(header->arena, law, true));
    put_indices(&writer, "cost_nodes", law->by_cost.nodes);
    put_indices(&writer, "cost_lists", law->by_cost.lists);
    put_precision(&writer);
    put_step(&writer, parameters, inputs);
    writer.single = true;
    put_precision(&writer);
    put_text(out, "\n#endif\n");
    arena_free(header->arena);
}
