/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/carriers/carriers.h"

#include "plugins/line/link.h"
#include "plugins/line/packet-gridwire.h"

static int preferred_link = GW_RECOGNISE;

void
gw_register_handles(const char *suffix, dissector_cb_t dissector, void (*add)(dissector_handle_t handle))
{
    for (int link = GW_RECOGNISE; link < (int)gw_link_count(); link++) {
        int proto = link == GW_RECOGNISE ? proto_gridwire : gw_link_at((unsigned)link)->proto;
        const char *name = wmem_strdup_printf(wmem_epan_scope(), "%s%s", proto_get_protocol_filter_name(proto), suffix);

        add(register_dissector_with_data(name, dissector, proto, GINT_TO_POINTER(link)));
    }
}

int
gw_preferred_link(int link)
{
    return link == GW_RECOGNISE ? preferred_link : link;
}

bool
gw_carriers_enabled(void)
{
    return proto_is_protocol_enabled(find_protocol_by_id(proto_gridwire));
}

void
proto_register_gridwire_carriers(void)
{
}

/* The link protocols are all known only now. */
void
proto_reg_handoff_gridwire_carriers(void)
{
    static enum_val_t choices[GW_MAX_LINKS + 2] = { { "auto", "Recognise it from the bytes", GW_RECOGNISE } };

    for (unsigned i = 0; i < gw_link_count(); i++) {
        const gw_link_t *link = gw_link_at(i);

        choices[i + 1] = (enum_val_t){ link->name, proto_get_protocol_short_name(link->protocol), (int)i };
    }
    prefs_register_enum_preference(prefs_find_module("gridwire"), "protocol", "Protocol on serial-only carriers",
                                   "For user link types, RTAC, USB adapters, imported logs and live captures. "
                                   "For TCP and UDP, use Decode As.",
                                   &preferred_link, choices, false);
}
