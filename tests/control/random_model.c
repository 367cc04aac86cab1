/* The models lean towards what the solver treats specially: several thresholds on one sum, switches
 * that share a condition or read each other, modes that exclude each other, and constant jumps. */
#include "control/random_model.h"

typedef struct {
    Buffer out;
    Dice *dice;
    Strings reals;
    Strings truths;
} Writer;

int roll(Dice *dice, int sides)
{
    dice->state = dice->state * 6364136223846793005U + 1442695040888963407U;
    return (int)((dice->state >> 33) % (uint64_t)sides);
}

double roll_tenths(Dice *dice, double limit)
{
    int most = (int)(10 * limit + 0.5);
    return (roll(dice, 2 * most + 1) - most) / 10.0;
}

static const char *pick(Writer *writer, Strings names)
{
    return names.items[roll(writer->dice, names.count)];
}

static const char *sum_of(Writer *writer, int terms)
{
    Buffer sum = {.arena = writer->out.arena};
    put_format(&sum, "%g", roll_tenths(writer->dice, 1));
    for (int i = 0; i < terms; i++) {
        double factor = roll_tenths(writer->dice, 1);
        put_format(&sum, " + %g*%s", factor == 0 ? 1 : factor, pick(writer, writer->reals));
    }
    return buffer_text(&sum);
}

static const char *formula_of(Writer *writer, int depth)
{
    static const char *const SIGNS[] = {"&", "|", "&", "<->"};
    Arena *arena = writer->out.arena;
    if (depth == 0 || roll(writer->dice, 2)) {
        const char *sign = roll(writer->dice, 3) ? "" : "~";
        return arena_printf(arena, "%s%s", sign, pick(writer, writer->truths));
    }
    const char *left = formula_of(writer, depth - 1);
    const char *right = formula_of(writer, depth - 1);
    return arena_printf(arena, "(%s %s %s)", left, SIGNS[roll(writer->dice, 4)], right);
}

static void put_threshold(Writer *writer, int index, const char **sum)
{
    static const char *const RELATIONS[] = {"<=", ">=", "<", ">"};
    if (!*sum || roll(writer->dice, 2))
        *sum = sum_of(writer, 1 + roll(writer->dice, 2));
    const char *relation = RELATIONS[roll(writer->dice, 4)];
    put_format(&writer->out, "AUX { BOOL d%d; } AD { d%d = %s %s %g; }\n", index, index, *sum,
               relation, roll_tenths(writer->dice, 1));
    PUSH(writer->out.arena, writer->truths, arena_printf(writer->out.arena, "d%d", index));
}

static void put_switch(Writer *writer, int index, const char **condition)
{
    if (!*condition || roll(writer->dice, 3))
        *condition = formula_of(writer, 2);
    const char *then = sum_of(writer, roll(writer->dice, 3));
    const char *otherwise = roll(writer->dice, 3) ? sum_of(writer, roll(writer->dice, 3)) : "0";
    put_format(&writer->out, "AUX { REAL z%d; } DA { z%d = { IF %s THEN %s ELSE %s }; }\n", index,
               index, *condition, then, otherwise);
    PUSH(writer->out.arena, writer->reals, arena_printf(writer->out.arena, "z%d", index));
}

static void put_gears(Writer *writer)
{
    const char *shared = pick(writer, writer->reals);
    double first = roll_tenths(writer->dice, 1);
    double second = roll_tenths(writer->dice, 1);
    put_format(
        &writer->out,
        "AUX { REAL g1, g2, g; } DA { g1 = { IF b THEN %g*%s }; g2 = { IF c THEN %g*%s }; }\n"
        "LINEAR { g = g1 + g2; } MUST { %s; }\n",
        first, shared, second, shared,
        roll(writer->dice, 2) ? "~(b & c)" : "(REAL b) + (REAL c) == 1");
    PUSH(writer->out.arena, writer->reals, "g");
}

static void put_musts(Writer *writer)
{
    if (roll(writer->dice, 3) == 0)
        put_format(&writer->out, "MUST { %s <= 2; }\n", sum_of(writer, 1 + roll(writer->dice, 2)));
    if (roll(writer->dice, 4) == 0)
        put_format(&writer->out, "MUST { b | %s; }\n", formula_of(writer, 1));
}

const char *random_model(Arena *arena, Dice *dice, bool real_input)
{
    Writer writer = {.out = {.arena = arena}, .dice = dice};
    static const char *const REALS[] = {"x1", "x2", "u"};
    static const char *const TRUTHS[] = {"s", "b", "c"};
    for (int i = 0; i < 3; i++) {
        if (i < 2 || real_input)
            PUSH(arena, writer.reals, REALS[i]);
        PUSH(arena, writer.truths, TRUTHS[i]);
    }
    put_format(&writer.out,
               "SYSTEM random { INTERFACE { STATE { REAL x1 [-6, 6], x2 [-6, 6]; BOOL s; }\n"
               "INPUT { %sBOOL b, c; } } IMPLEMENTATION {\n",
               real_input ? "REAL u [-1, 1]; " : "");
    if (roll(dice, 4) == 0)
        put_gears(&writer);
    const char *sum = NULL;
    const char *condition = NULL;
    int count = 3 + roll(dice, 4);
    for (int i = 0; i < count; i++) {
        if (i == 0 || (i < count - 1 && roll(dice, 2)))
            put_threshold(&writer, i, &sum);
        else
            put_switch(&writer, i, &condition);
    }
    put_musts(&writer);
    put_format(&writer.out, "CONTINUOUS { x1 = z%d + %s%s;\n", count - 1, sum_of(&writer, 1),
               real_input ? " + u" : " + (REAL b)");
    put_format(&writer.out, "x2 = %s; }\n", sum_of(&writer, 2));
    put_format(&writer.out, "AUTOMATA { s = %s; } } }\n", formula_of(&writer, 1));
    return buffer_text(&writer.out);
}
