using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using ExcelDataReader;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tables;

/// <summary>Reads the sheets of an Excel workbook.</summary>
internal static class Workbook
{
    /// <summary>In bytes, unpacked. That is about six million cells.</summary>
    private const long LargestSize = 256L << 20;

    /// <summary>The cells in memory, and the room to collect garbage, take up to this many times the unpacked size.</summary>
    private const int MemoryPerByte = 4;

    /// <summary>The reader's time goes with the rectangle from A1 to the last cell that has content, empty cells included.</summary>
    private const long LargestArea = 500_000_000;

    /// <summary>A wider run of empty columns is closed up, so that a stray cell far to the right costs no memory.</summary>
    private const int WidestGap = 100;

    /// <summary>Excel keeps a time with no date as a time of this day.</summary>
    private static readonly DateTime DayZero = new(1899, 12, 31);

    /// <summary>Goes by the signature of a zip archive (.xlsx) or a compound file (.xls), whatever the file is called.</summary>
    public static bool IsOne(ReadOnlySpan<byte> content) => content is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>A cell's text without the exponent that marks it as a true number.</summary>
    public static string AsShown(string cell) => cell.EndsWith("e0", StringComparison.Ordinal) && Cell.IsNumber(cell) ? cell[..^2] : cell;

    /// <summary>The sheet with this name or number; or without one, all the visible sheets.</summary>
    public static Sheet[] Read(byte[] content, string shownAs, string? wanted)
    {
        try
        {
            string[] warnings = content[0] == 'P' ? Inspect(content, shownAs) : [];
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(content));
            string? name = wanted is null ? null : NameOf(wanted, reader, shownAs);
            List<Sheet> sheets = [];
            do
            {
                if (name is null ? reader.VisibleState is null or "visible" : reader.Name == name)
                {
                    sheets.Add(ReadSheet(reader, shownAs) with { Warnings = warnings });
                }
            }
            while (reader.NextResult());
            return [.. sheets];
        }
        catch (OutOfMemoryException)
        {
            throw new InputException($"{shownAs} is too large a workbook for the memory that there is. Save the table as CSV.");
        }
        catch (Exception error) when (error is not InputException)
        {
            // A damaged file fails in the zip reader, the XML reader or the library itself, each with exceptions of its own.
            throw new InputException(
                $"{shownAs} cannot be read as an Excel workbook ({error.Message.TrimEnd('.')}). Save it as CSV or .xlsx.");
        }
    }

    /// <summary>Checks the size of an .xlsx file from its directory, and looks at what the library does not show: its formulas.</summary>
    private static string[] Inspect(byte[] content, string shownAs)
    {
        using var zip = new ZipArchive(new MemoryStream(content));
        var parts = zip.Entries.Where(entry => Path.GetExtension(entry.Name) is ".xml" or ".bin").ToArray();
        long size = parts.Sum(part => part.Length), room = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / MemoryPerByte;
        if (size > Math.Min(LargestSize, room))
        {
            throw new InputException($"{shownAs} is too large a workbook: it unpacks to {size >> 20} MB, and the limit is "
                + $"{Math.Min(LargestSize, room) >> 20} MB{(room < LargestSize ? " with the memory that there is" : "")}. "
                + "Save the table as CSV.");
        }

        var results = parts.Where(part => part.FullName.Contains("worksheets/") && part.Name.EndsWith('l')).SelectMany(ResultsOfFormulas);
        return results.DefaultIfEmpty("none").All(result => result is "" or "0")
            ? [$"Every formula in {shownAs} has 0 or nothing as its stored result, as when a program wrote the file. Formulas are not "
                + "calculated here. Open the file in a spreadsheet, recalculate it, and save it."]
            : [];
    }

    private static IEnumerable<string> ResultsOfFormulas(ZipArchiveEntry sheet)
    {
        using var xml = XmlReader.Create(sheet.Open(), new() { CloseInput = true, CheckCharacters = false, IgnoreWhitespace = true });
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "f", Depth: 4 })
            {
                xml.Skip();
                yield return xml is { NodeType: XmlNodeType.Element, LocalName: "v" } ? xml.ReadElementContentAsString() : "";
            }
        }
    }

    private static string NameOf(string wanted, IExcelDataReader reader, string shownAs)
    {
        List<string> names = [reader.Name];
        while (reader.NextResult())
        {
            names.Add(reader.Name);
        }

        reader.Reset();
        return names.Find(name => name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase))
            ?? (int.TryParse(wanted, CultureInfo.InvariantCulture, out int number) ? names.ElementAtOrDefault(number - 1) : null)
            ?? throw new InputException(
                $"{shownAs} has no sheet {Wording.Quote(wanted)}. Its sheets are {Wording.List(names.Select(Wording.Quote))}.");
    }

    private static Sheet ReadSheet(IExcelDataReader reader, string shownAs)
    {
        if ((long)reader.RowCount * reader.FieldCount > LargestArea)
        {
            throw new InputException($"The sheet {Wording.Quote(reader.Name)} of {shownAs} is too large: its cells reach to row "
                + $"{reader.RowCount} and column {reader.FieldCount}. Delete what is outside the table, or save it as CSV.");
        }

        List<(int Number, int[] Columns, string[] Texts)> rows = [];
        List<int> hidden = [], columns = [];
        List<string> texts = [];
        HashSet<int> percentages = [], filled = [];
        int[] shared = [];
        for (int number = 1, width = reader.FieldCount; reader.Read(); number++)
        {
            columns.Clear();
            texts.Clear();
            for (int column = 0; column < width; column++)
            {
                if (reader.GetValue(column) is { } value && TextOf(value) is [_, ..] text)
                {
                    columns.Add(column);
                    texts.Add(text);
                    filled.Add(column);
                    if (value is double && reader.GetNumberFormatString(column) is [.., '0' or '#', '%'])
                    {
                        percentages.Add(column);
                    }
                }
            }

            if (texts.Count > 0)
            {
                rows.Add((number, shared = columns.SequenceEqual(shared) ? shared : [.. columns], [.. texts]));
                hidden.AddRange(reader.RowHeight == 0 ? [number] : []);
            }
        }

        Dictionary<int, int> places = [];
        var (before, place) = (-1, -1);
        foreach (int column in filled.Order())
        {
            (before, places[column]) = (column, place += column - before > WidestGap ? 2 : column - before);
        }

        Row Spread((int Number, int[] Columns, string[] Texts) row)
        {
            string[] cells = new string[places[row.Columns[^1]] + 1];
            Array.Fill(cells, "");
            foreach (var (column, text) in row.Columns.Zip(row.Texts))
            {
                cells[places[column]] = text;
            }

            return new(row.Number, cells);
        }

        return new(rows.Select(Spread).Where(row => !row.IsBlank))
        {
            Name = reader.Name ?? "",
            HiddenRows = hidden,
            PercentColumns = [.. percentages.Select(column => places[column])],
        };
    }

    /// <summary>A number gets an exponent, so that it is never taken for text with grouped thousands, as 1.234 could be.</summary>
    private static string TextOf(object value) => value switch
    {
        double number =>
            Numbers.Exact(number) is var text && Cell.MarksOf(text) == DecimalMarks.Either && text.Contains('.') ? text + "e0" : text,
        DateTime date when date.Date == DayZero => TextOf(date.TimeOfDay),
        DateTime date => Times.Describe(date),
        TimeSpan span => string.Create(CultureInfo.InvariantCulture, $"{(span.Ticks < 0 ? "-" : "")}{Math.Abs((long)span.TotalHours):00}")
            + span.ToString(@"\:mm\:ss\.FFFFFFF", CultureInfo.InvariantCulture).TrimEnd('.'),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "",
    };
}
