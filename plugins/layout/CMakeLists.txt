gridwire_add(
    SOURCES decode.c device.c field.c layout.c points.c points-load.c settings.c value.c
    PLAIN point-list.c point-row.c sheet.c
    REGISTERS gridwire_layout gridwire_devices gridwire_points)
