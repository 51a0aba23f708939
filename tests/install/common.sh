# shellcheck shell=bash
# What the tests of an installation share: the options that the sources define.
# shellcheck source=tests/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../tap.sh"

# Prints every long option that a command's parser knows. `build --for` alone gives --train.
defined_options() (
    cd "$top_srcdir" || exit
    {
        grep -ohE '"--[a-z][a-z-]*"' runtime/command/option_list.h gen/driver/main.c gen/sweep/request.c
        sed -nE 's/^ *\{"([a-z-]+)", (no|required)_argument.*/--\1/p' runtime/bpc/command/main.c
    } | tr -d '"' | grep -vx -e --train | sort -u
)

defined_commands() {
    sed -nE 's/^    \{"([a-z]+)", ".*/\1/p' "$top_srcdir/gen/driver/main.c" | sort
}

# Prints the long options that standard input names.
named_options() {
    grep -oE -e '--[a-z][a-z-]*' | sort -u
}
