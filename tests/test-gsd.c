/* GSD files without Wireshark: their syntax, their flaws, and the way from a start-up back to modules.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "tests/support/support.h"

#include <string.h>

#include "emit.h"
#include "profibus/gsd/library.h"
#include "profibus/gsd/reading.h"

#define HEAD    "#Profibus_DP\nIdent_Number=1\n"
#define MODULAR HEAD "Modular_Station=1\n"

static gsd_t *
parse(const char *text)
{
    return gsd_parse((const uint8_t *)text, strlen(text), "test.gsd");
}

static const char *
hex(const uint8_t *bytes, unsigned length)
{
    const char *text = "";

    for (unsigned i = 0; i < length; i++) {
        text = text_printf("%s%s%02X", text, i > 0 ? " " : "", bytes[i]);
    }
    return text;
}

static GByteArray *
bytes_of(const char *text)
{
    GByteArray *bytes = g_byte_array_new();

    put_hex(bytes, text ? text : "");
    return bytes;
}

static void
test_syntax(void)
{
    gsd_t *file = parse("Notes before the marker, with a \" and a \\\r"
                        " #PROFIBUS_DP ; comment\r"
                        "vendor_name = \" M\xFCller; Sohn \x96 \\\r\nWerk 2  \" ; a comment's \\\r\n"
                        "IDENT_NUMBER\t=\t0X0a35\n"
                        "24V Pins = 2\n"
                        "Info_Text = \"Module = \\\nModule = x\"\n"
                        "Ext_User_Prm_Data_Const (0000) = 024, \\ ; 24, not octal\n 0xFF,\n0x00\n"
                        "Ext_User_Prm_Data_Ref(1)=7\nExt_User_Prm_Data_Ref(2)=8\n"
                        "ExtUserPrmData=7 \"Late\"\nBitArea(2-4) 1-5\nEndExtUserPrmData\n"
                        "ExtUserPrmData=8 \"Signed\"\nSigned16 -2 -27648-27648\nEndExtUserPrmData\n"
                        "User_Prm_Data = 1,2,3,4,5,6\n"
                        "Module=\"A\"0x10,0x20\n12\nEndmodule\n"
                        "#Profibus_FMS\nModule=\"Not DP\" 1");

    g_assert_null(file->complaint);
    g_assert_cmpstr(file->names[GSD_VENDOR], ==, "M\u00FCller; Sohn \u2013 Werk 2");
    g_assert_cmphex(file->ident, ==, 0x0A35);
    g_assert_cmpstr(hex(file->part.preset, file->part.length), ==, "18 E7 FF FE");
    g_assert_cmpstr(hex(file->part.fixed, file->part.length), ==, "FF E3 00 00");
    g_assert_cmpint(gsd_field_value(file->part.fields->next, file->part.preset), ==, -2);
    g_assert_cmpuint(file->module_count, ==, 1);
    g_assert_cmpint(file->modules->reference, ==, 12);
    gsd_free(file);
}

static void
test_encodings(void)
{
    static const char text[] = "\uFEFF" HEAD "Model_Name=\"K\u00FChler\"";
    static const char *const encodings[] = { "UTF-8", "UTF-16LE", "UTF-16BE" };

    for (size_t i = 0; i < G_N_ELEMENTS(encodings); i++) {
        gsize length;
        char *bytes = g_convert(text, -1, encodings[i], "UTF-8", NULL, &length, NULL);
        gsd_t *file = gsd_parse((const uint8_t *)bytes, length, "test.gsd");

        g_assert_cmpstr(file->names[GSD_MODEL], ==, "K\u00FChler");
        gsd_free(file);
        g_free(bytes);
    }
}

static void
test_flaws(void)
{
    static const struct {
        const char *text;
        bool refused;
        const char *complaint;
    } cases[] = {
        { "", true, "line 1: neither this line nor a later one is #Profibus_DP" },
        { "<?xml version=\"1.0\"?>", true, "GSDML" },
        { "#Profibus_DP\nModel_Name=\"x\"", true, "line 2: the file ends without an Ident_Number" },
        { "#Profibus_DP\r\n\r\nIdent_Number=0x12345", true, "line 3: Ident_Number needs" },
        { HEAD "Module=\"x\" 0x10,\\\n0x100\nEndModule", true, "line 3: Module needs" },
        { HEAD "Module=\"x\" 0x10\n0x20,0x20\nEndModule", true, "line 4: these bytes belong to no statement" },
        { HEAD "Module=\"x\" 0x10\n1\n", true, "line 3: the file ends inside this Module" },
        { HEAD "\nExt_User_Prm_Data_Ref(0)=9", true, "line 4: there is no ExtUserPrmData 9" },
        { HEAD "Ext_User_Prm_Data_Const(236)=1,2", true, "line 3: Ext_User_Prm_Data_Const needs" },
        { HEAD "ExtUserPrmData=1 \"x\"\nBit(8) 0 0-1\nEndExtUserPrmData", true, "line 4: Bit needs" },
        { HEAD "ExtUserPrmData=1 \"x\"\nEndExtUserPrmData\nExt_User_Prm_Data_Ref(0)=1", true,
          "line 5: ExtUserPrmData 1 has no type" },
        { HEAD "Unit_Diag_Bit(496)=\"x\"", false, "line 3: Unit_Diag_Bit needs" },
        { HEAD "Max_Module=many", false, "line 3: Max_Module needs" },
        { HEAD "ExtUserPrmData=1 \"x\"\nBit(0) 0 0-1\nPrm_Text_Ref=4\nEndExtUserPrmData", false,
          "line 5: there is no PrmText 4" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        gsd_t *file = parse(cases[i].text);

        g_assert_cmpint(file->refused, ==, cases[i].refused);
        assert_contains(file->complaint ? file->complaint : "", cases[i].complaint);
        gsd_free(file);
    }
    gsd_t *binary = gsd_parse((const uint8_t *)"\n\0x", 3, "test.gsd");
    assert_contains(binary->refused ? binary->complaint : "", "line 2: it has bytes that no text has");
    gsd_free(binary);
}

static gsd_reading_t *
read_startup(const gsd_t *const *files, unsigned count, const char *user_data, const char *identifiers)
{
    static const uint8_t none[1];
    GByteArray *user = bytes_of(user_data);
    GByteArray *configuration = bytes_of(identifiers);
    gsd_startup_t startup = { .user_data = !user_data      ? NULL
                                           : user->len > 0 ? user->data
                                                           : none,
                              .user_length = user->len,
                              .identifiers = identifiers ? configuration->data : NULL,
                              .identifiers_length = configuration->len };
    gsd_reading_t *reading = gsd_reading_new(files, count, &startup);

    g_byte_array_unref(user);
    g_byte_array_unref(configuration);
    return reading;
}

/* "0:A|B 1:C! ", where "!" marks a module that is certain; then the objections. */
static const char *
describe(const char *text, const char *user_data, const char *identifiers)
{
    gsd_t *file = parse(text);
    gsd_reading_t *reading = read_startup((const gsd_t *[]){ file }, 1, user_data, identifiers);
    const char *result = "";

    g_assert_null(file->complaint);
    for (unsigned i = 0; i < reading->match.places->len; i++) {
        const gsd_place_t *place = gsd_place_at(&reading->match, i);

        result = place->slot == GSD_NOWHERE ? text_printf("%s?:", result) : text_printf("%s%d:", result, place->slot);
        for (unsigned j = 0; j < place->candidates->len; j++) {
            result = text_printf("%s%s%s", result, j > 0 ? "|" : "", gsd_candidate_at(place, j)->module->name);
        }
        result = text_printf("%s%s ", result, gsd_certain_module(reading, place) ? "!" : "");
    }
    for (unsigned i = 0; i < reading->objections->len; i++) {
        result = text_printf("%s[%s]", result, g_array_index(reading->objections, gsd_objection_t, i).text);
    }
    gsd_reading_free(reading);
    gsd_free(file);
    return result;
}

