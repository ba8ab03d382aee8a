/* The statements that describe parameters and modules.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <string.h>

#include "profibus/gsd/parser.h"

/* Parameters */

static void
open_text_list(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    static gsd_text_t *no_texts;
    gpointer number = GUINT_TO_POINTER(gsd_take_setting(parser));

    parser->texts_end = gsd_allocate(parser->file, sizeof(gsd_text_t *));
    /* Of two lists with one number, either may be meant. */
    g_hash_table_insert(parser->text_lists, number,
                        g_hash_table_contains(parser->text_lists, number) ? &no_texts : parser->texts_end);
}

static void
read_text(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    gsd_text_t *text = parser->texts_end ? gsd_take_text(parser, INT32_MIN, UINT32_MAX) : NULL;

    if (text) {
        *parser->texts_end = text;
        parser->texts_end = &text->next;
    }
}

static void
close_text_list(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    parser->texts_end = NULL;
}

static void
open_parameter(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    int64_t number = 0;

    parser->parameter = gsd_allocate(parser->file, sizeof(gsd_parameter_t));
    parser->block_line = parser->line;
    if (!gsd_take_assigned(parser, UINT32_MAX, &number) ||
        !(parser->parameter->name = gsd_take_string(&parser->tokens, parser->file))) {
        gsd_complain(parser, true, "ExtUserPrmData needs \"=\", a number and a name in quotes");
    }
    g_hash_table_insert(parser->parameters, GUINT_TO_POINTER((unsigned)number), parser->parameter);
}

static void
close_parameter(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    parser->parameter = NULL;
}

/* A signed parameter's values may be written as their bit patterns. */
static int64_t
as_value(const gsd_parameter_t *parameter, int64_t number)
{
    int64_t count = INT64_C(1) << parameter->bits;

    return parameter->is_signed && number >= count / 2 && number < count ? number - count : number;
}

/* "default min-max" or "default a,b,c". Some files leave the default out. */
static void
read_values(gsd_parser_t *parser)
{
    gsd_parameter_t *parameter = parser->parameter;
    gsd_tokens_t *tokens = &parser->tokens;
    gsd_tokens_t start = *tokens;
    gsd_range_t **end = &parameter->allowed;
    int64_t range[2];

    bool readable = gsd_take_number(tokens, INT32_MIN, UINT32_MAX, &parameter->preset);
    if (readable &&
        (*tokens->next == '-' || gsd_take(tokens, ',') || (!parameter->is_signed && gsd_take(tokens, '-')))) {
        *tokens = start;
    }
    parameter->preset = as_value(parameter, parameter->preset);
    while (readable && !gsd_statement_ends(tokens)) {
        readable = gsd_take_range(parser, INT32_MIN, UINT32_MAX, range);
        if (readable) {
            *end = gsd_allocate(parser->file, sizeof **end);
            **end = (gsd_range_t){ NULL, as_value(parameter, range[0]), as_value(parameter, range[1]) };
            readable = (*end)->lowest <= (*end)->highest;
            end = &(*end)->next;
            gsd_take(tokens, ',');
        }
    }
    if (!readable) {
        parameter->allowed = NULL;
        gsd_complain(parser, false, "%s needs a default and then the allowed values, as in 0 0-1", parser->keyword);
    }
}

static void
read_bit_type(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    int64_t bits[2];

    if (!parser->parameter) {
        return;
    }
    if (!gsd_take(&parser->tokens, '(') || !gsd_take_range(parser, 0, 7, bits) || !gsd_take(&parser->tokens, ')') ||
        bits[0] > bits[1]) {
        gsd_complain(parser, true, "%s needs its bits in brackets, rising from 0 to 7 at most", parser->keyword);
        return;
    }
    parser->parameter->size = 1;
    parser->parameter->first_bit = (uint8_t)bits[0];
    parser->parameter->bits = (uint8_t)(bits[1] - bits[0] + 1);
    read_values(parser);
}

