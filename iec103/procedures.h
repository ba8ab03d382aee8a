/* Exchanges that span many polls: a general interrogation, tied together by its SCN, and a command or a generic
 * service, by its RII.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_PROCEDURES_H
#define IEC103_PROCEDURES_H

#include "iec103/reader.h"

typedef enum {
    IEC103_INTERROGATION,
    IEC103_GENERAL_COMMAND,
    IEC103_GENERIC_SERVICE,
    IEC103_PROCEDURES,
} iec103_procedure_t;

/* An answer is looked for among this many of a relay's latest exchanges of its kind: one for each value of RII. */
#define IEC103_MAX_OPEN_EXCHANGES 256

/* The master's ASDU. `token` is its SCN or RII. */
void iec103_start_procedure(iec103_reader_t *reader, iec103_procedure_t procedure, unsigned token);

/* For the first pass: the link did not deliver the ASDU of this request, which ends what that would have started. */
void iec103_refuse_procedure(const gw_frame_t *frame, uint32_t request_id);

/* The relay's answer to a command or a generic service. */
void iec103_answer_procedure(iec103_reader_t *reader, iec103_procedure_t procedure, unsigned rii);

/* A message that an interrogation called for, or its end. */
void iec103_continue_interrogation(iec103_reader_t *reader, unsigned scn, bool last);

/* For every sound frame with a station: reports a command whose acknowledgement is overdue by now. */
void iec103_watch_commands(gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb);

void iec103_register_procedures(int proto);

#endif
