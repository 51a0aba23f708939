#!/usr/bin/env bash
# release.sh TARBALL, or `make check-release`: an ordinary user builds and installs Simloom from the
# tarball with GCC, and from a clone of the last commit with Clang. Each works without its sources.
# shellcheck disable=SC2317 # `ok` calls the functions
tarball=$(realpath "$1")
# shellcheck source=tests/tap.sh
. "$(dirname "$0")/../tap.sh"
needs gcc clang git riscv64-linux-gnu-gcc jq

home="$scratch/a user"
mkdir "$home" absent
# These stand for tools that the tarball must not need.
for tool in re2c lemon aclocal autoconf automake {aclocal,automake}-1.1{6,7,8}; do ln -s /bin/false "absent/$tool"; done
tar -xf "$tarball" -C "$home"
mv "$home"/simloom-* "$home/tarball"
git clone --quiet --no-hardlinks "$top_srcdir" "$home/clone"
is "the tarball has every file of the repository" \
    "$(git -C "$home/clone" ls-files | while read -r file; do [ -e "$home/tarball/$file" ] || echo "$file"; done)" \
    .gitignore
guest "$home/primes" "$top_srcdir/examples/demo/primes.c" -static

become=()
if ((EUID == 0)); then
    chmod 755 "$scratch"
    chown -R nobody: "$home"
    become=(setpriv --reuid nobody --regid "$(id -g nobody)" --clear-groups)
fi
cd "$home" || exit 99
path=/usr/local/bin:/usr/bin:/bin

as_user() {
    "${become[@]}" env -i HOME="$home" PATH="$path" "$@"
}

# install_from SOURCE COMPILER
install_from() (
    cd "$1" &&
        as_user ./configure --quiet --enable-werror CC="$2" --prefix="$home/with $2" &&
        as_user make --silent --jobs "$(nproc)" install >/dev/null
)

path=$scratch/absent:$path ok "the tarball builds with GCC, without re2c, Lemon or Autotools" install_from tarball gcc
as_user autoreconf --install clone 2>/dev/null
ok "the clone builds with Clang" install_from clone clang
rm -rf tarball clone

for compiler in gcc clang; do
    run as_user "with $compiler/bin/simloom" run rv64 --set l1d.size=16KiB --engine translated --quiet \
        --stats $compiler.json ./primes
    like "built by $compiler, it runs a program without its sources" "$status $out$err" "^0 There are [0-9]+ primes below"
done
keys=(instructions l1d.misses branch.mispredicted)
like "it has counted" "$(stat_of gcc.json "${keys[@]}")" '^[1-9][0-9]+ [1-9][0-9]+ [1-9][0-9]+$'
is "and both count alike" "$(stat_of clang.json "${keys[@]}")" "$(stat_of gcc.json "${keys[@]}")"
finish
