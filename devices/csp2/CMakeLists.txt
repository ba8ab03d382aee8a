gridwire_add(SOURCES map.c packet-csp2.c REGISTERS csp2)
