/* A shape is the plot's rectangle, clipped by each of its faces. Where a law's regions overlap, the
 * border between them is curved, and the plane is asked point by point instead. */
#include "command/partition.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/file.h"
#include "query/gnuplot.h"
#include "query/value.h"

enum { WIDTH = 720, HEIGHT = 540, GRID = 240, MOST_LABELS = 40 };

static int find_variable(Query *query, const Sheet *sheet, const char *setting, const char *name)
{
    Nearest nearest = {.word = name};
    for (int i = 0; i < sheet->variables.count; i++) {
        const char *known = signal_name(query->arena, &sheet->variables.items[i]);
        if (strcmp(known, without_spaces(query->arena, name)) == 0)
            return i;
        nearest_offer(&nearest, known);
    }
    report_error(query->diagnostics, NO_SPAN, "--%s: the partition has no variable '%.60s'",
                 setting, name);
    if (nearest.best)
        report_hint(query->diagnostics, "did you mean '%s'?", nearest.best);
    return -1;
}

/* By default the first two, with the real ones before the whole ones. */
static bool read_axes(Query *query, Sheet *sheet)
{
    const char *text = query_text(query, "axes");
    Strings names = text ? split_list(query->arena, text, false) : (Strings){0};
    for (int i = 0; i < names.count && i < 2; i++)
        if ((sheet->axes[i] = find_variable(query, sheet, "axes", names.items[i])) < 0)
            return false;
    int count = sheet->variables.count;
    for (int i = 0, found = 0; !text && i < 2 * count && found < 2; i++)
        if (sheet->variables.items[i % count].whole == (i >= count))
            sheet->axes[found++] = i % count;
    if (text ? names.count == 2 && sheet->axes[0] != sheet->axes[1] : count > 0)
        return true;
    report_error(query->diagnostics, NO_SPAN,
                 text ? "--axes takes two different names" : "there is no state or input to plot");
    return false;
}

static bool read_fixed(Query *query, Sheet *sheet, const char *pair)
{
    const char *equals = strchr(pair, '=');
    if (!equals) {
        report_error(query->diagnostics, NO_SPAN, "--at takes name=value, not '%.60s'", pair);
        return false;
    }
    const char *name = arena_string(query->arena, pair, (size_t)(equals - pair));
    int index = find_variable(query, sheet, "at", name);
    if (index < 0)
        return false;
    const Signal *variable = &sheet->variables.items[index];
    const char *text = without_spaces(query->arena, equals + 1);
    double *value = &sheet->point[index];
    if ((parse_value(text, TYPE_REAL, value) ||
         (variable->whole && parse_value(text, TYPE_BOOL, value))) &&
        *value >= variable->min && *value <= variable->max &&
        (!variable->whole || *value == round(*value)))
        return true;
    report_error(query->diagnostics, NO_SPAN,
                 "--at: '%s' takes a %snumber from %g to %g, not '%.60s'", name,
                 variable->whole ? "whole " : "", variable->min, variable->max, text);
    return false;
}

bool sheet_read(Query *query, Signals variables, const double *point, Sheet *sheet)
{
    *sheet = (Sheet){variables, {-1, -1}, COPY_ARRAY(query->arena, point, variables.count)};
    const char *at = query_text(query, "at");
    if (!query_text(query, "plot")) {
        if (at || query_text(query, "axes"))
            report_error(query->diagnostics, NO_SPAN, "--%s needs --plot FILE", at ? "at" : "axes");
        return !at && !query_text(query, "axes");
    }
    Strings pairs = at ? split_list(query->arena, at, false) : (Strings){0};
    for (int i = 0; i < pairs.count; i++)
        if (!read_fixed(query, sheet, pairs.items[i]))
            return false;
    return read_axes(query, sheet);
}

typedef struct {
    double at[2];
} Corner;

typedef VECTOR(Corner) Polygon;

typedef struct {
    Query *query;
    const Sheet *sheet;
    Corner low, high;
    bool svg;
    Buffer script;
    int objects;
} Canvas;

