/* Writes a scalar model in which each definition reads only what came before it. The statements are
 * then shuffled, as their order must not matter. */
#include "generate.h"

#include "model/expr.h"
#include "support.h"

/* Casts, extrema and tables in one model. Each multiplies the cases. */
enum { MOST_PIECES = 6 };

typedef struct {
    Arena *arena;
    Dice *dice;
    Strings names[3]; /* that may be read, by type */
    Strings integers;
    Strings indices; /* the integers that lie in [1, 3] */
    bool ternary, smooth, rich;
    int delays;
    Buffer states, inputs, outputs, auxiliaries;
    bool instances;
    Strings statements;
    Buffer line;
    int serial;
    int pieces;
} Writer;

static void put_real(Writer *writer, int depth);
static void put_bool(Writer *writer, int depth);

static const char *pick(Writer *writer, const char *const *choices, int count)
{
    return choices[roll(writer->dice, count)];
}

static void put_one_of(Writer *writer, Strings names)
{
    put_text(&writer->line, pick(writer, names.items, names.count));
    if (writer->rich && one_in(writer->dice, 12) && writer->delays++ < 2)
        put_format(&writer->line, "'delayed(%d)", roll(writer->dice, 3));
}

static void put_name(Writer *writer, Type type)
{
    put_one_of(writer, writer->names[type]);
}

/* Halves are exact and meet thresholds; tenths and sevenths bring rounding. */
static void put_constant(Writer *writer)
{
    int numerator = roll(writer->dice, 13) - 6;
    put_format(&writer->line, "(%d/%d)", numerator, (int[]){1, 2, 2, 10, 7}[roll(writer->dice, 5)]);
}

static void put_ternary(Writer *writer, int depth);

static void put_whole(Writer *writer, int depth);

/* Writes a pattern, in which $R, $B, $T and the whole $W stand for expressions, $I for an index,
 * $N for a real's name and $K for a constant. */
static void put_pattern(Writer *writer, const char *pattern, int depth)
{
    for (const char *c = pattern; *c; c++) {
        if (*c != '$')
            put_char(&writer->line, *c);
        else if (*++c == 'R')
            put_real(writer, depth);
        else if (*c == 'B')
            put_bool(writer, depth);
        else if (*c == 'T')
            put_ternary(writer, depth);
        else if (*c == 'W')
            put_whole(writer, depth);
        else if (*c == 'I')
            put_one_of(writer, writer->indices);
        else if (*c == 'N')
            put_name(writer, TYPE_REAL);
        else
            put_constant(writer);
    }
}

static void put_ternary(Writer *writer, int depth)
{
    static const char *const forms[] = {"~$T",       "($T & $T)",   "($T | $T)",     "($T & $B)",
                                        "($B | $T)", "TERNARY($B)", "($T | UNKNOWN)"};
    if (depth == 0 || one_in(writer->dice, 3))
        put_name(writer, TYPE_TERNARY);
    else
        put_pattern(writer, pick(writer, forms, COUNT_OF(forms)), depth - 1);
}

static void put_whole(Writer *writer, int depth)
{
    static const char *const forms[] = {"($W - $I)",
                                        "($W + $B)",
                                        "(2*$I - 3)",
                                        "abs($W)",
                                        "min($W, 2)",
                                        "steps($I)",
                                        "{ IF $B THEN $W ELSE 1 }",
                                        "($I*$I)"};
    if (depth == 0 || one_in(writer->dice, 2) || writer->pieces++ >= MOST_PIECES)
        put_one_of(writer, writer->integers);
    else
        put_pattern(writer, pick(writer, forms, COUNT_OF(forms)), depth - 1);
}

static void put_relation(Writer *writer, const char *left, const char *right, int depth)
{
    static const char *const signs[] = {" <= ", " >= ", " < ",  " > ",
                                        " <= ", " >= ", " == ", " != "};
    put_pattern(writer, left, depth);
    put_text(&writer->line, pick(writer, signs, COUNT_OF(signs)));
    put_pattern(writer, right, depth);
}

