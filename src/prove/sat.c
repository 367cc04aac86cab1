/* Conflict-driven clause learning, in its textbook form: two watched literals, the first unique
 * implication point, decisions by recent activity, saved phases and restarts.
 *
 * Branch and bound cannot prove a wide parity or a long disjunction, as its relaxations say nothing
 * about them. Learnt clauses can.
 */
#include "prove/sat.h"

#include <stddef.h>

enum { NO_REASON = -1, RESTART_UNIT = 64 };

typedef struct {
    signed char value; /* 1, -1, or 0 while open */
    bool phase;        /* to try first */
    bool found;        /* in the last assignment */
    bool seen;
    int level;
    int reason; /* a clause */
    int place;  /* in the heap, or -1 */
    double activity;
    Ints watchers[2]; /* clauses, by the sign of the watched literal */
} Atom;

struct Sat {
    Arena *arena;
    VECTOR(Atom) atoms;
    Ints store; /* clauses; the first two literals of each are watched */
    Ints trail;
    Ints levels; /* where each decision level starts on the trail */
    Ints heap;
    Ints draft;
    Ints decisions; /* of the last assignment */
    int propagated;
    double bump;
    unsigned noise;
    bool contradictory;
};

static Atom *atom_of(const Sat *sat, Literal literal)
{
    return &sat->atoms.items[literal >> 1];
}

static int value_of(const Sat *sat, Literal literal)
{
    int value = (int)atom_of(sat, literal)->value;
    return literal & 1 ? -value : value;
}

static bool goes_first(const Sat *sat, int a, int b)
{
    double first = sat->atoms.items[a].activity;
    double second = sat->atoms.items[b].activity;
    return first != second ? first > second : a < b;
}

static void heap_place(Sat *sat, int place, int variable)
{
    sat->heap.items[place] = variable;
    sat->atoms.items[variable].place = place;
}

static void heap_raise(Sat *sat, int place)
{
    int variable = sat->heap.items[place];
    for (; place > 0 && goes_first(sat, variable, sat->heap.items[(place - 1) / 2]);
         place = (place - 1) / 2)
        heap_place(sat, place, sat->heap.items[(place - 1) / 2]);
    heap_place(sat, place, variable);
}

static void heap_insert(Sat *sat, int variable)
{
    if (sat->atoms.items[variable].place >= 0)
        return;
    PUSH(sat->arena, sat->heap, variable);
    heap_raise(sat, sat->heap.count - 1);
}

static int heap_take(Sat *sat)
{
    const int *heap = sat->heap.items;
    int top = heap[0];
    int last = heap[--sat->heap.count];
    int place = 0;
    for (int child = 1; child < sat->heap.count; place = child, child = 2 * place + 1) {
        child += child + 1 < sat->heap.count && goes_first(sat, heap[child + 1], heap[child]);
        if (!goes_first(sat, heap[child], last))
            break;
        heap_place(sat, place, heap[child]);
    }
    heap_place(sat, place, last);
    sat->atoms.items[top].place = -1;
    return top;
}

static void bump(Sat *sat, Atom *atom)
{
    atom->activity += sat->bump;
    if (atom->activity > 1e100) {
        for (int i = 0; i < sat->atoms.count; i++)
            sat->atoms.items[i].activity *= 1e-100;
        sat->bump *= 1e-100;
    }
    if (atom->place >= 0)
        heap_raise(sat, atom->place);
}

static void assign(Sat *sat, Literal literal, int reason)
{
    Atom *atom = atom_of(sat, literal);
    atom->value = (signed char)(literal & 1 ? -1 : 1);
    atom->level = sat->levels.count;
    atom->reason = reason;
    PUSH(sat->arena, sat->trail, literal);
}

static void backtrack(Sat *sat, int level)
{
    if (sat->levels.count <= level)
        return;
    while (sat->trail.count > sat->levels.items[level]) {
        Literal literal = sat->trail.items[--sat->trail.count];
        Atom *atom = atom_of(sat, literal);
        atom->phase = atom->value > 0;
        atom->value = 0;
        heap_insert(sat, literal >> 1);
    }
    sat->levels.count = level;
    sat->propagated = sat->trail.count;
}

static void watch_literal(Sat *sat, Literal literal, int clause)
{
    Ints *watchers = &atom_of(sat, literal)->watchers[literal & 1];
    PUSH(sat->arena, *watchers, clause);
}

/* The draft has two literals or more. After its length a clause keeps where the last search for a
 * new watch ended, so that a long one is not read from its start each time. */
