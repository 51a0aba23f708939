# shellcheck shell=bash
# What every shell test shares: TAP output, a scratch directory as the working directory, and ways
# to build guests and read statistics. A test sources this file and ends with `finish`.
#
# `make check` sets top_srcdir and top_builddir; run by hand, a test uses the checkout's build/.
set -u
top_srcdir=$(cd "${top_srcdir:-$(dirname "${BASH_SOURCE[0]}")/..}" && pwd)
top_builddir=$(cd "${top_builddir:-$top_srcdir/build}" && pwd)
export SIMLOOM_CACHE=${SIMLOOM_TEST_CACHE:-$top_builddir/test-cache}
PATH=$top_builddir:$PATH
scratch=$(mktemp -d)
clean_up() {
    rm -rf "$scratch" "$scratch".reports.*
}
trap clean_up EXIT
cd "$scratch" || exit 99

# A guest inherits descriptors, and its checkpoints name them, so a test keeps none of its caller's.
# Bash reads the script from 255.
for inherited in /dev/fd/*; do
    inherited=${inherited##*/}
    ((inherited <= 2 || inherited == 255)) || exec {inherited}>&-
done

# A sanitizer's report goes to a file, which `finish` finds whatever became of the program's output
# and status. GCC's UBSan writes just its summary there. Out of memory is Simloom's to report.
reports=$scratch.reports
export ASAN_OPTIONS=log_path=$reports:allocator_may_return_null=1:handle_sigbus=0
export UBSAN_OPTIONS=log_path=$reports:print_summary=1:report_error_type=1

tap_count=0
tap_failed=0

pass() {
    echo "ok $((++tap_count)) - $1"
}

# fail NAME [DETAIL...]
fail() {
    echo "not ok $((++tap_count)) - $1"
    shift
    printf '%s\n' "$@" | head -n 40 | sed 's/^/#   /'
    tap_failed=1
}

# skip NAME REASON
skip() {
    echo "ok $((++tap_count)) - $1 # SKIP $2"
}

# ok NAME COMMAND...: the command succeeds.
ok() {
    local name=$1 output
    shift
    if output=$("$@" 2>&1); then pass "$name"; else fail "$name" "failed: $*" "$output"; fi
}

# is NAME GOT EXPECTED
is() {
    if [ "$2" = "$3" ]; then pass "$1"; else fail "$1" "got:" "$2" "expected:" "$3"; fi
}

# like NAME GOT PATTERN: GOT matches the extended regular expression.
like() {
    if [[ $2 =~ $3 ]]; then pass "$1"; else fail "$1" "got:" "$2" "expected to match: $3"; fi
}

# run COMMAND...: leaves its output in $out and $err, and its exit status in $status.
# shellcheck disable=SC2034
run() {
    out=$("$@" 2>"$scratch/stderr")
    status=$?
    err=$(<"$scratch/stderr")
}

# needs PROGRAM...: skips the whole test unless all are installed.
needs() {
    local program
    for program; do
        if ! command -v "$program" >/dev/null; then
            echo "1..0 # SKIP $program is not installed; ./bootstrap check installs it"
            exit 0
        fi
    done
}

# guest OUTPUT SOURCE [FLAG...]: cross-compiles SOURCE, absolute or relative to tests/.
guest() {
    local output=$1 source=$2
    shift 2
    [[ $source = /* ]] || source=$top_srcdir/tests/$source
    if ! riscv64-linux-gnu-gcc -O2 -Wall -Wextra -Werror -o "$output" "$source" "$@"; then
        echo "Bail out! cannot compile $source"
        exit 99
    fi
}

# stat_of FILE KEY...: the statistics with those keys, separated by spaces.
stat_of() {
    local file=$1
    shift
    jq -r '[.stats[$ARGS.positional[]] | tostring] | join(" ")' "$file" --args "$@"
}

# is_sanitized: whether the build was configured with --enable-sanitizers.
is_sanitized() {
    [ -n "${SANITIZE:-}" ]
}

# limited STACK MEMORY COMMAND...: runs it within that many KiB of each. ASan reserves terabytes of
# addresses, so it is asked to watch the memory in use instead, and its frames are larger.
limited() (
    if is_sanitized; then
        ulimit -s $(($1 * 4))
    else
        ulimit -s "$1" -v "$2"
    fi
    ASAN_OPTIONS=$ASAN_OPTIONS:hard_rss_limit_mb=$(($2 / 1024 + 512)) "${@:3}"
)

finish() {
    local report
    for report in "$reports".*; do
        if grep -qs -e ^SUMMARY: -e ERROR: "$report"; then
            fail "the sanitizers find nothing" "$(<"$report")"
        fi
    done
    echo "1..$tap_count"
    exit "$tap_failed"
}
