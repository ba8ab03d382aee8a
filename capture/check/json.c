/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "capture/check/json.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#define MAX_DEPTH 32

static void
skip_blanks(const char **at)
{
    *at += strspn(*at, " \t\r\n");
}

static bool
take(const char **at, const char *word)
{
    skip_blanks(at);
    if (strncmp(*at, word, strlen(word)) != 0) {
        return false;
    }
    *at += strlen(word);
    return true;
}

/* The plugin writes UTF-8, so no escape is half of a surrogate pair. */
static bool
read_escape(const char **at, GString *text)
{
    static const char letters[] = "\"\\/bfnrt";
    const char *letter = **at ? strchr(letters, **at) : NULL;
    gunichar code = 0;

    if (letter) {
        g_string_append_c(text, "\"\\/\b\f\n\r\t"[letter - letters]);
        ++*at;
        return true;
    }
    if (**at != 'u') {
        return false;
    }
    for (int digit = 0; digit < 4; digit++) {
        if (!g_ascii_isxdigit(*++*at)) {
            return false;
        }
        code = code << 4 | (gunichar)g_ascii_xdigit_value(**at);
    }
    ++*at;
    g_string_append_unichar(text, code != 0 && g_unichar_validate(code) ? code : 0xFFFD);
    return true;
}

/* After the opening quote. */
static char *
read_string(const char **at)
{
    GString *text = g_string_new(NULL);

    while (**at != '"') {
        char next = *(*at)++;

        if (next == '\0' || (next == '\\' && !read_escape(at, text))) {
            return g_string_free(text, TRUE);
        }
        if (next != '\\') {
            g_string_append_c(text, next);
        }
    }
    ++*at;
    return g_string_free(text, FALSE);
}

static bool read_value(const char **at, json_t *json, unsigned depth);

static bool
read_children(const char **at, json_t *json, bool named, unsigned depth)
{
    const char *closing = named ? "}" : "]";
    json_t **link = &json->children;

    if (take(at, closing)) {
        return true;
    }
    do {
        json_t *child = g_new0(json_t, 1);

        *link = child;
        link = &child->next;
        child->name = named && take(at, "\"") ? read_string(at) : NULL;
        if ((named && (!child->name || !take(at, ":"))) || !read_value(at, child, depth + 1)) {
            return false;
        }
    } while (take(at, ","));
    return take(at, closing);
}

static bool
read_value(const char **at, json_t *json, unsigned depth)
{
    json->number = NAN;
    if (take(at, "{") || take(at, "[")) {
        return depth < MAX_DEPTH && read_children(at, json, (*at)[-1] == '{', depth);
    }
    if (take(at, "\"")) {
        json->text = read_string(at);
        return json->text != NULL;
    }
    if (take(at, "null") || take(at, "true") || take(at, "false")) {
        return true;
    }
    const char *start = *at;
    char *end;

    json->number = g_ascii_strtod(start, &end);
    *at = end;
    return end != start;
}

json_t *
json_read(const char *text, const char **end)
{
    json_t *json = g_new0(json_t, 1);

    *end = text;
    if (!read_value(end, json, 0)) {
        g_clear_pointer(&json, json_free);
    }
    return json;
}

void
json_free(json_t *json)
{
    while (json) {
        json_t *next = json->next;

        json_free(json->children);
        g_free(json->name);
        g_free(json->text);
        g_free(json);
        json = next;
    }
}

const json_t *
json_member(const json_t *object, const char *name)
{
    const json_t *member = object ? object->children : NULL;

    while (member && g_strcmp0(member->name, name) != 0) {
        member = member->next;
    }
    return member;
}

const json_t *
json_first(const json_t *object, const char *name)
{
    const json_t *member = json_member(object, name);

    return member ? member->children : NULL;
}

const char *
json_text(const json_t *object, const char *name)
{
    const json_t *member = json_member(object, name);

    return member ? member->text : NULL;
}

double
json_number(const json_t *object, const char *name)
{
    const json_t *member = json_member(object, name);

    return member ? member->number : NAN;
}
