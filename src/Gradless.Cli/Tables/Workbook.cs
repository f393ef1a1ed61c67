using System.Globalization;
using System.Text;
using ExcelDataReader;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tables;

/// <summary>Reads the first visible sheet of an Excel workbook that holds a table of numbers.</summary>
internal static class Workbook
{
    /// <summary>Goes by the signature of a zip archive (.xlsx) or a compound file (.xls), whatever the file is called.</summary>
    public static bool IsOne(ReadOnlySpan<byte> content) => content is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static Sheet Read(byte[] content, string shownAs)
    {
        List<(string Name, List<Row> Rows)> sheets = [];
        try
        {
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(content));
            do
            {
                if (reader.VisibleState is null or "visible")
                {
                    sheets.Add((reader.Name, ReadRows(reader)));
                }
            }
            while (reader.NextResult());
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // A damaged file fails in the zip reader, the XML reader or the library itself, each with exceptions of its own.
            throw new InputException(
                $"{shownAs} cannot be read as an Excel workbook ({error.Message.TrimEnd('.')}). Save it as CSV or .xlsx.");
        }

        // A cover sheet may hold a number or two.
        var tables = sheets.FindAll(sheet => sheet.Rows.Where(row => row.HasNumber).Skip(1).Any());
        var (name, rows) = tables.Concat(sheets.Where(sheet => sheet.Rows.Exists(row => row.HasNumber))).FirstOrDefault(("", []));
        string warning = $"{shownAs} has {tables.Count} sheets with numbers. Only {Wording.Quote(name)} is read.";
        return new(rows) { Warning = tables.Count > 1 ? warning : null };
    }

    private static List<Row> ReadRows(IExcelDataReader reader)
    {
        List<Row> rows = [];
        for (int number = 1; reader.Read(); number++)
        {
            var row = new Row(number, [.. Enumerable.Range(0, reader.FieldCount).Select(column => TextOf(reader.GetValue(column)))]);
            if (!row.IsBlank)
            {
                rows.Add(row);
            }
        }

        return rows;
    }

    /// <summary>A number gets an exponent, so that it is never taken for text with grouped thousands, as 1.234 could be.</summary>
    private static string TextOf(object? value) => value switch
    {
        double number =>
            Numbers.Exact(number) is var text && Cell.MarksOf(text) == DecimalMarks.Either && text.Contains('.') ? text + "e0" : text,
        DateTime date => date.ToString("s", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "",
    };
}
