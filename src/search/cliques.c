/* Cuts from implications. Of literals that exclude each other at most one holds. And if each of
 * them implies a bound on a real, the bounds mix: v <= max - the sum of (max - limit) * literal. */
#include <stdlib.h>

#include "search/cuts.h"

#define FRACTION 1e-4

/* What a literal would add to a cut's excess. */
typedef struct {
    Literal literal;
    double weight, value;
} Member;

typedef VECTOR(Member) Members;

static double value_of(const Cutter *cutter, Literal literal)
{
    double value = cutter->relaxation->point[literal / 2];
    return literal % 2 ? value : 1 - value;
}

static int by_number(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static bool conflict(const Cutter *cutter, Literal a, Literal b)
{
    Ints others = cutter->implications->conflicts[a];
    cutter->relaxation->simplex->work += 20;
    return others.count > 0 && bsearch(&b, others.items, (size_t)others.count, sizeof b, by_number);
}

static int heaviest_first(const void *a, const void *b)
{
    const Member *first = a;
    const Member *second = b;
    double difference = second->weight * second->value - first->weight * first->value;
    return difference != 0 ? (difference > 0) - (difference < 0) : first->literal - second->literal;
}

/* Adds scale * a column of the system to the cut, and returns the constant of that. */
static double add_column(Cutter *cutter, double scale, int column)
{
    Affine image = cutter->relaxation->formulation->images[column];
    for (int k = 0; k < image.count; k++)
        PUSH(cutter->arena, cutter->terms,
             ((LpTerm){image.terms[k].column, scale * image.terms[k].value}));
    return scale * image.constant;
}

/* Keeps a clique of the members, greedily in their order. Those without a value only lift a cut, so
 * it gives up before them unless the clique weighs more than `needed`. */
static bool keep_clique(const Cutter *cutter, Members *members, double needed)
{
    int kept = 0;
    for (int i = 0; i < members->count; i++) {
        Member member = members->items[i];
        if (member.value < FRACTION && needed >= 0)
            return false;
        bool fits = true;
        for (int k = 0; fits && k < kept; k++)
            fits = conflict(cutter, members->items[k].literal, member.literal);
        if (fits) {
            members->items[kept++] = member;
            needed -= member.weight * member.value;
        }
    }
    members->count = kept;
    return needed < 0;
}

static void offer_members(Cutter *cutter, Members members, double limit)
{
    for (int i = 0; i < members.count; i++) {
        Member member = members.items[i];
        bool positive = member.literal % 2;
        limit -= add_column(cutter, positive ? member.weight : -member.weight, member.literal / 2);
        limit -= positive ? 0 : member.weight;
    }
    cutter_offer(cutter, limit);
}

void cut_cliques(Cutter *cutter)
{
    const System *system = cutter->relaxation->domain->system;
    Members members = {0};
    for (Literal seed = 0; seed < 2 * system->columns.count; seed++) {
        Ints others = cutter->implications->conflicts[seed];
        double value = value_of(cutter, seed);
        if (others.count == 0 || value < FRACTION || value > 1 - FRACTION)
            continue;
        members.count = 0;
        PUSH(cutter->arena, members, ((Member){seed, 1, value}));
        for (int i = 0; i < others.count; i++)
            PUSH(cutter->arena, members,
                 ((Member){others.items[i], 1, value_of(cutter, others.items[i])}));
        qsort(members.items + 1, (size_t)others.count, sizeof(Member), heaviest_first);
        cutter->relaxation->simplex->work += 50L * others.count;
        if (keep_clique(cutter, &members, 1.01))
            offer_members(cutter, members, 1);
    }
}

void cut_implied_bounds(Cutter *cutter)
{
    const Domain *domain = cutter->relaxation->domain;
    Members members = {0};
    for (int index = 0; index < 2 * domain->system->columns.count; index++) {
        ImpliedBounds bounds = cutter->implications->bounds[index];
        int column = index / 2;
        double sign = index % 2 ? 1 : -1;
        Interval box = interval_scale(domain->box[column], sign);
        members.count = 0;
        for (int i = 0; i < bounds.count; i++) {
            ImpliedBound bound = bounds.items[i];
            if (bound.limit < box.max && domain_truth(domain, bound.literal / 2) < 0)
                PUSH(cutter->arena, members,
                     ((Member){bound.literal, box.max - bound.limit,
                               value_of(cutter, bound.literal)}));
        }
        /* A column that no row reads has no image. */
        if (members.count == 0 || cutter->relaxation->formulation->images[column].count == 0)
            continue;
        qsort(members.items, (size_t)members.count, sizeof(Member), heaviest_first);
        double room = box.max - sign * cutter->relaxation->point[column];
        if (keep_clique(cutter, &members, room + 0.01 * (box.max - box.min)))
            offer_members(cutter, members, box.max - add_column(cutter, sign, column));
    }
}
