# shellcheck shell=bash
# What the short and the long run of the fuzz targets share.
# shellcheck source=tests/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../tap.sh"
programs=$top_builddir/fuzz/O${FUZZ_LEVEL:-0}
if [ ! -x "$programs/fuzzer" ]; then
    echo "1..0 # SKIP Clang or its libFuzzer is not installed; ./bootstrap check installs them"
    exit 0
fi
exec </dev/null

# Each target, with the most bytes of an input.
declare -A longest=([description]=16384 [assembly]=2048 [elf]=16384 [trace]=4096 [bpc]=4096
    [checkpoint]=4096 [gdb]=2048 [virtio]=512)
# shellcheck disable=SC2034
targets=(description assembly elf trace bpc checkpoint gdb virtio)

# fuzz TARGET FLAG...: runs libFuzzer in the working directory, and leaves what it says in
# TARGET.log. An input that fails is written to found/.
fuzz() {
    local target=$1
    shift
    mkdir -p found "corpus/$target"
    ASAN_OPTIONS=allocator_may_return_null=1:quarantine_size_mb=32:allocator_release_to_os_interval_ms=-1 UBSAN_OPTIONS=print_stacktrace=1 \
        "$programs/fuzzer" --target="$target" -max_len="${longest[$target]}" -timeout=60 \
        -close_fd_mask=3 -mutate_depth=3 -print_funcs=0 -print_final_stats=1 -artifact_prefix="found/$target-" \
        "$@" >"$target.log" 2>&1
}

# complaint TARGET: the part of the log that tells what went wrong.
complaint() {
    grep -v -E '^(#[0-9]|INFO:|(UN)?COVERED_|  UNCOVERED_PC)' "$1.log"
}

# executions TARGET
executions() {
    awk '/number_of_executed_units/ { print $2 }' "$1.log"
}
