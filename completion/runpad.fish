function __runpad_complete
    set -l words (commandline -opc)
    set -l last (commandline -ct)
    $words[1] complete -- $words[2..-1] "$last" 2>/dev/null
end

complete -c runpad -a '(__runpad_complete)'
complete -c runpad -n '__runpad_complete | string length -q' -f
