namespace Gradless.Cli.Tables;

/// <summary>Where a sheet's table begins, below any title or notes, and what its columns are called.</summary>
/// <param name="FirstRow">The number of the first row of data.</param>
/// <param name="Width">The number of columns.</param>
/// <param name="Header">The row of names, if there is one.</param>
/// <param name="Units">A row of units below it, if there is one.</param>
internal sealed record Layout(int FirstRow, int Width, Row? Header, Row? Units)
{
    /// <summary>How many rows decide the form of a file, and of each table in it.</summary>
    public const int RowsSampled = 1000;

    /// <summary>The columns that hold numbers.</summary>
    public int[] Numeric { get; init; } = [];

    /// <summary>What was guessed about the header.</summary>
    public string? Doubt { get; init; }

    /// <summary>The number of the header's row, or else of the first row of data.</summary>
    public int Start => Header?.Number ?? FirstRow;

    /// <summary>Each column's name with its unit.</summary>
    public IEnumerable<string> Headers => Enumerable.Range(0, Width).Select(index => (Header?[index] ?? "")
        + (Units?[index].Trim('(', ')', '[', ']', '-') is { Length: > 0 } unit ? $" ({unit})" : ""));

    /// <summary>A table whose rows need hold no numbers. Its header is the first row that is as wide as any, and has no number.</summary>
    /// <returns>Null if the sheet is empty.</returns>
    public static Layout? OfRecords(Sheet sheet, TableQuery query)
    {
        Row[] rows = [.. sheet.Rows.Take(RowsSampled)];
        int width = rows.Select(row => row.Width).DefaultIfEmpty().Max();
        int header = Array.FindIndex(rows, row => row.Width == width);
        var ofNumbers = LayoutSearch.Find(sheet, rows, 0, query);
        return header < 0 || rows[header].HasNumber || (ofNumbers?.Header?.Number == rows[header].Number && ofNumbers.Units is not null)
            ? ofNumbers
            : new(rows[header].Number + 1, width, rows[header], null);
    }
}