static int store_draft(Sat *sat)
{
    int clause = sat->store.count;
    PUSH(sat->arena, sat->store, sat->draft.count);
    PUSH(sat->arena, sat->store, 2);
    for (int i = 0; i < sat->draft.count; i++)
        PUSH(sat->arena, sat->store, sat->draft.items[i]);
    watch_literal(sat, sat->draft.items[0], clause);
    watch_literal(sat, sat->draft.items[1], clause);
    return clause;
}

static Literal *literals_of(const Sat *sat, int clause)
{
    return sat->store.items + clause + 2;
}

/* Moves the second watch to a literal that is not false, if there is one. */
static bool move_watch(Sat *sat, int clause)
{
    Literal *literals = literals_of(sat, clause);
    int count = sat->store.items[clause];
    int k = sat->store.items[clause + 1];
    for (int tried = 2; tried < count; tried++, k = k + 1 < count ? k + 1 : 2) {
        Literal literal = literals[k];
        if (value_of(sat, literal) >= 0) {
            literals[k] = literals[1];
            literals[1] = literal;
            sat->store.items[clause + 1] = k;
            watch_literal(sat, literal, clause);
            return true;
        }
    }
    return false;
}

/* Returns a clause that has become false, or NO_REASON. */
static int propagate(Sat *sat)
{
    int conflict = NO_REASON;
    while (conflict == NO_REASON && sat->propagated < sat->trail.count) {
        Literal lost = negated(sat->trail.items[sat->propagated++]);
        Ints *watchers = &atom_of(sat, lost)->watchers[lost & 1];
        int kept = 0;
        for (int i = 0; i < watchers->count; i++) {
            int clause = watchers->items[i];
            Literal *literals = literals_of(sat, clause);
            if (literals[0] == lost) {
                literals[0] = literals[1];
                literals[1] = lost;
            }
            int other = value_of(sat, literals[0]);
            if (conflict == NO_REASON && other <= 0) {
                if (move_watch(sat, clause))
                    continue;
                if (other < 0)
                    conflict = clause;
                else
                    assign(sat, literals[0], clause);
            }
            watchers->items[kept++] = clause;
        }
        watchers->count = kept;
    }
    return conflict;
}

/* Whether the other literals of the draft already imply this one. */
static bool is_redundant(const Sat *sat, Literal literal)
{
    int reason = atom_of(sat, literal)->reason;
    if (reason == NO_REASON)
        return false;
    for (int i = 1; i < sat->store.items[reason]; i++) {
        const Atom *atom = atom_of(sat, literals_of(sat, reason)[i]);
        if (!atom->seen && atom->level > 0)
            return false;
    }
    return true;
}

static void swap_in_draft(Sat *sat, int a, int b)
{
    Literal literal = sat->draft.items[a];
    sat->draft.items[a] = sat->draft.items[b];
    sat->draft.items[b] = literal;
}

/* Resolves the conflict into the draft, until one literal of the current level is left. */
static void resolve(Sat *sat, int conflict)
{
    sat->draft.count = 0;
    PUSH(sat->arena, sat->draft, LITERAL_FALSE);
    int open = 0;
    int place = sat->trail.count;
    for (int clause = conflict, first = 0;; first = 1) {
        for (int i = first; i < sat->store.items[clause]; i++) {
            Literal literal = literals_of(sat, clause)[i];
            Atom *atom = atom_of(sat, literal);
            if (atom->seen || atom->level == 0)
                continue;
            atom->seen = true;
            bump(sat, atom);
            if (atom->level == sat->levels.count)
                open++;
            else
                PUSH(sat->arena, sat->draft, literal);
        }
        while (!atom_of(sat, sat->trail.items[--place])->seen)
            continue;
        Atom *pivot = atom_of(sat, sat->trail.items[place]);
        pivot->seen = false;
        if (--open == 0)
            break;
        clause = pivot->reason;
    }
    sat->draft.items[0] = negated(sat->trail.items[place]);
}

static void learn(Sat *sat, int conflict)
{
    resolve(sat, conflict);
    int kept = 1;
    for (int i = 1; i < sat->draft.count; i++)
        if (!is_redundant(sat, sat->draft.items[i]))
            swap_in_draft(sat, kept++, i);
    int level = 0;
    for (int i = 1; i < sat->draft.count; i++) {
        Atom *atom = atom_of(sat, sat->draft.items[i]);
        atom->seen = false;
        if (i < kept && atom->level > level) {
            level = atom->level;
            swap_in_draft(sat, 1, i);
        }
    }
    sat->draft.count = kept;
    backtrack(sat, level);
    assign(sat, sat->draft.items[0], kept > 1 ? store_draft(sat) : NO_REASON);
    sat->bump /= 0.95;
}