/* `size` is negative for a signed type. */
static void
read_integer_type(gsd_parser_t *parser, int size)
{
    if (parser->parameter) {
        parser->parameter->is_signed = size < 0;
        parser->parameter->size = (uint8_t)ABS(size);
        parser->parameter->first_bit = 0;
        parser->parameter->bits = (uint8_t)(8 * ABS(size));
        read_values(parser);
    }
}

static void
read_text_use(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    gsd_text_use_t use = { parser->parameter, gsd_take_setting(parser), parser->line };

    if (use.parameter) {
        g_array_append_val(parser->text_uses, use);
    }
}

/* The user data */

static void
place(gsd_parser_t *parser, int kind, gsd_placing_t placing)
{
    gsd_module_t *module = parser->module;

    if (module || kind == GSD_ORDINARY) {
        placing.part = !module ? &parser->file->part : kind == GSD_SAFETY ? &module->safety : &module->part;
        placing.line = parser->line;
        g_array_append_val(parser->placings[module ? 1 + kind : 0], placing);
    }
}

static void
read_constants(gsd_parser_t *parser, int kind)
{
    uint8_t bytes[GSD_MAX_USER_DATA];
    int64_t offset = 0;
    size_t length = gsd_take_index(parser, 0, GSD_MAX_USER_DATA - 1, &offset)
                        ? gsd_take_bytes(&parser->tokens, bytes, GSD_MAX_USER_DATA - (size_t)offset)
                        : 0;

    if (length == 0) {
        gsd_complain(parser, true,
                     "%s needs an offset in brackets, \"=\" and bytes with commas between them, which end "
                     "within %d bytes",
                     parser->keyword, GSD_MAX_USER_DATA);
        return;
    }
    const uint8_t *kept = memcpy(gsd_allocate(parser->file, length), bytes, length);
    place(parser, kind, (gsd_placing_t){ .entry = { (unsigned)offset, NULL, kept, (unsigned)length } });
}

static void
read_reference(gsd_parser_t *parser, int kind)
{
    int64_t offset;
    int64_t number;

    if (!gsd_take_index(parser, 0, GSD_MAX_USER_DATA - 1, &offset) ||
        !gsd_take_number(&parser->tokens, 0, UINT32_MAX, &number)) {
        gsd_complain(parser, true, "%s needs an offset below %d in brackets, \"=\" and a parameter's number",
                     parser->keyword, GSD_MAX_USER_DATA);
        return;
    }
    place(parser, kind, (gsd_placing_t){ .entry.offset = (unsigned)offset, .number = (unsigned)number });
}

static unsigned
take_length(gsd_parser_t *parser)
{
    int64_t length = 0;

    if (!gsd_take_assigned(parser, GSD_MAX_USER_DATA, &length)) {
        gsd_complain(parser, true, "%s needs \"=\" and a number up to %d", parser->keyword, GSD_MAX_USER_DATA);
    }
    return (unsigned)length;
}

static void
read_part_length(gsd_parser_t *parser, int kind)
{
    if (parser->module) {
        (kind == GSD_SAFETY ? &parser->module->safety : &parser->module->part)->length = take_length(parser);
        place(parser, kind, (gsd_placing_t){ .entry.bytes = parser->old_form });
    }
}

static void
read_old_length(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    unsigned length = gsd_take_setting(parser);

    parser->old_form_length = MIN(length, GSD_MAX_USER_DATA);
}

static void
read_old_bytes(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    bool assigned = gsd_take(&parser->tokens, '=');

    if (assigned && gsd_statement_ends(&parser->tokens)) {
        return;
    }
    size_t length = assigned ? gsd_take_bytes(&parser->tokens, parser->old_form, GSD_MAX_USER_DATA) : 0;
    if (length == 0) {
        gsd_complain(parser, false, "User_Prm_Data needs \"=\" and up to %d bytes with commas between them",
                     GSD_MAX_USER_DATA);
    } else if (parser->old_form_length == 0) {
        parser->old_form_length = (unsigned)length;
    }
}

