/* Draws a trace as a stack of panels over one axis: time, or the variable of --plot-against.
 *
 * Real variables of one quantity, or else of one array, share a panel. The BOOLs share one too, in
 * which each has a lane. What moves with a real state is drawn as a line, and the rest as steps.
 */
#include <string.h>
#include <strings.h>

#include "base/file.h"
#include "query/curve.h"
#include "query/gnuplot.h"
#include "query/value.h"

enum { MOST_PANELS = 20, MOST_CURVES = 8, MOST_LANES = 48 };
/* In pixels. */
enum { WIDTH = 630, LEFT = 100, TOP = 36, BOTTOM = 50, GAP = 16 };
enum { KEY = 70, KEY_LETTER = 8, FEWEST_LETTERS = 12, MOST_LETTERS = 60 };
enum { REAL_HEIGHT = 140, LANE_HEIGHT = 20, TERNARY_HEIGHT = 54, PLANE_HEIGHT = 440 };

/* Of a lane: where false and true are drawn. */
#define LANE_LOW 0.2
#define LANE_HIGH 0.8
/* For a plot, in seconds, when the work before it has used up the time or been cancelled. */
#define GRACE 0.2
#define GRACE_AFTER_CANCEL 1.0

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
    bool svg;
    double period;      /* 0 for a model that counts steps */
    int against;        /* the variable on the axis, or -1 */
    const bool *moving; /* by variable */
    VECTOR(Panel) panels;
    int letters; /* of the longest title */
    int rows;    /* that every curve shows */
    Watch *watch;
    double until;
    Buffer script;
} Plot;

static int panel_height(const Plot *plot, const Panel *panel)
{
    if (panel->type != TYPE_REAL)
        return panel->type == TYPE_BOOL ? LANE_HEIGHT * panel->variables.count : TERNARY_HEIGHT;
    int reals = 0;
    for (int i = 0; i < plot->panels.count; i++)
        reals += plot->panels.items[i].type == TYPE_REAL;
    return plot->against < 0 ? REAL_HEIGHT
                             : (int)fmax(REAL_HEIGHT, PLANE_HEIGHT / sqrt(reals * 1.0));
}

