# Fish completion for Firn's programs, each of which knows its own commands and options.
function __firn_complete
    set -l typed (commandline --current-token --cut-at-cursor)
    set -l words (commandline --current-process --cut-at-cursor --tokenize)
    set -l lines ($words[1] --complete $words[2..] "$typed" 2>/dev/null)
    switch "$lines[1]"
        case files
            __fish_complete_path "$typed"
        case directories
            __fish_complete_directories "$typed"
        case words
            string join \n -- $lines[2..]
    end
end
complete --command (basename (status filename) .fish) --no-files --arguments '(__firn_complete)'
