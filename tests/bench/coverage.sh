# shellcheck shell=bash
# Counts how often the 95% interval of sampled `ooo` holds the cycles of the full run, over many seeds
# and the start of each workload of speed.sh. Sourced by `run`.
# shellcheck disable=SC2154

covered_instructions=100M
coverage_seeds=40

# Prints, for each seed, WORKLOAD, the error of its cycles and their interval, as shares of them.
measure_coverage() {
    local workload=$1 seed options=(--mode ooo "--max-instructions=$covered_instructions")
    progress "$workload with $coverage_seeds seeds"
    choose_program "$workload"
    stretch full "${options[@]}" "${command[@]}"
    for ((seed = 1; seed <= coverage_seeds; seed++)); do
        stretch sampled "${options[@]}" --sample --seed $seed "${command[@]}"
        jq -rs --arg name "$workload" 'map(.stats) as [$full, $got] |
            "\($name) \($got.cycles / $full.cycles - 1) \($got["cycles.ci95"] / $full.cycles)"' {full,sampled}.json
    done
}

# report_coverage WORKLOAD...
report_coverage() {
    local workload
    prepare_workloads
    for workload; do measure_coverage "$workload"; done >coverage-measurements
    printf '\nSampled ooo over the first %s instructions: the seeds whose interval holds the true cycles.\n\n' \
        $covered_instructions
    awk 'function add(name) {
        seeds[name]++
        held[name] += error <= $3
        intervals[name] += $3
        if (error > worst[name]) worst[name] = error
    }
    !($1 in seeds) { names[++count] = $1 }
    { error = $2 < 0 ? -$2 : $2; add($1); add("all") }
    END {
        printf "%-14s %6s %6s %7s %14s %14s\n", "workload", "seeds", "held", "share", "mean interval", "largest error"
        names[++count] = "all"
        for (i = 1; i <= count; i++) {
            name = names[i]
            printf "%-14s %6d %6d %6.1f%% %13.2f%% %13.2f%%\n", name, seeds[name], held[name],
                100 * held[name] / seeds[name], 100 * intervals[name] / seeds[name], 100 * worst[name]
        }
    }' coverage-measurements
}