static const bool *find_moving(Arena *arena, const Trace *trace)
{
    const Model *model = trace->model;
    const Variable *variables = model->variables.items;
    bool *moving = NEW_ARRAY(arena, bool, model->variables.count + trace->varying.count);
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

static bool has_room(const Panel *panel, Type type, const char *label)
{
    if (type != panel->type || type == TYPE_TERNARY)
        return false;
    return type == TYPE_BOOL ||
           (panel->variables.count < MOST_CURVES && strcmp(panel->label, label) == 0);
}

/* False when there is no room for it. */
static bool place_variable(Plot *plot, int id)
{
    Arena *arena = plot->script.arena;
    const Variable *variable = trace_signal(plot->trace, id);
    const char *label = variable->quantity ? variable->quantity : array_name(arena, variable->name);
    int place = 0;
    while (place < plot->panels.count &&
           !has_room(&plot->panels.items[place], variable->type, label))
        place++;
    if (place == plot->panels.count ? place == MOST_PANELS
                                    : plot->panels.items[place].variables.count == MOST_LANES)
        return false;
    if (place == plot->panels.count)
        PUSH(arena, plot->panels, ((Panel){.label = label, .type = variable->type}));
    PUSH(arena, plot->panels.items[place].variables, id);
    size_t letters = strlen(title_of(arena, variable)) + (plot->reference ? strlen(" ref") : 0);
    if ((int)letters > plot->letters)
        plot->letters = letters < MOST_LETTERS ? (int)letters : MOST_LETTERS;
    return true;
}

static void put_label(Plot *plot, Buffer *out, const char *text)
{
    put_gnuplot_string(out, text, plot->svg);
}

static Signal signal_of(const Plot *plot, const Trace *trace, int id)
{
    return (Signal){trace, id, plot->trace->rows.count};
}

static bool is_joined(const Plot *plot, int id)
{
    return plot->moving[id] && plot->moving[plot->against];
}

static Dots curve_of(Plot *plot, const Trace *trace, int id)
{
    Arena *arena = plot->script.arena;
    Signal signal = signal_of(plot, trace, id);
    if (!trace || watch_overdue(plot->watch, plot->until))
        return (Dots){0};
    if (plot->against >= 0)
        return curve_against(arena, signal_of(plot, trace, plot->against), signal,
                             trace == plot->trace && is_joined(plot, id), &plot->rows);
    Dots dots = curve_in_time(arena, signal, trace == plot->reference || !plot->moving[id]);
    for (int i = 0; plot->period > 0 && i < dots.count; i++)
        dots.items[i].x *= plot->period;
    return dots;
}

/* Writes the data block $<prefix><id>, and widens the extent to hold it. */
static void put_data(Plot *plot, char prefix, int id, Dots dots, Extent *extent)
{
    put_format(&plot->script, "$%c%d << END\n", prefix, id);
    for (int i = 0; i < dots.count; i++) {
        Dot dot = dots.items[i];
        if (!isnan(dot.y))
            put_format(&plot->script, "%.12g %.12g\n", dot.x, dot.y);
        else if (i > 0)
            put_char(&plot->script, '\n');
        *extent = (Extent){fmin(extent->min, dot.y), fmax(extent->max, dot.y)};
    }
    put_text(&plot->script, "END\n");
}

/* `axis` is 'x' or 'y'. The ticks stand a round distance apart, and are at most `ticks`. */
static void put_real_axis(Plot *plot, char axis, Extent extent, int ticks)
{
    if (extent.min > extent.max)
        extent = (Extent){0, 0};
    double size = fmax(fabs(extent.min), fabs(extent.max));
    double margin = 0.07 * (extent.max - extent.min);
    if (margin <= 1e-10 * size)
        margin = size > 0 ? 0.1 * size : 1;
    double rough = (extent.max - extent.min + 2 * margin) / ticks;
    double decade = pow(10, floor(log10(rough)));
    double tick = decade * (rough <= 2 * decade ? 2 : rough <= 5 * decade ? 5 : 10);
    put_format(&plot->script, "set %crange [%.15e:%.15e]\nset %ctics %e\n", axis,
               extent.min - margin, extent.max + margin, axis, tick);
}

static void put_truth_axis(Plot *plot, char axis, Type type)
{
    put_format(&plot->script, "set %crange [-0.2:1.2]\nset %ctics ('false' 0, %s'true' 1)\n", axis,
               axis, type == TYPE_TERNARY ? "'unknown' 0.5, " : "");
}

static const char *style_of(const Plot *plot, int id)
{
    if (plot->against >= 0)
        return is_joined(plot, id) ? "lines" : "points pt 7 ps 0.4";
    if (plot->trace->rows.count <= 1 + plot->moving[id])
        return "linespoints pt 7";
    return plot->moving[id] ? "lines" : "steps";
}

static void put_curves(Plot *plot, const Panel *panel)
{
    Buffer *out = &plot->script;
    Extent extent = {INFINITY, -INFINITY};
    Buffer curves = {.arena = out->arena};
    for (int i = 0; i < panel->variables.count; i++) {
        int id = panel->variables.items[i];
        const Variable *variable = trace_signal(plot->trace, id);
        Dots dots = curve_of(plot, plot->trace, id);
        if (dots.count) {
            put_data(plot, 'v', id, dots, &extent);
            put_format(&curves, ", $v%d with %s lw 2 lc rgb '%s' title ", id, style_of(plot, id),
                       COLOURS[i]);
            put_label(plot, &curves, title_of(out->arena, variable));
        }
        if (dots.count && plot->against >= 0 && is_joined(plot, id))
            put_format(&curves,
                       ", $v%d every :::0:0:0 with points pt 6 ps 1.2 lw 2 lc rgb '%s' notitle", id,
                       COLOURS[i]);
        dots = curve_of(plot, plot->reference, id);
        if (dots.count) {
            put_data(plot, 'r', id, dots, &extent);
            put_format(&curves, ", $r%d with %s lw 1.5 lc rgb '%s' title ", id,
                       plot->against < 0 ? "steps dt 2" : "points pt 2", COLOURS[i]);
            put_label(plot, &curves, arena_printf(out->arena, "%s ref", variable->name));
        }
    }
    if (panel->type == TYPE_REAL) {
        put_real_axis(plot, 'y', extent, panel_height(plot, panel) > 2 * REAL_HEIGHT ? 10 : 6);
        put_text(out, "set ylabel ");
        put_label(plot, out, panel->label);
    } else {
        put_truth_axis(plot, 'y', panel->type);
        put_text(out, "unset ylabel");
    }
    /* The first curve is empty, and keeps a panel without values from being an error. */
    put_format(out, "\nplot NaN notitle%s\n", buffer_text(&curves));
}

/* A curve of 0 and 1 in the lane above `base`. In time it gets its corners, so that it can be
 * filled. */
static Dots lane_of(Plot *plot, const Trace *trace, int id, int base)
{
    Dots dots = curve_of(plot, trace, id);
    Dots lane = {0};
    for (int i = 0; i < dots.count; i++) {
        Dot dot = {dots.items[i].x, base + LANE_LOW + (LANE_HIGH - LANE_LOW) * dots.items[i].y};
        if (i > 0 && plot->against < 0) {
            Dot corner = {dot.x, lane.items[lane.count - 1].y};
            PUSH(plot->script.arena, lane, corner);
        }
        PUSH(plot->script.arena, lane, dot);
    }
    return lane;
}

static void put_lanes(Plot *plot, const Panel *panel)
{
    Buffer *out = &plot->script;
    Buffer curves = {.arena = out->arena};
    Buffer names = {.arena = out->arena};
    Extent unused = {0, 0};
    for (int i = 0; i < panel->variables.count; i++) {
        int id = panel->variables.items[i];
        int base = panel->variables.count - 1 - i;
        const char *colour = COLOURS[i % MOST_CURVES];
        put_text(&names, i ? ", " : "");
        put_label(plot, &names, title_of(out->arena, trace_signal(plot->trace, id)));
        put_format(&names, " %d.5", base);
        Dots dots = lane_of(plot, plot->trace, id, base);
        if (dots.count)
            put_data(plot, 'v', id, dots, &unused);
        bool drawn_through = dots.count > 1 && plot->against < 0;
        if (drawn_through)
            put_format(&curves,
                       ", $v%d with filledcurves y=%g fs solid 0.3 noborder lc rgb '%s' notitle",
                       id, base + LANE_LOW, colour);
        if (dots.count)
            put_format(&curves, ", $v%d with %s lw 1.5 lc rgb '%s' notitle", id,
                       drawn_through ? "lines" : "points pt 7 ps 0.4", colour);
        dots = lane_of(plot, plot->reference, id, base);
        if (dots.count && plot->against < 0) {
            put_data(plot, 'r', id, dots, &unused);
            put_format(&curves, ", $r%d with lines dt 2 lc rgb 'black' notitle", id);
        }
    }
    put_format(out,
               "unset ylabel\nset yrange [0:%d]\nset y2range [0:%d]\nset ytics ('' 0)\n"
               "set y2tics (%s) scale 0\nplot NaN notitle%s\nunset y2tics\n",
               panel->variables.count, panel->variables.count, buffer_text(&names),
               buffer_text(&curves));
}

/* Returns the axis's label. */
static const char *put_shared_axis(Plot *plot)
{
    if (plot->against < 0) {
        int steps = plot->trace->rows.count > 1 ? plot->trace->rows.count - 1 : 1;
        put_format(&plot->script, "set xrange [0:%.12e]\n%s",
                   steps * (plot->period > 0 ? plot->period : 1),
                   plot->period == 0 && steps < 10 ? "set xtics 1\n" : "");
        return plot->period > 0 ? "time" : "step";
    }
    const Variable *variable = trace_signal(plot->trace, plot->against);
    Extent own = signal_extent(signal_of(plot, plot->trace, plot->against));
    Extent wanted = signal_extent(signal_of(plot, plot->reference, plot->against));
    if (variable->type == TYPE_REAL)
        put_real_axis(plot, 'x', (Extent){fmin(own.min, wanted.min), fmax(own.max, wanted.max)},
                      10);
    else
        put_truth_axis(plot, 'x', variable->type);
    if (!variable->quantity || strstr(variable->quantity, variable->name))
        return variable->quantity ? variable->quantity : variable->name;
    return arena_printf(plot->script.arena, "%s: %s", variable->name, variable->quantity);
}

static void put_script(Plot *plot)
{
    Buffer *out = &plot->script;
    int width = LEFT + WIDTH + KEY + KEY_LETTER * plot->letters;
    int height = TOP + BOTTOM - GAP;
    for (int i = 0; i < plot->panels.count; i++)
        height += panel_height(plot, &plot->panels.items[i]) + GAP;
    put_gnuplot_terminal(out, plot->svg, width, height);
    put_text(out, "set label 1 ");
    put_label(plot, out, plot->trace->model->name);
    put_format(out, " at screen 0.5, screen %f center\n", 1 - 0.5 * TOP / height);
    put_format(out,
               "set multiplot\nset grid lt 1 lc rgb '#e4e4e4'\nset tics nomirror scale 0.5\n"
               "set lmargin at screen %f\nset rmargin at screen %f\n"
               "set key at graph 1.01, graph 1 left top Left reverse samplen 2\n"
               "set format x ''\n",
               (double)LEFT / width, (double)(LEFT + WIDTH) / width);
    const char *axis = put_shared_axis(plot);

    int top = height - TOP;
    for (int i = 0; i < plot->panels.count; i++) {
        const Panel *panel = &plot->panels.items[i];
        int bottom = top - panel_height(plot, panel);
        put_format(out, "set tmargin at screen %f\nset bmargin at screen %f\n",
                   (double)top / height, (double)bottom / height);
        if (i == plot->panels.count - 1) {
            put_text(out, "set format x '%g'\nset xlabel ");
            put_label(plot, out, axis);
            put_char(out, '\n');
        }
        (panel->type == TYPE_BOOL ? put_lanes : put_curves)(plot, panel);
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
    if (!path && query_text(query, "plot-against")) {
        report_error(query->diagnostics, NO_SPAN, "--plot-against needs --plot FILE");
        return false;
    }
    Buffer nothing = {.arena = query->arena};
    return !path ||
           (check_ending(query, path) &&
            gnuplot_run(query->diagnostics, "\n", query->watch, 0, &nothing) != GNUPLOT_FAILED);
}

/* False after reporting that there is nothing to draw. */
static bool lay_out(const Query *query, Plot *plot)
{
    Ints left_out = {0};
    const Ints *shown = &plot->trace->shown;
    for (int i = 0; i < shown->count; i++)
        if (shown->items[i] != plot->against && !place_variable(plot, shown->items[i]))
            PUSH(query->arena, left_out, shown->items[i]);
    if (!plot->panels.count) {
        report_error(query->diagnostics, NO_SPAN, "%s",
                     shown->count ? "nothing is shown but the variable of --plot-against"
                                  : "the model has no state, input or output to plot");
        return false;
    }
    if (left_out.count) {
        Model signals = trace_signals(query->arena, plot->trace);
        report_warning(query->diagnostics, NO_SPAN,
                       "the plot has room for %d of the %d variables, and leaves out %s",
                       shown->count - left_out.count, shown->count,
                       list_names(query->arena, &signals, left_out));
        report_hint(query->diagnostics, "choose among them with --show");
    }
    return true;
}

static GnuplotResult draw(Query *query, const Trace *trace, const Trace *reference, Buffer *image)
{
    double limit = 0;
    query_number(query, "time-limit", 0, INFINITY, &limit);
    bool cancelled = query->watch && query->watch->cancelled;
    Plot plot = {trace,
                 reference,
                 strcasecmp(path_ending(query_text(query, "plot")), ".svg") == 0,
                 sample_period(trace->model),
                 -1,
                 find_moving(query->arena, trace),
                 .letters = FEWEST_LETTERS,
                 .rows = trace->rows.count,
                 .watch = query->watch,
                 .until = watch_now() + (cancelled ? GRACE_AFTER_CANCEL
                                                   : GRACE + fmin(limit / 20, GRACE_AFTER_CANCEL)),
                 .script = {.arena = query->arena}};
    if (!query_signal(query, "plot-against", trace, &plot.against) || !lay_out(query, &plot))
        return GNUPLOT_FAILED;
    watch_stage(query->watch, "drawing the plot");
    put_script(&plot);
    if (watch_overdue(plot.watch, plot.until))
        return GNUPLOT_STOPPED;
    if (plot.rows < trace->rows.count)
        report_warning(query->diagnostics, NO_SPAN, "the plot has room for the first %d steps",
                       plot.rows);
    return gnuplot_run(query->diagnostics, buffer_text(&plot.script), plot.watch, plot.until,
                       image);
}

Outcome finish_with_plot(Query *query, const Trace *trace, const Trace *reference, Outcome outcome)
{
    const char *path = query_text(query, "plot");
    if (!path)
        return outcome;
    Buffer image = {.arena = query->arena};
    GnuplotResult result =
        check_ending(query, path) ? draw(query, trace, reference, &image) : GNUPLOT_FAILED;
    if (result == GNUPLOT_STOPPED) {
        report_warning(query->diagnostics, NO_SPAN, "the plot is not drawn, as %s",
                       watch_reason(query->watch));
        return outcome == OUTCOME_DONE ? OUTCOME_UNDECIDED : outcome;
    }
    if (result == GNUPLOT_DONE && !image.length)
        report_error(query->diagnostics, NO_SPAN, "gnuplot drew nothing");
    FileContent file = {path, image.data, image.length};
    bool written = result == GNUPLOT_DONE && image.length &&
                   files_write(query->arena, query->diagnostics, &file, 1);
    return written ? outcome : OUTCOME_ERROR;
}
