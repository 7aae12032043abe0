# Bash completion for vi2c and vi2cd. Commands and options come from --help, and names from the daemon.

# Offers each line of its input that starts as the word does. Names are never expanded as shell text.
_vi2c_offer() {
    local word=${COMP_WORDS[COMP_CWORD]#=} line

    while IFS= read -r line; do
        [[ ${line,,} != "${word,,}"* ]] || COMPREPLY+=("$(printf %q "$line")")
    done
}

# The names that are so many spaces deep in what a command prints with --json.
_vi2c_names() {
    local depth=$1

    shift
    "${COMP_WORDS[0]}" "${socket[@]}" "$@" --json 2>/dev/null |
        sed -n "s/^ \{$depth\}\"name\": \"\(.*\)\",\$/\1/p"
}

_vi2c_chips() {
    _vi2c_names 6 status | grep . || printf '%s\n' an5394 lc74950 ml86640 msm7650 tc90a58
}

_vi2c_video_chips() {
    local status

    status=$("${COMP_WORDS[0]}" "${socket[@]}" status --json 2>/dev/null) || { _vi2c_chips && return; }
    sed -n 's/^ \{6\}"name": "\(.*\)",$/\1/; T other; h; :other; /^ \{6\}"video": true/ { g; p; }' <<<"$status"
}

# What may follow the option, or else the words, that have been typed. Nothing stands for a file.
_vi2c_choices() {
    case $1 in
    *' --clock') printf '%s\n' real virtual manual ;;
    'pin --wait') printf '%s\n' rising falling either ;;
    *' --adapter') printf '%s\n' default eremoteio smbus ;;
    *' --bridge') echo hyperdebug pico ;;
    'regs --export') printf '%s\n' c sh script ;;
    'trace --format') printf '%s\n' text jsonl pcap vcd ;;
    *' --vsync' | regs/1 | [gs]et/1 | pin/1 | reset/1 | fault/[23]) _vi2c_chips ;;
    source/1 | snap/1 | capture/1 | watch/1) _vi2c_video_chips ;;
    /0 | help/1) "${COMP_WORDS[0]}" --help | sed -n 's/^  \([a-z]*\) .*/\1/p' ;;
    [gs]et/2) _vi2c_names 6 regs "${words[1]}" ;;
    describe/1 | *' --describe') printf '%s\n' an5394 lc74950 ml86640 msm7650 tc90a58 ;;
    pin/2) _vi2c_names 4 pin "${words[1]}" ;;
    source/2) printf '%s\n' bars white black ramp zoneplate && _vi2c_video_chips ;;
    fault/1)
        printf '%s\n' list clear nack-address nack-byte flip stretch arbitration stuck brown-out
        ;;
    run/1) compgen -c -- "${COMP_WORDS[COMP_CWORD]}" ;;
    esac
}

_vi2c() {
    local words=() socket=() option='' word help

    COMPREPLY=()
    [[ $1 != *vi2cd ]] || words=(vi2cd)
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $word == = ]]; then
            continue
        elif [[ -n $option ]]; then
            [[ $option != --socket ]] || socket=(--socket "$word")
            option=
        elif [[ $word != -* ]]; then
            words+=("$word")
            [[ ${words[0]} != run || ${#words[@]} -eq 1 ]] || return 0
        elif [[ $word == --socket ]] || "$1" --help "${words[@]:0:1}" 2>/dev/null | grep -q -- "^  $word [^ ]"; then
            option=$word
        fi
    done

    if [[ -n $option ]]; then
        _vi2c_offer < <(_vi2c_choices "${words[0]} $option")
    elif [[ ${COMP_WORDS[COMP_CWORD]} == -* ]]; then
        help=$("$1" --help "${words[@]:0:1}" 2>/dev/null)
        _vi2c_offer < <(echo --help && sed -n 's/^  \(--[a-z-]*\)[ []\{1\}.*/\1/p' <<<"$help")
    else
        _vi2c_offer < <(_vi2c_choices "${words[0]}/${#words[@]}")
    fi
}

complete -o default -F _vi2c vi2c vi2cd
