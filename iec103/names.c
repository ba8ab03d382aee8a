/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "iec103/names.h"

#include "iec103/wire.h"

const value_string iec103_type_names[] = {
    { 1, "Time-tagged message" },
    { 2, "Time-tagged message with relative time" },
    { 3, "Measurands I" },
    { 4, "Time-tagged measurand with relative time" },
    { 5, "Identification" },
    { 6, "Time synchronisation" },
    { 7, "General interrogation" },
    { 8, "End of general interrogation" },
    { 9, "Measurands II" },
    { 10, "Generic data" },
    { 11, "Generic identification" },
    { 20, "General command" },
    { 21, "Generic command" },
    { 23, "List of recorded disturbances" },
    { 24, "Order for disturbance data" },
    { 25, "Acknowledgement of disturbance data" },
    { 26, "Disturbance record ready" },
    { 27, "Channel ready" },
    { 28, "Tags ready" },
    { 29, "Tags" },
    { 30, "Disturbance values" },
    { 31, "End of transmission" },
    { 0, NULL },
};

const value_string iec103_fun_names[] = {
    { 128, "Distance protection" },
    { 160, "Overcurrent protection" },
    { 176, "Transformer differential protection" },
    { 192, "Line differential protection" },
    { 254, "Generic" },
    { 255, "Global" },
    { 0, NULL },
};

const value_string iec103_monitor_causes[] = {
    { 1, "Spontaneous" },
    { 2, "Cyclic" },
    { 3, "Reset of frame count bit" },
    { 4, "Reset of communication unit" },
    { 5, "Start or restart" },
    { 6, "Power on" },
    { 7, "Test mode" },
    { 8, "Time synchronisation" },
    { 9, "General interrogation" },
    { 10, "End of general interrogation" },
    { 11, "Local operation" },
    { 12, "Remote operation" },
    { 20, "Command accepted" },
    { 21, "Command refused" },
    { 31, "Disturbance data" },
    { 40, "Generic write accepted" },
    { 41, "Generic write refused" },
    { 42, "Generic read, valid data" },
    { 43, "Generic read, invalid data" },
    { 44, "Generic write confirmation" },
    { 0, NULL },
};

const value_string iec103_control_causes[] = {
    { 8, "Time synchronisation" },
    { 9, "Start of general interrogation" },
    { 20, "General command" },
    { 31, "Disturbance data" },
    { 40, "Generic write" },
    { 42, "Generic read" },
    { 0, NULL },
};

static const char *const protection_infs[UINT8_MAX + 1] = {
    [16] = "Auto-recloser active",
    [17] = "Teleprotection active",
    [18] = "Protection active",
    [19] = "LED reset",
    [20] = "Monitor direction blocked",
    [21] = "Test mode",
    [22] = "Local parameter setting",
    [23] = "Characteristic 1",
    [24] = "Characteristic 2",
    [25] = "Characteristic 3",
    [26] = "Characteristic 4",
    [27] = "Auxiliary input 1",
    [28] = "Auxiliary input 2",
    [29] = "Auxiliary input 3",
    [30] = "Auxiliary input 4",
    [32] = "Measurand supervision I",
    [33] = "Measurand supervision V",
    [35] = "Phase sequence supervision",
    [36] = "Trip circuit supervision",
    [37] = "I>> back-up operation",
    [38] = "VT fuse failure",
    [39] = "Teleprotection disturbed",
    [46] = "Group warning",
    [47] = "Group alarm",
    [48] = "Earth fault L1",
    [49] = "Earth fault L2",
    [50] = "Earth fault L3",
    [51] = "Earth fault forward (line)",
    [52] = "Earth fault reverse (busbar)",
    [64] = "Pick-up L1",
    [65] = "Pick-up L2",
    [66] = "Pick-up L3",
    [67] = "Pick-up N",
    [68] = "General trip",
    [69] = "Trip L1",
    [70] = "Trip L2",
    [71] = "Trip L3",
    [72] = "Trip I>> (back-up)",
    [73] = "Fault location",
    [74] = "Fault forward (line)",
    [75] = "Fault reverse (busbar)",
    [76] = "Teleprotection signal sent",
    [77] = "Teleprotection signal received",
    [78] = "Zone 1",
    [79] = "Zone 2",
    [80] = "Zone 3",
    [81] = "Zone 4",
    [82] = "Zone 5",
    [83] = "Zone 6",
    [84] = "General pick-up",
    [85] = "Breaker failure",
    [86] = "Trip measuring system L1",
    [87] = "Trip measuring system L2",
    [88] = "Trip measuring system L3",
    [89] = "Trip measuring system E",
    [90] = "Trip I>",
    [91] = "Trip I>>",
    [92] = "Trip IN>",
    [93] = "Trip IN>>",
    [128] = "Breaker closed by auto-recloser",
    [129] = "Breaker closed by long-time auto-recloser",
    [130] = "Auto-recloser blocked",
    [144] = "Measurand I",
    [145] = "Measurands I, V",
    [146] = "Measurands I, V, P, Q",
    [147] = "Measurands IN, VEN",
    [148] = "Measurands IL1-3, VL1-3, P, Q, f",
};

