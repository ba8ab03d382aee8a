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
    size_t length;  /* of the digits, were they hex */
    size_t gap;     /* width of the blanks before it */
    unsigned value; /* if they are not */
    char prefix;
    bool decimal;
} token_t;

/* A token takes at least two characters, and gives no more bytes than it has characters. */
struct hex_scanner {
    token_t tokens[TEXT_LONGEST / 2 + 1];
    uint8_t bytes[TEXT_LONGEST + 2];
    size_t count;
    const reading_t *reading;
};

/* The tokens that still count as the run. */
typedef struct {
    const token_t *first, *last;
} span_t;

hex_scanner_t *
hex_scanner_new(void)
{
    return g_new(hex_scanner_t, 1);
}

void
hex_scanner_free(hex_scanner_t *scanner)
{
    g_free(scanner);
}

/* A byte, which Java prints with a sign, or a word of a dump. */
static bool
read_number(const char *p, const reading_t *reading, token_t *token)
{
    bool negative = *p == '-';
    size_t digits = count_digits(p += negative);
    bool word = digits == (reading->radix == 8 ? 6 : 5);

    for (token->digits = p; p < token->digits + MIN(digits, 6) && (unsigned)(*p - '0') < reading->radix; p++) {
        token->value = token->value * reading->radix + (unsigned)(*p - '0');
    }
    bool fits =
        word ? token->value <= UINT16_MAX
             : digits <= 3 && token->value <= (negative ? 128 : UINT8_MAX) && (reading->radix == 10 || digits == 3);
    token->value = negative ? 256 - token->value : token->value;
    token->length = word ? 4 : 2;
    token->end = p;
    return digits > 0 && fits && !g_ascii_isalnum(*p);
}

