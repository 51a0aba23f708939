# shellcheck shell=bash
# What the tests of the Linux process share.
# shellcheck source=tests/tap.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tap.sh"
# shellcheck source=tests/programs/targets.sh
source "$top_srcdir/tests/programs/targets.sh"
needs qemu-riscv64 riscv64-linux-gnu-gcc jq
ulimit -c 0

# use MACHINE: chooses what the functions below build for and run on. The cross compiler's libraries
# serve as a sysroot.
use() {
    target "$1"
    qemu=$(command -v "$peer_name")
    cross=$(realpath "$(dirname "$("${compiler[0]}" -print-file-name=libc.so.6)")/..")
}
use rv64

# build OUTPUT NAME [FLAG...]: compiles guests/NAME.c.
build() {
    local source=$top_srcdir/tests/process/guests/$2.c
    if ! "${compiler[@]}" -O2 -Wall -Wextra -Werror -o "$1" "$source" "${@:3}"; then
        echo "Bail out! cannot compile $source"
        exit 99
    fi
}

simulate() {
    simloom run "$machine" --quiet "$@"
}

peer() {
    env -i "$qemu" -L "$cross" "$@"
}

# afresh COMMAND...: runs the command in an empty directory.
afresh() {
    rm -rf "$scratch/work"
    mkdir "$scratch/work"
    (cd "$scratch/work" && "$@")
}