static void put_bool(Writer *writer, int depth)
{
    static const char *const forms[] = {
        "~$B",         "($B & $B)",  "($B | $B)",      "($B -> $B)",     "($B <- $B)",
        "($B <-> $B)", "($B & ~$B)", "($B | $B | $B)", "($B & $B & $B)", "($B <-> $B <-> $B)"};
    static const char *const counts[][2] = {
        {"($W", "$K)"}, {"($I", "2)"}, {"($W", "$W)"}, {"($B", "1)"}, {"($B + $B", "$I)"}};
    int choice = roll(writer->dice, 40);
    if (writer->rich && depth > 0 && one_in(writer->dice, 5))
        put_relation(writer, counts[choice % 5][0], counts[choice % 5][1], depth - 1);
    else if (writer->rich && depth > 0 && one_in(writer->dice, 20))
        put_pattern(writer, choice % 2 ? "flags($I)" : "{ IF $B THEN $B ELSE $B }", depth - 1);
    else if (choice == 0)
        put_text(&writer->line, one_in(writer->dice, 2) ? "TRUE" : "FALSE");
    else if (depth == 0 || choice < 12)
        put_name(writer, TYPE_BOOL);
    else if (choice < 16)
        put_relation(writer, "($R", "$K)", depth - 1);
    else if (choice < 22 && writer->ternary)
        put_relation(writer, "($T", choice < 18 ? "UNKNOWN)" : "$T)", depth - 1);
    else
        put_pattern(writer, pick(writer, forms, COUNT_OF(forms)), depth - 1);
}

static void put_real(Writer *writer, int depth)
{
    static const char *const forms[] = {"(REAL $B)",   "(REAL $B)",   "abs($R)",
                                        "min($R, $K)", "max($R, $R)", "min([$R, $R, $R])",
                                        "gain($T)"};
    static const char *const choices[] = {
        "$B",
        "$W",
        "$B*$N",
        "$W*$N",
        "($R)*$I",
        "pull($I)",
        "pull(4 - $I)*($R)",
        "{ IF $B THEN $R }",
        "{ IF $B THEN $R ELSE IF $B THEN $K ELSE $R }",
        "interp1([-1, 0, 0.5, 2], [1, 0.3, 2, 2], $R)",
        "interp1(linspace(3, -3, 3), pull, $N)",
        "[$N, $K]*inv([2, 1; 0, 4])*[1; norm_1(eye(2))]",
        "$N/pull($I)",
        "($R)/(2 + $B)",
        "pull([$I, end])*[$N; $K]",
        "[$N, $K]*expm(diag([0.1, -1]))^-1*ones(2, 1)",
        "([$N, mod(7, 4)]/[1, 2; 0, 4])*(size(pull)' + zeros(2, 1))",
        "(atan2(1, 2) + sign(-2)*tanh(1) + asin(0.5)*acos(0) - atan(length(pull)))*$N",
        "gain($T)*$N"};
    for (int terms = 1 + roll(writer->dice, 3); terms > 0; terms--) {
        put_pattern(writer, one_in(writer->dice, 3) ? "" : "$K*", 0);
        if (writer->rich && depth > 0 && one_in(writer->dice, 4) && writer->pieces++ < MOST_PIECES)
            put_pattern(writer, pick(writer, choices, COUNT_OF(choices) - !writer->ternary),
                        depth - 1);
        else if (depth > 0 && one_in(writer->dice, 4) && writer->pieces++ < MOST_PIECES)
            put_pattern(writer, pick(writer, forms, COUNT_OF(forms) - !writer->ternary), depth - 1);
        else
            put_name(writer, TYPE_REAL);
        put_text(&writer->line, terms > 1 ? " + " : "");
    }
    put_pattern(writer, one_in(writer->dice, 2) ? " - $K" : "", 0);
}

