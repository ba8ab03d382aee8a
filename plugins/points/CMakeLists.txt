gridwire_add(
    SOURCES decode.c field.c layout.c points.c points-load.c repeat.c value.c
    PLAIN bus.c point-list.c point-row.c settings.c sheet.c
    REGISTERS gridwire_layout gridwire_points)

# A folder with a bus.c is a bus: see bus.h. One that applies point lists in its own way does so in bus-points.c.
file(GLOB descriptors "${PROJECT_SOURCE_DIR}/*/bus.c")
file(GLOB appliers "${PROJECT_SOURCE_DIR}/*/bus-points.c")
gridwire_add(PLAIN ${descriptors} SOURCES ${appliers})
list(TRANSFORM descriptors REPLACE ".*/([^/]+)/bus.c" "\\1" OUTPUT_VARIABLE buses)
set_property(GLOBAL PROPERTY GRIDWIRE_BUSES ${buses})
gridwire_write_list(GRIDWIRE_BUSES GW_BUS buses.inc)
