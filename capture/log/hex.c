/* Rows of hex, and the counters, offsets and ASCII columns that look like part of them.
 *
 * A run is a series of hex numbers with the same prefix and the same separator. It is gathered greedily, and then
 * whatever belongs to another column is trimmed from both ends.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/log/hex.h"

#include <string.h>

#include "capture/log/label.h"

#define MAX_SEPARATOR 4 /* characters, as in "', '" */
#define MAX_LEADING   4 /* numbers before the bytes */
#define TAB_WIDTH     8

typedef struct {
    const char *start, *digits, *end;
    size_t length; /* of the digits */
    size_t gap;    /* width of the blanks before it */
    char prefix;
    bool decimal;
} token_t;

struct hex_scanner {
    GArray *tokens;
    GByteArray *bytes;
};

/* The tokens that still count as the run. */
typedef struct {
    const token_t *first, *last;
} span_t;

hex_scanner_t *
hex_scanner_new(void)
{
    hex_scanner_t *scanner = g_new(hex_scanner_t, 1);
    scanner->tokens = g_array_new(FALSE, FALSE, sizeof(token_t));
    scanner->bytes = g_byte_array_new();
    return scanner;
}

void
hex_scanner_free(hex_scanner_t *scanner)
{
    g_array_unref(scanner->tokens);
    g_byte_array_unref(scanner->bytes);
    g_free(scanner);
}

static bool
read_token(const char *p, token_t *token)
{
    *token = (token_t){ .start = p, .decimal = true };
    if ((*p == '0' || *p == '\\') && (p[1] == 'x' || p[1] == 'X')) {
        token->prefix = *p == '0' ? 'x' : '\\';
        p += 2;
    } else if (*p == '$' || *p == '#' || *p == '%') {
        token->prefix = *p++;
    } else if (*p == '&' && (p[1] == 'H' || p[1] == 'h')) {
        token->prefix = '&';
        p += 2;
    } else if (p[0] == '1' && p[1] == '6' && p[2] == '#' && g_ascii_isxdigit(p[3])) {
        token->prefix = '6';
        p += 3;
    }
    for (token->digits = p; g_ascii_isxdigit(*p) && !(p > token->digits && *p == '0' && p[1] == 'x'); p++) {
        token->decimal = token->decimal && g_ascii_isdigit(*p);
    }
    token->length = (size_t)(p - token->digits);
    if (!token->prefix && token->length == 2 && (*p == 'h' || *p == 'H')) {
        token->prefix = 'h';
        p++;
    }
    token->end = p;
    bool next_follows = token->prefix == 'x' && *p == '0';
    return (token->length == 1 || (token->length > 0 && token->length % 2 == 0)) &&
           (next_follows || (!g_ascii_isalnum(*p) && *p != '_'));
}

/* Reads what stands between two bytes. Blanks around a separator do not change what it is. */
static const char *
read_separator(const char *p, char prefix, char *separator, size_t *gap)
{
    const char *start = p;
    size_t marks = 0;

    *separator = ' ';
    for (*gap = 0; is_blank(*p) || (is_one_of(*p, ",;:.-|[]<>{}()'\"") && *p != prefix); p++) {
        if (is_blank(*p)) {
            *gap += *p == '\t' ? TAB_WIDTH : 1;
        } else if (marks++ == 0) {
            *separator = *p;
        }
    }
    if (marks == 0) {
        return p > start || prefix ? p : NULL;
    }
    bool closes = is_one_of(*separator, "]>})'\"");
    bool well_formed = closes ? marks >= 2 && is_one_of(p[-1], "[<{('\"")
                              : marks == 1 && is_one_of(*separator, *gap ? ",;-|" : ",;-|:.");
    return well_formed && p - start <= MAX_SEPARATOR ? p : NULL;
}

/* Whether the last token gathered is really the first of a run with another separator, as in "12,01 03 00". */
static bool
starts_other_run(char style, char separator, const token_t *next, const hex_habits_t *habits)
{
    char further;
    size_t gap;
    token_t third;

    if (habits->style.separator == style || habits->style.separator == separator) {
        return habits->style.separator == separator;
    }
    const char *p = read_separator(next->end, next->prefix, &further, &gap);
    return p && further == separator && read_token(p, &third);
}

