# shellcheck shell=sh
# Fills the folder $1 with a static libpcap for Windows that only reads files, so that gridwire does not need Npcap.
# shellcheck source=scripts/lib/setup.sh
. "${root:?}/scripts/lib/setup.sh"
# shellcheck source=scripts/lib/debian.sh
. "$root/scripts/lib/debian.sh"
out=$1

unpack_source "$out/source" trixie libpcap
# shellcheck disable=SC2046 # a list of words
cmake -S "$out/source" -B "$out/build" -G Ninja -Wno-dev -Wno-deprecated -DCMAKE_BUILD_TYPE=Release \
    "-DCMAKE_TOOLCHAIN_FILE=$root/scripts/windows/toolchain.cmake" "-DCMAKE_FIND_ROOT_PATH=$out" -DPCAP_TYPE=null \
    -DENABLE_REMOTE=OFF $(printf -- '-DDISABLE_%s=ON ' AIRPCAP BLUETOOTH DAG DBUS DPDK NETMAP RDMA SEPTEL SNF TC)
ninja -C "$out/build" pcap_static

mkdir -p "$out/include/pcap" "$out/lib/pkgconfig"
cp "$out"/source/pcap/*.h "$out/include/pcap"
cp "$out/source/pcap.h" "$out/include"
cp "$out/source/LICENSE" "$out"
cp "$out/build/libpcap.a" "$out/lib"
describe_library "$out" libpcap "$(cat "$out/source/VERSION")" '-lpcap -lws2_32'
rm -rf "$out/source" "$out/build"
