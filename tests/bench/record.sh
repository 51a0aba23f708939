# shellcheck shell=bash
# Times the workloads of speed.sh under --record, and compares runs that start from a record with runs
# that were always warm. Sourced by `run`.
# shellcheck disable=SC2154

recorded_at=300M

# Prints WORKLOAD, its instructions, and the least times of `fast`, --record and `cache`.
measure_recording() {
    local workload=$1 round runner
    local -A best=()
    for ((round = 1; round <= rounds; round++)); do
        progress "$workload with a record, round $round of $rounds"
        for runner in fast record cache; do
            choose_command "$workload" threaded-$runner
            timed "$workload.$runner" "${command[@]}"
            cmp -s "$workload.fast.out" "$workload.$runner.out" ||
                die "$PWD/$workload.$runner.out differs from $workload.fast.out"
            ((${best[$runner]:-$elapsed} < elapsed)) || best[$runner]=$elapsed
        done
    done
    echo "$workload $(jq .stats.instructions "$workload.threaded-fast.json") ${best[fast]} ${best[record]} ${best[cache]}"
}

# Sets command to the sysroot, the program and the arguments of WORKLOAD.
choose_program() {
    choose_command "$1" fast
    while [ "${command[0]}" != --sysroot ]; do command=("${command[@]:1}"); done
}

# stretch NAME OPTION...: a run that ends at its limit.
stretch() {
    simloom run rv64 --quiet --stats "$1.json" "${@:2}" </dev/null &>"$1.out" || (($? == 124)) ||
        die "${*:2} failed: $(tail -n 5 "$1.out")"
}

# compare_starts NAME KEY 'SETTING...' PROGRAM...: KEY over a million instructions from the checkpoint
# `record`, when always warm, from the record and cold.
compare_starts() {
    local settings
    read -ra settings <<<"$3"
    settings=("${settings[@]/#/--set=}")
    stretch before "${settings[@]}" --checkpoint exact --{checkpoint-at,max-instructions}=$recorded_at "${@:4}"
    stretch after "${settings[@]}" --restore exact --max-instructions +1M
    stretch warm "${settings[@]}" --restore record --max-instructions +1M
    stretch cold "${settings[@]}" --restore record --max-instructions +1M --cold
    jq -rs --arg name "$1" --arg keys "$2" 'map(.stats) as [$before, $after, $warm, $cold] | $keys |
        split(" ")[] | "\($name) \(.) \($after[.] - $before[.]) \($warm[.]) \($cold[.])"' \
        {before,after,warm,cold}.json
}

measure_starts() {
    local workload protocol inclusion program recording=(--mode fast --record --checkpoint record
        "--checkpoint-at=$recorded_at" "--max-instructions=$recorded_at")
    for workload; do
        choose_program "$workload"
        stretch recording "${recording[@]}" "${command[@]}"
        compare_starts "$workload" l2.misses "" "${command[@]}"
    done
    riscv64-linux-gnu-gcc -O2 -static -pthread -o ledger.riscv64 "$here/../record/guests/ledger.c"
    program=(./ledger.riscv64 4 3000000)
    stretch recording --set cores=4 --set quantum=2000 "${recording[@]}" "${program[@]}"
    for protocol in msi mesi moesi dragon; do
        compare_starts "4-core-$protocol" "l1d.misses l2.misses" "cores=4 quantum=2000 coherence=$protocol" \
            "${program[@]}"
    done
    program=(./ledger.riscv64 1 10000000)
    stretch recording "${recording[@]}" "${program[@]}"
    for inclusion in neither exclusive inclusive; do
        compare_starts "l3-$inclusion" l3.misses "caches=three_level l3.size=1MiB l3.inclusion=$inclusion" \
            "${program[@]}"
    done
}

# report_record WORKLOAD...
report_record() {
    local workload runner
    prepare_workloads
    for runner in fast record; do
        choose_simulator threaded-$runner
        timed warm-up "${command[@]}" ./empty.riscv64
    done
    for workload; do measure_recording "$workload"; done >record-measurements
    printf '\nRecording, in millions of instructions a second. Least of %s round(s).\n\n' "$rounds"
    awk 'BEGIN {
        format = "%-14s %7s %9s %6s %7s %6s\n"
        printf format, "workload", "fast", "--record", "ratio", "cache", "ratio"
    }
    {
        printf "%-14s %7.0f %9.0f %6.2f %7.0f %6.2f\n", $1, $2 / $3, $2 / $4, $3 / $4, $2 / $5, $3 / $5
        record += log($3 / $4)
        cache += log($3 / $5)
    }
    END {
        printf format, "geometric mean", "", "", sprintf("%.2f", exp(record / NR)), "",
            sprintf("%.2f", exp(cache / NR))
        printf format, "target", "", "", "0.30", "", ""
    }' record-measurements

    measure_starts "$@" >start-measurements
    printf '\nMisses in the million instructions after %s, and the errors of two starts.\n\n' $recorded_at
    awk 'BEGIN { printf "%-14s %-11s %11s %8s %9s\n", "workload", "count", "always warm", "record", "cold" }
    { printf "%-14s %-11s %11d %+7.1f%% %+8.1f%%\n", $1, $2, $3, 100 * ($4 - $3) / ($3 + !$3), 100 * ($5 - $3) / ($3 + !$3) }
    ' start-measurements
}
