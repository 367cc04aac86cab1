/* Each kind of cost is drawn by one function, which adds both its charges and its text. A signal's
 * value in the model is its unit times its natural value. */
#include "control/random_cost.h"

#include <math.h>

typedef enum { SUM, PEAK, SQUARES } Norm;

typedef struct {
    Arena *arena;
    Dice *dice;
    Task task;
    Buffer options;
    Norm norm;
    double units[SIGNALS];
    double references[SIGNALS];
} Drawer;

typedef struct {
    Form rows[STATES];
    int count;
} Factor;

static const char *const NAMES[SIGNALS] = {"x1", "x2", "x3", "u", "b", "y", [HOT] = "hot"};

static double draw_weight(Drawer *drawer)
{
    double digit = 1 + roll(drawer->dice, 9);
    return digit * pow(10, roll(drawer->dice, 3) - 2);
}

static Form draw_form(Drawer *drawer, int first, int last)
{
    Form form = {{0}};
    for (int i = first; i <= last; i++)
        form.of[i] = roll_tenths(drawer->dice, 1);
    return form;
}

static Form negated(Form form)
{
    for (int i = 0; i < SIGNALS; i++)
        form.of[i] = -form.of[i];
    return form;
}

static const char *text_of(const Drawer *drawer, Form form)
{
    Buffer text = {.arena = drawer->arena};
    put_format(&text, "(%.17g", form.of[ONE]);
    for (int i = 0; i < ONE; i++)
        if (form.of[i] != 0)
            put_format(&text, i == B || i == HOT ? " + %.17g*(REAL %s)" : " + %.17g*%s",
                       form.of[i] / drawer->units[i], NAMES[i]);
    put_char(&text, ')');
    return buffer_text(&text);
}

static void draw_plant(Drawer *drawer)
{
    static const double UNITS[] = {1e-6, 1e-3, 1, 1, 1e3, 1e6};
    static const char *const BOUNDS[] = {"", "", "[-1e9*s, 1e9*s]", "[-1e3*s, 1e3*s]"};
    Task *task = &drawer->task;
    double *units = drawer->units;
    for (int i = 0; i < SIGNALS; i++)
        units[i] = i <= U || i == Y ? UNITS[roll(drawer->dice, COUNT_OF(UNITS))] : 1;
    units[DU] = units[U];
    for (int i = 0; i < STATES; i++)
        task->updates[0][i] = task->updates[1][i] = draw_form(drawer, X1, B);
    Form jump = {{[X1] = 0.4, [ONE] = roll_tenths(drawer->dice, 1)}};
    jump.of[U] = roll_tenths(drawer->dice, 1);
    for (int i = 0; i < SIGNALS; i++)
        task->updates[1][X1].of[i] += jump.of[i];
    task->output = draw_form(drawer, X1, U);
    /* No start lies on it. */
    task->threshold = roll_tenths(drawer->dice, 1) + 0.0317;
    const char *bounds = BOUNDS[roll(drawer->dice, COUNT_OF(BOUNDS))];
    task->model = arena_printf(
        drawer->arena,
        "SYSTEM m { INTERFACE { STATE { REAL x1 [-6*r, 6*r], x2 %s, x3; }\n"
        "INPUT { REAL u [-t, t]; BOOL b; } OUTPUT { REAL y; }\n"
        "PARAMETER { REAL r = %g, s = %g, t = %g, price = 0, MLD_epsilon = %g*r; } }\n"
        "IMPLEMENTATION { AUX { BOOL hot; REAL jump; } AD { hot = x1 >= %.17g*r; }\n"
        "DA { jump = { IF hot THEN r*%s }; }\n"
        "CONTINUOUS { x1 = jump + r*%s;\nx2 = s*%s;\nx3 = %g*%s; }\nOUTPUT { y = %g*%s; } } }\n",
        bounds, units[X1], units[X2], units[U], BAND, task->threshold, text_of(drawer, jump),
        text_of(drawer, task->updates[0][X1]), text_of(drawer, task->updates[0][X2]), units[X3],
        text_of(drawer, task->updates[0][X3]), units[Y], text_of(drawer, task->output));
}

