/* What is behind an mldc_query. */
#ifndef MLDC_API_QUESTIONS_H
#define MLDC_API_QUESTIONS_H

#include "api/commands.h"
#include "control/delegate.h"

typedef VECTOR(Setting) Settings;

typedef struct {
    Arena *arena;
    const char *text;
    double cost;
    Series x, u, y;
} Answer;

struct mldc_query {
    Arena *arena;
    mldc_model *model;
    const Question *question;
    Arena *settings_arena;
    Settings settings;
    mldc_listener *listener;
    void *listener_data;
    mldc_writer *writer;
    void *writer_data;
    Delegate delegate;
    Answer answer;
};

/* The settings and the compilation, as a question reads them. Its watch has the deadline of
 * "time-limit", which is also given in *seconds. It ends the call after an error. */
Query *open_question(const mldc_query *query, Arena *arena, double *seconds);
/* As api_call, after forgetting the query's answer. */
mldc_status query_call(mldc_query *query, Work *work, void *data);
/* Answers the question, and keeps the answer. A law stays in `arena`; `law` may be NULL. */
mldc_status ask_in(mldc_query *query, Arena *arena, const struct Law **law);

#endif
