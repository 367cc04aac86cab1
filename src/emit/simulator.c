/* Writes the MATLAB function that takes one step without a solver.
 *
 * The Hybrid Toolbox reads this file word by word up to `x=x(:);` to find the symbolic parameters.
 * So that word stands alone, and no text from the model or the command line comes before it,
 * other than identifiers. */
#include "emit/emit.h"

#include <string.h>

#include "emit/identifiers.h"
#include "emit/script.h"
#include "emit/straight_line.h"

/* Each free binary doubles the time of a step. */
enum { MOST_CHOICES = 10 };

static const char HELPERS[] =
    "\n"
    "function yes = is_finite(a)\n"
    "yes = isfinite(a);\n"
    "end\n\n"
    "function yes = is_binary(a)\n"
    "yes = a == 0 || a == 1;\n"
    "end\n\n"
    "function yes = is_whole(a)\n"
    "yes = a == round(a);\n"
    "end\n\n"
    "function yes = same(a, b)\n"
    "yes = a == b;\n"
    "end\n\n"
    "function f = gap(a, b, band)\n"
    "f = a - b;\n"
    "if abs(f) <= min(band/1000 + 1e-9*(abs(a) + abs(b)), band/10)\n"
    "  f = 0;\n"
    "end\n"
    "end\n\n"
    "function yes = at_most(a, b)\n"
    "% A solver's plan rides its constraints only to within its tolerance.\n"
    "yes = a - b <= 1e-6 + 2e-9*min(abs(a), abs(b));\n"
    "end\n\n"
    "function v = checked(v, reals, count, what)\n"
    "if numel(v) ~= count || ~isreal(v)\n"
    "  error('error: %s vector has wrong dimension or type: it takes %d "
    "real numbers', what, count);\n"
    "end\n"
    "v = double(v);\n"
    "% A solver returns binaries only to within its tolerance.\n"
    "near = (1:count)' > reals & abs(v - round(v)) <= 1e-5;\n"
    "v(near) = round(v(near));\n"
    "end\n";

/* The file's own functions and variables, those of MATLAB that it calls, and MATLAB's keywords. */
static const char RESERVED[] =
    "is_finite is_binary same gap at_most checked x u params xn d z y t formula choice found "
    "failure failures any bitget isempty rethrow "
    "abs all ceil cell cos double error exist exp feval floor full isa isequal isfield isfinite "
    "isreal "
    "isvector log log10 log2 max min nargin numel round sin size sparse sqrt tan zeros "
    "is_whole acos asin atan atan2 mod sign tanh "
    "break case catch classdef continue else elseif end for function global if otherwise parfor "
    "persistent return spmd switch try while do until";

static void comment(Buffer *out, const char *text)
{
    put_text(out, "% ");
    for (; *text; text++)
        put_bytes(out, is_printable(*text) ? text : "?", 1);
    put_char(out, '\n');
}

static void choose(Buffer *out, const char *target, const char *condition, const char *value,
                   const char *otherwise)
{
    put_format(out, "if %s\n  %s = %s;\nelse\n  %s = %s;\nend\n", condition, target, value, target,
               otherwise);
}

static void require(const StepWriter *writer, const char *condition, Fault fault, int line,
                    const char *message)
{
    static const char *const identifiers[] = {[FAULT_ILLEGAL_VALUE] = "illegalValue",
                                              [FAULT_OUT_OF_BOUNDS] = "outOfBounds",
                                              [FAULT_MUST_VIOLATED] = "mustViolated"};
    put_format(writer->out, "if ~(%s)\n  error('mldc:%s', '%%s (line %d)', ", condition,
               identifiers[fault], line);
    put_matlab_string(writer->out, message);
    put_text(writer->out, ");\nend\n");
}

