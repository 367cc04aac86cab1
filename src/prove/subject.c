/* Lays the source's variables over the columns, and gathers the hints. */
#include "prove/subject.h"

/* How far a row's numbers may pass those of its item and still count. */
#define LARGEST_SHARE 16

static int width_of(const Variable *variable)
{
    return variable->type == TYPE_TERNARY ? 2 : 1;
}

/* Gives the variables of one kind, real or not, the columns from `first`. Returns their number. */
static int place(Subject *subject, Kind kind, bool reals, int first, int room)
{
    int used = 0;
    for (int id = 0; id < subject->model->variables.count; id++) {
        const Variable *variable = &subject->model->variables.items[id];
        if (variable->kind != kind || (variable->type == TYPE_REAL) != reals)
            continue;
        subject->column[id] = first + used;
        for (int half = 0; half < width_of(variable); half++, used++)
            if (used < room)
                subject->variable[first + used] = id;
    }
    return used;
}

static bool place_vector(Subject *subject, Kind kind, Block block)
{
    int others = block.count - block.reals;
    return place(subject, kind, true, block.first, block.reals) == block.reals &&
           place(subject, kind, false, block.first + block.reals, others) == others;
}

static bool lay_out(Subject *subject)
{
    const Block *blocks = subject->mld->blocks;
    int count = subject->mld->column_count + blocks[BLOCK_Y].count;
    subject->column = NEW_ARRAY(subject->arena, int, subject->model->variables.count);
    subject->variable = NEW_ARRAY(subject->arena, int, count);
    for (int id = 0; id < subject->model->variables.count; id++)
        subject->column[id] = -1;
    for (int column = 0; column < count; column++)
        subject->variable[column] = -1;
    Block d = blocks[BLOCK_D];
    Block z = blocks[BLOCK_Z];
    return place_vector(subject, KIND_STATE, blocks[BLOCK_X]) &&
           place_vector(subject, KIND_INPUT, blocks[BLOCK_U]) &&
           place_vector(subject, KIND_OUTPUT, blocks[BLOCK_Y]) &&
           place(subject, KIND_AUX, false, d.first, d.count) <= d.count &&
           place(subject, KIND_AUX, true, z.first, z.count) <= z.count;
}

static void group_rows(Subject *subject)
{
    const Rows *rows = &subject->mld->constraints;
    for (int i = 0; i < rows->count; i++) {
        if (i == 0 || rows->items[i].item != rows->items[i - 1].item)
            PUSH(subject->arena, subject->groups, ((RowGroup){i, 0, rows->items[i].item}));
        subject->groups.items[subject->groups.count - 1].count++;
    }
}

/* The nth MUST item of a statement stays its nth. */
static void match_constraints(Subject *subject, Arena *scratch)
{
    const Model *source = subject->model;
    const Model *unrolled = subject->mld->model;
    Ints heads = {0}; /* by statement: 1 + its next source item */
    int *following = NEW_ARRAY(scratch, int, source->items.count);
    for (int i = source->items.count - 1; i >= 0; i--)
        if (source->items.items[i].kind == ITEM_MUST) {
            int *head = ints_at(scratch, &heads, source->items.items[i].statement->group);
            following[i] = *head ? *head : i + 1;
            *head = i + 1;
        }
    for (int i = 0; i < unrolled->items.count; i++) {
        const Item *item = &unrolled->items.items[i];
        if (item->kind != ITEM_MUST || rule_is_encoding(item->rule) || !item->statement)
            continue;
        int *head = ints_at(scratch, &heads, item->statement->group);
        subject->origins[i] = *head - 1;
        *head = *head ? following[*head - 1] : 0;
    }
}

