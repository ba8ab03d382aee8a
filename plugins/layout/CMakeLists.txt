gridwire_add(SOURCES device.c field.c layout.c settings.c value.c REGISTERS gridwire_layout gridwire_devices)
