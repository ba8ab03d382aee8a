/* IEC 60870-5-103 as other dissectors see it: private ASDUs, devices and point lists.
 *
 *     ASDU   TYP VSQ COT CA FUN INF  body
 *
 * Each ASDU with a good checksum goes this way:
 *  1. The header is shown, and so is the body of a standard type.
 *  2. A private type goes to the dissector table.
 *  3. The body goes to gw_devices_dissect(), whatever its type, with an iec103_asdu_t as gw_data_t.detail.
 *  4. What steps 2 and 3 left to it, this protocol writes to the Info column and reports to the outputs.
 * By then the Info column holds the station's name, and frame->station is not NULL.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_H
#define IEC103_H

#include "iec103/wire.h"
#include "plugins/line/findings.h"

/* Keyed by type identification. A dissector gets the whole ASDU, header included, so that one written in Lua needs
 * nothing else; its data argument is an iec103_asdu_t. It appends to the Info column, starting with two blanks. One
 * that does not know this vendor's use of the type returns 0 and adds nothing. */
#define IEC103_PRIVATE_TABLE "iec103.asdu.type"

/* What the elements of an ASDU are. */
typedef enum {
    IEC103_NO_ELEMENTS,
    IEC103_MEASURANDS, /* -4096..4095. Types 3 and 9, and a private type whose body is the 2 x n bytes that VSQ counts
                        */
    IEC103_STATE,      /* one DPI or DCO: 1 off, 2 on. Types 1, 2 and 20 */
    IEC103_NUMBER,     /* one float or counter. Types 4 and 205 */
} iec103_kind_t;

/* One number of the body, ready to be named and scaled. A point list's `index` counts them from 1. */
typedef struct {
    int offset; /* in the body */
    int length;
    double raw;
    gw_quality_t quality; /* good, overflow (OV) or invalid (ER) */
} iec103_element_t;

/* What a device or a private ASDU's dissector tells this protocol. The texts must outlive the packet. */
typedef struct {
    /* What this FUN and INF are called, and for IEC103_STATE the word for its state. They replace the standard's in
     * the Info column and in the event or command, which this protocol still writes and reports. */
    const char *name;
    const char *state;
    /* It wrote the Info column itself, so this protocol adds no summary. The `relay` device and the standard's names
     * for measurands are still applied, unless `taken` is set. */
    bool summarized;
    /* The ASDU means something other than the standard says: this protocol names, summarizes and reports nothing. */
    bool taken;
} iec103_claim_t;

/* Where gw_devices_dissect() returns true for measurands or a number, the device or point list has reported the
 * values, and this protocol does not report the raw ones as well. */
typedef struct {
    gw_frame_t *frame;
    uint8_t type;
    uint8_t vsq;
    uint8_t cause;
    uint8_t address; /* the common address */
    uint8_t fun;
    uint8_t inf;
    bool from_master;
    bool repeated; /* the link carried this ASDU before */
    bool complete; /* it has the length and the direction that a standard type calls for */

    iec103_kind_t kind;
    unsigned element_count; /* only those that the body holds in full */
    const iec103_element_t *elements;
    iec103_claim_t *claim;
} iec103_asdu_t;

/* For a private type with IEC103_MEASURANDS: shows them as iec103.mea.*, as this protocol does for types 3 and 9. `tvb`
 * is the whole ASDU. */
void iec103_add_measurands(tvbuff_t *tvb, proto_tree *tree, const iec103_asdu_t *asdu);

/* The SIMEAS T's telegram that switches it to its ASCII protocol (Siemens, SIMEAS T, 5.3.4 and figure 14) reaches the
 * devices too, as this says. This protocol writes its Info column. Its address is 255. */
static inline bool
iec103_is_simeas_switch(const iec103_asdu_t *asdu)
{
    return asdu->from_master && asdu->type == IEC103_TIME_SYNC && asdu->cause == 0 && asdu->fun == IEC103_FUN_SIMEAS &&
           !asdu->complete;
}

#endif
