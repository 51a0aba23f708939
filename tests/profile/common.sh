# shellcheck shell=bash
# What the tests of profiles and scripts share: the guest `planted`, and ways to check their results.
# shellcheck source=tests/tap.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tap.sh"
needs riscv64-linux-gnu-gcc jq

planted=$top_srcdir/tests/profile/guests/planted.c
guest planted "$planted" -g -static

# line_of MARK: the number of the line of planted.c with that comment.
line_of() {
    grep -n "/\* $1 \*/" "$planted" | cut -d : -f 1
}

# adds_up NAME FILE: every decomposition in the file sums to its statistics.
adds_up() {
    is "$1" "$(jq -r -f "$top_srcdir/tests/profile/sums.jq" "$2" 2>&1)" ""
}

# same NAME FILTER FILE OTHER: the jq filter gives something, and the same for both files.
same() {
    is "$1" "$(jq -e "$2" "$3" >/dev/null && diff <(jq "$2" "$3") <(jq "$2" "$4") 2>&1; echo $?)" 0
}

# scripted SCRIPT ARGUMENT...: runs rv64 under the text of a script, as `run` does.
scripted() {
    printf '%s\n' "$1" >script.tcl
    run simloom run rv64 --quiet --script script.tcl "${@:2}"
}
