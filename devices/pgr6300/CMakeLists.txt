gridwire_add(SOURCES packet-pgr6300.c REGISTERS pgr6300)
