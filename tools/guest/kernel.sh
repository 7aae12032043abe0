# shellcheck shell=bash
# Debian's kernel, its headers and a static BusyBox, unpacked into a cache and never installed.

kernel=${XDG_CACHE_HOME:-$HOME/.cache}/vi2c/kernel

# Lists of our own need no root, and leave the machine's alone.
download_kernel() {
    local folder=$1 packages
    local apt=(-o "Dir::State::Lists=$folder/lists" -o "Dir::Cache=$folder/cache"
        -o Debug::NoLocking=true -o "APT::Sandbox::User=$(id -un)")

    mkdir -p "$folder/lists/partial" "$folder/cache/archives/partial"
    apt-get "${apt[@]}" -qq update
    mapfile -t packages < <(apt-cache "${apt[@]}" depends --important --recurse \
        linux-image-amd64 linux-headers-amd64 |
        grep -E '^linux-(image|headers|kbuild)-[0-9]' | grep -v -- -unsigned)
    (cd "$folder" && apt-get "${apt[@]}" -qq download busybox-static "${packages[@]}")
}

unpack_kernel() {
    local root=$kernel.partial package image release

    echo "Fetching Debian's kernel into $kernel" >&2
    rm -rf "$root"
    download_kernel "$root/packages" >&2
    for package in "$root"/packages/*.deb; do
        dpkg-deb --extract "$package" "$root"
    done
    rm -r "$root/packages"

    image=("$root"/boot/vmlinuz-*)
    release=${image[0]##*/vmlinuz-}
    echo "$release" >"$root/release"
    /sbin/depmod --basedir "$root" "$release"
    sed -i "s|/usr/src/|\$(dir \$(lastword \$(MAKEFILE_LIST)))../|" \
        "$root/usr/src/linux-headers-$release/Makefile"
    mv "$root" "$kernel"
}

# Sets kernel_release and kernel_headers.
need_kernel() {
    if [[ $(dpkg --print-architecture 2>/dev/null) != amd64 ]]; then
        echo "The guest runs this machine's programs, so it needs Debian on amd64." >&2
        return 1
    fi
    mkdir -p "${kernel%/*}"
    (
        flock 9
        [[ -d $kernel ]] || unpack_kernel
    ) 9>"$kernel.lock"
    kernel_release=$(<"$kernel/release")
    # shellcheck disable=SC2034 # for the caller
    kernel_headers=$kernel/usr/src/linux-headers-$kernel_release
}
