function check_steps(S, simulator, params, file)
% Asserts that the simulator takes each admitted step of a file from write_steps and refuses the
% others, and that the d and z which it finds satisfy the rows and give that step through them.
if ~isfield(S, 'B5')
  S.B5 = zeros(S.nx, 1);
  S.D5 = zeros(S.ny, 1);
end
near = @(a, b) isequal(size(a), size(b)) && all(abs(a - b) <= 1e-9*(1 + abs(b)));
for line = load(file)'
  parts = mat2cell(line, [S.nx, S.nu, 1, S.nx, S.ny], 1);
  [x, u, admitted, next, output] = parts{:};
  where = [simulator, ' of ', S.name, ' at', sprintf(' %.17g', x, u)];
  try
    [xn, d, z, y] = feval(simulator, x, u, params);
  catch failure
    assert(~admitted && strncmp(failure.identifier, 'mldc:', 5), '%s: %s', where, failure.message);
    continue
  end
  assert(admitted == 1, '%s: the simulator takes a step that the model forbids', where);
  assert(near(xn, next) && near(y, output), '%s: the simulator is wrong', where);
  assert(near(S.A*x + S.B1*u + S.B2*d + S.B3*z + S.B5, next) && ...
         near(S.C*x + S.D1*u + S.D2*d + S.D3*z + S.D5, output), '%s: the equations differ', where);
  assert(all(S.E2*d + S.E3*z <= S.E1*u + S.E4*x + S.E5 + 1e-8), '%s: a row is violated', where);
  assert(all([S.dl; S.zl; S.yl] - 1e-8 <= [d; z; y] & [d; z; y] <= [S.du; S.zu; S.yu] + 1e-8), ...
         '%s: a published bound is violated', where);
end
end