/* Modules */

static void
open_module(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    gsd_t *file = parser->file;
    gsd_module_t *module = gsd_allocate(file, sizeof *module);
    uint8_t bytes[GSD_MAX_CONFIGURATION];

    module->reference = -1;
    module->name = gsd_take(&parser->tokens, '=') ? gsd_take_string(&parser->tokens, file) : NULL;
    size_t length = module->name ? gsd_take_bytes(&parser->tokens, bytes, sizeof bytes) : 0;
    if (length == 0) {
        gsd_complain(parser, true, "Module needs \"=\", a name in quotes and up to %d bytes with commas between them",
                     GSD_MAX_CONFIGURATION);
        return;
    }
    if (++file->module_count > GSD_MAX_MODULES) {
        gsd_complain(parser, true, "there are more than %d modules", GSD_MAX_MODULES);
    }
    module->identifiers = memcpy(gsd_allocate(file, length), bytes, length);
    module->identifiers_length = (unsigned)length;
    *parser->modules_end = module;
    parser->modules_end = &module->next;
    parser->module = module;
    parser->block_line = parser->line;
}

static void
close_module(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    parser->module = NULL;
}

void
gsd_read_bare_number(gsd_parser_t *parser)
{
    int64_t number;

    if (!gsd_take_number(&parser->tokens, 0, UINT16_MAX, &number)) {
        return;
    }
    if (gsd_take(&parser->tokens, ',')) {
        gsd_complain(parser, true, "these bytes belong to no statement; the line before may lack its backslash");
    } else if (parser->module && parser->module->reference < 0 && gsd_statement_ends(&parser->tokens)) {
        parser->module->reference = (int)number;
    }
}

/* The most frequent come first. */
const gsd_keyword_t gsd_layout_keywords[] = {
    GSD_KEYWORD("Ext_User_Prm_Data_Ref", read_reference, GSD_ORDINARY),
    GSD_KEYWORD("Text", read_text, 0),
    GSD_KEYWORD("ExtUserPrmData", open_parameter, 0),
    GSD_KEYWORD("EndExtUserPrmData", close_parameter, 0),
    GSD_KEYWORD("Prm_Text_Ref", read_text_use, 0),
    GSD_KEYWORD("Module", open_module, 0),
    GSD_KEYWORD("EndModule", close_module, 0),
    GSD_KEYWORD("Ext_User_Prm_Data_Const", read_constants, GSD_ORDINARY),
    GSD_KEYWORD("Ext_Module_Prm_Data_Len", read_part_length, GSD_ORDINARY),
    GSD_KEYWORD("Bit", read_bit_type, 0),
    GSD_KEYWORD("BitArea", read_bit_type, 0),
    GSD_KEYWORD("PrmText", open_text_list, 0),
    GSD_KEYWORD("EndPrmText", close_text_list, 0),
    GSD_KEYWORD("Unsigned8", read_integer_type, 1),
    GSD_KEYWORD("Unsigned16", read_integer_type, 2),
    GSD_KEYWORD("Unsigned32", read_integer_type, 4),
    GSD_KEYWORD("Signed8", read_integer_type, -1),
    GSD_KEYWORD("Signed16", read_integer_type, -2),
    GSD_KEYWORD("Signed32", read_integer_type, -4),
    GSD_KEYWORD("F_Ext_User_Prm_Data_Ref", read_reference, GSD_SAFETY),
    GSD_KEYWORD("F_Ext_User_Prm_Data_Const", read_constants, GSD_SAFETY),
    GSD_KEYWORD("F_Ext_Module_Prm_Data_Len", read_part_length, GSD_SAFETY),
    GSD_KEYWORD("User_Prm_Data", read_old_bytes, 0),
    GSD_KEYWORD("User_Prm_Data_Len", read_old_length, 0),
    { 0 },
};
