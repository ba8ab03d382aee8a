# shellcheck shell=sh
# Installs what is missing and builds what is out of date, on stderr. The caller sets $root to the checkout.
: "${root:?}"

# What is fetched, or slow to make, is kept here for all checkouts.
cache=${GRIDWIRE_CACHE:-${XDG_CACHE_HOME:-${HOME:-/tmp}/.cache}/gridwire}
case $cache in /*) ;; *) cache=$PWD/$cache ;; esac

if [ -n "${GRIDWIRE_BUILD_DIR:-}" ]; then
    build=$GRIDWIRE_BUILD_DIR
elif [ -w "$root/build" ] || { [ ! -e "$root/build" ] && [ -w "$root" ]; }; then
    build=$root/build
else
    # Someone else's checkout: one build for each, in the user's cache.
    build=$cache/$(printf %s "$root" | cksum | tr ' ' -)
fi

say() {
    printf 'gridwire: %s\n' "$*" >&2
}

die() {
    say "$@"
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        return 1
    fi
}

# packages GROUP...: the names that packages.txt lists for them.
packages() {
    for group; do
        sed -n "s/^$group: //p" "$root/scripts/lib/packages.txt"
    done
}

# install_packages GROUP...: does nothing on a system without dpkg, where CMake says what is missing.
install_packages() {
    command -v dpkg-query >/dev/null || return 0
    missing=
    for package in $(packages "$@"); do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    say "installing the Debian packages$missing"
    apt="env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300"
    # shellcheck disable=SC2086 # both are lists of words
    if ! { as_root $apt update || true; as_root $apt install -y --no-install-recommends $missing; } >&2 </dev/null; then
        say "could not install them. As root, run: apt-get install$missing"
        return 1
    fi
}

# is_built FOLDER [WIRESHARK]: whether nothing has changed since its last build: no source, and not that file of Wireshark's.
is_built() {
    [ -e "$1/built" ] && [ -x "$1/run/tshark" ] && wireshark=${2:-$(command -v tshark)} && [ -e "$wireshark" ] &&
        [ -z "$(find "$root" "$wireshark" \( -name .git -o -path "$root/build*" -o -path "$1" \) -prune -o \
            \( -name '*.[ch]' -o -name '*.in' -o -name '*.cmake' -o -name CMakeLists.txt -o -path "$wireshark" \) \
            -cnewer "$1/built" -print 2>/dev/null)" ]
}

# build_in FOLDER TARGETS OPTION...: configured with the words of $GRIDWIRE_CMAKE_OPTIONS too.
build_in() {
    mkdir -p "$1"
    (
        into=$1 targets=$2
        shift 2
        # Two of these scripts may start at once, as in a pipeline.
        if command -v flock >/dev/null; then flock 8; fi
        # A copied or moved checkout brings a cache that names the old place.
        if [ -e "$into/CMakeCache.txt" ] && ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$into/CMakeCache.txt"; then
            rm -rf "$into/CMakeCache.txt" "$into/CMakeFiles"
        fi
        say "building in $into"
        touch "$into/building"
        # Looking for Wireshark again each time follows an upgrade of it.
        # shellcheck disable=SC2086 # lists of words
        if cmake -S "$root" -B "$into" -U 'WIRESHARK_*' -U '__pkg_config_checked_WIRESHARK' \
            ${GRIDWIRE_CMAKE_OPTIONS:-} "$@" >"$into/build.log" 2>&1 &&
            cmake --build "$into" --parallel "$(getconf _NPROCESSORS_ONLN)" --target $targets >>"$into/build.log" 2>&1; then
            mv "$into/building" "$into/built"
        else
            cat "$into/build.log" >&2
            die "the build failed"
        fi
    ) 8>"$1/lock" </dev/null
}

# build_targets TARGET...: in $build, configured with the words of $cmake_options.
build_targets() {
    # shellcheck disable=SC2086 # a list of words
    build_in "$build" "$*" ${cmake_options:-}
}

# cached NAME RECIPE...: has the first RECIPE, a script in scripts/, fill $cache/NAME, unless the same recipes have done so.
cached() {
    mkdir -p "$cache"
    (
        flock 7
        folder=$cache/$1
        shift
        recipes=$(cd "$root/scripts" && cat "$@" | cksum)
        [ "$(cat "$folder/made" 2>/dev/null)" != "$recipes" ] || exit 0
        say "making $folder, which is kept for the next time"
        rm -rf "$folder"
        mkdir "$folder"
        cd "$folder" || exit
        if ! env root="$root" sh -eu "$root/scripts/$1" "$folder" >"$folder.log" 2>&1 </dev/null 7>&-; then
            tail -n 25 "$folder.log" | cut -c 1-300 >&2
            die "could not make $folder. All that was said is in $folder.log."
        fi
        echo "$recipes" >"$folder/made"
    ) 7>"$cache/$1.lock"
}

# describe_library FOLDER NAME VERSION LIBS [INCLUDE...]: writes its file for pkg-config.
# shellcheck disable=SC2016 # pkg-config's variables
describe_library() (
    exec >"$1/lib/pkgconfig/$2.pc"
    printf 'prefix=${pcfiledir}/../..\nlibdir=${prefix}/lib\nincludedir=${prefix}/include\n'
    printf 'Name: %s\nDescription: %s\nVersion: %s\nLibs: -L${libdir} %s\nCflags: -I${includedir}' "$2" "$2" "$3" "$4"
    shift 4
    for folder; do printf ' -I${prefix}/%s' "$folder"; done
    echo
)
