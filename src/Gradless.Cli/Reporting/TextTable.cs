namespace Gradless.Cli.Reporting;

internal static class TextTable
{
    /// <summary>Writes a table and a blank line; or nothing, if it has no rows.</summary>
    public static void WriteSection(TextWriter output, string[] header, IEnumerable<string[]> rows)
    {
        if (rows.Prepend(header).ToArray() is [_, _, ..] table)
        {
            Write(output, table);
            output.WriteLine();
        }
    }

    /// <summary>Writes rows of equal length with their columns aligned.</summary>
    public static void Write(TextWriter output, IReadOnlyList<string[]> rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            output.WriteLine(string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }
    }
}
