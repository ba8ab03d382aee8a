/* The information elements that several ASDUs share. Each function shows one at the cursor and moves past it. One that
 * the body does not hold in full is not shown, and reads as 0.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_ELEMENTS_H
#define IEC103_ELEMENTS_H

#include "iec103/reader.h"

enum {
    IEC103_OFF = 1,
    IEC103_ON = 2,
    IEC103_CP32 = 4,
    IEC103_CP56 = 7,
};

/* By the device's clock, which has no zone. */
typedef struct {
    bool readable; /* it is all there, and within range */
    bool invalid;  /* IV */
    uint8_t size;  /* 2 (milliseconds only) to 7 */
    uint8_t hour;
    uint8_t minute;
    uint16_t millisecond; /* of the minute */
    uint16_t year;        /* these three are 0 without a date */
    uint8_t month;
    uint8_t day;
} iec103_time_t;

/* The body of ASDU 1, 2 or 4, which generic data may hold too. */
typedef struct {
    unsigned dpi;
    double scl;
    unsigned ret;
    unsigned fan;
    iec103_time_t time;
    unsigned sin;
} iec103_tagged_t;

extern const value_string iec103_dpi_names[];

/* Little-endian, of 1 to 4 bytes. */
uint32_t iec103_peek(iec103_reader_t *reader, int size);
uint32_t iec103_add_uint(iec103_reader_t *reader, int hf, int size);
/* A float of 32 bits, for an FT_DOUBLE field. One that is not finite gets no field. */
double iec103_add_float(iec103_reader_t *reader, int hf);
void iec103_add_bytes(iec103_reader_t *reader, int hf, int size);

unsigned iec103_add_dpi(iec103_reader_t *reader);
unsigned iec103_add_ret(iec103_reader_t *reader);
unsigned iec103_add_fan(iec103_reader_t *reader);
unsigned iec103_add_rii(iec103_reader_t *reader);
unsigned iec103_add_sin(iec103_reader_t *reader);
iec103_time_t iec103_add_time(iec103_reader_t *reader, int size);
iec103_tagged_t iec103_add_tagged(iec103_reader_t *reader, unsigned type);

/* In milliseconds. */
static inline int
iec103_time_of_day(const iec103_time_t *time)
{
    return (time->hour * 60 + time->minute) * 60000 + time->millisecond;
}

/* iec103_origin() with a time, which may be NULL, or with all that the body of ASDU `type` says. */
gw_origin_t iec103_timed_origin(const iec103_reader_t *reader, const iec103_time_t *time);
gw_origin_t iec103_tagged_origin(const iec103_reader_t *reader, const iec103_tagged_t *tagged, unsigned type);

/* A MEA that starts at `offset` of the body. */
iec103_element_t iec103_measurand(unsigned word, int offset);
/* Whether anyone reads a MEA's fields in this tree: worth asking once for a list. */
bool iec103_mea_is_read(proto_tree *tree);
/* Shows the fields of the MEA at an offset of `tvb`. */
proto_item *iec103_add_mea(proto_tree *tree, tvbuff_t *tvb, int offset);

static inline double
iec103_percent(const iec103_element_t *measurand)
{
    return measurand->raw * 100 / IEC103_MEA_FULL_SCALE;
}

/* Text from the wire with its control characters escaped, for one line of output. */
const char *iec103_printable(wmem_allocator_t *pool, const char *text);
/* "ON", "OFF", "intermediate" or "faulty". */
const char *iec103_dpi_text(unsigned dpi);
/* "10:20:30.405", with the date if there is one, and marked if it is invalid. */
const char *iec103_time_text(wmem_allocator_t *pool, const iec103_time_t *time);

/* Makes the next elements children of a new item of `size` bytes. Returns the tree to go back to afterwards. */
proto_tree *iec103_open_group(iec103_reader_t *reader, int ett, int size, const char *label);

void iec103_register_elements(int proto);

#endif
