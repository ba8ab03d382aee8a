/* Short forms for the tables of fields and expert items, whose filter names follow "iec103.".
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_FIELDS_H
#define IEC103_FIELDS_H

/* clang-format off */
#define IEC103_FIELD(hf, name, filter, type, display, strings, mask, description) \
    { &(hf), { name, "iec103." filter, type, display, strings, mask, description, HFILL } }

#define IEC103_EXPERT(ei, filter, group, severity, summary) \
    { &(ei), { "iec103." filter, group, severity, summary, EXPFILL } }
/* clang-format on */

#endif
