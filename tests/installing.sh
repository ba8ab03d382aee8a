#!/bin/sh
# Installs the finished build in each way, decodes the tour with plain tshark as an ordinary user, and uninstalls.
# It adds a user and packages, so scripts/test-on-debian runs it on a system of its own.
set -eu
[ "${1:-}" = --on-a-throw-away-system ] || { echo "Use scripts/test-on-debian." >&2 && exit 2; }
root=$(cd "$(dirname "$0")/.." && pwd -P)
# shellcheck source=scripts/lib/setup.sh
. "$root/scripts/lib/setup.sh"

install_packages package
id newcomer >/dev/null 2>&1 || useradd --create-home newcomer

as_newcomer() {
    (cd /home/newcomer && runuser -u newcomer -- "$@")
}

fail() {
    say "$1"
    exit 1
}

tour_decodes() {
    as_newcomer tshark -r "$root/test-captures/tour.pcapng" | grep -q 'General trip'
}

check_installed() {
    tour_decodes || fail "$1: the tour is not decoded"
    as_newcomer tshark -D 2>&1 | grep -q gridwire || fail "$1: the extcap is not listed"
    as_newcomer tshark -C gridwire -r "$root/test-captures/tour.pcapng" >/dev/null || fail "$1: there is no profile"
}

check_removed() {
    ! tour_decodes || fail "$1: the plugin is still loaded"
    left=$(find /usr /home/newcomer -xdev -iname '*gridwire*' ! -path '*/.config/wireshark/profiles/*')
    [ -z "$left" ] || fail "$1: these are left: $left"
    say "$1 installs, decodes the tour and uninstalls"
}

rm -rf "$build/package"
cpack -G DEB --config "$build/CPackConfig.cmake" -B "$build/package" >/dev/null
dpkg -i "$build"/package/gridwire_*.deb >/dev/null
check_installed "the package"
as_newcomer gridwire check "$root/test-captures/tour.pcapng" | grep -q 'General trip' ||
    fail "the package's gridwire check does not find the tour's trip"
dpkg -L gridwire | grep -q 'man1/gridwire\.1' || fail "the package has no manual page"
dpkg -r gridwire >/dev/null
check_removed "the package"

cmake --install "$build" >/dev/null
check_installed "cmake --install"
cmake --build "$build" --target uninstall >/dev/null
check_removed "cmake --install"

chown -R newcomer "$build"
as_newcomer cmake -S "$root" -B "$build" -DGRIDWIRE_INSTALL_FOR_USER=ON >/dev/null
as_newcomer cmake --install "$build" >/dev/null
check_installed "an installation for one user"
as_newcomer cmake --build "$build" --target uninstall >/dev/null
check_removed "an installation for one user"
