# shellcheck shell=bash
# Times the workloads of speed.sh in the modes `inorder` and `ooo`, beside qemu, and samples of
# `ooo` beside its full run. These runs are long, so each is made once. Sourced by `run`.
# shellcheck disable=SC2154

# Prints WORKLOAD, its instructions, qemu's least time, and the time and the cycles of each mode.
measure_timed() {
    local workload=$1 round mode least=
    choose_command "$workload" qemu
    for ((round = 1; round <= rounds; round++)); do
        timed "$workload.qemu" "${command[@]}"
        ((${least:-$elapsed} < elapsed)) || least=$elapsed
    done
    choose_command "$workload" waiting-cache
    timed warm-up "${command[@]}"
    local line=("$least")
    for mode in inorder ooo sample-cache threaded-sample-record; do
        progress "$workload in $mode mode"
        choose_command "$workload" "$mode"
        timed "$workload.$mode" "${command[@]}"
        cmp -s "$workload.qemu.out" "$workload.$mode.out" ||
            die "$PWD/$workload.$mode.out differs from $workload.qemu.out"
        line+=("$elapsed" "$(jq .stats.cycles "$workload.$mode.json")")
    done
    echo "$workload $(jq .stats.instructions "$workload.ooo.json") ${line[*]}" \
        "$(jq '.stats["cycles.ci95"]' "$workload".{sample-cache,threaded-sample-record}.json | xargs)"
}

# report_timed WORKLOAD...
report_timed() {
    local workload mode
    prepare_workloads
    for mode in inorder sample-record; do
        choose_simulator $mode
        timed warm-up "${command[@]}" ./empty.riscv64
    done
    for workload; do measure_timed "$workload"; done >timed-measurements

    printf '\nThe timed modes, in millions of instructions a second and as times that of qemu.\n\n'
    awk 'BEGIN {
        format = "%-14s %7s %8s %6s %6s %6s %6s %6s\n"
        printf format, "workload", "qemu", "inorder", "time", "CPI", "ooo", "time", "CPI"
    }
    {
        printf "%-14s %7.0f %8.1f %6.1f %6.3f %6.1f %6.1f %6.3f\n", $1, $2 / $3, $2 / $4, $4 / $3,
            $5 / $2, $2 / $6, $6 / $3, $7 / $2
        inorder += log($4 / $3)
        ooo += log($6 / $3)
    }
    END {
        printf format, "geometric mean", "", "", sprintf("%.1f", exp(inorder / NR)), "", "",
            sprintf("%.1f", exp(ooo / NR)), ""
        printf format, "at most", "", "", 20, "", "", 100, ""
    }' timed-measurements

    printf '\nSampled ooo: speed over the full run, error of the CPI, and its 95%% interval.\n\n'
    awk 'BEGIN {
        printf "%-14s %24s %24s\n", "workload", "--warm cache", "--warm record"
    }
    {
        printf "%-14s", $1
        for (i = 0; i < 2; i++) {
            printf " %7.1f %+7.2f%% %6.2f%%", $6 / $(8 + 2 * i), 100 * ($(9 + 2 * i) / $7 - 1),
                100 * $(12 + i) / $7
            speeds[i] += log($6 / $(8 + 2 * i))
        }
        print ""
    }
    END {
        printf "%-14s %7.1f %24.1f\n", "geometric mean", exp(speeds[0] / NR), exp(speeds[1] / NR)
        printf "%-14s %7d %7d%%\n", "target", 10, 2
    }' timed-measurements
}
