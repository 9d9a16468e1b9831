#compdef firn firn-server firn-worker
# Zsh completion for Firn's programs, each of which knows its own commands and options.
local -a before lines
before=("${(@Q)words[2,CURRENT-1]}")
compset -P '--[^=]#=' && before+=(${IPREFIX%=})
lines=("${(@f)$(${(Q)~words[1]} --complete "${before[@]}" "$PREFIX" 2>/dev/null)}")
case $lines[1] in
  files) _files ;;
  directories) _files -/ ;;
  words)
    shift lines
    lines=("${(@)${(@)lines%$'\t'}/$'\t'/:}")
    _describe firn lines
    ;;
esac