Sat *sat_new(Arena *arena)
{
    Sat *sat = NEW(arena, Sat);
    sat->arena = arena;
    sat->bump = 1;
    assign(sat, sat_variable(sat), NO_REASON);
    sat->atoms.items[0].found = true;
    return sat;
}

Literal sat_variable(Sat *sat)
{
    PUSH(sat->arena, sat->atoms, ((Atom){.place = -1}));
    heap_insert(sat, sat->atoms.count - 1);
    return 2 * (sat->atoms.count - 1);
}

void sat_clause(Sat *sat, const Literal *literals, int count)
{
    /* Open literals are made false for the moment, which shows up repeats and opposites. */
    bool holds = false;
    sat->draft.count = 0;
    for (int i = 0; i < count; i++) {
        int value = value_of(sat, literals[i]);
        holds = holds || value > 0;
        if (value == 0) {
            PUSH(sat->arena, sat->draft, literals[i]);
            atom_of(sat, literals[i])->value = (signed char)(literals[i] & 1 ? 1 : -1);
        }
    }
    for (int i = 0; i < sat->draft.count; i++)
        atom_of(sat, sat->draft.items[i])->value = 0;
    if (holds)
        return;
    if (sat->draft.count == 0)
        sat->contradictory = true;
    else if (sat->draft.count == 1)
        assign(sat, sat->draft.items[0], NO_REASON);
    else
        store_draft(sat);
}

void sat_prefer(Sat *sat, Literal literal)
{
    atom_of(sat, literal)->phase = !(literal & 1);
}

void sat_lead(Sat *sat, Literal literal)
{
    sat_prefer(sat, literal);
    bump(sat, atom_of(sat, literal));
}

/* 1 1 2 1 1 2 4 ..., from the index 1. */
static long luby(long index)
{
    for (long size = 1;; size = 2 * size + 1) {
        if (size == index)
            return (size + 1) / 2;
        if (size > index)
            return luby(index - size / 2);
    }
}

/* LITERAL_TRUE when nothing is open. */
static Literal choose(Sat *sat)
{
    while (sat->heap.count > 0) {
        int variable = heap_take(sat);
        if (sat->atoms.items[variable].value == 0)
            return 2 * variable + !sat->atoms.items[variable].phase;
    }
    return LITERAL_TRUE;
}

static void keep_assignment(Sat *sat)
{
    sat->decisions.count = 0;
    for (int i = 0; i < sat->trail.count; i++) {
        Atom *atom = atom_of(sat, sat->trail.items[i]);
        atom->found = atom->value > 0;
        if (atom->level > 0 && atom->reason == NO_REASON)
            PUSH(sat->arena, sat->decisions, negated(sat->trail.items[i]));
    }
}

static Answer search(Sat *sat, const Literal *given, int count, Watch *watch)
{
    long restarts = 1;
    long conflicts = 0;
    while (!sat->contradictory) {
        int conflict = propagate(sat);
        if (conflict != NO_REASON) {
            sat->contradictory = sat->levels.count == 0;
            if (!sat->contradictory)
                learn(sat, conflict);
            if (++conflicts % RESTART_UNIT == 0 && watch_expired(watch))
                return ANSWER_UNKNOWN;
            continue;
        }
        if (conflicts >= RESTART_UNIT * luby(restarts)) {
            conflicts = 0;
            restarts++;
            backtrack(sat, count);
        }
        bool is_given = sat->levels.count < count;
        Literal next = is_given ? given[sat->levels.count] : choose(sat);
        if (value_of(sat, next) < 0)
            break;
        if (!is_given && next == LITERAL_TRUE) {
            keep_assignment(sat);
            return ANSWER_YES;
        }
        PUSH(sat->arena, sat->levels, sat->trail.count);
        if (value_of(sat, next) == 0)
            assign(sat, next, NO_REASON);
    }
    return ANSWER_NO;
}

Answer sat_solve(Sat *sat, const Literal *given, int count, Watch *watch)
{
    Answer answer = watch_expired(watch) ? ANSWER_UNKNOWN : search(sat, given, count, watch);
    backtrack(sat, 0);
    return answer;
}

bool sat_value(const Sat *sat, Literal literal)
{
    return atom_of(sat, literal)->found != (literal & 1);
}

bool sat_forced(const Sat *sat, Literal literal)
{
    return value_of(sat, literal) > 0;
}

void sat_exclude(Sat *sat)
{
    sat_clause(sat, sat->decisions.items, sat->decisions.count);
    for (int i = 0; i < sat->atoms.count; i++) {
        sat->noise = sat->noise * 1664525U + 1013904223U;
        sat->atoms.items[i].phase = sat->noise >> 31;
    }
}
