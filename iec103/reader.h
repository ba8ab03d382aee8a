/* The ASDU being dissected, a cursor over its body, and its way to the devices, the Info column and the outputs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_READER_H
#define IEC103_READER_H

#include "iec103/fields.h"
#include "iec103/iec103.h"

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
    proto_item *line; /* the protocol's line, or NULL if nobody will read it */
    int offset;       /* of the next element */
    int end;
    bool cut;        /* an element did not fit, so nothing after it is read */
    bool decoded;    /* a device or a point list knew it */
    bool summarized; /* by iec103_summarize() */
    iec103_element_t element;
} iec103_reader_t;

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

/* Whether the common address names another unit than the link address does. */
static inline bool
iec103_is_further_unit(const iec103_reader_t *reader)
{
    unsigned address = reader->asdu.address;

    return address != (reader->frame->station->address & UINT8_MAX) && address != IEC103_EVERY_ADDRESS;
}

/* A name for the outputs: tells apart the units behind one link address. */
const char *iec103_qualify(const iec103_reader_t *reader, const char *name);

/* "FUN 160 INF 68" */
const char *iec103_address_text(wmem_allocator_t *pool, unsigned fun, unsigned inf);

/* The cause of transmission, in the outputs' terms. */
gw_origin_t iec103_origin(const iec103_reader_t *reader);

/* Makes this the ASDU's one element. */
void iec103_set_element(iec103_reader_t *reader, iec103_kind_t kind, iec103_element_t element);

/* Takes the ASDU, with the elements that it has by now, to the devices and point lists. This sets `claim` and
 * `decoded`, so it comes before anything is summarized or reported. `origin` holds for all that is reported from then
 * on; NULL stands for the cause of transmission alone. */
void iec103_offer(iec103_reader_t *reader, const gw_origin_t *origin);

/* Whether the ASDU is sound, no device has summarized it, and a summary will be read. */
static inline bool
iec103_wants_info(const iec103_reader_t *reader)
{
    return (reader->pinfo->cinfo || reader->line) && reader->asdu.complete && !reader->claim.taken &&
           !reader->claim.summarized;
}

/* Appends to the Info column and to the protocol's line. */
void iec103_summarize(iec103_reader_t *reader, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The same if iec103_wants_info(); otherwise the arguments are not worked out. */
#define iec103_info(reader, ...)                                                                                       \
    do {                                                                                                               \
        if (iec103_wants_info(reader)) {                                                                               \
            iec103_summarize(reader, __VA_ARGS__);                                                                     \
        }                                                                                                              \
    } while (0)

/* Whether the ASDU is news, and means what the standard says. */
static inline bool
iec103_is_reportable(const iec103_reader_t *reader)
{
    return iec103_is_news(reader) && !reader->claim.taken;
}

/* Whether an output listens as well. Events, commands and refusals are reported without asking. */
static inline bool
iec103_wants_report(const iec103_reader_t *reader)
{
    return iec103_is_reportable(reader) && gw_tap_wanted();
}

#endif