#define MODULE(name, identifiers, lines) "Module=\"" name "\" " identifiers "\n" lines "\nEndModule\n"
#define CONSTANTS(bytes)                 "Ext_User_Prm_Data_Const(0)=" bytes

static void
test_cutting(void)
{
#define PREFIXES                                                                                                       \
    MODULE("A", "0x10", "") MODULE("AB", "0x10,0x20", "") MODULE("BC", "0x20,0x30", "") MODULE("B", "0x20", "")
    /* A greedy match would take AB and find nothing for 30. */
    g_assert_cmpstr(describe(MODULAR PREFIXES, NULL, "10 20 30"), ==, "0:A! 1:BC! ");
    g_assert_cmpstr(describe(MODULAR PREFIXES, NULL, "10 20 10"), ==, "0:A 0:AB 1:B ?:A! ");
    g_assert_cmpstr(describe(MODULAR "Max_Module=2\n" PREFIXES, NULL, "10 20 10"), ==, "0:AB! 1:A! ");
    g_assert_cmpstr(describe(HEAD PREFIXES, NULL, "10 20"), ==, "0:AB! ");
    g_assert_cmpstr(describe(MODULAR "Modul_Offset=1\n" PREFIXES, NULL, "10 c0 01 7d 20"), ==,
                    "1:A! 2: 3:B! [it has no module for slot 2 (0xC0 0x01 0x7D, 124 bytes in and 2 bytes out)]");
    g_assert_cmpstr(describe(MODULAR "Max_Module=1\nMax_Input_Len=1\n" PREFIXES, NULL, "10 10"), ==,
                    "0:A! 1:A! [2 modules are more than the 1 that it takes (Max_Module)]"
                    "[2 input bytes are more than the 1 that it takes (Max_Input_Len)]");
}

