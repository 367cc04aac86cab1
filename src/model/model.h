/* A model: scalar variables, and scalar items that define or constrain them.
 *
 * Elaboration makes the source model, with arrays, loops and modules gone. Unrolling makes a second
 * one from it; unroll/unroll.h says which forms are left there. The unrolled model keeps every
 * source variable under the same id and adds its own after them.
 */
#ifndef MLDC_MODEL_MODEL_H
#define MLDC_MODEL_MODEL_H

#include "model/expr.h"
#include "model/options.h"

typedef enum {
    KIND_STATE,
    KIND_INPUT,
    KIND_OUTPUT, /* may be read, and then stands for its definition */
    KIND_AUX,
    KIND_RATE, /* x'dot: has no place in the MLD, and stands for its ITEM_DERIVATIVE */
} Kind;

typedef enum {
    SECTION_AD,
    SECTION_LOGIC,
    SECTION_LINEAR,
    SECTION_DA,
    SECTION_CONTINUOUS,
    SECTION_AUTOMATA,
    SECTION_OUTPUT,
    SECTION_MUST,
    SECTION_BREAK,
} Section;

/* Why an item or a variable exists. */
typedef enum {
    RULE_SOURCE,
    RULE_DA_CONDITION,
    RULE_CONSTANT_TERM,
    RULE_BOOLEAN_EQUATION,
    RULE_CAST,
    RULE_WIDE_LOGIC,
    RULE_COMPARISON,
    RULE_EXTREMUM,
    RULE_TERNARY,
    RULE_TERNARY_ORDER,
    RULE_SAMPLING,
    RULE_RESET,
    RULE_INTEGER,
    RULE_IF,
    RULE_LOOKUP,
    RULE_PRODUCT,
    RULE_CURVE,
    RULE_MODE,
    RULE_ONE_WAY,
    RULE_DELAY,
} Rule;

typedef struct Instance Instance;

/* A use of a module. */
struct Instance {
    const char *path; /* as in "M.T1" */
    Span declaration;
    const Instance *parent; /* NULL when the top model declares it */
};

/* A statement as written, in one instance. Arrays and loops make many items of one. */
typedef struct {
    Span span;
    Section section;
    int group; /* its ordinal, from 1; 0 for what a question adds to a model */
    const Instance *instance;
} Statement;

/* A question's condition or cost may be about one step alone, or about the state after the last. */
static inline bool statement_always_holds(const Statement *statement)
{
    return statement && statement->group > 0;
}

typedef struct {
    const char *name; /* as in "h", "U(1,3)", "T1.level", "e'integ", "t.possibly" */
    Kind kind;
    Type type;
    bool whole;    /* an INT: a REAL that takes only whole values */
    bool counted;  /* an INT that no definition makes whole, so that rows must */
    bool measured; /* an input that no controller chooses */
    Rule rule;
    Range bounds; /* as declared, or from --default-bound; [0, 1] for a truth value */
    Span declaration;
    const Instance *instance;
    int first_use;  /* a line, or 0 */
    int definition; /* the item whose target it is, or -1: a free auxiliary, or else 0 */
    const Expr *expr;

    int rate;    /* a state with a derivative: its KIND_RATE variable; else -1 */
    int owner;   /* a rate: its state. Half of a TERNARY: the whole. Else -1 */
    int halves;  /* a TERNARY once unrolled: the id of `possibly`, before `certainly`; else -1 */
    int origin;  /* a state that holds an earlier value: of which variable; else -1 */
    int circuit; /* a state whose flow has modes: its place in Model.circuits; else -1 */
    Ints resets; /* a real state: its ITEM_RESETs, of which the first that holds wins */

    Coef start;           /* a state's initial value, with the defaults applied */
    bool fixed;           /* false lets `reach` choose that value */
    const char *quantity; /* or NULL */
} Variable;

typedef enum {
    ITEM_AD,         /* BOOL aux = value, an EXPR_COMPARE with <= or < */
    ITEM_LOGIC,      /* BOOL or TERNARY aux = value */
    ITEM_LINEAR,     /* real aux = value */
    ITEM_DA,         /* real aux = condition ? value : otherwise */
    ITEM_UPDATE,     /* the next value of a state of any type = value */
    ITEM_DERIVATIVE, /* rate = value; see below */
    ITEM_RESET,      /* the next value of a real state = value while condition holds */
    ITEM_OUTPUT,     /* an output of any type = value */
    ITEM_MUST,       /* value holds; target is -1 */
} ItemKind;

