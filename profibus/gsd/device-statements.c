/* The statements that give a device's names and limits, and the texts of its diagnosis.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "profibus/gsd/parser.h"

enum {
    LAST_DIAGNOSIS_BIT = 495,
    WIDEST_AREA = 16,
};

/* The device */

static void
read_ident(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    int64_t ident;

    if (!gsd_take_assigned(parser, UINT16_MAX, &ident) || !gsd_statement_ends(&parser->tokens)) {
        gsd_complain(parser, true, "Ident_Number needs a number from 0 to 0xFFFF");
        return;
    }
    parser->file->ident = (uint16_t)ident;
    parser->file->has_ident = true;
}

static void
read_name(gsd_parser_t *parser, int which)
{
    const char *name = gsd_take(&parser->tokens, '=') ? gsd_take_string(&parser->tokens, parser->file) : NULL;

    if (!name) {
        gsd_complain(parser, false, "%s needs \"=\" and a text in quotes", parser->keyword);
    } else if (!parser->module) {
        parser->file->names[which] = name;
    }
}

static void
read_number(gsd_parser_t *parser, int which)
{
    parser->file->numbers[which] = gsd_take_setting(parser);
}

static void
read_rate(gsd_parser_t *parser, int which)
{
    parser->file->rates |= (gsd_take_setting(parser) != 0 ? 1U : 0U) << which;
}

/* The diagnosis */

enum {
    IS_SET = 1,
    IS_HELP = 2,
};

static void
add_condition(gsd_parser_t *parser, const char *text, int64_t first_bit, int64_t last_bit, int64_t value, bool is_help)
{
    if (text && *text) {
        gsd_condition_t *condition = gsd_allocate(parser->file, sizeof *condition);

        *condition = (gsd_condition_t){
            NULL, text, (int16_t)parser->block_type, (uint16_t)first_bit, (uint16_t)last_bit, (uint16_t)value, is_help
        };
        *parser->conditions_end = condition;
        parser->conditions_end = &condition->next;
    }
}

static void
read_bit_text(gsd_parser_t *parser, int flags)
{
    int64_t bit = 0;
    const char *text = gsd_take_indexed_text(parser, 0, LAST_DIAGNOSIS_BIT, &bit);

    add_condition(parser, text, bit, bit, flags & IS_SET, flags & IS_HELP);
}

static void
open_area(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    int64_t *area = parser->area;

    parser->in_area = gsd_take(&parser->tokens, '=') && gsd_take_range(parser, 0, LAST_DIAGNOSIS_BIT, area) &&
                      area[0] <= area[1] && area[1] - area[0] < WIDEST_AREA;
    if (!parser->in_area) {
        gsd_complain(parser, false, "%s needs \"=\" and up to %d bits, as in 24-31", parser->keyword, WIDEST_AREA);
    }
}

static void
read_area_text(gsd_parser_t *parser, int flags)
{
    int64_t value = 0;
    const char *text = parser->in_area ? gsd_take_indexed_text(parser, 0, UINT16_MAX, &value) : NULL;

    add_condition(parser, text, parser->area[0], parser->area[1], value, flags & IS_HELP);
}

static void
close_area(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    parser->in_area = false;
}

static void
open_block_type(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    int64_t type = UINT8_MAX + 1; /* which no block has */

    if (!gsd_take_assigned(parser, UINT8_MAX, &type)) {
        gsd_complain(parser, false, "UnitDiagType needs \"=\" and a number up to 255");
    }
    parser->block_type = (int)type;
}

static void
close_block_type(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    parser->block_type = GSD_ANY_BLOCK;
}

static void
read_channel_error(gsd_parser_t *parser, int unused G_GNUC_UNUSED)
{
    gsd_text_t **texts = parser->module ? &parser->module->channel_errors : &parser->file->channel_errors;
    gsd_text_t *text = gsd_take_text(parser, 0, UINT8_MAX);

    if (text) {
        text->next = *texts;
        *texts = text;
    }
}

