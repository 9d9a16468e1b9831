# shellcheck shell=bash
# Bash completion for Firn's programs, each of which knows its own commands and options.
_firn() {
  local typed=${COMP_WORDS[COMP_CWORD]} lines
  # Bash makes a word of the = in --name=value.
  [[ $typed != = ]] || typed=
  mapfile -t lines < <("${1/#\~/$HOME}" --complete "${COMP_WORDS[@]:1:COMP_CWORD-1}" "$typed" 2>/dev/null)
  COMPREPLY=()
  case ${lines[0]-} in
    files) compopt -o default ;;
    directories) compopt -o dirnames ;;
    words)
      lines=("${lines[@]:1}")
      COMPREPLY=("${lines[@]%%$'\t'*}")
      ;;
  esac
}
complete -F _firn firn firn-server firn-worker
