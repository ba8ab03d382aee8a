gridwire_add(
    SOURCES audit.c census.c device.c device-table.c line-table.c row.c rows.c
    REGISTERS gridwire_devices)
