/* What the files of elaboration share. The phases are listed in elaborate.c.
 *
 * An expression of the source evaluates to a Value: a matrix of scalar cells. An error abandons the
 * statement or declaration at hand, by `fail`, and elaboration goes on with the next.
 */
#ifndef MLDC_ELABORATE_ELABORATOR_H
#define MLDC_ELABORATE_ELABORATOR_H

#include "elaborate/elaborate.h"
#include "model/ranges.h"
#include "model/sum.h"
#include "syntax/parse.h"

/* A real cell is coef * expr, or the constant coef when expr is NULL. A truth cell is its expr. */
typedef struct {
    Coef coef;
    const Expr *expr;
} Cell;

typedef struct {
    Type type;
    int rows, columns;
    Cell *cells; /* column-major; shared, so never changed */
} Value;

typedef struct Scope Scope;
typedef struct Binding Binding;
typedef struct Elaborator Elaborator;

typedef VECTOR(Scope *) Scopes;

typedef enum { BINDING_PARAMETER, BINDING_VARIABLE, BINDING_INDEX, BINDING_INSTANCE } BindingKind;

/* What a name stands for. A declared integral has a binding too, though no name leads to it. */
struct Binding {
    BindingKind kind;
    Scope *scope;
    const char *name; /* with the path of its instance */
    Span span;
    Type type;
    bool whole; /* declared INT */
    Kind role;  /* a variable: as its own file declares it */
    const Node *declared;
    const Node *shape; /* the first dimension, which leads to the second; or NULL */
    const Node *bounds;
    const Node *attributes; /* the first, which leads to the rest; or NULL */

    const Node *given; /* a parameter's value, read in given_in; or NULL */
    Scope *given_in;
    int share, shares;      /* it is given to so many instances at once, of which this is one */
    bool from_outside;      /* by -D or --params */
    bool was_number;        /* its declaration gives it a plain number */
    bool is_scalar;         /* its declaration has no shape, and no value in brackets */
    bool lay_as_row;        /* that value is a bare list, in place of a row */
    const Binding *follows; /* the parameter whose value replaces this one's */
    int vertex;             /* among the elaborator's parameters */
    int parameter;          /* among the model's */

    const Node *module; /* an instance: the name of its module */
    Scopes elements;    /* one, or with a shape several */
    bool ready;         /* it has its value; an index has one inside its loop */
    bool broken;        /* its error has been reported */
    Value value;
};

typedef VECTOR(Binding *) Bindings;

/* The top model, or an instance of a module. */
struct Scope {
    Elaborator *elaborator;
    const Scope *parent;
    const Instance *instance;
    const Node *system;
    int depth;
    Table names; /* into `bindings` */
    Bindings bindings;
    Statement *statements; /* by ordinal */
    int first_group;
};

/* What elaboration knows of a variable, beyond what the model keeps. */
typedef struct {
    Kind role;
    const Scope *scope;
    int integral;  /* the state that holds its integral, or -1 */
    int integrand; /* the variable whose integral it is, or -1 */
    int delayed;   /* the state that holds its value of a step ago, or -1 */
    int lag;       /* such a state: how many steps it is behind Variable.origin */
} Facts;

/* `left = right` between two variables, of which one is a port of an instance. */
typedef struct {
    int sides[2];
    const Statement *statement;
} Connection;

/* The whole operand of a lookup or a product, whose range is known only when all items are. */
typedef struct {
    const Expr *whole;
    Coef *ends;
    int size; /* of the table; 0 for a product */
    const Node *node;
    Scope *scope;
} Selection;

typedef enum {
    PRODUCTS_EXACT,     /* one factor is discrete */
    PRODUCTS_QUADRATIC, /* in a cost: all are multiplied out */
    PRODUCTS_MIXED,     /* in a cost: those that can be are exact */
} Products;

/* The files that have been parsed. */
typedef struct {
    Table paths;                  /* into `systems` */
    VECTOR(const Node *) systems; /* NULL for a file with errors */
} Files;

struct Elaborator {
    Model *model;
    ExprPool *pool;
    Symbols *symbols;
    Diagnostics *diagnostics;
    Arena *arena;
    Arena *scratch; /* for values; lasts for one attempt */
    Sum sum;

