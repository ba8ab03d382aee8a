# shellcheck shell=sh
# Cross-builds tshark.exe and dumpcap.exe 4.0 from Debian's source into the folder $1, for the tests only. Of Wireshark's 1,600
# dissectors it has the few in tshark-dissectors.txt, which makes it quick to build and to start.
# shellcheck source=scripts/lib/setup.sh
. "${root:?}/scripts/lib/setup.sh"
# shellcheck source=scripts/lib/debian.sh
. "$root/scripts/lib/debian.sh"
out=$1 work=$1/work
mingw=/usr/x86_64-w64-mingw32

# Only GnuPG's own files, as the rest of that folder is for msvcrt.
mkdir -p "$work/include" "$work/lib"
cp "$mingw/include/gcrypt.h" "$mingw/include/gpg-error.h" "$mingw/include/gpgrt.h" "$work/include"
cp "$mingw/lib/libgcrypt.dll.a" "$mingw/lib/libgpg-error.dll.a" "$work/lib"

# c-ares only looks up host names. In its place goes a library whose every function fails, with ARES_ENOTINITIALIZED.
cp /usr/include/ares*.h "$work/include"
printf '%s\n' '#include <ws2tcpip.h>' '#define CARES_STATICLIB' '#define CARES_TYPEOF_ARES_SOCKLEN_T int' \
    '#define CARES_TYPEOF_ARES_SSIZE_T long long' 'typedef int ares_socklen_t;' 'typedef long long ares_ssize_t;' \
    >"$work/include/ares_build.h"
unpack_source "$work/source" bookworm wireshark
cd "$work/source" || exit
grep -ohE '\bares_[a-z_]+ ?\(' epan/*.c | tr -d ' (' | sort -u |
    sed -e 's/^ares_version$/const char *&(void) { return "none"; }/' -e 's/^ares_.*/int &(void) { return 21; }/' |
    x86_64-w64-mingw32-gcc-win32 -x c -c -o "$work/ares.o" -
x86_64-w64-mingw32-ar rcs "$work/lib/libcares.a" "$work/ares.o"

# What a build on Linux needs changed: a parser generator that runs here, and headers in the case that MinGW has them.
cc -w tools/lemon/lemon.c -o "$work/lemon"
printf 'add_executable(lemon IMPORTED GLOBAL)\nset_property(TARGET lemon PROPERTY IMPORTED_LOCATION "%s")\n' \
    "$work/lemon" >tools/lemon/CMakeLists.txt
