/* The question `verify`: runs the proof in both directions and writes the verdict. */
#include "prove/labels.h"
#include "prove/prove.h"
#include "prove/review.h"
#include "prove/saved.h"
#include "prove/subject.h"

typedef struct {
    Outcome outcome;
    Proof sound, complete;
    Findings notes;
    const char *hint; /* on a refutation, or NULL */
    bool cut_off;     /* some step passes explicit bounds */
} Verdict;

static void add_notes(Arena *arena, Findings *notes, Findings more)
{
    for (int i = 0; i < more.count; i++)
        PUSH(arena, *notes, more.items[i]);
}

/* Completeness is claimed only inside the explicit bounds, so the user is told where they bite. */
static Review review_cuts(const Subject *subject)
{
    Review review = {.arena = subject->arena};
    for (int i = 0; i < subject->model->items.count && !review.steps; i++) {
        const Item *item = &subject->model->items.items[i];
        if (item->explicit_bounds[0] || item->explicit_bounds[1])
            review.steps = steps_new(subject->arena, subject->watch, subject->links,
                                     READING_ALLOWED, (StepOptions){0});
    }
    if (review.steps)
        review_explicit_bounds(&review);
    return review;
}

/* Rows can be wrong without any fault of the compiler, where a big-M swallows the other digits. */
static Verdict refute(const Subject *subject, Verdict verdict)
{
    for (int id = 0; id < subject->model->variables.count; id++) {
        Interval range = subject->intervals[id];
        if (!interval_is_bounded(range) || interval_is_moderate(range))
            continue;
        verdict.hint =
            arena_printf(subject->arena,
                         "'%s' can reach %.2g, and big-M constants of that size lose "
                         "digits; narrower bounds may help",
                         subject->model->variables.items[id].name, fmax(-range.min, range.max));
        break;
    }
    return verdict;
}

/* `file` is NULL unless the rows were saved. */
static Verdict reach_verdict(const Subject *subject, const json_t *file)
{
    Verdict verdict = {.outcome = OUTCOME_REFUTED, .sound = prove_sound(subject)};
    if (verdict.sound.refuted)
        return refute(subject, verdict);
    verdict.complete = prove_complete(subject);
    if (verdict.complete.refuted)
        return refute(subject, verdict);
    verdict.sound.refuted = file && labels_differ(subject, file, &verdict.sound.refutation);
    if (verdict.sound.refuted)
        return verdict;
    Review cuts = review_cuts(subject);
    add_notes(subject->arena, &verdict.notes, verdict.sound.notes);
    add_notes(subject->arena, &verdict.notes, verdict.complete.notes);
    add_notes(subject->arena, &verdict.notes, cuts.findings);
    verdict.cut_off = cuts.findings.count > 0;
    bool proved = verdict.sound.proved == verdict.sound.claims &&
                  verdict.complete.proved == verdict.complete.claims && cuts.open == 0;
    verdict.outcome = proved ? OUTCOME_DONE : OUTCOME_UNDECIDED;
    return verdict;
}

static const Finding *refutation_of(const Verdict *verdict)
{
    return verdict->sound.refuted ? &verdict->sound.refutation : &verdict->complete.refutation;
}

static double widest_tolerance(const Verdict *verdict)
{
    return fmax(verdict->sound.tolerance, verdict->complete.tolerance);
}

static const char *why_undecided(Query *query)
{
    if (!watch_expired(query->watch))
        return "a claim is too close to its tolerance, or the solver failed on it";
    return query->watch->cancelled ? "the proof was interrupted" : "the time limit was reached";
}

