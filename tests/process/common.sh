# shellcheck shell=bash
# What the tests of the Linux process share.
# shellcheck source=tests/tap.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tap.sh"
needs qemu-riscv64 riscv64-linux-gnu-gcc jq
qemu=$(command -v qemu-riscv64)
ulimit -c 0

# The cross compiler's libraries serve as a sysroot.
cross=$(realpath "$(dirname "$(riscv64-linux-gnu-gcc -print-file-name=libc.so.6)")/..")

# build OUTPUT NAME [FLAG...]: compiles guests/NAME.c.
build() {
    guest "$1" "process/guests/$2.c" "${@:3}"
}

simulate() {
    simloom run rv64 --quiet "$@"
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