static void open_statement(Writer *writer, const char *section, const char *start)
{
    writer->line = (Buffer){.arena = writer->arena};
    put_format(&writer->line, "%s { %s", section, start);
}

static void close_statement(Writer *writer)
{
    put_text(&writer->line, "; }\n");
    PUSH(writer->arena, writer->statements, buffer_text(&writer->line));
}

static void add_statement(Writer *writer, const char *section, const char *name,
                          const char *pattern)
{
    open_statement(writer, section, name);
    put_pattern(writer, pattern, 1 + roll(writer->dice, 2));
    close_statement(writer);
}

static const char *declare(Writer *writer, Buffer *list, Type type, bool bounded)
{
    static const char *const types[] = {"REAL", "BOOL", "TERNARY"};
    static const char *const bounds[] = {"[-4, 4]", "[0, 8]", "[-1, 1]", "[-3, -1]", "[-0.3, 2.1]"};
    const char *name = arena_printf(writer->arena, "%c%d", "rbt"[type], ++writer->serial);
    put_format(list, "%s %s %s; ", types[type], name,
               type == TYPE_REAL && bounded ? pick(writer, bounds, COUNT_OF(bounds)) : "");
    return name;
}

static Type random_type(Writer *writer)
{
    return (Type)(roll(writer->dice, writer->ternary ? 5 : 4) / 2);
}

static const char *const EQUATIONS[] = {" = $R", " = $B", " = $T"};

static void add_threshold(Writer *writer, const char *name)
{
    static const char *const forms[] = {" <= $K", " >= $R", " < $K", " > $K",
                                        " <= 0 [-1e4, 1e4, 1e-3]"};
    open_statement(writer, "AD", name);
    put_pattern(writer, " = ", 0);
    put_name(writer, TYPE_REAL);
    put_pattern(writer, one_in(writer->dice, 2) ? " + $R" : "", 1);
    put_pattern(writer, pick(writer, forms, COUNT_OF(forms) - !one_in(writer->dice, 4)), 0);
    close_statement(writer);
}

static void add_definition(Writer *writer)
{
    static const char *const switches[] = {" = { IF $B THEN $R ELSE $R }", " = { IF $B THEN $R }",
                                           " = { IF $B THEN $K ELSE $K }",
                                           " = { IF $B THEN $R ELSE $K }"};
    Type type = random_type(writer);
    int choice = roll(writer->dice, 20);
    bool is_output = choice < 4;
    bool is_free = choice == 4;
    const char *name = declare(writer, is_output ? &writer->outputs : &writer->auxiliaries, type,
                               is_free || choice == 19);
    if (is_output)
        add_statement(writer, "OUTPUT", name, EQUATIONS[type]);
    else if (type == TYPE_REAL && choice >= 10)
        add_statement(writer, "DA", name, pick(writer, switches, COUNT_OF(switches)));
    else if (type == TYPE_BOOL && choice >= 10)
        add_threshold(writer, name);
    else if (type == TYPE_BOOL && choice == 9)
        add_statement(writer, "LOGIC", name,
                      " = ($B & $B | $B & $B | $B & $B) <-> $B <-> $B <-> $B");
    else if (!is_free)
        add_statement(writer, type == TYPE_REAL ? "LINEAR" : "LOGIC", name, EQUATIONS[type]);
    PUSH(writer->arena, writer->names[type], name);
}

static void add_update(Writer *writer, Type type, const char *name)
{
    static const char *const switched[] = {" - $B*", " - pull($I)*", " + $I*",
                                           " + { IF $I == 2 & $B THEN 1 ELSE 0.5 }*"};
    if (type == TYPE_REAL && writer->smooth && !one_in(writer->dice, 4))
        add_statement(writer, "CONTINUOUS", name,
                      writer->rich && !one_in(writer->dice, 3)
                          ? arena_printf(writer->arena, "'dot = $R%s%s",
                                         pick(writer, switched, COUNT_OF(switched)), name)
                          : "'dot = $R");
    else if (!one_in(writer->dice, 25))
        add_statement(writer, type == TYPE_REAL ? "CONTINUOUS" : "AUTOMATA", name, EQUATIONS[type]);
    while (type == TYPE_REAL && one_in(writer->dice, 5))
        add_statement(writer, "BREAK", name, " => $R WHEN $B");
}

