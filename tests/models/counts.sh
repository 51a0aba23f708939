# shellcheck shell=bash
# What the tests of hand-computed counts share.
# shellcheck source=tests/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../tap.sh"
needs riscv64-linux-gnu-gcc jq

# bare NAME [MACRO=VALUE...]: builds guests/NAME.S as ./guest.
bare() {
    guest guest "models/guests/$1.S" -nostdlib -static "${@/#/-D}"
}

# counts NAME 'KEY=VALUE ...' [OPTION...]: both engines give these statistics for ./guest.
counts() {
    local name=$1 pairs engine got=()
    read -ra pairs <<<"$2"
    shift 2
    for engine in threaded reference; do
        rm -f stats.json
        simloom run "${machine:-rv64}" --engine $engine --quiet --stats stats.json "$@" ./guest
        got+=("$(stat_of stats.json "${pairs[@]%=*}")")
    done
    is "$name" "${got[0]}; ${got[1]}" "${pairs[*]#*=}; ${pairs[*]#*=}"
}