static const Dialect MATLAB = {.indent = "",
                               .first_index = 1,
                               .brackets = "()",
                               .negation = "~",
                               .truth = "",
                               .declare = "",
                               .temporary = "t(%d)",
                               .comment = comment,
                               .choose = choose,
                               .require = require};

static void put_head(Buffer *out, const Mld *mld, const char *name)
{
    Arena *scratch = arena_child(mld->model->arena);
    Table taken = {.arena = scratch};
    reserve_words(&taken, RESERVED);
    const char *wanted = name ? name : arena_printf(scratch, "%s_sim", mld->model->name);
    const char *function = identifiers_for(&taken, &wanted, 1, false)[0];
    put_format(out,
               "function [xn, d, z, y] = %s(x, u, params)\n"
               "%% One step of the model %s, written by mldc.\n"
               "%%   x, u    the state and the input: real entries, then Boolean ones\n"
               "%%   params  a structure with the symbolic parameters, if there are any\n"
               "%%   xn      the next state\n"
               "%%   d, z    the Boolean and the real auxiliaries\n"
               "%%   y       the output\n"
               "%% A value outside its bounds, or a violated MUST item, raises an error.\n\n",
               function, mld->model->name);
    arena_free(scratch);
}

static void put_search(StepWriter *writer)
{
    put_format(writer->out,
               "%% Each choice of the free Boolean auxiliaries is tried.\n"
               "found = {};\nfailures = {};\nfor choice = 0:%d\ntry\n",
               (1 << writer->choices.count) - 1);
    put_step(writer);
    put_text(writer->out,
             "catch failure\n  failures{end + 1} = failure;\n  continue\nend\n"
             "if isempty(found)\n  found = {xn, d, z, y};\n"
             "elseif any(abs([xn - found{1}; y - found{4}]) > 1e-9*(1 + abs([xn; y])))\n"
             "  error('mldc:notUnique', 'the free auxiliaries allow several steps from here');\n"
             "end\nend\n"
             "if isempty(found)\n  rethrow(failures{1});\nend\n"
             "[xn, d, z, y] = found{:};\n");
}

bool emit_simulator(Buffer *out, const Mld *mld, const char *name)
{
    Ints choices = {0};
    if (!parameters_are_fields(mld->model) ||
        !step_is_explicit(mld, "the simulator", MOST_CHOICES, &choices))
        return false;
    const Block *blocks = mld->blocks;
    put_head(out, mld, name);
    /* A simulator needs numbers, even when the structure is to be symbolic. */
    Script *script = script_open(out, mld, "formula", false);
    put_format(script->out,
               "if nargin < 2\n  u = [];\nend\n"
               "x=x(:);\n"
               "x = checked(x, %d, %d, 'state');\n"
               "u = checked(u(:), %d, %d, 'input');\n"
               "xn = zeros(%d, 1);\nd = zeros(%d, 1);\nz = zeros(%d, 1);\ny = zeros(%d, 1);\n"
               "t = 0; %% parts of long expressions, all of class double\n\n",
               blocks[BLOCK_X].reals, blocks[BLOCK_X].count, blocks[BLOCK_U].reals,
               blocks[BLOCK_U].count, blocks[BLOCK_X].count, blocks[BLOCK_D].count,
               blocks[BLOCK_Z].count, blocks[BLOCK_Y].count);
    StepWriter writer = {.out = script->out,
                         .dialect = &MATLAB,
                         .prefix = "",
                         .catalog = &script->catalog,
                         .formulas = &script->formulas,
                         .choices = choices};
    put_value_checks(&writer);
    if (choices.count > 0)
        put_search(&writer);
    else
        put_step(&writer);
    if (script_checks(script))
        put_text(script->out,
                 "if ~isreal([xn; z; y]) || ~all(isfinite([xn; z; y]))\n"
                 "  error('error: with these parameters the step is not real and finite');\n"
                 "end\n");
    put_text(script->out, "end\n");
    put_text(script->out, HELPERS);
    script_close(script);
    return true;
}
