# shellcheck shell=bash
# Sourced by the other scripts. Moves to the top of the tree.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

cache=${XDG_CACHE_HOME:-$HOME/.cache}/vi2c
declare -A triplets=([arm64]=aarch64-linux-gnu [armhf]=arm-linux-gnueabihf)

library_packages=(libevent-dev libinih-dev libjansson-dev libjpeg-dev libpng-dev libseccomp-dev
    libusb-1.0-0-dev libzip-dev zlib1g-dev)
build_packages=(gcc libc6-dev cmake make pkgconf clang lld libgpiod-dev "${library_packages[@]}")
driver_packages=(gpiod i2c-tools python3 python3-smbus2)
test_packages=(check libumockdev-dev umockdev gdb valgrind libzvbi-dev ffmpeg python3-numpy
    python3-libgpiod python3-periphery python3-pil sigrok-cli tshark perl musl-tools)
heavy_test_packages=(golang-go chromium chromium-driver python3-selenium fonts-dejavu-core gcovr
    libclang-rt-dev llvm dpkg-dev file g++ git man-db systemd verilator)
simulator_packages=(libsimavr-dev simavr gcc-avr avr-libc arduino-core-avr iverilog)
guest_packages=(qemu-system-x86 usbip kmod libelf1 mount)
cross_packages=(gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-arm-linux-gnueabihf
    libc6-dev-armhf-cross qemu-user)
lint_packages=(clang-format clang-tidy shellcheck mypy python3-flake8 eslint node-typescript)

# Installs those of the named Debian packages that are missing.
install_packages() {
    local package missing=() as_root=()

    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. You need the likes of: $*" >&2
        return
    fi
    for package; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing Debian packages${as_root[*]:+ with sudo}: ${missing[*]}"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# The emulator that the Pico's firmware is tested under. tests/support/pico/simulated.py looks here.
need_rp2040js() {
    local version=1.4.3
    local root=$cache/rp2040js-$version

    # Debian's npm will not install beside a Node from elsewhere.
    command -v node >/dev/null || install_packages nodejs
    [[ ! -d $root/node_modules/rp2040js ]] || return 0
    command -v npm >/dev/null || install_packages npm

    echo "Fetching rp2040js $version into $root"
    rm -rf "$root" "$root.partial"
    mkdir -p "$root.partial"
    npm install --prefix "$root.partial" --ignore-scripts --no-save --no-package-lock --no-audit \
        --no-fund "rp2040js@$version" >/dev/null
    mv "$root.partial" "$root"
}

need_to_run() {
    install_packages "${build_packages[@]}" "${driver_packages[@]}"
}

need_for_guest() {
    install_packages "${build_packages[@]}" "${driver_packages[@]}" "${guest_packages[@]}"
}

need_to_test() {
    install_packages "${build_packages[@]}" "${driver_packages[@]}" "${test_packages[@]}" \
        "${simulator_packages[@]}"
}

need_everything() {
    install_packages "${build_packages[@]}" "${driver_packages[@]}" "${test_packages[@]}" \
        "${heavy_test_packages[@]}" "${guest_packages[@]}" "${cross_packages[@]}" \
        "${simulator_packages[@]}" "${lint_packages[@]}"
    need_rp2040js
}

# unpack_packages FOLDER ARCHITECTURE PATTERN PACKAGE...
# Unpacks those of the packages and their dependencies that match, and installs nothing. Lists of our
# own need no root, and leave the machine's alone.
unpack_packages() {
    local root=$1 scratch=$1/packages packages package
    local apt=(-o "Dir::State::Lists=$scratch/lists" -o "Dir::Cache=$scratch/cache"
        -o Dir::State::status=/dev/null -o Debug::NoLocking=true -o "APT::Sandbox::User=$(id -un)"
        -o "APT::Architecture=$2" -o "APT::Architectures::=$2")

    mkdir -p "$scratch/lists/partial" "$scratch/cache/archives/partial"
    apt-get "${apt[@]}" -qq update >&2
    mapfile -t packages < <(apt-cache "${apt[@]}" depends --important --recurse "${@:4}" |
        grep -E "$3" | grep -v -- -unsigned | sort -u)
    (cd "$scratch" && apt-get "${apt[@]}" -qq download "${packages[@]}" >&2)
    for package in "$scratch"/*.deb; do
        dpkg-deb --extract "$package" "$root"
    done
    rm -r "$scratch"
}

# [targets=NAMES] build FOLDER [CMAKE_OPTION...]
build() {
    local folder=$1 names

    shift
    echo "Building in $folder/"
    cmake -S . -B "$folder" "$@" >/dev/null
    read -ra names <<<"${targets:-all}"
    cmake --build "$folder" --parallel "$(nproc)" --target "${names[@]}" >/dev/null
}

build_with_tests() {
    build "$@" -DVI2C_TESTS=ON -DVI2C_WERROR=ON
}

build_fuzzers() {
    targets=fuzzers build_with_tests build-fuzz -DCMAKE_C_COMPILER=clang -DVI2C_SANITIZE=ON -DVI2C_FUZZ=ON
}

# build_for ARCHITECTURE FOLDER [CMAKE_OPTION...]
build_for() {
    build "$2" -DCMAKE_TOOLCHAIN_FILE=cmake/Cross.cmake "-DVI2C_TRIPLET=${triplets[$1]}" "${@:3}" \
        --no-warn-unused-cli
}

# The same with the tests, against Debian's libraries for that processor. libc is the compiler's.
build_with_tests_for() {
    local wanted='^(check|lib(bz2|cap2|event|inih|jansson|jpeg|png|seccomp|ssl3|subunit|udev|usb|zip)|zlib)'
    local root
    root=$cache/libraries-$1-$(cksum <<<"$wanted" | cut -d ' ' -f 1)
    local libraries=$root/usr/lib/${triplets[$1]}

    if [[ ! -d $root ]]; then
        echo "Fetching Debian's $1 libraries into $root"
        rm -rf "$root.partial"
        unpack_packages "$root.partial" "$1" "$wanted" check "${library_packages[@]}"
        ln -sf libz.so.1 "$root.partial/usr/lib/${triplets[$1]}/libz.so" # was by its full path
        [[ ! -d $root.partial/lib ]] || cp -a "$root.partial/lib" "$root.partial/usr"
        mv "$root.partial" "$root"
    fi
    PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_LIBDIR=$libraries/pkgconfig \
        CFLAGS="-isystem $root/usr/include/${triplets[$1]}" LDFLAGS=-Wl,-rpath,$libraries \
        build_for "$@" -DVI2C_TESTS=ON -DVI2C_WERROR=ON
}
