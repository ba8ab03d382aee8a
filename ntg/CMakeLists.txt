gridwire_add(SOURCES inputs.c likeness.c rhythm.c packet-ntg.c slave.c REGISTERS ntg ntg_slave)
