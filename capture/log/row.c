/* Chooses, among the things in a line that look like hex, the one that is its bytes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/log/row.h"

#include <string.h>

#include "capture/log/literal.h"

#define MAX_LABEL    512 /* characters before the bytes */
#define MAX_DAMAGE   6   /* characters between two parts of one row */
#define ROW_OF_BYTES 3   /* so many in the log's own style are no accident */

struct row_parser {
    hex_scanner_t *scanner;
    GString *text; /* the line with its stamp blanked out */
    uint8_t bytes[2 * TEXT_LONGEST];
    GByteArray *literal;
    bool in_comment;
};

row_parser_t *
row_parser_new(void)
{
    row_parser_t *parser = g_new0(row_parser_t, 1);
    parser->scanner = hex_scanner_new();
    parser->text = g_string_new(NULL);
    parser->literal = g_byte_array_new();
    return parser;
}

void
row_parser_free(row_parser_t *parser)
{
    hex_scanner_free(parser->scanner);
    g_string_free(parser->text, TRUE);
    g_byte_array_unref(parser->literal);
    g_free(parser);
}

static bool
is_comment(const char *text)
{
    text = skip_blanks(text);
    if (*text == '#') { /* but "#12 TX ..." is a counter and "#01#03" is hex */
        return !g_ascii_isdigit(text[1]) && !(g_ascii_isxdigit(text[1]) && g_ascii_isxdigit(text[2]) && text[3] == '#');
    }
    /* The border of a table, and its column numbers. */
    if ((g_str_has_prefix(text, "+--") && !text[strspn(text, "+-")]) || g_str_has_prefix(text, "|  0  1  2  3  4 ")) {
        return true;
    }
    return g_str_has_prefix(text, "//") || g_str_has_prefix(text, "; ");
}

static bool
is_in_style(const hex_run_t *run, const reading_t *reading)
{
    return reading->known && hex_styles_agree(run->style, reading->style);
}

/* A few hex digits before a colon or an equals sign, as in "FC 03:" and "slave=01 fc=03", may belong to the label. */
static bool
ends_label(const char *text, const hex_run_t *run)
{
    return run->count <= ROW_OF_BYTES && is_one_of(text[run->end], ":=");
}

/* "Rx(12):" and "Buffer (0000005000):" */
static bool
is_count_in_brackets(const char *text, const hex_run_t *run, const reading_t *reading)
{
    if (!run->decimal || !hex_is_bracketed(text, run) || (reading->bracketed && !text[run->end + 1])) {
        return false;
    }
    return run->count == 1 ? reading->style.separator != ']'
                           : run->style.separator == HEX_UNSPACED && text[run->end + 1] == ':';
}

static bool
is_marked(const char *text, const hex_run_t *run)
{
    label_t label;

    label_read(text, run->start, &label);
    return label.rank > RANK_HINT;
}

/* As in the ASCII column "..12 AB.." */
static bool
is_inside_text(const char *text, const hex_run_t *run)
{
    return run->start >= 2 && text[run->start - 1] == '.' && text[run->end] == '.';
}

/* Whether no later run in the line could be a better one. */
static bool
is_beyond_doubt(const char *text, const hex_run_t *run, const reading_t *reading)
{
    if (run->ascii_column && (run->count > 1 || *skip_blanks(text + run->end) == '.')) {
        return true;
    }
    if (!is_in_style(run, reading) || is_inside_text(text, run) || ends_label(text, run) ||
        (!run->convincing && run->style.separator != ' ')) {
        return false;
    }
    if (run->style.separator == HEX_UNSPACED) {
        return run->count > 4 && is_marked(text, run);
    }
    return run->count >= ROW_OF_BYTES || (run->convincing && !hex_is_bracketed(text, run) && is_marked(text, run));
}

static bool
is_better(const char *text, const hex_run_t *later, const hex_run_t *best, const reading_t *reading)
{
    if (reading->run == RUN_LAST) {
        return later->count >= MIN(best->count, ROW_OF_BYTES);
    }
    if (best->decimal && later->style.prefix && later->count == 1 && later->start - best->end <= 2 &&
        best->count == 1) {
        return true; /* "33 (0x21)" */
    }
    if (ends_label(text, best) && later->start - best->end <= MAX_DAMAGE && is_in_style(later, reading)) {
        return true;
    }
    if (later->count >= ROW_OF_BYTES && later->count > best->count &&
        (is_in_style(later, reading) || !is_in_style(best, reading) || later->convincing)) {
        return true;
    }
    if (hex_is_bracketed(text, later) && !hex_is_bracketed(text, best)) {
        return false;
    }
    if (best->convincing && best->count > 4) {
        return !is_marked(text, best) && is_marked(text, later);
    }

    /* A short number that leads up to the bytes is a counter; one that follows them is part of a remark. */
    label_t between;
    label_read(text + best->end, later->start - best->end, &between);
    bool leads_up = between.words == 0 || (between.rank > RANK_HINT && !is_marked(text, best));
    return leads_up && (is_in_style(later, reading) || (!is_in_style(best, reading) && later->count >= best->count));
}

