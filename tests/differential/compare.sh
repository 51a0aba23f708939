# shellcheck shell=bash
# Runs every instruction of a machine's description beside qemu-user, on corner and random operands.
# SIMLOOM_TEST_SEED and SIMLOOM_TEST_CASES (for each instruction) give other and longer runs.
# shellcheck source=tests/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../tap.sh"
ulimit -c 0
guests=$top_srcdir/tests/differential/guests

# build_runner ASSEMBLY COMPILER...: for Simloom and for the peer.
build_runner() {
    local survive
    for survive in 0 1; do
        "${@:2}" -O2 -Wall -Werror -ffreestanding -fno-pic -nostdlib -static -Wl,-e,_start \
            -Wa,--noexecstack -DSURVIVE=$survive -o runner$survive "$guests/runner.c" "$guests/$1" ||
            exit 99
    done
}

# same_results NAME SIMULATOR...: on the cases that do not trap.
same_results() {
    local name=$1
    shift
    "$@" --quiet ./runner0 <calm.cases >got 2>errors
    if cmp -s got calm.expected; then
        pass "$name"
    else
        fail "$name" "$(diff got calm.expected | awk '/^[<>]/ && !seen[$1, $2]++')" "$(tail -n 5 errors)"
    fi
}

# same_traps NAME SIMULATOR...: a trap ends the guest, so one case of each kind has its own run.
same_traps() {
    local name=$1 line wrong=()
    shift
    while read -r line; do
        [[ $("$@" --quiet ./runner0 <<<"${line% => *}" 2>&1) = *"killed by ${line##* }"* ]] ||
            wrong+=("$line")
    done < <(awk '/=> SIG/ && !seen[$1, $NF]++' expected)
    is "$name" "$(printf '%s\n' "${wrong[@]}")" ""
}

# compare MACHINE KEPT_SLOTS MOST_NANS UNLIKE PEER...: UNLIKE matches the start of the cases, or of
# their results, where the peer is no guide.
compare() {
    local machine=$1 unlike=$4
    "$top_builddir/tests/differential/cases" "$top_srcdir/desc" "$machine" "${SIMLOOM_TEST_SEED:-1}" \
        "${SIMLOOM_TEST_CASES:-40}" "$2" "$3" >all.cases || fail "$machine: every instruction has cases"
    grep -Ev "^($unlike)( |$)" all.cases >peer.cases
    "${@:5}" ./runner1 <peer.cases >expected 2>/dev/null
    is "$machine: the peer runs every case" "$(wc -l <expected)" "$(wc -l <peer.cases)"
    grep '=> outcome' expected | grep -Ev "^($unlike)[ ,]" >calm.expected
    sed 's/ => .*//' calm.expected >calm.cases
    ok "$machine: most cases run to their end" test $((2 * $(wc -l <calm.cases))) -gt "$(wc -l <peer.cases)"

    simloom build "$machine" -o spliced
    same_results "$machine: spliced, fast mode" ./spliced --mode fast
    same_results "$machine: spliced, cache mode" ./spliced
    same_results "$machine: reference engine" ./spliced --engine reference --mode fast
    same_traps "$machine: traps give the peer's signal" ./spliced
}

# compare_fused MACHINE: the cases of the last comparison, in a portable simulator.
compare_fused() {
    simloom build "$1" --portable -o fused
    same_results "$1: fused, cache mode" ./fused
}

names_in() {
    cut -d' ' -f1 "$1" | LC_ALL=C sort -u
}

always_trapping() {
    LC_ALL=C comm -23 <(names_in peer.cases) <(names_in calm.cases) | xargs
}
