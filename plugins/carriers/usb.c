/* USB serial adapters. Most, CDC-ACM among them, send the bare bytes over a pair of bulk endpoints. FTDI's put two
 * status bytes before the data of each USB packet that they send. A capture often lacks the descriptors, so the
 * endpoints are paired, and FTDI's status is noticed, from the traffic.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/carriers/carriers.h"

#include <epan/dissectors/packet-usb.h>

#include "plugins/line/packet-gridwire.h"

#define HOST UINT32_MAX

enum {
    ENDPOINTS = 16,
    STATUS_LENGTH = 2,
    MODEM_STATUS_SPEED = 0x0F, /* the bits of the first byte that never change: */
    FULL_SPEED = 1,
    HIGH_SPEED = 2,
    LINE_STATUS_IDLE = 0x60, /* the only bits of the second that are set in the absence of faults */
};

typedef struct {
    gw_serial_t *serial;
    const struct adapter *adapter;
    uint8_t endpoints[2]; /* by side; 0 until seen */
    uint8_t speed;        /* from FTDI's status; 0 if the first packet had none */
    uint32_t plain_from;  /* the first packet that did not fit that status */
} port_t;

typedef struct adapter {
    unsigned bus;
    unsigned device;
    port_t *ports[2][ENDPOINTS];
} adapter_t;

static wmem_map_t *adapters;
static dissector_handle_t ftdi_dissector;

static int proto_ftdi = -1;
static int ett_ftdi = -1;
static int hf_modem_status = -1;
static int hf_line_status = -1;

static const char *
name_port(packet_info *pinfo, const void *user)
{
    const adapter_t *adapter = ((const port_t *)user)->adapter;

    return wmem_strdup_printf(pinfo->pool, "USB %u.%u", adapter->bus, adapter->device);
}

/* The port with the nearest endpoint in the other direction and none in this. FTDI pairs IN n with OUT n + 1. */
static port_t *
find_partner(const adapter_t *adapter, gw_side_t side, int endpoint, bool is_ftdi)
{
    port_t *nearest = NULL;

    for (int other = 1; other < ENDPOINTS; other++) {
        port_t *port = adapter->ports[!side][other];

        if (!port || port->endpoints[side]) {
            continue;
        }
        bool fits = !(is_ftdi || port->speed) || other == (side == GW_SIDE_A ? endpoint - 1 : endpoint + 1);
        if (fits && (!nearest || abs(other - endpoint) < abs(nearest->endpoints[!side] - endpoint))) {
            nearest = port;
        }
    }
    return nearest;
}

static unsigned
status_speed(tvbuff_t *tvb)
{
    unsigned speed = tvb_captured_length(tvb) >= STATUS_LENGTH ? tvb_get_uint8(tvb, 0) & MODEM_STATUS_SPEED : 0;

    return speed == FULL_SPEED || speed == HIGH_SPEED ? speed : 0;
}

static port_t *
find_port(const usb_address_t *device, gw_side_t side, tvbuff_t *tvb, bool is_ftdi)
{
    unsigned bus = GUINT16_FROM_LE(device->bus_id);
    unsigned number = GUINT32_FROM_LE(device->device);
    unsigned endpoint = GUINT32_FROM_LE(device->endpoint) % ENDPOINTS;
    void *key = GUINT_TO_POINTER(bus << 16 | (number & 0xFFFF));
    adapter_t *adapter = wmem_map_lookup(adapters, key);

    if (endpoint == 0) {
        return NULL;
    }
    if (!adapter) {
        adapter = wmem_new(wmem_file_scope(), adapter_t);
        *adapter = (adapter_t){ .bus = bus, .device = number };
        wmem_map_insert(adapters, key, adapter);
    }
    if (adapter->ports[side][endpoint]) {
        return adapter->ports[side][endpoint];
    }
    unsigned speed = side == GW_SIDE_B ? status_speed(tvb) : 0;
    if (speed && !is_ftdi && (tvb_get_uint8(tvb, 1) & ~LINE_STATUS_IDLE)) {
        speed = 0;
    }
    port_t *port = find_partner(adapter, side, (int)endpoint, is_ftdi || speed);
    if (!port) {
        port = wmem_new0(wmem_file_scope(), port_t);
        port->adapter = adapter;
        port->serial = gw_serial_new(gw_preferred_link(GW_RECOGNISE), true, name_port, port);
    }
    port->endpoints[side] = (uint8_t)endpoint;
    port->speed |= (uint8_t)speed;
    adapter->ports[side][endpoint] = port;
    return port;
}

static bool
has_status(port_t *port, tvbuff_t *tvb, const packet_info *pinfo)
{
    if (!PINFO_FD_VISITED(pinfo) && !port->plain_from && (!port->speed || status_speed(tvb) != port->speed)) {
        port->plain_from = pinfo->num;
    }
    return !port->plain_from || pinfo->num < port->plain_from;
}

/* One transfer may hold several USB packets. */
static tvbuff_t *
strip_status(tvbuff_t *tvb, packet_info *pinfo, unsigned packet_size, gw_chunk_t *chunk)
{
    unsigned captured = tvb_captured_length(tvb);
    uint8_t *data = wmem_alloc(pinfo->pool, captured);
    unsigned length = 0;

    for (unsigned offset = 0; offset + STATUS_LENGTH <= captured; offset += packet_size) {
        unsigned part = MIN(captured - offset, packet_size) - STATUS_LENGTH;

        /* The status of a packet without data repeats that of the last character. */
        if (part > 0) {
            chunk->faults |= gw_uart_faults(tvb_get_uint8(tvb, (int)offset + 1));
            tvb_memcpy(tvb, data + length, (int)offset + STATUS_LENGTH, part);
            length += part;
        }
    }
    if (captured <= packet_size) {
        return tvb_new_subset_remaining(tvb, STATUS_LENGTH);
    }
    return tvb_new_child_real_data(tvb, data, length, (int)(length + tvb_reported_length(tvb) - captured));
}

