/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/entry/printed-fields.h"

#include <epan/epan_dissect.h>
#include <epan/exceptions.h>

#include "plugins/entry/command-line.h"

/* The ids of the fields that tshark was asked to print; NULL if there are none. */
static GArray *printed;
static bool labels_are_read;

static void
add_fields_named(const char *name)
{
    const header_field_info *field = proto_registrar_get_byname(name);

    while (field != NULL) {
        /* For a protocol and for "text", tshark prints the label, which only a visible tree has. */
        if (field->type == FT_PROTOCOL || field->id == hf_text_only) {
            labels_are_read = true;
        }
        g_array_append_val(printed, field->id);
        field = field->same_name_prev_id == -1 ? NULL : proto_registrar_get_nth(field->same_name_prev_id);
    }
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
    labels_are_read = g_strcmp0(format, "fields") != 0;
    if (*names != NULL) {
        printed = g_array_new(FALSE, FALSE, sizeof(int));
    }
    for (char **name = names; *name != NULL; name++) {
        add_fields_named(*name);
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
    proto_tree_set_visible(tree, labels_are_read);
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
