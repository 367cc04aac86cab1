/* Draws a trace as a stack of panels over one time axis.
 *
 * Real variables of one quantity, or else of one array, share a panel. Each logic variable gets a
 * low panel of its own. What moves with a real state is drawn as a line, and the rest as steps.
 */
#include <string.h>
#include <strings.h>

#include "base/file.h"
#include "query/gnuplot.h"
#include "query/trace.h"
#include "query/value.h"

enum { MOST_PANELS = 20, MOST_CURVES = 8 };
/* In pixels. */
enum { WIDTH = 630, LEFT = 100, TOP = 36, BOTTOM = 50, GAP = 16 };
enum { KEY = 70, KEY_LETTER = 8, FEWEST_LETTERS = 12, MOST_LETTERS = 60 };
enum { REAL_HEIGHT = 140, BOOL_HEIGHT = 36, TERNARY_HEIGHT = 54 };

static const char *const COLOURS[MOST_CURVES] = {"#1f63a8", "#d9641e", "#2e8b57", "#b5307a",
                                                 "#6a51a3", "#8c6d31", "#17a2b8", "#555555"};

typedef struct {
    const char *label;
    Type type;
    Ints variables;
} Panel;

typedef struct {
    const Trace *trace;
    const Trace *reference;
    double period;
    const bool *moving; /* by variable */
    VECTOR(Panel) panels;
    int letters; /* of the longest title */
    Buffer script;
} Plot;

static int panel_height(const Panel *panel)
{
    return panel->type == TYPE_REAL   ? REAL_HEIGHT
           : panel->type == TYPE_BOOL ? BOOL_HEIGHT
                                      : TERNARY_HEIGHT;
}

static const bool *find_moving(Arena *arena, const Model *model)
{
    const Variable *variables = model->variables.items;
    bool *moving = NEW_ARRAY(arena, bool, model->variables.count);
    for (int id = 0; id < model->variables.count; id++)
        moving[id] = variables[id].type == TYPE_REAL && variables[id].kind == KIND_STATE;
    Reads reads = {.arena = arena};
    for (int i = 0; i < model->order.count; i++) {
        const Item *item = &model->items.items[model->order.items[i]];
        if (variables[item->target].type != TYPE_REAL)
            continue;
        reads_clear(&reads);
        reads_add_item(&reads, item);
        for (int k = 0; k < reads.variables.count; k++)
            moving[item->target] |= moving[reads.variables.items[k]];
    }
    return moving;
}

static const char *title_of(Arena *arena, const Variable *variable)
{
    return variable->type != TYPE_REAL && variable->quantity
               ? arena_printf(arena, "%s: %s", variable->name, variable->quantity)
               : variable->name;
}

/* False when there is no room for it. */
static bool place_variable(Plot *plot, int id)
{
    Arena *arena = plot->script.arena;
    const Variable *variable = &plot->trace->model->variables.items[id];
    const char *label = variable->quantity ? variable->quantity : array_name(arena, variable->name);
    int place = 0;
    for (; place < plot->panels.count; place++) {
        const Panel *panel = &plot->panels.items[place];
        if (variable->type == TYPE_REAL && panel->type == TYPE_REAL &&
            panel->variables.count < MOST_CURVES && strcmp(panel->label, label) == 0)
            break;
    }
    if (place == MOST_PANELS)
        return false;
    if (place == plot->panels.count)
        PUSH(arena, plot->panels, ((Panel){.label = label, .type = variable->type}));
    PUSH(arena, plot->panels.items[place].variables, id);
    size_t letters = strlen(title_of(arena, variable)) + (plot->reference ? strlen(" ref") : 0);
    if ((int)letters > plot->letters)
        plot->letters = letters < MOST_LETTERS ? (int)letters : MOST_LETTERS;
    return true;
}

/* Past its end, a reference keeps its last row. */
static double value_at(const Trace *trace, int step, int id)
{
    int count = trace ? trace->rows.count : 0;
    return count ? trace->rows.items[step < count ? step : count - 1][id] : NAN;
}

