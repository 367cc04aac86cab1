/* Writes the part of the C header that speaks in the modeller's names: a structure each for the
 * state, the input and the output, and the step on them. There a TERNARY is one int, where the
 * MLD's vectors have its two binaries. */
#include "emit/c_text.h"

#include <string.h>

#include "emit/identifiers.h"

/* The keywords of C and C++, and the macros without arguments that a program is likely to have. */
static const char RESERVED[] =
    "auto break case char const continue default do double else enum extern float for goto if "
    "inline int long register restrict return short signed sizeof static struct switch typedef "
    "union unsigned void volatile while asm typeof alignas alignof bool constexpr false nullptr "
    "static_assert thread_local true typeof_unqual and and_eq bitand bitor catch class compl "
    "concept const_cast decltype delete dynamic_cast explicit export friend mutable namespace new "
    "noexcept not not_eq operator or or_eq private protected public reinterpret_cast requires "
    "static_cast template this throw try typeid typename using virtual wchar_t xor xor_eq "
    "char8_t char16_t char32_t co_await co_return co_yield consteval constinit contract_assert "
    "math_errhandling L_tmpnam P_tmpdir "
    "NULL EOF BUFSIZ NAN INFINITY HUGE_VAL M_E M_PI EDOM ERANGE RAND_MAX errno stdin stdout stderr "
    "complex imaginary noreturn linux unix i386 DECIMAL_DIG FLT_RADIX FLT_ROUNDS FLT_EVAL_METHOD";

typedef struct {
    const Variable *variable; /* the whole of a TERNARY */
    const char *name;
    int position; /* in the vector; of the first half */
} Member;

typedef struct {
    const char *name;
    VECTOR(Member) members;
} Structure;

void reserve_macros(const Header *header, Table *taken)
{
    static const char *const types[] = {"FLT", "DBL", "LDBL"};
    static const char *const limits[] = {"MAX",     "MIN",        "EPSILON",
                                         "DIG",     "MANT_DIG",   "MAX_EXP",
                                         "MIN_EXP", "MAX_10_EXP", "MIN_10_EXP"};
    reserve_words(taken, RESERVED);
    reserve_words(taken, arena_printf(header->arena, "%sMLD_H", header->upper));
    for (int i = 0; i < COUNT_OF(types); i++) {
        for (int j = 0; j < COUNT_OF(limits); j++)
            reserve_words(taken, arena_printf(header->arena, "%s_%s", types[i], limits[j]));
    }
}

static Structure structure_of(const Header *header, BlockName name, const char *title)
{
    const Mld *mld = header->mld;
    Structure structure = {.name = title};
    Strings names = {0};
    for (int position = 0; position < mld->blocks[name].count; position++) {
        int column = mld->blocks[name].first + position;
        Member member = {variable_at(mld, column), NULL, position};
        if (half_name(mld->model, mld->variable[column])) {
            member.variable = &mld->model->variables.items[member.variable->owner];
            position++;
        }
        PUSH(header->arena, structure.members, member);
        PUSH(header->arena, names, member.variable->name);
    }
    Table taken = {.arena = header->arena};
    reserve_macros(header, &taken);
    const char **words = identifiers_for(&taken, names.items, names.count, false);
    for (int i = 0; i < structure.members.count; i++)
        structure.members.items[i].name = words[i];
    return structure;
}

static void put_typedef(const Header *header, const Structure *structure)
{
    Buffer *out = header->out;
    put_text(out, "\ntypedef struct {\n");
    if (structure->members.count == 0)
        put_text(out, "    char none; /* C has no empty structure */\n");
    for (int i = 0; i < structure->members.count; i++) {
        const Member *member = &structure->members.items[i];
        const Variable *variable = member->variable;
        put_format(out, "    %s %s; ", variable->type == TYPE_REAL ? "double" : "int",
                   member->name);
        put_c_comment(out, arena_printf(header->arena, "%s %s%s%s",
                                        variable->whole ? "INT" : type_name(variable->type),
                                        variable->name, variable->quantity ? ": " : "",
                                        variable->quantity ? variable->quantity : ""));
        put_char(out, '\n');
    }
    put_format(out, "} %s%s;\n", header->lower, structure->name);
}

static void put_to_vector(const Header *header, const Structure *structure)
{
    Buffer *out = header->out;
    const char *lower = header->lower, *upper = header->upper;
    put_format(out,
               "\nstatic inline %sresult %s%s_to_vector(const %s%s *from, double *to)\n{\n"
               "    %sresult result = {%sNO_FAULT, 0, \"\"};\n    (void)from, (void)to;\n",
               lower, lower, structure->name, lower, structure->name, lower, upper);
    for (int i = 0; i < structure->members.count; i++) {
        const Member *member = &structure->members.items[i];
        const char *name = member->name;
        if (member->variable->type != TYPE_TERNARY) {
            put_format(out, "    to[%d] = from->%s;\n", member->position, name);
            continue;
        }
        put_format(out,
                   "    to[%d] = from->%s >= %sUNKNOWN;\n    to[%d] = from->%s == %sTRUE;\n"
                   "    if (from->%s < %sFALSE || from->%s > %sTRUE)\n"
                   "        %sreport(&result, %sILLEGAL_VALUE, %d, ",
                   member->position, name, upper, member->position + 1, name, upper, name, upper,
                   name, upper, lower, upper, span_line(member->variable->declaration));
        put_c_string(out, arena_printf(header->arena, "variable %.200s is no TERNARY value",
                                       member->variable->name));
        put_text(out, ");\n");
    }
    put_text(out, "    return result;\n}\n");
}