/* Whether two runs are one row of bytes with something unreadable in it. */
static bool
resumes(const char *text, const hex_run_t *run, const hex_run_t *more)
{
    return more->start - run->end <= MAX_DAMAGE && more->count >= 2 && hex_styles_agree(more->style, run->style) &&
           (!hex_is_bracketed(text, more) || more->count == 2); /* perhaps a checksum */
}

static void
extend(row_parser_t *parser, row_t *row, const hex_run_t *more)
{
    memcpy(parser->bytes + row->run.count, more->bytes, more->count);
    row->run.bytes = parser->bytes;
    row->run.count += more->count;
    row->run.end = more->end;
    row->run.convincing |= more->convincing;
}

static void
choose_run(row_parser_t *parser, const reading_t *reading, row_t *row)
{
    const char *text = parser->text->str;
    hex_run_t *best = &row->run;
    hex_run_t literal;
    hex_run_t run;
    bool has_literal = literal_find(text, parser->literal, &literal) && literal.start <= MAX_LABEL;

    for (size_t position = 0; position <= MAX_LABEL && hex_next_run(parser->scanner, text, &position, reading, &run);) {
        if (run.start > MAX_LABEL || (has_literal && run.end > literal.start)) {
            break;
        }
        row->runs++;
        row->unread += hex_worth_counting(&run);
        if (reading->run == RUN_ALL && best->count > 0) {
            extend(parser, row, &run);
        } else if (!is_count_in_brackets(text, &run, reading) &&
                   (best->count == 0 || is_better(text, &run, best, reading))) {
            row->broken = resumes(text, best, &run) && best->count >= 2 && !ends_label(text, best);
            *best = run;
            best->count = 0;
            extend(parser, row, &run);
            bool first = (reading->run == RUN_FIRST || reading->run == RUN_PAIR) && run.count >= ROW_OF_BYTES;
            if (first ||
                (reading->run != RUN_LAST && reading->run != RUN_ALL && is_beyond_doubt(text, best, reading))) {
                return;
            }
        }
    }
    if (has_literal && !(best->convincing && best->count >= literal.count)) {
        *best = literal;
    }
}

static void
read_offset(const char *text, size_t limit, row_t *row)
{
    const char *start = skip_blanks(text);
    size_t length = 0;

    start += is_one_of(*start, "[|");
    start += g_str_has_prefix(start, "0x") ? 2 : 0;
    while (g_ascii_isxdigit(start[length])) {
        length++;
    }
    if (length >= 2 && length <= ROW_MAX_OFFSET && start + length <= text + limit) {
        memcpy(row->offset, start, length);
    }
}

/* Whether the text between two runs makes the second a reply, as in "tx=... rx=..." and "... => ...". */
static bool
leads_to_answer(const row_t *row, const label_t *between, const hex_run_t *more, const reading_t *reading)
{
    bool alike = hex_styles_agree(more->style, row->run.style) && row->run.count >= ROW_OF_BYTES && between->words == 0;

    if (between->rank > RANK_ARROW) {
        return row->label.rank >= RANK_ARROW && between->direction != row->label.direction &&
               between->words <= row->label.words;
    }
    return alike &&
           (reading->run == RUN_PAIR || (between->rank == RANK_ARROW && between->padding == 0 && row->run.convincing));
}

static void
read_further_runs(row_parser_t *parser, const reading_t *reading, row_t *row)
{
    const char *text = parser->text->str;
    size_t position = row->run.end;
    reading_t rest = *reading;
    hex_run_t more;
    label_t between;

    rest.leading = 0;
    for (bool next = true; hex_next_run(parser->scanner, text, &position, &rest, &more); next &= !more.convincing) {
        row->runs++;
        if (next) {
            label_read(text + row->run.end, MIN(more.start - row->run.end, MAX_LABEL), &between);
        }
        if (next && !between.denied && (more.convincing || !text[more.end]) &&
            leads_to_answer(row, &between, &more, reading)) {
            row->answer = row->run.end;
            if (!row->label.rank && between.rank) {
                row->label.direction = DIRECTION_SENT;
                row->label.rank = RANK_ARROW;
            }
            return;
        }
        if (reading->run == RUN_ONWARD) {
            row->broken |= memchr(text + row->run.end, '?', more.start - row->run.end) != NULL;
            row->unread += more.count;
            extend(parser, row, &more);
        } else {
            row->broken |= resumes(text, &row->run, &more);
            row->unread += hex_worth_counting(&more);
        }
    }
}

