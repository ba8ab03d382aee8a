gridwire_add(
    SOURCES decode.c field.c layout.c points.c points-load.c value.c
    PLAIN point-list.c point-row.c sheet.c
    REGISTERS gridwire_layout gridwire_points)