static void add_constraint(Writer *writer)
{
    static const char *const forms[] = {"$R <= 6",
                                        "$R > -5",
                                        "$B | $B",
                                        "$B -> ($R <= $K)",
                                        "~($B & $B)",
                                        "$R <= 9 & $R >= -9",
                                        "$R != $K",
                                        "(REAL $B) + (REAL $B) + (REAL $B) <= 2",
                                        "(REAL $B) + (REAL $B) == 1"};
    add_statement(writer, "MUST", "", pick(writer, forms, COUNT_OF(forms)));
}

/* The first is an index. A free auxiliary or a state may be among the rest. */
static void add_integers(Writer *writer)
{
    static const char *const bounds[] = {"[1, 3]", "[-2, 1]", "[0, 1]", "[2, 2]", "[-3, 19]"};
    for (int i = 0, count = 1 + roll(writer->dice, 2); i < count; i++) {
        const char *name = arena_printf(writer->arena, "n%d", ++writer->serial);
        int home = roll(writer->dice, 7);
        put_format(home < 2   ? &writer->states
                   : home < 6 ? &writer->inputs
                              : &writer->auxiliaries,
                   "INT %s %s; ", name, pick(writer, bounds, i ? COUNT_OF(bounds) : 1));
        PUSH(writer->arena, writer->integers, name);
        if (i == 0)
            PUSH(writer->arena, writer->indices, name);
        if (home < 2)
            add_statement(writer, "CONTINUOUS", name, " = $W");
    }
}

static void define_integer(Writer *writer)
{
    const char *name = arena_printf(writer->arena, "n%d", ++writer->serial);
    int choice = roll(writer->dice, 4);
    put_format(choice == 0 ? &writer->outputs : &writer->auxiliaries, "INT %s %s; ", name,
               choice == 1 || choice == 2 ? "[1, 3]" : "");
    add_statement(writer,
                  choice == 0   ? "OUTPUT"
                  : choice == 1 ? "DA"
                                : "LINEAR",
                  name,
                  choice == 1   ? " = { IF $B THEN $I ELSE 2 }"
                  : choice == 2 ? " = 4 - $I"
                                : " = $W");
    PUSH(writer->arena, writer->integers, name);
    if (choice == 1 || choice == 2)
        PUSH(writer->arena, writer->indices, name);
}

/* Inputs that lack bounds: MUST gives them to the first, and compares the second one way only. */
static void add_open_inputs(Writer *writer)
{
    static const char *const limits[] = {"open.a >= -2 & open.a <= 3", "abs(open.a - 1) <= 2",
                                         "open.a <= $N + 1 & $N - 2*open.a <= 4"};
    static const char *const uses[] = {
        "$B -> open.b <= $R",  "$B -> open.b < $K",
        "open.b >= $K -> $B",  "~(open.b > $N) | open.b + $N <= 1",
        "~(open.b >= 4 & $B)", "(open.b <= $N) + $B - (open.b > $K) >= 1"};
    put_text(&writer->inputs,
             "REAL open.a (measured = TRUE), open.b [-inf, 5]; BOOL open.c [0, 1]; ");
    add_statement(writer, "MUST", "", pick(writer, limits, COUNT_OF(limits)));
    add_statement(writer, "MUST", "", pick(writer, uses, COUNT_OF(uses)));
    put_text(&writer->outputs, "REAL open.y; ");
    add_statement(writer, "OUTPUT", "open.y",
                  " = { IF open.a >= $K & open.c THEN open.a ELSE $N }");
}

