/* Fields and expert items that several parts of the SIMEAS T dissector use.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "simeas/fields.h"

#include "plugins/points/value.h"

#define DERIVED_DIGITS 8 /* a reading has four */

expert_field ei_simeas_bad_length = EI_INIT;
expert_field ei_simeas_not_numeric = EI_INIT;
expert_field ei_simeas_out_of_range = EI_INIT;

static int hf_simeas_unusable = -1;

int
simeas_register_field(int proto, const char *field, const char *name, enum ftenum type, const value_string *names,
                      const char *unit, const char *note)
{
    gw_field_t description = {
        .abbrev = field,
        .name = name,
        .blurb = note,
        .type = type,
        .display = type == FT_INT32 || type == FT_UINT8 ? BASE_DEC : BASE_NONE,
        .values = names,
        .unit = unit,
    };

    /* Wireshark 4.0 leaves the unit out of a double's label, and a label of our own would slow "tshark -T fields". */
    if (type == FT_DOUBLE && unit != NULL) {
        description.name = wmem_strdup_printf(wmem_epan_scope(), "%s (%s)", name, unit);
        description.unit = NULL;
    }
    return gw_field_register(NULL, proto, &description);
}

static void
format_assumed(char *label, double value)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];

    snprintf(label, ITEM_LABEL_LENGTH, "%s (assumed)", g_ascii_formatd(number, sizeof number, "%.15g", value));
}

int
simeas_register_assumed(int proto, int hf)
{
    const header_field_info *field = proto_registrar_get_nth((unsigned)hf);
    gw_field_t twin = {
        .abbrev = field->abbrev, .name = field->name, .blurb = field->blurb, .type = FT_DOUBLE, .format = format_assumed
    };

    return gw_field_register(NULL, proto, &twin);
}

proto_item *
simeas_add_derived(proto_tree *tree, int hf, tvbuff_t *tvb, int offset, int length, double value)
{
    if (!proto_field_is_referenced(tree, hf)) {
        return tree;
    }
    proto_item *item = proto_tree_add_double(tree, hf, tvb, offset, length, gw_round(value, DERIVED_DIGITS));

    proto_item_set_generated(item);
    return item;
}

const char *
simeas_characters(packet_info *pinfo, tvbuff_t *tvb, int offset, int length)
{
    wmem_strbuf_t *text = wmem_strbuf_new(pinfo->pool, "");

    for (int i = 0; i < length; i++) {
        uint8_t character = tvb_get_uint8(tvb, offset + i);

        if (g_ascii_isprint(character)) {
            wmem_strbuf_append_c(text, (char)character);
        } else {
            wmem_strbuf_append_printf(text, "\\x%02x", character);
        }
    }
    return wmem_strbuf_get_str(text);
}

proto_item *
simeas_add_unusable(packet_info *pinfo, proto_tree *tree, tvbuff_t *tvb, int offset, int length, const char *name)
{
    const char *text = simeas_characters(pinfo, tvb, offset, length);

    return proto_tree_add_string_format(tree, hf_simeas_unusable, tvb, offset, length, text, "%s: \"%s\"", name, text);
}

void
simeas_add_not_numeric(gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb, int offset, int length, const char *name)
{
    gw_fault(frame, simeas_add_unusable(frame->pinfo, tree, tvb, offset, length, name), &ei_simeas_not_numeric,
             "%s is not a number: \"%s\"", name, simeas_characters(frame->pinfo, tvb, offset, length));
}

void
simeas_fields_register(int proto)
{
    /* clang-format off */
    static ei_register_info ei[] = {
        { &ei_simeas_bad_length, { "simeas.length.bad", PI_PROTOCOL, PI_WARN, "Wrong length", EXPFILL } },
        { &ei_simeas_not_numeric, { "simeas.not_numeric", PI_PROTOCOL, PI_WARN, "Not a number", EXPFILL } },
        { &ei_simeas_out_of_range, { "simeas.out_of_range", PI_PROTOCOL, PI_WARN, "Out of range", EXPFILL } },
    };
    /* clang-format on */

    gw_faults_register(proto, ei, G_N_ELEMENTS(ei));
    hf_simeas_unusable = simeas_register_field(proto, "simeas.unusable", "Unusable field", FT_STRING, NULL, NULL,
                                               "The characters of a field that gives no value");
}