static void
test_user_data(void)
{
#define TWINS MODULE("X", "0x10", CONSTANTS("1")) MODULE("Y", "0x10", CONSTANTS("2,0"))
    g_assert_cmpstr(describe(MODULAR TWINS, NULL, "10 10"), ==, "0:X|Y 1:X|Y ");
    g_assert_cmpstr(describe(MODULAR TWINS, "02 00 01", "10 10"), ==, "0:Y! 1:X! ");
    g_assert_cmpstr(describe(MODULAR TWINS, "03", "10"), ==,
                    "0:X|Y [the user parameters are not those of the modules in Chk_Cfg]");
    /* The master's status bytes, a wrong constant of the device's, and a block that the tool has appended. */
    g_assert_cmpstr(describe(MODULAR "DPV1_Slave=1\nPrm_Block_Structure_supp=1\n" CONSTANTS("0,0,0,7\n") TWINS,
                             "c0 40 08 06  01  05 04 00 00 aa", "10"),
                    ==, "0:X! [byte 3 of the user parameters is 0x06, where its constants give 0x07]");
    g_assert_cmpstr(describe(MODULAR TWINS MODULE("Safe", "0x10", "F_Ext_User_Prm_Data_Const(0)=4,5,0,0"),
                             "04 05 00 00 01", "10 10"),
                    ==, "0:Safe! 1:X! ");
}

static void
test_values(void)
{
#define RANGES                                                                                                         \
    MODULAR "ExtUserPrmData=1 \"Low\"\nUnsigned8 0 0-3\nEndExtUserPrmData\n"                                           \
            "ExtUserPrmData=2 \"High\"\nUnsigned8 8 8,9\nEndExtUserPrmData\n" MODULE(                                  \
                "L", "0x10", "Ext_User_Prm_Data_Ref(0)=1") MODULE("H", "0x10", "Ext_User_Prm_Data_Ref(0)=2")
    g_assert_cmpstr(describe(RANGES, "09", "10"), ==, "0:L|H ");
    g_assert_cmpstr(describe(RANGES, "05", "10"), ==,
                    "0:L|H [\"Low\" of slot 0 is 5, where it allows 0 to 3 for L; no other candidate allows its "
                    "parameters either]");
}