static bool
read_token(const char *p, const reading_t *reading, token_t *token)
{
    *token = (token_t){ .start = p, .decimal = true };
    if (reading->radix != 16) {
        return read_number(p, reading, token);
    }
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
    for (token->digits = p; g_ascii_isxdigit(*p) && !(p > token->digits && *p == '0' && (p[1] | ' ') == 'x'); p++) {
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
read_separator(const char *p, char prefix, bool signs, char *separator, size_t *gap)
{
    const char *start = p;
    size_t marks = 0;

    *separator = ' ';
    for (*gap = 0; is_blank(*p) || (g_ascii_ispunct(*p) && is_one_of(*p, ",;:.-|[]<>{}()'\"") && *p != prefix); p++) {
        if (signs && *p == '-' && p > start && g_ascii_isdigit(p[1])) {
            break;
        }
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
starts_other_run(char style, char separator, const token_t *next, const reading_t *reading)
{
    char further;
    size_t gap;
    token_t third;

    if (reading->style.separator == style || reading->style.separator == separator) {
        return reading->style.separator == separator;
    }
    const char *p = read_separator(next->end, next->prefix, false, &further, &gap);
    return p && further == separator && read_token(p, reading, &third);
}

static span_t
gather(token_t *tokens, const reading_t *reading, char *style)
{
    token_t *last = tokens;
    size_t bytes = 0;

    for (*style = 0;; last++) {
        token_t *next = last + 1;
        char separator;
        size_t gap;
        const char *p = read_separator(last->end, last->prefix, reading->radix == 10, &separator, &gap);

        if (!p || !read_token(p, reading, next)) {
            break;
        }
        /* printf("0x%s") of a whole row */
        bool shares_prefix = tokens->prefix == 'x' && !next->prefix && (last == tokens || !last->prefix) && gap == 1 &&
                             separator == ' ' && last->length == 2 && next->length == 2;
        if ((next->prefix != last->prefix && !shares_prefix) ||
            (separator != ' ' && MAX(last->length, next->length) > 2)) {
            break;
        }
        /* Dumps put a dash or a bar after the eighth byte. */
        bytes += (last->length + 1) / 2;
        if (*style && separator != *style &&
            !(*style == ' ' && bytes % 8 == 0 && is_one_of(separator, "-|") && *next->end == ' ')) {
            last -= last - tokens < MAX_LEADING && starts_other_run(*style, separator, next, reading);
            break;
        }
        *style = *style ? *style : separator;
        /* Decimal numbers are often padded with blanks. */
        next->gap = separator == ' ' && (reading->radix != 10 || gap > 4) ? MAX(gap, 1) : 1;
    }
    return (span_t){ tokens, last };
}

static unsigned
digit_value(char c)
{
    return (c & 0xFU) + (c > '9' ? 9 : 0);
}

static void
append_token(hex_scanner_t *scanner, const token_t *token, bool among_bytes)
{
    const char *digits = token->digits;
    uint8_t *bytes = scanner->bytes + scanner->count;
    size_t count = (token->length + 1) / 2;

    if (among_bytes && count == 4 && g_ascii_strncasecmp(digits, "ffffff", 6) == 0) {
        digits += 6; /* printf("%02X") of a signed char */
        count = 1;
    }
    for (size_t i = 0; i < count; i++) {
        bytes[scanner->reading->little_endian ? count - 1 - i : i] =
            (uint8_t)(scanner->reading->radix != 16 ? token->value >> 8 * (count - 1 - i)
                      : token->length == 1          ? digit_value(*digits)
                                                    : digit_value(digits[2 * i]) * 16 + digit_value(digits[2 * i + 1]));
    }
    scanner->count += count;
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
cut_at_ascii_column(span_t *span, hex_scanner_t *scanner)
{
    scanner->count = 0;
    for (const token_t *token = span->first; token <= span->last; token++) {
        append_token(scanner, token, false);
        bool column_may_start = token == span->last || token[1].gap > 1 ||
                                (token + 1 == span->last && token[1].length > 2) || scanner->count == 8 ||
                                scanner->count == 16;
        if (column_may_start && is_ascii_column(token->end, scanner->bytes, scanner->count)) {
            span->last = token;
            return true;
        }
    }
    return false;
}

static size_t
narrowest_gap(span_t span, const reading_t *reading)
{
    size_t gap = reading->single_spaced ? 1 : SIZE_MAX;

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
    return (padded && (token->length == 1 || (next->length == 1 && next < span.last))) ||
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

/* Not every counter is gathered with the bytes: it may have three digits, or another separator. */
static unsigned
count_numbers_before(const char *line, const char *p)
{
    for (unsigned count = 0;; count++) {
        bool digit = false;

        while (p > line && is_one_of(p[-1], " \t,;")) {
            p--;
        }
        for (; p > line && g_ascii_isxdigit(p[-1]); p--) {
            digit |= g_ascii_isdigit(p[-1]);
        }
        if (!digit || (p > line && g_ascii_isalpha(p[-1]))) {
            return count;
        }
    }
}

static void
trim_start(span_t *span, const char *line, const reading_t *reading, char separator, bool padded)
{
    const token_t *first = span->first;
    size_t usual_gap = narrowest_gap(*span, reading);

    span->first += is_quantity(*span, line);
    while (span->first < span->last && span->first - first < MAX_LEADING &&
           is_leading_column(*span, usual_gap, padded,
                             separator == ' ' && reading->style.separator && reading->style.separator != ' ')) {
        span->first++;
    }
    if (span->first > span->last || (reading->labelled && skip_blanks(line) == first->start && reading->leading)) {
        return;
    }
    unsigned numbers = reading->leading ? count_numbers_before(line, span->first->start) : 0;
    for (; numbers < reading->leading && (span->first < span->last || span->first->decimal); numbers++) {
        if (span->first++ == span->last) {
            return;
        }
    }
    span->first += reading->numbered && first == span->last && first->decimal && skip_blanks(line) == first->start;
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
trim_end(span_t *span, const reading_t *reading)
{
    size_t usual_gap = narrowest_gap(*span, reading);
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
describe(span_t span, const char *line, char separator, hex_scanner_t *scanner, hex_run_t *run)
{
    bool digit = false;
    bool among_bytes = span.first < span.last && (span.first->length <= 2 || span.first[1].length <= 2);
    bool hex = scanner->reading->radix == 16;
    size_t tokens = (size_t)(span.last - span.first) + 1;

    scanner->count = 0;
    run->decimal = !span.first->prefix;
    for (const token_t *token = span.first; token <= span.last; token++) {
        append_token(scanner, token, among_bytes);
        run->decimal &= token->decimal;
        run->unpadded |= token->length == 1;
        for (size_t i = 0; hex && i < token->length && !(digit && run->leading_zero); i++) {
            digit |= g_ascii_isdigit(token->digits[i]);
            run->leading_zero |= token->length > 1 && i % 2 == 0 && token->digits[i] == '0';
        }
    }
    run->start = (size_t)(span.first->start - line);
    run->end = (size_t)(span.last->end - line);
    run->bytes = scanner->bytes;
    run->count = scanner->count;
    run->words = span.first->length == 4 || (span.first->length == 8 && tokens > 1);
    run->style.prefix = span.first->prefix;
    run->style.separator = tokens > 1 ? separator : run->count > 1 ? HEX_UNSPACED : 0;
    if (!hex) {
        run->convincing = tokens >= 4;
    } else if (is_one_of(run->style.prefix, "x\\h6&")) {
        run->convincing = tokens > 1 || run->count != 2; /* 0x08FD is a register */
    } else {
        run->convincing = (!run->decimal && (digit || (tokens > 3 && !word_follows(span.last->end)))) ||
                          (run->leading_zero && !run->unpadded && run->count >= 5);
    }
}

/* The colon and the line end belong to the frame, whether the log shows the line end or not. */
static void
take_as_text(const char *line, hex_scanner_t *scanner, hex_run_t *run)
{
    size_t length = run->end - --run->start;

    memcpy(scanner->bytes, line + run->start, length);
    memcpy(scanner->bytes + length, (uint8_t[]){ '\r', '\n' }, 2);
    run->count = length + 2;
    run->convincing = true;
    run->end += g_str_has_prefix(line + run->end, "<CR><LF>") ? 8 : g_str_has_prefix(line + run->end, "\\r\\n") ? 4 : 0;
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

/* "read request fc 3", although "RX FC 03" is two bytes. */
static bool
names_number(span_t span, const char *line)
{
    const char *word = span.first->start;

    return span.last - span.first <= 1 && word - line >= 2 && word[-1] == ' ' &&
           (g_ascii_islower(word[-2]) || word[-2] == ',') &&
           g_ascii_isdigit(span.first->end[*span.first->end == ' ']) &&
           label_last_key(line, (size_t)(span.first->end - line)) == KEY_OF_NUMBER;
}

static void
trim(span_t *span, hex_scanner_t *scanner, const char *line, char separator, hex_run_t *run)
{
    const reading_t *reading = scanner->reading;
    const token_t *tokens = span->first;
    bool padded = !tokens->prefix && reading->radix == 16 && (reading->padded || has_leading_zero(*span));

    trim_start(span, line, reading, separator, padded);
    /* In "3132  12" the first number is no offset: the second is its text. */
    for (size_t skipped = (size_t)(span->first - tokens) + 1; skipped-- > 0 && !run->ascii_column;) {
        span_t trial = { tokens + skipped, span->last };
        bool may_have = trial.first <= trial.last && (trial.first == span->first || trial.first < trial.last);
        run->ascii_column = may_have && cut_at_ascii_column(&trial, scanner);
        *span = run->ascii_column ? trial : *span;
    }
    for (const token_t *each = span->first; padded && each <= span->last; each++) {
        span->last = each->length == 1 ? each - 1 : span->last;
    }
    if (span->first <= span->last && !run->ascii_column) {
        const token_t *last = span->last;
        trim_end(span, reading);
        span->last -= reading->trailing && span->last == last && span->first < last &&
                      !g_ascii_isdigit(*skip_blanks(last->end + is_one_of(*last->end, ",;")));
    }
}

/* The length of the offset, with its colon, if the line is a row of the dump that the log is known to hold. */
static size_t
measure_offset(const char *line, const reading_t *reading)
{
    size_t length = 0;

    while (length < reading->offset_digits && g_ascii_isxdigit(line[length])) {
        length++;
    }
    size_t end = length + (line[length] == ':');
    return length > 0 && length == reading->offset_digits && line[end] == ' ' ? end : 0;
}

bool
hex_next_run(hex_scanner_t *scanner, const char *line, size_t *position, const reading_t *reading, hex_run_t *run)
{
    size_t offset = *position == 0 ? measure_offset(line, reading) : 0;

    scanner->reading = reading;
    for (const char *p = line + *position + offset; *p;) {
        bool may_start =
            g_ascii_isxdigit(*p) || is_one_of(*p, "\\$#%&") || (*p == '-' && (p == line || !g_ascii_isalnum(p[-1])));
        if (!may_start || !read_token(p, reading, scanner->tokens) || is_inside_number(line, p)) {
            for (bool word = g_ascii_isalnum(*p++); word && (g_ascii_isalnum(*p) || *p == '_'); p++) {
            }
            continue;
        }
        char separator;
        span_t all = gather(scanner->tokens, reading, &separator);
        span_t span = all;

        *run = (hex_run_t){ 0 };
        if (offset > 0 && p == skip_blanks(line + offset)) {
            run->ascii_column = cut_at_ascii_column(&span, scanner);
        } else if (reading->run != RUN_ALL) {
            trim(&span, scanner, line, separator, run);
        }
        p = all.last->end;
        if (!names_number(all, line) &&
            (span.first < span.last || (span.first == span.last && !is_key_or_fraction(span.last)))) {
            describe(span, line, separator, scanner, run);
            run->trimmed = span.first != all.first || (span.last != all.last && !run->ascii_column);
            if (reading->as_text && run->style.separator == HEX_UNSPACED && run->start > 0 &&
                line[run->start - 1] == ':') {
                take_as_text(line, scanner, run);
            }
            *position = MAX((size_t)(p - line), run->end);
            return true;
        }
    }
    return false;
}

size_t
hex_count(hex_scanner_t *scanner, const char *text, const reading_t *reading)
{
    size_t count = 0;
    hex_run_t run = { 0 };

    for (size_t position = 0; !run.ascii_column && hex_next_run(scanner, text, &position, reading, &run);) {
        count += hex_worth_counting(&run);
    }
    return count;
}

bool
hex_read_all(hex_scanner_t *scanner, const char *text, const reading_t *reading, GByteArray *bytes)
{
    reading_t all = {
        .radix = reading->radix, .run = RUN_ALL, .little_endian = reading->little_endian, .as_text = reading->as_text
    };
    size_t position = 0;
    bool whole = true;

    g_byte_array_set_size(bytes, 0);
    for (const char *p = text; *p; p = text + position) {
        hex_run_t run = { 0 };
        if (!hex_next_run(scanner, text, &position, &all, &run)) {
            run = (hex_run_t){ .start = position = strlen(text) };
        }
        for (; p < text + run.start; p++) {
            whole &= !g_ascii_isalnum(*p) && *p != '?';
        }
        g_byte_array_append(bytes, run.bytes, (guint)run.count);
    }
    return whole;
}
