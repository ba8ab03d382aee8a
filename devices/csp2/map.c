/* The data point lists of SEG's "Modbus RTU CSP", edition 08.02, chapter 6.
 *
 * The only known copy has lost about every second row and nearly every format code. A lost row is here only where the
 * series around it fixes it, as IL2 does IL1 and IL3. Whatever is inferred is marked as assumed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "devices/csp2/map.h"

#define AT(number) (2 * (number))

#define FORMAT_NOTE(code) "Assumed: format " code ". The manual's format code for this row is lost."
#define ROW_NOTE(code)    "Assumed: the address, from the rows around it, and format " code ". The manual's row is lost."
#define F8_NOTE           "Assumed: format F8, from its three registers."
#define BITS_NOTE         "The manual's list of its bits is lost."

/* 6.5: F1 and F2 are one register, F3 is two with the high word first, F6 is F3 in thousandths, and F8 is F3 with a
 * factor in a third register. Powers and energies are in kilo-units. */
#define VALUE(number, type_, scale_, field_, name_, unit_, info_, flags_, note_)                                       \
    {                                                                                                                  \
        .at = AT(number), .type = (type_), .field = (field_), .name = (name_), .scale = (scale_), .unit = (unit_),     \
        .info = (info_), .flags = (flags_), .note = (note_)                                                            \
    }
#define AS_F6(number, field, name, unit, info)                                                                         \
    VALUE(number, GW_U32, 0.001, field, name, unit, info, GW_ASSUMED, FORMAT_NOTE("F6"))
#define LOST_ROW(number, field, name, unit, info)                                                                      \
    VALUE(number, GW_U32, 0.001, field, name, unit, info, GW_ASSUMED, ROW_NOTE("F6"))
#define AS_F1(number, field, name, unit, info)                                                                         \
    VALUE(number, GW_U16, 1, field, name, unit, info, GW_ASSUMED, FORMAT_NOTE("F1"))
#define AS_F3(number, field, name, unit, info)                                                                         \
    VALUE(number, GW_U32, 1, field, name, unit, info, GW_ASSUMED, FORMAT_NOTE("F3"))
#define AS_F8(number, field, name, unit, info, note)                                                                   \
    VALUE(number, GW_U32_TIMES_U16, 1000, field, name, unit, info, GW_ASSUMED, note)

#define DEMAND(number, field_, name_, unit_, info_)                                                                    \
    {                                                                                                                  \
        .at = AT(number), .type = GW_U32, .field = (field_), .name = (name_), .scale = 1, .unit = (unit_),             \
        .info = (info_), .flags = GW_ASSUMED, .factor = CSP2_DEMAND_FACTOR,                                            \
        .note = "The format code is lost, and F3 and F6 differ by 1000. Assumed: the one that the setting "            \
                "demand_format names."                                                                                 \
    }

#define NUMBER(number, type_, field_, name_, info_, flags_, note_)                                                     \
    {                                                                                                                  \
        .at = AT(number), .type = (type_), .field = (field_), .name = (name_), .info = (info_), .flags = (flags_),     \
        .note = (note_)                                                                                                \
    }

