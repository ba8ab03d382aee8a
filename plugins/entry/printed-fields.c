/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/entry/printed-fields.h"

#include <epan/epan_dissect.h>
#include <epan/exceptions.h>

#include "plugins/entry/command-line.h"

/* The ids of the fields that tshark prints; NULL if the whole tree may be read. */
static GArray *printed;

/* For a protocol and for "text", tshark prints the label, which only a visible tree has. */
static bool
add_fields_named(GArray *ids, const char *name)
{
    const header_field_info *field = proto_registrar_get_byname(name);

    while (field != NULL) {
        if (field->type == FT_PROTOCOL || field->id == hf_text_only) {
            return false;
        }
        g_array_append_val(ids, field->id);
        field = field->same_name_prev_id == -1 ? NULL : proto_registrar_get_nth(field->same_name_prev_id);
    }
    return true;
}

static void
forget_printed_fields(void)
{
    g_clear_pointer(&printed, g_array_unref);
}

/* Not at registration, because point lists bring their fields later. */
static void
find_printed_fields(void)
{
    char *format = gw_tshark_option('T', NULL);
    char **names = gw_tshark_options('e', NULL);

    forget_printed_fields();
    if (g_strcmp0(format, "fields") == 0) {
        printed = g_array_new(FALSE, FALSE, sizeof(int));
    }
    for (char **name = names; *name != NULL && printed != NULL; name++) {
        if (!add_fields_named(printed, *name)) {
            forget_printed_fields();
        }
    }
    g_strfreev(names);
    g_free(format);
}

int
gw_dissect_as_needed(dissector_t dissect, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    /* Fields are primed through a dissection, of which only the tree is looked at. */
    static epan_dissect_t dissection;

    if (printed == NULL || tree == NULL || !PTREE_DATA(tree)->visible) {
        return dissect(tvb, pinfo, tree, data);
    }
    volatile int length = 0;

    dissection.tree = tree;
    epan_dissect_prime_with_hfid_array(&dissection, printed);
    proto_tree_set_visible(tree, false);
    TRY
    {
        length = dissect(tvb, pinfo, tree, data);
    }
    FINALLY
    {
        proto_tree_set_visible(tree, true);
    }
    ENDTRY;
    return length;
}

void
proto_register_gridwire_printed_fields(void)
{
    if (!GW_PRIMES_PRINTED_FIELDS) {
        register_init_routine(find_printed_fields);
        register_cleanup_routine(forget_printed_fields);
    }
}

void
proto_reg_handoff_gridwire_printed_fields(void)
{
}
