/* SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "modbus/describe.h"

enum {
    MAX_REGISTERS_SHOWN = 8,
    MAX_BITS_SHOWN = 16,
};

static const value_string function_names[] = {
    { MODBUS_READ_COILS, "Read coils" },
    { MODBUS_READ_DISCRETE, "Read discrete inputs" },
    { MODBUS_READ_HOLDING, "Read holding registers" },
    { MODBUS_READ_INPUT, "Read input registers" },
    { MODBUS_WRITE_COIL, "Write coil" },
    { MODBUS_WRITE_REGISTER, "Write register" },
    { MODBUS_READ_EXCEPTION_STATUS, "Read exception status" },
    { MODBUS_DIAGNOSTICS, "Diagnostics" },
    { MODBUS_EVENT_COUNTER, "Get event counter" },
    { MODBUS_EVENT_LOG, "Get event log" },
    { MODBUS_WRITE_COILS, "Write coils" },
    { MODBUS_WRITE_REGISTERS, "Write registers" },
    { MODBUS_REPORT_ID, "Report slave ID" },
    { MODBUS_READ_FILE, "Read file record" },
    { MODBUS_WRITE_FILE, "Write file record" },
    { MODBUS_MASK_WRITE, "Mask register" },
    { MODBUS_READ_WRITE, "Read and write registers" },
    { MODBUS_READ_FIFO, "Read FIFO queue" },
    { MODBUS_ENCAPSULATED, "Encapsulated transport" },
    { 0, NULL },
};

static const value_string reply_names[] = {
    { MODBUS_READ_COILS, "Coils" },
    { MODBUS_READ_DISCRETE, "Discrete inputs" },
    { MODBUS_READ_HOLDING, "Holding registers" },
    { MODBUS_READ_INPUT, "Input registers" },
    { MODBUS_WRITE_COIL, "Wrote coil" },
    { MODBUS_WRITE_REGISTER, "Wrote register" },
    { MODBUS_WRITE_COILS, "Wrote coils" },
    { MODBUS_WRITE_REGISTERS, "Wrote registers" },
    { MODBUS_MASK_WRITE, "Masked register" },
    { MODBUS_READ_WRITE, "Holding registers" },
    { 0, NULL },
};

static const value_string exception_names[] = {
    { 1, "illegal function" },
    { 2, "illegal data address" },
    { 3, "illegal data value" },
    { 4, "slave device failure" },
    { 5, "accepted, but will take long" },
    { 6, "slave device busy" },
    { 7, "negative acknowledge" },
    { 8, "memory parity error" },
    { 10, "gateway path unavailable" },
    { 11, "no reply behind the gateway" },
    { 0, NULL },
};

/* The noun before it loses its plural for a single address, as "coils 3" would read like a count. */
static void
append_range(wmem_strbuf_t *text, modbus_range_t range)
{
    if (range.count == 1 && g_str_has_suffix(wmem_strbuf_get_str(text), "s")) {
        wmem_strbuf_truncate(text, wmem_strbuf_get_len(text) - 1);
    }
    wmem_strbuf_append_printf(text, " %u", range.first);
    if (range.count == 0) {
        wmem_strbuf_append(text, " (count 0)");
    } else if (range.count > 1) {
        wmem_strbuf_append_printf(text, "-%u", range.first + range.count - 1U);
    }
}

static void
append_function(wmem_strbuf_t *text, const modbus_message_t *message)
{
    const uint8_t *pdu = message->pdu;
    unsigned function = pdu[0] & ~MODBUS_EXCEPTION;
    const char *name = try_val_to_str(function, function_names);

    if (pdu[0] == MODBUS_DIAGNOSTICS && modbus_word(pdu + 1) == MODBUS_LOOPBACK) {
        wmem_strbuf_append(text, "Loopback test");
    } else if (pdu[0] == MODBUS_DIAGNOSTICS) {
        wmem_strbuf_append_printf(text, "%s %u", name, modbus_word(pdu + 1));
    } else if (pdu[0] == MODBUS_ENCAPSULATED && message->length > 1 && pdu[1] == MODBUS_DEVICE_ID) {
        wmem_strbuf_append(text, "Read device identification");
    } else if (name != NULL) {
        wmem_strbuf_append(text, name);
    } else {
        wmem_strbuf_append_printf(text, "Function %u", function);
    }
}

const char *
modbus_describe(wmem_allocator_t *scope, const modbus_message_t *message)
{
    const uint8_t *pdu = message->pdu;
    const char *reply_name = try_val_to_str(pdu[0] & ~MODBUS_EXCEPTION, reply_names);
    wmem_strbuf_t *text = wmem_strbuf_new(scope, "");

    if (pdu[0] & MODBUS_EXCEPTION) {
        wmem_strbuf_append_printf(text, "Exception %u (%s) to ", pdu[1],
                                  val_to_str_const(pdu[1], exception_names, "unknown code"));
        append_function(text, message);
        if (reply_name != NULL && message->has_range) {
            append_range(text, message->range);
        }
    } else if (reply_name == NULL) {
        wmem_strbuf_append(text, message->is_reply ? "Reply to " : "");
        append_function(text, message);
    } else if (message->is_reply) {
        wmem_strbuf_append(text, reply_name);
        if (!modbus_is_read(pdu[0])) {
            modbus_range_t confirmed = modbus_head_range(pdu[0], modbus_request_head(pdu, message->length));

            append_range(text, message->has_range ? message->range : confirmed);
        } else if (message->has_range) {
            append_range(text, message->range);
        } else {
            wmem_strbuf_append_printf(text, ", %u bytes from an unknown address", pdu[1]);
        }
    } else if (pdu[0] == MODBUS_READ_WRITE) {
        wmem_strbuf_append(text, "Read holding registers");
        append_range(text, message->range);
        wmem_strbuf_append(text, " and write");
        append_range(text, modbus_read_write_range(pdu));
    } else {
        append_function(text, message);
        append_range(text, message->range);
    }
    return wmem_strbuf_get_str(text);
}

const char *
modbus_describe_values(wmem_allocator_t *scope, const modbus_message_t *message)
{
    const uint8_t *pdu = message->pdu;

    if (pdu[0] == MODBUS_WRITE_COIL) {
        unsigned value = modbus_word(pdu + 3);
        return value == 0                ? " = OFF"
               : value == MODBUS_COIL_ON ? " = ON"
                                         : wmem_strdup_printf(scope, " = 0x%04X", value);
    }
    if (pdu[0] == MODBUS_WRITE_REGISTER) {
        return wmem_strdup_printf(scope, " = %u", modbus_word(pdu + 3));
    }
    if (pdu[0] == MODBUS_MASK_WRITE) {
        return wmem_strdup_printf(scope, " AND 0x%04X OR 0x%04X", modbus_word(pdu + 3), modbus_word(pdu + 5));
    }

    modbus_payload_t payload = modbus_payload(message);
    unsigned limit = payload.bits ? MAX_BITS_SHOWN : MAX_REGISTERS_SHOWN;
    wmem_strbuf_t *text = wmem_strbuf_new(scope, payload.range.count > 0 ? " =" : "");

    for (unsigned i = 0; i < payload.range.count && i < limit; i++) {
        wmem_strbuf_append_printf(text, " %u", modbus_payload_value(message, &payload, i));
    }
    if (payload.range.count > limit) {
        wmem_strbuf_append(text, " ...");
    }
    return wmem_strbuf_get_str(text);
}
