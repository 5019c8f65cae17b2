function reply = directgl_bridge(action, given)
% Holds the problem that Python is solving, and answers for it.
persistent problem
mlock();  % objectives often start with `clear all`
reply = true;
switch action
    case 'load'
        cd(char(given.folder));
        problem = given;
        for field = {'constraint', 'f'}
            if ~isempty(given.(field{1})), problem.(field{1}) = directgl_handle(char(given.(field{1}))); end
        end
        problem.args = with_text(struct2cell(given.args));
        problem.parallel = false;
    case 'describe'
        [bounds, fmin, confun] = directgl_describe(problem.f, given);
        if isempty(problem.constraint), problem.constraint = confun; end
        reply = struct('bounds', bounds, 'fmin', fmin, 'constrained', ~isempty(confun));
    case 'evaluate'
        reply = directgl_evaluate(problem, given);
end
end

function value = with_text(value)
% Text beyond ASCII comes as a struct of its bytes.
if iscell(value)
    value = cellfun(@with_text, value, 'UniformOutput', false);
elseif isstruct(value) && isfield(value, 'directgl_text')
    value = char(value.directgl_text(:).');
elseif isstruct(value) && numfields(value) > 0
    value = cell2struct(with_text(struct2cell(value)), fieldnames(value), 1);
end
end
