# shellcheck shell=bash
# Times a sweep of cache geometries beside as many runs of Cachegrind, and the driver on tiny jobs.
# Sourced by `run`.
# shellcheck disable=SC2154

swept_sizes=(8192 16384 32768 65536 131072)
swept_ways=(1 2 4 8 16)
swept_l2_sizes=(262144 524288 1048576 2097152)

# Sets lua_rounds to the fewest that take Simloom a second, with all its code built and cached.
size_swept_workload() {
    local try least
    for ((lua_rounds = 1; ; lua_rounds++)); do
        least=$((1 << 60))
        for try in 1 2 3; do
            timed "sweep-single.$try" simloom run rv64 --quiet --sysroot guest guest/usr/bin/lua5.4 mixed.lua "$lua_rounds"
            ((least < elapsed)) || least=$elapsed
        done
        single_time=$least
        ((single_time < 1000000)) || break
    done
}

# Writes the first COUNT geometries to `geometries`, and sets exclusions to leave out the others.
choose_geometries() {
    local size ways l2 left=$1
    exclusions=()
    for size in "${swept_sizes[@]}"; do
        for ways in "${swept_ways[@]}"; do
            for l2 in "${swept_l2_sizes[@]}"; do
                if ((left-- > 0)); then
                    echo "--D1=$size,$ways,64 --LL=$l2,8,64"
                else
                    exclusions+=(--exclude "l1d.size == $size && l1d.ways == $ways && l2.size == $l2")
                fi
            done
        done
    done >geometries
}

# The sweep has an empty cache, so it builds everything, from the instruction set on.
measure_geometries() {
    local count=$1 width=$2 output IFS=,
    choose_geometries "$count"
    rm -rf swept swept-cache swept-cachegrind
    mkdir swept-cachegrind
    progress "a sweep of $count geometries"
    timed sweep env SIMLOOM_CACHE="$PWD/swept-cache" simloom sweep rv64 -j "$width" -o swept \
        --vary "l1d.size=${swept_sizes[*]}" --vary "l1d.ways=${swept_ways[*]}" \
        --vary "l2.size=${swept_l2_sizes[*]}" "${exclusions[@]}" \
        --sysroot guest guest/usr/bin/lua5.4 mixed.lua "$lua_rounds"
    sweep_time=$elapsed
    for output in swept/jobs/*/stdout; do
        cmp -s sweep-single.1.out "$output" || die "$PWD/$output differs from sweep-single.1.out"
    done

    progress "$count runs of Cachegrind"
    # shellcheck disable=SC2016
    timed sweep-cachegrind env -i PATH="$PATH" xargs -a geometries -L 1 -P "$width" bash -c \
        'valgrind --tool=cachegrind --cache-sim=yes --branch-sim=yes --I1=32768,8,64 "${@: -2}" \
            --cachegrind-out-file=swept-cachegrind/%p.counts "${@:1:$#-2}" >"swept-cachegrind/$$.out"' \
        - "${native_loader[@]}" "${native_bin}lua5.4" mixed.lua "$lua_rounds"
    cachegrind_time=$elapsed
    for output in swept-cachegrind/*.out; do
        cmp -s sweep-single.1.out "$output" || die "$PWD/$output differs from sweep-single.1.out"
    done
    rm -rf swept-cache
}

# measure_tiny_jobs COUNT WIDTH: prints a row for so many replays of two accesses.
measure_tiny_jobs() {
    local pass times=()
    rm -rf tiny-jobs
    for pass in first again; do
        timed tiny-jobs env time --format %M --output "tiny-jobs.$pass.kib" simloom sweep \
            "$here/../sweep/small.machine" -j "$2" -o tiny-jobs --vary "seed=1..$1" --replay tiny.din
        times+=("$elapsed")
    done
    (($(grep -c ',ok,' tiny-jobs/results.csv) == $1)) || die "$PWD/tiny-jobs/results.csv lacks rows"
    awk -v jobs="$1" -v first="${times[0]}" -v again="${times[1]}" -v kib="$(<tiny-jobs.first.kib)" 'BEGIN {
        printf "%7d %7.1f s %7.2f ms %8.1f MB %7.2f s\n", jobs, first / 1e6, first / jobs / 1e3,
            kib * 1024 / 1e6, again / 1e6
    }'
    rm -rf tiny-jobs
}

report_sweep() {
    local count=${BENCH_GEOMETRIES:-100} width lua_rounds single_time sweep_time cachegrind_time exclusions
    [[ $count =~ ^([1-9][0-9]?|100)$ ]] || die "BENCH_GEOMETRIES must be from 1 to 100"
    width=$(nproc)
    prepare_workloads
    size_swept_workload
    measure_geometries "$count" "$width"
    printf '\n%s geometries at -j %s, over %s round(s) of mixed.lua. The sweep builds everything.\n\n' \
        "$count" "$width" "$lua_rounds"
    awk -v single="$single_time" -v sweep="$sweep_time" -v peer="$cachegrind_time" 'BEGIN {
        printf "%-24s %8.2f s\n", "one run, already built", single / 1e6
        printf "%-24s %8.2f s\n%-24s %8.2f s\n", "simloom sweep", sweep / 1e6, "Cachegrind", peer / 1e6
        printf "%-24s %8.2f%s\n%-24s %8.2f\n", "ratio", peer / sweep, (peer < 2 * sweep ? "  missed" : ""),
            "target", 2
    }'

    printf '0 0\n0 40\n' >tiny.din
    timed tiny-jobs simloom sweep "$here/../sweep/small.machine" -o tiny-jobs --replay tiny.din
    printf '\nTiny jobs at -j %s.\n\n%7s %9s %10s %11s %9s\n' "$width" jobs time "for each" "peak memory" again
    measure_tiny_jobs 1000 "$width"
    measure_tiny_jobs 10000 "$width"
}
