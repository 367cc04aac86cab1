/* Schedules that are long enough to need the enumeration, or probing, cuts, threads and the search
 * near a plan. Their states are whole, so a table of the cost to go from each of them gives the
 * optimum.
 *
 * Three tools fill two stocks, and each rests after a run. The first two share an operator. */
#include <stdlib.h>
#include <string.h>

#include "control/answers.h"
#include "prove/dice.h"

enum { TOOLS = 3, STOCKS = 2, LEVELS = 16, RESTS = 4, STEPS = 24, WORKSHOPS = 16 };
enum { STATES = LEVELS * LEVELS * RESTS * RESTS * RESTS, CHOICES = 1 << TOOLS };

typedef struct {
    int yields[STOCKS][TOOLS], demands[STOCKS], wanted[STOCKS];
    int rests[TOOLS];
    double prices[TOOLS];
    int norm;
    double to_go[STEPS + 1][STATES]; /* the least cost from each step on */
} Workshop;

/* A state's digits are its stocks, and then the steps that each tool must still rest. */
enum { START = 8 + 8 * LEVELS };

/* Returns the next state, or -1. */
static int advance(const Workshop *shop, int state, int runs, double *cost)
{
    int next = 0;
    int place = 1;
    *cost = 0;
    for (int i = 0; i < STOCKS; i++, place *= LEVELS) {
        int stock = state / place % LEVELS - shop->demands[i];
        for (int t = 0; t < TOOLS; t++)
            stock += (runs >> t & 1) * shop->yields[i][t];
        if (stock < 0 || stock >= LEVELS)
            return -1;
        int miss = abs(stock - shop->wanted[i]);
        *cost += shop->norm == 2 ? miss * miss : miss;
        next += stock * place;
    }
    for (int t = 0; t < TOOLS; t++, place *= RESTS) {
        int rest = state / place % RESTS;
        bool running = runs >> t & 1;
        if (running && rest > 0)
            return -1;
        *cost += running * shop->prices[t];
        next += (running ? shop->rests[t] : rest - (rest > 0)) * place;
    }
    return (runs & 3) == 3 ? -1 : next;
}

static void solve_backwards(Workshop *shop)
{
    memset(shop->to_go[STEPS], 0, sizeof shop->to_go[STEPS]);
    for (int step = STEPS - 1; step >= 0; step--) {
        for (int state = 0; state < STATES; state++) {
            double least = INFINITY;
            for (int runs = 0; runs < CHOICES; runs++) {
                double cost = 0;
                int next = advance(shop, state, runs, &cost);
                least = next < 0 ? least : fmin(least, cost + shop->to_go[step + 1][next]);
            }
            shop->to_go[step][state] = least;
        }
    }
}

/* Writes shop.hys, and returns the command. */
static const char *draw_workshop(Workshop *shop, int seed)
{
    Dice dice = {(uint64_t)seed};
    shop->norm = 1 + seed % 2;
    for (int t = 0; t < TOOLS; t++) {
        shop->rests[t] = 1 + roll(&dice, RESTS - 1);
        shop->prices[t] = roll(&dice, 4) * (seed % 4 < 2 ? 1 : 0.7321);
        for (int i = 0; i < STOCKS; i++)
            shop->yields[i][t] = t == i ? 3 + roll(&dice, 5) : roll(&dice, 4);
    }
    for (int i = 0; i < STOCKS; i++) {
        shop->demands[i] = 2 + one_in(&dice, 3);
        shop->wanted[i] = 2 + roll(&dice, 10);
    }
    solve_backwards(shop);
    write_file("shop.hys",
               arena_printf(
                   test_arena(),
                   "SYSTEM shop { INTERFACE { PARAMETER { REAL leeway = 0; }\n"
                   "STATE { REAL stock(2) [0, 15], rest(3) [0, 3]; }\n"
                   "INPUT { REAL spare [0, leeway]; BOOL run(3); } } IMPLEMENTATION { AUX { REAL "
                   "later(3); }\n"
                   "DA { later = { IF run THEN [%d; %d; %d] ELSE max(rest - 1, 0) }; }\n"
                   "CONTINUOUS { stock = stock + [%d, %d, %d; %d, %d, %d]*(REAL run) - [%d; %d];\n"
                   "rest = later; } MUST { rest <= 3 - 3*(REAL run); ~(run(1) & run(2)); } } }",
                   shop->rests[0], shop->rests[1], shop->rests[2], shop->yields[0][0],
                   shop->yields[0][1], shop->yields[0][2], shop->yields[1][0], shop->yields[1][1],
                   shop->yields[1][2], shop->demands[0], shop->demands[1]));
    return arena_printf(test_arena(),
                        "mpc shop.hys --horizon %d --norm %d --x0 8,8,0,0,0 --ref %d,%d,0,0,0 "
                        "--state-weight 1,1,0,0,0 --input-weight 1,%.10g,%.10g,%.10g",
                        STEPS, shop->norm, shop->wanted[0], shop->wanted[1], shop->prices[0],
                        shop->prices[1], shop->prices[2]);
}

