# shellcheck shell=sh
# Packages and sources of other Debian suites, fetched by this system's apt as it is configured. Nothing is installed.
: "${cache:?}"

debian_mirror() {
    if [ -n "${GRIDWIRE_DEBIAN_MIRROR:-}" ]; then
        echo "$GRIDWIRE_DEBIAN_MIRROR"
        return
    fi
    for attempt in first again; do
        # shellcheck disable=SC2016 # apt's variable
        apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | head -n 1 | grep . && return
        [ "$attempt" = again ] || as_root apt-get -q update >&2 || true
    done
    die "apt knows no Debian mirror here. Name one in GRIDWIRE_DEBIAN_MIRROR."
}

# suite_apt FOLDER ARGUMENT...: apt-get with the sources and the state in FOLDER.
suite_apt() {
    state=$1
    shift
    apt-get -q -o "Dir::Etc::sourcelist=$state/sources.list" -o Dir::Etc::sourceparts=/dev/null \
        -o Dir::Etc::preferences=/dev/null -o Dir::Etc::preferencesparts=/dev/null -o "Dir::State::lists=$state/lists" \
        -o "Dir::State::status=$state/status" -o "Dir::State::extended_states=$state/extended_states" \
        -o "Dir::Cache=$state" -o "APT::Sandbox::User=$(id -un)" -o Acquire::Retries=3 "$@"
}

# open_suite FOLDER TYPE SUITE: reads the suite's signed index. TYPE is deb or deb-src.
open_suite() {
    command -v apt-get >/dev/null || die "this needs apt, to fetch packages of Debian $3"
    mirror=$(debian_mirror)
    mkdir -p "$1/lists/partial" "$1/archives/partial"
    : >"$1/status"
    echo "$2 [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $3 main" >"$1/sources.list"
    suite_apt "$1" update --error-on=any || die "apt refuses the index of Debian $3"
}

# unpack_packages FOLDER SUITE PACKAGE...: with all that they depend on.
unpack_packages() (
    tree=$1 suite=$2
    shift 2
    open_suite "$tree/.apt" deb "$suite"
    suite_apt "$tree/.apt" install -y --download-only --no-install-recommends "$@" ||
        die "Debian $suite did not deliver $*"
    for package in "$tree"/.apt/archives/*.deb; do
        dpkg-deb -x "$package" "$tree"
    done
    rm -rf "$tree/.apt" "$tree/usr/share/locale" "$tree/usr/share/man" "$tree/usr/share/doc"
    for folder in lib lib64; do
        [ -e "$tree/$folder" ] || ln -s "usr/$folder" "$tree/$folder"
    done
    find "$tree" -type l -lname '/*' | while read -r link; do
        ln -sfn "$tree$(readlink "$link")" "$link"
    done
)

# unpack_source FOLDER SUITE PACKAGE: with Debian's patches applied. FOLDER must not exist.
unpack_source() (
    open_suite "$1.apt" deb-src "$2"
    cd "$1.apt" || exit
    suite_apt "$1.apt" source --download-only "$3" || die "Debian $2 did not deliver the source of $3"
    dpkg-source -x ./*.dsc "$1"
    rm -rf "$1.apt"
)