/* Two instances in a row, and a vector of delays. */
static void add_instances(Writer *writer)
{
    write_file("stage.hys",
               "SYSTEM stage { INTERFACE { STATE { REAL level [0, 4]; } INPUT { REAL feed; }\n"
               "OUTPUT { REAL flow; } PARAMETER { REAL k = 0.5; } } IMPLEMENTATION {\n"
               "CONTINUOUS { level = level + feed - flow; } OUTPUT { flow = k*level; } } }\n");
    writer->instances = true;
    add_statement(writer, "LINEAR", "S(1).feed", " = $R + sum(S(2).level'delayed(0:2))/7");
    add_statement(writer, "LINEAR", "S(2).feed", " = S(1).flow");
    PUSH(writer->arena, writer->names[TYPE_REAL], "S(end).level");
    PUSH(writer->arena, writer->names[TYPE_REAL], "S(1).flow");
}

static const char *assemble(Writer *writer)
{
    Buffer out = {.arena = writer->arena};
    put_format(&out, "SYSTEM made { INTERFACE {\nSTATE { %s}\nINPUT { %s}\nOUTPUT { %s}\n",
               buffer_text(&writer->states), buffer_text(&writer->inputs),
               buffer_text(&writer->outputs));
    if (writer->instances)
        put_text(&out, "MODULE { stage S(2); } PARAMETER { S.k = [0.25, 0.7]; }\n");
    put_text(
        &out,
        "PARAMETER { REAL MLD_Ts = 0.1; REAL gain(TERNARY) = [0.3; -2; 1];\n"
        "REAL pull = [2, 0.7, 1.5], steps = [3, -1, 0]; BOOL flags = [TRUE, FALSE, TRUE]; } }\n");
    put_format(&out, "IMPLEMENTATION {\nAUX { %s}\n", buffer_text(&writer->auxiliaries));
    const char **statements = writer->statements.items;
    for (int left = writer->statements.count; left > 0; left--) {
        int chosen = roll(writer->dice, left);
        put_text(&out, statements[chosen]);
        statements[chosen] = statements[left - 1];
    }
    put_text(&out, "} }\n");
    return buffer_text(&out);
}

const char *generate_scalar(Arena *arena, Dice *dice)
{
    Buffer empty = {.arena = arena};
    Writer writer = {
        arena, dice, .states = empty, .inputs = empty, .outputs = empty, .auxiliaries = empty};
    writer.ternary = one_in(dice, 3);
    writer.smooth = one_in(dice, 3);
    bool rich = one_in(dice, 2);
    Strings states[3] = {{0}};
    for (int i = 0, count = 3 + roll(dice, 4); i < count; i++) {
        Type type = i < 2 + writer.ternary ? (Type)i : random_type(&writer);
        bool is_state = i == 0 || one_in(dice, 2);
        const char *name = declare(&writer, is_state ? &writer.states : &writer.inputs, type, true);
        PUSH(arena, writer.names[type], name);
        if (is_state)
            PUSH(arena, states[type], name);
    }
    if (writer.smooth && one_in(dice, 2)) {
        const char *integral = arena_printf(arena, "%s'integ", states[TYPE_REAL].items[0]);
        put_format(&writer.states, "REAL %s [-2, 2]; ", integral);
        PUSH(arena, writer.names[TYPE_REAL], integral);
    }
    writer.rich = rich;
    if (rich)
        add_integers(&writer);
    if (rich && one_in(dice, 6))
        add_instances(&writer);
    for (int count = roll(dice, 8); count > 0; count--)
        (rich && one_in(dice, 6) ? define_integer : add_definition)(&writer);
    if (rich && one_in(dice, 4))
        add_open_inputs(&writer);
    for (int type = 0; type < 3; type++)
        for (int i = 0; i < states[type].count; i++)
            add_update(&writer, (Type)type, states[type].items[i]);
    while (one_in(dice, 3))
        add_constraint(&writer);
    return assemble(&writer);
}