static bool
dissect_ftdi_input(const port_t *port, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, gw_chunk_t *chunk)
{
    unsigned packet_size = status_speed(tvb) == HIGH_SPEED ? 512 : 64;
    tvbuff_t *data = strip_status(tvb, pinfo, packet_size, chunk);

    if (!gw_serial_dissect(port->serial, data, pinfo, tree, chunk)) {
        return false;
    }
    if (tvb_captured_length(tvb) > packet_size) {
        add_new_data_source(pinfo, data, "Serial data");
    } else if (tvb_reported_length(data) == 0) {
        col_set_str(pinfo->cinfo, COL_INFO, "[Adapter status]");
    }
    tree = proto_item_add_subtree(proto_tree_add_item(tree, proto_ftdi, tvb, 0, STATUS_LENGTH, ENC_NA), ett_ftdi);
    proto_tree_add_item(tree, hf_modem_status, tvb, 0, 1, ENC_NA);
    proto_tree_add_item(tree, hf_line_status, tvb, 1, 1, ENC_NA);
    return true;
}

static bool
dissect_transfer(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, bool is_ftdi, bool surely_serial)
{
    if (pinfo->src.len != sizeof(usb_address_t) || pinfo->dst.len != sizeof(usb_address_t) || pinfo->ptype != PT_USB ||
        tvb_captured_length(tvb) == 0) {
        return false;
    }
    const usb_address_t *source = pinfo->src.data;
    gw_chunk_t chunk = { .side = source->device == HOST ? GW_SIDE_A : GW_SIDE_B, .surely_serial = surely_serial };
    port_t *port = find_port(chunk.side == GW_SIDE_A ? pinfo->dst.data : source, chunk.side, tvb, is_ftdi);

    if (!port) {
        return false;
    }
    if (chunk.side == GW_SIDE_B && (is_ftdi || has_status(port, tvb, pinfo))) {
        return tvb_captured_length(tvb) >= STATUS_LENGTH && dissect_ftdi_input(port, tvb, pinfo, tree, &chunk);
    }
    return gw_serial_dissect(port->serial, tvb, pinfo, tree, &chunk);
}

static gw_bool
dissect_bulk(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    unsigned interface_class = data ? GW_USB_INTERFACE_CLASS(data) : IF_CLASS_UNKNOWN;

    /* A file on a memory stick may well hold frames. */
    if (interface_class != IF_CLASS_UNKNOWN && interface_class != IF_CLASS_VENDOR_SPECIFIC &&
        interface_class != IF_CLASS_CDC_DATA && interface_class != IF_CLASS_COMMUNICATIONS) {
        return false;
    }
    return dissect_transfer(tvb, pinfo, tree, false, false);
}

/* With descriptors in the capture, Wireshark gives FTDI's products to its own dissector before any heuristic. */
static int
dissect_ftdi(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    if (gw_carriers_enabled() && dissect_transfer(tvb, pinfo, tree, true, true)) {
        return gw_all_of(tvb);
    }
    wmem_list_remove(pinfo->layers, GINT_TO_POINTER(proto_ftdi));
    return call_dissector_only(ftdi_dissector, tvb, pinfo, tree, data);
}

static void
collect_ftdi_product(const char *table _U_, ftenum_t type _U_, void *key, void *entry, void *products)
{
    if (dtbl_entry_get_handle(entry) == ftdi_dissector) {
        g_ptr_array_add(products, key);
    }
}

void
proto_register_gridwire_usb(void)
{
    static hf_register_info hf[] = {
        { &hf_modem_status,
          { "Modem status", "gridwire.ftdi.modem_status", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_line_status, { "Line status", "gridwire.ftdi.line_status", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
    };
    static int *ett[] = { &ett_ftdi };

    /* Switching it off would switch off Wireshark's dissector behind it too. */
    proto_ftdi = proto_register_protocol("FTDI adapter status", "FTDI status", "gridwire.ftdi");
    proto_set_cant_toggle(proto_ftdi);
    proto_register_field_array(proto_ftdi, hf, G_N_ELEMENTS(hf));
    proto_register_subtree_array(ett, G_N_ELEMENTS(ett));
    adapters = wmem_map_new_autoreset(wmem_epan_scope(), wmem_file_scope(), g_direct_hash, g_direct_equal);
}

void
proto_reg_handoff_gridwire_usb(void)
{
    dissector_handle_t stand_in = create_dissector_handle(dissect_ftdi, proto_ftdi);
    GPtrArray *products = g_ptr_array_new();

    heur_dissector_add("usb.bulk", dissect_bulk, "Serial protocols of power equipment over USB", "gridwire_usb",
                       proto_gridwire, HEURISTIC_ENABLE);
    ftdi_dissector = find_dissector("ftdi-ft");
    if (ftdi_dissector) {
        dissector_table_foreach("usb.product", collect_ftdi_product, products);
    }
    for (unsigned i = 0; i < products->len; i++) {
        dissector_add_uint("usb.product", GPOINTER_TO_UINT(products->pdata[i]), stand_in);
    }
    g_ptr_array_unref(products);
}
