function S = structure_of(script, params)
% Runs a script that mldc wrote in a workspace of its own, with or without params.
eval(script);
end
