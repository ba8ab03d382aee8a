gridwire_add(
    PLAIN comtrade.c framer.c wire.c
    SOURCES asdu.c assemble.c disturbance.c elements.c export.c generic.c gid.c measurands.c messages.c names.c
        packet-iec103.c procedures.c relay.c repeats.c transfer.c
    LINKS iec103)