    Files files;
    const ParameterValue *changes; /* these come last of all */
    int change_count;

    bool rehearsal; /* this elaboration only looks for more of the `sizes` */
    bool stuck;     /* a rehearsal has found none */
    Table sizes;    /* of the arrays of instances, by path */

    Scopes scopes; /* the top model, then its instances depth first */
    Scope predefined;
    Bindings parameters;
    VECTOR(Facts) facts; /* by variable */
    VECTOR(Connection) connections;
    VECTOR(Selection) selections;
    Table forms; /* from the key of an expression into `shared` */
    Exprs shared;
    Ints sharing;    /* by expression: 1 + the place in `shared` of its equal, or 0 */
    bool shaped;     /* the declared variables are made */
    bool incomplete; /* a section was not read, so names may be missing */
    int groups;
    int give_ups;  /* attempts abandoned so far */
    long declared; /* names and scalars so far */
    long turns;    /* of loops so far */
    long steps;    /* nodes evaluated so far */

    Scope *scope;         /* where names are looked up */
    Bindings loops;       /* the indices of the loops around */
    const char *constant; /* what is being evaluated, if it may hold no variable */
    const char *shaping;  /* what is being evaluated, if it decides the model's structure */
    Products products;
    int end;               /* the size of the dimension whose index is being evaluated, or -1 */
    bool infinite;         /* inf is allowed */
    bool frozen;           /* the model is finished: a condition may add nothing to it */
    const Node *threshold; /* the comparison of an AD item, kept even between constants */
    bool verbatim;         /* that item has explicit bounds, so its sum stays as it is */
    bool failed;           /* the escape under way abandons only the attempt */
    long counts;           /* INTs, and BOOLs without a cast, that have been read as numbers */
    int comparisons;       /* how many have been evaluated */
    const char *hint;      /* for the next error */
};

