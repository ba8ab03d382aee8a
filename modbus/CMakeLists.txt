gridwire_add(
    PLAIN dialogue.c framer.c pdu.c
    SOURCES describe.c message.c packet-modbus-gateway.c packet-modbus-rtu.c standard-tree.c
    LINKS modbus_rtu
    REGISTERS modbus_gateway)
