/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "profibus/gsd/parser.h"

void
gsd_complain(gsd_parser_t *parser, bool refused, const char *format, ...)
{
    gsd_t *file = parser->file;
    va_list arguments;

    if (file->refused || (file->complaint && !refused)) {
        return;
    }
    va_start(arguments, format);
    char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    char *complaint = g_strdup_printf("line %u: %s", parser->line, cause);
    file->complaint = gsd_keep_text(file, complaint);
    file->refused = refused;
    g_free(complaint);
    g_free(cause);
}

bool
gsd_take_assigned(gsd_parser_t *parser, int64_t highest, int64_t *number)
{
    return gsd_take(&parser->tokens, '=') && gsd_take_number(&parser->tokens, 0, highest, number);
}

bool
gsd_take_index(gsd_parser_t *parser, int64_t lowest, int64_t highest, int64_t *index)
{
    gsd_tokens_t *tokens = &parser->tokens;

    return gsd_take(tokens, '(') && gsd_take_number(tokens, lowest, highest, index) && gsd_take(tokens, ')') &&
           gsd_take(tokens, '=');
}

const char *
gsd_take_indexed_text(gsd_parser_t *parser, int64_t lowest, int64_t highest, int64_t *index)
{
    const char *text =
        gsd_take_index(parser, lowest, highest, index) ? gsd_take_string(&parser->tokens, parser->file) : NULL;

    if (!text) {
        gsd_complain(parser, false,
                     "%s needs a number from %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT " in brackets, "
                     "\"=\" and a text in quotes",
                     parser->keyword, lowest, highest);
    }
    return text;
}

bool
gsd_take_range(gsd_parser_t *parser, int64_t lowest, int64_t highest, int64_t range[2])
{
    if (!gsd_take_number(&parser->tokens, lowest, highest, &range[0])) {
        return false;
    }
    range[1] = range[0];
    return !gsd_take(&parser->tokens, '-') || gsd_take_number(&parser->tokens, lowest, highest, &range[1]);
}

unsigned
gsd_take_setting(gsd_parser_t *parser)
{
    int64_t number = 0;

    if (!gsd_take_assigned(parser, UINT16_MAX, &number)) {
        gsd_complain(parser, false, "%s needs \"=\" and a number", parser->keyword);
    }
    return (unsigned)number;
}

gsd_text_t *
gsd_take_text(gsd_parser_t *parser, int64_t lowest, int64_t highest)
{
    gsd_text_t *text = gsd_allocate(parser->file, sizeof *text);

    text->text = gsd_take_indexed_text(parser, lowest, highest, &text->value);
    return text->text ? text : NULL;
}
