<worksheet><sheetData>
<row r="2"><c r="A2" t="s"><v>0</v></c><c r="B2" t="inlineStr"><is><t>address_x000D_</t><rPh><t>a</t></rPh></is></c></row>
<row><c t="str"><f>A1</f><v>U "1"</v></c><c><v>7</v></c></row><row r="4"><c r="B4"><v>8</v></c></row>
</sheetData><mergeCells><mergeCell ref="A3:A4"/></mergeCells></worksheet>
