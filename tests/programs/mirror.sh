# shellcheck shell=bash
# Builds a small signed Debian mirror in a directory, with throwaway keys.

# mirror_key NAME: makes a signing key, and writes its public half to NAME.gpg.
mirror_key() {
    mirror_gpg --passphrase '' --quick-generate-key "$1" ed25519 sign never
    mirror_gpg --export "=$1" >"$1.gpg"
}

mirror_gpg() {
    [ -d gnupg ] || mkdir -m 700 gnupg
    gpg --homedir "$PWD/gnupg" --batch --yes --quiet "$@" 2>>gnupg/log
}

# Signing starts an agent, which would outlive the test.
mirror_stop_agent() {
    gpgconf --homedir "$PWD/gnupg" --kill gpg-agent
}

# mirror_package MIRROR NAME VERSION [FIELD...]: packs the directory tree/, and empties it.
mirror_package() {
    local mirror=$1 name=$2 version=$3
    shift 3
    mkdir -p "$mirror/pool" tree/DEBIAN "tree/usr/share/$name"
    echo "$version" >"tree/usr/share/$name/version"
    printf '%s\n' "Package: $name" "Version: $version" "Architecture: riscv64" \
        "Maintainer: Nobody <nobody@example.invalid>" "Description: a test" "$@" \
        >tree/DEBIAN/control
    chmod -R u=rwX,go=rX tree
    dpkg-deb --root-owner-group -Zgzip --build tree "$mirror/pool/$name.deb" >/dev/null
    rm -r tree
}

# mirror_publish MIRROR SUITE KEY LABEL: indexes the pool, and signs the index.
mirror_publish() {
    local mirror=$1 suite=$2 key=$3 label=$4 deb
    local release=$mirror/dists/$suite/Release index=main/binary-riscv64/Packages
    mkdir -p "${release%/*}/${index%/*}"
    for deb in "$mirror"/pool/*.deb; do
        dpkg-deb --field "$deb"
        printf '%s\n' "Filename: pool/${deb##*/}" "Size: $(wc -c <"$deb")" \
            "SHA256: $(mirror_hash "$deb")" ""
    done >"${release%/*}/$index"
    printf '%s\n' "Origin: Debian" "Label: $label" "Codename: $suite" "Date: $(date -Ru)" \
        "Architectures: riscv64" "Components: main" "SHA256:" \
        " $(mirror_hash "${release%/*}/$index") $(wc -c <"${release%/*}/$index") $index" >"$release"
    mirror_gpg --local-user "=$key" --clearsign --output "${release%/*}/InRelease" "$release"
    mirror_stop_agent
}

mirror_hash() {
    sha256sum <"$1" | cut -d ' ' -f 1
}
