function __runpad_complete
    set -l words (commandline -opc) ''
    set words[-1] (commandline -ct | string collect; or echo '')
    $words[1] complete -- $words[2..-1] 2>/dev/null
end

complete -c runpad -a '(__runpad_complete)'
complete -c runpad -n '__runpad_complete | string length -q' -f