/* failure.c */
typedef void Step(Elaborator *elaborator, void *subject);
/* Runs a step with fresh scratch memory. False if it failed. */
bool attempt(Elaborator *elaborator, Step *step, void *subject);
void hint(Elaborator *elaborator, const char *format, ...) __attribute__((format(printf, 2, 3)));
void complain(Elaborator *elaborator, Span span, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
_Noreturn void fail(Elaborator *elaborator, const Node *node, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* For what follows from an error that has been reported. */
_Noreturn void give_up(Elaborator *elaborator);
const char *quote(Elaborator *elaborator, const Node *node);

/* elaborate.c: adds to the sizes what the parameters can tell without the arrays that lack one. */
void rehearse(Elaborator *elaborator);

/* modules.c */
void open_scopes(Elaborator *elaborator, const Node *system);
/* Once the parameters have values: checks the sizes of the arrays of instances. In a rehearsal it
 * adds them to `sizes`. */
void measure_instances(Elaborator *elaborator, Table *sizes);

/* paths.c */
/* What a name or a path such as M.T1.k stands for, or NULL. In an array of instances it looks at
 * the first. */
Binding *find_binding(const Scope *scope, const Node *node);
Binding *require_binding(Elaborator *elaborator, const Node *node);
/* In every instance that the path picks. Without an elaborator, an index that is not a plain number
 * is not evaluated, and picks all. */
Bindings find_bindings(Elaborator *elaborator, Arena *arena, const Scope *scope, const Node *node);
bool passes_array(const Scope *scope, const Node *node);
const Node *path_root(const Node *node);
/* "a.b.c"; NULL unless the node is names and dots alone. */
const char *path_text(Arena *arena, const Node *node);

/* scope.c */
void bind_names(Elaborator *elaborator, Scope *scope);
Binding *add_binding(Elaborator *elaborator, Scope *scope, BindingKind kind, const char *name);
Binding *scope_find(const Scope *scope, const char *name);
/* Whether a path starts at an instance. */
bool enters_instance(const Scope *scope, const Node *node);
/* The section of statements that a word names, or -1. */
int section_named(const char *word);
void count_declared(Elaborator *elaborator, long count, Span span);

/* expression.c */
Value evaluate(Elaborator *elaborator, const Node *node);
/* Both take a BOOL as 0 or 1. */
Value as_real(Elaborator *elaborator, const Node *node, Value value);
Value evaluate_real(Elaborator *elaborator, const Node *node);
Value evaluate_constant(Elaborator *elaborator, const Node *node, const char *what);
/* The parameters that this reads are marked as setting `what`. */
Value evaluate_shaping(Elaborator *elaborator, const Node *node, const char *what, bool constant);
Value value_new(Elaborator *elaborator, const Node *node, Type type, long rows, long columns);
Value value_of(Elaborator *elaborator, Type type, Cell cell);
Value value_transposed(Elaborator *elaborator, const Node *node, Value value);
/* An empty value of the shape that an operation on entries gives. */
Value value_matching(Elaborator *elaborator, const Node *node, Type type, Value a, Value b);
/* A number that must be known now, as it decides the model's structure. */
double cell_known(Elaborator *elaborator, const Node *node, Cell cell, const char *what);
void require_type(Elaborator *elaborator, const Node *node, Value value, Type type);

static inline int value_count(Value value)
{
    return value.rows * value.columns;
}

/* A scalar stands against any shape. */
static inline Cell value_cell(Value value, int entry)
{
    return value.cells[value_count(value) == 1 ? 0 : entry];
}

static inline bool same_shape(Value a, Value b)
{
    return a.rows == b.rows && a.columns == b.columns;
}

static inline bool is_vector(Value value)
{
    return value.rows == 1 || value.columns == 1;
}

static inline Cell cell_of(const Expr *expr)
{
    return (Cell){coef_number(1), expr};
}

/* matrix.c */
Value evaluate_matrix(Elaborator *elaborator, const Node *node);
Value evaluate_range(Elaborator *elaborator, const Node *node);
/* One number that decides the model's structure. */
double evaluate_known(Elaborator *elaborator, const Node *node, const char *what);
/* The [min, max] of each entry of a value of this shape. */
Range *evaluate_bounds(Elaborator *elaborator, const Binding *binding, Value shape);
/* The shape that a declaration gives; 1x1 when it gives none. It has no cells. */
Value evaluate_shape(Elaborator *elaborator, const Binding *binding);

/* reference.c: a name, a path or an entry. A target is not marked as used. */
Value evaluate_reference(Elaborator *elaborator, const Node *node, bool target);
/* The positions, from 0, that the one constant index of `call` picks among `size`. */
Ints evaluate_positions(Elaborator *elaborator, const Node *call, int size);
bool is_reference(const Elaborator *elaborator, const Node *node);
void mark_used(Elaborator *elaborator, const Node *node, Value value);

/* arithmetic.c */
Value evaluate_sum(Elaborator *elaborator, const Node *node);
Value evaluate_product(Elaborator *elaborator, const Node *node);
Value evaluate_power(Elaborator *elaborator, const Node *node, bool negated);
Value evaluate_negation(Elaborator *elaborator, const Node *node);
Cell multiply_cells(Elaborator *elaborator, const Node *node, Cell a, Cell b);
/* Both fail on what is not a finite number. The second takes the elaborator's sum. */
Coef checked(Elaborator *elaborator, const Node *node, Coef coef);
Cell finish_sum(Elaborator *elaborator, const Node *node);
/* As an EXPR_SUM. */
const Expr *cell_sum(Elaborator *elaborator, const Node *node, Cell cell);

/* squares.c */
Cell multiply_in_cost(Elaborator *elaborator, const Node *node, Cell a, Cell b);
/* NULL unless the cost is convex; `fault` then says why. */
const Expr *convex_squares(Elaborator *elaborator, const Node *node, const Expr *cost,
                           const char **fault);

/* algebra.c: on constant matrices. */
Value invert_matrix(Elaborator *elaborator, const Node *node, Value matrix);
Value exponentiate_matrix(Elaborator *elaborator, const Node *node, Value matrix);

/* arrays.c: the functions that make or measure arrays. */
typedef Value Builtin(Elaborator *elaborator, const Node *call);
Builtin apply_eye, apply_zeros, apply_ones, apply_diag, apply_linspace, apply_size, apply_length;

/* choices.c */
Value evaluate_if(Elaborator *elaborator, const Node *node);
Builtin apply_interp1;
/* The entry that a whole sum picks, counting from 1. */
Cell look_up(Elaborator *elaborator, const Node *node, Type type, const Expr *index,
             const Cell *entries, int count);
/* `a` is discrete, and both have variables. */
Cell multiply_by_choice(Elaborator *elaborator, const Node *node, Cell a, Cell b);
/* 1 over a choice between constants. NULL for a cell that is anything else. */
const Expr *invert_choice(Elaborator *elaborator, const Node *node, Cell cell);
/* One node for all the expressions that are equal to this one. */
const Expr *share(Elaborator *elaborator, const Expr *expr);

/* integers.c */
/* The whole number that a count such as 0.3/0.1 misses only by rounding; else the value. */
double snapped(double value);
/* `difference` against 0, if it is whole but for its constant; else NULL. */
const Expr *compare_integers(Elaborator *elaborator, const Expr *difference, Relation relation);
void require_whole(Elaborator *elaborator, const Node *node, int target, const Expr *value);
void review_integers(Elaborator *elaborator);
/* Gives the selections their ends, and checks that an index stays inside its table. */
void settle_selections(Elaborator *elaborator, Ranges *ranges);

/* delays.c */
Value evaluate_delayed(Elaborator *elaborator, const Node *node);

/* modes.c */
void find_modes(Elaborator *elaborator);

/* Whether operand i of a sum or of a switch in a derivative is looked at all through the step. */
static inline bool is_live(const Expr *expr, int i)
{
    return expr->kind == EXPR_SUM ? !coef_is(expr->coefs[i], 0) : expr_is_switch(expr) && i > 0;
}

/* held.c */
void warn_of_held_switches(Elaborator *elaborator);

/* one_way.c */
void find_one_way_comparisons(Elaborator *elaborator);

/* logic.c */
Value evaluate_logic(Elaborator *elaborator, const Node *node);
Value evaluate_comparison(Elaborator *elaborator, const Node *node);
Value cast_truths(Elaborator *elaborator, const Node *node, Value value);
Value evaluate_cast(Elaborator *elaborator, const Node *node);
/* Where one BOOL is wanted, and a comparison of arrays means all of its entries. */
Value evaluate_condition(Elaborator *elaborator, const Node *node);
/* The same for IF and WHEN, where an array may come of it. */
Value evaluate_selection(Elaborator *elaborator, const Node *node);
/* Folds a value's entries from `first` on with AND or OR. */
const Expr *join_cells(Elaborator *elaborator, ExprKind kind, const Cell *first, int count);

/* functions.c */
bool is_function(const char *name);
void offer_functions(Nearest *nearest);
Value evaluate_function(Elaborator *elaborator, const Node *call);

/* parameters.c */
void resolve_parameters(Elaborator *elaborator);
/* Hands Parameter.sets on to the parameters that such a one is defined by. */
void trace_shaping(Elaborator *elaborator);
/* Checks and gives the value of MLD_epsilon, or of MLD_Ts if there is one. */
Coef read_unified(Elaborator *elaborator, const char *name, bool may_be_zero);

/* variables.c */
void declare_variables(Elaborator *elaborator);
/* 0 moved into the bounds, false or unknown. */
Coef default_start(Elaborator *elaborator, const Variable *variable);
int add_variable(Elaborator *elaborator, const char *name, Kind role, Type type, Span declaration);

/* attributes.c */
Value evaluate_attribute(Elaborator *elaborator, const Node *node);
/* Makes `state` the integral of the variable `integrand`. */
void bind_integral(Elaborator *elaborator, const Node *node, int integrand, int state);
void refuse_mixed_attributes(Elaborator *elaborator, const Node *node);
void finish_derivatives(Elaborator *elaborator);

/* statements.c and equations.c */
void elaborate_statements(Elaborator *elaborator);
void elaborate_equation(Elaborator *elaborator, const Node *node, const Statement *statement);
void elaborate_reset(Elaborator *elaborator, const Node *node, const Statement *statement);

/* connections.c */
void resolve_connections(Elaborator *elaborator);

/* completion.c */
void review_model(Elaborator *elaborator);

static inline Variable *variable_at(const Elaborator *elaborator, int id)
{
    return &elaborator->model->variables.items[id];
}

#endif
