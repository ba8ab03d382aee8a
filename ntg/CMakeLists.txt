gridwire_add(SOURCES inputs.c packet-ntg.c slave.c REGISTERS ntg ntg_slave)
