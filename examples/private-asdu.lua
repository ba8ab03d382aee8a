-- Decodes a private IEC 60870-5-103 ASDU through gridwire's table "iec103.asdu.type".
--
--     tshark -X lua_script:private-asdu.lua -r capture.pcapng
--
-- The ASDU is made up: type 200 with FUN 210 holds a transformer's tap position and oil temperature.
--
-- SPDX-License-Identifier: GPL-2.0-or-later

local TYPE, FUN = 200, 210
local AT_FUN, AT_BODY, LENGTH = 4, 6, 9

local tap_changer = Proto("tap_changer", "Tap changer")
local position = ProtoField.int8("tap_changer.position", "Tap position")
local oil = ProtoField.double("tap_changer.oil", "Oil temperature (°C)")
tap_changer.fields = { position, oil }

-- `asdu` is the whole ASDU: TYP VSQ COT CA FUN INF, then the body.
function tap_changer.dissector(asdu, pinfo, tree)
    -- Vendors use the same types for different things. Returning 0 leaves the ASDU to gridwire.
    if asdu:len() ~= LENGTH or asdu(AT_FUN, 1):uint() ~= FUN then
        return 0
    end

    local tap = asdu(AT_BODY, 1)
    local tenths = asdu(AT_BODY + 1, 2)
    local celsius = tenths:le_int() / 10

    local subtree = tree:add(tap_changer, asdu(AT_BODY))
    subtree:add(position, tap)
    subtree:add(oil, tenths, celsius)
    pinfo.cols.info:append(string.format("  Tap %d  oil %.1f °C", tap:int(), celsius))
    return LENGTH
end

DissectorTable.get("iec103.asdu.type"):add(TYPE, tap_changer)
