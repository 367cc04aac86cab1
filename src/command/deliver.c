/* Files are written together at the end, so that a refusal or a time limit leaves none. */
#include "command/deliver.h"

#include <string.h>

#include "base/file.h"
#include "base/json.h"
#include "emit/catalog.h"
#include "explicit/affine_modes.h"
#include "query/trace.h"

static bool is_listed(const char *endings, const char *ending)
{
    const char *found = *ending ? strstr(endings, ending) : NULL;
    return found && strlen(ending) == strcspn(found, ", ") && strlen(ending) > 1;
}

bool can_deliver(Query *query, const char *endings)
{
    Strings paths = query_texts(query, "output");
    for (int i = 0; i < paths.count; i++) {
        if (!is_listed(endings, path_ending(paths.items[i]))) {
            report_error(query->diagnostics, NO_SPAN, "-o needs a file that ends in %s, not '%s'",
                         endings, paths.items[i]);
            return false;
        }
    }
    return query_can_plot(query);
}

bool deliver(Query *query, FileWriter *writer, const void *result, Buffer image)
{
    Strings paths = query_texts(query, "output");
    VECTOR(FileContent) files = {0};
    for (int i = 0; i < paths.count; i++) {
        const char *base = path_base(paths.items[i]);
        const char *ending = path_ending(base);
        Buffer out = {.arena = query->arena};
        writer(result, &out, arena_string(query->arena, base, strlen(base) - strlen(ending)),
               ending);
        PUSH(query->arena, files, ((FileContent){paths.items[i], out.data, out.length}));
    }
    const char *plot = query_text(query, "plot");
    if (plot)
        PUSH(query->arena, files, ((FileContent){plot, image.data, image.length}));
    return files.count == 0 ||
           files_write(query->arena, query->diagnostics, files.items, files.count);
}

Signal signal_of_column(const Mld *mld, int column)
{
    const Variable *variable = variable_at(mld, column);
    Signal signal = {variable->name,
                     column < mld->blocks[BLOCK_X].count ? ROLE_STATE : ROLE_INPUT,
                     HALF_NONE,
                     column_is_whole(mld, column),
                     variable->bounds.min.value,
                     variable->bounds.max.value,
                     .unit = 1};
    if (half_name(mld->model, mld->variable[column])) {
        const Variable *owner = &mld->model->variables.items[variable->owner];
        signal.variable = owner->name;
        signal.half = owner->halves == mld->variable[column] ? HALF_POSSIBLY : HALF_CERTAINLY;
    }
    return signal;
}

Outcome answer_undecided(Query *query, const char *status, const char *reason)
{
    if (query->json) {
        json_t *answer = document_keep(query->arena, json_object());
        document_set(query->arena, answer, "status", json_string(status));
        document_set(query->arena, answer, "reason", document_string(query->arena, reason));
        put_document(&query->text, answer);
        put_char(&query->text, '\n');
    } else {
        put_format(&query->text, "undecided: %s; nothing is written\n", reason);
    }
    return OUTCOME_UNDECIDED;
}

Outcome refuse_width(Query *query, const char *hint)
{
    report_error(query->diagnostics, NO_SPAN,
                 "this is too large to enumerate: at most %d variables fit, %d of them free",
                 MOST_CELL_COLUMNS, MOST_CELL_COORDINATES);
    report_hint(query->diagnostics, "%s", hint);
    return OUTCOME_ERROR;
}
