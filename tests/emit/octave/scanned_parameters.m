function names = scanned_parameters(file)
% The names that the Hybrid Toolbox finds in a simulator: the fifth word after each
% `~isfield(params,` that stands before `x=x(:);`.
words = regexp(fileread(file), '\S+', 'match');
stop = find(strcmp(words, 'x=x(:);'), 1);
assert(~isempty(stop));
names = words(find(strcmp(words(1:stop), '~isfield(params,')) + 5);
end
