# shellcheck shell=bash
# Times the same sources on each ISA, and prints the table. Sourced by `run`.
# shellcheck disable=SC2154

# shellcheck source=tests/programs/targets.sh
source "$here/../programs/targets.sh"

isa_machines=(rv64 mips32 sparc)
isa_workloads=(calls field)

prepare_isas() {
    local name workload
    for name in "${isa_machines[@]}"; do
        target "$name"
        needs "${compiler[0]}"
        progress "building the simulator of $name"
        timed build simloom build "$name" -o "$name.simulator"
        for workload in "${isa_workloads[@]}"; do
            freestanding "$workload.$name" "$sources/$workload.c" -O2
        done
    done
}

# Prints a line for each machine: WORKLOAD, the machine, its instructions and its least times,
# threaded and translated.
measure_isas() {
    local workload=$1 round name engine
    local -A best=()
    timed "$workload.qemu" qemu-riscv64 "./$workload.rv64"
    for ((round = 1; round <= rounds; round++)); do
        progress "$workload, round $round of $rounds"
        for name in "${isa_machines[@]}"; do
            ((round > 1)) || timed "$workload.$name" "./$name.simulator" --engine translated --mode fast "./$workload.$name"
            for engine in threaded translated; do
                timed "$workload.$name" "./$name.simulator" --engine $engine --mode fast --quiet \
                    --stats "$workload.$name.json" "./$workload.$name"
                cmp -s "$workload.qemu.out" "$workload.$name.out" ||
                    die "$PWD/$workload.$name.out differs from $workload.qemu.out"
                ((${best[$name.$engine]:-$elapsed} < elapsed)) || best[$name.$engine]=$elapsed
            done
        done
    done
    for name in "${isa_machines[@]}"; do
        echo "$workload $name $(jq .stats.instructions "$workload.$name.json")" \
            "${best[$name.threaded]} ${best[$name.translated]}"
    done
}

report_isas() {
    local workload
    prepare_isas
    for workload in "${isa_workloads[@]}"; do measure_isas "$workload"; done >isa-measurements

    printf '\nThe same source on each ISA, in fast mode: threaded, and then translated. Least of %s round(s).\n\n' "$rounds"
    awk -v target=0.7 'BEGIN {
        format = "%-9s %-8s %12s %8s %11s %10s %7s%-8s %10s %6s\n"
        printf format, "workload", "machine", "instructions", "time", "million/s", "rate/rv64",
            "target", "", "translated", "gain"
    }
    {
        rate = $3 / $4
        if ($2 == "rv64")
            base = rate
        printf format, $1, $2, sprintf("%.0f M", $3 / 1e6), sprintf("%.2f s", $4 / 1e6),
            sprintf("%.0f", rate), sprintf("%.2f", rate / base),
            ($2 == "rv64" ? "" : sprintf("%.2f", target)), (rate < target * base ? "  missed" : ""),
            sprintf("%.0f", $3 / $5), sprintf("%.2f", $4 / $5)
    }' isa-measurements
}
