# shellcheck shell=bash
# Fills the working directory with seeds/TARGET/ and with the other files that the targets read.
# The sanitized command and simulator make them from the project's own files.
# shellcheck source=tests/fuzz/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"
# shellcheck source=tests/programs/targets.sh
. "$top_srcdir/tests/programs/targets.sh"
needs riscv64-linux-gnu-gcc gzip bzip2 xz zstd
here=$top_srcdir/tests/fuzz
command=simloom-sanitized-${programs##*/}

# bytes NUMBER...
bytes() {
    local number
    for number; do printf %b "\\0$(printf %o "$number")"; done
}

# seed TARGET BYTE...: the BYTEs and standard input are one more seed.
seed() {
    local count=("seeds/$1"/*)
    [ -e "${count[0]}" ] || count=()
    { bytes "${@:2}" && cat; } >"seeds/$1/${#count[@]}"
}

# simulate MACHINE ARGUMENT...: it may end at --max-instructions, but not with an error.
simulate() {
    "$programs/simulator" "$1" --confine cell "${@:2}" >simulator.log 2>&1
    (($? != 125)) || {
        echo "Bail out! $(<simulator.log)"
        exit 99
    }
}

assemble() {
    "$command" asm "$1" "$2" -o "$3" || exit 99
}

make_programs() {
    local link=(riscv64-linux-gnu-gcc -nostdlib -s '-Wl,-z,max-page-size=4096,-z,norelro')
    assemble rv64gc "$here/guests/pair.s" cell/pair
    assemble examples/classroom/pocket.machine examples/classroom/tour.s cell/tour
    assemble mips32 "$top_srcdir/tests/assembler/programs/mips.s" mips
    assemble sparc "$top_srcdir/tests/assembler/programs/sparc.s" sparc
    "${link[@]}" -pie -Wl,--dynamic-linker="$PWD/cell/input" -o interpreted "$here/guests/pair.s"
    "${link[@]}" -pie -Wl,--no-dynamic-linker -o movable "$here/guests/pair.s"
    riscv64-linux-gnu-gcc -nostdlib -static -Wl,-N,-Ttext=0x80000000,--no-warn-rwx-segments \
        -Wl,--build-id=none -o idle "$here/guests/devices.s"
    target rv64
    freestanding cell/everything "$top_srcdir/tests/checkpoint/guests/everything.c" -O2
    seq -f '%511g' 0 255 >cell/disk
}

# A predictor or a policy is generated only for a machine that uses it.
seed_description() {
    local file name
    for file in desc/{isa/*,abi,cache,core,machine,predictor}/* examples/classroom/pocket.isa \
        examples/{geometry/*.sweep,popcount/*.machine} \
        "$top_srcdir"/tests/{assembler,replay,timing}/*.machine; do
        sed 's/^ *//; /^#/d' "$file" | seed description
    done
    for file in desc/{predictor,cache}/*; do
        name=$(basename "${file%.*}")
        case $(grep -m 1 -o '^[a-z_]\+' "$file") in
        predictor) echo "predictor = $name;" ;;
        target_buffer) echo "target_buffer = $name;" ;;
        return_stack) echo "return_stack = $name;" ;;
        policy) echo "l1.replacement = $name;" ;;
        prefetcher) echo "l1.prefetcher = $name;" ;;
        protocol) echo "cores = 2; coherence = $name;" ;;
        *) continue ;;
        esac >setting
        {
            cat "$file"
            echo "machine m { cache l1 { serves = data; size = 1 KiB; line = 16; ways = 4; } $(<setting) }"
        } | seed description
    done
    { cat examples/classroom/pocket.isa && grep -v ^import examples/classroom/pocket.machine; } |
        seed description
    { echo 'import "examples/classroom/pocket.isa";' && grep -v ^import examples/classroom/pocket.machine; } |
        seed description
    cat desc/isa/riscv/{rvi,rvm,zicsr}.isa - <<<'isa i extends rvi, rvm, zicsr { xlen = 32; }
        machine m { isa = i; memory.size = 1 MiB; }' | seed description
    sed 's/^\(machine [a-z0-9]*-virt extends\) rv64/\1 pocket/; /^ *\(isa\|abi\)[ .]/d' \
        desc/machine/rv64-virt.machine | cat <(echo 'import "examples/classroom/pocket.machine";') - |
        seed description
}

# The first byte is an index of generator.c's ISAs.
seed_assembly() {
    local isas=(riscv mips sparc) index file
    for index in "${!isas[@]}"; do
        for file in "$top_srcdir"/tests/assembler/{programs,pseudos}/"${isas[index]}.s"; do
            seed assembly "$index" <"$file"
            split -l 8 "$file" "part-$index-${#file}-"
        done
        for file in part-"$index"-*; do seed assembly "$index" <"$file"; done
    done
    rm part-*
    seed assembly 0 <"$here/guests/pair.s"
    for file in examples/classroom/*.s examples/classroom/*/*.s; do
        seed assembly 3 <"$file"
    done
}

seed_elf() {
    local reader
    for reader in 0 6 7; do seed elf $reader <cell/pair; done
    for reader in 0 4 5; do seed elf $reader <movable; done
    for reader in 2 3 4; do seed elf $reader <idle; done
    for reader in 1 31; do seed elf $reader <cell/tour; done
    seed elf 0 <interpreted
    seed elf 15 <mips
    seed elf 23 <sparc
}

# The first byte is an enum sl_format; 8 has it detected.
seed_trace() {
    local format tool
    simulate process --max-instructions 150 --trace din=din --trace branch=branch --trace bpc=bpc \
        cell/pair
    simulate bare --max-instructions 20 --trace champsim=champsim cell/tour
    for format in din branch champsim bpc; do seed trace 8 <$format; done
    for tool in gzip bzip2 xz zstd; do $tool -c <din | seed trace 8; done
    printf '%s\n' 'i 1000 4' 'w 1a0 8' 'm 1e0 10' 'c 0 0' 'v 1a0 40' | seed trace 1
    printf '%s\n' '==7== Lackey' 'I  00001000,3' ' L 00000100,16' ' M 00000110,4' | seed trace 2
    printf '%s\r\n' 'op,address' 'r 0x100' 'W 1a0 # a comment' | seed trace 8
    printf '%s\n' '0 r 100' '1 w 100' '0 r 100' | seed trace 4
    printf '%s\n' '4a0 t' '0x4a0 0' | seed trace 5
    printf '%08x%08x%08x%02x\n' 0x1000 0x1005 0x2000 5 0x2010 0x2011 0x1005 3 | seed trace 8
}

seed_bpc() {
    local file how
    simulate bare --trace branch=jumps --max-instructions 2000 cell/tour
    simloom bpc compress --restart 20 jumps -o restarts.bpc 2>/dev/null
    simloom bpc compress --best branch -o best.bpc 2>/dev/null
    for file in bpc restarts.bpc best.bpc "$top_srcdir"/tests/bpc/*.bpc; do
        for how in 0 2 44; do seed bpc $how <"$file"; done
    done
}

seed_checkpoint() {
    local mode file index=0
    for mode in cache ooo; do
        simulate process --mode $mode --checkpoint checkpoints/process-$mode cell/everything
    done
    simulate process --mode fast --record --checkpoint checkpoints/process-fast cell/everything
    for mode in fast cache inorder ooo; do
        simulate complete --mode $mode --record --by-space --disk cell/disk --checkpoint-at 500 \
            --max-instructions 500 --checkpoint checkpoints/complete-$mode idle
    done
    simulate bare --classify --checkpoint-at 20 --checkpoint checkpoints/bare-cache cell/tour
    for file in checkpoints/*; do
        seed checkpoint $((index++)) 0 </dev/null
    done
    seed checkpoint 255 1 <checkpoints/bare-cache
}

# packets PACKET...
packets() {
    printf '%s\n' "$@" | seed gdb
}

seed_gdb() {
    local bump counter
    read -r bump counter < <(riscv64-linux-gnu-nm cell/pair |
        awk '$3 == "bump" || $3 == "counter" { sub(/^0*/, "", $1); printf "%s ", $1 }')
    simulate process --mode fast --checkpoint-at 400 --max-instructions 400 \
        --checkpoint pair.checkpoint cell/pair
    packets 'qSupported:multiprocess+;swbreak+;hwbreak+;exec-events+;no-resumed+' '!+-' \
        QStartNoAckMode qAttached qC '?' 'vCont?' Hgp0.0 Hc-1 g 'QPassSignals:e;14;' D
    packets qXfer:{features:read:target.xml,threads:read:,auxv:read:,exec-file:read:}:0,1000 k
    packets s "qRcmd,$(printf statistics | od -An -tx1 | tr -d ' ')" bs \
        "qRcmd,$(printf history | od -An -tx1 | tr -d ' ')" \
        "qRcmd,$(printf instructions | od -An -tx1 | tr -d ' ')" 'vKill;1'
    packets "Z0,$bump,4" c c bc "z0,$bump,4" "Z1,$bump,4" 'vCont;c' bs bs s bc c
    packets "Z2,$counter,10" c "Z3,$counter,8" c bc "Z4,$counter,8" bc "z2,$counter,10" bc c c
    packets "m$counter,20" "M$counter,2:abcd" s "M$bump,4:73000000" c p20 P20=0000000000000000 c bs c
    packets "Hg$(printf %x 1001)" "T$(printf %x 1000)" "vCont;s:$(printf %x 1001);c" C1e c bc S1e \
        "Hc$(printf %x 1001)" bs c C0b
    packets "G$(printf %01064d 0)" "G$(printf %01088d 0)" s bs "P5=$(printf %016d 0)"
}

# See enum action in targets/virtio.c. Each device adds 8 to it.
seed_virtio() {
    local read=(1 0 0 3 2 0 16 2 137 0 2 1) write=(1 0 1 5 6 0 16 0 138 0 2 1) wait=(2 152 0)
    local mode
    for mode in 0 7; do
        seed virtio $mode 0 137 0 6 "${write[@]}" "${read[@]}" "${wait[@]}" 1 0 4 0 1 0 16 2 1 \
            1 0 8 0 1 0 16 2 21 "${wait[@]}" 4 96 2 3 25 1 </dev/null
    done
    seed virtio 0 8 0 6 16 0 6 17 0 0 0 0 2 139 0 9 1 0 127 0 0 100 "${wait[@]}" </dev/null
    seed virtio 0 24 0 6 25 0 0 0 1 2 20 2 141 0 29 0 1 0 64 8 2 0 30 0 1 31 1 0 5 </dev/null
}

make_seeds() {
    local name
    cp -R "$top_srcdir"/{desc,examples} .
    chmod -R u+w desc examples
    mkdir -p cell checkpoints
    make_programs
    for name in "${targets[@]}"; do
        mkdir -p "seeds/$name"
        "seed_$name"
    done
}
