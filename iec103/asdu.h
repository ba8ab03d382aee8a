/* What the files of the application layer share: the ASDU being dissected, and a cursor over its body.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_ASDU_H
#define IEC103_ASDU_H

#include "iec103/iec103.h"

#include <wsutil/str_util.h>

/* A field's registration, with its filter name after "iec103.". */
#define IEC103_FIELD(hf, name, filter, type, display, strings, mask, description)                                      \
    {                                                                                                                  \
        &(hf),                                                                                                         \
        {                                                                                                              \
            name, "iec103." filter, type, display, strings, mask, description, HFILL                                   \
        }                                                                                                              \
    }
#define IEC103_EXPERT(ei, filter, group, severity, summary)                                                            \
    {                                                                                                                  \
        &(ei),                                                                                                         \
        {                                                                                                              \
            "iec103." filter, group, severity, summary, EXPFILL                                                        \
        }                                                                                                              \
    }

typedef struct {
    iec103_asdu_t asdu;
    iec103_claim_t claim;
    gw_frame_t *frame;
    packet_info *pinfo;
    tvbuff_t *tvb; /* the whole ASDU */
    const uint8_t *bytes;
    proto_tree *top;  /* where protocols go */
    proto_tree *tree; /* where the next element goes */
    proto_item *item; /* of the ASDU */
    int offset;       /* of the next element */
    int end;
    bool cut;     /* an element did not fit, so nothing after it is read */
    bool offered; /* the devices have seen it */
    bool decoded; /* and one of them knew it */
    iec103_element_t element;
} iec103_reader_t;

/* The link layer's call. The Info column holds the station's name. */
void iec103_dissect_asdu(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *top, proto_tree *tree, unsigned control,
                         bool repeated);

/* Whether `size` more bytes are there. */
static inline bool
iec103_has(iec103_reader_t *reader, int size)
{
    reader->cut = reader->cut || size > reader->end - reader->offset;
    return !reader->cut;
}

/* Whether the ASDU is sound and is on the line for the first time. */
static inline bool
iec103_is_news(const iec103_reader_t *reader)
{
    return reader->asdu.complete && !reader->asdu.repeated;
}

/* Whether it may change state now. */
static inline bool
iec103_may_learn(const iec103_reader_t *reader)
{
    return reader->frame->first_pass && iec103_is_news(reader);
}

/* Says that the next `length` bytes are the ASDU's one element. */
void iec103_set_element(iec103_reader_t *reader, iec103_kind_t kind, int length, double raw, gw_quality_t quality);

/* Takes the ASDU to the devices, unless that has been done. Returns whether it still means what the standard says. */
bool iec103_offer(iec103_reader_t *reader);

/* What the devices call the event with this FUN and INF, or NULL. */
const char *iec103_listed_name(const iec103_reader_t *reader, unsigned fun, unsigned inf);

/* Whether the ASDU is sound, nobody else has summarized it, and the Info column is being read. */
bool iec103_wants_info(iec103_reader_t *reader);

#define iec103_info(reader, ...)                                                                                       \
    do {                                                                                                               \
        if (iec103_wants_info(reader)) {                                                                               \
            col_append_fstr((reader)->pinfo->cinfo, COL_INFO, __VA_ARGS__);                                            \
        }                                                                                                              \
    } while (0)

/* Whether the ASDU is news for the outputs, and one of them listens. */
bool iec103_wants_report(iec103_reader_t *reader);

/* Whether FUN and INF have the standard's meanings. */
bool iec103_is_standard_fun(const iec103_asdu_t *asdu, unsigned fun);

/* Whether the common address names another unit than the link address does. */
static inline bool
iec103_is_further_unit(const iec103_reader_t *reader)
{
    unsigned address = reader->asdu.address;

    return address != (reader->frame->station->address & UINT8_MAX) && address != IEC103_EVERY_ADDRESS;
}

/* A name for the outputs: tells apart the units behind one link address. */
const char *iec103_qualify(const iec103_reader_t *reader, const char *name);

/* The bodies. */
void iec103_dissect_message(iec103_reader_t *reader);
void iec103_dissect_fault_measurand(iec103_reader_t *reader);
void iec103_dissect_identification(iec103_reader_t *reader);
void iec103_dissect_time_sync(iec103_reader_t *reader);
void iec103_dissect_interrogation(iec103_reader_t *reader);
void iec103_dissect_command(iec103_reader_t *reader);
void iec103_dissect_counter(iec103_reader_t *reader);
void iec103_dissect_measurands(iec103_reader_t *reader);
void iec103_dissect_generic_data(iec103_reader_t *reader);
void iec103_dissect_generic_command(iec103_reader_t *reader);
void iec103_dissect_disturbance(iec103_reader_t *reader);

/* Makes the measurands that the body holds the ASDU's elements. */
void iec103_find_measurands(iec103_reader_t *reader);

void iec103_register_asdu(int proto);
void iec103_register_messages(int proto);
void iec103_register_measurands(int proto);
void iec103_register_generic(int proto);
void iec103_register_disturbance(int proto);

#endif
