using System.IO.Compression;

namespace Gradless.Cli.Tests.Tables;

/// <summary>Writes .xlsx files.</summary>
internal static class Workbooks
{
    /// <summary>Cell styles, by their index in the workbook.</summary>
    public const int Date = 1, Time = 2, Percent = 3;

    /// <summary>A workbook with a sheet for each list of rows.</summary>
    public static byte[] Of(params object[][][] sheets) => OfXml([.. sheets.Select(RowsOf)]);

    /// <summary>A cell is a number, a text, an error, a formula and its stored result, or a number and its style.</summary>
    public static string RowsOf(object[][] rows) => string.Concat(rows.Select((row, r) =>
        $"<row r='{r + 1}'>{string.Concat(row.Select((value, c) => CellOf(value, $"{(char)('A' + c)}{r + 1}")))}</row>"));

    public static byte[] OfXml(string[] sheets, bool isStrict = false)
    {
        string main = isStrict
            ? "xmlns='http://purl.oclc.org/ooxml/spreadsheetml/main'"
            : "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
        string relations = isStrict
            ? "http://purl.oclc.org/ooxml/officeDocument/relationships"
            : "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var entry = new StreamWriter(zip.CreateEntry(name, CompressionLevel.Fastest).Open());
                entry.Write(xml);
            }

            string Each(Func<int, string> element) => string.Concat(Enumerable.Range(1, sheets.Length).Select(element));
            Add("xl/workbook.xml", $"<workbook {main} xmlns:r='{relations}'><sheets>"
                + Each(n => $"<sheet name='Sheet{n}' sheetId='{n}' r:id='r{n}'/>") + "</sheets></workbook>");
            Add("xl/_rels/workbook.xml.rels", "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + Each(n => $"<Relationship Id='r{n}' Type='{relations}/worksheet' Target='worksheets/sheet{n}.xml'/>")
                + $"<Relationship Id='s' Type='{relations}/styles' Target='styles.xml'/></Relationships>");
            Add("xl/styles.xml", $"<styleSheet {main}><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='21'/>"
                + "<xf numFmtId='9'/></cellXfs></styleSheet>");
            foreach (var (n, rows) in sheets.Index())
            {
                Add($"xl/worksheets/sheet{n + 1}.xml", $"<worksheet {main}><sheetData>{rows}</sheetData></worksheet>");
            }
        }

        return bytes.ToArray();
    }

    private static string CellOf(object value, string place) => value switch
    {
        "" => "",
        "#N/A" => $"<c r='{place}' t='e'><v>#N/A</v></c>",
        string text => $"<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>",
        (string formula, string result) => $"<c r='{place}'><f>{formula}</f><v>{result}</v></c>",
        (double number, int style) => FormattableString.Invariant($"<c r='{place}' s='{style}'><v>{number}</v></c>"),
        _ => FormattableString.Invariant($"<c r='{place}'><v>{value}</v></c>"),
    };
}