static Workshop *new_workshop(void)
{
    return NEW(test_arena(), Workshop);
}

/* A real input that does nothing rules the enumeration out, and leaves the work to the trees. True
 * when they prove the optimum. */
static bool check_trees(const char *command, int threads, double best)
{
    json_t *answer = ask("%s -Dleeway=1 --node-limit 400 --threads %d", command, threads);
    double tolerance = 1e-6 * (1 + best);
    assert_true(number_in(answer, "bound") <= best + tolerance);
    assert_true(number_in(answer, "cost") >= best - tolerance);
    bool proved = strcmp(status_of(answer), "optimal") == 0;
    assert_true(!proved || number_in(answer, "cost") <= best + tolerance);
    return proved;
}

static void optima_and_bounds_are_true(void **state)
{
    (void)state;
    Workshop *shop = new_workshop();
    int solved = 0;
    int proved = 0;
    for (int seed = 0; seed < WORKSHOPS; seed++) {
        const char *command = draw_workshop(shop, seed);
        double best = shop->to_go[0][START];
        json_t *answer = ask("%s --node-limit 100000", command);
        if (isinf(best)) {
            assert_string_equal(status_of(answer), "infeasible");
            continue;
        }
        solved++;
        assert_near(optimum(answer), best, 1e-6 * (1 + best));
        proved += check_trees(command, 1 + seed % 3, best);
    }
    assert_true(solved >= WORKSHOPS / 2 && solved < WORKSHOPS);
    assert_true(proved >= solved / 3);
}

static void threads_repeat_their_answer(void **state)
{
    (void)state;
    const char *command = draw_workshop(new_workshop(), 5);
    json_t *first = ask("%s -Dleeway=1 --horizon 60 --threads 3 --node-limit 600", command);
    /* It must have a plan: the search for a conflict is ended by the clock. */
    assert_true(json_is_number(json_object_get(first, "cost")));
    assert_true(number_in(first, "nodes") > 300);
    for (int again = 0; again < 2; again++)
        assert_true(json_equal(
            ask("%s -Dleeway=1 --horizon 60 --threads 3 --node-limit 600", command), first));
}

/* Rows that fix the inputs to a random schedule, however poor. */
static const char *draw_schedule(const Workshop *shop, Dice *dice, double *total)
{
    Buffer rows = {.arena = test_arena()};
    *total = 0;
    for (int step = 0, state = START; step < STEPS;) {
        double cost = 0;
        int runs = roll(dice, CHOICES);
        int next = advance(shop, state, runs, &cost);
        if (next < 0 || isinf(shop->to_go[step + 1][next]))
            continue;
        for (int t = 0; t < TOOLS; t++)
            put_format(&rows, " run_%d_%d = %d\n", t + 1, step, runs >> t & 1);
        *total += cost;
        state = next;
        step++;
    }
    return buffer_text(&rows);
}

static void an_export_keeps_every_schedule(void **state)
{
    (void)state;
    Workshop *shop = new_workshop();
    int with_cuts = 0;
    for (int seed = 0; seed < WORKSHOPS; seed += 2) {
        assert_string_equal(status_of(ask("%s --export p.lp", draw_workshop(shop, seed))),
                            "exported");
        const char *program = read_file("p.lp");
        const char *bounds = strstr(program, "Bounds\n");
        with_cuts += strstr(program, " cut_") != NULL;
        Dice dice = {(uint64_t)seed};
        for (int i = 0; i < 10 && isfinite(shop->to_go[0][START]); i++) {
            double cost = 0;
            const char *rows = draw_schedule(shop, &dice, &cost);
            write_file("q.lp", arena_printf(test_arena(), "%.*s%s%s", (int)(bounds - program),
                                            program, rows, bounds));
            assert_status(run("glpsol --lp q.lp -o report.txt"), 0);
            const char *report = read_file("report.txt");
            assert_contains(report, "INTEGER OPTIMAL");
            assert_near(strtod(strstr(report, "cost = ") + 7, NULL), cost, 1e-6 * cost);
        }
    }
    assert_true(with_cuts >= 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(optima_and_bounds_are_true),
        cmocka_unit_test(threads_repeat_their_answer),
        cmocka_unit_test(an_export_keeps_every_schedule),
    };
    return RUN_TESTS(tests);
}