static void put_from_vector(const Header *header, const Structure *structure)
{
    Buffer *out = header->out;
    put_format(out,
               "\nstatic inline void %s%s_from_vector(const double *from, %s%s *to)\n{\n"
               "    (void)from, (void)to;\n",
               header->lower, structure->name, header->lower, structure->name);
    for (int i = 0; i < structure->members.count; i++) {
        const Member *member = &structure->members.items[i];
        put_format(out, "    to->%s = ", member->name);
        if (member->variable->type == TYPE_TERNARY)
            put_format(out, "%sFALSE + (from[%d] > 0.5) + (from[%d] > 0.5);\n", header->upper,
                       member->position, member->position + 1);
        else
            put_format(out, "from[%d]%s;\n", member->position,
                       member->variable->type == TYPE_BOOL ? " > 0.5" : "");
    }
    put_text(out, "}\n");
}

static void put_start(Header *header, const Structure *state)
{
    put_code(header, "\n/* Gives each state its start value. */\n"
                     "static inline void @start(@state *state)\n{\n    (void)state;\n");
    for (int i = 0; i < state->members.count; i++) {
        const Member *member = &state->members.items[i];
        Coef start = member->variable->start;
        put_format(header->out, "    state->%s = ", member->name);
        if (member->variable->type == TYPE_REAL)
            put_coef(&header->formulas, header->out, start, LEVEL_SUM);
        else if (member->variable->type == TYPE_BOOL)
            put_number(header->out, start.value);
        else if (start.value == TRUTH_UNKNOWN)
            put_code(header, "$UNKNOWN");
        else
            put_code(header, start.value > 0 ? "$TRUE" : "$FALSE");
        put_text(header->out, ";\n");
    }
    put_text(header->out, "}\n");
}

/* C has no empty array, so each has one entry to spare. */
static const char STEP[] =
    "\n/* One step. `next` may be `state`, and `next` or `output` may be null. After an illegal "
    "value\n * neither has changed. */\n"
    "static inline @result @step(const @state *state, const @input *input,\n"
    "    @state *next, @output *output)\n"
    "{\n"
    "    double x[$NX + 1] = {0}, u[$NU + 1] = {0}, xn[$NX + 1] = {0};\n"
    "    double d[$ND + 1] = {0}, z[$NZ + 1] = {0}, y[$NY + 1] = {0};\n"
    "    @result result = @state_to_vector(state, x);\n"
    "    if (result.fault == $NO_FAULT)\n"
    "        result = @input_to_vector(input, u);\n"
    "    if (result.fault == $NO_FAULT)\n"
    "        result = @step_vectors(x, u, xn, d, z, y);\n"
    "    if (result.fault != $ILLEGAL_VALUE && next)\n"
    "        @state_from_vector(xn, next);\n"
    "    if (result.fault != $ILLEGAL_VALUE && output)\n"
    "        @output_from_vector(y, output);\n"
    "    return result;\n"
    "}\n";

/* A name in capitals may be anyone's macro, as I is in <complex.h>. Only in a program that has the
 * macro does the member get another name. */
static Strings put_macro_guards(const Header *header, const Structure *structures, int count)
{
    Table taken = {.arena = header->arena};
    Strings guarded = {0};
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < structures[i].members.count; k++) {
            const Member *member = &structures[i].members.items[k];
            table_put_name(&taken, member->name, 0);
            if (strcmp(member->name, member->variable->name) == 0 &&
                !strpbrk(member->name, "abcdefghijklmnopqrstuvwxyz"))
                PUSH(header->arena, guarded, member->name);
        }
    }
    for (int i = 0; i < guarded.count; i++) {
        const char *name = guarded.items[i];
        const char *other = name;
        while (table_find_name(&taken, other) >= 0)
            other = arena_printf(header->arena, "%s_", other);
        table_put_name(&taken, other, 0);
        put_format(header->out,
                   "\n#ifdef %s\n#pragma push_macro(\"%s\")\n#undef %s\n#define %s %s\n#endif\n",
                   name, name, name, name, other);
    }
    return guarded;
}

void put_named_interface(Header *header)
{
    Structure structures[] = {structure_of(header, BLOCK_X, "state"),
                              structure_of(header, BLOCK_U, "input"),
                              structure_of(header, BLOCK_Y, "output")};
    Strings guarded = put_macro_guards(header, structures, COUNT_OF(structures));
    for (int i = 0; i < COUNT_OF(structures); i++) {
        put_typedef(header, &structures[i]);
        put_to_vector(header, &structures[i]);
        put_from_vector(header, &structures[i]);
    }
    put_start(header, &structures[0]);
    put_code(header, STEP);
    for (int i = 0; i < guarded.count; i++)
        put_format(header->out, "\n#ifdef %s\n#pragma pop_macro(\"%s\")\n#endif\n",
                   guarded.items[i], guarded.items[i]);
}