static void put_polygon(Canvas *canvas, Polygon polygon, int colour, bool outlined)
{
    put_format(&canvas->script, "set object %d polygon", ++canvas->objects);
    for (int i = 0; i <= polygon.count; i++)
        put_format(&canvas->script, " %s %.9e,%.9e", i ? "to" : "from",
                   polygon.items[i % polygon.count].at[0], polygon.items[i % polygon.count].at[1]);
    const char *fill = arena_printf(canvas->query->arena, "hsv2rgb(%.3f,%.2f,0.95)",
                                    fmod(0.58 + 0.381966 * colour, 1), 0.25 + 0.12 * (colour % 3));
    put_format(&canvas->script, " fc rgb %s fs solid border lc rgb %s lw 0.6\n", fill,
               outlined ? "'#404040'" : fill);
}

/* A face that only fixes a whole variable leaves it a strip of width 1. */
static Polygon clip(const Canvas *canvas, Polygon polygon, const double *form)
{
    const Sheet *sheet = canvas->sheet;
    int size = sheet->variables.count;
    double constant = form[size];
    double slopes[2] = {0, 0};
    for (int j = 0; j < size; j++) {
        if (j == sheet->axes[0] || j == sheet->axes[1])
            slopes[j == sheet->axes[1]] = form[j];
        else
            constant += form[j] * sheet->point[j];
    }
    for (int k = 0; k < 2; k++)
        if (slopes[k] != 0 && sheet->variables.items[sheet->axes[k]].whole)
            constant = ceil(constant - 1e-6) - 0.5;
    constant -= slopes[0] == 0 && slopes[1] == 0 ? 1e-9 : 0;
    Polygon kept = {0};
    for (int i = 0; i < polygon.count; i++) {
        Corner a = polygon.items[i];
        Corner b = polygon.items[(i + 1) % polygon.count];
        double from = constant + slopes[0] * a.at[0] + slopes[1] * a.at[1];
        double to = constant + slopes[0] * b.at[0] + slopes[1] * b.at[1];
        if (from <= 0)
            PUSH(canvas->query->arena, kept, a);
        if ((from <= 0) == (to <= 0))
            continue;
        for (int k = 0; k < 2; k++)
            a.at[k] += from / (from - to) * (b.at[k] - a.at[k]);
        PUSH(canvas->query->arena, kept, a);
    }
    return kept;
}

static Polygon rectangle(Arena *arena, Corner low, Corner high)
{
    Corner corners[] = {low, {{high.at[0], low.at[1]}}, high, {{low.at[0], high.at[1]}}};
    return (Polygon){COPY_ARRAY(arena, corners, 4), 4, 4};
}

static void put_shape(Canvas *canvas, Doubles forms, int index, bool labelled)
{
    Polygon polygon = rectangle(canvas->query->arena, canvas->low, canvas->high);
    for (int at = 0; at < forms.count; at += canvas->sheet->variables.count + 1)
        polygon = clip(canvas, polygon, forms.items + at);
    if (polygon.count < 3)
        return;
    put_polygon(canvas, polygon, index, true);
    Corner middle = {{0, 0}};
    for (int i = 0; i < 2 * polygon.count; i++)
        middle.at[i % 2] += polygon.items[i / 2].at[i % 2] / polygon.count;
    if (labelled)
        put_format(&canvas->script, "set label '%d' at %.9e,%.9e center front\n", index + 1,
                   middle.at[0], middle.at[1]);
}

/* An axis without an end goes on to twice as far as any face crosses it. */
static void choose_range(Canvas *canvas, int k, const Doubles *shapes, int count)
{
    const Sheet *sheet = canvas->sheet;
    int axis = sheet->axes[k];
    int size = sheet->variables.count;
    Signal variable = axis >= 0 ? sheet->variables.items[axis] : (Signal){.max = 1};
    double far = 1;
    for (int i = 0; axis >= 0 && i < count; i++)
        for (int at = 0; at < shapes[i].count; at += size + 1)
            if (shapes[i].items[at + axis] != 0)
                far = fmax(far, 2 * fabs(shapes[i].items[at + size] / shapes[i].items[at + axis]));
    double spare = variable.whole || variable.min == variable.max ? 0.5 : 0;
    canvas->low.at[k] = isinf(variable.min) ? -far : variable.min - spare;
    canvas->high.at[k] = isinf(variable.max) ? far : variable.max + spare;
    put_format(&canvas->script, "set %crange [%.9e:%.9e]\n", 'x' + k, canvas->low.at[k],
               canvas->high.at[k]);
    if (axis < 0) {
        put_text(&canvas->script, "unset ytics\n");
        return;
    }
    if (variable.whole && variable.max - variable.min < 10)
        put_format(&canvas->script, "set %ctics 1\n", 'x' + k);
    put_format(&canvas->script, "set %clabel ", 'x' + k);
    put_gnuplot_string(&canvas->script, signal_name(canvas->query->arena, &variable), canvas->svg);
    put_char(&canvas->script, '\n');
}