static bool has_values(const Plot *plot, const Trace *trace, int id)
{
    for (int k = 0; k < plot->trace->rows.count; k++)
        if (isfinite(value_at(trace, k, id)))
            return true;
    return false;
}

typedef struct {
    double min, max;
} Extent;

/* Writes the data block $<prefix><id>, and widens the extent to hold it. */
static void put_data(Plot *plot, const Trace *trace, char prefix, int id, Extent *extent)
{
    bool held = trace == plot->reference || !plot->moving[id];
    int last = plot->trace->rows.count - 1;
    put_format(&plot->script, "$%c%d << END\n", prefix, id);
    for (int k = 0; k <= last; k++) {
        double value = value_at(trace, k, id);
        if (held && k > 0 && isnan(value)) /* the end of the last step */
            value = value_at(trace, k - 1, id);
        bool repeats = held && k > 0 && k < last && value == value_at(trace, k - 1, id) &&
                       !isnan(value_at(trace, k, id));
        if (!isfinite(value) || repeats)
            continue;
        put_format(&plot->script, "%.12g %.12g\n", k * plot->period, value);
        *extent = (Extent){fmin(extent->min, value), fmax(extent->max, value)};
    }
    put_text(&plot->script, "END\n");
}

static void put_axis(Plot *plot, const Panel *panel, Extent extent)
{
    Buffer *out = &plot->script;
    if (panel->type != TYPE_REAL) {
        put_format(out, "unset ylabel\nset yrange [-0.2:1.2]\nset ytics ('false' 0, %s'true' 1)\n",
                   panel->type == TYPE_TERNARY ? "'unknown' 0.5, " : "");
        return;
    }
    if (extent.min > extent.max)
        extent = (Extent){0, 0};
    double size = fmax(fabs(extent.min), fabs(extent.max));
    double margin = 0.07 * (extent.max - extent.min);
    if (margin <= 1e-10 * size)
        margin = size > 0 ? 0.1 * size : 1;
    /* A round distance that gives three to six ticks. */
    double rough = (extent.max - extent.min + 2 * margin) / 6;
    double decade = pow(10, floor(log10(rough)));
    double tick = decade * (rough <= 2 * decade ? 2 : rough <= 5 * decade ? 5 : 10);
    put_format(out, "set yrange [%.15e:%.15e]\nset ytics %e\nset ylabel ", extent.min - margin,
               extent.max + margin, tick);
    put_gnuplot_string(out, panel->label);
    put_char(out, '\n');
}

static void put_curves(Plot *plot, const Panel *panel)
{
    Buffer *out = &plot->script;
    Extent extent = {INFINITY, -INFINITY};
    Buffer curves = {.arena = out->arena};
    for (int i = 0; i < panel->variables.count; i++) {
        int id = panel->variables.items[i];
        const Variable *variable = &plot->trace->model->variables.items[id];
        const char *style = plot->moving[id] ? "lines" : "steps";
        if (has_values(plot, plot->trace, id)) {
            put_data(plot, plot->trace, 'v', id, &extent);
            put_format(&curves, ", $v%d with %s lw 2 lc rgb '%s' title ", id,
                       plot->trace->rows.count > 1 + plot->moving[id] ? style : "linespoints pt 7",
                       COLOURS[i]);
            put_gnuplot_string(&curves, title_of(out->arena, variable));
        }
        if (has_values(plot, plot->reference, id)) {
            put_data(plot, plot->reference, 'r', id, &extent);
            put_format(&curves, ", $r%d with steps dt 2 lw 1.5 lc rgb '%s' title ", id, COLOURS[i]);
            put_gnuplot_string(&curves, arena_printf(out->arena, "%s ref", variable->name));
        }
    }
    put_axis(plot, panel, extent);
    /* The first curve is empty, and keeps a panel without values from being an error. */
    put_format(out, "plot NaN notitle%s\n", buffer_text(&curves));
}

