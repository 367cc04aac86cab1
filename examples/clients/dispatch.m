% Plans a home battery's day from the structure S, with Octave's glpk, and then replays the plan
% through the simulator. The battery's size and the tariff are symbolic parameters, so trying
% others takes no new compilation.
%
%   mldc examples/battery.hys -5 -mbattery -sbattery_step
%   octave examples/clients/dispatch.m

params = struct('capacity', 10, 'buy', 0.3, 'sell', 0.08);
solar  = [0, 2, 5, 6, 3, 0, 0, 0];
demand = [1, 1, 1, 2, 2, 4, 5, 2];
stored = 0;

battery;  % makes S

% The unknowns are [x; u; d; z] of each hour, and then the last x. The model's inputs are charge,
% solar and demand, and its outputs are grid and bill.
hours = numel(solar);
width = S.nx + S.nu + S.nd + S.nz;
each_hour = @(block) [kron(eye(hours), block), zeros(hours*size(block, 1), S.nx)];
next_state = circshift(each_hour(eye(S.nx, width)), width, 2);
next_state(end - S.nx + 1:end, :) = [zeros(S.nx, hours*width), eye(S.nx)];

rows = [next_state - each_hour([S.A, S.B1, S.B2, S.B3]); each_hour([-S.E4, -S.E1, S.E2, S.E3])];
limits = [repmat(S.B5, hours, 1); repmat(S.E5, hours, 1)];
senses = [repmat('S', 1, hours*S.nx), repmat('U', 1, hours*S.ne)];
outputs = [S.C, S.D1, S.D2, S.D3];
cost = sum(each_hour(outputs(2, :)), 1);

% The rows do not hold x and u inside their bounds. What is known is fixed through the same bounds.
lower = repmat([S.xl; S.ul; S.dl; S.zl], 1, hours);
upper = repmat([S.xu; S.uu; S.du; S.zu], 1, hours);
[lower(1, 1), upper(1, 1)] = deal(stored);
[lower(S.nx + (2:3), :), upper(S.nx + (2:3), :)] = deal([solar; demand]);
kinds = repmat(repelem('CIC', [S.nx + S.nu, S.nd, S.nz]), 1, hours);

[best, planned, failure] = glpk(cost', rows, limits, [lower(:); S.xl], [upper(:); S.xu], ...
                                senses, [kinds, repmat('C', 1, S.nx)]);
if failure
  error('no plan was found');
end
steps = reshape(best(1:hours*width), width, hours);

bill = 0;
fprintf('hour  stored  charge    grid\n');
for hour = 1:hours
  u = steps(S.nx + (1:S.nu), hour);
  [next, ~, ~, y] = battery_step(stored, u, params);
  fprintf('%4d %7.2f %7.2f %7.2f\n', hour, stored, u(1), y(1));
  stored = next;
  bill = bill + y(2);
end
fprintf('planned bill %.4f, simulated bill %.4f\n', planned + hours*S.D5(2), bill);
