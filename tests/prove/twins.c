/* Writes a model with arrays, and spells out what each of its statements means entry by entry.
 *
 * A form has the statement twice. In both, $A and $c are a random matrix and vector. In the scalar
 * text, which is written for each entry, # is the entry's number and @ counts from the other end;
 * $A and $T stand for the entry of A*x and of A'*x; and [sep|text] repeats a text for all entries.
 * A backquote is a bracket of the model's own.
 */
#include <string.h>

#include "generate.h"

enum { LARGEST = 3 };

typedef struct {
    const char *arrays, *scalars;
} Spelling;

typedef struct {
    const char *section;
    bool once; /* the target is a scalar */
    Spelling choices[8];
} Slot;

static const Slot SLOTS[] = {
    {"AD",
     false,
     {{"d = $A*x <= $c + u;", "d# = $A <= $c + u;"},
      {"FOR (i = 1:n) { d(i) = x(i) > x(n + 1 - i) + u; }", "d# = x# > x@ + u;"},
      {"d = $c .* x >= 1;", "d# = $c*x# >= 1;"}}},
    {"LOGIC",
     false,
     {{"e = d & ~b;", "e# = d# & ~b#;"},
      {"e = d | t == UNKNOWN;", "e# = d# | t# == UNKNOWN;"},
      {"e = b(n:-1:1) <-> d;", "e# = b@ <-> d#;"},
      {"e = (t & d) >= (~t | b);", "e# = (t# & d#) >= (~t# | b#);"},
      {"e = x < $c | b;", "e# = x# < $c | b#;"}}},
    {"LOGIC",
     true,
     {{"g = all(e);", "g = [ & |e#];"},
      {"g = any(d & b);", "g = [ | |(d# & b#)];"},
      {"g = $A*x <= $c;", "g = [ & |($A <= $c)];"}}},
    {"LINEAR",
     false,
     {{"l = abs(x - $c);", "l# = abs(x# - $c);"},
      {"l = max(x, $c);", "l# = max(x#, $c);"},
      {"l = $A'*x + $c;", "l# = $T + $c;"},
      {"l = sum(x) - $c;", "l# = [ + |x#] - $c;"},
      {"l = norm_1($A*x) + x;", "l# = [ + |abs($A)] + x#;"},
      {"l = norm_inf(x)*$c;", "l# = max(`[, |abs(x#)]`)*$c;"},
      {"l = $c .* (REAL e) + u;", "l# = $c*(REAL e#) + u;"}}},
    {"DA",
     false,
     {{"z = { IF e THEN $A*x ELSE l };", "z# = { IF e# THEN $A ELSE l# };"},
      {"z = { IF g THEN l + $c };", "z# = { IF g THEN l# + $c };"},
      {"z = { IF x <= $c THEN u ELSE x };", "z# = { IF [ & |x# <= $c] THEN u ELSE x# };"}}},
    {"CONTINUOUS",
     false,
     {{"x = $A*x + z + $c;", "x# = $A + z# + $c;"},
      {"x'dot = $A*x + $c*u + z;", "x#'dot = $A + $c*u + z#;"},
      {"FOR (i = n:-1:1) { x(i) = z(i) - i*x(n + 1 - i); }", "x# = z# - #*x@;"}}},
    {"BREAK",
     false,
     {{"", ""},
      {"", ""},
      {"x => $A*x WHEN e;", "x# => $A WHEN e#;"},
      {"x => 0 WHEN g;", "x# => 0 WHEN g;"}}},
    {"AUTOMATA", false, {{"b = e;", "b# = e#;"}, {"b = ~b & g | d;", "b# = ~b# & g | d#;"}}},
    {"OUTPUT",
     true,
     {{"y = transpose($c)*z;", "y = [ + |$c*z#];"},
      {"y = min(l) + 1;", "y = min(`[, |l#]`) + 1;"}}},
    {"MUST",
     false,
     {{"", ""},
      {"$A*x <= 9 + $c;", "$A <= 9 + $c;"},
      {"e -> (b | g);", "e# -> (b# | g);"},
      {"sum((REAL b)) <= 2;", "[ + |(REAL b#)] <= 2;"}}},
};

typedef struct {
    int size;
    double matrix[LARGEST][LARGEST];
    double vector[LARGEST];
} Numbers;