/* A real value is always an EXPR_SUM.
 *
 * The operands of a derivative's sum that are states with derivatives evolve over the step; every
 * other operand is held, but for the branch that a switch picks at the sample, to which the same
 * applies. Outputs and rates have been replaced there by their definitions. An
 * integral is a state with a derivative. Such a state has no definition of its own.
 *
 * A comparison that is a whole MUST item has no band, except for < and !=. Elaboration splits a
 * conjunction with comparisons in it into such items. */
typedef struct {
    ItemKind kind;
    Rule rule;
    int target;
    const Expr *value;
    const Expr *condition;
    const Expr *otherwise;
    /* The old [min, max, eps] of an AD's sum or of a DA's value, and of its otherwise; or NULL. */
    const Range *explicit_bounds[2];
    const Statement *statement;
} Item;

typedef struct {
    const char *name; /* as in "k" or "T1.k"; MATLAB reads it as params.T1.k */
    Type type;
    int rows, columns;
    bool has_value;         /* else the user gives it when running the output */
    const Coef *definition; /* column-major; when has_value. May depend on other parameters */
    const Coef *entries;    /* what a use stands for: the definition, or an OP_PARAMETER */
    const Range *bounds;    /* of each entry, as declared; or NULL */
    Span declaration;       /* no place for the predefined pi and MLD_epsilon */
    int first_use;
    const char *sets; /* what of the model's structure depends on it, as "an index"; or NULL */
    Span sets_at;
} Parameter;

typedef struct Mode Mode;

/* A tree of decisions. At a leaf no switch is left that has an evolving state in it. */
struct Mode {
    const Expr *condition; /* NULL at a leaf */
    const Mode *sides[2];  /* where it is false, and where it is true */
    const Expr **slopes;   /* at a leaf: the derivative of each state */
    int number;            /* at a leaf: from 0 */
};

/* States that act on each other through switches, and are sampled exactly in each mode. */
typedef struct {
    Ints states;
    const Mode *root;
    VECTOR(const Mode *) leaves;
} Circuit;

typedef struct Model Model;

struct Model {
    Arena *arena;
    Diagnostics *diagnostics;
    const Options *options;
    ExprPool *pool;
    const Model *source; /* what this was unrolled from, or NULL */
    struct Scope *scope; /* the names, for expressions from outside */

    const char *name;
    Span declaration;
    VECTOR(Parameter) parameters; /* each after those that its definition reads */
    VECTOR(Variable) variables;
    VECTOR(Item) items;
    VECTOR(Circuit) circuits;
    Coef epsilon;
    Coef sample_time; /* when there is a derivative */

    /* Set by model_order: the items that define auxiliaries, outputs and rates, each after those
     * that it reads. Where definitions form a loop, some item must come too early. */
    Ints order;
    Ints feedback; /* the variables that are read too early; every loop passes through one */
    int loop;      /* the first of them, or -1 */
};

/* Both return the new index. An item becomes the definition, or a reset, of its target. */
int model_add_variable(Model *model, const char *name, Kind kind, Type type, Span declaration);
int model_add_item(Model *model, Item item);
void model_make_integer(Model *model, int variable);
/* A model that can be added to, with the same variables and items. */
Model *model_copy(const Model *model);
void model_order(Model *model);
/* Like Model.order, for the outputs and rates alone, which stand for their definitions. `loop` gets
 * one that comes to stand for itself, or -1. */
Ints model_alias_order(Arena *arena, const Model *model, int *loop);

/* The states, inputs or outputs in the order of x, u or y: the real ones, then the others. In the
 * source model a TERNARY is one entry. */
Ints model_vector(Arena *arena, const Model *model, Kind kind);
/* Adds what an item reads. */
void reads_add_item(Reads *reads, const Item *item);

/* Reports an error for each parameter without a value that the model uses, and then is false.
 * `purpose` ends the sentence "... needs a value for": "simulation", "JSON output". */
bool model_require_values(const Model *model, const char *purpose);
/* Adds to the latest report the instances that lead to this one. */
void report_instances(Diagnostics *diagnostics, const Instance *instance);

/* Whether the thresholds of a rule switch between branches that agree on them. */
static inline bool rule_is_seamless(Rule rule)
{
    return rule == RULE_EXTREMUM || rule == RULE_CURVE;
}

/* Whether a MUST item of a rule stands for no statement, but keeps a type's binaries in order. */
static inline bool rule_is_encoding(Rule rule)
{
    return rule == RULE_TERNARY_ORDER || rule == RULE_INTEGER;
}

const char *type_name(Type type);          /* "REAL" */
const char *section_name(Section section); /* "CONTINUOUS" */
const char *rule_name(Rule rule);          /* "DA condition" */
const char *truth_name(double truth);      /* "false", "unknown", "true" */

#endif
