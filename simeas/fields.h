/* What the parts of the SIMEAS T dissector share: fields made from tables, and the report of an unusable one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef SIMEAS_FIELDS_H
#define SIMEAS_FIELDS_H

#include "plugins/line/findings.h"

extern expert_field ei_simeas_bad_length;
extern expert_field ei_simeas_not_numeric;
extern expert_field ei_simeas_out_of_range;

void simeas_fields_register(int proto);

/* Gives the new field's id. `names`, `unit` and `note` may be NULL. */
int simeas_register_field(int proto, const char *field, const char *name, enum ftenum type, const value_string *names,
                          const char *unit, const char *note);

/* Gives a second id for a field of FT_DOUBLE, under which its label says "(assumed)". */
int simeas_register_assumed(int proto, int hf);

/* A number that is worked out rather than sent, to eight digits. */
proto_item *simeas_add_derived(proto_tree *tree, int hf, tvbuff_t *tvb, int offset, int length, double value);

/* The characters, with all but printable ASCII escaped. */
const char *simeas_characters(packet_info *pinfo, tvbuff_t *tvb, int offset, int length);

/* Shows characters that give no value, under the name of the field that they should have filled. */
proto_item *simeas_add_unusable(packet_info *pinfo, proto_tree *tree, tvbuff_t *tvb, int offset, int length,
                                const char *name);
/* The same, with the expert item. */
void simeas_add_not_numeric(gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb, int offset, int length,
                            const char *name);

#endif
