function entry = symbol_of(S, name)
% The one entry of the symbol table that has this name.
found = find(cellfun(@(entry) strcmp(entry.name, name), S.symtable));
assert(numel(found), 1);
entry = S.symtable{found};
end
