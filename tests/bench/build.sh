# shellcheck shell=bash
# Times building and starting a simulator, and prints the table. Sourced by `run`.
# shellcheck disable=SC2154

# figure NAME VALUE DIVISOR UNIT TARGET
figure() {
    awk -v name="$1" -v value="$2" -v divisor="$3" -v unit="$4" -v target="$5" 'BEGIN {
        value /= divisor
        printf "%-40s %7.1f %-2s %5d %s%s\n", name, value, unit, target, unit,
            (value > target ? "  missed" : "")
    }'
}

# A subshell, because it uses a cache of its own that starts empty.
report_build() (
    local setting times=() least_run=(simloom run rv64 --quiet ./empty.riscv64)
    SIMLOOM_CACHE=$PWD/empty-cache
    rm -rf "$SIMLOOM_CACHE"

    printf '\n%-40s %10s %8s\n' "building and starting rv64" measured target
    timed build simloom build rv64 -o rv64
    figure "first build" "$elapsed" 1e6 s 45
    for setting in l1d.size=16KiB l1d.ways=2 l1d.replacement=fifo; do
        timed build simloom build rv64 --set "$setting" -o rv64-changed
        figure "rebuild with $setting" "$elapsed" 1e6 s 3
    done

    timed start "${least_run[@]}"
    while ((${#times[@]} < 9)); do
        timed start "${least_run[@]}"
        times+=("$elapsed")
    done
    figure "cached run of an empty program (median)" \
        "$(printf '%s\n' "${times[@]}" | sort -n | sed -n 5p)" 1e3 ms 50
    timed start env time --format %M --output start.kib "${least_run[@]}"
    figure "peak memory of that run" "$(($(<start.kib) * 1024))" 1e6 MB 50
    rm -rf "$SIMLOOM_CACHE" rv64-changed
)
