/* Runs the blocks of the README and of docs/. CONTRIBUTING.md says how they are written. */
#include <string.h>

#include "core/data.h"

typedef struct {
    const char *path;
    Strings lines;
    int at;
    int failures;
} Page;

static void complain(Page *page, int line, const char *what, Run result)
{
    print_error("%s:%d: %s (exit %d)\n", page->path, line + 1, what, result.status);
    print_error("%.900s\n", result.out);
    print_error("%.900s\n", result.err);
    page->failures++;
}

static bool in_block(const Page *page)
{
    return page->at < page->lines.count && !after(page->lines.items[page->at], "```");
}

static const char *rest_of_block(Page *page)
{
    Buffer text = {.arena = test_arena()};
    for (; in_block(page); page->at++)
        put_format(&text, "%s\n", page->lines.items[page->at]);
    return buffer_text(&text);
}

static void run_model(Page *page)
{
    int line = page->at;
    const char *text = rest_of_block(page);
    const char *name = after(text, "/* ");
    size_t length = name ? strcspn(name, " \n") : 0;
    bool named = length > 4 && after(name + length - 4, ".hys */");
    name = named ? arena_string(test_arena(), name, length) : "block.hys";
    write_file(arena_printf(test_arena(), "page/%s", name), text);
    Run result = run("cd page && mldc -5 -I examples %s -o block.m", name);
    if (result.status != 0)
        complain(page, line, "the model does not compile", result);
}

static void run_script(Page *page)
{
    int line = page->at;
    write_file("page/block_script.m", arena_printf(test_arena(), "1;\n%s", rest_of_block(page)));
    Run result = run("cd page && octave-cli --norc --quiet --no-history block_script.m");
    if (result.status != 0)
        complain(page, line, "the script fails", result);
}

/* Finds the pieces of `line` between its "...", in order. NULL when one is missing. */
static const char *find_shown(const char *output, const char *line)
{
    while (output && *line) {
        const char *gap = strstr(line, "...");
        size_t length = gap ? (size_t)(gap - line) : strlen(line);
        const char *piece = arena_string(test_arena(), line, length);
        output = strspn(piece, " ") == length ? output : strstr(output, piece);
        output = output && strspn(piece, " ") < length ? output + length : output;
        line += length + (gap ? 3 : 0);
    }
    return output;
}

static void run_command(Page *page)
{
    int line = page->at;
    const char *command = page->lines.items[page->at++] + 1;
    while (in_block(page) && command[strlen(command) - 1] == '\\')
        command = arena_printf(test_arena(), "%s\n%s", command, page->lines.items[page->at++]);
    const char *mark = strstr(command, "# exit ");
    Run result =
        run("cd page && exec 2>&1 && mkdir -p build && ln -sf \"$MLDC\" build/mldc\n%s", command);
    if (result.status != (mark ? mark[strlen("# exit ")] - '0' : 0))
        complain(page, line, "the exit status differs", result);
    const char *output = result.out;
    for (; in_block(page) && !after(page->lines.items[page->at], "$ "); page->at++) {
        const char *rest = find_shown(output, page->lines.items[page->at]);
        if (output && !rest)
            complain(page, page->at, "the output lacks this line", result);
        output = rest;
    }
}

/* A heading's anchor is its words in small letters, joined by hyphens. */
static const char ANCHORS[] = "sed -n 's/^##* //p' | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\\n-'";

static void check_links(Page *page, const char *line)
{
    for (const char *link = line; (link = strstr(link, "](")); link++) {
        const char *target = arena_string(test_arena(), link + 2, strcspn(link + 2, ")"));
        if (strstr(target, "://"))
            continue;
        int length = (int)strcspn(target, "#");
        const char *path = length
                               ? arena_printf(test_arena(), "$(dirname \"$MLDC_SOURCE/%s\")/%.*s",
                                              page->path, length, target)
                               : arena_printf(test_arena(), "$MLDC_SOURCE/%s", page->path);
        Run result = target[length] ? run("cat \"%s\" | %s | grep -x -e '%s'", path, ANCHORS,
                                          target + length + 1)
                                    : run("ls -d \"%s\"", path);
        if (result.status != 0)
            complain(page, page->at - 1, "the link leads nowhere", result);
    }
}

static int run_page(Page *page)
{
    int blocks = 0;
    assert_status(run("rm -rf page && mkdir page && cp -R \"$MLDC_SOURCE/examples\" page &&"
                      " chmod -R u+w page"),
                  0);
    while (page->at < page->lines.count) {
        const char *line = page->lines.items[page->at++];
        const char *language = after(line, "```");
        if (!language) {
            check_links(page, line);
            continue;
        }
        blocks++;
        if (strcmp(language, "hysdel") == 0)
            run_model(page);
        else if (strcmp(language, "matlab") == 0)
            run_script(page);
        while (strcmp(language, "console") == 0 && in_block(page))
            run_command(page);
        rest_of_block(page);
        page->at++;
    }
    return blocks;
}

static void every_block_runs_as_shown(void **state)
{
    (void)state;
    Strings paths = split_lines(run("cd \"$MLDC_SOURCE\" && ls *.md docs/*.md examples/*.md").out);
    int blocks = 0;
    int failures = 0;
    for (int i = 0; i < paths.count; i++) {
        Page page = {paths.items[i], project_lines(paths.items[i]), 0, 0};
        blocks += run_page(&page);
        failures += page.failures;
    }
    assert_true(blocks > 30);
    assert_int_equal(failures, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_block_runs_as_shown)};
    return RUN_TESTS(tests);
}