static void draw_vector(Drawer *drawer, const char *option, int first, int last, double *values)
{
    put_format(&drawer->options, " --%s=", option);
    for (int i = first; i <= last; i++) {
        values[i] = i == B ? roll(drawer->dice, 2) : roll_tenths(drawer->dice, i == U ? 1 : 2);
        put_format(&drawer->options, "%s%.17g", i > first ? "," : "", values[i] * drawer->units[i]);
    }
}

static void add_charge(Drawer *drawer, Charge charge)
{
    PUSH(drawer->arena, drawer->task.charges, charge);
}

/* The rows are over the signals, and apply to their errors. */
static void charge_norm(Drawer *drawer, Factor factor, int first, int last)
{
    Charge charge = {first, last, 1, drawer->norm == SQUARES, .count = 0};
    for (int i = 0; i < factor.count; i++) {
        Form row = factor.rows[i];
        for (int k = 0; k < ONE; k++)
            row.of[ONE] -= row.of[k] * drawer->references[k];
        charge.forms[charge.count++] = row;
        charge.forms[charge.count++] = negated(row);
        if (drawer->norm != PEAK || i + 1 == factor.count) {
            add_charge(drawer, charge);
            charge.count = 0;
        }
    }
}

/* In the 2-norm the weight is F'F, which is singular if the factor F has few rows. */
static void put_matrix(Drawer *drawer, Factor factor, int first, int last)
{
    const double *units = drawer->units;
    bool square = drawer->norm == SQUARES;
    put_text(&drawer->options, "'[");
    for (int i = 0; i < (square ? last - first + 1 : factor.count); i++) {
        for (int k = first; k <= last; k++) {
            double entry = square ? 0 : factor.rows[i].of[k];
            for (int row = 0; square && row < factor.count; row++)
                entry += factor.rows[row].of[first + i] * factor.rows[row].of[k] / units[first + i];
            put_format(&drawer->options, "%s%.17g", k > first ? "," : (i ? ";" : ""),
                       entry / units[k]);
        }
    }
    put_text(&drawer->options, "]'");
}

static Factor draw_factor(Drawer *drawer, const char *option, int first, int last)
{
    Factor factor = {.count = last - first + 1};
    put_format(&drawer->options, " --%s=", option);
    if (factor.count > 1 && roll(drawer->dice, 2)) {
        factor.count = drawer->norm == SQUARES ? 1 + roll(drawer->dice, STATES) : STATES;
        for (int i = 0; i < factor.count; i++)
            factor.rows[i] = draw_form(drawer, first, last);
        put_matrix(drawer, factor, first, last);
        return factor;
    }
    for (int i = first; i <= last; i++) {
        double weight = factor.rows[i - first].of[i] = draw_weight(drawer);
        put_format(&drawer->options, "%s%.17g", i > first ? "," : "",
                   pow(weight / drawer->units[i], drawer->norm == SQUARES ? 2 : 1));
    }
    return factor;
}

static void draw_weights(Drawer *drawer)
{
    Factor states = draw_factor(drawer, "state-weight", X1, X3);
    charge_norm(drawer, states, 1, STEPS - 1);
    charge_norm(drawer,
                roll(drawer->dice, 2) ? states : draw_factor(drawer, "terminal-weight", X1, X3),
                STEPS, STEPS);
    if (roll(drawer->dice, 2))
        charge_norm(drawer, draw_factor(drawer, "input-weight", U, B), 0, STEPS - 1);
    if (roll(drawer->dice, 3) == 0)
        charge_norm(drawer, draw_factor(drawer, "change-weight", DU, DB), 0, STEPS - 1);
    if (roll(drawer->dice, 3) == 0)
        charge_norm(drawer, draw_factor(drawer, "output-weight", Y, Y), 0, STEPS - 1);
}

