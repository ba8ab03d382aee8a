# Cross-builds for 64-bit Windows with MinGW. CMAKE_FIND_ROOT_PATH names the folders with the libraries.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
set(CMAKE_C_COMPILER x86_64-w64-mingw32-gcc-win32)
set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)

# Wireshark and its GLib use the Universal C Runtime, and hand us its FILEs and errno. Debian's MinGW would take msvcrt.
set(CMAKE_C_FLAGS_INIT "\"-specs=${CMAKE_CURRENT_LIST_DIR}/ucrt.specs\"")

set(CMAKE_C_FLAGS_RELEASE -O2 CACHE STRING "")

set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
if(CMAKE_FIND_ROOT_PATH)
    list(JOIN CMAKE_FIND_ROOT_PATH "/lib/pkgconfig:" pkgconfig_folders)
    set(ENV{PKG_CONFIG_LIBDIR} "${pkgconfig_folders}/lib/pkgconfig")
endif()
