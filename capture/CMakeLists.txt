# The gridwire program: import, live capture and the extcap.

# The log reader needs only GLib, so that tests and fuzzers can link it.
add_library(gridwire-log STATIC log/clock.c log/dialect.c log/hex.c log/label.c log/literal.c log/log.c log/record.c
    log/row.c log/shapes.c log/sides.c log/stamp.c log/text.c)
target_link_libraries(gridwire-log PUBLIC deps::glib)

pkg_check_modules(PCAP QUIET IMPORTED_TARGET libpcap)
if(NOT PCAP_FOUND)
    gridwire_missing("libpcap" libpcap-dev libpcap-devel)
endif()

add_executable(gridwire main.c cli.c output.c settings.c writer.c
    import/command.c import/input.c import/job.c import/pcap.c import/raw.c import/text-log.c)
target_compile_definitions(gridwire PRIVATE _FILE_OFFSET_BITS=64)
target_link_libraries(gridwire PRIVATE gridwire-log deps::wiretap PkgConfig::PCAP)
