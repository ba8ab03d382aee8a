gridwire_add(SOURCES inputs.c packet-ntg.c REGISTERS ntg)
