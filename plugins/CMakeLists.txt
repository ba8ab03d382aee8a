gridwire_add(
    SOURCES entry/command-line.c entry/plugin.c entry/printed-fields.c
        line/cutter.c line/frame-log.c line/line.c line/link.c line/packet-gridwire.c line/pairing.c line/pdu.c
        line/recogniser.c line/serial.c line/timeline.c
        carriers/carriers.c carriers/interface.c carriers/network.c carriers/rfc2217.c carriers/rtac.c carriers/usb.c
        outputs/tap.c
    PLAIN line/scanner.c
    REGISTERS gridwire gridwire_pdu gridwire_carriers gridwire_interface gridwire_rtac gridwire_network
        gridwire_rfc2217 gridwire_usb gridwire_printed_fields)
