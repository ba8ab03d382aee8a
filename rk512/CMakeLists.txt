gridwire_add(
    SOURCES exchange.c job.c packet-3964.c packet-rk512.c
    PLAIN echo.c evidence.c framer.c handshake.c telegram.c
    LINKS siemens_3964
    REGISTERS siemens_rk512)
