/* Pieces of HTML that the report's sections share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/report.h"

#include <inttypes.h>
#include <string.h>

void
gw_page_text(gw_page_t *page, const char *before, const char *text, const char *after)
{
    g_string_append(page->html, before);
    gw_append_html(page->html, text);
    g_string_append(page->html, after);
}

void
gw_page_cell(gw_page_t *page, const char *text)
{
    gw_page_text(page, "<td>", text, "</td>");
}

void
gw_page_count_cell(gw_page_t *page, uint64_t count, bool is_fault)
{
    g_string_append_printf(page->html, "<td class=\"n%s\">%" PRIu64 "</td>", is_fault && count > 0 ? " bad" : "",
                           count);
}

void
gw_page_number_cell(gw_page_t *page, double value)
{
    g_string_append(page->html, "<td class=\"n\">");
    gw_append_number(page->html, value, GW_REPORT_DIGITS);
    g_string_append(page->html, "</td>");
}

void
gw_page_station(gw_page_t *page, const gw_health_t *station)
{
    gw_append_html(page->html, station->name);
    if (page->several_lines) {
        gw_page_text(page, " <small>", station->line, "</small>");
    }
}

void
gw_page_table(gw_page_t *page, const char *headings)
{
    char **each = g_strsplit(headings, "|", -1);

    g_string_append(page->html, "<div class=\"wide\"><table><thead><tr>");
    for (char **heading = each; *heading != NULL; heading++) {
        bool numeric = **heading == '>';
        char *remark = strchr(*heading, '\n');

        if (remark != NULL) {
            *remark++ = '\0';
        }
        gw_page_text(page, numeric ? "<th class=\"n\">" : "<th>", *heading + numeric, "");
        if (remark != NULL) {
            gw_page_text(page, "<br><small>", remark, "</small>");
        }
        g_string_append(page->html, "</th>");
    }
    g_string_append(page->html, "</tr></thead><tbody>\n");
    g_strfreev(each);
}

void
gw_page_end_table(gw_page_t *page)
{
    g_string_append(page->html, "</tbody></table></div>\n");
}

void
gw_page_left_out(gw_page_t *page, uint64_t count, const char *what)
{
    if (count > 0) {
        g_string_append_printf(page->html,
                               "<p class=\"omitted\">Left out to keep this page small: %" PRIu64
                               " %s. A filter narrows the report.</p>\n",
                               count, what);
    }
}
