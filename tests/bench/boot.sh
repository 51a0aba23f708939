# shellcheck shell=bash
# Boots Debian's kernel to power-off under Simloom and qemu-system, measures the host's memory for
# a large machine, and prints the tables. Sourced by `run`.
# shellcheck disable=SC2154

boot_runners=(qemu {,translated-}{fast,cache})
boot_mib=256
large_mib=16384

# boot_command RUNNER MIB JOB: sets command. Both machines have a disk, a network card that reaches
# nothing, and a source of entropy. The guest never sleeps, since Simloom would skip that time.
boot_command() {
    local append="console=ttyS0 run=\"$3\"" engine=threaded
    if [ "$1" = qemu ]; then
        command=(qemu-system-riscv64 -M virt -nographic -global virtio-mmio.force-legacy=false
            -object "memory-backend-ram,id=memory,size=$2M,reserve=off" -M memory-backend=memory
            -bios linux/fw_jump.bin -kernel linux/Image -initrd linux/initrd.cpio -append "$append"
            -drive "file=linux/disk.img,format=raw,if=none,id=disk,snapshot=on"
            -device "virtio-blk-device,drive=disk" -device virtio-rng-device
            -netdev "user,id=net,restrict=on" -device "virtio-net-device,netdev=net")
    else
        [[ $1 != translated-* ]] || engine=translated
        command=("./virt$2.simulator" --engine "$engine" --mode "${1#*-}" --quiet --stats "boot.$1.json"
            --bios linux/fw_jump.bin --kernel linux/Image --initrd linux/initrd.cpio
            --disk linux/disk.img --append "$append")
    fi
}

# printed NAME LINE: the guest must have done its job.
printed() {
    grep -qx "$2"$'\r' "$1.out" || die "$PWD/$1.out lacks the line '$2'"
}

# Prints a line for each runner: its name, its least time, and Simloom's instructions.
measure_boots() {
    local round runner
    local -A best=()
    for ((round = 1; round <= rounds; round++)); do
        progress "boot, round $round of $rounds"
        for runner in "${boot_runners[@]}"; do
            boot_command "$runner" "$boot_mib" "sqlite3 :memory: 'SELECT 6 * 7'"
            [[ $round$runner != 1translated-* ]] || timed "boot.$runner" "${command[@]}"
            timed "boot.$runner" "${command[@]}"
            printed "boot.$runner" 42
            ((${best[$runner]:-$elapsed} < elapsed)) || best[$runner]=$elapsed
        done
    done
    echo "qemu ${best[qemu]}"
    for runner in "${boot_runners[@]:1}"; do
        [ "$(jq .stats "boot.$runner.json")" = "$(jq .stats "boot.${runner#*-}.json")" ] ||
            die "$PWD/boot.$runner.json has other statistics than the threaded engine's"
        echo "$runner ${best[$runner]} $(jq .stats.instructions "boot.$runner.json")"
    done
}

# peak NAME TITLE TARGET COMMAND...: prints a line of the table of memory.
peak() {
    timed "$1" env time --format %M --output "$1.kib" "${@:4}"
    awk -v title="$2" -v target="$3" '{
        megabytes = $1 * 1024 / 1e6
        printf "%-40s %7.0f MB%s\n", title, megabytes,
            (target ? sprintf(" %5d MB%s", target, megabytes > target ? "  missed" : "") : "")
    }' "$1.kib"
}

# Linux touches far more than its programs do: 64 bytes for each page of the machine, to begin with.
# So the target is for a bare-metal program, and Linux is set beside qemu.
report_memory() {
    local runner job="dd if=/dev/zero bs=200000000 count=1 of=/dev/null"
    riscv64-linux-gnu-gcc -static -nostdlib -Wl,-n,-Ttext=0x80000000,--build-id=none \
        -o sparse.riscv64 "$sources/sparse.S"
    printf '\n%-40s %10s %8s\n' "16 GiB, of which a program writes 200 MB" "peak" target
    peak sparse "on bare metal, fast" 500 "./virt$large_mib.simulator" --mode fast sparse.riscv64
    for runner in fast qemu; do
        boot_command "$runner" "$large_mib" "$job"
        peak "large.$runner" "under Linux, $runner" 0 "${command[@]}"
        printed "large.$runner" "1+0 records out"
    done
}

report_boot() {
    local mib
    needs qemu-system-riscv64
    simloom-linux linux >/dev/null
    for mib in "$boot_mib" "$large_mib"; do
        timed build simloom build rv64-virt --set "memory.size=${mib}MiB" -o "virt$mib.simulator"
    done
    measure_boots >boot-measurements

    printf '\nFrom reset to sqlite3 and power-off, beside %s. Least of %s round(s).\n\n' \
        "$(qemu-system-riscv64 --version | awk 'NR == 1 { print "qemu-system", $4 }')" "$rounds"
    awk 'BEGIN {
        target["fast"] = target["translated-fast"] = 1.5
        target["cache"] = target["translated-cache"] = 3
        format = "%-16s %12s %8s %11s %7s%s\n"
        printf format, "", "instructions", "time", "time/qemu", "at most", ""
    }
    $1 == "qemu" {
        base = $2
        printf "%-16s %21s\n", $1, sprintf("%.2f s", $2 / 1e6)
        next
    }
    {
        printf format, $1, sprintf("%.0f M", $3 / 1e6), sprintf("%.2f s", $2 / 1e6),
            sprintf("%.2f", $2 / base), sprintf("%.2f", target[$1]),
            ($2 > target[$1] * base ? "  missed" : "")
    }' boot-measurements
    report_memory
}
