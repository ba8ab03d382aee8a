gridwire_add(
    SOURCES packet-profibus.c packet-profibus-dp.c dp-configuration.c dp-diagnosis.c dp-exchange.c dp-parameters.c
        dp-slave.c dp-v1.c
    PLAIN fdl-framer.c dp-identifier.c
    LINKS profibus
    REGISTERS profibus_dp)
