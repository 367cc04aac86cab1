/* The solver in a program that uses GLPK itself. */
#include <glpk.h>
#include <pthread.h>

#include "lp/lp.h"
#include "support.h"

typedef struct {
    pthread_t thread;
    glp_prob *problem;
    int printed;
    int calls, strangers;
    jmp_buf exit;
} Host;

static int count_text(void *host, const char *text)
{
    (void)text;
    ((Host *)host)->printed++;
    return 1;
}

static void leave(void *host)
{
    longjmp(((Host *)host)->exit, 1);
}

static void begin_hosting(Host *host)
{
    host->problem = glp_create_prob();
    glp_set_prob_name(host->problem, "the host's");
    glp_term_hook(count_text, host);
    glp_error_hook(leave, host);
}

static void assert_untouched(Host *host)
{
    assert_int_equal(host->printed, 0);
    assert_int_equal(host->strangers, 0);
    assert_string_equal(glp_get_prob_name(host->problem), "the host's");
    if (!setjmp(host->exit))
        glp_add_cols(host->problem, -1); /* aborts, unless the hook is still there */
    assert_true(host->printed > 0);
    glp_free_env();
}

/* Every pivot of it is dense, and in rational arithmetic the first takes seconds. */
static Lp dense_lp(int size)
{
    Lp lp = {.arena = test_arena()};
    LpTerm *terms = NEW_ARRAY(lp.arena, LpTerm, size);
    for (int j = 0; j < size; j++) {
        lp_add_column(&lp, -INFINITY, INFINITY, false);
    }
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++)
            terms[j] = (LpTerm){j, sin((i + 1.0) * (j + 1.0) * (i + j + 0.5))};
        lp_add_row(&lp, terms, size, 1, 1);
    }
    return lp;
}

/* Twice a sum of binaries is odd: branching takes ages to refute that. */
static Lp endless_lp(void)
{
    Lp lp = {.arena = test_arena()};
    LpTerm terms[61];
    for (int j = 0; j < COUNT_OF(terms); j++)
        terms[j] = (LpTerm){lp_add_column(&lp, 0, 1, true), 2};
    lp_add_row(&lp, terms, COUNT_OF(terms), 61, 61);
    return lp;
}

static void solve_something(void)
{
    Lp lp = dense_lp(5);
    LpResult result = lp_solve(&lp, (LpOptions){.relax = true, .exact = true});
    assert_int_equal(result.status, LP_OPTIMAL);
    assert_near(lp_violation(&lp, result.point), 0, 1e-12);
}

/* Uses GLPK both itself and through the library, and stops the work at its second call. */
static int meddle(void *data, const char *stage)
{
    (void)stage;
    Host *host = data;
    host->strangers += !pthread_equal(pthread_self(), host->thread);
    if (++host->calls < 2)
        return 0;
    if (!host->problem)
        begin_hosting(host);
    solve_something();
    return 1;
}

static LpStatus solve_until_stopped(const Lp *lp, LpOptions options, Host *host)
{
    *host = (Host){.thread = pthread_self(), .problem = host->problem};
    options.watch = &(Watch){.deadline = INFINITY, .listener = meddle, .data = host};
    return lp_solve(lp, options).status;
}

static void the_hosts_hooks_and_problems_survive(void **state)
{
    (void)state;
    static Host host;
    begin_hosting(&host);
    solve_something();
    Lp lp = endless_lp();
    assert_int_equal(solve_until_stopped(&lp, (LpOptions){0}, &host), LP_STOPPED);
    assert_int_equal(
        lp_solve(&lp, (LpOptions){.watch = &(Watch){.deadline = watch_now() + 0.1}}).status,
        LP_STOPPED);
    /* GLPK takes a column that stands twice in a row for a fatal error. */
    lp.rows.items[0].terms[1].column = 0;
    assert_int_equal(lp_solve(&lp, (LpOptions){0}).status, LP_FAILED);
    assert_untouched(&host);
}

static void a_listener_may_be_the_first_to_use_glpk(void **state)
{
    (void)state;
    static Host host;
    Lp lp = endless_lp();
    assert_int_equal(solve_until_stopped(&lp, (LpOptions){0}, &host), LP_STOPPED);
    assert_untouched(&host);
}

static void the_watch_stops_the_simplex_beside_the_hosts_glpk(void **state)
{
    (void)state;
    static Host host;
    begin_hosting(&host);
    Lp lp = dense_lp(900);
    assert_int_equal(solve_until_stopped(&lp, (LpOptions){.relax = true}, &host), LP_STOPPED);
    assert_untouched(&host);
}

static void nobody_waits_for_a_rational_pivot(void **state)
{
    (void)state;
    static Host host;
    Lp lp = dense_lp(120);
    LpOptions options = {.relax = true, .exact = true};
    assert_int_equal(solve_until_stopped(&lp, options, &host), LP_STOPPED);
    assert_untouched(&host);
    options.watch = &(Watch){.deadline = watch_now() + 0.1};
    assert_int_equal(lp_solve(&lp, options).status, LP_STOPPED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_hosts_hooks_and_problems_survive),
        cmocka_unit_test(a_listener_may_be_the_first_to_use_glpk),
        cmocka_unit_test(the_watch_stops_the_simplex_beside_the_hosts_glpk),
        cmocka_unit_test(nobody_waits_for_a_rational_pivot),
    };
    return RUN_TESTS(tests);
}