static char
gather(GArray *tokens, token_t token, const hex_habits_t *habits)
{
    char style = 0;
    size_t bytes = 0;

    g_array_set_size(tokens, 0);
    for (;;) {
        g_array_append_val(tokens, token);
        bytes += (token.length + 1) / 2;

        char separator;
        size_t gap;
        token_t next;
        const char *p = read_separator(token.end, token.prefix, &separator, &gap);
        if (!p || !read_token(p, &next) || next.prefix != token.prefix) {
            return style;
        }
        /* Dumps put a dash or a bar after the eighth byte. */
        bool divider = style == ' ' && bytes % 8 == 0 && is_one_of(separator, "-|") && *next.end == ' ';
        if (separator != ' ' && MAX(token.length, next.length) > 2) {
            return style;
        }
        if (style && separator != style && !divider) {
            if (tokens->len <= MAX_LEADING && starts_other_run(style, separator, &next, habits)) {
                g_array_set_size(tokens, tokens->len - 1);
            }
            return style;
        }
        style = style ? style : separator;
        token = next;
        token.gap = separator == ' ' ? MAX(gap, 1) : 1;
    }
}

static void
append_token(GByteArray *bytes, const token_t *token, bool among_bytes)
{
    /* printf("%02X") of a signed char */
    size_t i = among_bytes && token->length == 8 && g_ascii_strncasecmp(token->digits, "ffffff", 6) == 0 ? 6 : 0;

    for (; i < token->length; i += 2) {
        int value = g_ascii_xdigit_value(token->digits[i]);
        uint8_t byte = (uint8_t)(token->length == 1 ? value : value * 16 + g_ascii_xdigit_value(token->digits[i + 1]));
        g_byte_array_append(bytes, &byte, 1);
    }
}

static bool
shows_bytes(const char *text, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] == ' ') {
            continue;
        }
        text = skip_blanks(text);
        if (g_ascii_isgraph(bytes[i]) ? *text != (char)bytes[i]
                                      : !*text || g_ascii_isalnum(*text) || is_one_of(*text, "<>-=")) {
            return false;
        }
        text = g_utf8_next_char(text);
    }
    if (g_str_has_prefix(text, "  ") && (count > 2 || text[-1] == '.')) {
        return true; /* further columns follow */
    }
    while (*text && !g_ascii_isalnum(*text)) {
        text++;
    }
    return !*text;
}

static bool
is_ascii_column(const char *text, const uint8_t *bytes, size_t count)
{
    const char *column = skip_blanks(text);

    return column > text && *column && (count > 1 || bytes[0] != ' ' || *column == '|') &&
           (shows_bytes(column, bytes, count) ||
            (is_one_of(*column, "|[(\"';>") && shows_bytes(column + 1, bytes, count)));
}

/* Ends the span where the rest of the line is its bytes as text. */
static bool
cut_at_ascii_column(span_t *span, GByteArray *bytes)
{
    g_byte_array_set_size(bytes, 0);
    for (const token_t *token = span->first; token <= span->last; token++) {
        append_token(bytes, token, false);
        bool column_may_start = token == span->last || token[1].gap > 1 ||
                                (token + 1 == span->last && token[1].length > 2) || bytes->len == 8 || bytes->len == 16;
        if (column_may_start && is_ascii_column(token->end, bytes->data, bytes->len)) {
            span->last = token;
            return true;
        }
    }
    return false;
}

static size_t
narrowest_gap(span_t span, const hex_habits_t *habits)
{
    size_t gap = habits->single_spaced ? 1 : SIZE_MAX;

    for (const token_t *token = span.first + 1; token <= span.last; token++) {
        gap = MIN(gap, token->gap);
    }
    return gap;
}

static bool
has_leading_zero(span_t span)
{
    for (const token_t *token = span.first; token <= span.last; token++) {
        if (token->length == 2 && token->digits[0] == '0') {
            return true;
        }
    }
    return false;
}

/* Whether the first token is an offset, a counter or a length. */
static bool
is_leading_column(span_t span, size_t usual_gap, bool padded, bool off_style)
{
    const token_t *token = span.first;
    const token_t *next = token + 1;

    if (token->length > 2) {
        bool byte = token->length == 8 && g_ascii_strncasecmp(token->digits, "ffffff", 6) == 0;
        /* A date and a time, as in "240325 100432 10 5B". */
        bool pair = token->decimal && next->decimal && next < span.last && next[1].length == 2 &&
                    (token->length == 6 || next + 1 < span.last);
        return !byte && (next->length != token->length || next->gap > usual_gap || pair) &&
               !(next == span.last && next->length < token->length && !token->decimal);
    }
    if (token->prefix) {
        return false;
    }
    if (token->decimal && next == span.last && (next->length > 2 || off_style)) {
        return true;
    }
    return (padded && (token->length == 1 || (token->decimal && next->length == 1 && next < span.last))) ||
           (token->decimal && next->gap > usual_gap && next->gap >= 3);
}

