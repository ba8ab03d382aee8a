gridwire_add(
    SOURCES entry/command-line.c entry/plugin.c
    SOURCES line/causes.c line/claim.c line/clock.c line/conversations.c line/cutter.c line/ending.c line/findings.c
        line/frame-log.c line/line.c line/link.c line/packet-gridwire.c line/pairing.c line/pdu.c line/recogniser.c
        line/remarks.c line/rhythm.c line/serial.c line/symptoms.c line/timeline.c
    PLAIN line/echo.c line/garbage.c line/protocols.c line/scanner.c line/tally.c
    REGISTERS gridwire gridwire_pdu gridwire_conversations gridwire_serial gridwire_pairing)
gridwire_add(
    SOURCES carriers/afterwards.c carriers/carriers.c carriers/duplicates.c carriers/habit.c carriers/headers.c
        carriers/interface.c carriers/network.c carriers/rtac.c carriers/segments.c carriers/server.c
    REGISTERS gridwire_afterwards gridwire_carriers gridwire_interface gridwire_rtac gridwire_network)
gridwire_add(
    SOURCES carriers/rfc2217.c carriers/usb.c carriers/usb-devices.c
    PLAIN carriers/stuffing.c carriers/usb-chips.c
    REGISTERS gridwire_rfc2217 gridwire_usb)
gridwire_add(PLAIN text/text.c)