/* Thousands of modules that fit everywhere, and the longest start-up. */
static void
test_limits(void)
{
    GString *text = g_string_new(MODULAR);
    uint8_t zeros[GSD_MAX_CONFIGURATION] = { 0 };

    for (unsigned i = 0; i < GSD_MAX_MODULES; i++) {
        g_string_append_printf(text, MODULE("M%u", "0", "Ext_Module_Prm_Data_Len=%u"), i, i % 4);
    }
    gsd_t *file = parse(text->str);
    gsd_reading_t *reading = gsd_reading_new(
        (const gsd_t *[]){ file }, 1, &(gsd_startup_t){ zeros, GSD_MAX_USER_DATA, false, false, zeros, sizeof zeros });
    g_assert_cmpuint(reading->match.places->len, ==, sizeof zeros);
    g_assert_cmpuint(gsd_place_at(&reading->match, 0)->candidates->len, ==, GSD_MAX_CANDIDATES);
    gsd_reading_free(reading);
    gsd_free(file);

    file = parse(g_string_append(text, MODULE("One too many", "0", ""))->str);
    assert_contains(file->refused ? file->complaint : "", "more than 4096 modules");
    gsd_free(file);
    g_string_free(text, true);

    run_ok("truncate -s 4194305 '%s'", scratch_path("large.gsd"));
    file = gsd_read(scratch_path("large.gsd"));
    assert_contains(file->refused ? file->complaint : "", "larger than 4 MiB");
    gsd_free(file);
}

static void
test_corpus_modules(void)
{
    const char *folder = corpus_path("gsd");

    if (!folder) {
        return;
    }
    gsd_library_t *library = gsd_library_read(folder);
    const char *table = file_contents(corpus_path("gsd/MODULES.tsv"));
    unsigned rows = 1;

    g_assert_cmpuint(library->files->len, ==, 44);
    g_assert_cmpuint(library->complaints->len, ==, 0);
    for (unsigned i = 0; i < library->files->len; i++) {
        const gsd_t *file = library->files->pdata[i];

        for (const gsd_module_t *module = file->modules; module; module = module->next, rows++) {
            const char *row = text_printf("\n%s\t%s\t%s\t%s\t%u\t%s\n", file->file_name,
                                          module->reference < 0 ? "" : text_printf("%d", module->reference),
                                          module->name, hex(module->identifiers, module->identifiers_length),
                                          module->part.length, hex(module->part.preset, module->part.length));
            if (!strstr(table, row)) {
                fail_test("MODULES.tsv lacks%s", row);
            }
        }
    }
    for (const char *at = table; (at = strchr(at, '\n')); at++) {
        rows--;
    }
    g_assert_cmpuint(rows, ==, 0);
    gsd_library_free(library);
}

/* Each module, started alone with the file's defaults, must be found again, and nothing may be held against it. */
static void
test_corpus_round_trip(void)
{
    const char *folder = corpus_path("gsd");
    gsd_library_t *library = folder ? gsd_library_read(folder) : NULL;

    for (unsigned i = 0; library && i < library->files->len; i++) {
        const gsd_t *file = library->files->pdata[i];
        const char *device = hex(file->part.preset, file->part.length);

        for (const gsd_module_t *module = file->modules; module; module = module->next) {
            gsd_reading_t *reading =
                read_startup(&file, 1,
                             text_printf("%s %s %s", device, hex(module->part.preset, module->part.length),
                                         hex(module->safety.preset, module->safety.length)),
                             hex(module->identifiers, module->identifiers_length));

            if (!reading->match.user_data_fits || !gsd_may_be_at(&reading->match, module, 0) ||
                reading->objections->len > 0) {
                fail_test("%s, %s: %s", file->file_name, module->name,
                          reading->objections->len > 0 ? g_array_index(reading->objections, gsd_objection_t, 0).text
                                                       : "not found");
            }
            gsd_reading_free(reading);
        }
    }
    gsd_library_free(library);
}

