cmake_minimum_required(VERSION 3.18)
project(gridwire VERSION 0.2.0 LANGUAGES C
    DESCRIPTION "Wireshark dissectors for the serial and UDP protocols of power equipment")

option(GRIDWIRE_INSTALL_FOR_USER "Install into the user's Wireshark folders instead of the system's" OFF)
option(GRIDWIRE_WERROR "Treat compiler warnings as errors" OFF)
option(GRIDWIRE_LTO "Optimise the plugin at link time, with GCC" ON)
option(GRIDWIRE_TESTS "Build the tests" ON)
option(GRIDWIRE_FUZZERS "Build the libFuzzer targets; needs Clang" OFF)
set(GRIDWIRE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()

if(MSVC)
    add_compile_options(/W3 /utf-8)
else()
    add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wvla $<$<BOOL:${GRIDWIRE_WERROR}>:-Werror>)
    link_libraries(m)
endif()
if(GRIDWIRE_SANITIZE)
    add_compile_options(-fsanitize=${GRIDWIRE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${GRIDWIRE_SANITIZE})
endif()
if(GRIDWIRE_FUZZERS)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()
add_compile_definitions(GRIDWIRE_VERSION="${PROJECT_VERSION}")
include_directories("${PROJECT_SOURCE_DIR}")

include(cmake/Dependencies.cmake)
include(cmake/InstallFolders.cmake)
include(cmake/Module.cmake)

foreach(folder plugins plugins/points plugins/site plugins/outputs iec103 ntg simeas rk512 profibus modbus devices/deif
        devices/pgr6300 devices/csp2)
    add_subdirectory(${folder})
endforeach()
gridwire_finish_module()

add_subdirectory(capture)
add_subdirectory(test-captures/emitter)
add_subdirectory(scripts/lib)

# All but the tests.
add_custom_target(gridwire-product)
add_dependencies(gridwire-product gridwire-module gridwire gridwire-emit)
if(TARGET gridwire-not-root)
    add_dependencies(gridwire-product gridwire-not-root)
endif()

include(cmake/Packaging.cmake)

if(GRIDWIRE_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
