/* Connections between instances may be written either way round. Values flow from the variables
 * that have one to those that do not, so each connection defines the side that is reached last. */
#include "elaborate/elaborator.h"

typedef struct {
    Elaborator *elaborator;
    Arena *arena;
    Ints *touching; /* by variable: its connections */
    bool *settled;  /* by connection */
    Ints pending;   /* variables whose value has yet to flow on */
} Network;

static bool takes_a_value(const Network *network, int id, const Statement *statement)
{
    const Variable *variable = variable_at(network->elaborator, id);
    Kind role = network->elaborator->facts.items[id].role;
    bool own = variable->instance == statement->instance;
    return variable->kind == KIND_AUX && variable->definition < 0 &&
           (role == KIND_AUX || (role == KIND_INPUT && !own));
}

/* Defines the given side by the other. */
static void settle(Network *network, int index, int side)
{
    Elaborator *elaborator = network->elaborator;
    const Connection *connection = &elaborator->connections.items[index];
    const Statement *statement = connection->statement;
    const Variable *target = variable_at(elaborator, connection->sides[side]);
    const Variable *source = variable_at(elaborator, connection->sides[!side]);
    network->settled[index] = true;
    if (!takes_a_value(network, connection->sides[side], statement)) {
        complain(elaborator, statement->span,
                 "'%s' and '%s' each have a value already, so one would be defined twice",
                 target->name, source->name);
        report_instances(elaborator->diagnostics, statement->instance);
        return;
    }
    if (target->whole && !source->whole) {
        complain(elaborator, statement->span, "the INT '%s' cannot be connected to the REAL '%s'",
                 target->name, source->name);
        report_instances(elaborator->diagnostics, statement->instance);
        return;
    }
    bool real = target->type == TYPE_REAL;
    const Expr *value =
        real ? sum_of_one(&elaborator->sum, coef_number(1), source->expr) : source->expr;
    model_add_item(elaborator->model, (Item){.kind = real ? ITEM_LINEAR : ITEM_LOGIC,
                                             .target = connection->sides[side],
                                             .value = value,
                                             .statement = statement});
    PUSH(network->arena, network->pending, connection->sides[side]);
}

static void flow(Network *network)
{
    while (network->pending.count) {
        int id = network->pending.items[--network->pending.count];
        for (int i = 0; i < network->touching[id].count; i++) {
            int index = network->touching[id].items[i];
            if (!network->settled[index])
                settle(network, index,
                       network->elaborator->connections.items[index].sides[0] == id);
        }
    }
}

void resolve_connections(Elaborator *elaborator)
{
    int count = elaborator->connections.count;
    if (!count)
        return;
    Arena *arena = arena_child(elaborator->arena);
    Network network = {elaborator,
                       arena,
                       NEW_ARRAY(arena, Ints, elaborator->model->variables.count),
                       NEW_ARRAY(arena, bool, count),
                       {0}};
    elaborator->scope = NULL;
    for (int i = 0; i < count; i++)
        for (int side = 0; side < 2; side++)
            PUSH(arena, network.touching[elaborator->connections.items[i].sides[side]], i);
    /* Those that no value reaches are then taken as written. */
    for (int as_written = 0; as_written < 2; as_written++) {
        for (int i = 0; i < count; i++) {
            const Connection *connection = &elaborator->connections.items[i];
            bool left = takes_a_value(&network, connection->sides[0], connection->statement);
            bool right = takes_a_value(&network, connection->sides[1], connection->statement);
            if (!network.settled[i] && (as_written || !left || !right))
                settle(&network, i, !left && right);
            flow(&network);
        }
    }
    arena_free(arena);
}
