gridwire_add(
    SOURCES device.c device-table.c row.c rows.c
    REGISTERS gridwire_devices)
