# shellcheck shell=sh
# Fills the folder $1 with GLib, PCRE2 and zlib for Windows. conda-forge's GLib is built with MSVC, and its DLL has the
# same name as that of wireshark.org's. It is linked against and tested with, but not shipped.
# shellcheck source=scripts/lib/setup.sh
. "${root:?}/scripts/lib/setup.sh"
out=$1

command -v micromamba >/dev/null ||
    die "GLib for Windows comes from conda-forge, by the program micromamba, which is not on PATH. Install it and try again."
CONDA_OVERRIDE_WIN=10 micromamba create -y -r "$out/conda" -p "$out/conda/env" --platform win-64 \
    --override-channels -c conda-forge 'libglib>=2.68' || die "conda-forge did not deliver libglib"

from=$out/conda/env/Library
mkdir -p "$out/bin" "$out/include" "$out/lib/pkgconfig" "$out/lib/glib-2.0/include"
cp -R "$from/include/glib-2.0" "$from/include/pcre2.h" "$out/include"
for library in glib-2.0 gmodule-2.0 gthread-2.0 pcre2-8; do
    cp "$from/lib/$library.lib" "$out/lib/lib$library.dll.a"
done
(cd "$from/bin" && cp glib-2*.dll gmodule-2*.dll gthread-2*.dll pcre2-8.dll intl-*.dll iconv.dll charset.dll "$out/bin")
rm -rf "$out/conda"

# The package lacks glibconfig.h. This system's differs in the size of a long, and in what names the system.
awk '
    /ALLOCA_H|SYSTEM_PRINTF|VA_COPY_AS_ARRAY/ { next }
    /^(G_GNUC_EXTENSION )?typedef (un)?signed long g/ { sub(/long/, "long long") }
    /_CONSTANT/ { sub(/L\)/, "LL)") }
    /_MODIFIER|_FORMAT/ { sub(/"l/, "\"ll") }
    /GLIB_SIZEOF_LONG/ { $3 = 4 }
    /define G_M(AX|IN)S?SIZE/ { sub(/LONG/, "INT64") }
    /POINTER/ { sub(/glong/, "gint64"); sub(/gulong/, "guint64") }
    /define GU?LONG_TO/ { sub(/INT64/, "INT32") }
    /define G_OS_UNIX/ { $2 = "G_OS_WIN32\n#define G_PLATFORM_WIN32" }
    /G_THREADS_IMPL_POSIX/ { $2 = "G_THREADS_IMPL_WIN32" }
    /G_MODULE_SUFFIX/ { $3 = "\"dll\"" }
    /G_POLLFD_FORMAT/ { $3 = "\"%#llx\"" }
    /typedef int GPid/ { $2 = "void *" }
    /G_PID_FORMAT/ { $3 = "\"p\"" }
    /AF_INET6/ { $3 = 23 }
    /G_DIR_SEPARATOR/ { $3 = substr($3, 1, 1) "\\\\" substr($3, 3) }
    /G_SEARCHPATH_SEPARATOR/ { sub(/:/, ";") }
    { print }
' "$(pkg-config --variable=libdir glib-2.0)/glib-2.0/include/glibconfig.h" >"$out/lib/glib-2.0/include/glibconfig.h"

# Linked in, as Wireshark's releases differ in the zlib that they bring.
mingw=/usr/x86_64-w64-mingw32
cp "$mingw/include/zlib.h" "$mingw/include/zconf.h" "$out/include"
cp "$mingw/lib/libz.a" "$out/lib"
describe_library "$out" zlib 1.2.13 -lz
for library in glib-2.0 gmodule-2.0 gthread-2.0; do
    describe_library "$out" "$library" 2.68 "-l$library -lglib-2.0" include/glib-2.0 lib/glib-2.0/include
done
