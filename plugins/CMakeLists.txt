gridwire_add(SOURCES entry/plugin.c)
gridwire_add(PLAIN line/scanner.c)