/* Of the signals up to `most`. */
static void draw_term(Drawer *drawer, int first, int last, int most)
{
    Form form = draw_form(drawer, X1, most);
    Form other = draw_form(drawer, X1, most);
    form.of[ONE] = roll_tenths(drawer->dice, 2);
    Charge charge = {first, last, draw_weight(drawer), false, {form, other}, 2};
    int kind = roll(drawer->dice, 6);
    if (kind == 0) {
        charge.forms[0].of[HOT] = roll_tenths(drawer->dice, 2);
        charge.count = 1;
    }
    const char *text = text_of(drawer, charge.forms[0]);
    put_format(&drawer->options, " + %.17g*", charge.weight);
    charge.squared = kind >= 4;
    if (kind == 0) {
        put_text(&drawer->options, text);
    } else if (kind == 1) {
        put_format(&drawer->options, "max(%s, %s)", text, text_of(drawer, other));
    } else if (kind == 2) {
        put_format(&drawer->options, "(-min(-%s, -%s))", text, text_of(drawer, other));
    } else {
        charge.forms[1] = kind == 5 ? (Form){{0}} : negated(form);
        put_format(&drawer->options, kind == 3 ? "abs(%s)" : (kind == 4 ? "%s^2" : "max(%s, 0)^2"),
                   text);
    }
    add_charge(drawer, charge);
}

static void draw_expressions(Drawer *drawer)
{
    Buffer prices = {.arena = drawer->arena};
    put_text(&prices, "price\n");
    for (int step = 0; step < STEPS; step++) {
        double price = roll_tenths(drawer->dice, 1);
        put_format(&prices, "%g\n", price);
        add_charge(drawer, (Charge){step, step, 1, false, {{{[U] = price}}}, 1});
    }
    drawer->task.prices = buffer_text(&prices);
    put_text(&drawer->options, " --disturbance prices.csv --cost 'price*u/t");
    for (int count = roll(drawer->dice, 4); count > 0; count--)
        draw_term(drawer, 0, STEPS - 1, Y);
    put_text(&drawer->options, "' --terminal-cost '0");
    for (int count = roll(drawer->dice, 3); count > 0; count--)
        draw_term(drawer, STEPS, STEPS, X3);
    put_char(&drawer->options, '\'');
}

static void draw_soft_limit(Drawer *drawer)
{
    double most = roll_tenths(drawer->dice, 1);
    double price = draw_weight(drawer);
    put_format(&drawer->options, " --max x3=%.17g --soft x3=%.17g", most * drawer->units[X3],
               price / drawer->units[X3]);
    add_charge(drawer, (Charge){1, STEPS, price, false, {{{[X3] = 1, [ONE] = -most}}}, 2});
}

Task random_task(Arena *arena, Dice *dice)
{
    static const char *const NORMS[] = {"1", "inf", "2"};
    Drawer drawer = {arena, dice, .options = {.arena = arena}};
    Task *task = &drawer.task;
    drawer.norm = roll(dice, 2) ? SQUARES : (Norm)roll(dice, 2);
    task->control_horizon = roll(dice, 4) ? STEPS : 1 + roll(dice, STEPS - 1);
    task->prices = "";
    put_format(&drawer.options, "--horizon %d --control-horizon %d --norm %s", STEPS,
               task->control_horizon, NORMS[drawer.norm]);
    draw_plant(&drawer);
    draw_vector(&drawer, "x0", X1, X3, task->start);
    draw_vector(&drawer, "u0", U, B, task->start);
    draw_vector(&drawer, "ref", X1, X3, drawer.references);
    draw_vector(&drawer, "input-ref", U, B, drawer.references);
    draw_vector(&drawer, "output-ref", Y, Y, drawer.references);
    int mixture = roll(dice, 4);
    if (mixture > 0)
        draw_weights(&drawer);
    if (mixture < 2)
        draw_expressions(&drawer);
    if (roll(dice, 4) == 0)
        draw_soft_limit(&drawer);
    task->options = buffer_text(&drawer.options);
    return *task;
}
