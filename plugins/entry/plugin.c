/* What Wireshark looks for in a plugin. The list of parts comes from the gridwire_add() calls of the build.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#define WS_BUILD_DLL
#include "plugins/entry/compat.h"

#define GW_PART(name)                                                                                                  \
    void proto_register_##name(void);                                                                                  \
    void proto_reg_handoff_##name(void);
#include "parts.inc"
#undef GW_PART

WS_DLL_PUBLIC_DEF const char plugin_version[] = GRIDWIRE_VERSION;
WS_DLL_PUBLIC_DEF const int plugin_want_major = WIRESHARK_VERSION_MAJOR;
WS_DLL_PUBLIC_DEF const int plugin_want_minor = WIRESHARK_VERSION_MINOR;

static void
register_parts(void)
{
#define GW_PART(name) proto_register_##name();
#include "parts.inc"
#undef GW_PART
}

static void
hand_off_parts(void)
{
#define GW_PART(name) proto_reg_handoff_##name();
#include "parts.inc"
#undef GW_PART
}

WS_DLL_PUBLIC_DEF void
plugin_register(void)
{
    static const proto_plugin plugin = { register_parts, hand_off_parts };

    proto_register_plugin(&plugin);
}

/* Asked for from Wireshark 4.4 on. */
WS_DLL_PUBLIC_DEF uint32_t
plugin_describe(void)
{
    return GW_PLUGIN_DESCRIPTION;
}
