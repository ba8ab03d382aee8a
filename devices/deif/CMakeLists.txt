gridwire_add(SOURCES changes.c packet-deif.c tables.c unit.c REGISTERS deif)
