# shellcheck shell=bash
# What the tests of records and sampling share.
# shellcheck source=tests/tap.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tap.sh"
needs riscv64-linux-gnu-gcc jq zstd
exec </dev/null
machine=(rv64)

# simulate NAME OPTION...: writes NAME.json, and NAME.err with all but the note about a limit.
simulate() {
    rm -f "$1.json"
    simloom run "${machine[@]}" --quiet --stats "$1.json" "${@:2}" 2>&1 >"$1.out" |
        grep -v 'stopped by --max' >"$1.err"
}

# parts CHECKPOINT
parts() {
    zstd -dc "$1" | "$top_builddir/tests/record/parts"
}

predictors() {
    parts "$1" | sed -n '/^predictors/,/^caches/p'
}

# accesses CHECKPOINT: the places of its record, and then their homes.
accesses() {
    parts "$1" | grep -E '^(place|home) ' | sort -sr -k 1,1
}

# first_levels CHECKPOINT: each set of the first two caches, with its lines from the oldest on.
first_levels() {
    parts "$1" | awk '
        $1 == "tags" { cache++; set = 0; split($0, tags) }
        $1 == "used" && cache <= 2 {
            printf "%d %d:", cache, set
            for (left = NF - 1; left; left--) {
                oldest = 0
                for (way = 2; way <= NF; way++)
                    if ($way >= 0 && (!oldest || $way < $oldest)) oldest = way
                if (tags[set * (NF - 1) + oldest]) printf " %s", tags[set * (NF - 1) + oldest]
                $oldest = -1
            }
            print ""
            set++
        }'
}

# off_by BEFORE AFTER RESTORED PERCENT KEY...: the keys of RESTORED that are further than PERCENT
# from their growth between the other two, or that did not grow.
off_by() {
    jq -rs --argjson most "$4" 'map(.stats) as [$before, $after, $got] | $ARGS.positional[] |
        ($after[.] - $before[.]) as $true | select($true == 0 or
            100 * ($got[.] - $true | fabs) > $most * $true) | "\(.): \($got[.]) for \($true)"' \
        "$1.json" "$2.json" "$3.json" --args "${@:5}"
}

# always_warm AT PROGRAM...: writes `before` and `after`, a million instructions apart, and the
# checkpoint `exact`.
always_warm() {
    simulate before --checkpoint exact --checkpoint-at "$1" --max-instructions "$1" "${@:2}"
    simulate after --restore exact --max-instructions +1M
}

# from_record CHECKPOINT: writes `warm` for its next million instructions, and the checkpoint
# `rebuilt` before them.
from_record() {
    simulate warm --restore "$1" --checkpoint rebuilt --checkpoint-at +0 --max-instructions +1M
}

# refused NAME PATTERN OPTION...
refused() {
    run simloom run "${machine[@]}" "${@:3}"
    like "$1" "$status $(wc -l <<<"$err") $err" "^125 1 .*$2"
}
