# shellcheck shell=bash
# Times annotations that never fire, --profile and the Linux library, each beside the same run
# without them, and prints the table. Sourced by `run`.
# shellcheck disable=SC2154

database=$here/../../examples/database

# Those that need a place have one that the programs never come to.
write_idle_script() {
    cat >idle.tcl <<'END'
annotation set pc abort:START {error fired}
annotation set load {0x1000 8} {error fired}
annotation set store {0x1000 8} {error fired}
annotation set exception illegal_instruction {error fired}
annotation set cycle 1000000G {error fired}
annotation set console "no program writes this" {error fired}
END
}

# compare_runs WHAT WORKLOAD TARGET: times the commands in `plain` and `watched` by turns, and prints
# the arguments and the least times. The statistics must be the same.
compare_runs() {
    local round without=0 with=0
    progress "$1, on $2"
    for ((round = 1; round <= rounds; round++)); do
        timed plain "${plain[@]}"
        ((without && without < elapsed)) || without=$elapsed
        timed watched "${watched[@]}"
        ((with && with < elapsed)) || with=$elapsed
    done
    print_comparison "$@" "$without" "$with"
}

# The same for a difference that is less than the host's noise. The two run at once on one processor,
# so that they meet the same noise, and the figures are their mean processor times.
compare_closely() {
    local round other processor
    processor=$(taskset --cpu-list --pid $$ | sed 's/.*[ ,-]//')
    progress "$1, on $2"
    rm -f plain.times watched.times
    for ((round = 1; round <= rounds; round++)); do
        pinned plain "${plain[@]}" &
        other=$!
        pinned watched "${watched[@]}"
        wait $other
    done
    print_comparison "$@" "$(mean_time plain)" "$(mean_time watched)"
}

# pinned NAME COMMAND...: runs it on `processor`, and adds its times to NAME.times.
pinned() (
    TIMEFORMAT='%3U %3S'
    taskset --cpu-list --pid "$processor" $BASHPID >/dev/null
    { time timed "$@" 2>&3; } 3>&2 2>>"$1.times"
)

mean_time() {
    awk '{ sum += $1 + $2 } END { printf "%d", sum / NR * 1e6 }' "$1.times"
}

# print_comparison WHAT WORKLOAD TARGET WITHOUT WITH
print_comparison() {
    cmp -s <(jq .stats plain.json) <(jq .stats watched.json) ||
        die "$1 has changed the statistics of $2"
    echo "$1|$2|$3|$4|$5"
}

# choose_watched WORKLOAD OPTION...: sets `plain`, and `watched` to the same with the options in
# `watching`.
choose_watched() {
    local program=("./$1.riscv64")
    case $1 in
    lua) program=(--sysroot guest guest/usr/bin/lua5.4 mixed.lua) ;;
    bzip2) program=(--sysroot guest guest/usr/bin/bzip2 -9 -c text) ;;
    sqlite3) program=(--sysroot guest guest/usr/bin/sqlite3 -init /dev/null :memory: ".read shop.sql") ;;
    esac
    plain=(to_limit simloom run rv64 --quiet --stats plain.json "${@:2}" "${program[@]}")
    watched=(to_limit simloom run rv64 --quiet --stats watched.json "${@:2}" "${watching[@]}" "${program[@]}")
}

to_limit() {
    "$@" || (($? == 124))
}

# The first run leaves the translations in the cache.
measure_watched_programs() {
    local workload watching=(--script idle.tcl)
    for workload in bzip2 scatter; do
        choose_watched "$workload" --engine translated
        timed warm-up "${plain[@]}"
        compare_closely "annotations that never fire" "$workload" 1.02
    done
    watching=()
    choose_watched scatter --engine translated
    compare_closely "nothing, to show the noise" scatter 1.02
    watching=(--profile watched.callgrind)
    for workload in lua sqlite3 scatter; do
        choose_watched "$workload" --engine threaded --max-instructions 600M
        compare_runs --profile "$workload" 2
    done
}

measure_linux_library() (
    local restored=(simloom run rv64-virt --engine threaded --quiet --restore booted.checkpoint
        --disk system/disk.img)
    progress "booting Linux"
    rm -f database/kallsyms
    timed study "$database/run" database --quiet
    cd database || exit
    plain=("${restored[@]}" --stats plain.json --script "$database/workload.tcl")
    watched=("${restored[@]}" --stats watched.json --script "$database/study.tcl")
    compare_runs "the Linux library, level 3" database 2
)

report_annotations() {
    prepare_workloads
    write_idle_script
    {
        measure_watched_programs
        measure_linux_library
    } >annotation-measurements

    printf '\nIn cache mode; %s round(s). The first three rows are translated and have mean processor times.\n' "$rounds"
    printf 'The rest are threaded and have least wall times.\n\n'
    awk -F '|' 'BEGIN {
        format = "%-28s %-9s %8s %8s %6s %7s%s\n"
        printf format, "with", "workload", "without", "with", "ratio", "target", ""
    }
    {
        printf format, $1, $2, sprintf("%.2f s", $4 / 1e6), sprintf("%.2f s", $5 / 1e6),
            sprintf("%.2f", $5 / $4), sprintf("%.2f", $3), ($5 > $3 * $4 ? "  missed" : "")
    }' annotation-measurements
}