static void
append_fields(GString *rows, const char *start, const gsd_field_t *field, const uint8_t *user_data, int at)
{
    if (!field) {
        g_string_append_printf(rows, "%s\t\t\t\t\t\n", start);
    }
    for (; field; field = field->next) {
        const gsd_parameter_t *parameter = field->parameter;
        int64_t value = gsd_field_value(field, user_data + at);
        const char *text = gsd_text_of(parameter->texts, value);
        const char *bits = parameter->bits == 1 ? text_printf("Bit(%u)", parameter->first_bit)
                                                : text_printf("BitArea(%u-%u)", parameter->first_bit,
                                                              parameter->first_bit + parameter->bits - 1);

        g_string_append_printf(rows, "%s\t%u\t%s\t%s\t%d\t%s\n", start, (unsigned)at + field->offset, bits,
                               parameter->name, (int)value, text ? text : "");
    }
}

static void
append_startup(GString *rows, const gsd_library_t *library, const char *name, uint16_t ident, const char *user_data,
               const char *identifiers)
{
    const gsd_t *const *files;
    unsigned count = gsd_library_find(library, ident, &files);
    gsd_reading_t *reading = read_startup(files, count, user_data, identifiers);
    const char *start = text_printf("%s\t%s", name, reading->match.file->file_name);
    GByteArray *bytes = bytes_of(user_data);

    g_assert_true(reading->layout_agreed);
    append_fields(rows, text_printf("%s\tdevice\t\t", start), reading->match.file->part.fields, bytes->data, 0);
    for (unsigned i = 0; i < reading->match.places->len; i++) {
        const gsd_place_t *place = gsd_place_at(&reading->match, i);

        for (unsigned j = 0; j < place->candidates->len; j++) {
            const gsd_candidate_t *candidate = gsd_candidate_at(place, j);

            append_fields(rows,
                          text_printf("%s\t%d\t%d\t%s", start, place->slot, candidate->module->reference,
                                      candidate->module->name),
                          candidate->module->part.fields, bytes->data, candidate->part_at);
        }
    }
    g_byte_array_unref(bytes);
    gsd_reading_free(reading);
}

static const char *
times(const char *text, unsigned count)
{
    return count == 0 ? "" : text_printf("%s %s", text, times(text, count - 1));
}

static void
test_corpus_startups(void)
{
    const char *folder = corpus_path("gsd");

    if (!folder) {
        return;
    }
    gsd_library_t *library = gsd_library_read(folder);
    GString *rows = g_string_new(NULL);

    append_startup(rows, library, "et200s", 0x80E0, "c0000011210000000000000100000000000000002001001818", "00 10 10");
    append_startup(rows, library, "wago", 0xB757,
                   text_printf("00 00 00 00 00 00 00 02 00 c3 00 00 00 00 01 00 00 00 00  80 2b 00 %s%s",
                               times("21 01 00", 10), times("21 02 00", 7)),
                   text_printf("00 %s%s", times("10", 10), times("20", 7)));
    g_assert_cmpstr(rows->str, ==, strchr(file_contents(corpus_path("gsd/EXPECTED.tsv")), '\n') + 1);
    g_string_free(rows, true);
    gsd_library_free(library);
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/gsd/syntax", test_syntax);
    g_test_add_func("/gsd/encodings", test_encodings);
    g_test_add_func("/gsd/flaws", test_flaws);
    g_test_add_func("/gsd/cutting", test_cutting);
    g_test_add_func("/gsd/user-data", test_user_data);
    g_test_add_func("/gsd/values", test_values);
    g_test_add_func("/gsd/limits", test_limits);
    g_test_add_func("/gsd/corpus/modules", test_corpus_modules);
    g_test_add_func("/gsd/corpus/round-trip", test_corpus_round_trip);
    g_test_add_func("/gsd/corpus/startups", test_corpus_startups);
    return support_run();
}
