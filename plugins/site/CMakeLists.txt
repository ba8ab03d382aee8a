gridwire_add(
    SOURCES device.c settings.c
    REGISTERS gridwire_devices)
