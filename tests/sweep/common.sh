# shellcheck shell=bash
# What the tests of sweeps share. They keep to a few machines, since each costs a build.
# shellcheck source=tests/tap.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tap.sh"
needs jq riscv64-linux-gnu-gcc
exec </dev/null
cp "$top_srcdir/tests/sweep/small.machine" .

# Ten reads each of two lines that lie 64 bytes apart. They evict each other only from 64 bytes in
# one way; otherwise each misses once.
for _ in {1..10}; do printf '0 0\n0 40\n'; done >pair.din

# shellcheck disable=SC2034
geometries=(small.machine --vary "l1d.size=64,128" --vary "l1d.ways=1,2")

# columns TABLE NAME...: those cells of each row, where no cell holds a comma.
columns() {
    awk -F, -v wanted="${*:2}" '
        NR == 1 { for (i = 1; i <= NF; i++) place[$i] = i; count = split(wanted, names, " "); next }
        { for (i = 1; i <= count; i++) printf "%s%s", $place[names[i]], (i < count ? " " : ";") }' "$1"
}

# row TABLE N: the statistics of row N, in the form of `statistics`.
row() {
    jq -cRnS --argjson n "$2" '[inputs | split(",")] | [.[0], .[$n]] | transpose |
        .[(map(.[0]) | index("job")) + 1:] | map(select(.[1] != "") | {(.[0]): (.[1] | tonumber)}) | add' "$1"
}

# statistics COMMAND MACHINE ARGUMENT...: those of a single run, whose streams are like a job's.
statistics() {
    simloom "$1" "$2" --quiet --stats single.json "${@:3}" >single.out 2>single.err
    jq -cS .stats single.json
}

# finished DIR: names each good result by its inode and time, which change if its job runs again.
finished() {
    find "$1" -name result.json -print0 2>/dev/null | xargs -0r grep -LZ '"failure"' |
        xargs -0r stat -c '%n %i %y' | sort
}

# refused NAME STATUS PATTERN ARGUMENT...: a sweep into `never` says why it cannot, and writes nothing.
refused() {
    run simloom sweep "$4" -o never "${@:5}"
    like "$1" "$status $([ -e never ] || echo untouched) $err" "^$2 untouched .*$3"
}
