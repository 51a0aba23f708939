# shellcheck shell=bash
# Times each workload under Simloom and its peers, and prints the table. Sourced by `run`.
# shellcheck disable=SC2154

runners=(qemu {,threaded-,cold-}fast cachegrind {,threaded-,cold-}cache {,threaded-}tlbs)

# Fills the working directory: guest/ and native/ are sysroots of the same Debian packages.
prepare_workloads() {
    local packages=(lua5.4 bzip2 sqlite3) root kernel
    root=$(simloom-sysroot riscv64 "${packages[@]}")
    ln -sfn "$root" guest
    root=$(simloom-sysroot "$(dpkg --print-architecture)" "${packages[@]}")
    ln -sfn "$root" native
    choose_native_programs

    cp -f "$sources"/{mixed.lua,shop.sql} .
    "${native_loader[@]}" "${native_bin}lua5.4" "$sources/text.lua" >text
    for kernel in numeric scatter; do
        riscv64-linux-gnu-gcc -O2 -static -o "$kernel.riscv64" "$sources/$kernel.c" -lm
        cc -O2 -static -o "$kernel.native" "$sources/$kernel.c" -lm
    done
    : >commands
}

# Sets native_loader and native_bin. The unpacked programs need their own C library, hence their own
# loader, and an old Valgrind may not cope with that.
choose_native_programs() {
    local interpreter libraries
    interpreter=$(readelf -l native/usr/bin/lua5.4 | sed -n 's/.*interpreter: \(.*\)]/\1/p')
    libraries=(native/usr/lib/*/libc.so.6)
    native_loader=("native$interpreter" --library-path "${libraries[0]%/*}")
    native_bin=native/usr/bin/
    if ! valgrind --tool=none "${native_loader[@]}" "${native_bin}lua5.4" -v &>/dev/null; then
        needs lua5.4 bzip2 sqlite3
        native_loader=()
        native_bin=
    fi
}

# Sets command to the start of the command line of one of Simloom's runners. A cold one has a cache
# with the simulators, and no translations.
choose_simulator() {
    command=(simloom run rv64 --quiet)
    case $1 in
    threaded-*) command+=(--engine threaded) ;;
    waiting-*) command+=(--engine translated) ;;
    cold-*)
        rm -rf cold-cache
        mkdir cold-cache
        ln -s "$SIMLOOM_CACHE/built" cold-cache
        command=(env SIMLOOM_CACHE="$PWD/cold-cache" "${command[@]}")
        ;;
    esac
    set -- "${1#@(threaded|waiting|cold)-}"
    case $1 in
    tlbs) command+=(--set tlbs=split_tlbs --only "itlb,dtlb,l2tlb") ;;
    record) command+=(--mode fast --record) ;;
    sample-*) command+=(--mode ooo --sample --warm "${1#*-}") ;;
    *) command+=(--mode "$1") ;;
    esac
}

# Sets command to the command line of WORKLOAD under RUNNER.
choose_command() {
    local workload=$1 runner=$2 arguments=() guest native
    case $workload in
    lua) arguments=(lua5.4 mixed.lua) ;;
    bzip2) arguments=(bzip2 -9 -c text) ;;
    sqlite3) arguments=(sqlite3 -init /dev/null :memory: ".read shop.sql") ;;
    esac
    if ((${#arguments[@]})); then
        guest=("guest/usr/bin/${arguments[0]}" "${arguments[@]:1}")
        native=("${native_loader[@]}" "$native_bin${arguments[0]}" "${arguments[@]:1}")
    else
        guest=("./$workload.riscv64")
        native=("./$workload.native")
    fi

    # A guest of Simloom has an empty environment, so the peers' guests get next to none.
    case $runner in
    qemu) command=(env -i PATH="$PATH" qemu-riscv64 -L guest "${guest[@]}") ;;
    cachegrind)
        command=(env -i PATH="$PATH" valgrind --tool=cachegrind --cache-sim=yes --branch-sim=yes
            "--I1=32768,8,64" "--D1=32768,8,64" "--LL=524288,8,64"
            --cachegrind-out-file="$workload.cachegrind.counts" "${native[@]}")
        ;;
    *)
        choose_simulator "$runner"
        command+=(--stats "$workload.$runner.json" --sysroot guest "${guest[@]}")
        ;;
    esac
}

# checked_run WORKLOAD RUNNER: it must give qemu's output, and every engine the same statistics.
checked_run() {
    local first=$1.waiting-${2#*-}.json
    choose_command "$1" "$2"
    timed "$1.$2" "${command[@]}"
    cmp -s "$1.qemu.out" "$1.$2.out" || die "$PWD/$1.$2.out differs from $1.qemu.out"
    [[ ! -e $first || $(jq .stats "$first") = "$(jq .stats "$1.$2.json")" ]] ||
        die "$PWD/$1.$2.json has other statistics than $first"
}

# Prints WORKLOAD with its instruction count, and with each runner's least time. The runners take
# turns, so that a slow spell of the host does not fall on one of them.
measure_workload() {
    local workload=$1 round runner
    local -A best=()
    progress "translating $workload"
    rm -f "$workload".*.json
    for runner in qemu waiting-{fast,cache,tlbs}; do checked_run "$workload" "$runner"; done
    for ((round = 1; round <= rounds; round++)); do
        progress "$workload, round $round of $rounds"
        for runner in "${runners[@]}"; do
            checked_run "$workload" "$runner"
            ((round > 1)) || record_command
            ((${best[$runner]:-$elapsed} < elapsed)) || best[$runner]=$elapsed
        done
    done
    echo "$workload instructions $(jq .stats.instructions "$workload.fast.json")"
    for runner in "${!best[@]}"; do echo "$workload $runner ${best[$runner]}"; done
}

record_command() {
    local line
    printf -v line '%q ' "${command[@]}"
    echo "${line#env -i PATH=* }" >>commands
}

# report_speed WORKLOAD...
report_speed() {
    local workload runner
    prepare_workloads
    progress "building the simulator"
    for runner in fast cache tlbs; do
        choose_simulator "$runner"
        timed warm-up "${command[@]}" ./empty.riscv64
    done
    for workload; do measure_workload "$workload"; done >measurements

    echo
    echo "Least wall time of $rounds round(s). A ratio is of the two times that it names."
    [ -n "$native_bin" ] ||
        echo "Cachegrind ran the installed lua5.4, bzip2 and sqlite3, whose versions may differ."
    awk -f "$here/table.awk" measurements
    echo
    echo "The programs, inputs and command lines are in $PWD."
}