static void put_script(Plot *plot, bool svg, bool timed)
{
    Buffer *out = &plot->script;
    int width = LEFT + WIDTH + KEY + KEY_LETTER * plot->letters;
    int height = TOP + BOTTOM - GAP;
    for (int i = 0; i < plot->panels.count; i++)
        height += panel_height(&plot->panels.items[i]) + GAP;
    put_text(out, "set encoding utf8\n");
    if (svg)
        put_format(out,
                   "set terminal svg size %d,%d noenhanced font 'sans-serif,12' "
                   "background 'white'\n",
                   width, height);
    else
        put_format(out,
                   "if (strstrt(GPVAL_TERMINALS, 'pngcairo')) {\n"
                   "set terminal pngcairo size %d,%d noenhanced font 'sans,10'\n"
                   "} else {\nset terminal png size %d,%d noenhanced\n}\n",
                   width, height, width, height);
    put_text(out, "set label 1 ");
    put_gnuplot_string(out, plot->trace->model->name);
    put_format(out, " at screen 0.5, screen %f center\n", 1 - 0.5 * TOP / height);
    int steps = plot->trace->rows.count > 1 ? plot->trace->rows.count - 1 : 1;
    put_format(out,
               "set multiplot\nset grid lt 1 lc rgb '#e4e4e4'\nset tics nomirror scale 0.5\n"
               "set lmargin at screen %f\nset rmargin at screen %f\n"
               "set key at graph 1.01, graph 1 left top Left reverse samplen 2\n"
               "set xrange [0:%.12e]\nset format x ''\n%s",
               (double)LEFT / width, (double)(LEFT + WIDTH) / width, steps * plot->period,
               !timed && steps < 10 ? "set xtics 1\n" : "");

    int top = height - TOP;
    for (int i = 0; i < plot->panels.count; i++) {
        const Panel *panel = &plot->panels.items[i];
        int bottom = top - panel_height(panel);
        put_format(out, "set tmargin at screen %f\nset bmargin at screen %f\n",
                   (double)top / height, (double)bottom / height);
        if (i == plot->panels.count - 1)
            put_format(out, "set format x '%%g'\nset xlabel '%s'\n", timed ? "time" : "step");
        put_curves(plot, panel);
        put_text(out, "unset label 1\n");
        top = bottom - GAP;
    }
    put_text(out, "unset multiplot\nunset output\n");
}

static bool check_ending(const Query *query, const char *path)
{
    const char *ending = path_ending(path);
    if (strcasecmp(ending, ".svg") == 0 || strcasecmp(ending, ".png") == 0)
        return true;
    report_error(query->diagnostics, NO_SPAN,
                 "--plot needs a file that ends in .svg or .png, not '%s'", path);
    return false;
}

bool query_can_plot(Query *query)
{
    const char *path = query_text(query, "plot");
    Buffer nothing = {.arena = query->arena};
    return !path || (check_ending(query, path) && gnuplot_run(query->diagnostics, "\n", &nothing));
}

bool query_plot(Query *query, const Trace *trace, const Trace *reference)
{
    const char *path = query_text(query, "plot");
    if (!path)
        return true;
    if (!check_ending(query, path))
        return false;
    double period = sample_period(trace->model);
    Plot plot = {trace,
                 reference,
                 period > 0 ? period : 1,
                 find_moving(query->arena, trace->model),
                 .letters = FEWEST_LETTERS,
                 .script = {.arena = query->arena}};
    int drawn = 0;
    for (int i = 0; i < trace->shown.count; i++)
        drawn += place_variable(&plot, trace->shown.items[i]);
    if (!drawn) {
        report_error(query->diagnostics, NO_SPAN,
                     "the model has no state, input or output to plot");
        return false;
    }
    if (drawn < trace->shown.count)
        report_warning(query->diagnostics, NO_SPAN, "the plot has room for %d of the %d variables",
                       drawn, trace->shown.count);
    put_script(&plot, strcasecmp(path_ending(path), ".svg") == 0, period > 0);

    Buffer image = {.arena = query->arena};
    if (!gnuplot_run(query->diagnostics, buffer_text(&plot.script), &image))
        return false;
    if (!image.length) {
        report_error(query->diagnostics, NO_SPAN, "gnuplot drew nothing");
        return false;
    }
    FileContent file = {path, image.data, image.length};
    return files_write(query->arena, query->diagnostics, &file, 1);
}