const gw_point_t csp2_read_points[] = {
    /* 6.1 Feeder ratings */
    AS_F1(10000, "rating.f", "Nominal frequency fn", "Hz", "fn"),
    AS_F1(10003, "rating.ct_secondary", "Current transformer, secondary", "A", "CT sec"),
    AS_F1(10005, "rating.earth_ct_primary", "Earth current transformer, primary", "A", "ECT prim"),
    AS_F1(10007, "rating.earth_ct_direction", "Earth current transformer, direction", "°", "ECT dir"),
    AS_F3(10014, "rating.earth_vt_primary", "Earth voltage transformer, primary", "V", "EVT prim"),

    /* 6.2 Measurement values */
    LOST_ROW(11000, "i_l1", "Current IL1", "A", "IL1"),
    AS_F6(11002, "i_l2", "Current IL2", "A", "IL2"),
    LOST_ROW(11004, "i_l3", "Current IL3", "A", "IL3"),
    AS_F6(11006, "i_e", "Earth current Ie", "A", "Ie"),
    LOST_ROW(11012, "u_l1_n", "Voltage UL1", "V", "UL1"),
    AS_F6(11014, "u_l2_n", "Voltage UL2", "V", "UL2"),
    LOST_ROW(11016, "u_l3_n", "Voltage UL3", "V", "UL3"),
    AS_F6(11018, "u_l1_l2", "Voltage U12", "V", "U12"),
    LOST_ROW(11020, "u_l2_l3", "Voltage U23", "V", "U23"),
    AS_F6(11022, "u_l3_l1", "Voltage U31", "V", "U31"),
    AS_F6(11026, "f", "Frequency", "Hz", "f"),
    AS_F8(11031, "q", "Reactive power Q", "var", "Q", F8_NOTE " It has no sign, so the direction is not known."),
    VALUE(11035, GW_U32, 0.001, "id_l1", "Differential current Id L1", "A", "Id L1", GW_ASSUMED,
          "Assumed: the unit. The manual's row has format F6, but no unit."),
    LOST_ROW(11037, "id_l2", "Differential current Id L2", "A", "Id L2"),
    AS_F6(11039, "id_l3", "Differential current Id L3", "A", "Id L3"),
    LOST_ROW(11041, "is_l1", "Stabilising current Is L1", "A", "Is L1"),
    AS_F6(11043, "is_l2", "Stabilising current Is L2", "A", "Is L2"),
    LOST_ROW(11045, "is_l3", "Stabilising current Is L3", "A", "Is L3"),
    AS_F6(11047, "m_l1", "Harmonic stabilising factor m L1", NULL, "m L1"),
    LOST_ROW(11049, "m_l2", "Harmonic stabilising factor m L2", NULL, "m L2"),
    AS_F6(11051, "m_l3", "Harmonic stabilising factor m L3", NULL, "m L3"),

    /* 6.2 Statistical data */
    AS_F8(11503, "wp_negative", "Negative active energy Wp-", "Wh", "Wp-", F8_NOTE),
    AS_F8(11509, "wq_negative", "Negative reactive energy Wq-", "varh", "Wq-",
          F8_NOTE " Assumed too: that 11509 is its first register."),
    LOST_ROW(11512, "avg.i_l1", "Average current IL1", "A", "IL1 avg"),
    LOST_ROW(11514, "avg.i_l2", "Average current IL2", "A", "IL2 avg"),
    LOST_ROW(11516, "avg.i_l3", "Average current IL3", "A", "IL3 avg"),
    LOST_ROW(11518, "max.i_l1", "Maximum current IL1", "A", "IL1 max"),
    LOST_ROW(11520, "max.i_l2", "Maximum current IL2", "A", "IL2 max"),
    AS_F6(11522, "max.i_l3", "Maximum current IL3", "A", "IL3 max"),
    LOST_ROW(11524, "avg.u_l1_n", "Average voltage UL1", "V", "UL1 avg"),
    AS_F6(11526, "avg.u_l2_n", "Average voltage UL2", "V", "UL2 avg"),
    LOST_ROW(11528, "avg.u_l3_n", "Average voltage UL3", "V", "UL3 avg"),
    AS_F6(11530, "avg.u_l1_l2", "Average voltage U12", "V", "U12 avg"),
    LOST_ROW(11532, "avg.u_l2_l3", "Average voltage U23", "V", "U23 avg"),
    AS_F6(11534, "avg.u_l3_l1", "Average voltage U31", "V", "U31 avg"),
    LOST_ROW(11536, "max.u_l1_n", "Maximum voltage UL1", "V", "UL1 max"),
    AS_F6(11538, "max.u_l2_n", "Maximum voltage UL2", "V", "UL2 max"),
    LOST_ROW(11540, "max.u_l3_n", "Maximum voltage UL3", "V", "UL3 max"),
    AS_F6(11542, "max.u_l1_l2", "Maximum voltage U12", "V", "U12 max"),
    LOST_ROW(11544, "max.u_l2_l3", "Maximum voltage U23", "V", "U23 max"),
    AS_F6(11546, "max.u_l3_l1", "Maximum voltage U31", "V", "U31 max"),
    AS_F6(11550, "max.f", "Maximum frequency", "Hz", "f max"),
    DEMAND(11554, "avg.p_negative", "Average negative active power P-", "W", "P- avg"),
    DEMAND(11558, "max.p_negative", "Maximum negative active power P-", "W", "P- max"),
    DEMAND(11562, "avg.q_negative", "Average negative reactive power Q-", "var", "Q- avg"),
    DEMAND(11566, "max.q_negative", "Maximum negative reactive power Q-", "var", "Q- max"),
    LOST_ROW(11568, "max.id_l1", "Maximum differential current Id L1", "A", "Id L1 max"),
    AS_F6(11570, "max.id_l2", "Maximum differential current Id L2", "A", "Id L2 max"),
    LOST_ROW(11572, "max.id_l3", "Maximum differential current Id L3", "A", "Id L3 max"),
    AS_F6(11574, "max.is_l1", "Maximum stabilising current Is L1", "A", "Is L1 max"),
    LOST_ROW(11576, "max.is_l2", "Maximum stabilising current Is L2", "A", "Is L2 max"),
    AS_F6(11578, "max.is_l3", "Maximum stabilising current Is L3", "A", "Is L3 max"),
    LOST_ROW(11580, "max.m_l1", "Maximum harmonic stabilising factor m L1", NULL, "m L1 max"),
    AS_F6(11582, "max.m_l2", "Maximum harmonic stabilising factor m L2", NULL, "m L2 max"),
    LOST_ROW(11584, "max.m_l3", "Maximum harmonic stabilising factor m L3", NULL, "m L3 max"),

    /* 6.2 Service for SG */
    NUMBER(11702, GW_U32, "switchgear1.operations", "Operating cycles of switchgear 1", "Cycles SG1", GW_ASSUMED,
           FORMAT_NOTE("F3")),
    NUMBER(11704, GW_U32, "switchgear2.operations", "Operating cycles of switchgear 2", "Cycles SG2", GW_ASSUMED,
           ROW_NOTE("F3")),
    NUMBER(11706, GW_U32, "switchgear3.operations", "Operating cycles of switchgear 3", "Cycles SG3", GW_ASSUMED,
           FORMAT_NOTE("F3")),
    NUMBER(11708, GW_U32, "switchgear4.operations", "Operating cycles of switchgear 4", "Cycles SG4", GW_ASSUMED,
           ROW_NOTE("F3")),
    NUMBER(11710, GW_U32, "switchgear5.operations", "Operating cycles of switchgear 5", "Cycles SG5", GW_ASSUMED,
           ROW_NOTE("F3")),
    NUMBER(11714, GW_U16, "switchgear1.cleared_current_word",
           "Sum of short-circuit currents cleared by switchgear 1, one register", NULL, GW_HEX,
           "The row's size and format are lost, so this is the register and not the sum."),

    /* 6.3 Messages */
    NUMBER(16000, GW_U16, "switchgear_status0", "Switchgear 1 to 5, register 0", "Switchgear[0]", GW_HEX,
           "Format F20. " BITS_NOTE),
    NUMBER(16001, GW_U16, "switchgear_status1", "Switchgear 1 to 5, register 1", "Switchgear[1]", GW_HEX,
           "Format F20. " BITS_NOTE),
    NUMBER(16002, GW_U16, "switchgear_status2", "Switchgear 1 to 5, register 2", "Switchgear[2]", GW_HEX,
           "Format F20. " BITS_NOTE),
    NUMBER(16101, GW_U16, "software_version", "Software version, register 0", "Version", GW_HEX,
           "Format F22, whose description is lost."),
    NUMBER(16107, GW_U32, "device_status", "Device status", "Status", GW_HEX, "Format F25. " BITS_NOTE),
    NUMBER(16109, GW_U16, "release_bits", "Release of switching devices", "Release", GW_HEX, "Format F26. " BITS_NOTE),
    NUMBER(16110, GW_U16, "output_functions", "Output functions for signal relays", "Outputs", GW_HEX,
           "Format F27. " BITS_NOTE),
    { 0 },
};

