function refusal(action, words)
% Asserts that a function raises an error that has these words in it.
try
  action();
catch failure
  assert(~isempty(strfind(failure.message, words)), 'expected "%s" in "%s"', words, failure.message);
  return
end
error('expected an error with "%s"', words);
end
