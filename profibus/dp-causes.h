/* Puts into words why a slave has rejected its parameters or its configuration.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef PROFIBUS_DP_CAUSES_H
#define PROFIBUS_DP_CAUSES_H

#include "profibus/dp-call.h"

void dp_explain_parameter_fault(const dp_call_t *call);
void dp_explain_configuration_fault(const dp_call_t *call);
void dp_explain_unsupported(const dp_call_t *call);

/* For a slave of which dp_idents_differ() holds. */
const char *dp_describe_idents(const dp_call_t *call);

void dp_register_causes(int proto);

#endif