/* Whether the first token is the value in "len=12", "port 01", "level=10" or "Status: 0x00000000". */
static bool
is_quantity(span_t span, const char *line)
{
    const token_t *token = span.first;
    size_t length = (size_t)(token->start - line);
    bool fits = token->length <= 2 || (token->prefix == 'x' && token->length <= 8 && span.first == span.last);
    label_key_t key = fits ? label_last_key(line, length) : KEY_NONE;

    if (span.first == span.last) {
        return key == KEY_OF_NUMBER || (key == KEY_OF_ANYTHING && token->decimal && token->length <= 2);
    }
    /* In "port: 01 03 00", all of it is the value. */
    return key == KEY_OF_NUMBER && (token->decimal || line[length - 1] == '=') && line[length - 1] != ':' &&
           line[length - 2] != ':';
}

static void
trim_start(span_t *span, const char *line, const hex_habits_t *habits, char separator, bool padded)
{
    const token_t *first = span->first;
    size_t usual_gap = narrowest_gap(*span, habits);

    span->first += is_quantity(*span, line);
    while (span->first < span->last && span->first - first < MAX_LEADING &&
           is_leading_column(*span, usual_gap, padded,
                             separator == ' ' && habits->style.separator && habits->style.separator != ' ')) {
        span->first++;
    }
    if (habits->leading_number && span->first == first && first < span->last) {
        const char *before = first->start;
        while (before > line && is_one_of(before[-1], " \t,;")) {
            before--;
        }
        const char *number = before;
        while (number > line && g_ascii_isdigit(number[-1])) {
            number--;
        }
        /* With three digits, the number may not have been gathered in the first place. */
        span->first += before - number != 3;
    }
}

static bool
word_follows(const char *text)
{
    return *text == ' ' && g_ascii_isalpha(text[1]);
}

/* Whether the last token is the first word of a remark, like the "Be" of "Be careful". */
static bool
starts_remark(span_t span)
{
    const char *word = span.last->digits;

    if (span.last->prefix || !word_follows(span.last->end)) {
        return false;
    }
    for (size_t i = 0; i < span.last->length; i++) {
        if (!g_ascii_isalpha(word[i])) {
            return false;
        }
    }
    bool lower = g_ascii_islower(word[span.last->length - 1]);
    for (const char *p = span.first->start; p <= word; p++) {
        if (g_ascii_isalpha(*p) && g_ascii_islower(*p) != lower) {
            return true;
        }
    }
    return false;
}

/* Whether the last token belongs to what follows the bytes. */
static bool
is_trailing_word(span_t span)
{
    const token_t *last = span.last;
    const char *after = last->end;

    if ((last->decimal || last == span.first) && label_starts_with_unit(after)) {
        return true;
    }
    if (last == span.first) {
        return false;
    }
    bool only_long_one = last->length > 2;
    for (const token_t *token = span.first; token < last; token++) {
        only_long_one = only_long_one && token->length <= 2;
    }
    bool number = only_long_one && last->digits[0] != '0' && (last->decimal || word_follows(after));
    bool time_or_fraction =
        last->start[-1] == ' ' && last->decimal && is_one_of(*after, ".:/") && g_ascii_isdigit(after[1]);
    return number || time_or_fraction || starts_remark(span);
}

static void
trim_end(span_t *span, const hex_habits_t *habits)
{
    size_t usual_gap = narrowest_gap(*span, habits);
    const token_t *group = span->last;

    while (group > span->first && group->gap <= usual_gap) {
        group--;
    }
    if (group > span->first) {
        bool half_row = (group - span->first) % 8 == 0 && group->gap <= 3;
        bool ragged = false;
        for (const token_t *token = span->first + 1; token < group; token++) {
            ragged = ragged || (token->gap >= group->gap && (token - span->first) % 8 != 0);
        }
        bool lone_number = group == span->last && !ragged && (group->length > 2 || (group->decimal && !group->prefix));
        if (!half_row &&
            (lone_number || group->gap >= TAB_WIDTH || (group->gap >= 3 && word_follows(span->last->end)))) {
            span->last = group - 1;
            return;
        }
    }

    span->last -= is_trailing_word(*span);
}

