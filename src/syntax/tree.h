/* The syntax tree. It records only form: names and types are resolved by elaboration. */
#ifndef MLDC_SYNTAX_TREE_H
#define MLDC_SYNTAX_TREE_H

#include "base/diagnostics.h"

/* Each kind, with its children. */
typedef enum {
    NODE_SYSTEM,      /* its name, then parts; `ordinal` counts its statements */
    NODE_PART,        /* INTERFACE or IMPLEMENTATION: sections */
    NODE_SECTION,     /* its name, then declarations or statements */
    NODE_DECLARATION, /* the type's name, then declarators */
    NODE_DECLARATOR,  /* what is declared, then any of NODE_MATRIX, NODE_LIST and NODE_VALUE */
    NODE_VALUE,       /* an expression */

    NODE_EQUATION,   /* left, right; the right may be NODE_BOUNDED */
    NODE_CONSTRAINT, /* an expression */
    NODE_RESET,      /* target, value, the word WHEN, condition */
    NODE_LOOP,       /* the head, which parses as a call, then statements */
    NODE_IF,         /* condition, then one or two branches */
    NODE_BOUNDED,    /* an expression, its explicit bounds */

    NODE_NUMBER,
    NODE_TRUTH,
    NODE_STRING,
    NODE_NAME,
    NODE_CALL,    /* an array or a function, then the arguments */
    NODE_SETTING, /* name, value */
    NODE_MEMBER,  /* instance, name */
    NODE_DELAYED, /* a variable, the steps */
    NODE_RANGE,   /* two or three expressions; none for a bare colon */
    NODE_MATRIX,  /* rows, each a NODE_LIST */
    NODE_LIST,

    NODE_DOT, /* these have one operand */
    NODE_INTEG,
    NODE_TRANSPOSE,
    NODE_NEGATE,
    NODE_NOT,
    NODE_CAST,

    NODE_POWER, /* chains: two or more operands, each after the first with its sign */
    NODE_PRODUCT,
    NODE_SUM,
    NODE_COMPARISON,
    NODE_AND,
    NODE_ARROWS,
    NODE_OR,
} NodeKind;

typedef enum {
    SIGN_NONE,
    SIGN_PLUS,
    SIGN_MINUS,
    SIGN_TIMES,
    SIGN_OVER,
    SIGN_POWER,
    SIGN_EACH_TIMES,
    SIGN_EACH_OVER,
    SIGN_EACH_POWER,
    SIGN_LE,
    SIGN_LT,
    SIGN_GE,
    SIGN_GT,
    SIGN_EQ,
    SIGN_NE,
    SIGN_IMPLIES,
    SIGN_IMPLIED,
    SIGN_IFF,
} Sign;

typedef struct Node Node;

struct Node {
    NodeKind kind;
    Sign sign;
    int count;
    short depth;
    bool grouped; /* in parentheses, which its span includes */
    Span span;
    union {
        double number;    /* a number or a truth */
        const char *text; /* a name, a string or a part */
        int ordinal;      /* a statement: its place in the file, from 0 */
    };
    Node *first, *last, *next;
};

#define EACH_FROM(node, start) for (const Node *(node) = (start); (node); (node) = (node)->next)

/* Each takes NULL, which the parser gives for what it skipped after an error, as no child. */
Node *node_new(Diagnostics *diagnostics, NodeKind kind, Span span, Node *first, Node *second);
Node *node_append(Diagnostics *diagnostics, Node *parent, Node *child);
/* Gives `list` its kind, its span and a first child. */
Node *node_head(Diagnostics *diagnostics, NodeKind kind, Span span, Node *head, Node *list);
/* Lengthens `left` if it is an open chain of this kind, so that long sums stay flat. */
Node *node_chain(Diagnostics *diagnostics, NodeKind kind, Node *left, Sign sign, Node *right);

/* NULL when there is none. */
const Node *node_child(const Node *parent, NodeKind kind);
bool node_is_word(const Node *node, const char *word);
_Noreturn void report_too_deep(Diagnostics *diagnostics, Span span);

#endif