const gsd_keyword_t gsd_device_keywords[] = {
    GSD_KEYWORD("Value", read_area_text, 0),
    GSD_KEYWORD("X_Value", read_area_text, 0),
    GSD_KEYWORD("Unit_Diag_Bit", read_bit_text, IS_SET),
    GSD_KEYWORD("Unit_Diag_Area", open_area, 0),
    GSD_KEYWORD("Unit_Diag_Area_End", close_area, 0),
    GSD_KEYWORD("Unit_Diag_Bit_Help", read_bit_text, IS_SET | IS_HELP),
    GSD_KEYWORD("Unit_Diag_Not_Bit", read_bit_text, 0),
    GSD_KEYWORD("Unit_Diag_!Bit", read_bit_text, 0),
    GSD_KEYWORD("Unit_Diag_Not_Bit_Help", read_bit_text, IS_HELP),
    GSD_KEYWORD("Value_Help", read_area_text, IS_HELP),
    GSD_KEYWORD("UnitDiagType", open_block_type, 0),
    GSD_KEYWORD("EndUnitDiagType", close_block_type, 0),
    GSD_KEYWORD("X_Unit_Diag_Area", open_area, 0),
    GSD_KEYWORD("X_Unit_Diag_Area_End", close_area, 0),
    GSD_KEYWORD("X_Unit_Diag_Bit", read_bit_text, IS_SET),
    GSD_KEYWORD("X_Unit_Diag_Bit_Help", read_bit_text, IS_SET | IS_HELP),
    GSD_KEYWORD("X_Unit_Diag_Not_Bit", read_bit_text, 0),
    GSD_KEYWORD("X_Unit_Diag_Not_Bit_Help", read_bit_text, IS_HELP),
    GSD_KEYWORD("X_Value_Help", read_area_text, IS_HELP),
    GSD_KEYWORD("Channel_Diag", read_channel_error, 0),
    GSD_KEYWORD("Ident_Number", read_ident, 0),
    GSD_KEYWORD("Vendor_Name", read_name, GSD_VENDOR),
    GSD_KEYWORD("Model_Name", read_name, GSD_MODEL),
    GSD_KEYWORD("Revision", read_name, GSD_REVISION),
    GSD_KEYWORD("OrderNumber", read_name, GSD_ORDER_NUMBER),
    GSD_KEYWORD("Modular_Station", read_number, GSD_MODULAR),
    GSD_KEYWORD("Max_Module", read_number, GSD_MAX_MODULE_COUNT),
    GSD_KEYWORD("Max_Input_Len", read_number, GSD_MAX_INPUTS),
    GSD_KEYWORD("Max_Output_Len", read_number, GSD_MAX_OUTPUTS),
    GSD_KEYWORD("Max_Data_Len", read_number, GSD_MAX_DATA),
    GSD_KEYWORD("Max_User_Prm_Data_Len", read_number, GSD_MAX_USER_LENGTH),
    GSD_KEYWORD("Max_Diag_Data_Len", read_number, GSD_MAX_DIAGNOSIS),
    GSD_KEYWORD("Modul_Offset", read_number, GSD_FIRST_SLOT),
    GSD_KEYWORD("Sync_Mode_supp", read_number, GSD_SYNC),
    GSD_KEYWORD("Freeze_Mode_supp", read_number, GSD_FREEZE),
    GSD_KEYWORD("DPV1_Slave", read_number, GSD_DPV1),
    GSD_KEYWORD("WD_Base_1ms_supp", read_number, GSD_BASE_1_MS),
    GSD_KEYWORD("Prm_Block_Structure_supp", read_number, GSD_BLOCK_STRUCTURE),
    GSD_KEYWORD("9.6_supp", read_rate, 0),
    GSD_KEYWORD("19.2_supp", read_rate, 1),
    GSD_KEYWORD("31.25_supp", read_rate, 2),
    GSD_KEYWORD("45.45_supp", read_rate, 3),
    GSD_KEYWORD("93.75_supp", read_rate, 4),
    GSD_KEYWORD("187.5_supp", read_rate, 5),
    GSD_KEYWORD("500_supp", read_rate, 6),
    GSD_KEYWORD("1.5M_supp", read_rate, 7),
    GSD_KEYWORD("3M_supp", read_rate, 8),
    GSD_KEYWORD("6M_supp", read_rate, 9),
    GSD_KEYWORD("12M_supp", read_rate, 10),
    { 0 },
};
