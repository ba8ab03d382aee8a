# The one loadable module, which each folder adds to with gridwire_add().

# Code without Wireshark in it, which unit tests and fuzzers link too.
add_library(gridwire-plain STATIC)
target_link_libraries(gridwire-plain PUBLIC deps::glib)

add_library(gridwire-module MODULE)
target_link_libraries(gridwire-module PRIVATE gridwire-plain deps::epan)
target_include_directories(gridwire-module PRIVATE "${PROJECT_BINARY_DIR}/generated")
set(GRIDWIRE_BUILD_PLUGINS "${PROJECT_BINARY_DIR}/wireshark-plugins/${WIRESHARK_VERSION_FOLDER}")
set_target_properties(gridwire-module PROPERTIES OUTPUT_NAME gridwire PREFIX ""
    LIBRARY_OUTPUT_DIRECTORY "${GRIDWIRE_BUILD_PLUGINS}/epan")
if(GRIDWIRE_SANITIZE)
    # The leak check runs after Wireshark has unloaded its plugins, and needs this one's symbols and variables.
    target_link_options(gridwire-module PRIVATE LINKER:-z,nodelete)
endif()
install(TARGETS gridwire-module LIBRARY DESTINATION "${GRIDWIRE_PLUGIN_FOLDER}")

# gridwire_add([SOURCES file...] [PLAIN file...] [REGISTERS name...])
# Each name in REGISTERS has the functions proto_register_<name>() and proto_reg_handoff_<name>().
function(gridwire_add)
    cmake_parse_arguments(ARG "" "" "SOURCES;PLAIN;REGISTERS" ${ARGN})
    target_sources(gridwire-module PRIVATE ${ARG_SOURCES})
    target_sources(gridwire-plain PRIVATE ${ARG_PLAIN})
    set_property(GLOBAL APPEND PROPERTY GRIDWIRE_REGISTERS ${ARG_REGISTERS})
endfunction()

function(gridwire_finish_module)
    get_property(names GLOBAL PROPERTY GRIDWIRE_REGISTERS)
    list(TRANSFORM names REPLACE "(.+)" "GW_PART(\\1)\n")
    list(JOIN names "" parts)
    file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/generated/parts.inc" CONTENT "${parts}")

    # WIRESHARK_PLUGIN_DIR, with which scripts/tshark loads this build, hides Wireshark's own plugins: link them in.
    if(UNIX)
        file(GLOB stock RELATIVE "${WIRESHARK_PLUGIN_FOLDER}" "${WIRESHARK_PLUGIN_FOLDER}/*/*.so")
        list(FILTER stock EXCLUDE REGEX "gridwire")
        foreach(plugin ${stock})
            get_filename_component(kind "${plugin}" DIRECTORY)
            file(MAKE_DIRECTORY "${GRIDWIRE_BUILD_PLUGINS}/${kind}")
            file(CREATE_LINK "${WIRESHARK_PLUGIN_FOLDER}/${plugin}" "${GRIDWIRE_BUILD_PLUGINS}/${plugin}" SYMBOLIC)
        endforeach()
    endif()
endfunction()
