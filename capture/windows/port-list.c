/* The ports as Device Manager shows them, and then those that only their drivers announce.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/live/port-list.h"

#include <string.h>

#include <windows.h>

#include <initguid.h>

#include <devguid.h>
#include <setupapi.h>

#define MAX_TEXT 256

/* "USB Serial Port (COM7)" need not repeat the name. */
static void
add_port(GPtrArray *list, const wchar_t *wide_name, const wchar_t *wide_description)
{
    char *name = g_utf16_to_utf8(wide_name, -1, NULL, NULL, NULL);
    char *description = g_utf16_to_utf8(wide_description, -1, NULL, NULL, NULL);
    char *suffix = g_strconcat(" (", name, ")", NULL);

    if (name && *name && !g_str_has_prefix(name, "LPT")) {
        if (description && g_str_has_suffix(description, suffix)) {
            description[strlen(description) - strlen(suffix)] = '\0';
        }
        port_list_add(list, name, description);
    }
    g_free(suffix);
    g_free(description);
    g_free(name);
}

static void
add_devices(GPtrArray *list)
{
    HDEVINFO devices = SetupDiGetClassDevsW(&GUID_DEVCLASS_PORTS, NULL, NULL, DIGCF_PRESENT);
    SP_DEVINFO_DATA device = { .cbSize = sizeof device };

    if (devices == INVALID_HANDLE_VALUE) {
        return;
    }
    for (DWORD i = 0; SetupDiEnumDeviceInfo(devices, i, &device); i++) {
        HKEY key = SetupDiOpenDevRegKey(devices, &device, DICS_FLAG_GLOBAL, 0, DIREG_DEV, KEY_QUERY_VALUE);
        wchar_t name[MAX_TEXT];
        wchar_t description[MAX_TEXT + 1] = L"";
        DWORD size = sizeof name;

        if (key == INVALID_HANDLE_VALUE) {
            continue;
        }
        if (RegGetValueW(key, NULL, L"PortName", RRF_RT_REG_SZ, NULL, name, &size) == ERROR_SUCCESS) {
            SetupDiGetDeviceRegistryPropertyW(devices, &device, SPDRP_FRIENDLYNAME, NULL, (BYTE *)description,
                                              MAX_TEXT * sizeof *description, NULL);
            add_port(list, name, description);
        }
        RegCloseKey(key);
    }
    SetupDiDestroyDeviceInfoList(devices);
}

/* Virtual ports are often of a device class of their own. */
static void
add_announced_ports(GPtrArray *list)
{
    HKEY key;
    LSTATUS status = ERROR_SUCCESS;

    if (RegOpenKeyExW(HKEY_LOCAL_MACHINE, L"HARDWARE\\DEVICEMAP\\SERIALCOMM", 0, KEY_QUERY_VALUE, &key) !=
        ERROR_SUCCESS) {
        return;
    }
    for (DWORD i = 0; status == ERROR_SUCCESS || status == ERROR_MORE_DATA; i++) {
        wchar_t driver[MAX_TEXT];
        wchar_t name[MAX_TEXT + 1] = L"";
        DWORD length = MAX_TEXT;
        DWORD size = MAX_TEXT * sizeof *name;
        DWORD type;

        status = RegEnumValueW(key, i, driver, &length, NULL, &type, (BYTE *)name, &size);
        if (status == ERROR_SUCCESS && type == REG_SZ) {
            add_port(list, name, L"");
        }
    }
    RegCloseKey(key);
}

void
port_list_add_system(GPtrArray *list)
{
    add_devices(list);
    add_announced_ports(list);
}
