gridwire_add(
    PLAIN framer.c telegram.c
    SOURCES dialogue.c fields.c packet-simeas.c packet-simeas-iec103.c parameters.c settings.c transducer.c values.c
    LINKS simeas)
