/* Short forms for registering fields, and for adding those of every frame.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_FIELDS_H
#define IEC103_FIELDS_H

#include "plugins/entry/compat.h"

/* The filter name follows "iec103.". */
/* clang-format off */
#define IEC103_FIELD(hf, name, filter, type, display, strings, mask, description) \
    { &(hf), { name, "iec103." filter, type, display, strings, mask, description, HFILL } }

#define IEC103_EXPERT(ei, filter, group, severity, summary) \
    { &(ei), { "iec103." filter, group, severity, summary, EXPFILL } }
/* clang-format on */

/* As proto_tree_add_uint() and _boolean(), which spend six times as long on finding that nobody reads the field. */
static inline proto_item *
iec103_show_uint(proto_tree *tree, int hf, tvbuff_t *tvb, int offset, int length, uint32_t value)
{
    return proto_field_is_referenced(tree, hf) ? proto_tree_add_uint(tree, hf, tvb, offset, length, value) : tree;
}

static inline void
iec103_show_flag(proto_tree *tree, int hf, tvbuff_t *tvb, int offset, int length, uint32_t value)
{
    if (proto_field_is_referenced(tree, hf)) {
        proto_tree_add_boolean(tree, hf, tvb, offset, length, value);
    }
}

#endif
