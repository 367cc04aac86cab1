function assert_same_mld(S, T, tolerance)
% Asserts that two structures have the same matrices, sizes and bounds.
for name = setdiff(fieldnames(S)', {'name', 'rowinfo', 'symtable', 'MLDsymtable', 'MLDrowinfo'})
  a = S.(name{1});
  b = T.(name{1});
  assert(isequal(size(a), size(b)), 'the shapes of %s differ', name{1});
  assert(all(a(:) == b(:) | abs(a(:) - b(:)) <= tolerance*(1 + abs(a(:)))), ...
         '%s of %s differs', name{1}, S.name);
end
end