static const value_string switching_commands[] = {
    { CSP2_NO_ACTION, "No action" }, { CSP2_OFF, "Off" }, { CSP2_ON, "On" }, { CSP2_RESERVED, "Reserved" }, { 0, NULL },
};

#define SWITCHGEAR(n, flags_, note_)                                                                                   \
    {                                                                                                                  \
        .at = AT(CSP2_SWITCHGEAR_REGISTER(n)), .type = GW_U16, .field = "switchgear" #n ".command",                    \
        .name = "Control switchgear " #n, .mask = CSP2_COMMAND_MASK, .values = switching_commands,                     \
        .flags = GW_SILENT | (flags_), .note = (note_)                                                                 \
    }

/* 6.4 Commands */
const gw_point_t csp2_write_points[] = {
    SWITCHGEAR(1, GW_ASSUMED, ROW_NOTE("F2")),
    SWITCHGEAR(2, 0, NULL),
    SWITCHGEAR(3, GW_ASSUMED, ROW_NOTE("F2")),
    SWITCHGEAR(4, 0, NULL),
    SWITCHGEAR(5, GW_ASSUMED, ROW_NOTE("F2")),
    NUMBER(CSP2_OUTPUT_CONTROL, GW_U16, "output_control", "Output control", NULL, GW_HEX | GW_SILENT, BITS_NOTE),
    NUMBER(CSP2_RESET, GW_U16, "reset", "Reset, acknowledge or change parameter set", NULL, GW_HEX | GW_SILENT,
           "Format F52. " BITS_NOTE),
    { 0 },
};
