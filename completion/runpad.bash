# shellcheck shell=bash
_runpad() {
    local words line stem
    # Bash splits words at @ and =, so they are taken from the line itself.
    read -ra words <<<"${COMP_LINE:0:COMP_POINT}"
    [[ ${COMP_LINE:COMP_POINT-1:1} == ' ' ]] && words+=('')
    stem=${words[${#words[@]} - 1]}
    COMPREPLY=()
    while IFS=$'\t' read -r line _; do
        COMPREPLY+=("${line:${#stem}-${#2}}")
    done < <("${1/#\~/$HOME}" complete -- "${words[@]:1}" 2>/dev/null)
}

complete -o default -F _runpad runpad