sed -i -E 's/<(VersionHelpers|Windows|Ws2tcpip)\.h>/\L&/' wsutil/*.c writecap/*.c
sed -i 's|^#include <glib.h>|&\n#include <wsutil/feature_list.h>|' capture/capture-wpcap.c

# What is left out: C++, most dissectors with their statistics, and the complaints about their missing tables.
sed -i -E -e '/^project\(/s/ CXX//' -e '/^\s*check_cxx_compiler_flag\(/d' \
    -e '/ui\/cli\/tap-/{/tap-(credentials|expert|exportobject|endpoints|flow|follow|funnel|io|proto|rtd|simple|srt|stats_tree)/!d}' \
    CMakeLists.txt
sed -i -E '/^\s+(rtp_|voip_|tap-(iax2|rtp|sctp|rlc)|text_import)[a-z0-9_-]*\.c$/d' ui/CMakeLists.txt
sed -i -e '/dissectors-corba/d' -e '/radius_dict/d' epan/CMakeLists.txt
# shellcheck disable=SC2016 # CMake's variable
dissectors=$(sed -n 's|^[a-z].*|${CMAKE_CURRENT_SOURCE_DIR}/packet-&.c|p' "$root/scripts/windows/tshark-dissectors.txt" | xargs)
sed -i -E -e '/^add_subdirectory/d' -e 's/packet-dcerpc-nt\.c$/absent.c/' -e '/^add_library\(dissectors-corba/,/^endif/d' \
    -e "/^set\(DISSECTOR_FILES/,/^\)/c set(DISSECTOR_FILES $dissectors)\nset(CORBA_IDL_DISSECTOR_SRC)" epan/dissectors/CMakeLists.txt
sed -i -E -e 's/fprintf\(stderr, ("OOPS: (dissector table|Subdissector)|"Protocol being registered)/(void)(\1/' \
    -e '/^void dissector_add_[a-z_]*_with_preference/,/^\{/s/^\{/{ if (!find_dissector_table(name)) return;/' \
    epan/packet.c epan/capture_dissectors.c
sed -i 's/if (!sanity_checked)/if (0)/' epan/prefs.c
# Wireshark counts on some of them to register a TLS port, statistics, a postdissector and a prefix.
sed -i '/prefs_get_range_value.*tls.port/d' epan/dissectors/packet-mbtcp.c
sed -i -E 's/if ?\(!tree->root\)/if (!tree || !tree->root)/' wsutil/wmem/wmem_tree.c
sed -i 's/i < postdissectors->len/postdissectors \&\& &/' epan/packet.c
sed -i -E 's/g_hash_table_(destroy|foreach_remove)\((registry|prefixes)/if (\2) &/' epan/proto.c epan/stats_tree.c

# What the dissectors that remain use of the others does nothing.
{
    echo '#include <epan/value_string.h>'
    echo 'const value_string gre_typevals[] = { { 0, "" }, { 0, NULL } };'
    printf 'value_string_ext %s = VALUE_STRING_EXT_INIT(gre_typevals);\n' ext_usb_audio_subclass_vals \
        ext_usb_massstorage_subclass_vals usb_massstorage_protocol_vals_ext
    echo 'const value_string dvbci_event[] = { { 0, NULL } };'
    echo '__declspec(dllexport) void *ssl_session_hash, *ssl_crandom_hash;'
    printf 'long long %s(void) { return 0; }\n' ssl_dissector_add dtls_dissector_add ssl_starttls_ack dissect_802_3 \
        dissect_isl dvbci_set_addrs add_tn3270_conversation add_tn5250_conversation find_tn3270_conversation \
        find_tn5250_conversation dissect_kerberos_main mausb_ep_handle_bus_num mausb_ep_handle_dev_addr \
        mausb_ep_handle_ep_num mausb_is_from_host mausb_set_usb_conv_info netmon_etl_field decode_dcerpc_reset_all
} >epan/dissectors/absent.c

options=$(sed -n -E 's/^\s*option\(((BUILD|ENABLE)_\w+).*/-D\1=OFF/p' CMakeOptions.txt)
export MSYSTEM=MINGW64
# shellcheck disable=SC2086 # a list of words
CFLAGS='-O0 -w -fwrapv -pipe' cmake -S . -B "$work/build" -G Ninja -Wno-dev -Wno-deprecated \
    "-DCMAKE_TOOLCHAIN_FILE=$root/scripts/windows/toolchain.cmake" "-DCMAKE_FIND_ROOT_PATH=$cache/windows-glib;$cache/windows-libpcap;$work" \
    $options -DBUILD_tshark=ON -DBUILD_dumpcap=ON -DENABLE_PCAP=ON -DENABLE_PLUGINS=ON -DENABLE_ZLIB=ON \
    -DCMAKE_BUILD_TYPE=None -DHAVE_C99_VSNPRINTF=1
ninja -C "$work/build" -j "$(getconf _NPROCESSORS_ONLN)" tshark dumpcap

cp "$work"/build/run/*.exe "$work"/build/run/*.dll "$cache"/windows-glib/bin/* "$mingw"/bin/libgcrypt-*.dll \
    "$mingw"/bin/libgpg-error-*.dll "$out"
mkdir "$out/extcap" # where Wireshark starts even personal extcaps
rm -rf "$work"
