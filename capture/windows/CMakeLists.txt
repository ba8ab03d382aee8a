# Here the program is a DLL for one release of Wireshark, which gridwire.exe finds and loads: see launcher/launcher.h.
target_sources(gridwire PRIVATE port.c port-list.c process.c system.c program.def)
target_compile_definitions(gridwire PRIVATE main=gridwire_main)
target_link_libraries(gridwire PRIVATE setupapi)
set_target_properties(gridwire PROPERTIES OUTPUT_NAME "gridwire-program-${WIRESHARK_RELEASE}" PREFIX ""
    LIBRARY_OUTPUT_DIRECTORY "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

add_executable(gridwire-launcher launcher/installer.c launcher/main.c launcher/text.c launcher/wireshark.c)
target_link_libraries(gridwire-launcher PRIVATE version)
target_link_options(gridwire-launcher PRIVATE -municode)
set_target_properties(gridwire-launcher PROPERTIES OUTPUT_NAME gridwire)
add_dependencies(gridwire gridwire-launcher)

foreach(folder "${GRIDWIRE_BIN_FOLDER}" "${GRIDWIRE_EXTCAP_FOLDER}")
    install(PROGRAMS "$<TARGET_FILE:gridwire>" "$<TARGET_FILE:gridwire-launcher>" DESTINATION "${folder}")
endforeach()