/* An introduced variable serves what its first reader serves. */
static void trace_origins(Subject *subject, Arena *scratch)
{
    const Model *unrolled = subject->mld->model;
    int *origins = subject->origins = NEW_ARRAY(subject->arena, int, unrolled->items.count);
    for (int i = 0; i < unrolled->items.count; i++) {
        int target = unrolled->items.items[i].target;
        if (target >= subject->model->variables.count)
            target = source_whole(unrolled, target);
        Ints sources = target < 0 ? (Ints){0} : links_sources(scratch, subject->links, target);
        origins[i] = sources.count ? sources.items[0] : -1;
    }
    match_constraints(subject, scratch);
    Ints queue = {0};
    for (int i = 0; i < unrolled->items.count; i++)
        if (origins[i] >= 0)
            PUSH(scratch, queue, i);
    Reads reads = {.arena = scratch};
    for (int next = 0; next < queue.count; next++) {
        reads_clear(&reads);
        reads_add_item(&reads, &unrolled->items.items[queue.items[next]]);
        for (int k = 0; k < reads.variables.count; k++) {
            int definition = unrolled->variables.items[reads.variables.items[k]].definition;
            if (definition < 0 || origins[definition] >= 0)
                continue;
            origins[definition] = origins[queue.items[next]];
            PUSH(scratch, queue, definition);
        }
    }
}

const Subject *subject_new(Arena *arena, Watch *watch, const Model *model, const Mld *mld)
{
    Subject *subject = NEW(arena, Subject);
    *subject = (Subject){.arena = arena, .watch = watch, .model = model, .mld = mld};
    if (!lay_out(subject)) {
        report_error(model->diagnostics, NO_SPAN,
                     "the sizes of the matrices do not fit the variables of the model");
        return NULL;
    }
    Arena *scratch = arena_child(arena);
    subject->links = links_of(arena, model);
    subject->witnessed = NEW_ARRAY(arena, bool, mld->model->variables.count);
    subject->intervals = witness_intervals(
        arena, mld->model, source_intervals(scratch, model, true), subject->witnessed);
    group_rows(subject);
    trace_origins(subject, scratch);
    arena_free(scratch);
    return subject;
}

bool subject_is_binary(const Subject *subject, int column)
{
    int id = subject->variable[column];
    return id >= 0 ? subject->model->variables.items[id].type != TYPE_REAL
                   : column < subject->mld->blocks[BLOCK_Z].first;
}

bool subject_names_piece(const Subject *subject, int variable)
{
    const Variable *own = &subject->mld->model->variables.items[variable];
    bool only_switches =
        (rule_is_seamless(own->rule) || own->rule == RULE_ONE_WAY) && own->type == TYPE_BOOL;
    return subject->witnessed[variable] && !only_switches;
}

Interval subject_interval(const Subject *subject, int column)
{
    int id = subject->variable[column];
    return subject->intervals[id >= 0 ? id : subject->mld->variable[column]];
}

static double sum_scale(const Subject *subject, const Expr *sum)
{
    if (sum && sum->kind == EXPR_COMPARE)
        return sum_scale(subject, sum->operands[0]) + sum->constant.value;
    if (!sum || sum->kind != EXPR_SUM)
        return 0;
    double scale = fabs(sum->constant.value);
    for (int i = 0; i < sum->count; i++)
        if (sum->operands[i]->kind == EXPR_VARIABLE)
            scale +=
                fabs(sum->coefs[i].value) * subject->intervals[sum->operands[i]->variable].scale;
    return scale;
}

double subject_row_scale(const Subject *subject, const Row *row)
{
    double reals = 0;
    double rest = fabs(row->constant.value);
    for (int k = 0; k < row->count; k++) {
        Entry entry = row->entries[k];
        if (subject_is_binary(subject, entry.column))
            rest += fabs(entry.value.value);
        else
            reals += fabs(entry.value.value) * subject_interval(subject, entry.column).scale;
    }
    double usual = reals + 1;
    if (row->item >= 0) {
        const Item *item = &subject->mld->model->items.items[row->item];
        usual += sum_scale(subject, item->value) + sum_scale(subject, item->otherwise) +
                 explicit_size(item);
    }
    return reals + fmin(rest, LARGEST_SHARE * usual);
}