static void
read_tail(row_parser_t *parser, const reading_t *reading, row_t *row)
{
    const char *tail = parser->text->str + row->run.end;
    label_t after;

    if (row->run.ascii_column || !*tail) {
        return;
    }
    row->label.garbled |= g_ascii_iscntrl(*tail) && *tail != '\t';
    if (row->run.bytes == parser->bytes) {
        read_further_runs(parser, reading, row);
    }
    tail = parser->text->str + row->run.end;
    tail += *tail == '>'; /* a bracket, not an arrow */
    if (row->answer || !*tail) {
        return;
    }
    label_read(tail, MIN(strlen(tail), MAX_LABEL), &after);

    const char *first = skip_blanks(tail);
    bool aside = is_one_of(*first, "([") && is_one_of(tail[strlen(tail) - 1], ")]");
    row->remark = !aside && (after.words > 0 || (after.padding > 0 && g_ascii_isalpha(*first)));
    if (row->label.rank == RANK_NONE && after.rank > (after.name.role ? RANK_NONE : RANK_HINT) && after.words == 0 &&
        (after.rank != RANK_ARROW || !strpbrk(tail, "0123456789"))) {
        /* In "12 TX", the number counts lines. */
        bool leads = row->label.words == 0 && memcmp(row->line.text, parser->text->str, row->run.start) == 0;
        row->run.count = leads && !row->run.convincing ? 0 : row->run.count;
        row->label.direction = after.direction;
        row->label.rank = after.rank;
    }
}

static void
read_around_bytes(row_parser_t *parser, const reading_t *reading, row_t *row)
{
    const char *text = parser->text->str;
    size_t start = row->run.start;
    bool bracketed = start > 0 && is_one_of(text[start - 1], "<[") && is_one_of(text[row->run.end], ">]");

    label_read(text, start - bracketed, &row->label);
    if (!row->stamp.kind) {
        stamp_find_number(text, start, &row->stamp);
    }
    if (row_is_bare(row)) {
        read_offset(text, start, row);
    }
    /* libmodbus writes what it sends as [01][03] and what it receives as <01><03>. */
    if (bracketed && !row->label.rank && (row->run.count == 1 || is_one_of(row->run.style.separator, ">]"))) {
        row->label.direction = text[start - 1] == '[' ? DIRECTION_SENT : DIRECTION_RECEIVED;
        row->label.rank = RANK_HINT;
    }
    row->tabbed = start >= 2 && text[start - 1] == '\t' && text[start - 2] == ' ';
    read_tail(parser, reading, row);
}

/* Prose is full of short numbers, and of words like "be" and "add". */
static bool
are_bytes(const row_t *row, const reading_t *reading)
{
    const hex_run_t *run = &row->run;

    if (row->label.garbled) {
        return false;
    }
    if (row->line.continued || hex_is_solid(run)) {
        return true;
    }
    if (reading->known && !is_in_style(run, reading) && !run->convincing) {
        return false;
    }
    return !row->remark || row->label.rank > RANK_HINT || (run->convincing && row->label.words == 0);
}

static void
read_text(const char *text, row_t *row)
{
    size_t length = MIN(row->line.length, MAX_LABEL);

    while (((uint8_t)text[length] & 0xC0) == 0x80) { /* not in the middle of a character */
        length--;
    }
    row->run = (hex_run_t){ 0 };
    row->answer = 0;
    row->broken = false;
    label_read(text, length, &row->label);
    if (row->stamp.kind != STAMP_CLOCK) {
        /* After a word, a number is as likely to be a duration. */
        stamp_find_number(text, row->label.words ? strspn(text, " \t[(+-.:0123456789") : length, &row->stamp);
    }
}

void
row_parse(row_parser_t *parser, const text_line_t *line, const reading_t *reading, row_t *row)
{
    *row = (row_t){ .line = *line };
    row->comment = parser->in_comment = line->continued ? parser->in_comment : is_comment(line->text);
    if (row->comment || line->length == 0) {
        row->unread = hex_count(parser->scanner, line->text, reading);
        return;
    }
    char *text = g_string_assign(parser->text, line->text)->str;
    reading_t own = *reading;

    if (reading->quoted) {
        memset(text, ' ', strspn(text, "> "));
    }
    if (line->continued) {
        own.leading = 0;
    } else {
        stamp_take_clock(text, reading->style.separator == ':', &row->stamp);
        char *first = text + (skip_blanks(text) - text);
        row->stamp_arrow = row->stamp.kind && g_str_has_prefix(first, "-> ");
        if (row->stamp_arrow && reading->stamp_arrow) {
            memset(first, ' ', 2);
        }
    }
    own.labelled &= !row->stamp.kind;
    own.numbered &= !row->stamp.kind;
    choose_run(parser, &own, row);

    if (row->run.count > 0) {
        read_around_bytes(parser, &own, row);
    }
    if (row->run.count == 0 || !are_bytes(row, reading)) {
        read_text(text, row);
    } else if (reading->ruler && row_resembles_ruler(row)) {
        *row = (row_t){ .line = *line, .comment = true };
    }
    row->unread -= MIN(row->unread, hex_worth_counting(&row->run));
}

bool
row_resembles_ruler(const row_t *row)
{
    const hex_run_t *run = &row->run;
    size_t ascending = 1;

    while (ascending < run->count && run->bytes[ascending] == run->bytes[0] + ascending) {
        ascending++;
    }
    /* Its 0 may have been taken for a counter. */
    return run->count >= 7 && ascending == run->count && run->bytes[0] <= 1 && run->bytes[ascending - 1] % 8 == 7 &&
           run->start > 0 && !run->ascii_column && !row->offset[0] && !row->label.rank;
}
