/* Every example compiles cleanly, is proved, and behaves as its comment says. */
#include "answer.h"

static Run on_example(const char *command)
{
    return run("cd \"$MLDC_SOURCE/examples\" && mldc %s", command);
}

static size_t length_of(const json_t *answer, const char *key)
{
    return json_array_size(json_object_get(answer, key));
}

/* Runs it by the statements and by the rows, which must agree. */
static json_t *simulate(const char *arguments)
{
    Arena *arena = test_arena();
    Run result = on_example(arena_printf(arena, "sim %s --json", arguments));
    assert_string_equal(result.err, "");
    json_t *answer = answer_of(result, 0);
    json_t *by_rows =
        answer_of(on_example(arena_printf(arena, "sim %s --json --mld", arguments)), 0);
    for (const char *const *key = (const char *const[]){"x", "y", NULL}; *key; key++) {
        for (size_t k = 0; k < length_of(answer, *key); k++) {
            json_t *step = json_array_get(json_object_get(answer, *key), k);
            json_t *other = json_array_get(json_object_get(by_rows, *key), k);
            for (size_t i = 0; i < json_array_size(step); i++) {
                if (json_is_string(json_array_get(step, i)))
                    assert_true(json_equal(json_array_get(step, i), json_array_get(other, i)));
                else
                    assert_near(number_in(other, i), number_in(step, i), 1e-8);
            }
        }
    }
    return answer;
}

/* A Boolean entry over all steps, as in "0110". */
static const char *bits_of(const json_t *answer, const char *key, size_t entry)
{
    Buffer bits = {.arena = test_arena()};
    for (size_t k = 0; k < length_of(answer, key); k++)
        put_int(&bits, (long)number_at(answer, key, k, entry));
    return buffer_text(&bits);
}

static void all_compile_are_proved_and_are_listed(void **state)
{
    (void)state;
    Run result = run("out=$PWD/out.m; cd \"$MLDC_SOURCE/examples\" || exit\n"
                     "for model in *.hys; do\n"
                     "  values=; [ $model = battery.hys ] && values='--params battery.json'\n"
                     "  mldc -5 $model -o \"$out\" && mldc verify -5 $model $values &&\n"
                     "    mldc verify -a $model $values && grep -q \"($model)\" README.md || exit\n"
                     "  echo \"checked $model\"\n"
                     "done");
    assert_status(result, 0);
    assert_string_equal(result.err, "");
    assert_contains(result.out, "checked voting.hys");
}

static void the_thermostat_holds_the_room_near_twenty(void **state)
{
    (void)state;
    json_t *answer = simulate("thermostat.hys --x0 room=17 --u 4 --steps 100");
    for (size_t k = 10; k <= 100; k++)
        assert_near(number_at(answer, "x", k, 0), 20, 3);
    assert_contains(bits_of(answer, "x", 1) + 80, "01");
    assert_contains(bits_of(answer, "x", 1) + 80, "10");
    answer = simulate("thermostat.hys --x0 room=17 --inputs thermostat.csv");
    assert_near(number_at(answer, "x", 1, 0), 17 + 0.05 * (4 - 17), 1e-12);
}

static void the_battery_loses_energy_both_ways(void **state)
{
    (void)state;
    json_t *answer = simulate("battery.hys --params battery.json --inputs battery.csv");
    assert_near(number_at(answer, "x", 8, 0), 8 * 0.95 - 7 / 0.95, 1e-12);
    assert_near(number_at(answer, "y", 0, 1), 0.3, 1e-12);
    assert_near(number_at(answer, "y", 2, 1), -0.08, 1e-12);
    assert_status(
        on_example("sim battery.hys --params battery.json -Dcapacity=5 --inputs battery.csv"), 2);
    assert_contains(on_example("-5 battery.hys").out, "params.capacity");
}

static void the_pumps_take_turns_and_cover_for_each_other(void **state)
{
    (void)state;
    json_t *answer = simulate("pump_station.hys --u 0.63,false --steps 60");
    const char *a = bits_of(answer, "y", 0);
    const char *b = bits_of(answer, "y", 1);
    Buffer starts = {.arena = test_arena()};
    for (int k = 1; a[k]; k++) {
        assert_false(a[k] == '1' && b[k] == '1');
        if (a[k] > a[k - 1] || b[k] > b[k - 1])
            put_char(&starts, a[k] == '1' ? 'a' : 'b');
    }
    assert_contains(buffer_text(&starts), "abab");
    answer = simulate("pump_station.hys --u 0.63,true --steps 60");
    assert_lacks(bits_of(answer, "y", 0), "1");
    for (size_t k = 0; k <= 60; k++)
        assert_true(number_at(answer, "x", k, 0) < 2);
    assert_lacks(bits_of(simulate("pump_station.hys --u 2.83,false --steps 60"), "y", 2), "1");
}

static void metering_the_ramp_serves_more_vehicles(void **state)
{
    (void)state;
    json_t *open = simulate("motorway.hys --x0 40,50,0 --u 26,9,9 --steps 15");
    json_t *metered = simulate("motorway.hys --x0 40,50,0 --u 26,9,6 --steps 15");
    assert_near(number_at(open, "y", 14, 0), 27, 0);
    assert_near(number_at(metered, "y", 14, 0), 32, 1e-3);
    assert_lacks(bits_of(metered, "y", 1), "1");
}

