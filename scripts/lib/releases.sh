# shellcheck shell=sh
# Building for a Wireshark other than this system's. Comes after setup.sh.
: "${root:?}" "${build:?}" "${cache:?}"

# fetch_wireshark RELEASE: into $cache/wireshark-RELEASE.
fetch_wireshark() {
    install_packages build debian
    cached "wireshark-$1" lib/make-wireshark.sh
}

# build_for WIRESHARK: builds the plugin and the program for it, in the folder that it then names in $under_test.
build_for() {
    under_test=$build/$1
    case $1 in
    4.0 | 4.4 | 4.6) build_for_release "$1" ;;
    *) die "GRIDWIRE_WIRESHARK takes 4.0, 4.4, 4.6 or windows, not \"$1\"" ;;
    esac
}

build_for_release() (
    build=$under_test
    ! is_built "$build" "$cache/wireshark-$1/made" || exit 0
    fetch_wireshark "$1"
    # shellcheck disable=SC2034 # for build_targets
    toolchain=$root/scripts/lib/toolchain.cmake toolchain_root=-DCMAKE_SYSROOT=$cache/wireshark-$1 \
        cmake_options=-DGRIDWIRE_TESTS=OFF
    build_targets gridwire-module gridwire gridwire-not-root
)
