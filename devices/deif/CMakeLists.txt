gridwire_add(SOURCES changes.c history.c modbus-limits.c packet-deif.c tables.c unit.c REGISTERS deif)
