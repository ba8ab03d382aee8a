# Builds with this system's compiler for the unpacked Debian system in CMAKE_SYSROOT, and makes programs that run on
# that system's loader and libraries.
execute_process(COMMAND cc -print-multiarch OUTPUT_VARIABLE multiarch OUTPUT_STRIP_TRAILING_WHITESPACE)
set(libraries "${CMAKE_SYSROOT}/usr/lib/${multiarch}")
set(search "${libraries}:${CMAKE_SYSROOT}/lib/${multiarch}")

# Without -B the compiler takes this system's C library first. An RPATH, unlike a RUNPATH, serves indirect needs too.
set(CMAKE_MODULE_LINKER_FLAGS_INIT "\"-B${libraries}\" \"-L${libraries}\"")
set(CMAKE_EXE_LINKER_FLAGS_INIT "${CMAKE_MODULE_LINKER_FLAGS_INIT} \
\"-Wl,--dynamic-linker=${CMAKE_SYSROOT}/loader,--disable-new-dtags,-rpath,${search},-rpath-link,${search}\"")
set(CMAKE_SKIP_RPATH ON)

set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(ENV{PKG_CONFIG_SYSROOT_DIR} "${CMAKE_SYSROOT}")
set(ENV{PKG_CONFIG_LIBDIR} "${libraries}/pkgconfig:${CMAKE_SYSROOT}/usr/share/pkgconfig")
set(GRIDWIRE_TSHARK "${CMAKE_SYSROOT}/usr/bin/tshark" CACHE FILEPATH "")
