function check_tables(S, simulator, params, file)
% Finds d and z from the symbol table and rowinfo alone, as a conversion to a piecewise affine
% system must: in computable order, each from the rows that define it. The result has to be the
% simulator's, at the first admitted steps of a file from write_steps.
auxiliaries = S.symtable(cellfun(@(entry) any(entry.kind == 'dz'), S.symtable));
assert(numel(auxiliaries), S.nd + S.nz);
assert(numel(S.rowinfo.ineq), S.ne);
[orders, sorted] = sort(cellfun(@(entry) entry.computable_order, auxiliaries));
auxiliaries = auxiliaries(sorted(orders > 0));
defines = cellfun(@(row) row.defines, S.rowinfo.ineq, 'UniformOutput', false);
steps = load(file);
steps = steps(find(steps(:, S.nx + S.nu + 1), 5), :);
for step = steps'
  x = step(1:S.nx, 1);
  u = step(S.nx + (1:S.nu), 1);
  [~, d, z] = feval(simulator, x, u, params);
  wanted = [d; z];
  w = NaN(size(wanted));
  for entry = auxiliaries
    column = entry{1}.index + S.nd*(entry{1}.kind == 'z');
    rows = find(strcmp(defines, entry{1}.name));
    E = [S.E2(rows, :), S.E3(rows, :)];
    known = ~isnan(w);
    assert(all(ismember(find(any(E, 1)), [find(known); column])), ...
           '%s comes before something that it reads', entry{1}.name);
    room = S.E1(rows, :)*u + S.E4(rows, :)*x + S.E5(rows) - E(:, known)*reshape(w(known), [], 1);
    w(column) = solve(S.rowinfo.ineq(rows), E(:, column), room);
    assert(w(column), wanted(column), 1e-7);
  end
end
end

function value = solve(info, factors, room)
assert(cellfun(@(row) row.subindex, info), 1:numel(info));
switch info{1}.item_type
  case 'AD'
    assert(numel(info), 2);
    value = double(factors(2) <= room(2));
  case 'Logic'
    value = double(all(factors <= room));
    assert(value ~= all(0 <= room));
  case 'Linear'
    assert(factors, [-1; 1]);
    value = room(2);
  case 'DA'
    assert(factors, [-1; 1; -1; 1]);
    branch = find(abs(room([1, 3]) + room([2, 4])) < 1e-8, 1);
    value = room(2*branch);
end
end