static void put_arrays(Buffer *out, const char *text, const Numbers *numbers)
{
    for (; *text; text++) {
        if (*text != '$') {
            put_char(out, *text);
            continue;
        }
        bool is_matrix = *++text == 'A';
        for (int i = 0; i < numbers->size; i++)
            for (int j = 0; j < (is_matrix ? numbers->size : 1); j++)
                put_format(out, "%s%g",
                           j   ? ", "
                           : i ? "; "
                               : "[",
                           is_matrix ? numbers->matrix[i][j] : numbers->vector[i]);
        put_char(out, ']');
    }
}

/* Writes up to the end of the text or a closing bracket, and returns that place. */
static const char *put_entry(Buffer *out, const char *text, const Numbers *numbers, int entry)
{
    for (; *text && *text != ']'; text++) {
        if (*text == '#' || *text == '@') {
            put_int(out, *text == '#' ? entry + 1 : numbers->size - entry);
        } else if (*text == '[') {
            /* A separator may itself hold a bar, but ends in a space. */
            const char *body = strstr(text, " |");
            body = body[2] == ' ' ? strstr(body + 2, " |") : body;
            const char *separator = text + 1;
            for (int i = 0; i < numbers->size; i++) {
                put_bytes(out, separator, i ? (size_t)(body + 1 - separator) : 0);
                text = put_entry(out, body + 2, numbers, i);
            }
        } else if (*text == '`') {
            put_char(out, text[-1] == '(' ? '[' : ']');
        } else if (*text != '$') {
            put_char(out, *text);
        } else if (*++text == 'c') {
            put_format(out, "(%g)", numbers->vector[entry]);
        } else {
            for (int j = 0; j < numbers->size; j++)
                put_format(out, "%s(%g)*x%d", j ? " + " : "",
                           *text == 'A' ? numbers->matrix[entry][j] : numbers->matrix[j][entry],
                           j + 1);
        }
    }
    return text;
}

static void put_slot(Buffer *arrays, Buffer *scalars, const Slot *slot, Dice *dice, int size)
{
    Numbers numbers = {.size = size};
    for (int i = 0; i < size; i++) {
        numbers.vector[i] = (roll(dice, 13) - 6) / 2.0;
        for (int j = 0; j < size; j++)
            numbers.matrix[i][j] = (roll(dice, 9) - 4) / (one_in(dice, 3) ? 10.0 : 2.0);
    }
    int count = 1; /* every slot has a first choice */
    while (count < COUNT_OF(slot->choices) && slot->choices[count].arrays)
        count++;
    Spelling spelling = slot->choices[roll(dice, count)];
    put_format(arrays, "%s { ", slot->section);
    put_arrays(arrays, spelling.arrays, &numbers);
    put_text(arrays, " }\n");
    put_format(scalars, "%s { ", slot->section);
    for (int entry = 0; entry < (slot->once ? 1 : size); entry++)
        put_entry(scalars, spelling.scalars, &numbers, entry);
    put_text(scalars, " }\n");
}

Twins generate_twins(Arena *arena, Dice *dice)
{
    Numbers numbers = {.size = 1 + roll(dice, LARGEST)};
    Buffer arrays = {.arena = arena};
    Buffer scalars = {.arena = arena};
    put_format(&arrays,
               "SYSTEM made { INTERFACE { PARAMETER { REAL MLD_Ts = 0.25, n = %d; }\n"
               "STATE { REAL x(n) [-4, 4]; BOOL b(n); } INPUT { REAL u [-1, 1]; TERNARY t(n); }\n"
               "OUTPUT { REAL y; } }\n"
               "IMPLEMENTATION { AUX { INDEX i; BOOL d(n), e(n), g; REAL l(n), z(n); }\n",
               numbers.size);
    put_text(&scalars, "SYSTEM made { INTERFACE { PARAMETER { REAL MLD_Ts = 0.25; }\nSTATE { ");
    for (int i = 1; i <= numbers.size; i++)
        put_format(&scalars, "REAL x%d [-4, 4]; ", i);
    put_entry(&scalars, "BOOL [, |b#]; } INPUT { ", &numbers, 0);
    put_text(&scalars, "REAL u [-1, 1]; ");
    put_entry(&scalars,
              "TERNARY [, |t#]; }\nOUTPUT { REAL y; } }\n"
              "IMPLEMENTATION { AUX { BOOL [, |d#], [, |e#], g; REAL [, |l#], [, |z#]; }\n",
              &numbers, 0);
    for (int i = 0; i < COUNT_OF(SLOTS); i++)
        put_slot(&arrays, &scalars, &SLOTS[i], dice, numbers.size);
    put_text(&arrays, "} }\n");
    put_text(&scalars, "} }\n");
    return (Twins){buffer_text(&arrays), buffer_text(&scalars)};
}
