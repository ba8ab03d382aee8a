# shellcheck shell=sh
# Fills the folder $1, whose name ends in a release of Wireshark, with what it takes to build for that release on
# Windows: Debian's headers, and import libraries with just the names that Debian's libraries export. So a DLL that
# links imports nothing that its release lacks, and each name from the library that has it.
# shellcheck source=scripts/lib/setup.sh
. "${root:?}/scripts/lib/setup.sh"
out=$1 tree=$cache/wireshark-${1##*-}
libraries=$tree/usr/lib/$(cc -print-multiarch)

mkdir -p "$out/include" "$out/lib/pkgconfig"
cp -RL "$tree/usr/include/wireshark" "$out/include"
cd "$out/lib" || exit
for library in wireshark wiretap wsutil; do
    {
        printf 'LIBRARY lib%s.dll\nEXPORTS\n' "$library"
        nm -D --defined-only "$libraries/lib$library.so" | awk '$2 == "T" { print $3 } $2 ~ /^[BDR]$/ { print $3, "DATA" }'
    } >"$library.def"
    x86_64-w64-mingw32-dlltool -d "$library.def" -l "lib$library.dll.a"
done
describe_library "$out" wireshark "$(sed -n 's/^Version: //p' "$libraries/pkgconfig/wireshark.pc")" -lwireshark \
    include/wireshark