static const value_string generic_monitor_infs[] = {
    { 240, "Group headings" },
    { 241, "Entries of a group" },
    { 243, "Directory of an entry" },
    { 244, "Entry" },
    { 245, "End of generic interrogation" },
    { 249, "Write with confirmation" },
    { 250, "Write with execution" },
    { 251, "Write aborted" },
    { 0, NULL },
};

static const value_string generic_control_infs[] = {
    { 240, "Read group headings" },
    { 241, "Read group" },
    { 243, "Read directory" },
    { 244, "Read entry" },
    { 245, "Generic interrogation" },
    { 248, "Write" },
    { 249, "Write with confirmation" },
    { 250, "Write with execution" },
    { 251, "Abort write" },
    { 0, NULL },
};

static const value_string identification_infs[] = {
    { 2, "Reset of frame count bit" },
    { 3, "Reset of communication unit" },
    { 4, "Start or restart" },
    { 5, "Power on" },
    { 0, NULL },
};

/* Siemens, SIPROTEC 7SJ80 bus mapping: FUN 133. */
static const value_string counter_infs[] = {
    { 51, "Active energy Wp+" },
    { 52, "Reactive energy Wq+" },
    { 53, "Active energy Wp-" },
    { 54, "Reactive energy Wq-" },
    { 55, "Pulse input 1" },
    { 56, "Pulse input 2" },
    { 0, NULL },
};

const char *
iec103_protection_inf_name(unsigned inf)
{
    return protection_infs[inf & UINT8_MAX];
}

const char *
iec103_generic_inf_name(unsigned inf, bool from_master)
{
    return try_val_to_str(inf, from_master ? generic_control_infs : generic_monitor_infs);
}

const char *
iec103_identification_inf_name(unsigned inf)
{
    return try_val_to_str(inf, identification_infs);
}

const char *
iec103_counter_name(unsigned fun, unsigned inf)
{
    return fun == 133 ? try_val_to_str(inf, counter_infs) : NULL;
}

gw_part_t
iec103_part_in_fault(unsigned inf)
{
    if ((inf >= 64 && inf <= 67) || inf == 84) {
        return GW_PART_PICKUP;
    }
    return (inf >= 68 && inf <= 72) || (inf >= 86 && inf <= 93) ? GW_PART_TRIP : GW_PART_NONE;
}

unsigned
iec103_phases(unsigned inf)
{
    /* clang-format off */
    static const uint8_t phases[] = {
        [64] = GW_PHASE_L1, [65] = GW_PHASE_L2, [66] = GW_PHASE_L3, [67] = GW_PHASE_EARTH,
        [69] = GW_PHASE_L1, [70] = GW_PHASE_L2, [71] = GW_PHASE_L3,
        [86] = GW_PHASE_L1, [87] = GW_PHASE_L2, [88] = GW_PHASE_L3, [89] = GW_PHASE_EARTH,
        [92] = GW_PHASE_EARTH, [93] = GW_PHASE_EARTH,
    };
    /* clang-format on */

    return inf < array_length(phases) ? phases[inf] : 0;
}
