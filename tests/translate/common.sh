# shellcheck shell=bash
# What the tests of the translated engine share.
# shellcheck source=tests/tap.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tap.sh"
needs riscv64-linux-gnu-gcc jq
exec </dev/null

# outcome COMMAND...: runs $program, and leaves its statistics in stats.json.
outcome() {
    rm -f stats.json
    "$@" --quiet --stats stats.json "${program[@]}" 2>&1
    echo "status $?"
    jq -cS .stats stats.json
}

# share: how much of the latest run was translated.
share() {
    jq -r '.host.translated | if . == 0 then "none" elif . > 0.5 then "most" else . end' stats.json
}
