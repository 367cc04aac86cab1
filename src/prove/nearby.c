/* From one question to the next, few constraints of a large cluster change. A constraint that the
 * point misses can mostly be met by moving the columns around it, or else conflicts with what is
 * around it. Both take programs of a small size, whatever the cluster's.
 */
#include "prove/nearby.h"

enum {
    MANY_MEMBERS = 48,
    HUGE_MEMBERS = 400,
    LONG_ROW = 16, /* the surroundings end at one, since it may touch everything */
    MOST_RINGS = 3,
    MOST_FAILURES = 4,
};

typedef struct {
    const Cluster *whole;
    Arena *arena;
    Ints *users; /* by column: constraints */
    bool *movable;
    bool *taken; /* by constraint */
    Ints columns;
    Cluster part; /* the constraints that hold one of those columns */
    int expanded; /* how many of them have had their columns taken in */
} Surroundings;

static Surroundings surroundings_in(Arena *arena, const Cluster *whole)
{
    const Formula *formula = whole->formula;
    Surroundings around = {whole,
                           arena,
                           NEW_ARRAY(arena, Ints, formula->columns.count),
                           NEW_ARRAY(arena, bool, formula->columns.count),
                           NEW_ARRAY(arena, bool, formula->constraints.count),
                           .part = {whole->formula, arena, .places = whole->places}};
    for (int i = 0; i < whole->members.count; i++)
        for (int k = 0; k < cluster_member(whole, i)->count; k++)
            PUSH(arena, around.users[cluster_member(whole, i)->terms[k].column],
                 whole->members.items[i]);
    return around;
}

static void take(Surroundings *around, int constraint)
{
    if (!around->taken[constraint])
        PUSH(around->arena, around->part.members, constraint);
    around->taken[constraint] = true;
}

static void start_at(Surroundings *around, int constraint)
{
    for (int i = 0; i < around->columns.count; i++)
        around->movable[around->columns.items[i]] = false;
    for (int i = 0; i < around->part.members.count; i++)
        around->taken[around->part.members.items[i]] = false;
    around->columns.count = around->part.members.count = around->expanded = 0;
    take(around, constraint);
}

/* False once the part has stopped growing, or is no longer small. */
static bool add_ring(Surroundings *around)
{
    const Column *columns = around->whole->formula->columns.items;
    int before = around->columns.count;
    for (int end = around->part.members.count; around->expanded < end; around->expanded++) {
        const Constraint *constraint = cluster_member(&around->part, around->expanded);
        if (around->expanded > 0 && constraint->count > LONG_ROW)
            continue;
        for (int k = 0; k < constraint->count; k++) {
            int column = constraint->terms[k].column;
            if (columns[column].literal || around->movable[column])
                continue;
            around->movable[column] = true;
            PUSH(around->arena, around->columns, column);
            for (int i = 0; i < around->users[column].count; i++)
                take(around, around->users[column].items[i]);
        }
    }
    return around->columns.count > before &&
           2 * around->part.members.count < around->whole->members.count;
}

static Answer solve_around(Surroundings *around, int constraint)
{
    Cluster *part = &around->part;
    start_at(around, constraint);
    for (int ring = 0; ring < MOST_RINGS && add_ring(around); ring++) {
        part->movable = around->movable;
        part->relaxed = false;
        if (cluster_move(part))
            return ANSWER_YES;
        part->movable = NULL;
        part->relaxed = around->whole->relaxed;
        if (cluster_guess_cause(part))
            return ANSWER_NO;
    }
    return ANSWER_UNKNOWN;
}

/* Goals go first. A conflict at one spares the search from setting the far Booleans right. */
static Answer solve_missed(Surroundings *around)
{
    const Cluster *whole = around->whole;
    Answer answer = ANSWER_YES;
    int failures = 0;
    for (int goals = 1; goals >= 0 && answer != ANSWER_NO; goals--)
        for (int i = 0; i < whole->members.count && failures < MOST_FAILURES; i++) {
            const Constraint *constraint = cluster_member(whole, i);
            if ((constraint->role == ROLE_GOAL) != goals ||
                constraint_is_met(whole->formula, constraint))
                continue;
            Answer local = solve_around(around, whole->members.items[i]);
            failures += local == ANSWER_UNKNOWN;
            answer = local == ANSWER_NO ? local : answer;
        }
    for (int i = 0; i < whole->members.count && answer == ANSWER_YES; i++)
        if (!constraint_is_met(whole->formula, cluster_member(whole, i)))
            answer = ANSWER_UNKNOWN;
    return answer;
}

Answer nearby_solve(const Cluster *cluster)
{
    if (cluster->members.count <= MANY_MEMBERS)
        return ANSWER_UNKNOWN;
    Arena *arena = arena_child(cluster->scratch);
    Surroundings around = surroundings_in(arena, cluster);
    Answer answer = solve_missed(&around);
    arena_free(arena);
    return answer;
}

void nearby_sharpen(Cluster *cluster)
{
    int goal = 0;
    while (goal < cluster->members.count && cluster_member(cluster, goal)->role != ROLE_GOAL)
        goal++;
    if (cluster->members.count <= HUGE_MEMBERS || goal == cluster->members.count) {
        cluster_sharpen(cluster);
        return;
    }
    Surroundings around = surroundings_in(cluster->scratch, cluster);
    start_at(&around, cluster->members.items[goal]);
    for (int ring = 0; ring < MOST_RINGS && add_ring(&around); ring++)
        continue;
    around.part.movable = around.movable;
    cluster_sharpen(&around.part);
}