static void put_verdict(Query *query, const Verdict *verdict, int rows)
{
    Buffer *out = &query->text;
    const char *name = query->model->name;
    if (verdict->outcome == OUTCOME_REFUTED) {
        put_format(out, "refuted: the rows do not mean what %s says\n", name);
        put_finding(out, query->model, refutation_of(verdict));
        if (verdict->hint)
            put_format(out, "  hint: %s\n", verdict->hint);
        return;
    }
    if (verdict->outcome == OUTCOME_DONE) {
        put_format(out, "proved: the matrices, with %d row%s, mean what %s says\n", rows,
                   rows == 1 ? "" : "s", name);
        put_text(out, "  sound      every solution of the rows obeys every statement\n");
        put_format(out,
                   "  complete   every step outside the threshold bands%s satisfies the rows\n",
                   verdict->cut_off ? " and inside the explicit bounds" : "");
        put_format(out, "  tolerance  %.2g\n", widest_tolerance(verdict));
    } else {
        put_format(out, "unknown: %s\n", why_undecided(query));
        put_format(out, "  sound      %d of %d claims proved\n", verdict->sound.proved,
                   verdict->sound.claims);
        put_format(out, "  complete   %d of %d claims proved\n", verdict->complete.proved,
                   verdict->complete.claims);
    }
    put_findings(out, query->model, verdict->notes);
}

static void add_proof(Arena *arena, json_t *answer, const char *key, const Proof *proof)
{
    json_t *counts = document_set(arena, answer, key, json_object());
    document_set(arena, counts, "claims", json_integer(proof->claims));
    document_set(arena, counts, "proved", json_integer(proof->proved));
}

static void put_verdict_json(Query *query, const Verdict *verdict)
{
    static const char *const words[] = {
        [OUTCOME_DONE] = "proved", [OUTCOME_REFUTED] = "refuted", [OUTCOME_UNDECIDED] = "unknown"};
    Arena *arena = query->arena;
    json_t *answer = document_keep(arena, json_object());
    document_set(arena, answer, "status", json_string(words[verdict->outcome]));
    if (verdict->outcome == OUTCOME_REFUTED) {
        finding_to_json(arena, query->model, refutation_of(verdict),
                        document_set(arena, answer, "refutation", json_object()));
        if (verdict->hint)
            document_set(arena, answer, "hint", document_string(arena, verdict->hint));
    } else {
        if (verdict->outcome == OUTCOME_UNDECIDED)
            document_set(arena, answer, "reason", json_string(why_undecided(query)));
        add_proof(arena, answer, "sound", &verdict->sound);
        add_proof(arena, answer, "complete", &verdict->complete);
        document_set(arena, answer, "tolerance", document_number(widest_tolerance(verdict)));
        findings_to_json(arena, query->model, verdict->notes,
                         document_set(arena, answer, "findings", json_array()));
    }
    put_document(&query->text, answer);
    put_char(&query->text, '\n');
}

static Outcome verify(Query *query)
{
    const char *path = query_text(query, "mld");
    const json_t *file = NULL;
    const Mld *mld = path ? saved_read(query, path, &file) : query->mld;
    const Subject *subject =
        mld ? subject_new(query->arena, query->watch, query->model, mld) : NULL;
    if (!subject)
        return OUTCOME_ERROR;
    Verdict verdict = reach_verdict(subject, file);
    if (query->json)
        put_verdict_json(query, &verdict);
    else
        put_verdict(query, &verdict, mld->constraints.count);
    return verdict.outcome;
}

static const Option OPTIONS[] = {
    {"mld", "FILE.json", "verify these saved matrices against the model"},
    {NULL},
};

const Question VERIFY_QUESTION = {
    .command =
        {
            .name = "verify",
            .summary = "prove that the rows mean what the statements say",
            .description =
                "Proves over the whole declared domain that every solution of the rows obeys "
                "every\n"
                "statement, and that every step outside the threshold bands satisfies the rows. "
                "The "
                "verdict\n"
                "is proved (exit status 0), refuted with a counterexample (2), or unknown (3).\n",
            .example = "mldc verify examples/thermostat.hys -5",
        },
    .options = OPTIONS,
    .answer = verify,
};