static void
describe(span_t span, const char *line, char separator, GByteArray *bytes, hex_run_t *run)
{
    bool letter = false;
    bool digit = false;
    bool among_bytes = span.first < span.last && (span.first->length <= 2 || span.first[1].length <= 2);

    g_byte_array_set_size(bytes, 0);
    for (const token_t *token = span.first; token <= span.last; token++) {
        append_token(bytes, token, among_bytes);
        letter = letter || !token->decimal;
        run->unpadded = run->unpadded || token->length == 1;
        for (size_t i = 0; i < token->length; i++) {
            digit = digit || g_ascii_isdigit(token->digits[i]);
            run->leading_zero = run->leading_zero || (token->length > 1 && i % 2 == 0 && token->digits[i] == '0');
        }
    }
    run->start = (size_t)(span.first->start - line);
    run->end = (size_t)(span.last->end - line);
    run->bytes = bytes->data;
    run->count = bytes->len;
    run->words = span.first->length == 4;
    run->style.prefix = span.first->prefix;
    run->style.separator = span.first < span.last ? separator : run->count > 1 ? HEX_UNSPACED : 0;
    run->convincing = is_one_of(run->style.prefix, "x\\h6&") ||
                      (letter && (digit || (span.last - span.first >= 3 && !word_follows(span.last->end)))) ||
                      (run->leading_zero && !run->unpadded && run->count >= 5);
}

/* Whether p is in the middle of a date, a time or a decimal fraction. */
static bool
is_inside_number(const char *line, const char *p)
{
    if (p - line < 2 || !is_one_of(p[-1], ".:/-") || !g_ascii_isdigit(p[-2]) || !g_ascii_isdigit(*p)) {
        return false;
    }
    const char *part = p - 2;
    while (part > line && g_ascii_isdigit(part[-1])) {
        part--;
    }
    if (part > line && g_ascii_isalpha(part[-1])) {
        return false;
    }
    bool third_part = part - line >= 2 && part[-1] == p[-1] && g_ascii_isdigit(part[-2]);
    return third_part || p[-1] == '.' || p[-1] == '/' || (p[-1] == ':' && p - part <= 3);
}

static bool
is_key_or_fraction(const token_t *token)
{
    return is_one_of(*token->end, ":=") || (*token->end == '.' && g_ascii_isdigit(token->end[1]));
}

static bool
read_run(hex_scanner_t *scanner, const char *line, const token_t *token, size_t *position, const hex_habits_t *habits,
         hex_run_t *run)
{
    char separator = gather(scanner->tokens, *token, habits);
    const token_t *tokens = &g_array_index(scanner->tokens, token_t, 0);
    span_t span = { tokens, tokens + scanner->tokens->len - 1 };
    bool padded = !token->prefix && (habits->padded || has_leading_zero(span));

    *position = (size_t)(span.last->end - line);
    *run = (hex_run_t){ 0 };
    trim_start(&span, line, habits, separator, padded);
    /* In "3132  12" the first number is no offset: the second is its text. */
    for (size_t skipped = (size_t)(span.first - tokens) + 1; skipped-- > 0 && !run->ascii_column;) {
        span_t trial = { tokens + skipped, span.last };
        run->ascii_column = trial.first <= trial.last && (trial.first == span.first || trial.first < trial.last) &&
                            cut_at_ascii_column(&trial, scanner->bytes);
        span = run->ascii_column ? trial : span;
    }
    for (const token_t *each = span.first; padded && each <= span.last; each++) {
        if (each->length == 1) {
            span.last = each - 1;
        }
    }
    if (span.first <= span.last && !run->ascii_column) {
        trim_end(&span, habits);
    }
    if (span.first > span.last || (span.first == span.last && is_key_or_fraction(span.last))) {
        return false;
    }
    describe(span, line, separator, scanner->bytes, run);
    return true;
}

bool
hex_next_run(hex_scanner_t *scanner, const char *line, size_t *position, const hex_habits_t *habits, hex_run_t *run)
{
    while (line[*position]) {
        const char *p = line + *position;
        token_t token;

        if (read_token(p, &token) && !is_inside_number(line, p)) {
            if (read_run(scanner, line, &token, position, habits, run)) {
                return true;
            }
            continue;
        }
        do {
            ++*position;
        } while (g_ascii_isalnum(*p) && (g_ascii_isalnum(line[*position]) || line[*position] == '_'));
    }
    return false;
}
