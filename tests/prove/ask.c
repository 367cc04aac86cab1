/* Builds queries as the library does. */
#include "ask.h"

static Reply ask(Query query, const Question *question, Setting setting)
{
    Arena *arena = query.arena;
    Watch watch = {.deadline = INFINITY};
    query.diagnostics = query.model->diagnostics;
    query.watch = &watch;
    query.json = true;
    query.text.arena = arena;
    if (setting.value)
        PUSH(arena, query.settings, setting);
    Reply reply = {.outcome = question->answer(&query)};
    assert_int_not_equal(reply.outcome, OUTCOME_ERROR);
    reply.text = buffer_text(&query.text);
    reply.json = document_keep(arena, json_loads(reply.text, JSON_DECODE_INT_AS_REAL, NULL));
    return reply;
}

Reply ask_verify(Arena *arena, const Model *model, const Mld *mld, const char *saved)
{
    return ask((Query){.arena = arena, .model = model, .mld = mld, .classic = mld},
               &VERIFY_QUESTION, (Setting){"mld", saved});
}

Reply ask_check(Arena *arena, const Model *model, const char *assumption)
{
    return ask((Query){.arena = arena, .model = model}, &CHECK_QUESTION,
               (Setting){"assume", assumption});
}

const char *system_text(const char *interface, const char *implementation)
{
    return arena_printf(test_arena(), "SYSTEM m { INTERFACE { %s }\nIMPLEMENTATION {\n%s\n} }\n",
                        interface, implementation);
}

void write_system(const char *interface, const char *implementation)
{
    write_file("m.hys", system_text(interface, implementation));
}
