# shellcheck shell=sh
# Building for a Wireshark other than this system's. Comes after setup.sh.
: "${root:?}" "${build:?}" "${cache:?}"

# shellcheck disable=SC2034 # for scripts/package-windows
windows_releases=${GRIDWIRE_WINDOWS_RELEASES:-4.0 4.4 4.6}

# fetch_wireshark RELEASE: into $cache/wireshark-RELEASE.
fetch_wireshark() {
    install_packages build debian
    cached "wireshark-$1" lib/make-wireshark.sh
}

fetch_windows_libraries() {
    install_packages build debian windows
    cached windows-glib windows/make-glib.sh
    cached windows-libpcap windows/make-libpcap.sh
}

fetch_windows_sdk() {
    fetch_wireshark "$1"
    cached "windows-sdk-$1" windows/make-sdk.sh
}

fetch_wine() {
    fetch_windows_libraries
    install_packages wine
    cached windows-tshark windows/make-tshark.sh windows/tshark-dissectors.txt
}

build_for_release() {
    ! is_built "$build/$1" "$cache/wireshark-$1/made" || return 0
    fetch_wireshark "$1"
    build_in "$build/$1" 'gridwire-module gridwire gridwire-not-root' -DGRIDWIRE_TESTS=OFF \
        "-DCMAKE_TOOLCHAIN_FILE=$root/scripts/lib/toolchain.cmake" "-DCMAKE_SYSROOT=$cache/wireshark-$1"
}

build_for_windows() {
    fetch_windows_sdk "$1"
    build_in "$build/windows/$1" 'gridwire-module gridwire' -DGRIDWIRE_TESTS=OFF -DCMAKE_BUILD_TYPE=Release \
        "-DCMAKE_TOOLCHAIN_FILE=$root/scripts/windows/toolchain.cmake" \
        "-DCMAKE_FIND_ROOT_PATH=$cache/windows-sdk-$1;$cache/windows-glib;$cache/windows-libpcap"
}

# Unpacks the zip as a user would, and puts its files into a copy of Wireshark, where no personal setting hides them.
build_for_wine() {
    wine=$build/windows
    ! is_built "$wine" "$cache/windows-tshark/made" || return 0
    fetch_wine
    mkdir -p "$wine"
    touch "$wine/building"
    zip=$("$root/scripts/package-windows")
    rm -rf "$wine/unpacked" "$wine/Wireshark"
    unzip -q "$zip" -d "$wine/unpacked"
    mv "$wine"/unpacked/gridwire-* "$wine/unpacked/gridwire"
    mkdir -p "$wine/Wireshark/extcap" "$wine/run" "$wine/bin"
    cp -R "$cache"/windows-tshark/*.* "$wine/unpacked/gridwire/plugins" "$wine/Wireshark"
    cp "$wine"/unpacked/gridwire/gridwire*.* "$wine/Wireshark/extcap"
    ln -sfn "$cache/wine" "$wine/prefix"
    ln -sfn "$cache/windows-tshark" "$wine/plain-wireshark"
    for link in run/wine run/tshark bin/gridwire; do
        cp "$root/scripts/windows/under-wine.in" "$wine/$link"
    done
    mv "$wine/building" "$wine/built"
}

# build_for WIRESHARK: builds the plugin and the program for it, in the folder that it then names in $under_test.
build_for() {
    # shellcheck disable=SC2034 # for the caller
    under_test=$build/$1
    case $1 in
    4.0 | 4.4 | 4.6) build_for_release "$1" ;;
    windows) build_for_wine ;;
    *) die "GRIDWIRE_WIRESHARK takes 4.0, 4.4, 4.6 or windows, not \"$1\"" ;;
    esac
}
