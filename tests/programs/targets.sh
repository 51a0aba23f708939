# shellcheck shell=bash
# The cross compiler and the peer of each shipped machine that runs Linux processes.

# target MACHINE: sets machine, compiler (a command and its flags) and peer_name.
# shellcheck disable=SC2034
target() {
    machine=$1
    case $machine in
    rv64) peer_name=qemu-riscv64 compiler=(riscv64-linux-gnu-gcc) ;;
    rv32) peer_name=qemu-riscv32 compiler=(riscv64-linux-gnu-gcc -march=rv32gc -mabi=ilp32d) ;;
    mips32) peer_name=qemu-mips compiler=(mips-linux-gnu-gcc) ;;
    mips32el) peer_name=qemu-mipsel compiler=(mipsel-linux-gnu-gcc) ;;
    sparc) peer_name=qemu-sparc compiler=(sparc64-linux-gnu-gcc -m32 -mcpu=v8) ;;
    esac
}

# freestanding OUTPUT SOURCE [FLAG...]: builds SOURCE for the target, with guests/freestanding.c
# in place of every library. Nothing is fused, so that all targets round alike.
freestanding() {
    local guests=$targets_directory/guests flags=(-fno-pic)
    [[ $machine != mips* ]] || flags+=(-mno-abicalls -G0)
    "${compiler[@]}" "${flags[@]}" -ffreestanding -nostdlib -static -no-pie -e _start \
        -fno-math-errno -ffp-contract=off -fno-tree-loop-distribute-patterns \
        -Wall -Wextra -Werror -o "$1" "${@:2}" "$guests/freestanding.c"
}

targets_directory=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
