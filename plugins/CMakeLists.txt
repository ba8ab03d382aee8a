gridwire_add(
    SOURCES entry/command-line.c entry/plugin.c
    SOURCES line/cutter.c line/ending.c line/findings.c line/frame-log.c line/line.c line/link.c line/packet-gridwire.c
        line/pairing.c line/pdu.c line/recogniser.c line/serial.c line/timeline.c
    PLAIN line/protocols.c line/scanner.c line/tally.c
    REGISTERS gridwire gridwire_pdu)
gridwire_add(
    SOURCES carriers/carriers.c carriers/interface.c carriers/network.c carriers/rtac.c
    REGISTERS gridwire_carriers gridwire_interface gridwire_rtac gridwire_network)
gridwire_add(
    SOURCES carriers/rfc2217.c carriers/usb.c carriers/usb-devices.c
    PLAIN carriers/stuffing.c carriers/usb-chips.c
    REGISTERS gridwire_rfc2217 gridwire_usb)