static void the_kiln_spreads_and_vents_its_heat(void **state)
{
    (void)state;
    json_t *answer = simulate("kiln.hys --x0 950,100,100,100 --u 0,0,0,1 --steps 1");
    assert_near(number_at(answer, "x", 1, 0), 950 * (0.96 - 0.12) - 0.15 * 850, 1e-9);
    assert_near(number_at(answer, "x", 1, 1), 96 + 0.15 * 850, 1e-9);
    assert_near(number_at(answer, "x", 1, 3), 96 + 90, 1e-9);
    assert_near(number_at(answer, "y", 0, 1), 850, 0);
    answer = simulate("kiln.hys -DN=20 --x0 T=500 --u burner=false --steps 1");
    assert_near(number_at(answer, "x", 1, 19), 480, 1e-9);
    assert_status(on_example("sim kiln.hys --u burner=true"), 2);
}

static void a_flood_passes_down_the_cascade(void **state)
{
    (void)state;
    json_t *answer = simulate("cascade.hys --u 7,3,2 --steps 40");
    assert_near(number_at(answer, "x", 40, 0), 40 + 4 / 0.8, 1e-6);
    assert_near(number_at(answer, "x", 40, 1), 30 + 5 / 0.8, 1e-6);
    assert_near(number_at(answer, "y", 0, 0), 240 * 3 + 100 * 2, 1e-9);
}

static void the_vote_outlives_one_bad_switch(void **state)
{
    (void)state;
    json_t *answer = simulate("voting.hys --inputs voting.csv");
    static const double firing[] = {1, 1, 0.3, 1, 0, 0, 0, 0.3, 0, 0};
    for (size_t k = 0; k < sizeof firing / sizeof *firing; k++)
        assert_near(number_at(answer, "y", k, 0), firing[k], 0);
    assert_string_equal(bits_of(answer, "x", 2), "00000110011");
    assert_string_equal(bits_of(answer, "y", 1), "0111100110");
}

static void the_ball_falls_exactly_and_bounces_lower(void **state)
{
    (void)state;
    json_t *answer = simulate("bouncing_ball.hys --steps 150");
    assert_near(number_at(answer, "x", 25, 0), 2 - 9.81 * 0.5 * 0.5 / 2, 1e-12);
    double peak = 2;
    int peaks = 0;
    for (size_t k = 1; k < 150; k++) {
        double height = number_at(answer, "x", k, 0);
        if (height > number_at(answer, "x", k - 1, 0) &&
            height > number_at(answer, "x", k + 1, 0)) {
            assert_near(height / peak, 0.8 * 0.8, 0.07);
            peak = height;
            peaks++;
        }
    }
    assert_int_equal(peaks, 3);
}

static void the_conveyor_rests_only_at_its_setpoint(void **state)
{
    (void)state;
    json_t *answer = answer_of(on_example("steady integral_action.hys -Dload=1.5 --json"), 0);
    assert_near(number_in(json_object_get(answer, "x"), 0), 1, 1e-9);
    assert_near(number_in(json_object_get(answer, "u"), 0), 2 + 0.3 / 0.5, 1e-9);
    assert_int_equal(json_object_size(json_object_get(answer, "ranges")), 1);
    answer = simulate("integral_action.hys --u 0.8 --steps 8");
    assert_near(number_at(answer, "x", 8, 0), 1 - exp(-1.6), 1e-12);
    /* The error is an auxiliary, so it is held over each step. */
    assert_near(number_at(answer, "x", 8, 1), 0.25 * (1 - exp(-1.6)) / (1 - exp(-0.2)), 1e-12);
}

static double speed_under_load(const char *weights)
{
    Run result = on_example(arena_printf(test_arena(),
                                         "mpc integral_action.hys --plant load=0.5 --ref speed=1 "
                                         "--state-weight %s --horizon 8 --steps 40 --json",
                                         weights));
    return number_at(answer_of(result, 0), "x", 40, 0);
}

static void integral_action_removes_the_offset(void **state)
{
    (void)state;
    /* Each plan reaches 1 in a step, and the load takes the same share away again. */
    assert_near(speed_under_load("1,0"), 1 - 0.5 * (1 - exp(-0.2)) / 0.8, 1e-6);
    assert_near(speed_under_load("1,1"), 1, 1e-6);
}

/* The optima are those of HiGHS on the same plants written with BOOLs and DA items alone. */
static void gears_and_generators_are_planned_at_the_known_optima(void **state)
{
    (void)state;
    json_t *answer = answer_of(on_example("mpc --problem platoon_catch_up.json --json"), 0);
    assert_near(json_number_value(json_object_get(answer, "cost")), 1004.83317, 1e-3);
    answer = answer_of(on_example("mpc --problem commitment_day.json --json"), 0);
    assert_near(json_number_value(json_object_get(answer, "cost")), 119.876868, 1e-4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_compile_are_proved_and_are_listed),
        cmocka_unit_test(the_thermostat_holds_the_room_near_twenty),
        cmocka_unit_test(the_battery_loses_energy_both_ways),
        cmocka_unit_test(the_pumps_take_turns_and_cover_for_each_other),
        cmocka_unit_test(metering_the_ramp_serves_more_vehicles),
        cmocka_unit_test(the_kiln_spreads_and_vents_its_heat),
        cmocka_unit_test(a_flood_passes_down_the_cascade),
        cmocka_unit_test(the_vote_outlives_one_bad_switch),
        cmocka_unit_test(the_ball_falls_exactly_and_bounces_lower),
        cmocka_unit_test(the_conveyor_rests_only_at_its_setpoint),
        cmocka_unit_test(integral_action_removes_the_offset),
        cmocka_unit_test(gears_and_generators_are_planned_at_the_known_optima),
    };
    return RUN_TESTS(tests);
}