static Canvas canvas_new(Query *query, const Sheet *sheet, const Doubles *shapes, int count)
{
    Canvas canvas = {query, sheet, .script = {.arena = query->arena}};
    canvas.svg = strcasecmp(path_ending(query_text(query, "plot")), ".svg") == 0;
    put_gnuplot_terminal(&canvas.script, canvas.svg, WIDTH, HEIGHT);
    Buffer title = {.arena = query->arena};
    put_text(&title, query->model->name);
    for (int j = 0; j < sheet->variables.count && title.length < 80; j++)
        if (j != sheet->axes[0] && j != sheet->axes[1])
            put_format(&title, ", %s = %g", signal_name(query->arena, &sheet->variables.items[j]),
                       sheet->point[j]);
    put_text(&canvas.script, "set title ");
    put_gnuplot_string(&canvas.script, buffer_text(&title), canvas.svg);
    put_text(&canvas.script, "\nunset key\nset tics out nomirror\n");
    for (int k = 0; k < 2; k++)
        choose_range(&canvas, k, shapes, count);
    return canvas;
}

static Outcome finish(Canvas *canvas, Buffer *image)
{
    Query *query = canvas->query;
    if (canvas->objects == 0) {
        report_warning(query->diagnostics, NO_SPAN, "no region meets the plane of the plot");
        report_hint(query->diagnostics, "fix the other variables elsewhere, with --at");
    }
    put_text(&canvas->script, "plot NaN\n");
    GnuplotResult result =
        gnuplot_run(query->diagnostics, buffer_text(&canvas->script), query->watch, 0, image);
    return result == GNUPLOT_DONE      ? OUTCOME_DONE
           : result == GNUPLOT_STOPPED ? OUTCOME_UNDECIDED
                                       : OUTCOME_ERROR;
}

Outcome draw_shapes(Query *query, const Sheet *sheet, const Doubles *shapes, int count,
                    Buffer *image)
{
    Canvas canvas = canvas_new(query, sheet, shapes, count);
    for (int i = 0; i < count; i++)
        put_shape(&canvas, shapes[i], i, count <= MOST_LABELS);
    return finish(&canvas, image);
}

static Corner grid_corner(const Canvas *canvas, double column, double row)
{
    Corner corner = canvas->low;
    for (int k = 0; k < 2; k++)
        corner.at[k] += (k ? row : column) / GRID * (canvas->high.at[k] - canvas->low.at[k]);
    return corner;
}

static int region_on_grid(const Canvas *canvas, const Law *law, int column, int row)
{
    const Sheet *sheet = canvas->sheet;
    Corner corner = grid_corner(canvas, column + 0.5, row + 0.5);
    for (int k = 0; k < 2 && sheet->axes[k] >= 0; k++)
        sheet->point[sheet->axes[k]] =
            sheet->variables.items[sheet->axes[k]].whole ? round(corner.at[k]) : corner.at[k];
    return column < GRID ? law_region(law, sheet->point) : -1;
}

Outcome draw_law(Query *query, const Sheet *sheet, const Law *law, Buffer *image)
{
    if (!law->overlaps) {
        Doubles *shapes = NEW_ARRAY(query->arena, Doubles, law->regions.count);
        for (int i = 0; i < law->regions.count; i++)
            shapes[i] = law->regions.items[i].faces;
        return draw_shapes(query, sheet, shapes, law->regions.count, image);
    }
    Canvas canvas = canvas_new(query, sheet, NULL, 0);
    for (int row = 0; row < GRID; row++) {
        for (int column = 0, start = 0, current = -1; column <= GRID; column++) {
            int region = region_on_grid(&canvas, law, column, row);
            if (region == current)
                continue;
            if (current >= 0)
                put_polygon(&canvas,
                            rectangle(query->arena, grid_corner(&canvas, start, row),
                                      grid_corner(&canvas, column, row + 1)),
                            current, false);
            start = column;
            current = region;
        }
    }
    return finish(&canvas, image);
}
