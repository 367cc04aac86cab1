/* Puts each variable on a level above those that it reads. MPT3's hys2pwa goes up these levels, and
 * splits the domain at the thresholds of each. It needs two things more, or it stops:
 *
 *  - a level above the last threshold's;
 *  - no level on which some thresholds have become constants and others have not. That happens when
 *    a threshold reads a switch, as in max(min(u, 1), -1), so such a one gets a level to itself.
 */
#include "emit/levels.h"

typedef enum { ROOM_EMPTY, ROOM_SHARED, ROOM_TAKEN } Occupancy;

typedef struct {
    const Model *model;
    Reads reads;
    int *orders;
    bool *steady;   /* by variable: a real that is the same sum of x and u in every mode */
    Ints occupancy; /* by level, as far as the last threshold's */
} Levels;

static int place_threshold(Levels *levels, int level, bool steady)
{
    Arena *arena = levels->reads.arena;
    int occupancy = *ints_at(arena, &levels->occupancy, level);
    if (occupancy == ROOM_TAKEN || (occupancy == ROOM_SHARED && !steady))
        level = levels->occupancy.count;
    *ints_at(arena, &levels->occupancy, level) = steady ? ROOM_SHARED : ROOM_TAKEN;
    return level;
}

/* States and inputs are known before the step, so reading one adds nothing. */
static void order_target(Levels *levels, const Item *item)
{
    int highest = 0;
    bool reals = false;
    bool switches = false;
    reads_clear(&levels->reads);
    reads_add_item(&levels->reads, item);
    for (int i = 0; i < levels->reads.variables.count; i++) {
        int id = levels->reads.variables.items[i];
        const Variable *read = &levels->model->variables.items[id];
        bool given = read->kind == KIND_STATE || read->kind == KIND_INPUT;
        reals |= read->type == TYPE_REAL;
        switches |= read->type == TYPE_REAL && !given && !levels->steady[id];
        if (!given && levels->orders[id] == 0)
            return;
        highest = !given && levels->orders[id] > highest ? levels->orders[id] : highest;
    }
    bool steady = reals && !switches;
    levels->steady[item->target] = steady && item->kind == ITEM_LINEAR;
    levels->orders[item->target] =
        item->kind == ITEM_AD ? place_threshold(levels, highest + 1, steady) : highest + 1;
}

/* No auxiliary waits for these, so the first kind that the model has can go on top. */
static void cover_thresholds(const Levels *levels)
{
    static const Kind kinds[] = {KIND_STATE, KIND_OUTPUT, KIND_INPUT};
    const Model *model = levels->model;
    int top = levels->occupancy.count;
    bool covered = false;
    for (int id = 0; id < model->variables.count; id++)
        covered |= levels->orders[id] >= top;
    for (int k = 0; !covered && k < COUNT_OF(kinds); k++) {
        for (int id = 0; id < model->variables.count; id++) {
            const Variable *variable = &model->variables.items[id];
            if (variable->kind == kinds[k] && levels->orders[id] > 0) {
                levels->orders[id] = top;
                covered = true;
            }
        }
    }
}

const int *computable_orders(Arena *arena, const Model *model)
{
    int count = model->variables.count;
    Levels levels = {
        model, {.arena = arena}, NEW_ARRAY(arena, int, count), NEW_ARRAY(arena, bool, count), {0}};
    for (int id = 0; id < count; id++) {
        const Variable *variable = &model->variables.items[id];
        bool listed = variable->kind != KIND_RATE && variable->type != TYPE_TERNARY;
        levels.orders[id] = listed && variable->definition < 0 && variable->kind != KIND_AUX;
    }
    for (int i = 0; i < model->order.count; i++)
        order_target(&levels, &model->items.items[model->order.items[i]]);
    for (int i = 0; i < model->items.count; i++)
        if (model->items.items[i].kind == ITEM_UPDATE)
            order_target(&levels, &model->items.items[i]);
    cover_thresholds(&levels);
    return levels.orders;
}
