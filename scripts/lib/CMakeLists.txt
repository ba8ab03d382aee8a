if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    add_library(gridwire-not-root MODULE not-root.c)
    set_target_properties(gridwire-not-root PROPERTIES OUTPUT_NAME not-root PREFIX ""
        LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib" C_VISIBILITY_PRESET default
        COMPILE_OPTIONS "" LINK_OPTIONS "")
endif()

# Runs tshark with this build's plugin and extcap: for scripts/tshark, the tests and the benchmark.
find_program(GRIDWIRE_TSHARK tshark HINTS "${WIRESHARK_PREFIX}/bin" NO_CMAKE_ENVIRONMENT_PATH)
if(UNIX AND GRIDWIRE_TSHARK)
    configure_file(tshark.in "${PROJECT_BINARY_DIR}/run/tshark" @ONLY)
endif()
