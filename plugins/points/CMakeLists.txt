gridwire_add(
    SOURCES decode.c field.c layout.c exponents.c points.c points-check.c points-load.c repeat.c value.c
    PLAIN bus.c list-columns.c list-rows.c list-settings.c list-survey.c point-list.c point-row.c row-place.c
        row-scale.c row-type.c settings.c sheet.c workbook.c xlsx.c zip.c
    REGISTERS gridwire_layout gridwire_points)

find_package(ZLIB QUIET)
if(NOT ZLIB_FOUND)
    gridwire_missing("zlib" zlib1g-dev zlib-devel)
endif()
target_include_directories(gridwire-plain SYSTEM PRIVATE ${ZLIB_INCLUDE_DIRS})
target_link_libraries(gridwire-plain PUBLIC ${ZLIB_LIBRARIES})

# A folder with a bus.c is a bus: see bus.h. One that applies point lists in its own way does so in bus-points.c.
file(GLOB descriptors "${PROJECT_SOURCE_DIR}/*/bus.c")
file(GLOB appliers "${PROJECT_SOURCE_DIR}/*/bus-points.c")
gridwire_add(PLAIN ${descriptors} SOURCES ${appliers})
list(TRANSFORM descriptors REPLACE ".*/([^/]+)/bus.c" "\\1" OUTPUT_VARIABLE buses)
set_property(GLOBAL PROPERTY GRIDWIRE_BUSES ${buses})
gridwire_write_list(GRIDWIRE_BUSES GW_BUS buses.inc)
