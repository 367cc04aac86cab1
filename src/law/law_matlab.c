/* Writes a law as a function for MATLAB and Octave. It keeps to what Simulink's MATLAB Function
 * block takes: fixed sizes, no cells, and no recursion. */
#include "law/law_files.h"

#include "emit/identifiers.h"
#include "law/slice.h"

static const char BODY[] = "p = double(p(:));\n"
                           "u = NaN(size(limits, 1), 1);\n"
                           "cost = Inf;\n"
                           "found = false;\n"
                           "if ~all(p >= ranges(:, 1) - ranges(:, 3) & p <= ranges(:, 2) + "
                           "ranges(:, 3))\n"
                           "    return\n"
                           "end\n"
                           "q = [min(max(p, ranges(:, 1)), ranges(:, 2)); 1];\n"
                           "region = find_region(root, q, tolerance, tolerance);\n"
                           "if region < 0\n"
                           "    return\n"
                           "end\n"
                           "rows = region_gains(region + 1) * numel(u) + (1:numel(u));\n"
                           "u = min(max(gains(rows, :) * q, limits(:, 1)), limits(:, 2));\n"
                           "found = true;\n"
                           "if nargout > 1\n"
                           "    cost = price_region(region, q, tolerance);\n"
                           "end\n"
                           "end\n";

static const char FIND[] =
    "while mod(link, 2) == 0\n"
    "    at = link / 2 * 3 + 1;\n"
    "    link = nodes(at + 1 + (planes(nodes(at) + 1, :) * q > 0));\n"
    "end\n"
    "at = (link + 1) / 2;\n"
    "count = lists(at);\n"
    "at = at + 1;\n"
    "best = -1;\n"
    "cheapest = Inf;\n"
    "for i = 1:count\n"
    "    label = lists(at);\n"
    "    miss = 0;\n"
    "    for k = 1:lists(at + 1)\n"
    "        face = lists(at + 1 + k);\n"
    "        value = planes(floor(face / 4) + 1, :) * q;\n"
    "        if (value > 0) ~= mod(face, 2)\n"
    "            miss = max(miss, abs(value) + 1e30 * (mod(face, 4) >= 2));\n"
    "        end\n"
    "    end\n"
    "    at = at + 2 + lists(at + 1);\n"
    "    if overlaps && count > 1 && miss <= tolerance\n"
    "        cost = price_%s(label, q, tolerance);\n"
    "        if cost < cheapest\n"
    "            best = label;\n"
    "            cheapest = cost;\n"
    "        end\n"
    "        limit = tolerance;\n"
    "    elseif miss <= limit\n"
    "        best = label;\n"
    "        limit = miss;\n"
    "        if miss == 0\n"
    "            break\n"
    "        end\n"
    "    end\n"
    "end\n"
    "end\n";

static const char SQUARES[] = "k = numel(q);\n"
                              "for i = 1:numel(q)\n"
                              "    term = 0;\n"
                              "    for j = i:numel(q)\n"
                              "        k = k + 1;\n"
                              "        term = term + costs(label + 1, k) * q(j);\n"
                              "    end\n"
                              "    cost = cost + term * term;\n"
                              "end\n";

static void put_table(Buffer *out, const char *name, Doubles table, int width)
{
    put_format(out, "%s = ", name);
    put_slice_matlab(out, (Slice){table.items, table.count / width, width, width, 1});
    put_text(out, ";\n");
}

static void put_indices(Buffer *out, const char *name, Ints table)
{
    put_format(out, "%s = [", name);
    for (int i = 0; i < table.count; i++) {
        put_text(out, i == 0 ? "" : i % 15 ? " " : " ...\n    ");
        put_int(out, table.items[i]);
    }
    put_text(out, "];\n");
}

static void put_find(Buffer *out, const Law *law, const Lookup *lookup, const char *tree)
{
    put_format(out,
               "\nfunction best = find_%s(link, q, limit, tolerance)\n"
               "%% The candidate that q misses by least, if that is at most the limit; else -1.\n"
               "overlaps = %s;\n",
               tree, law->overlaps ? "true" : "false");
    put_table(out, "planes", lookup->planes, law->parameters.count + 1);
    put_indices(out, "nodes", lookup->nodes);
    put_indices(out, "lists", lookup->lists);
    put_format(out, FIND, tree);
}

static void put_names(Buffer *out, const char *vector, Signals signals)
{
    for (int i = 0; i < signals.count; i++)
        put_format(out, "%%   %s(%d)  %s\n", vector, i + 1,
                   signal_name(out->arena, &signals.items[i]));
}

static void put_ranges(Buffer *out, const Law *law)
{
    Doubles ranges = {0};
    Doubles limits = {0};
    for (int j = 0; j < law->parameters.count; j++) {
        PUSH(out->arena, ranges, law->parameters.items[j].min);
        PUSH(out->arena, ranges, law->parameters.items[j].max);
        PUSH(out->arena, ranges, law->tolerance * law->parameters.items[j].unit);
    }
    for (int i = 0; i < law->inputs.count; i++) {
        PUSH(out->arena, limits, law->inputs.items[i].min);
        PUSH(out->arena, limits, law->inputs.items[i].max);
    }
    put_table(out, "ranges", ranges, 3);
    put_table(out, "limits", limits, 2);
}

void put_law_matlab(Buffer *out, const Law *law, const char *name)
{
    put_format(out,
               "function [u, cost, found] = %s(p) %%#codegen\n"
               "%% An explicit control law for %s, written by mldc.\n%% %s\n%% %s\n%%\n"
               "%% u is the best first input at p. Where there is no plan, found is false and u is "
               "NaN.\n",
               identifier_from(out->arena, name), identifier_from(out->arena, law->model),
               LAW_IS_YOURS, LAW_IS_FREE);
    put_names(out, "p", law->parameters);
    put_names(out, "u", law->inputs);
    put_format(out, "root = %d;\ntolerance = %g;\n", law->root, law->tolerance);
    put_ranges(out, law);
    put_table(out, "gains", law->gains, law->parameters.count + 1);
    put_indices(out, "region_gains", law_region_table(out->arena, law, false));
    put_text(out, BODY);
    put_find(out, law, &law->by_input, "region");
    put_text(out, "\nfunction cost = price_region(region, q, tolerance)\n");
    put_indices(out, "cost_roots", law_region_table(out->arena, law, true));
    put_text(out, "cost = price_cost(find_cost(cost_roots(region + 1), q, Inf, tolerance), q, "
                  "tolerance);\nend\n");
    put_find(out, law, &law->by_cost, "cost");
    put_text(out, "\nfunction cost = price_cost(label, q, ~)\n");
    put_table(out, "costs", law->costs, law_cost_width(law));
    put_text(out, "cost = costs(label + 1, 1:numel(q)) * q;\n");
    put_text(out, law->quadratic ? SQUARES : "");
    put_text(out, "end\n");
}
